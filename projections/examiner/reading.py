"""The one pass over the log."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cache
from typing import Any

from sqlalchemy import func, select

from ledger import Event
from ledger.interior import (
    FAR_AHEAD,
    Amended,
    ApprovalDecided,
    BatchJoined,
    BillRendered,
    FactsRepaired,
    IntervalsRecorded,
    Log,
    ReadRecorded,
    RequestApproved,
    Restated,
    Revised,
    Row,
    Voided,
    batches,
    bulk,
    events,
    lookups,
    recorded,
    register_of,
)
from projections.accounts.turned_back import is_far_back
from projections.examiner.clock import Clock
from projections.examiner.entries import REPAIRS, Bill, Entry

_PAGE = 1000
_CLOCK_RUNS_ON = timedelta(days=92)
"""Later rows are not evidence, but they show how late an entry of the period was made."""
_PASSED_OVER = (IntervalsRecorded.topic, Restated.topic, BatchJoined.topic, RequestApproved.topic)
_day = cache(date.fromisoformat)


def entries(log: Log, start: date, last: date) -> list[Entry[Any]]:
    """All that was recorded from `start` on, and is dated by `last`, with its repairs till then."""
    register, clock = register_of(log), Clock()
    repairs = [(m.name, m.event) for m in register.every if isinstance(m.event, FactsRepaired)]
    too_late = {name for name, repair in repairs if repair.on > last}
    misdated = {
        name
        for _, repair in repairs
        if isinstance(repair, Voided) or (isinstance(repair, Amended) and "on" in repair.changes)
        for name in repair.facts
    }
    found: list[Entry[Any]] = []
    by_version: dict[tuple[str, int], Entry[Any]] = {}
    causes: dict[str, Entry[Any]] = {}
    """By command, the repair or the approval that its other events follow from."""
    previous, imported = "", False
    for row in _rows(log, start, min(last, date.max - _CLOCK_RUNS_ON) + _CLOCK_RUNS_ON):
        on, fact = _day(row.effective_on), lookups.name_of(row)
        if fact != previous:
            previous, imported = fact, bool(row.source) and lookups.is_imported(row)
        if on <= last and fact not in too_late:
            event, cause = recorded(row).event, causes.get(fact)
            if isinstance(event, Revised):
                entry = by_version.get((row.stream, event.replaces))
                if entry is None:
                    found.append(entry := _entry(row, event.before, on, fact, clock))
                    entry.actor = entry.command = ""  # the original is not in this pass
                entry.repair, entry.struck = cause or entry.repair, event.after is None
                entry.event = _kept(event.after) if event.after else entry.event
                by_version[row.stream, row.version] = entry
            elif not isinstance(event, ReadRecorded) or event.read.estimated:
                found.append(entry := _entry(row, event, on, fact, clock))
                by_version[row.stream, row.version], entry.imported = entry, imported
                if cause and isinstance(cause.event, ApprovalDecided):
                    entry.actor, entry.approver = cause.event.requested_by, row.actor
                elif cause:
                    entry.repair = cause
                elif isinstance(event, FactsRepaired | ApprovalDecided):
                    causes[fact] = entry
        if fact not in misdated:
            _tick(clock, row, fact, on)
    return [*found, *_approvals(log, found)] if found else []


def _approvals(log: Log, found: list[Entry[Any]]) -> Iterator[Entry[RequestApproved]]:
    """One is recorded after what it posts, and bears the day on which it was given."""
    where = events.c.topic == RequestApproved.topic, events.c.position + 0 > found[0].position
    for row in log.recorder.rows(*where):
        event = recorded(row).event
        assert isinstance(event, RequestApproved)
        low = bisect_left(found, event.first, key=lambda each: each.position)
        high = bisect_left(found, event.last + 1, key=lambda each: each.position)
        for entry in found[low:high]:
            entry.approver = row.actor
        yield _entry(row, event, event.on, lookups.name_of(row), Clock())


def _tick(clock: Clock, row: Row, fact: str, on: date) -> None:
    if clock.day > date.min and on - max(clock.day, _day(row.recorded_at[:10])) > FAR_AHEAD:
        return
    if row.command in (*lookups.RUNS, "close_month"):
        # Format 1 gave a run no name.
        clock.saw_run(row.command_digest or row.command_key or row.command, on)
    elif row.stream.startswith("account:") and row.command not in REPAIRS:
        clock.saw_command(fact, on)


def _kept(event: Event) -> Any:
    return Bill.of(event) if isinstance(event, BillRendered) else event


def _entry(row: Row, event: Event, on: date, fact: str, clock: Clock) -> Entry[Any]:
    kept = _kept(event)
    what = kept, kept, row.position, getattr(event, "account", ""), on, _day(row.booked_on)
    return Entry(*what, row.actor, row.command, fact, clock.day, clock.last_run)


def _rows(log: Log, start: date, end: date) -> Iterator[Row]:
    """By position and not by date, so that an entry dated far back is among them."""
    position = events.c.position + 0
    dated = select(position).where(events.c.effective_on <= str(end)).order_by(position)
    chosen = (
        f"SELECT * FROM mb_events WHERE topic NOT IN {_PASSED_OVER} AND position {{among}} "
        "ORDER BY position"
    )
    begins = select(func.min(position)).where(events.c.effective_on >= str(start))
    query = (
        "SELECT * FROM mb_events WHERE position > ? AND effective_on || '' <= ? "
        f"AND topic NOT IN {_PASSED_OVER} ORDER BY position LIMIT {_PAGE}"
    )
    with log.database.reading() as connection:
        after = (connection.scalar(begins) or log.position + 1) - 1
        if is_far_back(log, end):
            for some in batches(connection.scalars(dated.where(position > after)).all(), _PAGE):
                yield from map(Row._make, bulk.fetch(connection, chosen, among=some))
            return
        while page := bulk.fetch(connection, query, after, str(end)):
            yield from map(Row._make, page)
            after = page[-1][0]
