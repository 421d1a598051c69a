"""The working sheet on which one period is priced."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal

from tariffs.dates import months_between
from tariffs.money import CENT, ONE, ZERO, Direction, cents, tidy, to_step
from tariffs.pricing.usage import Line, Quantities, Usage
from tariffs.rates import conditions
from tariffs.rates.book import STANDARD_OPTIONS, Rate, RateBook
from tariffs.rates.charges import MONTHS_IN, BaseCharge, Charge, Per
from tariffs.rates.peaks import PEAK_HOUR, SYSTEM_PEAK
from tariffs.refusal import Held
from tariffs.rules.book import RuleBook

Shares = tuple[tuple[int | Decimal, int | Decimal], ...]


def amount_of(value: Decimal, shares: Shares, direction: Direction) -> Decimal:
    for part, whole in shares:
        value = value * part / whole
    return cents(value) if direction == "nearest" else to_step(value, CENT, direction)


@dataclass(slots=True)
class Draft:
    """A line before its share of the period is known and it is rounded."""

    charge: BaseCharge
    label: str
    quantity: Decimal
    unit: str
    price: Decimal
    basis: Literal["usage", "fixed"]
    shares: Shares = ()
    block: tuple[Decimal, Decimal | None] | None = None
    """Where the block that it prices begins and ends."""

    @property
    def unrounded(self) -> Decimal:
        value = self.quantity * self.price
        for part, whole in self.shares:
            value = value * part / whole
        return value

    @property
    def amount(self) -> Decimal:
        return amount_of(self.quantity * self.price, self.shares, self.charge.round)

    def line(self) -> Line:
        charge = self.charge
        return Line(
            label=self.label,
            quantity=tidy(self.quantity),
            unit=self.unit,
            price=self.price,
            share=" x ".join(f"{a}/{b}" for a, b in self.shares) if self.shares else None,
            amount=self.amount,
            clause=charge.clause,
            group=charge.group,
            basis=self.basis,
            taxable=charge.taxable,
            assumed=charge.assumed,
            id=charge.id,
            tax=charge.tax,
        )


@dataclass(slots=True)
class Sheet:
    usage: Usage
    rate: Rate
    book: RateBook
    rules: RuleBook
    day: date
    """The day whose prices are used."""
    month: str
    month_number: int
    days: int
    proration: tuple[tuple[int, int], ...]
    """Empty if the period is a month."""
    values: Quantities
    drafts: list[Draft] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    remembered: dict[str, int] = field(default_factory=dict)
    """The determinants that later bills look back at, and for how many months."""
    kwh_bank: Decimal = ZERO
    period_banks: tuple[tuple[str, Decimal], ...] = ()
    served_on: date = date.min
    """The first of the days being priced, for seasons and factors that are shared by days."""
    exported: str | None = None
    """How received energy is treated."""
    charges: Sequence[Charge] = ()
    """All that were considered."""

    @property
    def season_month(self) -> int:
        return self.served_on.month if self.rate.schedule.seasons_by_days else self.month_number

    def shares(self, per: Per) -> Shares:
        """What scales to the period an amount that is for another length of time."""
        if per == "month":
            return self.proration
        if per in ("day", "bill"):
            return ((self.days, 1),) if per == "day" else ()
        months = MONTHS_IN[per]
        fits = self.rules.periods.whole_months(self.days) == months
        if fits and per != "year" and not self.usage.idle_days:
            return ()
        return ((1, months), *self.proration)

    def attribute(self, name: str) -> str:
        value = self.book.attribute(name, self.usage.attributes, self.rate.designation, Held)
        self.notes.append(f"Priced for {name.replace('_', ' ')}: {value}")
        return value

    def count(self, name: str) -> Decimal:
        """Of dwellings or the like. An option left unset would wipe out what it multiplies."""
        if (count := self.value(name)) or name not in STANDARD_OPTIONS | self.book.options:
            return count
        raise Held("missing_option", f"schedule {self.rate.designation} needs a count in {name}")

    def monthly(self, quantity: Decimal = ONE) -> Decimal:
        """A monthly quantity, scaled to the period."""
        for part, whole in self.proration:
            quantity = quantity * part / whole
        return quantity

    def value(self, name: str) -> Decimal:
        if name in self.values:
            return self.values[name]
        if name in STANDARD_OPTIONS or name in self.book.options:
            return ZERO
        if name in (PEAK_HOUR, "kw_coincident") and SYSTEM_PEAK not in self.usage.factors:
            raise Held(
                "missing_peak",
                f"schedule {self.rate.designation} needs {name}, and the time of the system's "
                f"peak in {self.month} is not published",
            )
        raise Held(
            "missing_determinant",
            f"schedule {self.rate.designation} needs {name} for {self.usage.start} to "
            f"{self.usage.end}; correct the read to add it, or import interval data",
        )

    def holds(self, when: Iterable[str]) -> bool:
        """Whether every condition is true. A register that is compared must have been read."""
        for condition in when:
            name, compare, limit = conditions.parse(condition)
            if limit is None and (choice := conditions.choice(condition)):
                if name not in self.book.attributes:
                    raise Held("unknown_attribute", f"{self.book.name} has no attribute {name}")
                if self.book.attributes[name].among(self.attribute(name), choice[1]) != choice[0]:
                    return False
                continue
            value = self.values.get(name, ZERO) if limit is None else self.value(name)
            if not compare(value, limit or ZERO):
                return False
        return True

    def earlier(self, name: str, months: int) -> list[tuple[str, Decimal]]:
        """A determinant on earlier bills, back this many months. It is kept for later ones."""
        self.remembered[name] = max(months, self.remembered.get(name, 0))
        return [
            (month, values[name])
            for month, values in self.usage.carried.months
            if name in values and months_between(month, self.month) <= months
        ]

    def charged(self, *groups: str) -> Decimal:
        return sum((draft.amount for draft in self.drafts if draft.charge.group in groups), ZERO)
