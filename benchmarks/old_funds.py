"""A small town with four funds, whose homes live as those of `old_town` do."""

from datetime import date
from pathlib import Path

from benchmarks.town import Data, Town, day
from ledger import Ledger
from ledger.interior import BillRendered
from projections import Views

TOWN = Town(20)
_RATES = Path(__file__).parents[1] / "tests" / "funds" / "town.toml"
_LATE, _ON_A_PLAN = range(0, TOWN.size, 10), range(5, TOWN.size, 10)


def _of(home: int, kind: str, on: date, **more: object) -> Data:
    return {"type": kind, "on": on, "account": TOWN.account(home), **more}


def found(db: str) -> None:
    with Ledger.create(db, rules="cfu", rates=_RATES) as ledger:
        Views(ledger).catch_up()
        ledger.apply({"type": "set_deposit_rate", "on": day(0), "percent": 4})
        for home in range(TOWN.size):
            electric = {"schedule": "FLAT", "meter": f"M{home}", "reads": {"kwh": 0}}
            water = {"schedule": "WATER", "meter": f"W{home}", "reads": {"gallons": 0}}
            others = water, {"schedule": "SEWER"}, {"schedule": "CART"}
            ledger.apply(_of(home, "open_account", day(0), name=f"Customer {home}", **electric))
            ledger.apply_all(_of(home, "add_service", day(0), **each) for each in others)
        ledger.apply_all(_of(home, "take_deposit", day(0), amount=150) for home in _LATE)


def live(db: str, months: range) -> None:
    """The late homes pay each bill a month after it came, so always owe their late charges."""
    with Ledger(db) as ledger:
        Views(ledger)
        for month in months:
            ledger.apply_all(
                {"type": "record_read", "on": day(month), "meter": f"{kind}{home}", "reads": reads}
                for home in range(TOWN.size)
                for kind, reads in (("M", {"kwh": 900 * month}), ("W", {"gallons": 400 * month}))
            )
            run = ledger.apply({"type": "run_billing", "on": day(month, 5)})
            asks = {e.account: e.asks for r in run.events if isinstance(e := r.event, BillRendered)}
            ledger.apply_all(
                _of(home, "record_payment", day(month, 20), amount=amount, reference=str(month))
                for home in range(TOWN.size)
                if (amount := asks[TOWN.account(home)]) > 0 and (month > 1 or home not in _LATE)
            )
            if month == 2:
                plan = day(month, 21)
                ledger.apply_all(
                    _of(h, "enroll_budget", plan, annual_amount=2100) for h in _ON_A_PLAN
                )
            ledger.apply({"type": "run_daily", "on": day(month, 28)})
            before = f"{day(month - 1):%Y-%m}"
            ledger.apply({"type": "close_month", "on": day(month, 28), "month": before})
