"""The log as an eventsourcing application."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, date, datetime
from itertools import groupby
from operator import itemgetter
from typing import cast

from eventsourcing.application import Application
from eventsourcing.persistence import InfrastructureFactory
from eventsourcing.popo import POPOFactory
from eventsourcing.utils import Environment, EnvType
from sqlalchemy import func, select

from ledger.state.books import STREAM, Books
from ledger.state.revisions import Emptied, Restated, first_version
from ledger.state.streams import evolve, replay_books
from ledger.store import bulk
from ledger.store.bulk import Values
from ledger.store.chain import GENESIS, Row
from ledger.store.database import Database, batches
from ledger.store.mapper import TO_REPLAY, EventMapper, Recorded, recorded, replayable, standing
from ledger.store.recorder import Logged, Recorder
from ledger.store.tables import events

PAGE = 1000
_SCANNED = 250
"""Rows that stay in the processor's cache until they are used."""


class Log(Application[str]):
    log_section_size = PAGE
    recorder: Recorder

    def __init__(self, database: Database, same: "Log | None" = None) -> None:
        """`same` is this log as another transaction sees it. The two share the books' cache."""
        self.database = database
        self._books: list[tuple[str, Books]] = same._books if same else [(GENESIS, Books())]
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        """The host's environment may configure its own use of the library, so it is not read."""
        return Environment(name, {})

    def construct_factory(self, env: Environment) -> InfrastructureFactory:
        return cast(InfrastructureFactory, POPOFactory(env))

    def construct_mapper(self) -> EventMapper:
        return EventMapper()

    def construct_recorder(self) -> Recorder:
        return Recorder(self.database)

    @property
    def position(self) -> int:
        return self.recorder.max_notification_id() or 0

    def stream(self, name: str, after_version: int = 0) -> list[Recorded]:
        return cast(list[Recorded], list(self.events.get(name, gt=after_version)))

    def standing(self, name: str) -> Sequence[Recorded]:
        return standing(self.stream(name))

    def of_topics(self, *topics: str, after: int = 0) -> list[Recorded]:
        found = self.recorder.rows(events.c.topic.in_(topics), events.c.position + 0 > after)
        return list(map(recorded, found))

    def that_stand(self, records: Sequence[Recorded], as_first: bool = False) -> list[Recorded]:
        """Those of some events that no repair has struck, as they now stand or as first made."""
        markers = select(events.c.stream).where(events.c.topic.in_((Restated.topic, Emptied.topic)))
        with self.database.reading() as connection:
            repaired = set(connection.scalars(markers)) & {r.originator_id for r in records}
        now: dict[tuple[str, int], Recorded] = {}
        for name, own in (each for some in self.streams(repaired) for each in some.items()):
            stored = [record.event for record in own]
            now |= {(name, first_version(stored, r.originator_version)): r for r in standing(own)}
        found = (
            (
                r,
                now.get((r.originator_id, r.originator_version))
                if r.originator_id in repaired
                else r,
            )
            for r in records
        )
        return [first if as_first else each for first, each in found if each]

    def claiming(self, claims: Sequence[str], until: int = 2**62) -> list[Recorded]:
        rows = self.recorder.rows(events.c.claim.in_(claims))
        return [recorded(row) for row in rows if row.position <= until]

    def emptied(self) -> set[str]:
        """The streams of which no event stands."""
        ends = {
            each.originator_id: each.event.through
            for each in self.of_topics(Emptied.topic)
            if isinstance(each.event, Emptied)
        }
        query = "SELECT stream, max(version) FROM mb_events WHERE stream {among} GROUP BY stream"
        with self.database.reading() as connection:
            found = (bulk.fetch(connection, query, among=names) for names in batches(ends))
            return {name for some in found for name, last in some if last == ends[name]}

    def pages(self, after: int = 0) -> Iterator[list[Row]]:
        """The whole log from a position on, in order."""
        while page := self.notification_log.select(after + 1, PAGE):
            yield [cast(Logged, each).row for each in page]
            after = page[-1].id

    def in_order(self, after: int = 0) -> Iterator[Values]:
        """Every row from a position on, as plain values."""
        query = "SELECT * FROM mb_events WHERE position > ? ORDER BY position"
        return self._paged(query, (after,), lambda row: row[:1])

    def outline(self, after: int) -> Iterator[Values]:
        """The same, but only each one's position, stream and topic."""
        query = "SELECT position, stream, topic FROM mb_events WHERE position > ? ORDER BY position"
        return self._paged(query, (after,), lambda row: row[:1])

    def scan(self, first: str, last: str) -> Iterator[Recorded]:
        """A range of streams but the books, each in order, stamped only as replaying needs."""
        where = f"(stream, version) > (?, ?) AND stream <= ? AND stream <> '{STREAM}'"
        query = f"SELECT {TO_REPLAY} FROM mb_events WHERE {where} ORDER BY stream, version"
        rows = self._paged(query, (first, -(2**31), last), lambda row: (*row[:2], last))
        return map(replayable, rows)

    def _paged(
        self, query: str, values: Values, following: Callable[[Values], Values]
    ) -> Iterator[Values]:
        while True:
            with self.database.reading() as connection:
                page = bulk.fetch(connection, f"{query} LIMIT {_SCANNED}", *values)
            yield from page
            if len(page) < _SCANNED:
                return
            values = following(page[-1])

    def ranges(self, size: int) -> list[tuple[str, str]]:
        """Every stream, as the first and last name of each run with about so many events."""
        stream, found = events.c.stream, list[tuple[str, str]]()
        names = select(stream).order_by(stream).limit(1)
        with self.database.reading() as connection:
            first, end = connection.scalar(names), connection.scalar(select(func.max(stream)))
            while first is not None:
                last = connection.scalar(names.where(stream >= first).offset(size - 1)) or end
                found.append((first, last))
                first = connection.scalar(names.where(stream > last))
        return found

    def streams(self, wanted: Iterable[str]) -> Iterator[dict[str, list[Recorded]]]:
        """Whole streams, a few at a time."""
        query = "SELECT * FROM mb_events WHERE stream {among} ORDER BY stream, version"
        for names in batches(wanted, 50):
            with self.database.reading() as connection:
                rows = bulk.fetch(connection, query, among=names)
            yield {name: list(map(recorded, own)) for name, own in groupby(rows, itemgetter(1))}

    def names(self, prefix: str = "", *, void: bool = False) -> Sequence[str]:
        """Every stream but the books, or those of one kind. With `void`, emptied ones too."""
        stream = events.c.stream
        query = select(stream).where(events.c.version == 1, stream != STREAM).order_by(stream)
        if prefix:
            query = query.where(stream > f"{prefix}:", stream < f"{prefix};")
        with self.database.reading() as connection:
            gone = () if void else self.emptied()
            return [name for name in connection.scalars(query) if name not in gone]

    def changed_since(self, prefix: str, position: int) -> Sequence[str]:
        stream = events.c.stream
        query = select(stream).where(events.c.position > position, stream.startswith(f"{prefix}:"))
        with self.database.reading() as connection:
            return sorted(set(connection.scalars(query)))

    def books(self, position: int | None = None) -> Books:
        """The books as this transaction sees them, or as they were. Do not change the result."""
        known, books = self._books[0]
        where = [events.c.stream == STREAM]
        where += [] if position is None else [events.c.position <= position]
        version = events.c.version
        with self.database.reading() as connection:
            query = select(events.c.hash).where(*where, version >= books.version).order_by(version)
            hashes = connection.scalars(query).all()
            # The hash shows whether what is cached was committed, and is not from a later moment.
            if known not in hashes[:1]:
                books = Books()
            elif len(hashes) == 1:
                return books
            books, restated = books.copy(), False
            for row in self.recorder.rows(*where, version > books.version, order=[version]):
                evolve(books, event := recorded(row).event)
                known, restated = row.hash, restated or isinstance(event, Restated)
            if restated:
                every = map(recorded, self.recorder.rows(*where, order=[version]))
                books = replay_books({each.originator_version: each.event for each in every})
        if position is None:
            self._books[0] = known, books
        return books

    def position_at(self, moment: datetime) -> int:
        """The last position recorded by then. Times never fall, so a binary search finds it."""
        limit = moment.astimezone(UTC).isoformat(timespec="microseconds")
        with self.database.reading() as connection:
            low, high = 0, self.position
            while low < high:
                middle = (low + high + 1) // 2
                query = select(events.c.recorded_at).where(events.c.position == middle)
                recorded_at = connection.scalar(query) or ""
                low, high = (middle, high) if recorded_at <= limit else (low, middle - 1)
        return low

    def latest_date(self, position: int) -> date:
        day = events.c.effective_on
        query = select(day).where(events.c.position + 0 <= position).order_by(day.desc()).limit(1)
        with self.database.reading() as connection:
            return date.fromisoformat(connection.scalar(query) or date.min.isoformat())
