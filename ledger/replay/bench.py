"""Where rules are carried out: on the live ledger and in a replay alike."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from datetime import date
from operator import itemgetter
from typing import cast

from ledger.controls.approvals import decide
from ledger.replay import on_a_bill, on_a_day
from ledger.repricing.worksheet import BillsCorrected
from ledger.state.accounts import Account
from ledger.state.books import STREAM, Books
from ledger.state.facts import Events, Facts, S
from ledger.state.messages import Command, Event, Journaled, Stream
from ledger.state.receivables import Folded
from ledger.state.revisions import standing
from ledger.state.streams import evolve, replay
from ledger.summaries import members
from tariffs.money import CENT

Taken = tuple[str, int, Event]
"""An event, after its stream and its version."""
_stream_of = itemgetter(0)


class Bench(Facts):
    def __init__(self, actor: str, books: Books) -> None:
        self.actor, self._books, self.warnings = actor, books, []
        self._states: dict[str, Stream] = {}
        self._new_events: dict[str, list[Event]] = {}
        self._claims: dict[str, Event | None] = {}

    @abstractmethod
    def _fetch(self, stream: str) -> None:
        """Put a stream's state among those at hand."""

    @abstractmethod
    def _earlier(self, stream: str) -> Sequence[Event]:
        """A stream's events from before those that were decided here."""

    @property
    def books(self) -> Books:
        return self._books

    def _state(self, stream: str) -> Stream:
        if stream not in self._states:
            self._fetch(stream)
        return self._states[stream]

    def state(self, kind: type[S], id: str) -> S:
        return cast(S, self._state(kind.named(id)))

    def _events(self, stream: str) -> list[Event]:
        return [*self._earlier(stream), *self._new_events.get(stream, ())]

    def _fold_again(self, stream: str) -> None:
        self._states[stream] = replay(stream, self._events(stream))

    def history(self, account: str) -> Sequence[Event]:
        self._state(Account.named(account))
        return standing(self._events(Account.named(account)))

    def recall(self, account: Account) -> None:
        if account.receivables.folded_through > date.min:
            stream = Account.named(account.id)
            whole = cast(Account, replay(stream, self._events(stream)))
            whole.receivables.changed_on = account.receivables.changed_on
            account.receivables, account.recent = whole.receivables, whole.recent
            account.past = whole.past

    def catch_up(self, account: Account, through: date) -> Events:
        return on_a_day.catch_up(account, through, self)

    def bill(self, account: Account, on: date) -> Events:
        return on_a_bill.bill(account, on, self)

    def decide(self, command: Command) -> Events:
        return members.sharing(decide(command, self), self)

    def take(self, decided: Iterable[Event]) -> list[Taken]:
        """Take all of a rule's events, and whatever they change about days gone by, or none."""
        taken: list[Taken] = []
        books = self._books
        try:
            for event in decided:
                taken.append(self._apply(event))
                if type(event) is BillsCorrected and event.changes:
                    following = on_a_bill.corrected(self.account(event.account), event, self)
                    for each in following:
                        taken.append(self._apply(each))
            for stream in (streams := dict.fromkeys(map(_stream_of, taken))):
                if isinstance(account := self._states.get(stream), Account) and account.summary:
                    own = [event for name, _, event in taken if name == stream]
                    taken += map(self._apply, members.hold_adjustments(account, own))
            for stream in dict.fromkeys(map(_stream_of, taken)) if len(taken) > 1 else streams:
                if isinstance(account := self._states.get(stream), Account):
                    for event in on_a_day.reassess(account, self):
                        taken.append(self._apply(event))
        except Exception:
            self._books = books
            self._forget(taken)
            raise
        return taken

    def _apply(self, event: Event) -> Taken:
        stream = event.stream
        if isinstance(event, Journaled):
            amounts = event.postings.values()
            if sum(amounts) or [amount for amount in amounts if amount % CENT]:
                raise AssertionError(f"{event.topic} has unbalanced postings: {event.postings}")
        state: Stream | Books
        if stream == STREAM:
            state = self._books = self._books.copy()
        else:
            state = self._state(stream)
        try:
            evolve(state, event)
        except Folded:
            # An event touches the earliest day that it changes before it changes anything.
            state.version -= 1
            self.recall(cast(Account, state))
            evolve(state, event)
        self._new_events.setdefault(stream, []).append(event)
        if claim := event.claim:
            self._claims[claim] = event
        return stream, state.version, event

    def _forget(self, taken: Sequence[Taken]) -> None:
        for stream, _, event in taken:
            self._new_events[stream].pop()
            self._claims.pop(event.claim or "", None)
        for stream in {each[0] for each in taken} - {STREAM}:
            self._fold_again(stream)
