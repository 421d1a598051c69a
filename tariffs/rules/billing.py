"""Rules for making a bill and for when it must be paid."""

from datetime import time
from decimal import Decimal
from typing import Literal, Self

from pydantic import Field, model_validator

from tariffs.money import NO_CENTS, cents
from tariffs.rules.cases import Varying
from tariffs.rules.section import Count, Section
from tariffs.values import Day, Money, MoneyOrZero, Name, Percent, Positive, Quantity, Text


class Periods(Section):
    shortest_month_days: Count
    """The fewest days that are billed as a whole month."""

    longest_month_days: Count
    """The most days that are billed as a whole month."""

    days_in_month: int = Field(ge=28, le=31, description="Other periods scale by days over this")
    prorate: Literal["always", "first_and_final"]
    """Whether every odd period is prorated, or only a first or a final one."""

    last_day_counts: bool = Field(
        default=False,
        description="A period's last read date is a day of service, and its first is not",
    )

    def whole_months(self, days: int) -> int | None:
        """How many months the days are, with the slack that one has. None if they are odd."""
        more = max(0, round(days * 12 / 365) - 1)
        fits = self.shortest_month_days + 30 * more <= days <= self.longest_month_days + 31 * more
        return more + 1 if fits else None

    def months_in(self, days: int) -> Decimal:
        return Decimal(self.whole_months(days) or Decimal(days) / self.days_in_month)


class Reads(Section):
    rollover_percent: Percent = Field(
        description="Of the dials' range: the most a rollover implies"
    )
    """The most that a rollover may imply, as a percentage of the dials' range."""

    high_use_times: Positive = Field(description="Daily use this many times the usual is flagged")
    low_use_times: Quantity
    """Daily use under this many times the usual is flagged."""


class Estimates(Section):
    in_a_row: Count
    """The most bills in a row that may be estimated."""

    more_with_reason: bool = Field(description="Whether an unusual case may go past the limit")
    demand: bool = Field(description="Whether `estimated_kw` may be billed")
    utility_reads_a_year: Count = Field(default=0, description="The fewest that it takes itself")
    """The fewest reads of a meter that the utility takes itself in a year."""

    customer_reads_in_a_row: Count | None = None
    """The most that the customer may take before the utility must read it."""


class NetMetering(Section):
    method: Literal["credit", "bank"]
    """Received energy is credited in dollars, or banked in kWh against later use."""

    closed_on: Day | None = None
    """From then on, it is only for grandfathered customers."""

    ends_on: Day | None = None
    """Its last day."""


class LargePower(Section):
    """Moves a customer between two designations of the rate book by demand and use."""

    general: Name
    """The designation for smaller customers."""

    large: Name
    """The designation for larger ones."""

    demand_kw: Positive
    """Demand over this makes `large` mandatory."""

    use_kwh: Positive
    """A month's use over this lets the customer choose `large`."""

    months: int = Field(ge=1, le=36)
    """After so many under both figures, the service moves back to `general`."""


class FrequentBilling(Section):
    weekly_over: MoneyOrZero = Field(description="The monthly bill that allows weekly billing")
    daily_over: MoneyOrZero
    """The monthly bill that allows daily billing."""

    months: Count = Field(description="How long it may last without an exemption")
    wait_months: Count
    """How long bills are then monthly, before it may start again."""

    due_days: Count
    """From rendering such a bill to its due date."""


class SummaryBilling(Section):
    fewest_accounts: Count
    """The fewest accounts on one summary bill."""

    most_accounts: Count
    """The most accounts on one."""

    due_days: Count
    """From issuing a summary bill to its due date."""


class DueDates(Varying):
    days: Count = Field(description="The fewest days from rendering to the last day on time")
    bank_day_after: int | None = Field(default=None, ge=1, le=27, description="A day of the month")
    """The bill is due on the first bank day after this day of a month."""

    final_bill_days: Count | None = None
    """The days to pay a final bill, if they are not the same."""

    postmark: bool = Field(description="Whether a payment counts from its postmark")
    day_of_month: int | None = Field(
        default=None, ge=1, le=31, description="The first after `days`"
    )
    """The bill is due on the first such day that is at least `days` away. 31 is any month's last.
    """

    roll_to_workday: bool = Field(default=False, description="From a weekend or a holiday")
    """A due date on a weekend or a holiday moves to the next workday."""

    @model_validator(mode="after")
    def _one_day(self) -> Self:
        if self.day_of_month and self.bank_day_after:
            raise ValueError("give `day_of_month` or `bank_day_after`, not both")
        return self


class ChangedDueDates(Varying):
    under_kwh: Positive | None = Field(default=None, description="Monthly use, unless residential")
    """A customer who is not residential must use less than this a month to move the date."""

    most_days: Count | None = Field(default=None, description="From rendering")
    """The longest that a bill may wait, from its rendering."""


class LateCharges(Varying):
    percent: Percent
    """The share of what is late that is charged."""

    forgiven_a_year: Count
    """How many charges are forgiven in a calendar year."""

    on_fees: bool = Field(description="Whether fees and late charges bear it too")
    repeat_days: Count = Field(description="No debt bears it twice within these")
    """No debt bears it twice within so many days."""

    monthly_without_bills: bool
    """Whether it goes on each month when bills have stopped."""

    after_closing: bool
    """Whether a closed account bears it."""

    once: bool = Field(default=False, description="A debt bears it only when it first falls late")
    flat: MoneyOrZero = NO_CENTS
    """A fixed amount, in place of `percent` or with it."""

    take: Literal["greater", "lesser", "both"] | None = Field(
        default=None, description="Of the two"
    )
    """Which is charged, where there is both a `percent` and a `flat` amount."""

    at_least: MoneyOrZero = NO_CENTS
    """The floor of one charge."""

    at_most: Money | None = None
    """The cap of one charge."""

    debt_over: MoneyOrZero = Field(default=NO_CENTS, description="So little bears none")
    """There is no charge unless more than this is late."""

    grace_days: int = Field(
        default=0, ge=0, le=90, description="From the due date, to pay without it"
    )
    """The charge falls so many days later, on what is still unpaid. The bill is past due meanwhile,
    and its gross amount is dated from the end of the grace.
    """

    @model_validator(mode="after")
    def _is_one_amount(self) -> Self:
        if self.percent and self.flat and not self.take:
            raise ValueError(
                f"it has both `flat` and `percent` ({self.percent}); set one to 0, or `take` to "
                "greater, lesser or both"
            )
        if self.at_most and self.at_least > self.at_most:
            raise ValueError("`at_least` is more than `at_most`")
        return self

    @property
    def is_levied(self) -> bool:
        return bool(self.percent or self.flat)

    def on(self, unpaid: Decimal) -> Decimal:
        if unpaid <= self.debt_over or not self.is_levied:
            return NO_CENTS
        share = cents(unpaid * self.percent / 100)
        amount = share + self.flat
        if self.percent and self.flat and self.take != "both":
            amount = (max if self.take == "greater" else min)(share, self.flat)
        amount = max(amount, self.at_least)
        return min(amount, self.at_most or amount)

    def in_words(self) -> str | None:
        """How it is worked out, unless it is a plain percentage."""
        if not (self.flat or self.at_least or self.at_most):
            return None
        share, flat = f"{self.percent}%", f"${self.flat:,}"
        both = "{} plus {}" if self.take == "both" else f"the {self.take} of {{}} and {{}}"
        said = share if not self.flat else both.format(flat, share) if self.percent else flat
        limits = ("at least", self.at_least), ("at most", self.at_most)
        return ", ".join([said, *(f"{words} ${amount:,}" for words, amount in limits if amount)])


class RoundUp(Section):
    """The gift on the bills of an account that has the option `round_up`."""

    label: Text = "Round-up donation"
    """What the bill calls it."""

    step: Money = Field(default=Decimal("1.00"), description="The bill becomes a multiple of this")


class ServiceHours(Section):
    """A trip at any other time, or on a weekend or holiday, bears its fee's `_after_hours` form."""

    opens: time
    """When the usual hours begin."""

    closes: time
    """When they end."""

    def hold(self, at: time) -> bool:
        return self.opens <= at <= self.closes
