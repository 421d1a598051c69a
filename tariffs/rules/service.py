"""Rules for deposits, plans, fees, collections and advances."""

from datetime import date
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from tariffs.rates.book import CustomerClass
from tariffs.rules.calendar import WEEKDAYS, MonthDay, Weekday, in_season
from tariffs.rules.cases import Varying
from tariffs.rules.section import Count, Section
from tariffs.values import Frozen, MoneyOrZero, Name, Number, Percent, Positive, Text

Standard = Literal[
    "agreement",
    "health",
    "assistance_applied",
    "assistance_certified",
    "deployment",
    "agreement_review",
]
"""The protections that need no table of their own."""

ClockTime = Annotated[str, Field(pattern=r"^([01][0-9]|2[0-3]):[0-5][0-9]$")]


class Deposits(Varying):
    cap_bill: Literal["average", "highest"] | None = None
    """Which of the location's bills of the past year sets the most that may be held."""

    cap_times: Positive | None = None
    """The cap is this many times that bill."""

    cap_needs_a_year: bool = Field(
        default=True, description="Of service at the location; else a month"
    )
    """Whether the cap needs a year of service at the location, or only a month."""

    exempt: tuple[CustomerClass, ...] = Field(default=(), description="Classes that pay no deposit")
    uncapped: tuple[CustomerClass, ...] = Field(
        default=(), description="Theirs is always projected"
    )
    """Classes whose deposit has no cap, and is always the clerk's projection."""

    letter_of_credit: tuple[CustomerClass, ...] = ()
    """The classes that may give a letter of credit in place of a deposit."""

    notice_days: Count = Field(description="To pay an additional deposit")
    """The time to pay a deposit that is required."""

    compound: bool
    """Whether interest compounds on each anniversary."""

    interest_needs_taxpayer_id: bool
    """Whether a deposit earns only with the customer's taxpayer number on file."""

    interest_before_taxpayer_id: bool = Field(
        default=False, description="A number given later earns from the day of the deposit"
    )
    interest_ends_at_due_date: bool = Field(description="Of a delinquent bill it is applied to")
    """Whether one that is applied to a delinquent bill earns only up to that bill's due date."""

    interest_ends_when_uncollectible: bool = Field(
        default=False, description="On the day that such an account last became delinquent"
    )
    """Whether that of an uncollectible account earns only up to the day that it last became
    delinquent.
    """

    interest_paid_yearly: bool = Field(
        default=False, description="It is credited on each anniversary"
    )
    """Interest is credited on each anniversary. What is unpaid on a deposit that is brought forward
    is credited with the next.
    """

    interest_over: MoneyOrZero | None = Field(
        default=None, description="So small a deposit earns none"
    )
    """A deposit of this much or less earns none. Each is judged alone."""

    interest_after_months: Count = Field(
        default=0, description="One that is held for less earns none"
    )
    """One that is returned sooner earns none. One that is held so long earns from its first day."""

    interest_after_days: Count = 0
    """The same, in days."""

    refund_months: int | None = Field(default=None, ge=1, le=12, description="Of prompt payment")
    """It is refunded after so many months of prompt payment. Without this, it is held until the
    final bill.
    """

    late_bills_allowed: Count | None = Field(
        default=None, description="In those months. If it is not given, only late charges count"
    )
    """How many bills may be paid late in those months. Without this, only late charges count."""

    refund_on_anniversary_only: bool
    """Whether prompt payment is looked at only on anniversaries, or after each due date too."""

    unclaimed_months: Count | None = Field(
        default=None, description="Before a refund goes to the state"
    )
    """How long a refund waits to be claimed before it goes to the state."""

    @model_validator(mode="after")
    def _settings_agree(self) -> Self:
        if bool(self.cap_bill) != bool(self.cap_times):
            raise ValueError("a cap needs both `cap_bill` and `cap_times`")
        if self.compound and self.interest_paid_yearly:
            raise ValueError("interest that is paid yearly cannot `compound`; set that to false")
        return self


class Budget(Varying):
    under_kwh: Positive | None = Field(
        default=None, description="Average monthly use, unless residential"
    )
    """A customer who is not residential must average less than this a month."""

    needs_bills_paid: bool
    """Whether every bill must be paid before a plan starts."""

    notice_days: Count
    """The notice that is given of a new amount."""

    drift_percent: Percent
    """An estimate that has moved this far is listed, and the plan may be recomputed."""

    refund_over: MoneyOrZero | None = Field(
        default=None, description="A credit that may be paid out"
    )
    """A deferred credit over this may be paid out. Without this, none may."""

    may_apply_credit: bool
    """Whether a deferred credit may pay the next bills."""

    apply_over: MoneyOrZero | None = Field(
        default=None, description="A credit that may pay the next bills"
    )
    """Only a credit over this may pay the next bills."""

    settle: Literal["at_once", "next_bill"]
    """When the deferred balance is due, on leaving the plan."""

    removal_days: Count = Field(description="Of delinquency before the utility may end a plan")
    """How long an account must be delinquent before the utility may end its plan."""

    rejoin_months: Count
    """The wait before rejoining."""

    weather: bool = Field(
        default=False, description="Whether past use is scaled by the factor WEATHER"
    )


class Agreements(Varying):
    months: Count
    """The term that must be offered."""

    long_disconnected_days: Count | None = None
    """After more days than this without service, the term is `long_disconnected_months`."""

    long_disconnected_months: Count = 0
    """The term that must then be offered."""

    grace_days: Count
    """How late such an instalment may be."""

    graces: Count = Field(description="Late instalments allowed on a first agreement")
    payments_for_second: Count
    """The full payments under a first agreement that earn a second."""

    further: bool = Field(description="Whether a third may be offered")


class ReturnedPayments(Varying):
    cash_only_count: Count | None = None
    """After so many returns, the account must pay in cash or its like."""

    cash_only_months: Count = 12
    """The months within which they are counted."""


class Fee(Section):
    label: Text
    """What the bill calls it."""

    amount: MoneyOrZero | None = Field(
        default=None, description="None where the utility sets it apart"
    )
    """The price. Leave it out where the utility sets that apart from its rules."""

    unit: Name | None = Field(default=None, description="What it is counted in, such as foot")
    unit_price: Positive | None = Field(
        default=None, description="For each unit, on top of the amount"
    )
    at_least: bool = Field(default=False, description="The amount is a minimum")
    at_most: bool = Field(default=False, description="The amount is a maximum")
    taxed: bool = False
    """Whether it bears the account's taxes."""

    waived_for_government: bool = False
    """Government accounts do not pay it."""

    per_meter: bool = False
    """It is charged once for each meter."""

    working_days_only: bool = Field(default=False, description="The work is not done on other days")


class Disconnection(Varying):
    notice_days: Count
    """The whole days that must pass after a notice."""

    default_notice_days: Count = Field(description="After default on an agreement")
    """The same, after default on an agreement."""

    protects: tuple[Standard, ...] = get_args(Standard)
    """The standard protections that the book has."""

    sheltered: tuple[CustomerClass, ...] = Field(
        default=("residential",),
        description="Whom the hours, the days, the cold and contact are for",
    )
    weekdays: tuple[Weekday, ...] = Field(default=WEEKDAYS[:5], min_length=1)
    """The days on which the `sheltered` classes may be disconnected."""

    before_days_off: bool = Field(default=True, description="On the eve of a weekend or a holiday")
    """Whether the `sheltered` classes may be disconnected on the eve of a weekend or a holiday."""

    needs_contact: bool = Field(default=True, description="Or an attempt at it, since the notice")
    """Whether they must have been reached, or an attempt made, since the notice."""

    from_hour: int = Field(ge=0, le=23)
    """The hour from which they may be."""

    until_hour: int = Field(ge=1, le=24)
    """The hour until which they may be."""

    on_holidays: bool
    """Whether they may be on a holiday."""

    needs_same_day_reconnection: bool = Field(
        default=False, description="On a weekend or a holiday"
    )
    """Whether, on a weekend or a holiday, the utility must be ready to reconnect that day."""

    winter_from: MonthDay | None = None
    """The first day of winter, as MM-DD."""

    winter_through: MonthDay | None = None
    """The last day of winter, as MM-DD."""

    posting_days: Count | None = Field(default=None, description="In winter, if nobody was reached")
    """In winter, if nobody was reached, the door must be posted so many days ahead."""

    tenant_posting_days: Count | None = None
    """Tenants' doors must be posted so many days ahead."""

    cold_fahrenheit: Number | None = None
    """A home that needs electricity for heat stays on if the forecast low is this or less."""

    health_days: Count | None = None
    """How long a verified danger to health protects."""

    health_restores_days: Count = Field(
        default=14, description="After a disconnection, to verify it in"
    )
    """A danger to health that is verified so soon after a disconnection restores the service."""

    assistance_days: Count | None = None
    """How long an application for assistance protects."""

    deployment_days: Count | None = None
    """How long the protection lasts after a deployment ends."""

    dispute_days: Count
    """How long a dispute protects, from the day of the bill."""

    complaint_days: Count = Field(description="Added by a written complaint")
    """The days that a written complaint adds to that."""

    dispute_by_due_date: bool = Field(default=False, description="A later dispute stays nothing")
    """Whether a dispute protects only if it is made by the bill's due date."""

    reconnects_from: ClockTime | None = Field(
        default=None, description="None is made from midnight to this"
    )
    """No reconnection is made from midnight to this time, as HH:MM."""

    closing_notice_days: Count = Field(
        default=0, description="That a customer gives to end the service"
    )
    """The notice that a customer gives to end the service."""

    clauses: dict[Name, Text] = Field(
        default={}, description="The clause of each reason, by its code"
    )

    @model_validator(mode="after")
    def _has_what_it_needs(self) -> Self:
        needs = {
            "health_days": "health" in self.protects,
            "assistance_days": "assistance_applied" in self.protects,
            "winter_from": "assistance_certified" in self.protects
            or self.posting_days is not None
            or self.winter_through,
            "winter_through": self.winter_from,
        }
        if lacking := [n for n, needed in needs.items() if needed and getattr(self, n) is None]:
            raise ValueError(f"its other settings need `{'` and `'.join(lacking)}`")
        return self

    def is_winter(self, day: date) -> bool:
        first, last = self.winter_from, self.winter_through
        return bool(first and last and in_season(day, first, last))

    def cite_for(self, code: str, *settings: str) -> str:
        """One reason's own clause, marked if a setting behind it is an assumption."""
        clause = self.clauses.get(code, self.clause)
        return self.model_copy(update={"clause": clause}).cite(*settings)


class OldDebts(Section):
    """Which debts on other accounts, for the same class of service, are grounds to deny it."""

    spouse: bool = Field(default=False, description="A spouse's, who is also liable for them")
    """Whether a spouse's debt is a ground, and the customer is liable for it."""

    occupant: bool = Field(
        default=False, description="One at the location, whose debtor is still there"
    )
    """Whether a debt at the location is a ground while its debtor is still there."""

    before_reconnection: bool = Field(
        default=False, description="They must be paid or arranged first"
    )
    """Whether such debts must be paid or arranged before a reconnection."""


class Agency(Frozen):
    name: Text
    """The agency's name."""

    address: Text | None = None
    """Its postal address."""

    phone: Text
    """Its phone number."""

    email: Text | None = None
    """Its e-mail address."""

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.name, self.address, self.phone, self.email)))


class Notices(Section):
    """Whom a disconnection notice tells the customer to turn to, and what else it says."""

    must_name: tuple[Literal["regulator", "local_agencies"], ...] = ("regulator", "local_agencies")
    """Printing a notice warns if the book lacks one of these."""

    statements: dict[Name, Text] = Field(
        default={}, description="Further paragraphs, by their headings"
    )
    regulator: Agency | None = None
    """The body that hears complaints."""

    local_agencies: tuple[Agency, ...] = Field(
        default=(), description="They take applications for aid"
    )
    """The agencies that take applications for aid."""

    assistance_office: Agency | None = None
    """The state's office for energy assistance."""

    legal_aid: Agency | None = None
    """Where to get legal help."""

    complaints_to: Text = Field(
        default="the regulator", description="Who can lengthen a dispute's stay"
    )
    health_letter_days: Count = Field(
        default=5, description="To confirm a danger to health in writing"
    )
    """The time to confirm a danger to health in writing."""

    reconnects_by_hour: int = Field(
        default=11, ge=0, le=24, description="The day after paying; 0: none"
    )
    """The hour by which service is restored on the day after paying. With 0, none is promised."""


class TemporaryDisconnection(Varying):
    most_months: Count | None = None
    """After so long it cannot be reconnected, and is a new service."""

    after_months: Count = Field(description="Of service, before one may be had")
    """The months of service that a customer needs before having one."""

    needs_bills_paid: bool
    """Whether nothing may be due."""

    billed: bool = Field(description="Whether the schedule's charges go on")
    free_with_notice: bool = Field(
        default=False, description="A reconnection asked for a working day ahead"
    )
    """Whether a reconnection is free if it is asked for a working day ahead."""


class Controls(Section):
    approval_over: MoneyOrZero = Field(description="One account's credits and refunds in 30 days")
    """The limit on one account's credits and refunds in 30 days."""

    approval_over_per_clerk: MoneyOrZero | None = Field(
        default=None, description="One person's on all accounts, if it is not the same"
    )
    """The limit on one person's, on all accounts, if it is not the same."""

    transit_days: Count = Field(description="The longest that a receipt takes to reach the bank")
