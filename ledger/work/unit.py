"""A unit of work: the states that some commands need, and their events until they are stored."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import NamedTuple

from eventsourcing.persistence import IntegrityError

from ledger.billing.periods import first_billable
from ledger.replay.bench import Bench
from ledger.replay.difference import Addition
from ledger.replay.on_a_day import next_duty
from ledger.state.accounts import Account
from ledger.state.books import STREAM, Books
from ledger.state.facts import Events
from ledger.state.messages import Event, Stream
from ledger.state.revisions import Revised
from ledger.state.streams import blank, replay
from ledger.store import snapshots
from ledger.store.database import batches
from ledger.store.log import Log
from ledger.store.mapper import Recorded, made_ready
from ledger.store.recorder import Ready, Stamp
from ledger.work.cautions import check_span
from tariffs.dates import iso

Follower = Callable[[Sequence[Recorded], Sequence[Account]], None]
"""Called inside the transaction that stores some events, with the accounts that they changed."""


class Cause(NamedTuple):
    command: str = ""
    key: str | None = None
    digest: str | None = None
    source: str | None = None


_TRIAL = Cause()


def snapshot_of(stream: str, state: Stream, done_through: date = date.min) -> snapshots.Snapshot:
    """`done_through` spares the next daily run an account that this one found no work on."""
    if not (isinstance(state, Account) and state.exists):
        return snapshots.take(stream, state, None, None)
    state.trim()
    return snapshots.take(stream, state, next_duty(state, done_through), first_billable(state))


class Unit(Bench):
    def __init__(self, log: Log, actor: str, books: Books | None = None) -> None:
        """With `books`, it is only for trying a rule on those."""
        super().__init__(actor, books or log.books())
        self.log = log
        self.pending: list[Recorded] = []
        self.done_through = date.min
        self.shared = False
        """Other workers may be waiting for the lock, so snapshots are renewed after it."""
        self._stored_books = self._books
        self._stored_versions: dict[str, int] = {}
        self._stored_events: dict[str, list[Event]] = {}
        self._refresh: set[str] = set()
        self._wake_on: dict[str, str] = {}
        self._fetched: dict[str, snapshots.Snapshot | None] = {}
        self._ready: list[Ready] = []
        self._taken: dict[str, snapshots.Snapshot] = {}

    def fetch_ahead(self, streams: Iterable[str]) -> None:
        """Spare `load` its query, while leaving it the decoding."""
        self._fetched = snapshots.stored(self.log.database, streams)

    def load(self, streams: Iterable[str], refresh: bool = False) -> None:
        """Fetch many states in one query. With `refresh`, their snapshots are taken anew."""
        wanted = [stream for stream in dict.fromkeys(streams) if stream not in self._states]
        found = {each: self._fetched.pop(each) for each in wanted if each in self._fetched}
        if len(found) < len(wanted):
            found |= snapshots.stored(self.log.database, (s for s in wanted if s not in found))
        for stream in wanted:
            if snapshot := found.get(stream):
                state, self._wake_on[stream] = snapshots.decoded(snapshot), snapshot.wake_on
            elif stream in found:
                state = replay(stream, self._events(stream))
                self._refresh.add(stream)
            else:
                state = blank(stream)
            self._states[stream], self._stored_versions[stream] = state, state.version
        if refresh:
            self._refresh.update(found)

    def _fetch(self, stream: str) -> None:
        self.load([stream])

    def _earlier(self, stream: str) -> Sequence[Event]:
        if stream not in self._stored_events:
            stored = self.log.stream(stream)[: self._stored_versions.get(stream)]
            self._stored_events[stream] = [each.event for each in stored]
        return self._stored_events[stream]

    def catch_up(self, account: Account, through: date) -> Events:
        check_span(through)
        return super().catch_up(account, through)

    def has_duties(self, number: str, on: date) -> bool:
        """False only if the account's snapshot said that nothing falls due by that day."""
        return self._wake_on.get(Account.named(number), "") <= iso(on)

    def load_claims(self, claims: Iterable[str]) -> None:
        for batch in batches(claim for claim in claims if claim not in self._claims):
            self._claims |= dict.fromkeys(batch)
            for record in self.log.claiming(batch):
                event = record.event
                self._claims[str(record.stamp.claim)] = (
                    event.after if isinstance(event, Revised) else event
                )

    def claimant(self, claim: str) -> Event | None:
        self.load_claims([claim])
        return self._claims[claim]

    def carry_out(
        self, decided: Iterable[Event], cause: Cause = _TRIAL, fact: str | None = None
    ) -> list[Recorded]:
        """Take all of a rule's events or none. The first of them is stored with `fact`."""
        records = [self._stamped(s, version, e, cause) for s, version, e in self.take(decided)]
        if records:
            records[0].stamp.fact = fact
            self.pending += records
        return records

    def restate(self, stored: Sequence[Event], added: Sequence[Addition], cause: Cause) -> None:
        """Add a repair's events to the one stream whose stored events are given."""
        stream = added[0].event.stream
        for version, (event, number) in enumerate(added, len(stored) + 1):
            record = self._stamped(stream, version, event, cause)
            if number:
                record.stamp.series, record.stamp.serial = None, number
            self.pending.append(record)
        if stream != STREAM:
            self._stored_events[stream] = [*stored, *(each.event for each in added)]
            self._fold_again(stream)

    def _stamped(self, stream: str, version: int, event: Event, cause: Cause) -> Recorded:
        day, open_from = event.on, self._books.open_from
        on = iso(day)
        booked_on = on if day >= open_from else iso(open_from)
        stamp = Stamp(
            event.class_version, on, booked_on, self.actor, *cause, event.claim, event.series
        )
        return Recorded(stream, version, event, stamp)

    def make_ready(self, streams: Iterable[str]) -> None:
        """Do ahead of `store` what needs no lock, for all events so far and for some streams."""
        self._ready += map(made_ready, self.pending[len(self._ready) :])
        for stream in streams:
            state, known = self._states[stream], self._taken.get(stream)
            if not known or known.version != state.version:
                self._taken[stream] = snapshot_of(stream, state, self.done_through)

    def store(self, followers: Iterable[Follower]) -> None:
        """Raises IntegrityError if another writer changed anything that this unit relied on."""
        changed = dict.fromkeys(each.originator_id for each in self.pending)
        changed.pop(STREAM, None)
        idle = sorted(self._refresh - changed.keys())
        if not (self.pending or idle):
            return
        self.make_ready(streams := [*changed, *idle])
        states, renewable = self._states, self._wake_on if self.shared else ()
        taken = [self._taken[stream] for stream in streams if stream not in renewable]
        with self.log.database.writing():
            if self.log.books().version != self._stored_books.version:
                raise IntegrityError("the books changed")
            self.log.recorder.append(self._ready)
            # If an idle stream has moved on, its snapshot is merely stale, which is detected.
            snapshots.save(self.log.database, taken)
            accounts = [state for s in changed if isinstance(state := states[s], Account)]
            for follow in followers if self.pending else ():
                follow(self.pending, accounts)
        if later := [self._taken[stream] for stream in streams if stream in renewable]:
            snapshots.renew(self.log.database, later)
