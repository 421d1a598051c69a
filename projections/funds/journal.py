"""The whole town's journal by fund. It is worked out from the log when it is asked for."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import partial
from typing import NamedTuple, TypeVar

from sqlalchemy import select

from ledger import Recorded
from ledger.interior import (
    Account,
    Books,
    Folded,
    Journaled,
    Log,
    Posted,
    Split,
    add,
    as_it_stands,
    batches,
    events,
    summed,
)
from projections.accounts.statement import is_entry, item_of
from projections.funds.entries import AccountEntries
from projections.sql.funds import checkpoints, unowned
from projections.sql.funds.checkpoints import is_repaired
from projections.sql.funds.known import Known
from projections.sql.spans import booked_between
from projections.sql.standings import reading

T = TypeVar("T")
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
        self.log, self.known = log, Known(log)
        self._entries: dict[tuple[date, date], list[Entry]] = {}
        self._balances: dict[date, Split] = {}
        self.cash_basis: dict[tuple[date, date], dict[str, dict[str, Decimal]]] = {}
        """Kept here by period, since all the funds are worked out in one pass."""

    def books(self, day: str) -> Books:
        return self.known.books(day)

    def accounts(
        self, names: Iterable[str] | None = None, last: date = date.max
    ) -> Iterator[AccountEntries]:
        """With their whole histories. To be asked only about days up to `last`."""
        return self.each(lambda account: account, names, date.min, last)

    def each(
        self,
        work: Callable[[AccountEntries], T],
        names: Iterable[str] | None,
        first: date,
        last: date,
    ) -> Iterator[T]:
        """Work that asks only about a period and its eve. It may be begun again for an account."""
        every = (number for page in reading.every_page(self.log) for number in page)
        numbers = every if names is None else (name.partition(":")[2] for name in sorted(names))
        until = self.known.known_at(last.isoformat())
        for some in batches(numbers, 50):
            starts = checkpoints.latest(self.log, some, first)
            tails = checkpoints.tails(self.log, some, starts, until)
            for number in some:
                start, records = starts.get(number), tails[number]
                if start and not is_repaired(records):
                    with suppress(Folded):
                        yield work(AccountEntries(number, records, self.known, start))
                        continue
                if start:
                    records = checkpoints.tails(self.log, [number], {}, until)[number]
                if records:
                    yield work(AccountEntries(number, records, self.known))

    def active(self, first: date, last: date) -> list[str]:
        """The accounts' streams in which anything was booked."""
        known_at = self.known.known_at(last.isoformat()) or self.log.position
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
            found, work = self.in_suspense(first, last), partial(entries_of, first=first, last=last)
            for own in self.each(work, self.active(first, last), first, last):
                found += own
            self._entries[first, last] = sorted(found, key=lambda entry: entry.position)
        return self._entries[first, last]

    def balances(self, last: date) -> Split:
        if last not in self._balances:
            own = self.each(lambda account: account.balances(last), None, last, last)
            self._balances[last] = add(self.held_in_suspense(last), summed(own))
        return self._balances[last]

    def in_suspense(self, first: date, last: date) -> list[Entry]:
        """What is no account's: a payment in suspense, or a drawer that was over or short."""
        found = unowned.since(self.known, first, last).entries
        return [_entry(r, "", own) for r, own in found if r.stamp.booked_on >= first.isoformat()]

    def held_in_suspense(self, last: date) -> Split:
        return unowned.since(self.known, last, last).balances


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
