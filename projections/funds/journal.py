"""The whole town's journal by fund. It is worked out from the log when it is asked for."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from sqlalchemy import select

from ledger import Recorded
from ledger.interior import (
    STREAM,
    Account,
    Books,
    DrawerClosed,
    Journaled,
    Log,
    Posted,
    Split,
    Suspense,
    add,
    as_it_stands,
    batches,
    events,
    recorded,
    summed,
    unassigned,
)
from projections.accounts.statement import is_entry, item_of
from projections.funds.entries import AccountEntries
from projections.sql.spans import booked_between
from projections.sql.standings import reading

REALLOCATION = "reallocation"


class Entry(NamedTuple):
    position: int
    account: str
    booked_on: date
    effective_on: date
    topic: str
    kind: str
    item: str | None
    pays: str | None
    memo: str | None
    by: str
    command: str
    split: Split

    def of(self, fund: str) -> dict[str, Decimal]:
        """A fund's postings."""
        return {role: amount for (own, role), amount in self.split.items() if own == fund}


class FundJournal:
    """Use it within one reading of the log."""

    def __init__(self, log: Log) -> None:
        self.log = log
        self._books: dict[int | None, Books] = {}
        self._entries: dict[tuple[date, date], list[Entry]] = {}
        self._balances: dict[date, Split] = {}
        self.cash_basis: dict[tuple[date, date], dict[str, dict[str, Decimal]]] = {}
        """Kept here by period, since all the funds are worked out in one pass."""

    @cached_property
    def _closings(self) -> list[tuple[str, int]]:
        days = {version: day.isoformat() for day, version in self.log.books().closings}
        found = self.log.recorder.rows(events.c.stream == STREAM, events.c.version.in_(days))
        return sorted((days[row.version], row.position) for row in found)

    def known_at(self, day: str) -> int | None:
        return next((position for open_from, position in self._closings if open_from > day), None)

    def books(self, day: str) -> Books:
        if (position := self.known_at(day)) not in self._books:
            self._books[position] = self.log.books(position)
        return self._books[position]

    def accounts(
        self, names: Iterable[str] | None = None, last: date = date.max
    ) -> Iterator[AccountEntries]:
        """To be asked only about days up to `last`."""
        every = (Account.named(n) for page in reading.every_page(self.log) for n in page)
        for records in self._streams(every if names is None else sorted(names), last):
            yield AccountEntries(records, self)

    def _streams(self, names: Iterable[str], last: date) -> Iterator[list[Recorded]]:
        """What was recorded after a day's month was closed has no bearing on it."""
        known = events.c.position + 0 <= (self.known_at(last.isoformat()) or self.log.position)
        order = events.c.stream, events.c.version
        for some in batches(names, 50):
            found = map(
                recorded, self.log.recorder.rows(events.c.stream.in_(some), known, order=order)
            )
            yield from (list(own) for _, own in groupby(found, attrgetter("originator_id")))

    def active(self, first: date, last: date) -> list[str]:
        """The accounts' streams in which anything was booked."""
        known_at = self.known_at(last.isoformat()) or self.log.position
        query = select(events.c.stream).distinct()
        query = query.where(events.c.booked_on.between(first.isoformat(), last.isoformat()))
        with self.log.database.reading() as connection:
            found = {
                name
                for span in booked_between(self.log, first, last, known_at)
                for name in connection.scalars(query.where(events.c.position.between(*span)))
            }
        return [name for name in found if name.startswith(Account.named(""))]

    def entries(self, first: date, last: date) -> list[Entry]:
        """In the order recorded."""
        if (first, last) not in self._entries:
            found = list(self.in_suspense(first, last))
            for account in self.accounts(self.active(first, last), last):
                found += entries_of(account, first, last)
            self._entries[first, last] = sorted(found, key=lambda entry: entry.position)
        return self._entries[first, last]

    def balances(self, last: date) -> Split:
        if last not in self._balances:
            held = summed(entry.split for entry in self.in_suspense(date.min, last))
            self._balances[last] = add(
                held, summed(a.balances(last) for a in self.accounts(last=last))
            )
        return self._balances[last]

    def in_suspense(self, first: date, last: date) -> Iterator[Entry]:
        """What is no account's: a payment in suspense, or a drawer that was over or short.

        It stays with the fund that first held it.
        """
        holders: dict[str | None, str] = {}
        drawers = {record.originator_id for record in self.log.of_topics(DrawerClosed.topic)}
        streams = self._streams([Suspense.named(Suspense.only), *sorted(drawers)], last)
        for record in (each for own in streams for each in own):
            event, day = record.event, record.stamp.booked_on
            if isinstance(event, Journaled) and event.postings:
                held = record.originator_id if record.originator_id in drawers else item_of(event)
                fund = holders.setdefault(held, unassigned(self.books(day), event.on))
                if first.isoformat() <= day <= last.isoformat():
                    yield _entry(record, "", {(fund, r): a for r, a in event.postings.items()})


def entries_of(account: AccountEntries, first: date, last: date) -> list[Entry]:
    return [_entry(record, account.number, own) for record, own in account.entries(first, last)]


def _entry(record: Recorded, account: str, split: Split) -> Entry:
    event, stamp = record.event, record.stamp
    posts = isinstance(event, Journaled) and bool(event.postings)
    said = not posts or (isinstance(event, Posted) and is_entry(event))
    return Entry(
        position=record.position,
        account=account,
        booked_on=date.fromisoformat(stamp.booked_on),
        effective_on=event.on,
        topic=event.topic,
        kind=getattr(event, "kind", "") if posts else REALLOCATION,
        item=item_of(event) if posts else None,
        pays=vars(as_it_stands(event)).get("pays"),
        memo=event.describe() if said else None,
        by=stamp.actor,
        command=stamp.command,
        split=split,
    )
