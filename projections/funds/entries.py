"""One account's journal entries, each shared among the funds.

An entry's share is what it changed in each fund's balances. A day's balances follow from what was
booked by then and, once its month is closed, known at the closing. So a closed month stays put,
and whatever a later entry shifts between funds is booked with that entry.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Protocol

from ledger import Event, Recorded
from ledger.interior import (
    AccountOpened,
    Books,
    Folded,
    FoldedShares,
    Journaled,
    Revised,
    ServiceStarted,
    Shares,
    Split,
    add,
    as_it_stands,
    billed_by_fund,
    by_fund,
    in_role,
    split,
    standing,
    summed,
)
from projections.sql.funds.checkpoints import Checkpoint, is_of_a_plan

_SHIFTING = ("agreement.", "budget.", "charge.")
"""Events that post nothing, but can change which debts a credit pays."""


class Knowledge(Protocol):
    def known_at(self, day: str) -> int | None: ...

    def books(self, day: str) -> Books: ...

    def terms(self, day: str) -> str: ...


class AccountEntries:
    """With a `start`, it has only the later records, and raises Folded if it needs the others."""

    def __init__(
        self,
        number: str,
        records: Sequence[Recorded],
        knowledge: Knowledge,
        start: Checkpoint | None = None,
    ) -> None:
        self.number, self.records, self._knowledge, self._start = number, records, knowledge, start
        days = {record.stamp.booked_on for record in records}
        self._days = sorted(days | {start.day} if start else days)
        self._values: dict[int, Split] = {}
        self._shares: Shares | None = None
        self._taken: list[Event] = []

    @property
    def had_a_plan(self) -> bool:
        return bool(self._start and self._start.had_a_plan) or is_of_a_plan(self.records)

    def _blank(self, day: str) -> Shares:
        """Before any of the records."""
        books = self._knowledge.books(day)
        if not self._start:
            return Shares(self.number, books)
        if day < self._start.day or self._knowledge.terms(day) != self._start.terms:
            raise Folded
        return FoldedShares(self.number, books, self._start.shares)

    def _standing(self, day: str) -> list[Recorded]:
        known_at = self._knowledge.known_at(day) if self.records else None
        known = [r for r in self.records if r.position <= (known_at or r.position)]
        return [r for r in standing(known) if r.stamp.booked_on <= day or _is_shaping(r)]

    def _after(self, records: Sequence[Recorded], day: str) -> Shares:
        """It goes on from the last that it gave, where it can."""
        books, events, shares = self._knowledge.books(day), [r.event for r in records], self._shares
        if not (
            shares
            and _same_books(shares.books, books)
            and events[: len(self._taken)] == self._taken
        ):
            shares, self._taken = self._blank(day), []
        for event in events[len(self._taken) :]:
            shares.take(event, out_of_turn=True)
        self._shares, self._taken = shares, events
        return shares

    def shares(self, last: date) -> Shares:
        """As a day ends, worked out afresh."""
        day = self._latest(bisect_right(self._days, last.isoformat()))
        shares = self._blank(day or last.isoformat())
        for record in self._standing(day) if day else ():
            shares.take(record.event, out_of_turn=True)
        return shares

    def _latest(self, count: int) -> str:
        return self._days[count - 1] if count else ""

    def _balances(self, day: str) -> Split:
        return self._after(self._standing(day), day).balances() if day else {}

    def balances(self, last: date) -> Split:
        return self._balances(self._latest(bisect_right(self._days, last.isoformat())))

    def opening(self, first: date) -> Split:
        return self._balances(self._latest(bisect_left(self._days, first.isoformat())))

    def entries(self, first: date, last: date) -> Iterator[tuple[Recorded, Split]]:
        """Each event that was booked in a period and moves any fund's money."""
        days = [day for day in self._days if first.isoformat() <= day <= last.isoformat()]
        before = self.opening(first) if days else {}
        for day in days:
            now = self._go_through(day)
            own = [record for record in self.records if record.stamp.booked_on == day]
            splits = [dict(self.value(record.originator_version)) for record in own]
            carrier = -1
            for index, record in enumerate(own):
                if isinstance(record.event, Revised):
                    add(splits[carrier := index], self.value(record.event.replaces), -1)
            add(splits[carrier], add(dict(now), summed([before, *splits]), -1))
            yield from (each for each in zip(own, splits, strict=True) if each[1])
            before = now

    def value(self, version: int) -> Split:
        """The share of the event that this version stood for, when it was booked."""
        if version not in self._values:
            self._go_through(
                self.records[version - self.records[0].originator_version].stamp.booked_on
            )
        return self._values[version]

    def _go_through(self, day: str) -> Split:
        """Value each of a day's events. Gives the balances at its end."""
        stand = self._standing(day)
        own = [at for at, r in enumerate(stand) if r.stamp.booked_on == day and not _is_shaping(r)]
        steps = [at for at in own if _may_move(stand[at].event) or at == own[-1]]
        values, before = dict[int, Split](), Split()
        for step in (-1, *steps):
            later = {at for at in own if at > step}
            shares = self._after([r for at, r in enumerate(stand) if at not in later], day)
            now = shares.balances()
            if step >= 0:
                values[stand[step].originator_version] = add(dict(now), before, -1)
            before = now
        stood = {record.originator_version for record in stand}
        for record in (each for each in self.records if each.stamp.booked_on == day):
            version = record.originator_version
            gone = version not in stood and getattr(record.event, "now", True)
            self._values[version] = _void(record, shares) if gone else values.get(version, {})
        return before


def _is_shaping(record: Recorded) -> bool:
    return isinstance(record.event, AccountOpened | ServiceStarted)


def _may_move(event: Event) -> bool:
    return isinstance(event, Journaled) or event.topic.startswith(_SHIFTING)


def _same_books(one: Books, other: Books) -> bool:
    return (one.rate_versions, one.rule_versions) == (other.rate_versions, other.rule_versions)


def _void(record: Recorded, shares: Shares) -> Split:
    """An entry that is taken back in its own month never counts, so it is shared as bills are."""
    event = as_it_stands(record.event)
    if found := billed_by_fund(event):
        return add(found, in_role("receivable", by_fund(found)), -1)
    for role, amount in getattr(event, "postings", {}).items():
        add(found, in_role(role, split(amount, shares.usual(event.on))))
    return add(found, in_role("cash", by_fund(found)), -1)
