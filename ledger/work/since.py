"""The log divided at a trusted position: the events after it, and the streams as they were."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter

from ledger.state.books import STREAM
from ledger.state.messages import Event, Stream
from ledger.state.receivables import Folded
from ledger.state.revisions import Emptied, EntryRevised, Restated, Revised, as_it_stands
from ledger.state.streams import blank, replay, replayed
from ledger.store import bulk, snapshots
from ledger.store.chain import GENESIS, METADATA, link
from ledger.store.checkpoints import Checkpoint, Checkpoints, Draft, Kept, UnsoundError, digest_of
from ledger.store.database import batches
from ledger.store.log import Log
from ledger.store.mapper import Recorded, recorded
from ledger.store.snapshots import NEVER, Snapshot
from ledger.store.tables import events
from ledger.work.unit import snapshot_of

_REPAIRING = frozenset(kind.topic for kind in (Restated, Emptied, Revised, EntryRevised))
_LINKED = """
SELECT e.*, p.hash FROM mb_events e LEFT JOIN mb_events p ON p.position = e.position - 1
WHERE e.position + 0 <= ? AND e.stream {among} ORDER BY e.stream, e.version
"""


class _Watched(Log):
    """It notes each stream that is read from its beginning."""

    def __init__(self, log: Log) -> None:
        super().__init__(log.database, log)
        self.read = {STREAM}

    def stream(self, name: str, after_version: int = 0) -> list[Recorded]:
        self.read.add(name)
        return super().stream(name, after_version)

    def streams(self, wanted: Iterable[str]) -> Iterator[dict[str, list[Recorded]]]:
        self.read.update(names := list(wanted))
        return super().streams(names)


class Since:
    """Make it, and use it, in transactions that see the log at one and the same moment.

    `start` is a checkpoint at or before the position. With none, states are folded from the log.
    """

    def __init__(
        self, log: Log, position: int, checkpoints: Checkpoints, start: Checkpoint | None
    ) -> None:
        self.log, self.position = _Watched(log), position
        self._checkpoints, self._start = checkpoints, start
        self._positions: dict[str, list[int]] = {}
        self.repaired: set[str] = set()
        for at, stream, topic in log.outline(start.position if start else position):
            self._positions.setdefault(stream, []).append(at)
            if topic in _REPAIRING and at > position:
                self.repaired.add(stream)
        self.touched = {name for name, own in self._positions.items() if own[-1] > position}
        self._records: dict[str, list[Recorded]] = {}
        self._hashes: dict[str, list[str]] = {}
        self._kept: dict[str, Kept] = {}
        self._events: dict[str, list[Event]] = {}
        self._claims: dict[str, Event | None] = {}

    def forget(self) -> None:
        """Let go of the streams that have been loaded."""
        for each in (self._records, self._hashes, self._kept, self._events, self._claims):
            each.clear()

    def load(self, streams: Iterable[str]) -> None:
        if not (names := [name for name in streams if name not in self._records]):
            return
        if self._start:
            self._kept |= self._checkpoints.kept(self._start, names)
        self._records |= {name: [] for name in names}
        query = "SELECT * FROM mb_events WHERE position {among} ORDER BY position"
        claims: list[str] = []
        with self.log.database.reading() as connection:
            for some in batches(at for name in names for at in self._positions.get(name, ())):
                for row in bulk.fetch(connection, query, among=some):
                    self._records[row[1]].append(record := recorded(row))
                    self._hashes.setdefault(row[1], []).append(row[METADATA + 1])
                    claims += filter(None, [record.stamp.claim])
        self._load_claims(claims)

    def records(self, stream: str) -> list[Recorded]:
        """The new ones."""
        self.load([stream])
        return [each for each in self._records[stream] if each.position > self.position]

    def state(self, stream: str) -> Stream:
        self.load([stream])
        between = [r.event for r in self._records[stream] if r.position <= self.position]
        if self._start and not any(isinstance(each, Restated | Revised) for each in between):
            kept = self._kept.get(stream)
            try:
                return replayed(
                    snapshots.decoded(kept.snapshot) if kept else blank(stream), between
                )
            except Folded:
                pass
        return replay(stream, self.events(stream))

    def events(self, stream: str) -> Sequence[Event]:
        if stream not in self._events:
            known = self.log.stream(stream)
            self._events[stream] = [r.event for r in known if r.position <= self.position]
        return self._events[stream]

    def last_before(self, stream: str, after_version: int, version: int) -> list[Recorded]:
        """A few events that are not new. Unlike a whole stream, they are taken on trust."""
        within = events.c.version.between(after_version + 1, version)
        rows = (
            self.log.recorder.rows(events.c.stream == stream, within, order=[events.c.version])
            if version > after_version
            else []
        )
        return list(map(recorded, rows))

    def _load_claims(self, claims: Iterable[str]) -> None:
        for some in batches(claims):
            self._claims |= dict.fromkeys(some)
            for record in self.log.claiming(some, until=self.position):
                gone = isinstance(record.event, Revised) and not record.event.now
                self._claims[str(record.stamp.claim)] = None if gone else as_it_stands(record.event)

    def claimant(self, claim: str) -> Event | None:
        if claim not in self._claims:
            self._load_claims([claim])
        return self._claims[claim]

    def with_work(self, wake_by: str, bill_by: str) -> Iterable[str]:
        """At least the accounts that had a duty, or a period to bill, by those days."""
        if not self._start or NEVER in (wake_by, bill_by):
            return self.log.names("account")
        moved = (name for name in self._positions if name.startswith("account:"))
        return *self._checkpoints.with_work(self._start, wake_by, bill_by), *moved

    def tie(self) -> None:
        """See that each stream that was read from its beginning is as it was when verified."""
        for some in batches(sorted(self.log.read), 50) if self._start else ():
            assert self._start
            kept = self._checkpoints.kept(self._start, some)
            with self.log.database.reading() as connection:
                rows = bulk.fetch(connection, _LINKED, self._start.position, among=some)
            for stream, own in groupby(rows, itemgetter(1)):
                hashes = (
                    link(before or GENESIS, row, state if isinstance(state, bytes) else b"", fact)
                    for *row, state, _, fact, before in own
                )
                if stream not in kept or kept[stream].digest != digest_of(hashes):
                    raise UnsoundError(f"the earlier events of {stream} have been changed")

    def keep(self, streams: Sequence[str], draft: Draft) -> None:
        """Add some streams, whose snapshots have been found right, to the next checkpoint."""
        self.load(streams)
        draft.add(_taken(self.log, streams), self._hashes, self._kept)


def keep_all(log: Log, draft: Draft) -> None:
    """Add every stream to the next checkpoint, once all the snapshots have been found right."""
    query = "SELECT stream, hash FROM mb_events WHERE stream {among} ORDER BY stream, version"
    for some in batches([STREAM, *log.names(void=True)], 200):
        with log.database.reading() as connection:
            rows = groupby(bulk.fetch(connection, query, among=some), itemgetter(0))
        draft.add(_taken(log, some), {name: [row[1] for row in own] for name, own in rows}, {})


def _taken(log: Log, streams: Sequence[str]) -> Iterator[Snapshot]:
    for name, kept in snapshots.stored(log.database, streams).items():
        if name == STREAM:  # only its digest is of use
            yield Snapshot(name, log.books().version, 0, NEVER, NEVER, "", b"")
        else:
            yield kept or snapshot_of(name, replay(name, (r.event for r in log.stream(name))))
