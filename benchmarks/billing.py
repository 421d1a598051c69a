"""A bill run, `rebuild` and `verify` on SQLite, beside the stock application."""

import sqlite3
from contextlib import closing
from pathlib import Path
from statistics import median

from benchmarks import baseline
from benchmarks.running import copy_of, expect, judge, meterbook
from benchmarks.town import Town, day

ACCOUNTS, MONTHS, ROUNDS = 20_000, 2, 5
TOWN = Town(ACCOUNTS, spread=ACCOUNTS)
"""No two of its homes use the same amount."""
_TURN = (
    "Round {}: the baseline bills {:,.0f} and replays {:,.0f} a second; "
    "Meterbook bills {:,.0f}, rebuilds {:,.0f} and verifies {:,.0f}"
)


def bill(town: Town, month: int, db: Path | str, folder: Path, *words: object) -> float:
    """Bills a second."""
    run = meterbook("bill", "--on", day(month + 1, 5), *words, db=db, folder=folder)
    expect("the number of bills", run.answer["bills"], town.size)
    expect("the total billed", run.answer["billed"], town.billed(month))
    return town.size / run.seconds


def _bytes_in_use(db: Path) -> int:
    with closing(sqlite3.connect(db)) as connection:
        size, pages, free = (
            connection.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("page_size", "page_count", "freelist_count")
        )
    return size * (pages - free)


def run(folder: Path) -> bool:
    town, ready, turns = TOWN, folder / "ready.db", []
    town.live(str(ready), MONTHS)
    for turn in range(ROUNDS):
        stock = baseline.measure(town, MONTHS, folder / f"baseline-{turn}.db")
        db = copy_of(ready)
        billed = bill(town, MONTHS, db, folder)
        grown = _bytes_in_use(db) - _bytes_in_use(ready)
        rebuilt = meterbook("rebuild", db=db, folder=folder)
        verified = meterbook("verify", db=db, folder=folder)
        expect("the bills verified", verified.answer["repriced"], ACCOUNTS * (MONTHS + 1))
        replayed = rebuilt.answer["position"] / rebuilt.seconds
        turns.append((*stock, billed, replayed, verified.answer["repriced"] / verified.seconds))
        print(_TURN.format(turn + 1, *turns[-1]), flush=True)
    stored, replay, bills, events, checks = map(median, zip(*turns, strict=True))
    slow_stock, _, slow, _, _ = min(turns, key=lambda turn: turn[2] / turn[0])

    print(f"A bill adds {grown / ACCOUNTS:,.0f} bytes, with its indexes and projections.")
    met = [
        judge("Bill run", f"{bills:,.0f} against {stored:,.0f} bills/s", bills / stored, least=5),
        judge(
            "Bill run, in its worst round",
            f"{slow:,.0f} against {slow_stock:,.0f} bills/s",
            slow / slow_stock,
            least=5,
        ),
        judge("Rebuild", f"{events:,.0f} against {replay:,.0f} events/s", events / replay, least=2),
        judge("Verify", f"{checks:,.0f} against {bills:,.0f} bills/s", checks / bills, least=1),
    ]
    return all(met)
