"""One town after a year and after ten, with arrears, deposits, budget plans and closed months."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import create_engine, make_url

from benchmarks.town import Data, Town, command, day
from ledger import Ledger
from ledger.interior import BillRendered
from projections import Views
from tests import postgres

TOWN, YEAR, DECADE = Town(300), 12, 120
DEPOSIT = 150
_LATE = range(0, TOWN.size, 10)
"""These homes pay a month late and never pay a late charge, so their deposits are kept."""
_ON_A_PLAN = range(5, TOWN.size, 10)


def _found(db: str) -> None:
    TOWN.found(db, 0)
    with Ledger(db) as ledger:
        Views(ledger)
        ledger.apply({"type": "set_deposit_rate", "on": day(0), "percent": 4})
        ledger.apply_all(command("open_account", row) for row in TOWN.accounts())
        ledger.apply_all(_of(home, "take_deposit", 0, amount=DEPOSIT) for home in _LATE)


def _of(home: int, kind: str, month: int, number: int = 1, **more: object) -> Data:
    return {"type": kind, "on": day(month, number), "account": TOWN.account(home), **more}


def _live(db: str, months: range) -> None:
    """Each month bills the use of the one before, and closes that one."""
    with Ledger(db) as ledger:
        Views(ledger)
        for month in months:
            ledger.apply_all(TOWN.factors(month - 1))
            ledger.apply_all(command("record_read", row) for row in TOWN.reads(month - 1))
            run = ledger.apply({"type": "run_billing", "on": day(month, 5)})
            asks = {e.account: e.asks for r in run.events if isinstance(e := r.event, BillRendered)}
            for home in _LATE:
                asks[TOWN.account(home)] = sum(TOWN.lines(home, month - 2)) if month > 1 else 0
            ledger.apply_all(
                _of(home, "record_payment", month, 20, amount=amount, reference=str(month))
                for home in range(TOWN.size)
                if (amount := asks[TOWN.account(home)]) > 0
            )
            if month == 2:
                ledger.apply_all(_of(home, "enroll_budget", month, 21) for home in _ON_A_PLAN)
            ledger.apply({"type": "run_daily", "on": day(month, 28)})
            before = f"{day(month - 1):%Y-%m}"
            ledger.apply({"type": "close_month", "on": day(month, 28), "month": before})


@contextmanager
def on_sqlite(folder: Path) -> Iterator[dict[int, str]]:
    """The ledgers, by the number of their last month."""
    young, old = str(folder / "young.db"), str(folder / "old.db")
    _found(old)
    _live(old, range(1, YEAR + 1))
    shutil.copy(old, young)
    _live(old, range(YEAR + 1, DECADE + 1))
    yield {YEAR: young, DECADE: old}


@contextmanager
def on_postgresql(binaries: Path) -> Iterator[dict[int, str]]:
    with postgres.server(binaries) as address:
        url = make_url(address).set(drivername="postgresql+psycopg")
        young, old = (url.set(database=name).render_as_string() for name in ("young", "old"))
        with create_engine(url, isolation_level="AUTOCOMMIT").connect() as admin:
            admin.exec_driver_sql("CREATE DATABASE old")
            _found(old)
            _live(old, range(1, YEAR + 1))
            admin.exec_driver_sql("CREATE DATABASE young TEMPLATE old")
            _live(old, range(YEAR + 1, DECADE + 1))
        for each in (young, old):  # as autovacuum would have done over the years
            with create_engine(each, isolation_level="AUTOCOMMIT").connect() as connection:
                connection.exec_driver_sql("VACUUM ANALYZE")
        yield {YEAR: young, DECADE: old}
