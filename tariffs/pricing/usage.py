"""What pricing takes and what it gives. Bills store both."""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from tariffs.dates import billing_month
from tariffs.money import ZERO, total
from tariffs.structs import Value
from tariffs.values import Frozen

METHOD = 1
"""The version of the pricing method. A change that could alter any line needs a new one."""

Quantities = dict[str, Decimal]


class Carried(Value, frozen=True, kw_only=True):
    """What one bill leaves for the next."""

    months: tuple[tuple[str, Quantities], ...] = ()
    """Earlier billing months with the determinants that later bills look back at."""
    kwh_bank: Decimal = ZERO
    bank_year: int | None = None
    period_banks: tuple[tuple[str, Decimal], ...] = ()
    """The parts of the bank that belong to a time-of-use period."""
    schedule: str | None = None
    """The designation that the rules moved the customer to."""
    deferred_days: int = 0
    """The days of mid-month bills, whose monthly and demand charges wait for the month's end."""


NOTHING_CARRIED = Carried()


class Usage(Frozen):
    """One service's period, with every input that its price depends on except the books."""

    start: date
    end: date
    schedule: str
    measured: Quantities
    options: Quantities = {}
    attributes: dict[str, str] = {}
    """What is named and not counted, such as a meter's size or a zone."""
    factors: Quantities = {}
    other_factors: dict[str, Quantities] = {}
    """Those shared by days, for each month of the period but its billing month."""
    exemptions: Quantities = {}
    """The percentage that is exempt, of taxes that the rate book levies."""
    carried: Carried = NOTHING_CARRIED
    partial: bool = False
    """A first or final period, or one of weekly or daily billing."""
    idle_days: int = 0
    """Days of a temporary disconnection, for which nothing is charged."""
    grounded_kwh: Decimal = ZERO
    """The part of the measured energy that was lost to an accidental ground."""
    mid_month: bool = False
    """Only its energy is billed now."""
    by_period: bool = True
    """Received energy counts in the period in which it flowed, where that is known."""
    months: int = 1
    """The usual length of the service's periods."""

    @property
    def days(self) -> int:
        return (self.end - self.start).days

    @property
    def month(self) -> str:
        return billing_month(self.start, self.end)


class Line(Value, frozen=True, kw_only=True):
    label: str
    quantity: Decimal
    unit: str
    price: Decimal
    share: str | None = None
    """What else multiplies quantity and price, such as `12/30` of a month."""
    amount: Decimal
    clause: str
    group: str = "schedule"
    basis: Literal["usage", "fixed"] = "usage"
    taxable: bool = True
    assumed: str | None = None
    id: str | None = None
    """Its charge's, by which a tax's base may name it."""
    tax: str | None = None
    """The tax that it is a part of, where that is not just its label."""
    service: int | None = None
    """For a tax that the rate book levies, the service that it is on."""


class Priced(Struct, frozen=True, gc=False):
    schedule: str
    """The designation that was applied, which the rules may have changed."""
    lines: tuple[Line, ...]
    determinants: Quantities
    carried: Carried
    notes: tuple[str, ...]
    taxes: tuple[Line, ...] = ()
    """Those that the rate book levies. They are not in the total."""

    @property
    def total(self) -> Decimal:
        return total([line.amount for line in self.lines])
