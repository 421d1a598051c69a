"""Where the last verification ended, and each stream's state there, for the next to go on from.

Whoever can write to the database can change these rows. So each is sealed, with a key that is not
in the database if the ledger has one, and names the events that it was made from.
"""

import hmac
import marshal
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import reduce
from hashlib import sha256
from tempfile import SpooledTemporaryFile
from typing import NamedTuple

import msgspec
from sqlalchemy import delete, select

from ledger.store import bulk, key_files
from ledger.store.database import Database, batches
from ledger.store.snapshots import NEVER, Snapshot
from ledger.store.tables import SHAPE, checkpoint, checkpoint_streams
from tariffs.refusal import Refusal

_IN_MEMORY = 2**23
_PAGE = 5000


class UnsoundError(Exception):
    """What was kept cannot be gone on from. It says why."""


class Checkpoint(msgspec.Struct, frozen=True):
    position: int
    hash: str
    serials: dict[str, int]
    """The last number of each series."""

    totals: list[tuple[tuple[str, str], int]]
    """The cents posted, by month and role."""

    full_at: datetime
    """When the whole log was last verified."""

    tally: str = "0"
    """Of the days on which runs have work, so that no account can be left out of them unseen."""


class Kept(NamedTuple):
    snapshot: Snapshot
    digest: str
    """Of the hashes of all the stream's events."""

    last: str
    """The hash of the last of them."""


def digest_of(hashes: Iterable[str], earlier: str = "") -> str:
    return reduce(lambda a, b: sha256(f"{a}{b}".encode()).hexdigest(), hashes, earlier)


def _key(database: Database) -> bytes:
    """The signing key is the better guarded. One that this user may not read is passed over."""
    with suppress(Refusal):
        if signing := key_files.content(key_files.SIGNING.place(database)):
            return signing.strip()
    with suppress(Refusal):
        return next(iter(key_files.read(key_files.SECRETS.place(database)).values()), b"")
    return b""


_LAST = "SELECT {} FROM mb_events WHERE stream = e.stream AND position + 0 <= ?"
_LAST += " ORDER BY version DESC LIMIT 1"
_KEPT = f"""
SELECT e.stream, ({_LAST.format("version")}), ({_LAST.format("hash")}),
    k.wake_on, k.bill_on, k.digest, k.seal, k.state
FROM mb_events e LEFT JOIN mb_checkpoint_streams k ON k.stream = e.stream
WHERE e.version = 1 AND e.stream {{among}}
"""


class Checkpoints:
    def __init__(self, database: Database) -> None:
        self.database, key = database, _key(database)
        self.has_key = bool(key)
        self._key = hmac.digest(key, f"meterbook checkpoint {SHAPE}".encode(), "sha256")

    def _seal(self, *parts: object, state: bytes = b"") -> str:
        return hmac.digest(self._key, repr(parts).encode() + state, "sha256").hex()

    def _seal_of(self, kept: Kept) -> str:
        own = kept.snapshot
        said = own.stream, own.version, own.wake_on, own.bill_on, kept.digest, kept.last
        return self._seal(*said, state=own.state)

    def _term(self, stream: str, wake_on: str, bill_on: str) -> int:
        return 0 if wake_on == bill_on == NEVER else int(self._seal(stream, wake_on, bill_on), 16)

    def latest(self) -> Checkpoint:
        with self.database.reading() as connection:
            row = connection.execute(select(checkpoint)).first()
        if row is None:
            raise UnsoundError("no earlier verification has left a starting point")
        if row.seal != self._seal(row.says):
            raise UnsoundError(
                "the starting point has been changed, or is of another key or release"
            )
        return msgspec.json.decode(row.says, type=Checkpoint)

    def kept(self, at: Checkpoint, streams: Iterable[str]) -> dict[str, Kept]:
        """Of those that had begun by then."""
        found = {}
        with self.database.reading() as connection:
            for some in batches(streams):
                rows = bulk.fetch(connection, _KEPT, at.position, at.position, among=some)
                for stream, version, last, wake_on, bill_on, digest, seal, state in rows:
                    if version is None:
                        continue
                    own = Kept(
                        Snapshot(stream, version, 0, wake_on, bill_on, "", state), digest, last
                    )
                    if not isinstance(state, bytes) or seal != self._seal_of(own):
                        raise UnsoundError(f"what was kept of {stream} does not fit the log")
                    found[stream] = own
        return found

    def with_work(self, at: Checkpoint, wake_by: str, bill_by: str) -> list[str]:
        """The accounts that then had a duty, or a period to bill, by those days."""
        query = "SELECT stream, wake_on, bill_on FROM mb_checkpoint_streams WHERE stream > ?"
        query += f" AND stream < 'account;' ORDER BY stream LIMIT {_PAGE}"
        found, tally, after = list[str](), 0, "account:"
        with self.database.reading() as connection:
            while page := bulk.fetch(connection, query, after):
                tally, after = tally + sum(self._term(*row) for row in page), page[-1][0]
                found += (
                    s for s, wake, bill in page if str(wake) <= wake_by or str(bill) <= bill_by
                )
        if str(tally) != at.tally:
            raise UnsoundError("what was kept of the accounts' next days has been changed")
        return found


class Draft:
    """The next checkpoint. It is gathered while the log is read, and stored once that is over."""

    def __init__(self, checkpoints: Checkpoints) -> None:
        self._of, self._spool = checkpoints, SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self.begin()

    def begin(self, follows: Checkpoint | None = None) -> None:
        """The streams that are not added stay as they are in the one that it `follows`."""
        self._spool.seek(0)
        self._follows, self._lots, self._tally = follows, 0, int(follows.tally if follows else 0)
        self.checkpoint: Checkpoint | None = None
        """Set once all has held."""

    def close(self) -> None:
        self._spool.close()

    def add(
        self,
        taken: Iterable[Snapshot],
        hashes: Mapping[str, Sequence[str]],
        was: Mapping[str, Kept],
    ) -> None:
        """`hashes` are those of each stream's events since it `was` kept."""
        rows = []
        for own in taken:
            old, days = was.get(own.stream), (own.stream, own.wake_on, own.bill_on)
            new, (_, digest, last) = hashes.get(own.stream, ()), old or (None, "", "")
            kept = Kept(own, digest_of(new, digest), new[-1] if new else last)
            rows.append((*days, kept.digest, self._of._seal_of(kept), own.state))
            self._tally += self._of._term(*days)
            if old:
                self._tally -= self._of._term(
                    own.stream, old.snapshot.wake_on, old.snapshot.bill_on
                )
        self._spool.write(len(lot := marshal.dumps(rows)).to_bytes(8) + lot)
        self._lots += 1

    def _rows(self) -> Iterator[bulk.Values]:
        self._spool.seek(0)
        for _ in range(self._lots):
            yield from marshal.loads(self._spool.read(int.from_bytes(self._spool.read(8))))

    def store(self) -> None:
        """In short transactions. Cut off, it leaves rows that do not fit, and so a full check."""
        if not self.checkpoint:
            return
        database = self._of.database
        if not self._follows:
            with database.writing() as connection:
                connection.execute(delete(checkpoint_streams))
        for rows in batches(self._rows(), _PAGE):
            database.insert(checkpoint_streams, rows, replace=True)
        whole = msgspec.structs.replace(self.checkpoint, tally=str(self._tally))
        says = msgspec.json.encode(whole).decode()
        database.insert(checkpoint, [(1, says, self._of._seal(says))], replace=True)
