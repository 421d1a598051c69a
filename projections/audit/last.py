"""Remembering the last verification. It is a convenience, and no evidence."""

from dataclasses import dataclass
from datetime import UTC, datetime

from sqlalchemy import delete, select

from ledger.interior import Database, verified
from projections.audit.verifying import Verification

_FULL, _PARTIAL = 1, 2


@dataclass(frozen=True)
class LastVerification:
    """The last full one."""

    at: datetime
    position: int
    fault: str | None
    partial: "LastVerification | None" = None
    """The latest since then of those that checked only what was new."""


def remember(database: Database, result: Verification) -> None:
    id, position = _PARTIAL if result.since else _FULL, int(result.head.partition(":")[0])
    row = id, datetime.now(UTC).isoformat(), position, result.fault and str(result.fault)
    with database.writing() as connection:
        connection.execute(delete(verified).where(verified.c.id >= id))
        database.insert(verified, [row])


def recall(database: Database) -> LastVerification | None:
    with database.reading() as connection:
        rows = {row.id: row for row in connection.execute(select(verified))}
    found = None
    for row in filter(None, map(rows.get, (_PARTIAL, _FULL) if _FULL in rows else ())):
        found = LastVerification(datetime.fromisoformat(row.at), row.position, row.fault, found)
    return found
