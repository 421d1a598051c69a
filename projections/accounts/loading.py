"""Many accounts as the rules see them, a few at a time."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from ledger import Event
from ledger.interior import Account, IntervalsRecorded, Log, Unit, batches, replay, standing
from projections.accounts.excerpts import RECURRING, excerpt
from projections.accounts.turned_back import TurnedBack

_BUT_BLOCKS = tuple(topic for topic in RECURRING if topic != IntervalsRecorded.topic)


class Looking(Unit):
    """It stores nothing, so a caller may spare it the years that it will not ask about."""

    history_from = date.min
    """An account's `history` may lack the `RECURRING` events from before this day."""
    needs_blocks = False
    """It then keeps all interval data, whose dates say nothing sure of the bills that need it."""
    _last: tuple[tuple[str, date], Sequence[Event]] | None = None

    def history(self, account: str) -> Sequence[Event]:
        name, first = Account.named(account), self.history_from
        if first == date.min or name in self._stored_events or name in self._new_events:
            return super().history(account)
        if not self._last or self._last[0] != (name, first):
            routine = _BUT_BLOCKS if self.needs_blocks else RECURRING
            records = standing(excerpt(self.log, name, first, routine=routine))
            self._last = (name, first), [each.event for each in records]
        return self._last[1]


class UnitThen(Looking):
    """It passes over the snapshot of a stream that has moved on."""

    log: TurnedBack

    def load(self, streams: Iterable[str], refresh: bool = False) -> None:
        wanted = set(streams) - self._states.keys()
        moved = set(filter(self.log.may_have_moved, wanted))
        super().load(wanted - moved)
        for name in moved:
            self._states[name] = replay(name, self._earlier(name))


def loaded(log: Log, streams: Iterable[str]) -> Iterator[tuple[str, Looking]]:
    gone, is_then = log.emptied(), isinstance(log, TurnedBack)
    for batch in batches((each for each in streams if each not in gone), 200):
        unit = (UnitThen if is_then else Looking)(log, "")
        unit.load(batch)
        yield from ((stream.partition(":")[2], unit) for stream in batch)


def as_they_stood(then: TurnedBack, streams: Iterable[str]) -> Iterator[Account]:
    """Those of some accounts that had been opened."""
    return (unit.state(Account, number) for number, unit in loaded(then, streams))
