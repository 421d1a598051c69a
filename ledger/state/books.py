"""Everything that has been published, each item with the version at which it entered the log."""

from __future__ import annotations

from bisect import insort
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from operator import itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple
from zoneinfo import ZoneInfo

import tariffs
from ledger.state.memo import Memo
from tariffs.dates import add_months, billing_month, days_served, time_zone
from tariffs.money import ZERO
from tariffs.pricing.taxes import Levy, Tax
from tariffs.rates.services import ELECTRIC
from tariffs.refusal import Held, Refusal

if TYPE_CHECKING:
    from tariffs import RateBook, RuleBook
    from tariffs.pricing.engine import Editions
    from tariffs.pricing.patterns import Pattern
    from tariffs.pricing.usage import Priced
    from tariffs.rules.cases import Customer

STREAM = "books"
Dated = list[tuple[date, int]]
"""Versions in date order. Of two from the same day, the later is the one in force."""


class Document:
    """A book as stored. It is checked only when first used, since most views never open it."""

    def __init__(self, content: Mapping[str, Any]) -> None:
        self.content = content

    @cached_property
    def rates(self) -> RateBook:
        return tariffs.RateBook.model_validate(self.content)

    @cached_property
    def rules(self) -> RuleBook:
        return tariffs.RuleBook.model_validate(self.content)

    @cached_property
    def funds(self) -> dict[str, frozenset[str]]:
        """Those that it gives money to, each with its kinds of service. Electric comes first."""
        found: dict[str, frozenset[str]] = {}
        for schedule in self.content.get("schedules", ()):
            fund = schedule.get("fund") or (schedule.get("service", ELECTRIC))
            found[fund] = found.get(fund, frozenset()) | {schedule.get("service", ELECTRIC)}
        terms = self.content.get("funds") or {}
        owners = map(terms.get, ("late_charges", "fees", "deposits", "unassigned"))
        for fund in filter(None, [*owners, *terms.get("fee_funds", {}).values()]):
            found.setdefault(fund, frozenset())
        return dict(sorted(found.items(), key=lambda each: each[0] != ELECTRIC))


class Factor(NamedTuple):
    value: Decimal
    published_on: date
    version: int


class TaxRate(NamedTuple):
    since: date
    version: int
    percent: Decimal
    clause: str | None
    exempt_classes: tuple[str, ...]
    replaces: str | None
    per_kwh: Decimal = ZERO
    terms: Levy | None = None

    @property
    def is_levied(self) -> bool:
        return bool(self.percent or self.per_kwh)


class PeriodTerms(NamedTuple):
    """What the books give every service that is billed for the same days."""

    last_day_counts: bool
    rates: tuple[tuple[date, int], ...]
    factors: dict[str, Decimal]
    other_factors: dict[str, dict[str, Decimal]]


@dataclass
class Books:
    version: int = 0
    documents: dict[int, Document] = field(default_factory=dict)
    rate_versions: Dated = field(default_factory=list)
    rule_versions: Dated = field(default_factory=list)
    factors: dict[str, dict[str, Factor]] = field(default_factory=dict)
    taxes: dict[str, list[TaxRate]] = field(default_factory=dict)
    deposit_rates: list[tuple[date, int, Decimal]] = field(default_factory=list)
    unfinished: dict[int, Any] = field(default_factory=dict)
    """Corrections to the books that have not yet reached every account, by version."""
    corrected: list[Any] = field(default_factory=list)
    """What was found wrong in the books and has been put right on every account."""
    summaries: list[str] = field(default_factory=list)
    names: list[tuple[date, str]] = field(default_factory=list)
    closings: list[tuple[date, int]] = field(default_factory=list)
    """Each closing of a month: the first day that it left open, and its version."""

    priced: Memo[Priced] = field(default_factory=Memo, compare=False, repr=False)
    patterns: Memo[list[Pattern]] = field(default_factory=Memo, compare=False, repr=False)
    due_dates: Memo[tuple[date, str]] = field(default_factory=Memo, compare=False, repr=False)
    _periods: Memo[PeriodTerms] = field(default_factory=Memo, compare=False, repr=False)
    _taxes: Memo[tuple[Tax, ...]] = field(default_factory=Memo, compare=False, repr=False)

    @property
    def open_from(self) -> date:
        return self.closings[-1][0] if self.closings else date.min

    @property
    def funds(self) -> dict[str, frozenset[str]]:
        """Every fund that a book has had, the first book's first, with its kinds of service."""
        found: dict[str, frozenset[str]] = {}
        for _, version in (*self.rate_versions, *self.rule_versions):
            for fund, kinds in self.documents[version].funds.items():
                found[fund] = found.get(fund, kinds) | kinds
        return found or {ELECTRIC: frozenset([ELECTRIC])}

    def check_fund(self, name: str) -> None:
        if name not in self.funds:
            raise Refusal(
                "unknown_fund", f"there is no fund {name!r}; there are: {', '.join(self.funds)}"
            )

    def has_other_services(self) -> bool:
        """Whether any rate book has had one that is not electric."""
        return any(kinds - {ELECTRIC} for kinds in self.funds.values())

    def copy(self) -> Books:
        """A copy to publish into. Events replace the inner values and never change them."""
        kept = {name: value for name, value in vars(self).items() if not isinstance(value, Memo)}
        return Books(**{name: copy(value) for name, value in kept.items()})

    def publish(self, versions: Dated, since: date, content: Mapping[str, Any]) -> None:
        self.documents[self.version] = Document(content)
        insort(versions, (since, self.version), key=itemgetter(0))

    def rules_version(self, on: date) -> int:
        return _in_force(self.rule_versions, on)

    def rules(self, on: date, customer: Customer | None = None) -> RuleBook:
        """A section that has cases must be read for a customer."""
        book = self.documents[self.rules_version(on)].rules
        if customer is None:
            return book
        from tariffs.rules.book import as_it_is_for  # most views never open a book

        return as_it_is_for(book, customer, on)

    def rates(self, on: date) -> RateBook:
        return self.documents[_in_force(self.rate_versions, on)].rates

    def utility(self, on: date) -> str:
        """Its own name, or else its rule book's. The first also serves the days before its own."""
        if not self.names:
            return self.rules(on).utility
        on = max(on, self.names[0][0])
        return [name for since, name in self.names if since <= on][-1]

    def zone(self, on: date = date.max) -> ZoneInfo:
        """The utility's time zone. It is read without opening the books, which takes time."""
        rates, rules = (
            self.documents[_in_force(versions, on)].content
            for versions in (self.rate_versions, self.rule_versions)
        )
        return time_zone(rates.get("timezone") or rules["timezone"])

    def rates_during(self, start: date, end: date) -> tuple[tuple[date, int], ...]:
        """The rate book versions that a period falls under, each with its first day in it."""
        changes = {since: v for since, v in self.rate_versions if start < since < end}
        return ((start, _in_force(self.rate_versions, start)), *changes.items())

    def editions(self, versions: Iterable[tuple[date, int]]) -> Editions:
        return [(since, self.documents[version].rates) for since, version in versions]

    def factors_for(self, month: str, on: date = date.max) -> dict[str, Decimal]:
        published = self.factors.get(month, {})
        return {name: f.value for name, f in published.items() if f.published_on <= on}

    def other_factors(
        self, start: date, end: date, on: date = date.max
    ) -> dict[str, dict[str, Decimal]]:
        """Those shared by days, for each month of a period but its billing month."""
        if not (shared := self.rates(start).shared_factors | self.rates(end).shared_factors):
            return {}
        found, first = {}, start.replace(day=1)
        while first < end:
            if (month := f"{first:%Y-%m}") != billing_month(start, end):
                found[month] = {n: v for n, v in self.factors_for(month, on).items() if n in shared}
            first = add_months(first, 1)
        return found

    def for_period(self, start: date, end: date, on: date) -> PeriodTerms:
        """Between two read dates, for a bill that is rendered on a day. Do not change it."""
        if known := self._periods.get(key := (self.version, start, end, on)):
            return known
        last_day_counts = self.rules(on).periods.last_day_counts
        start, end = days_served(start, end, last_day_counts)
        rates, factors = (
            self.rates_during(start, end),
            self.factors_for(billing_month(start, end), on),
        )
        terms = PeriodTerms(last_day_counts, rates, factors, self.other_factors(start, end, on))
        return self._periods.keep(key, terms)

    def book_exemptions(self, exempt: Mapping[str, Decimal]) -> dict[str, Decimal]:
        """Of an account's exemptions, those from taxes that a rate book levies."""
        if not exempt:
            return {}
        books = (self.documents[version].rates for _, version in self.rate_versions)
        levied = {name for book in books for name in book.taxes}
        return {name: share for name, share in exempt.items() if share and name in levied}

    def latest_factors(self, on: date) -> dict[str, Decimal]:
        latest: dict[str, Decimal] = {}
        for month in sorted(self.factors):
            latest |= self.factors_for(month, on)
        return latest

    def taxes_on(
        self, day: date, names: Iterable[str], exempt: Mapping[str, Decimal], *classes: str
    ) -> tuple[Tax, ...]:
        """The named taxes on services of these classes, less those exempted or displaced."""
        key = self.version, day, (names := tuple(names)), repr(exempt) if exempt else "", classes
        if (known := self._taxes.get(key)) is not None:
            return known
        rates = {name: self.tax_rate(name, day) for name in names}
        everyone = dict.fromkeys(classes)
        payers: dict[str, list[str]] = {name: [] for name in rates}
        for each in everyone:
            due = [n for n in rates if each not in rates[n].exempt_classes and exempt.get(n) != 100]
            displaced = {rates[name].replaces for name in due if rates[name].is_levied}
            for name in set(due) - displaced:
                payers[name].append(each)
        taxes = tuple(
            Tax(
                name=name,
                percent=rate.percent,
                per_kwh=rate.per_kwh,
                terms=rate.terms,
                exempt_percent=exempt.get(name, ZERO),
                clause=rate.clause,
                classes=() if len(payers[name]) == len(everyone) else tuple(payers[name]),
            )
            for name, rate in rates.items()
            if payers[name]
        )
        return self._taxes.keep(key, taxes)

    def tax_rate(self, name: str, day: date) -> TaxRate:
        """Zero before the tax begins. One that was never set holds the bill."""
        if name not in self.taxes:
            raise Held("missing_tax", f"the tax {name!r} has no rate; set one, if only 0")
        rates = self.taxes[name]
        not_yet = rates[0]._replace(percent=ZERO, per_kwh=ZERO)
        return next((r for r in reversed(rates) if r.since <= day), not_yet)


def _in_force(versions: Dated, on: date) -> int:
    for since, version in reversed(versions):
        if since <= on:
            return version
    return versions[0][1]
