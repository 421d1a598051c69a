"""A wrong factor, tax rate or price, which is corrected on every account that it reached."""

from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from ledger.books.events import BooksEvent, FactorPublished, TaxSet
from ledger.books.publishing import (
    FactorCommand,
    PublishRates,
    publish_rates,
)
from ledger.books.taxes import PerKwh, PerUnit, checked_rate
from ledger.corrections.billing_errors import Correction, check_past
from ledger.repricing.findings import BookFinding, FactorFound, RatesFound, TaxRateFound
from ledger.repricing.history import unreversed
from ledger.repricing.mechanism import correct, undo
from ledger.repricing.worksheet import BillsCorrected
from ledger.state.accounts import Account
from ledger.state.books import Books
from ledger.state.facts import Events, Facts, rule
from ledger.state.offering import Form, Line, Offered
from tariffs.money import ZERO
from tariffs.pricing.taxes import PLAIN
from tariffs.rates.book import RateBook
from tariffs.refusal import Held, Refusal
from tariffs.values import Day, Name, Number, Percent


class BookCorrection(Correction):
    """After one of these, the ledger goes through every account."""


class BookErrorFound(BooksEvent):
    topic: ClassVar[str] = "book_error.found"
    finding: BookFinding = Field(discriminator="kind")
    reason: str | None = None
    order: str | None = None
    reverses: BookFinding | None = Field(default=None, discriminator="kind")

    def apply(self, books: Books) -> None:
        books.unfinished[self.finding.version] = self

    def describe(self) -> str:
        return f"Found: {self.finding.describe()}"


class BookErrorCorrected(BooksEvent):
    topic: ClassVar[str] = "book_error.corrected"
    version: int

    def apply(self, books: Books) -> None:
        if error := books.unfinished.pop(self.version, None):
            books.corrected.append(error.finding)

    def describe(self) -> str:
        return "Every account has been corrected"


def correct_account(account: Account, error: BookErrorFound, facts: Facts) -> Events:
    """Does nothing the second time, so a run that was cut short can be started again."""
    history, finding = facts.history(account.id), error.finding
    if any(isinstance(event, BillsCorrected) and event.finding == finding for event in history):
        return
    latest, on, reason, order = unreversed(history)[-1:], error.on, error.reason, error.order
    try:
        if latest and latest[0].finding == error.reverses and latest[0].on <= on:
            yield from undo(account, latest[0], finding, on, facts, reason=reason, order=order)
        else:
            yield from correct(account, finding, on, facts, reason=reason, order=order)
    except Refusal as refusal:
        # One account must not stop the run, which every later billing run would begin with.
        raise Held(refusal.code, f"{finding.describe()}, but {refusal.message}") from None


def take_back(wrong: BookFinding, command: Correction, facts: Facts) -> Events:
    """Publish again what a correction replaced."""
    books = facts.books
    match wrong:
        case FactorFound() if books.factors_for(wrong.month)[wrong.name] == wrong.value:
            yield from _factor(wrong.name, wrong.month, wrong.was, command, facts, wrong)
        case TaxRateFound() if wrong.stands(books):
            was = wrong.was, wrong.was_per_kwh
            yield from _tax_rate(wrong.name, wrong.since, *was, command, facts, wrong)
        case RatesFound() if books.rates(wrong.since) == books.documents[wrong.version].rates:
            yield from _rates(books.documents[wrong.was].rates, wrong.since, command, facts, wrong)
        case _:
            raise Refusal("not_reversible", "the books have been changed since; correct them again")


def _found(finding: BookFinding, command: Correction, wrong: BookFinding | None) -> BookErrorFound:
    return BookErrorFound(
        on=command.on, finding=finding, reason=command.reason, order=command.order, reverses=wrong
    )


class CorrectFactor(BookCorrection, FactorCommand):
    """Correct a published factor, and every bill that used it."""

    offered = Offered(
        role="supervisor",
        line=Line("correct factor", "name month value", "A wrong factor, on every account.", 7),
        form=Form("Corrections", "Correct a factor on every bill", 7),
    )

    type: Literal["correct_factor"] = "correct_factor"
    value: Number
    """The right value."""


@rule(CorrectFactor)
def correct_factor(command: CorrectFactor, facts: Facts) -> Events:
    yield from _factor(command.name, command.month, command.value, command, facts, None)


def _factor(
    name: str,
    month: str,
    value: Decimal,
    command: Correction,
    facts: Facts,
    wrong: BookFinding | None,
) -> Events:
    was = facts.books.factors_for(month).get(name)
    if was is None:
        raise Refusal("unknown_factor", f"no {name} is published for {month}; use publish_factor")
    if was == value:
        if facts.books.unfinished:
            return  # it was cut short, and the run that follows finishes it
        raise Refusal("nothing_to_correct", f"{name} for {month} is {value} already")
    yield FactorPublished(on=command.on, name=name, month=month, value=value)
    finding = FactorFound(
        kind="factor", version=facts.books.version, name=name, month=month, value=value, was=was
    )
    yield _found(finding, command, wrong)


class CorrectTaxRate(BookCorrection):
    """Correct a tax's rate from a day on, and every bill that used it."""

    offered = Offered(
        role="supervisor",
        line=Line("correct tax-rate", "name percent", "A wrong tax rate, on every account.", 8),
        form=Form("Corrections", "Correct a tax rate on every bill", 8),
    )

    type: Literal["correct_tax_rate"] = "correct_tax_rate"
    name: Name
    """The tax's name."""

    percent: Percent
    """The right rate."""

    since: Day = Field(description="It holds from then until the next change that was set")
    per_kwh: PerKwh = ZERO
    per_unit: PerUnit = ZERO


@rule(CorrectTaxRate)
def correct_tax_rate(command: CorrectTaxRate, facts: Facts) -> Events:
    known = command.name in facts.books.taxes
    terms = facts.books.tax_rate(command.name, command.since).terms if known else None
    per_unit = checked_rate(command.percent, command.per_kwh, command.per_unit, terms or PLAIN)
    rate = command.percent, per_unit
    yield from _tax_rate(command.name, command.since, *rate, command, facts, None)


def _tax_rate(
    name: str,
    since: date,
    percent: Decimal,
    per_kwh: Decimal,
    command: Correction,
    facts: Facts,
    wrong: BookFinding | None,
) -> Events:
    check_past(since, command.on)
    if name not in facts.books.taxes:
        raise Refusal("unknown_tax", f"there is no tax {name!r}")
    was = facts.books.tax_rate(name, since)
    yield TaxSet(
        on=since,
        name=name,
        percent=percent,
        clause=was.clause,
        exempt_classes=was.exempt_classes,
        replaces=was.replaces,
        terms=was.terms,
        per_kwh=per_kwh,
    )
    version = facts.books.version
    finding = TaxRateFound(
        kind="tax_rate",
        version=version,
        name=name,
        since=since,
        percent=percent,
        was=was.percent,
        per_kwh=per_kwh,
        was_per_kwh=was.per_kwh,
        of=(was.terms or PLAIN).of,
    )
    yield _found(finding, command, wrong)


class CorrectRates(BookCorrection):
    """Replace a rate book that had a wrong price, and correct every bill that used it."""

    offered = Offered(
        role="supervisor", line=Line("correct rates", "book", "A wrong price, on every account.", 9)
    )
    bulky = True

    type: Literal["correct_rates"] = "correct_rates"
    book: RateBook = Field(description="The right book: bundled, TOML or URDB")
    since: Day = Field(description="It holds from then until the next version that was published")


@rule(CorrectRates)
def correct_rates(command: CorrectRates, facts: Facts) -> Events:
    yield from _rates(command.book, command.since, command, facts, None)


def _rates(
    book: RateBook, since: date, command: Correction, facts: Facts, wrong: BookFinding | None
) -> Events:
    check_past(since, command.on)
    was = facts.books.rates_during(since, since)[0][1]
    yield from publish_rates(PublishRates(on=since, book=book), facts)
    finding = RatesFound(kind="rates", version=facts.books.version, since=since, was=was)
    yield _found(finding, command, wrong)
