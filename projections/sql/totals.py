"""The journal added up by month and role, so that a balance takes no pass over the years."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any

from sqlalchemy import func, select, text

from ledger.interior import Log
from projections.sql.tables import journal, totals

Sums = dict[tuple[str, str], int]
"""Cents by month and role."""
_ADD = text(
    "INSERT INTO mb_totals VALUES (:month, :role, :cents)"
    " ON CONFLICT (month, role) DO UPDATE SET cents = mb_totals.cents + excluded.cents"
)
_KEY = [journal.columns.keys().index(name) for name in ("booked_on", "role", "cents")]


def of_postings(rows: Iterable[tuple[Any, ...]]) -> Sums:
    """From rows of the journal."""
    sums: Sums = defaultdict(int)
    day, role, cents = _KEY
    for row in rows:
        sums[row[day][:7], row[role]] += row[cents]
    return sums


def add(log: Log, rows: Iterable[tuple[Any, ...]]) -> None:
    if sums := of_postings(rows):
        with log.database.writing() as connection:
            connection.execute(
                _ADD, [{"month": m, "role": r, "cents": cents} for (m, r), cents in sums.items()]
            )


def before(log: Log, month: date) -> dict[str, int]:
    """By role, the cents booked in earlier months."""
    query = select(totals.c.role, func.sum(totals.c.cents)).group_by(totals.c.role)
    with log.database.reading() as connection:
        found = connection.execute(query.where(totals.c.month < month.isoformat()[:7]))
        return {role: int(cents) for role, cents in found}


def stored(log: Log, month: str | None = None) -> Sums:
    query = select(totals).where(*([totals.c.month == month] if month else []))
    with log.database.reading() as connection:
        return {(row.month, row.role): row.cents for row in connection.execute(query)}


def of_the_journal(log: Log, after: int = 0, earlier: Iterable[tuple[Any, int]] = ()) -> Sums:
    """With `after`, the postings since that position are added to some `earlier` sums."""
    keys = journal.c.booked_on, journal.c.role
    sums: Sums = defaultdict(int, earlier)
    query = select(*keys, func.sum(journal.c.cents)).where(journal.c.position > after)
    with log.database.reading() as connection:
        by_day = connection.execute(query.group_by(*keys))
        for day, role, cents in by_day:
            sums[day.isoformat()[:7], role] += int(cents)
    return sums
