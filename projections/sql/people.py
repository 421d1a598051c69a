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
    streams, found = set(map(Account.named, numbers)), dict[str, str]()
    own = select(events.c.stream, events.c.actor).order_by(events.c.stream, events.c.version)
    markers = events.c.topic.in_(("stream.restated", "stream.emptied"))
    # Joined to nothing, the topic cannot lead the database away from the index on streams.
    opening = events.c.topic + "" == "account.opened"
    with log.database.reading() as connection:
        # Only after a repair can an opening be other than its stream's first event.
        again = streams.intersection(connection.scalars(select(events.c.stream).where(markers)))
        for wanted, where in ((streams - again, events.c.version == 1), (again, opening)):
            for some in batches(wanted):
                rows = connection.execute(own.where(where, events.c.stream.in_(some)))
                found |= {stream.partition(":")[2]: actor for stream, actor in rows}
    return found


def _of_each(log: Log, query: Select[Any], key: Any, wanted: Iterable[str]) -> dict[str, str]:
    with log.database.reading() as connection:
        found: list[Any] = [
            row
            for some in batches(set(wanted))
            for row in connection.execute(query.where(key.in_(some)).group_by(key))
        ]
    actors = at(log, (position for _, position in found))
    return {name: actors[position] for name, position in found}
