"""As much of a stream as it takes to explain one of its events."""

from collections.abc import Sequence
from datetime import date

from ledger import Event, Recorded
from ledger.interior import (
    STREAM,
    Account,
    BillRendered,
    BillsCorrected,
    IntervalsRecorded,
    Log,
    Revised,
    standing,
)
from projections.accounts.excerpts import excerpt
from projections.accounts.publications import publications
from projections.accounts.statement import item_of
from projections.audit.worksheets import numbers


def grounds(log: Log, record: Recorded) -> Sequence[Recorded]:
    name = record.originator_id
    if name == STREAM:
        return publications(log)
    if not name.startswith(Account.named("")):
        return log.stream(name)
    found = excerpt(log, name, *days_behind(record.event))
    return found if _suffice(found, record) else log.stream(name)


def days_behind(event: Event) -> tuple[date, date]:
    """The first and last on which the reads and bills that it was made from are to be expected."""
    days = [event.on]
    if isinstance(event, BillRendered):
        spans = (span for part in event.reckoning.parts for span in part.served.spans)
        days += (read.on for span in spans for read in (span.start, span.end))
    elif isinstance(event, BillsCorrected):
        days += (change.right.end for change in event.changes)
    return min(days), max(days)


def _suffice(found: Sequence[Recorded], record: Recorded) -> bool:
    event, item = record.event, item_of(record.event)
    # What has been taken back may have been entered anew, under its name, on any day.
    if item and any(isinstance(r.event, Revised) and item_of(r.event) == item for r in found):
        return False
    if isinstance(event, BillsCorrected):
        return {change.item for change in event.changes} <= numbers(found).keys()
    if isinstance(event, BillRendered):
        spans = (span for part in event.reckoning.parts for span in part.served.spans)
        stored = (each.event for each in standing(found))
        blocks = {each.block.number for each in stored if isinstance(each, IntervalsRecorded)}
        return all(blocks.issuperset(span.blocks) for span in spans)
    return not isinstance(event, Revised)
