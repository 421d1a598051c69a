"""A span of the books. Entries count by the day they are booked on, so a closed month stays put."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Table, false, func, or_, select

from ledger import Recorded
from ledger.interior import (
    STREAM,
    Books,
    FactorPublished,
    Log,
    MonthClosed,
    ServiceStarted,
    batches,
    events,
    recorded,
    summed,
)
from projections.funds.journal import Entry, FundJournal
from projections.sql.rows import from_cents
from projections.sql.spans import Span, booked_between
from projections.sql.standings import reading
from projections.sql.tables import journal
from tariffs.dates import DAY, add_months
from tariffs.rules.book import LedgerAccount, RuleBook
from tariffs.rules.chart import OTHER, usual_chart
from tariffs.rules.funds import USUAL

_PAGE = 500
_MONTHLY = FactorPublished.topic, MonthClosed.topic
_READS = ("read.recorded", "intervals.recorded")
_BY_DEFAULT = {
    "unbilled": LedgerAccount(number="173", name="Accrued utility revenues"),
    "donations": LedgerAccount(number="242", name="Donations held for a charity"),
    "over_short": LedgerAccount(number="905", name="Cash over and short"),
}
"""Roles that a chart need not have."""


class Postings(NamedTuple):
    """What one person posted to a role by one kind of entry. A debit is positive."""

    role: str
    kind: str
    actor: str
    amount: Decimal


@dataclass(frozen=True)
class Period:
    log: Log
    first: date
    last: date
    fund: str | None = None
    """Only this one's part of the books."""

    shared: FundJournal | None = None

    @cached_property
    def by_fund(self) -> FundJournal:
        return self.shared or FundJournal(self.log)

    @cached_property
    def books(self) -> Books:
        return self.log.books(self.known_at)

    @cached_property
    def terms(self) -> Books:
        """Its books, as far as rates, rules and funds go. Factors and closings may be later ones.

        Those are most of what the books gather over the years, and cost the most to turn back.
        """
        if self.known_at is None:
            return self.log.books()
        later = select(events.c.topic).where(
            events.c.stream == STREAM, events.c.version > self._closing
        )
        later = later.where(events.c.topic.not_in(_MONTHLY)).limit(1)
        return self.books if self.rows(later) else self.log.books()

    @cached_property
    def funds(self) -> dict[str, frozenset[str]]:
        return self.terms.funds

    @property
    def fund_entries(self) -> list[Entry]:
        return self.by_fund.entries(self.first, self.last)

    @cached_property
    def _closing(self) -> int | None:
        closings = self.log.books().closings
        return next((version for open_from, version in closings if open_from > self.last), None)

    @cached_property
    def known_at(self) -> int | None:
        """The position at which it was closed, if it was."""
        if self._closing is None:
            return None
        closing = events.c.stream == STREAM, events.c.version == self._closing
        return int(self.rows(select(events.c.position).where(*closing))[0][0])

    @cached_property
    def rules(self) -> RuleBook:
        return self.terms.rules(self.last)

    @cached_property
    def _charts(self) -> dict[str, list[dict[str, LedgerAccount]]]:
        """For each fund: its own numbers, then its kind of service's, then the rule book's."""
        own, charts = (self.rules.funds or USUAL).chart, {}
        for fund, kinds in (self.log.books().funds | self.funds).items():
            kind = fund if fund in kinds or len(kinds) != 1 else min(kinds)
            charts[fund] = [own.get(fund, {}), usual_chart(kind), _BY_DEFAULT | self.rules.chart]
        return charts

    def ledger_account(self, role: str, fund: str | None = None) -> LedgerAccount:
        """A tax has its own place in the chart as `tax:name`, or else shares `tax`."""
        for chart in self._charts[fund or self.fund or next(iter(self.funds))]:
            if found := chart.get(role) or chart.get(role.partition(":")[0]):
                return found
        kind, _, number = role.partition(":")
        if kind == OTHER:
            return LedgerAccount(number=number, name="Other charges")
        return LedgerAccount(number="?", name=role)

    @cached_property
    def spans(self) -> list[Span]:
        known_at = self.known_at or self.log.position
        return booked_between(self.log, self.first, self.last, known_at)

    def booked(self, table: Table) -> ColumnElement[bool]:
        """Its rows of a table in the log's order, of which only a few stretches are then read."""
        booked_on = table.c.booked_on
        if table is events:
            dated = booked_on.between(self.first.isoformat(), self.last.isoformat())
        else:
            dated = booked_on.between(self.first, self.last)
        return dated & or_(false(), *(table.c.position.between(*each) for each in self.spans))

    def events(self, but: Sequence[str] = ()) -> Iterator[Recorded]:
        return (record for page in self.pages(but) for record in page)

    def pages(self, but: Sequence[str] = ()) -> Iterator[list[Recorded]]:
        """What was booked in it, in order, leaving out reads and any other topics."""
        dated = events.c.booked_on.between(self.first.isoformat(), self.last.isoformat())
        own = dated & events.c.topic.not_in([*_READS, *but])
        for low, high in self.spans:
            for start in range(low, high + 1, _PAGE):
                within = events.c.position.between(start, min(high, start + _PAGE - 1))
                if found := self.log.recorder.rows(within, own):
                    yield list(map(recorded, found))

    @cached_property
    def postings(self) -> list[Postings]:
        if fund := self.fund:
            sums = summed(
                {(role, entry.kind, entry.by): amount}
                for entry in self.fund_entries
                for role, amount in entry.of(fund).items()
            )
            return sorted(Postings(role, kind, by, a) for (role, kind, by), a in sums.items())
        keys = journal.c.role, journal.c.kind, events.c.actor
        query = select(*keys, func.sum(journal.c.cents)).select_from(
            journal.join(events, events.c.position == journal.c.position)
        )
        found = self.rows(query.where(self.booked(journal)).group_by(*keys))
        return sorted(Postings(role, kind, by, from_cents(c)) for role, kind, by, c in found)

    def people(self, role: str) -> set[str]:
        """Who posted to a role."""
        return {each.actor for each in self.postings if each.role == role}

    def months(self) -> list["Period"]:
        """Its part of each calendar month, but for those before any service or yet to come."""
        begun = select(func.min(events.c.effective_on)).where(
            events.c.topic == ServiceStarted.topic,
            events.c.position + 0 <= (self.known_at or self.log.position),
        )
        if not (start := self.rows(begun)[0][0]):
            return []
        found, first = [], max(self.first, date.fromisoformat(start).replace(day=1))
        today = max(
            datetime.now(self.log.books().zone()).date(), self.log.latest_date(self.log.position)
        )
        while first <= min(self.last, today):
            following = add_months(first.replace(day=1), 1)
            found.append(Period(self.log, first, min(self.last, following - DAY)))
            first = following
        return found

    def rows(self, query: Any) -> Sequence[Any]:
        with self.log.database.reading() as connection:
            return connection.execute(query).all()

    def records(self, positions: Iterable[int]) -> Iterator[Recorded]:
        for batch in batches(positions):
            yield from map(recorded, self.log.recorder.rows(events.c.position.in_(batch)))

    def names(self) -> dict[str, str]:
        """Of the accounts that had been opened by its end, as they then were."""
        return {
            n: each.name for page in reading.pages(self.log, self.last) for n, each in page.items()
        }

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"


def is_prior_period(record: Recorded) -> bool:
    return record.stamp.booked_on != record.stamp.effective_on
