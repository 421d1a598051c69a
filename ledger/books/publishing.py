"""Publishing books, factors, taxes and the deposit rate."""

from datetime import date
from typing import Literal

from pydantic import Field

from ledger.books.events import (
    DepositRateSet,
    FactorPublished,
    RatesPublished,
    RulesPublished,
)
from ledger.books.fund_names import check_fund_names
from ledger.state.books import Books
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import Command
from ledger.state.offering import Form, Line, Offered
from tariffs.rates import factors
from tariffs.rates.book import RateBook
from tariffs.rates.checks import book_faults
from tariffs.refusal import Refusal
from tariffs.rules.book import RuleBook
from tariffs.values import Month, Name, Number, Percent


class PublishRates(Command):
    """Publish a new version of the rate book, for service from a day on."""

    offered = Offered(
        role="supervisor", line=Line("publish rates", "book", "Publish a new rate book.", 6)
    )
    published_ahead = True
    bulky = True

    type: Literal["publish_rates"] = "publish_rates"
    book: RateBook = Field(description="A bundled rate book, a TOML file or a URDB file")


@rule(PublishRates)
def publish_rates(command: PublishRates, facts: Facts) -> Events:
    for place, fault in book_faults(command.book):
        raise Refusal("invalid_book", f"{'.'.join(map(str, place))}: {fault}")
    if facts.books.rate_versions:
        _check_prices_go_on(facts.books.rates(command.on), command.book, command.on)
    yield RatesPublished(on=command.on, book=command.book.model_dump(mode="json"))
    check_fund_names(command.on, facts)


def _check_prices_go_on(old: RateBook, new: RateBook, on: date) -> None:
    """A version replaces the whole book, so one published too early would hold every bill."""
    for name, rate in new.rates.items():
        if name in old.rates and old.rates[name].schedule.since <= on < rate.schedule.since:
            raise Refusal(
                "prices_start_later",
                f"the new book has no prices for {name} before {rate.schedule.since}; "
                "publish it from that day",
            )


class PublishRules(Command):
    """Publish a new version of the rule book, in force from a day on."""

    offered = Offered(
        role="supervisor", line=Line("publish rules", "book", "Publish a new rule book.", 7)
    )
    published_ahead = True
    bulky = True

    type: Literal["publish_rules"] = "publish_rules"
    book: RuleBook = Field(description="A bundled rule book or a TOML file")


@rule(PublishRules)
def publish_rules(command: PublishRules, facts: Facts) -> Events:
    yield RulesPublished(on=command.on, book=command.book.model_dump(mode="json"))
    check_fund_names(command.on, facts)


class FactorCommand(Command):
    name: Name = Field(description="The factor, as the rate book names it")
    month: Month = Field(description="The month with most of the bills' days, YYYY-MM")


class PublishFactor(FactorCommand):
    """Publish a month's factor, such as the ECA."""

    offered = Offered(
        line=Line("publish factor", "name month value", "Publish a month's factor.", 1),
        form=Form("Prices and settings", "Publish a factor", 1),
    )

    type: Literal["publish_factor"] = "publish_factor"
    value: Number
    """Its value for that month."""


class CalculateFactor(FactorCommand):
    """Derive a month's factor from its cost inputs by the book's formula, and publish it."""

    offered = Offered(
        line=Line("publish calculated", "name month inputs", "Derive a factor from its costs.", 2),
        form=Form("Prices and settings", "Calculate a factor", 2),
    )

    type: Literal["calculate_factor"] = "calculate_factor"
    inputs: dict[Name, Number] = Field(description="The formula's inputs")


def _defined(command: FactorCommand, books: Books) -> factors.Factor:
    known = factors.weather_factors()
    for _, version in books.rate_versions:
        known |= books.documents[version].rates.factors
    known |= books.rates(command.on).factors
    if command.name not in known:
        raise Refusal(
            "unknown_factor",
            f"the rate book has no factor {command.name!r}; it has {', '.join(known) or 'none'}",
        )
    return known[command.name]


def _unless_published(event: FactorPublished, books: Books) -> Events:
    published = books.factors_for(event.month).get(event.name)
    if published is None:
        yield event
    elif published != event.value:
        raise Refusal(
            "factor_exists_with_different_value",
            f"{event.name} for {event.month} is already {published}; "
            "use correct_factor to change it",
        )


@rule(PublishFactor)
def publish_factor(command: PublishFactor, facts: Facts) -> Events:
    if _defined(command, facts.books).clause == factors.ANY_BOOK and command.value < 0:
        raise Refusal("invalid_command", f"{command.name} cannot be negative")
    event = FactorPublished(
        on=command.on, name=command.name, month=command.month, value=command.value
    )
    yield from _unless_published(event, facts.books)


@rule(CalculateFactor)
def calculate_factor(command: CalculateFactor, facts: Facts) -> Events:
    factor = _defined(command, facts.books)
    event = FactorPublished(
        on=command.on,
        name=command.name,
        month=command.month,
        value=factor.calculate(command.inputs),
        formula=factor.formula,
        inputs=command.inputs,
    )
    yield from _unless_published(event, facts.books)


class SetDepositRate(Command):
    """Set the yearly interest on deposits, from a day on."""

    offered = Offered(
        role="supervisor",
        line=Line("publish deposit-rate", "percent", "Set the interest on deposits.", 4),
        form=Form("Prices and settings", "Set the interest on deposits", 4),
    )
    published_ahead = True

    type: Literal["set_deposit_rate"] = "set_deposit_rate"
    percent: Percent
    """The rate for a year."""


@rule(SetDepositRate)
def set_deposit_rate(command: SetDepositRate, facts: Facts) -> Events:
    yield DepositRateSet(on=command.on, percent=command.percent)
