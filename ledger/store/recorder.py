"""eventsourcing's recorder interface on SQLAlchemy Core: batch inserts, chained and numbered."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from operator import itemgetter
from typing import Any, NoReturn
from uuid import UUID

from eventsourcing import persistence
from eventsourcing.persistence import Notification, ProcessRecorder, StoredEvent, Tracking
from msgspec import Struct
from sqlalchemy import ColumnElement, Connection, LargeBinary, func, null, select, type_coerce
from sqlalchemy.exc import IntegrityError

from ledger.store import bulk
from ledger.store.chain import GENESIS, METADATA, Row, link
from ledger.store.database import Database
from ledger.store.packing import packed
from ledger.store.tables import events
from ledger.store.tables import tracking as tracked


class Stamp(Struct, gc=False):
    """An event's metadata. The last three are given as it is stored."""

    topic_version: int = 1
    effective_on: str = ""
    booked_on: str = ""
    """The effective date or, if its month was closed, the first day that was open."""
    actor: str = ""
    command: str = ""
    command_key: str | None = None
    command_digest: str | None = None
    source: str | None = None
    claim: str | None = None
    series: str | None = None
    fact: str | None = None
    serial: int | None = None
    """With no series, it is that of the receipt or the bill that the event revises."""

    position: int = 0
    recorded_at: str = ""


@dataclass(frozen=True)
class Stamped(StoredEvent):
    stamp: Stamp

    def __eq__(self, other: object) -> bool:
        """To the library it is the stored event that was put in, whatever its stamp."""
        own = StoredEvent(self.originator_id, self.originator_version, self.topic, self.state)
        return own == other if type(other) is StoredEvent else self is other


Ready = tuple[str, int, str, Stamp, bytes, bytes]
"""An event's stream, version, topic and stamp, its JSON, and that as it is stored."""

_stamped = itemgetter(*map(Row._fields.index, Stamp.__struct_fields__))


def stamp_of(row: Sequence[Any]) -> Stamp:
    return Stamp(*_stamped(row))


@dataclass(frozen=True)
class Logged(Notification):
    row: Row


class Recorder(ProcessRecorder):
    def __init__(self, database: Database, *, old: bool = False, raw: bool = False) -> None:
        """`old` reads a log that is still in format 1, as a backup of one is.

        `raw` leaves each state as it is stored, for copying.
        """
        self.database = database
        self._columns: list[ColumnElement[Any]] = [
            null() if old and c.name == "fact" else c for c in events.columns
        ]
        if raw:
            self._columns[METADATA] = type_coerce(events.c.state, LargeBinary)

    @contextmanager
    def _writing(self) -> Iterator[Connection]:
        try:
            with self.database.writing() as connection:
                yield connection
        except IntegrityError as error:
            raise persistence.IntegrityError(str(error.orig)) from error

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> Sequence[int]:
        ready = [
            (
                str(each.originator_id),
                each.originator_version,
                each.topic,
                each.stamp if isinstance(each, Stamped) else Stamp(),
                each.state,
                packed(each.state),
            )
            for each in stored_events
        ]
        with self._writing():
            if progress := kwargs.get("tracking"):
                self.insert_tracking(progress)
            return list(self.append(ready))

    def append(self, ready: Sequence[Ready]) -> range:
        """Gives their positions."""
        with self._writing() as connection:
            head = self.head()
            first = position = head.position if head else 0
            previous = head.hash if head else GENESIS
            # A clock that is set back must not put a later event before an earlier one.
            now = datetime.now(UTC).isoformat(timespec="microseconds")
            now = max(now, head.recorded_at) if head else now
            serials: dict[str, int] = {}
            rows = []
            for stream, version, topic, stamp, state, stored in ready:
                position += 1
                stamp.position, stamp.recorded_at = position, now
                if series := stamp.series:
                    last = serials.get(series) or self._last_serial(connection, series)
                    stamp.serial = serials[series] = last + 1
                metadata = (
                    position, stream, version, topic, stamp.topic_version, stamp.effective_on,
                    stamp.booked_on, now, stamp.actor, stamp.command, stamp.command_key,
                    stamp.command_digest, stamp.source, stamp.claim, series, stamp.serial,
                )  # fmt: skip
                previous = link(previous, metadata, state, stamp.fact)
                rows.append((*metadata, stored, previous, stamp.fact))
            self.database.insert(events, rows)
        return range(first + 1, position + 1)

    @staticmethod
    def _last_serial(connection: Connection, series: str) -> int:
        # Asked for max(), PostgreSQL reads the whole series until the table has been analysed.
        query = (
            "SELECT series, serial FROM mb_events WHERE series <= ?"
            " ORDER BY series DESC, serial DESC LIMIT 1"
        )
        return next(
            (last for own, last in bulk.fetch(connection, query, series) if own == series), 0
        )

    def rows(
        self, *where: ColumnElement[bool], order: Sequence[Any] = (), limit: int | None = None
    ) -> list[Row]:
        query = select(*self._columns).select_from(events).where(*where).limit(limit)
        query = query.order_by(*(order or [events.c.position]))
        with self.database.reading() as connection:
            return list(map(Row._make, connection.execute(query)))

    def head(self) -> Row | None:
        return next(iter(self.rows(order=[events.c.position.desc()], limit=1)), None)

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[StoredEvent]:
        version = events.c.version
        where = [events.c.stream == str(originator_id)]
        where += [] if gt is None else [version > gt]
        where += [] if lte is None else [version <= lte]
        rows = self.rows(*where, order=[version.desc() if desc else version], limit=limit)
        return [Stamped(r.stream, r.version, r.topic, r.state, stamp_of(r)) for r in rows]

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> Sequence[Logged]:
        position = events.c.position
        where = [position > (start or 0) - inclusive_of_start]
        where += [] if stop is None else [position <= stop]
        where += [events.c.topic.in_(topics)] if topics else []
        rows = self.rows(*where, limit=limit)
        return [Logged(r.stream, r.version, r.topic, r.state, r.position, r) for r in rows]

    def max_notification_id(self) -> int | None:
        with self.database.reading() as connection:
            position: int | None = connection.scalar(select(func.max(events.c.position)))
        return position

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> NoReturn:
        raise persistence.NotSupportedError("poll the notification log from a position")

    def insert_tracking(self, tracking: Tracking) -> None:
        name, position = tracking.application_name, tracking.notification_id
        with self._writing():
            if self.has_tracking_id(name, position):
                raise persistence.IntegrityError(f"{name} has already passed position {position}")
            self.database.insert(tracked, [(name, position)], replace=True)

    def max_tracking_id(self, application_name: str) -> int | None:
        query = select(tracked.c.position).where(tracked.c.name == application_name)
        with self.database.reading() as connection:
            position: int | None = connection.scalar(query)
        return position
