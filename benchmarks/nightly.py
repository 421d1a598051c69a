"""Verifying one new month on a ledger of ten years, beside a ledger of one, on both databases."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from time import perf_counter, process_time

from sqlalchemy import create_engine, make_url

from benchmarks.running import expect, judge
from benchmarks.town import Town, command, day
from ledger import Ledger
from projections import Views
from tests import postgres

ACCOUNTS, ROUNDS = 100, 5


def _one_more_month(town: Town, db: str, month: int) -> tuple[float, float]:
    """The wall and CPU seconds of its verification, with the ledger opened anew as at night."""
    with Ledger(db) as ledger:
        Views(ledger)
        ledger.apply({"type": "run_billing", "on": day(month + 1, 5)})
        ledger.apply_all(command("record_payment", row) for row in town.payments(month))
        ledger.apply_all(command("record_read", row) for row in town.reads(month + 1))
        ledger.apply_all(town.factors(month + 1))
    with Ledger(db) as ledger:
        began, used = perf_counter(), process_time()
        result = Views(ledger).verify(since="last")
        took = perf_counter() - began, process_time() - used
    expect("the fault that verify finds", result.fault, None)
    expect("the bills verified", result.repriced, ACCOUNTS)
    return took


def _measure(name: str, ledgers: dict[int, str]) -> bool:
    town = Town(ACCOUNTS)
    for months, db in ledgers.items():
        town.live(db, months)
        with Ledger(db) as ledger:
            began = process_time()
            expect("the fault that verify finds", Views(ledger).verify().fault, None)
            print(f"{name}: {months} months in full take {process_time() - began:.1f} s of CPU")
    turns = [[_one_more_month(town, db, n + i) for n, db in ledgers.items()] for i in range(ROUNDS)]
    (one, cpu_one), (ten, cpu_ten) = (
        map(median, zip(*own, strict=True)) for own in zip(*turns, strict=True)
    )
    print(f"{name}: a new month takes {cpu_ten:.2f} against {cpu_one:.2f} s of this process's CPU")
    figures = f"{ten * 1000:,.0f} against {one * 1000:,.0f} ms"
    return judge(f"A new month at ten years, {name}", figures, ten / one, most=1.25)


@contextmanager
def _databases(binaries: Path) -> Iterator[dict[int, str]]:
    with postgres.server(binaries, durable=True) as address:
        url = make_url(address).set(drivername="postgresql+psycopg")
        with create_engine(url, isolation_level="AUTOCOMMIT").connect() as admin:
            for months in (12, 120):
                admin.exec_driver_sql(f"CREATE DATABASE m{months}")
        yield {n: url.set(database=f"m{n}").render_as_string() for n in (12, 120)}


def run(folder: Path) -> bool:
    held = _measure("SQLite", {months: str(folder / f"{months}.db") for months in (12, 120)})
    if not (binaries := postgres.binaries()):
        print("A new month on PostgreSQL: not measured, since no server is installed")
        return False
    with _databases(binaries) as ledgers:
        return _measure("PostgreSQL", ledgers) and held
