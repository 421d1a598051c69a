"""Deriving only the events after some position, from the states that their streams had there."""

from collections.abc import Sequence
from typing import Protocol

from ledger.proof.deriving import Deriving, Terms
from ledger.replay.scope import Scope
from ledger.state.messages import Event, Stream
from ledger.state.receivables import Folded
from ledger.state.streams import blank, replay, replayed


class Past(Protocol):
    """The log up to that position."""

    def state(self, stream: str) -> Stream:
        """A new one each time."""

    def events(self, stream: str) -> Sequence[Event]: ...

    def claimant(self, claim: str) -> Event | None: ...


def gone_on(past: Past, stream: str, events: Sequence[Event]) -> Stream:
    """A stream's state after some more events, among which is no repair."""
    try:
        return replayed(past.state(stream), events)
    except Folded:
        return replay(stream, [*past.events(stream), *events])


class DerivingOnward(Deriving):
    """Its scope holds only the later events. Each is first-hand, so items take the next number."""

    def __init__(self, scope: Scope, terms: Terms, past: Past) -> None:
        self._past = past
        super().__init__(scope, terms)

    def _earlier(self, stream: str) -> Sequence[Event]:
        return [*self._past.events(stream), *self._kept[stream]]

    def _fold_again(self, stream: str) -> None:
        events = [*self._kept[stream], *self._new_events.get(stream, ())]
        if stream in self.scope.histories:
            self._states[stream] = gone_on(self._past, stream, events)
        else:
            self._states[stream] = replayed(blank(stream), events)

    def claimant(self, claim: str) -> Event | None:
        return super().claimant(claim) or self._past.claimant(claim)
