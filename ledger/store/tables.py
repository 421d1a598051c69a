"""The store's tables. Caches are made whenever they are missing; the rest, by migrations."""

from sqlalchemy import (
    BigInteger,
    Column,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
    TypeDecorator,
)

from ledger.store.packing import unpacked

FORMAT = 2
"""The storage format that this program writes. Each has a migration of the same number."""
SHAPE = 2
"""Raise it whenever a state class changes, and every stored snapshot stops matching."""

Position = BigInteger().with_variant(Integer, "sqlite")
Key = Text().with_variant(Text(collation="C"), "postgresql")
"""Text that sorts by code point on both databases."""


class _Packed(TypeDecorator[bytes]):
    """A query gives the JSON. Plain SQL gives what is stored."""

    impl = LargeBinary
    cache_ok = True

    def process_result_value(self, value: bytes | None, dialect: object) -> bytes | None:
        return value and unpacked(value)


_log = MetaData()
caches = MetaData()

storage_format = Table(
    "mb_format", _log, Column("version", Integer), Column("dictionary", LargeBinary)
)
"""The dictionary is there for whoever reads the log without Meterbook."""

events = Table(
    "mb_events",
    _log,
    Column("position", Position, primary_key=True, autoincrement=False),
    Column("stream", Key),
    Column("version", Integer),
    Column("topic", Text),
    Column("topic_version", Integer),
    Column("effective_on", String(10)),
    Column("booked_on", String(10)),
    Column("recorded_at", String(32)),
    Column("actor", Text),
    Column("command", Text),
    Column("command_key", Text),
    Column("command_digest", Text),
    Column("source", Text),
    Column("claim", Text),
    Column("series", Text),
    Column("serial", BigInteger),
    Column("state", _Packed),
    Column("hash", String(64)),
    Column("fact", Text),
)

bank_accounts = Table(
    "mb_bank_details",
    _log,
    Column("account", Key, primary_key=True),
    Column("routing", Text),
    Column("number", Text),
    Column("kind", Text),
)

private_texts = Table(
    "mb_private_texts",
    _log,
    Column("marker", Key, primary_key=True),
    Column("about", Key),
    Column("field", Text),
    Column("text", Text),
    Column("erased_at", String(32)),
    Column("words", Text),
)

month_ends = Table(
    "mb_month_ends",
    _log,
    Column("month", Key, primary_key=True),
    Column("report", Text),
)

tracking = Table(
    "mb_tracking",
    caches,
    Column("name", Text, primary_key=True),
    Column("position", BigInteger, nullable=False),
)

verified = Table(
    "mb_verified",
    caches,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("at", String(32), nullable=False),
    Column("position", BigInteger, nullable=False),
    Column("fault", Text),
)
"""What the last full `verify` found, and any later one of only what was new."""

checkpoint = Table(
    "mb_checkpoint",
    caches,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("says", Text, nullable=False),
    Column("seal", Text, nullable=False),
)

checkpoint_streams = Table(
    "mb_checkpoint_streams",
    caches,
    Column("stream", Key, primary_key=True),
    Column("wake_on", String(10), nullable=False),
    Column("bill_on", String(10), nullable=False),
    Column("digest", Text, nullable=False),
    Column("seal", Text, nullable=False),
    Column("state", LargeBinary, nullable=False),
)

idle_run = Table(
    "mb_idle_run",
    caches,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("day", String(10), nullable=False),
)
"""One row: the latest run that found nothing to do, and so left no event."""

batches_to_do = Table(
    "mb_batches_to_do",
    caches,
    Column("job", Integer, primary_key=True, autoincrement=False),
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("task", Text, nullable=False),
    Column("part", Text, nullable=False),
)

batches_done = Table(
    "mb_batches_done",
    caches,
    Column("job", Integer, primary_key=True, autoincrement=False),
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("result", Text, nullable=False),
)

snapshots = Table(
    "mb_snapshots",
    caches,
    Column("stream", Key, primary_key=True),
    Column("version", Integer, nullable=False),
    Column("checksum", BigInteger, nullable=False),
    Column("wake_on", String(10), nullable=False),
    Column("bill_on", String(10), nullable=False),
    Column("seal", Text, nullable=False),
    Column("state", LargeBinary, nullable=False),
)
