"""Each stream's latest state, kept so that a command need not replay it.

A snapshot is only a cache. One that is missing, damaged, stale or of an old shape is not used.
"""

import zlib
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import cache
from typing import NamedTuple

from ledger.state import codecs
from ledger.state.messages import Stream
from ledger.state.streams import KINDS
from ledger.store import bulk
from ledger.store.database import Database, batches
from ledger.store.sharing import aside
from ledger.store.tables import SHAPE, snapshots
from tariffs.dates import iso

NEVER = date.max.isoformat()


class Snapshot(NamedTuple):
    stream: str
    version: int
    checksum: int
    wake_on: str
    bill_on: str
    seal: str
    """The shape, the days and the version again, so that SQL can tell if one is damaged."""
    state: bytes


@cache
def _decoder(prefix: str) -> Callable[[bytes], Stream]:
    return codecs.decoder(KINDS[prefix])


def _checksum(stream: str, version: int, state: bytes) -> int:
    return zlib.crc32(state, zlib.crc32(f"{SHAPE} {stream} {version}".encode()))


def _seal(wake_on: str, bill_on: str, version: int) -> str:
    return f"{SHAPE}{wake_on}{bill_on}{version}"


def take(stream: str, state: Stream, wake: date | None, bill: date | None) -> Snapshot:
    """The days are the first on which a daily run, and a bill run, has work on the stream."""
    wake_on, bill_on = iso(wake) if wake else NEVER, iso(bill) if bill else NEVER
    data = codecs.encode(state)
    checksum = _checksum(stream, state.version, data)
    seal = _seal(wake_on, bill_on, state.version)
    return Snapshot(stream, state.version, checksum, wake_on, bill_on, seal, data)


def save(database: Database, taken: Sequence[bulk.Values]) -> None:
    database.insert(snapshots, taken, replace=True)


_RENEW = """
UPDATE mb_snapshots s SET (version, checksum, wake_on, bill_on, seal, state)
    = (n.version, n.checksum, n.wake_on, n.bill_on, n.seal, n.state)
FROM unnest(%b::text[], %b::int[], %b::bigint[], %b::text[], %b::text[], %b::text[], %b::bytea[])
    AS n (stream, version, checksum, wake_on, bill_on, seal, state)
WHERE s.stream = n.stream COLLATE "C" AND s.version <= n.version AND s.ctid = ANY(ARRAY(
    SELECT ctid FROM mb_snapshots WHERE stream = ANY(%b) FOR UPDATE SKIP LOCKED
))
"""


def renew(database: Database, taken: Sequence[Snapshot]) -> None:
    """On the ledger's own PostgreSQL engine: replace stored ones, without the write lock.

    It waits for no writer, and so leaves alone any that one has in hand or has taken further.
    """
    columns = list(map(list, zip(*taken, strict=True)))
    with aside(database) as connection:
        connection.exec_driver_sql(_RENEW, (*columns, columns[0]))


_LATEST = """
SELECT e.stream, (SELECT max(version) FROM mb_events WHERE stream = e.stream),
    s.checksum, s.wake_on, s.bill_on, s.seal, s.state
FROM mb_events e LEFT JOIN mb_snapshots s ON s.stream = e.stream
WHERE e.version = 1 AND e.stream {among}
"""


def stored(database: Database, streams: Iterable[str]) -> dict[str, Snapshot | None]:
    """The snapshot of each stream that exists, or None where it has to be replayed."""
    found: dict[str, Snapshot | None] = {}
    with database.reading() as connection:
        for names in batches(streams):
            for own in map(Snapshot._make, bulk.fetch(connection, _LATEST, among=names)):
                stream, version, checksum, wake_on, bill_on, seal, data = own
                sealed = isinstance(data, bytes) and seal == _seal(wake_on, bill_on, version)
                sound = sealed and checksum == _checksum(stream, version, data)
                found[stream] = own if sound else None
    return found


def decoded(snapshot: Snapshot) -> Stream:
    return _decoder(snapshot.stream.partition(":")[0])(snapshot.state)


def says(snapshot: Snapshot, state: bytes) -> bool:
    """Whether a stored snapshot is of this encoded state, however its numbers are written."""
    return snapshot.state == state or decoded(snapshot) == decoded(snapshot._replace(state=state))
