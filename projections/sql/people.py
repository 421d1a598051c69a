"""Who recorded what, for the `by` column of lists and reports."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import ColumnElement, Select, func, select

from ledger.interior import Account, Log, batches, bulk, events
from projections.sql.tables import entries


def named(actors: Iterable[str]) -> str:
    return ", ".join(sorted(set(actors)))


def at(log: Log, positions: Iterable[int]) -> dict[int, str]:
    query = "SELECT position, actor FROM mb_events WHERE position {among}"
    with log.database.reading() as connection:
        found = (bulk.fetch(connection, query, among=some) for some in batches(set(positions)))
        return {position: actor for some in found for position, actor in some}


def of_last_entry(log: Log, numbers: Iterable[str], *where: ColumnElement[bool]) -> dict[str, str]:
    """By account, who last changed its balance."""
    latest = select(entries.c.account, func.max(entries.c.position)).where(*where)
    return _of_each(log, latest, entries.c.account, numbers)


def of_opening(log: Log, numbers: Iterable[str]) -> dict[str, str]:
    latest = select(events.c.stream, func.max(events.c.position))
    # Joined to nothing, the topic cannot lead the database away from the index on streams.
    latest = latest.where(events.c.topic + "" == "account.opened")
    found = _of_each(log, latest, events.c.stream, map(Account.named, numbers))
    return {stream.partition(":")[2]: actor for stream, actor in found.items()}


def _of_each(log: Log, query: Select[Any], key: Any, wanted: Iterable[str]) -> dict[str, str]:
    with log.database.reading() as connection:
        found: list[Any] = [
            row
            for some in batches(set(wanted))
            for row in connection.execute(query.where(key.in_(some)).group_by(key))
        ]
    actors = at(log, (position for _, position in found))
    return {name: actors[position] for name, position in found}
