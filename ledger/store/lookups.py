"""Finding the events of a command, a run or an import."""

import json
import re
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime, timedelta
from itertools import groupby, takewhile
from operator import attrgetter

from sqlalchemy import ColumnElement, func, select

from ledger.store import bulk
from ledger.store.chain import Row, row_of
from ledger.store.database import batches
from ledger.store.log import PAGE, Log
from ledger.store.recorder import Stamp
from ledger.store.tables import events

RUNS = ("run_billing", "run_daily")
_AT_ONE_SITTING = timedelta(minutes=1)


def name_of(stamp: Stamp | Row) -> str:
    """The name of the fact that an event was recorded for, unless that was a run in format 1."""
    return stamp.command_key or stamp.command_digest or f"{stamp.command}@{stamp.position}"


def names_of(stamps: Iterable[tuple[str, Stamp | Row]]) -> Iterator[str]:
    """Of events in order, each after its stream.

    Format 1 gave a run no name, so what it did to each account is named by where that begins.
    """
    name, following = "", None
    for stream, each in stamps:
        own = stream, each.command, each.recorded_at
        if each.command_key or each.command_digest or (own, each.position) != following:
            name = name_of(each)
        following = own, each.position + 1
        yield name


def name_at(log: Log, row: Row) -> str:
    if row.command_key or row.command_digest:
        return name_of(row)
    before = takewhile(lambda each: each.stream == row.stream, _onward(log, row.position, -1))
    return list(names_of((each.stream, each) for each in sorted([row, *before])))[-1]


def at(log: Log, position: int) -> Row | None:
    return next(iter(log.recorder.rows(events.c.position == position)), None)


def of_keys(log: Log, keys: Iterable[str]) -> dict[str, list[Row]]:
    query = "SELECT * FROM mb_events WHERE command_key {among} ORDER BY position"
    found: dict[str, list[Row]] = {}
    with log.database.reading() as connection:
        for some in batches(keys):
            for row in map(row_of, bulk.fetch(connection, query, among=some)):
                found.setdefault(str(row.command_key), []).append(row)
    return found


def contents_of(log: Log, keys: list[str]) -> dict[str | None, str | None]:
    """For each key that has been used, the digest of its command if the key was given."""
    query = "SELECT command_key, command_digest FROM mb_events WHERE command_key {among}"
    with log.database.reading() as connection:
        return dict(bulk.fetch(connection, query, among=keys))


def _batches_of_runs() -> list[ColumnElement[bool]]:
    return [events.c.fact.is_not(None), events.c.command_key.is_(None)]


def runs(log: Log, after: int = 0) -> list[Row]:
    """The first event of each run, in order; or of each that went on after a position."""
    firsts = select(func.min(events.c.position)).where(*_batches_of_runs())
    if after:
        later = events.alias().c
        names = select(later.command_digest).where(later.position > after, later.fact.is_not(None))
        firsts = firsts.where(events.c.command_digest.in_(names))
    return log.recorder.rows(events.c.position.in_(firsts.group_by(events.c.command_digest)))


def latest_old_run(log: Log, void: Collection[str], position: int = 2**62) -> Row | None:
    """The event with the latest date that a run recorded in format 1."""
    where: list[ColumnElement[bool]] = [
        events.c.command.in_(RUNS),
        events.c.command_digest.is_(None),
    ]
    where.append(events.c.position + 0 <= position)
    order, limit = [events.c.effective_on.desc(), events.c.position.desc()], 1
    while len(found := log.recorder.rows(*where, order=order, limit=limit)) > limit // 16:
        for row in found[limit // 16 :]:
            if not void or name_at(log, row) not in void:
                return row
        limit *= 16
    return None


def _onward(log: Log, position: int, step: int) -> Iterator[Row]:
    """The rows beyond a position, forward or back."""
    at = events.c.position
    while page := log.recorder.rows(
        at > position if step > 0 else at < position,
        order=[at if step > 0 else at.desc()],
        limit=PAGE // 4,
    ):
        yield from page
        position = page[-1].position


def of_run(log: Log, row: Row) -> list[Row]:
    """Every event of the run that recorded one."""
    if row.command_digest is None:
        return _of_old_run(log, row)
    own = events.c.command_digest == row.command_digest
    found: list[Row] = []
    for first in log.recorder.rows(own, *_batches_of_runs()):
        rest = _onward(log, first.position, 1)
        found += [first, *takewhile(lambda r: not r.fact and name_of(r) == name_of(row), rest)]
    return found


def _of_old_run(log: Log, row: Row) -> list[Row]:
    """Its batches follow each other closely, bill on one day, and never meet an account twice."""
    own = [row]
    for step in (-1, 1):
        own += takewhile(lambda r: _batch_of(r) == _batch_of(row), _onward(log, row.position, step))
    own.sort()
    for step in (-1, 1):
        edge = own[0] if step < 0 else own[-1]
        alike = takewhile(
            lambda r: (r.command, r.actor, r.command_digest) == (row.command, row.actor, None),
            _onward(log, edge.position, step),
        )
        for _, group in groupby(alike, attrgetter("recorded_at")):
            batch = list(group)
            days = {r.effective_on for r in (*own, *batch) if r.series in ("bill", "summary")}
            again = {r.stream for r in batch} & {r.stream for r in own}
            is_summary = any(r.series == "summary" for r in (*batch, *own))
            if len(days) > 1 or (again and not is_summary) or not _close(edge, batch[0]):
                break
            own, edge = sorted([*own, *batch]), batch[-1]
    return own


def _batch_of(row: Row) -> tuple[str, str | None, str]:
    return row.command, row.command_digest, row.recorded_at


def _close(one: Row, other: Row) -> bool:
    first, second = (datetime.fromisoformat(each.recorded_at) for each in (one, other))
    return abs(first - second) < _AT_ONE_SITTING


def lot_of(row: Row) -> int | None:
    """For a command's first event: where the import that it came in begins."""
    lot: int | None = json.loads(row.fact or "{}").get("lot")
    return lot


def is_imported(first: Row) -> bool:
    return bool(lot_of(first) or (not first.fact and _old_file(first)))


def of_import(log: Log, first: Row) -> list[Row]:
    """Every event of the import that a command came in, if it came in one."""
    if lot := lot_of(first):
        return list(takewhile(lambda r: not r.fact or lot_of(r) == lot, _onward(log, lot - 1, 1)))
    if first.fact or not (file := _old_file(first)):
        return []
    own = [first]
    for step in (-1, 1):
        edge = first
        for row in _onward(log, first.position, step):
            ended = (row if step < 0 else edge).command == "close_batch"
            if ended or row.fact or _old_file(row) != file or not _close(edge, row):
                break
            own.append(edge := row)
    return sorted(own)


def _old_file(row: Row) -> tuple[str, str] | None:
    """Format 1 tells an import only by the source and the actor of its rows."""
    if row.command == "close_batch" and row.source and row.stream.startswith("batch:import-"):
        return row.source, row.actor
    found = re.fullmatch(r"(.*), row [0-9]+", row.source or "")
    return (found[1], row.actor) if found else None


def last_of_format_1(log: Log) -> int:
    """The position before the first event that has its command beside it."""
    first = log.recorder.rows(events.c.fact.is_not(None), limit=1)
    return first[0].position - 1 if first else log.position
