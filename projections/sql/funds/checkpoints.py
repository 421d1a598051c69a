"""An account's checkpoint, and the events since. One that cannot be read counts as missing."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import TypeVar

from msgspec import DecodeError, Struct, msgpack
from sqlalchemy import or_

from ledger import Recorded
from ledger.interior import Account, Log, Restated, bulk, events, recorded, tables

T = TypeVar("T")
_LATEST = """
SELECT p.account, (
    SELECT said FROM mb_fund_checkpoints c WHERE c.account = p.account AND c.day <= ?
    AND c.shape = ? ORDER BY c.day DESC LIMIT 1
) FROM ({numbers}) p
"""
_WINDOW = 32


class Checkpoint(Struct, array_like=True):
    """The longest beginning of a stream that is all booked in closed months."""

    through: int
    """Its last version."""
    day: str
    """The last on which any of it was booked."""
    terms: str
    """Those of that day's books."""
    had_a_plan: bool
    shares: bytes


def packed(said: Struct) -> bytes:
    return zlib.compress(msgpack.encode(said), 9)


def unpacked(said: bytes, kind: type[T]) -> T | None:
    try:
        return msgpack.decode(zlib.decompress(said), type=kind)
    except (zlib.error, DecodeError, TypeError):
        return None


def stored(log: Log, numbers: Sequence[str], first: date, kind: type[T]) -> dict[str, T]:
    """What each has of the last closing before a day."""
    if first == date.min:
        return {}
    query = _LATEST.format(
        numbers=" UNION ALL ".join(["SELECT CAST(? AS TEXT) AS account"] * len(numbers))
    )
    with log.database.reading() as connection:
        found = bulk.fetch(connection, query, first.toordinal(), tables.SHAPE, *numbers)
    return {number: own for number, said in found if said and (own := unpacked(said, kind))}


def latest(log: Log, numbers: Sequence[str], first: date) -> dict[str, Checkpoint]:
    return stored(log, numbers, first, Checkpoint)


def tails(
    log: Log, numbers: Sequence[str], starts: Mapping[str, Checkpoint], until: int | None
) -> dict[str, list[Recorded]]:
    after = {Account.named(n): starts[n].through if n in starts else 0 for n in numbers}
    return dict(zip(numbers, records_after(log, after, until).values(), strict=True))


def records_after(
    log: Log, versions: Mapping[str, int], until: int | None
) -> dict[str, list[Recorded]]:
    """By stream, those after a version and up to a position.

    No index ties a stream to positions, so it asks for a few versions, and then for more.
    """
    found: dict[str, list[Recorded]] = {name: [] for name in versions}
    after, window, at = dict(versions), _WINDOW if until else 2**30, events.c.position + 0
    while after:
        own = (
            (events.c.stream == name) & events.c.version.between(version + 1, version + window)
            for name, version in after.items()
        )
        for row in log.recorder.rows(or_(*own), *([at <= until] if until else []), order=[at]):
            found[row.stream].append(recorded(row))
        ends = ((name, version + window) for name, version in after.items())
        after = {name: end for name, end in ends if versions[name] + len(found[name]) == end}
        window *= 4
    return found


def is_repaired(records: Iterable[Recorded]) -> bool:
    return any(isinstance(record.event, Restated) for record in records)


def is_of_a_plan(records: Iterable[Recorded]) -> bool:
    return any(record.event.topic.startswith("budget.") for record in records)
