"""What shields a household: what is recorded of it, and the weather."""

from datetime import date, timedelta
from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from ledger.state.accounts import Account, Forecast
from ledger.state.collections import Protection
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, AccountEvent, Command, Event
from ledger.state.offering import Form, Line, Offered
from tariffs.dates import DAY, add_months
from tariffs.refusal import Refusal
from tariffs.rules.book import recorded_protections
from tariffs.rules.protections import Shield
from tariffs.rules.section import Count
from tariffs.rules.service import Disconnection
from tariffs.values import Day, Name, Number, Quantity, Text

_OPEN_ENDED = ("deployment", "agreement_review")


class DescribePremises(AccountCommand):
    """Say whether the heat depends on electricity, and whether tenants live there."""

    offered = Offered(
        line=Line("collect premises", "account", "Record electric heat and tenants.", 6),
        form=Form("Collections", "Describe the premises", 3),
    )
    if_refused = "lapses"

    type: Literal["describe_premises"] = "describe_premises"
    electric_heat: bool = Field(
        default=True, description="Electricity is, or runs, the only heating"
    )
    tenants: bool = Field(default=False, description="The customer leases homes there to others")


class PremisesDescribed(AccountEvent):
    topic: ClassVar[str] = "collections.premises"
    electric_heat: bool
    tenants: bool

    def apply(self, account: Account) -> None:
        account.collections.electric_heat = self.electric_heat
        account.collections.tenants = self.tenants

    def describe(self) -> str:
        heat = "depends" if self.electric_heat else "does not depend"
        return f"The heat {heat} on electricity; there are {'' if self.tenants else 'no '}tenants"


@rule(DescribePremises)
def describe_premises(command: DescribePremises, facts: Facts) -> Events:
    facts.open_account(command.account, command.on)
    yield PremisesDescribed(**command.particulars())


class RecordProtection(AccountCommand):
    """Record a protection that the rule book offers, such as a danger to health."""

    offered = Offered(
        line=Line("collect protect", "account kind", "Record a protection.", 5),
        form=Form("Collections", "Record a protection", 2),
    )
    if_refused = "stays"
    personal = ("note",)

    type: Literal["record_protection"] = "record_protection"
    kind: Name = Field(description="As the rule book names it")
    """The protection, as the rule book names it."""

    ends_on: Day | None = Field(
        default=None, description="If it is known, and the book sets no length"
    )
    """When it ends, if that is known and the book sets no length."""

    note: Text | None = None
    """What the clerk should know. It is private, and can be erased."""

    age: Count | None = Field(
        default=None, description="A resident's, if the protection turns on it"
    )
    income_percent: Quantity | None = Field(default=None, description="Of the guideline, likewise")
    """The household's income as a percentage of the guideline, if the book asks."""


class ProtectionRecorded(AccountEvent):
    topic: ClassVar[str] = "collections.protection"
    protection: Protection
    note: str | None = None

    def apply(self, account: Account) -> None:
        others = (p for p in account.collections.protections if p.kind != self.protection.kind)
        account.collections.protections = [*others, self.protection]

    def describe(self) -> str:
        through = (
            f"through {self.protection.through}"
            if self.protection.through
            else "until further word"
        )
        return f"Protected {through}: {self.protection.kind.replace('_', ' ')}"


@rule(RecordProtection)
def record_protection(command: RecordProtection, facts: Facts) -> Events:
    yield protection_of(facts.open_account(command.account, command.on), command, facts)


def protection_of(account: Account, command: RecordProtection, facts: Facts) -> ProtectionRecorded:
    on, kind = command.on, command.kind
    rules = facts.books.rules(on, account)
    if kind not in (offered := recorded_protections(rules)):
        raise Refusal(
            "invalid_command",
            f"kind: the rule book has no protection {kind!r} to record; it has "
            f"{', '.join(offered) or 'none'}",
        )
    own = rules.protections.get(kind)
    _check_household(command, own)
    if command.ends_on and (own.days is not None if own else kind not in _OPEN_ENDED):
        raise Refusal("invalid_command", "the rule book says when this one ends; leave ends_on out")
    through = _own_end(account, command, own, facts) if own else _end(command, rules.disconnection)
    protection = Protection(kind=kind, since=on, through=through)
    return ProtectionRecorded(on=on, account=account.id, protection=protection, note=command.note)


def _end(command: RecordProtection, terms: Disconnection) -> date | None:
    on, kind = command.on, command.kind
    if kind in ("health", "assistance_applied"):
        return on + timedelta(
            (terms.health_days if kind == "health" else terms.assistance_days) or 0
        )
    if kind == "assistance_certified" and (last := terms.winter_through):
        month, day = map(int, last.split("-"))
        return date(on.year + (f"{on:%m-%d}" > last), month, 1) + (day - 1) * DAY
    if kind == "deployment" and command.ends_on:
        return command.ends_on + timedelta(terms.deployment_days or 0)
    return command.ends_on


def _check_household(command: RecordProtection, terms: Shield | None) -> None:
    bounds: dict[str, tuple[int | None, Decimal | int | None]] = {
        "age": (terms.age_at_least, terms.age_at_most) if terms else (None, None),
        "income_percent": (None, terms.income_percent_at_most if terms else None),
    }
    for name, (least, most) in bounds.items():
        given, asked = getattr(command, name), (least, most) != (None, None)
        if asked != (given is not None):
            said = (
                f"turns on {name}; give it" if asked else f"does not turn on {name}; leave it out"
            )
            raise Refusal("invalid_command", f"the protection {command.kind!r} {said}")
        if terms and asked and (given < (least or 0) or (most is not None and given > most)):
            bound = f"at least {least}" if given < (least or 0) else f"at most {most}"
            raise Refusal("not_eligible", f"{name} must be {bound} ({terms.clause})")


def _own_end(
    account: Account, command: RecordProtection, terms: Shield, facts: Facts
) -> date | None:
    """A renewal runs on from the end of the record before it."""
    on = command.on
    if not terms.covers(
        account, date.fromisoformat(f"2000-{terms.season[0]}") if terms.season else on
    ):
        raise Refusal("not_eligible", f"it is only for {terms.in_words()} ({terms.clause})")
    since = add_months(on, -terms.renewal_months) if terms.renewal_months else date.min
    recorded = (
        e.protection for e in facts.history(account.id) if isinstance(e, ProtectionRecorded)
    )
    earlier = [each for each in recorded if each.kind == command.kind]
    if earlier and on < earlier[-1].since:
        raise Refusal("change_is_retroactive", f"a later one is recorded, on {earlier[-1].since}")
    if terms.renewals is not None and sum(each.since > since for each in earlier) > terms.renewals:
        within = f" in {terms.renewal_months} months" if terms.renewal_months else ""
        raise Refusal(
            "not_eligible",
            f"it may be renewed {terms.renewals} time(s){within}, and has been "
            f"({terms.cite('renewals', 'renewal_months')})",
        )
    if terms.days is None:
        return command.ends_on
    return max([on, *(each.through or on for each in earlier[-1:])]) + timedelta(terms.days)


class RecordForecast(Command):
    """Enter the weather that is forecast for the day's next 24 hours."""

    offered = Offered(
        line=Line("collect forecast", "low_fahrenheit", "Enter the day's forecast.", 7),
        form=Form("Collections", "Enter the forecast low", 6),
    )

    type: Literal["record_forecast"] = "record_forecast"
    low_fahrenheit: Number
    """The lowest temperature."""

    high_fahrenheit: Number | None = None
    """The highest temperature."""

    heat_index: Number | None = Field(default=None, description="The highest, in Fahrenheit")
    advisory: Literal["heat", "cold"] | None = Field(default=None, description="If one is in force")


class ForecastRecorded(Event):
    topic: ClassVar[str] = "forecast.recorded"
    low_fahrenheit: Decimal
    high_fahrenheit: Decimal | None = None
    heat_index: Decimal | None = None
    advisory: str | None = None

    @property
    def stream(self) -> str:
        return Forecast.named(self.on.isoformat())

    @property
    def thread(self) -> str | None:
        return self.topic

    def apply(self, forecast: Forecast) -> None:
        forecast.low_fahrenheit, forecast.high_fahrenheit = (
            self.low_fahrenheit,
            self.high_fahrenheit,
        )
        forecast.heat_index, forecast.advisory = self.heat_index, self.advisory

    def describe(self) -> str:
        figures = {"high": self.high_fahrenheit, "heat index": self.heat_index}
        said = [f"{name} of {value} F" for name, value in figures.items() if value is not None]
        said += [f"{self.advisory} advisory"] if self.advisory else []
        return ", ".join([f"Forecast low of {self.low_fahrenheit} F", *said])


@rule(RecordForecast)
def record_forecast(command: RecordForecast, facts: Facts) -> Events:
    if command.high_fahrenheit is not None and command.high_fahrenheit < command.low_fahrenheit:
        raise Refusal("invalid_command", "high_fahrenheit is below low_fahrenheit")
    yield ForecastRecorded(**command.particulars())
