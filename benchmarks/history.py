"""Billing accounts with ten years of history, beside accounts with one; and what a year stores."""

from collections.abc import Callable
from pathlib import Path
from statistics import median
from time import process_time

from sqlalchemy import Connection, create_engine, make_url

from benchmarks.running import copy_of, expect, judge
from benchmarks.town import Town, day
from ledger import Ledger
from projections import Views
from tests import postgres

ACCOUNTS, ROUNDS = 400, 9
YOUNG, OLD = 12, 120
"""Months."""


def _milliseconds(town: Town, db: str, month: int) -> float:
    """For each bill. One account goes first, so that reading the books is not counted."""
    run = {"type": "run_billing", "on": day(month + 1, 5)}
    with Ledger(db) as ledger:
        Views(ledger)
        first = ledger.apply(run | {"accounts": [town.account(0)]})
        began = process_time()
        rest = ledger.apply(run)
        took = process_time() - began
    expect("the total billed", first.billed + rest.billed, town.billed(month))
    return took / rest.bills * 1000


def _judged(name: str, town: Town, copy: Callable[[int], str], grown_bytes: int) -> bool:
    turns = [[_milliseconds(town, copy(n), n) for n in (YOUNG, OLD)] for _ in range(ROUNDS)]
    one, ten = map(median, zip(*turns, strict=True))
    year = grown_bytes * 12 / (OLD - YOUNG) / town.size
    met = [
        judge(f"Ten years, {name}", f"{ten:.2f} against {one:.2f} ms a bill", ten / one, most=1.25),
        judge(f"An account's year, {name}", f"{year:,.0f} bytes; in KB", year / 1000, most=32),
    ]
    return all(met)


def _on_sqlite(town: Town, folder: Path) -> bool:
    ledgers = {months: folder / f"{months}.db" for months in (YOUNG, OLD)}
    for months, db in ledgers.items():
        town.live(str(db), months)
    grown = ledgers[OLD].stat().st_size - ledgers[YOUNG].stat().st_size
    return _judged("SQLite", town, lambda months: str(copy_of(ledgers[months])), grown)


def _on_postgres(town: Town, admin: Connection) -> bool:
    def url(name: str) -> str:
        return admin.engine.url.set(database=name).render_as_string()

    def size(months: int) -> int:
        """Years pass in seconds here, so the vacuuming that the server would do is asked for."""
        admin.exec_driver_sql(f"CREATE DATABASE aged_{months}")
        engine = create_engine(url(f"aged_{months}"), isolation_level="AUTOCOMMIT")
        with engine.connect() as own:
            town.live(url(f"aged_{months}"), months, lambda: own.exec_driver_sql("VACUUM"))
            found = own.exec_driver_sql("SELECT pg_database_size(current_database())").scalar_one()
        engine.dispose()
        return int(found)

    def copy(months: int) -> str:
        admin.exec_driver_sql("DROP DATABASE IF EXISTS copy WITH (FORCE)")
        admin.exec_driver_sql(f"CREATE DATABASE copy TEMPLATE aged_{months}")
        return url("copy")

    return _judged("PostgreSQL", town, copy, size(OLD) - size(YOUNG))


def run(folder: Path) -> bool:
    met = _on_sqlite(town := Town(ACCOUNTS), folder)
    if not (binaries := postgres.binaries()):
        print("Ten years on PostgreSQL: not measured, since no server is installed")
        return False
    with postgres.server(binaries) as address:
        url = make_url(address).set(drivername="postgresql+psycopg")
        with create_engine(url, isolation_level="AUTOCOMMIT").connect() as admin:
            return _on_postgres(town, admin) and met
