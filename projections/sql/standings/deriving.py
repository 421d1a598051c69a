"""An account's cards, worked out from its events.

A day's card is the fold of the events that stand and were booked by then. Once the day's month is
closed, later repairs no longer count for it.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cache, cached_property
from itertools import accumulate, groupby, pairwise
from typing import Any

from sqlalchemy import select

from ledger import Event, Recorded
from ledger.interior import (
    STREAM,
    Account,
    BillRendered,
    DepositBroughtForward,
    DepositMovedIn,
    DepositTaken,
    Log,
    Posted,
    Restated,
    codecs,
    events,
    evolve,
    standing,
)
from projections.sql import tables
from projections.sql.rows import Rows
from projections.sql.standings.cards import Card, Carder, Particulars, packed, particulars_of
from tariffs.refusal import Refusal

INERT = frozenset(
    ("read.recorded", "intervals.recorded", "service.started", "stream.restated", "stream.emptied")
)
"""The topics that make no card."""
FOR_EVER = date.max.toordinal() + 1
_ARRIVING = frozenset(kind.topic for kind in (DepositTaken, DepositBroughtForward, DepositMovedIn))
Day = tuple[Card, bytes]
"""With the particulars, packed. They are empty if the account was not open."""


@cache
def ordinal(day: str) -> int:
    return date.fromisoformat(day).toordinal()


class Closings:
    def __init__(self, log: Log) -> None:
        self._log = log

    @cached_property
    def _every(self) -> list[tuple[int, int]]:
        days = {version: day.toordinal() for day, version in self._log.books().closings}
        query = select(events.c.position, events.c.version)
        query = query.where(events.c.stream == STREAM, events.c.version.in_(days))
        with self._log.database.reading() as connection:
            return sorted((at, days[version]) for at, version in connection.execute(query))

    def open_from(self, position: int) -> int:
        """The first day that was not closed when an event was recorded."""
        index = bisect_left(self._every, (position, 0))
        return self._every[index - 1][1] if index else 0


@dataclass(slots=True)
class Entries:
    """The positions by which reports say who did something. Void events count too."""

    last: int = 0
    plan: int = 0
    arrivals: dict[str, int] = field(default_factory=dict)

    @classmethod
    def of(cls, card: Card, rest: Particulars) -> "Entries":
        return cls(card.entry, rest.plan_entry, {each.item: at for each, at in rest.deposits})

    def take(self, record: Recorded) -> None:
        event, at = record.event, record.stamp.position
        if isinstance(event, Posted) and event.change:
            self.last = max(self.last, at)
        if event.topic in _ARRIVING:
            item = vars(event)["deposit"].item
            self.arrivals[item] = max(self.arrivals.get(item, 0), at)
        elif event.topic.startswith("budget."):
            self.plan = max(self.plan, at)


def from_the_start(records: Sequence[Recorded], closings: Closings) -> Iterator[Day]:
    """From a whole stream."""
    number, eras = records[0].originator_id.partition(":")[2], {0: 0}
    for index, record in enumerate(records):
        if isinstance(record.event, Restated):
            eras.setdefault(closings.open_from(record.position), index)
    days = sorted({*_days(records), *eras} - {0})

    def states() -> Iterator[Account | None]:
        for (first, _), (until, cut) in pairwise([*eras.items(), (FOR_EVER, len(records))]):
            stands, own = standing(records[:cut]), [day for day in days if first <= day < until]
            opened = ordinal(stands[0].stamp.booked_on) if stands else FOR_EVER
            yield from (None for day in own if day < opened)
            yield from _folded(
                Account(id=number), stands, [d for d in own if d >= opened], _counted
            )

    return _carded(days, states(), records, Entries())


def from_a_card(account: Account, entries: Entries, records: Sequence[Recorded]) -> Iterator[Day]:
    """From an account that was restored, and the rest of its stream."""
    days = sorted(_days(records))
    own = [record for record in records if record.event.topic not in INERT]
    return _carded(days, _folded(account, own, days, _without_services), own, entries)


def from_a_state(account: Account, entries: Entries, records: Sequence[Recorded]) -> Iterator[Day]:
    """From a working state, and later events of which none was booked before any of its own."""
    days = sorted(_days(records))
    return _carded(days, _folded(account, records, days, evolve), records, entries)


def _days(records: Iterable[Recorded]) -> set[int]:
    return {ordinal(r.stamp.booked_on) for r in records if r.event.topic not in INERT}


def _without_services(account: Account, event: Event) -> None:
    if isinstance(event, BillRendered):
        event.ask(account)
        account.balance += event.change
    else:
        evolve(account, event)


def _counted(account: Account, event: Event) -> None:
    """An event dated before one that it builds on must not keep the ledger from being written.

    Its money counts, so until the other's day the account shows as a difference in `reconcile`.
    """
    balance = account.balance + event.change if isinstance(event, Posted) else account.balance
    with suppress(LookupError, ValueError, Refusal):
        evolve(account, event)
    account.balance = balance


def _folded(
    account: Account,
    records: Sequence[Recorded],
    days: Iterable[int],
    apply: Callable[[Account, Event], None],
) -> Iterator[Account]:
    """The account after each day. What was booked out of order is folded into a copy."""
    booked = [0 if r.event.topic in INERT else ordinal(r.stamp.booked_on) for r in records]
    to_come = (day or FOR_EVER for day in reversed(booked))
    earliest = [*accumulate(to_come, min, initial=FOR_EVER)][::-1]
    taken, aside, in_aside = 0, account, list[int]()
    for day in days:
        while taken < len(records) and booked[taken] <= day:
            apply(account, records[taken].event)
            taken, in_aside = taken + 1, []
        if earliest[taken] > day:
            yield account
            continue
        late = [at for at in range(taken, len(records)) if booked[at] <= day]
        while not booked[late[-1]]:
            late.pop()
        if not in_aside or late[: len(in_aside)] != in_aside:
            aside, in_aside = _decoder()(codecs.encode(account)), []
        for at in late[len(in_aside) :]:
            apply(aside, records[at].event)
        in_aside = late
        yield aside


@cache
def _decoder() -> Callable[[bytes], Account]:
    return codecs.decoder(Account)


def _carded(
    days: Sequence[int],
    states: Iterable[Account | None],
    records: Sequence[Recorded],
    entries: Entries,
) -> Iterator[Day]:
    own = [record for record in records if record.event.topic not in INERT]
    order = sorted((ordinal(record.stamp.booked_on), at) for at, record in enumerate(own))
    carder, count, furthest = Carder(), 0, -1
    for day, account in zip(days, states, strict=True):
        while count < len(order) and order[count][0] <= day:
            entries.take(own[order[count][1]])
            count, furthest = count + 1, max(furthest, order[count][1])
        through = own[furthest].originator_version if 0 < count == furthest + 1 else 0
        if account is None:
            yield Card(day, 0, entries.last), b""
        else:
            rest = packed(particulars_of(account, entries.arrivals, entries.plan))
            yield carder.card(account, day, through, entries.last), rest


def spans(number: str, told: Iterable[tuple[int, bytes]]) -> list[tuple[Any, ...]]:
    """The rows of `mb_particulars`: one for each run of days on which they were the same."""
    changes = [next(same) for _, same in groupby(told, lambda each: each[1])]
    ends = pairwise([*changes, (FOR_EVER, b"")])
    return [(number, day, until, said) for (day, said), (until, _) in ends]


def rows_of(records: Sequence[Recorded], closings: Closings) -> Rows:
    number, days = records[0].originator_id.partition(":")[2], [*from_the_start(records, closings)]
    return {
        tables.standings: [(number, card.day, packed(card)) for card, _ in days],
        tables.particulars: spans(number, ((card.day, rest) for card, rest in days)),
    }
