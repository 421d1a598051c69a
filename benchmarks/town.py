"""A made-up town of homes on CFU's rates, with its bills worked out apart from Meterbook."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from ledger import Ledger
from projections import Views

Data = dict[str, Any]
ECA, RGA, TAX_PERCENT = Decimal("0.0250"), Decimal("0.0050"), 6
PRICES = {"EL-100": ("22.35", "0.0569"), "EL-150": ("24.00", "0.0347")}
"""The basic charge, and the winter price over 800 kWh."""
FIRST_BLOCK, STREET_LIGHTS = Decimal("0.0619"), Decimal("1.55")


def day(month: int, number: int = 1) -> date:
    """Month 0 is January 2025."""
    return date(2025 + month // 12, month % 12 + 1, number)


def _cents(amount: Decimal) -> Decimal:
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


@dataclass(frozen=True)
class Town:
    size: int
    spread: int = 1499
    """How many different amounts of kWh its homes use in a month."""

    @staticmethod
    def account(home: int) -> str:
        return str(1_000_000 + home)

    @staticmethod
    def schedule(home: int) -> str:
        return "EL-100" if home % 4 else "EL-150"

    def kwh(self, home: int, month: int) -> int:
        """Always into the second block, so that every bill has six lines."""
        return 801 + (home * 7919 + month * 104_729) % self.spread

    def lines(self, home: int, month: int) -> list[Decimal]:
        basic, winter = map(Decimal, PRICES[self.schedule(home)])
        kwh, over = self.kwh(home, month), FIRST_BLOCK if 5 <= month % 12 <= 8 else winter
        charges = basic, 800 * FIRST_BLOCK, (kwh - 800) * over, kwh * (ECA - RGA), STREET_LIGHTS
        rounded = list(map(_cents, charges))
        return [*rounded, _cents(sum(rounded) * TAX_PERCENT / 100)]

    def billed(self, month: int) -> Decimal:
        return sum(sum(self.lines(home, month)) for home in range(self.size))

    def accounts(self, homes: range | None = None) -> list[Data]:
        return [
            {
                "account": self.account(home),
                "name": f"Customer {home}",
                "address": f"{home % 900 + 100} Street {home // 900 + 1}",
                "schedule": self.schedule(home),
                "date": day(0),
                "meter": f"M{home}",
                "kwh": 0,
                "taxes": "state",
            }
            for home in homes or range(self.size)
        ]

    def reads(self, month: int, homes: range | None = None) -> list[Data]:
        return [
            {
                "meter": f"M{home}",
                "date": day(month + 1),
                "kwh": sum(self.kwh(home, each) for each in range(month + 1)),
            }
            for home in homes or range(self.size)
        ]

    def payments(self, month: int, homes: range | None = None) -> list[Data]:
        return [
            {
                "account": self.account(home),
                "date": day(month + 1, 20),
                "amount": sum(self.lines(home, month)),
                "reference": str(1000 + month),
            }
            for home in homes or range(self.size)
        ]

    def found(self, db: str, months: int) -> None:
        """A ledger with no accounts yet, and the factors for so many months."""
        with Ledger.create(db, rules="cfu", rates="cfu") as ledger:
            Views(ledger).catch_up()
            ledger.apply({"type": "set_tax", "on": day(0), "name": "state", "percent": TAX_PERCENT})
            ledger.apply_all(each for month in range(months) for each in self.factors(month))

    @staticmethod
    def factors(month: int) -> list[Data]:
        when = {"type": "publish_factor", "on": day(month), "month": f"{day(month):%Y-%m}"}
        return [when | {"name": "ECA", "value": ECA}, when | {"name": "RGA", "value": RGA}]

    def live(self, db: str, months: int, pause: Callable[[], object] = lambda: None) -> None:
        """A ledger with so many months billed and paid, and the next month's reads.

        `pause` is called where days would pass.
        """
        self.found(db, months + 1)
        with Ledger(db) as ledger:
            Views(ledger)
            ledger.apply_all(command("open_account", row) for row in self.accounts())
            for month in range(months + 1):
                ledger.apply_all(command("record_read", row) for row in self.reads(month))
                if month < months:
                    pause()
                    ledger.apply({"type": "run_billing", "on": day(month + 1, 5)})
                    pause()
                    ledger.apply_all(command("record_payment", r) for r in self.payments(month))
                    pause()


def command(kind: str, row: Data) -> Data:
    fields = {"type": kind, **row}
    fields["on"] = fields.pop("date")
    if "kwh" in fields:
        fields["reads"] = {"kwh": fields.pop("kwh")}
    if "taxes" in fields:
        fields["taxes"] = [fields["taxes"]]
    return fields
