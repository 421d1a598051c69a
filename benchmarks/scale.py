"""A month at 100,000 accounts beside one at 10,000, and `show` in large and small ledgers.

`python -m benchmarks.scale ACCOUNTS [--db URL]` takes one town of any size through the month.
"""

import argparse
import csv
import sys
from collections import deque
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import chain
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.running import METERBOOK, Measured, expect, judge, meterbook, wall_seconds
from benchmarks.timing import median_cpu_ms
from benchmarks.town import Data, Town, day
from ledger import Ledger
from projections import Views

SMALL, MIDDLE, LARGE = 1_000, 10_000, 100_000
MOST_MEGABYTES = 300
IMPORTS = "import sqlalchemy, pydantic, eventsourcing.application"
AGING = {"csv": "Aging as CSV", "table": "Aging as a table"}
_STORED = """
SELECT sum(pg_total_relation_size(oid)) FROM pg_class
WHERE relkind = 'r' AND relnamespace = to_regnamespace(current_schema())
"""


def _in_lots(town: Town, rows: Callable[[range], list[Data]]) -> Iterator[Data]:
    for first in range(0, town.size, 1000):
        yield from rows(range(first, min(town.size, first + 1000)))


def _paid(town: Town) -> Iterator[Data]:
    """One home in ten does not pay, and so has work in the daily run."""
    every = _in_lots(town, lambda homes: town.payments(0, homes))
    return (row for home, row in enumerate(every) if home % 10)


def month(
    town: Town,
    folder: Path,
    db: str | None = None,
    workers: int = 1,
    done: Callable[[str, Measured], None] = lambda name, measured: None,
) -> dict[str, Measured]:
    """From an empty ledger. `done` is told of each step."""
    db, steps = db or str(folder / f"{town.size}.db"), {}
    shared = ("--workers", workers) if workers > 1 else ()

    def step(name: str, *words: object, into: Path | None = None) -> Data:
        steps[name] = meterbook(*words, db=db, folder=folder, into=into)
        done(name, steps[name])
        return steps[name].answer

    def load(kind: str, rows: Iterator[Data]) -> None:
        first, count = next(rows), 0
        with (path := folder / f"{kind}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, first)
            writer.writeheader()
            for row in chain([first], rows):
                writer.writerow(row)
                count += 1
        expect(f"the {kind} added", step(f"Import {kind}", "import", kind, path)["added"], count)

    town.found(db, 1)
    load("accounts", _in_lots(town, town.accounts))
    load("reads", _in_lots(town, lambda homes: town.reads(0, homes)))
    billed = town.billed(0)
    run = step("Bill run", "bill", "--on", day(1, 5), *shared)
    expect("the total billed", run["billed"], billed)
    for form, name in AGING.items():
        path = folder / f"aging.{form}"
        step(name, "report", "aging", "--as-of", day(1, 5), "--format", form, into=path)
        _check_aging(path, town.size, f"{billed}" if form == "csv" else f"{billed:,}")
    load("payments", _paid(town))
    forgiven = step("Daily run", "daily", "--on", day(2, 4))["stored"]
    expect("the late charges forgiven", forgiven, len(range(0, town.size, 10)))
    closing = step("Reconcile", "reconcile", "--month", "2025-02")["closing"]
    expect("what is owed", closing, billed - sum((r["amount"] for r in _paid(town)), Decimal(0)))
    expect("the bills verified", step("Verify", "verify", *shared)["repriced"], town.size)
    return steps


def _check_aging(path: Path, accounts: int, total: str) -> None:
    with path.open(encoding="utf-8") as file:
        expect("the accounts aged", sum("Customer" in line for line in file), accounts)
        file.seek(0)
        (last,) = deque((line for line in file if line.startswith("Total")), 1)
    expect("the total aged", last.rstrip(", \n").endswith(total), True)


def stored_bytes(db: str) -> int:
    with Ledger(db) as ledger, ledger.log.database.reading() as connection:
        if not ledger.log.database.is_sqlite:
            return int(connection.exec_driver_sql(_STORED).scalar_one())
        pages, size = (connection.exec_driver_sql(f"PRAGMA page_{n}") for n in ("count", "size"))
        return pages.scalar_one() * size.scalar_one()


def _show(folder: Path) -> list[bool]:
    number, large = Town.account(SMALL // 2 + 1), folder / f"{LARGE}.db"
    with Ledger(folder / f"{SMALL}.db") as few, Ledger(large) as many:
        views = Views(few), Views(many)
        expect("the balance shown", views[1].account(number).balance, "0.00")
        small, big = median_cpu_ms(*(lambda v=v: v.account(number) for v in views), rounds=300)
    show = METERBOOK, "show", number, "--db", large
    commands = (sys.executable, "-c", IMPORTS), (*show, "--json"), show
    turns = [[wall_seconds(*command) for command in commands] for _ in range(21)]
    bare, *whole = map(median, zip(*turns, strict=True))
    return [
        judge("`show` in Python", f"{big:.2f} against {small:.2f} ms", big / small, most=1.5),
        *(
            judge(f"`meterbook {name}`", f"{own:.2f} against {bare:.2f} s", own / bare, most=1.5)
            for name, own in zip(("show --json", "show"), whole, strict=True)
        ),
    ]


def run(folder: Path) -> bool:
    _, middle, large = (month(Town(size), folder) for size in (SMALL, MIDDLE, LARGE))
    met = []
    for name, big in large.items():
        figures = f"{big.seconds:.1f} against {middle[name].seconds:.1f} s; {big.megabytes:.0f} MB"
        met.append(
            judge(f"{name}, {LARGE:,}", figures, big.seconds / middle[name].seconds, most=12)
        )
        if big.megabytes >= MOST_MEGABYTES:
            print(f"MISSED: {name} took over {MOST_MEGABYTES} MB")
            met.append(False)
    for name in AGING.values():
        aging, bills = large[name].seconds, large["Bill run"].seconds
        figures = f"{aging:.1f} against {bills:.1f} s"
        met.append(judge(f"{name}, to the bill run", figures, aging / bills, most=0.2))
    return all([*met, *_show(folder)])


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scale", description=__doc__)
    parser.add_argument("accounts", type=int)
    parser.add_argument("--db", help="An empty PostgreSQL database or a new file")
    parser.add_argument("--workers", type=int, default=1, help="For the bill run and verify")
    given = parser.parse_args()
    if given.accounts < 2:
        parser.error("give at least 2 accounts")
    with TemporaryDirectory(prefix="meterbook-benchmark-") as folder:
        db = given.db or str(Path(folder, "town.db"))

        def done(name: str, step: Measured) -> None:
            stored = f"{stored_bytes(db) / 1e6:,.1f}"
            print(f"{name:20}{step.seconds:10.1f}{step.megabytes:10.0f}{stored:>12}", flush=True)

        print(f"{given.accounts:<20,}{'seconds':>10}{'peak MB':>10}{'stored MB':>12}", flush=True)
        month(Town(given.accounts), Path(folder), db, given.workers, done)


if __name__ == "__main__":
    main()
