"""How a repair is written into a stream, and which of the stream's events stand after it.

A repair appends a `Restated`, then an event for each difference. No stored event changes, but from
then on the stream's state is folded from the events that the `Restated` lists.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import ClassVar, Self

from ledger.state import codecs
from ledger.state.messages import Event, Journaled, Posted, dollars
from tariffs.refusal import Refusal
from tariffs.structs import Value


class Restated(Event):
    topic: ClassVar[str] = "stream.restated"
    of: str
    through: int
    """The version of the last event that the repair adds to the stream."""

    standing: tuple[tuple[int, int], ...] = ()
    """The first and last version of each run of events that stand, in the order of folding."""

    facts: dict[int, str] = {}
    """By version, the fact that an event follows from, where its stamp does not say so."""

    why: str
    notes: tuple[str, ...] = ()
    """What stays although the rules would now refuse it, what has lapsed, and what was cut off."""

    figures: dict[str, tuple[Decimal | None, Decimal | None]] = {}
    """Those of an account's figures that it changes, before and after."""

    @property
    def stream(self) -> str:
        return self.of

    def versions(self) -> Iterator[int]:
        for first, last in self.standing:
            yield from range(first, last + 1)

    def describe(self) -> str:
        return "; ".join([f"Put right: {self.why}", *self.notes])


class Emptied(Restated):
    """Nothing stands, as when an account's opening is void."""

    topic: ClassVar[str] = "stream.emptied"


class Packed(Value, frozen=True, kw_only=True):
    """One event inside another."""

    topic: str
    version: int = 1
    state: str

    @classmethod
    def of(cls, event: Event) -> Self:
        state = codecs.codec(type(event)).write(event).decode()
        return cls(topic=event.topic, version=event.class_version, state=state)


@lru_cache(maxsize=4096)
def _unpacked(packed: Packed) -> Event:
    kind = codecs.kind_of(packed.topic)
    if kind is None or packed.version > kind.class_version:
        raise Refusal("ledger_too_new", f"{packed.topic} is not known; upgrade Meterbook")
    try:
        return codecs.decoded(kind, packed.version, packed.state.encode())
    except (ValueError, TypeError):
        raise Refusal("log_damaged", f"a revised {packed.topic} cannot be read") from None


class Revised(Journaled):
    """An event no longer stands or, with `now`, stands in another form. It posts the difference."""

    topic: ClassVar[str] = "event.revised"
    replaces: int
    """The version of the event that stood."""

    was: Packed
    now: Packed | None = None

    @property
    def before(self) -> Event:
        return _unpacked(self.was)

    @property
    def after(self) -> Event | None:
        return _unpacked(self.now) if self.now else None

    @property
    def stream(self) -> str:
        return self.before.stream

    @property
    def claim(self) -> str | None:
        return self.before.claim

    @property
    def kind(self) -> str:  # type: ignore[override]
        """A reversal is of the same kind as what it reverses. A bill that differs is adjusted."""
        kind: str = getattr(self.before, "kind", "")
        return "adjustment" if kind == "bill" and self.now else kind

    @property
    def asks_otherwise(self) -> bool:
        """As a bill does that leaves a budget plan, though its charges are the same."""
        return (
            bool(self.now) and len({getattr(e, "asks", 0) for e in (self.before, self.after)}) > 1
        )

    def describe(self) -> str:
        before, after = self.before, self.after
        if after is None:
            return f"{'Cancelled' if self.kind == 'bill' else 'Taken back'}: {before.describe()}"
        was, now = before.describe(), after.describe()
        if isinstance(before, Posted) and isinstance(after, Posted) and self.postings:
            new, old = (dollars(abs(each.change)) for each in (after, before))
            now, was = (now, was) if new == old else (f"{now}, is {new} and not {old}",) * 2
        elif self.asks_otherwise:
            new, old = (dollars(each.asks) for each in (after, before))  # type: ignore[attr-defined]
            now, was = (f"{now}, asks for {new} and not {old}",) * 2
        return f"Put right: {now}" + ("" if now == was else f"; it was: {was}")


class EntryRevised(Revised, Posted):
    """The same, on an account."""

    topic: ClassVar[str] = "entry.revised"


def versions_standing(events: Sequence[Event]) -> Sequence[int] | None:
    """Of a whole stream, or its beginning. None if all its events stand as they are.

    A repair that is cut short, as by a position inside it, has not happened yet.
    """
    count = len(events)
    for index in reversed(range(count)):
        if type(marker := events[index]) in MARKERS:
            assert isinstance(marker, Restated)
            if marker.through <= len(events):
                return [*marker.versions(), *range(marker.through + 1, count + 1)]
            count = index
    return None if count == len(events) else range(1, count + 1)


MARKERS = frozenset((Restated, Emptied))


def as_it_stands(event: Event) -> Event:
    return (event.after or event) if isinstance(event, Revised) else event


def standing(events: Sequence[Event]) -> Sequence[Event]:
    versions = versions_standing(events)
    return events if versions is None else [as_it_stands(events[v - 1]) for v in versions]


def first_version(events: Sequence[Event], version: int) -> int:
    """Where an event that has been revised was first recorded."""
    while isinstance(event := events[version - 1], Revised):
        version = event.replaces
    return version
