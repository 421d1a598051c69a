"""Money that is no account's: payments in suspense, and drawers that were over or short.

Each stays with the fund that first held it.
"""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import takewhile
from typing import NamedTuple

from msgspec import Struct
from sqlalchemy import select

from ledger import Recorded
from ledger.interior import (
    Batch,
    DrawerClosed,
    Journaled,
    Revised,
    Split,
    Suspense,
    batches,
    events,
    summed,
    unassigned,
)
from projections.accounts.statement import item_of
from projections.sql.funds import checkpoints
from projections.sql.funds.known import Known
from projections.sql.spans import booked_between
from tariffs.dates import DAY

NOBODY = ""
"""It stands for the account, in the table."""
_SUSPENSE = Suspense.named(Suspense.only)


class Unowned(Struct, array_like=True):
    open_from: date = date.min
    through: int = 0
    """The last version of the suspense stream that is counted."""
    holders: list[str] = []
    """Every fund that had held a payment by then."""
    balances: list[tuple[tuple[str, str], Decimal]] = []


class Found(NamedTuple):
    start: Unowned
    suspense: list[Recorded]
    """Its stream since the start, whenever booked."""
    entries: list[tuple[Recorded, Split]]

    @property
    def balances(self) -> Split:
        return summed([dict(self.start.balances), *(own for _, own in self.entries)])


def before(known: Known, first: date) -> Unowned:
    return checkpoints.stored(known.log, [NOBODY], first, Unowned).get(NOBODY, Unowned())


def since(known: Known, first: date, last: date) -> Found:
    """From the last closing before a period, up to its end."""
    return _from(known, before(known, first), last)


def at_closing(known: Known, start: Unowned, open_from: date) -> Unowned:
    found = _from(known, start, open_from - DAY)
    closed = list(takewhile(lambda r: r.stamp.booked_on < open_from.isoformat(), found.suspense))
    through = found.start.through + len(closed)
    counted = [
        own
        for record, own in found.entries
        if record.originator_id != _SUSPENSE or record.originator_version <= through
    ]
    holders = sorted({*found.start.holders, *(fund for _, fund in _posting(known, closed))})
    balances = summed([dict(found.start.balances), *counted])
    return Unowned(open_from, through, holders, sorted(balances.items()))


def _from(known: Known, start: Unowned, last: date) -> Found:
    log, until = known.log, known.known_at(last.isoformat())
    suspense = checkpoints.records_after(log, {_SUSPENSE: start.through}, until)[_SUSPENSE]
    posting = list(_posting(known, suspense))
    if start.holders and any([fund] != start.holders for _, fund in posting):
        return _from(known, Unowned(), last)  # an old payment may be another fund's
    holders: dict[str | None, str] = {}
    held = [(r, holders.setdefault(item_of(r.event), fund)) for r, fund in posting]
    for names in batches(_drawers(known, start.open_from, last), 50):
        for records in checkpoints.records_after(log, dict.fromkeys(names, 0), until).values():
            own, opened = list(_posting(known, records)), start.open_from.isoformat()
            held += ((r, own[0][1]) for r, _ in own if r.stamp.booked_on >= opened)
    entries = [
        (record, {(fund, role): amount for role, amount in vars(record.event)["postings"].items()})
        for record, fund in held
        if record.stamp.booked_on <= last.isoformat()
    ]
    return Found(start, suspense, entries)


def _posting(known: Known, records: Iterable[Recorded]) -> Iterator[tuple[Recorded, str]]:
    """Each with the fund that would hold it, if it were the first."""
    for record in records:
        if isinstance(event := record.event, Journaled) and event.postings:
            yield record, unassigned(known.books(record.stamp.booked_on), event.on)


def _drawers(known: Known, first: date, last: date) -> list[str]:
    """The streams of those whose closing was booked, or put right, in a period."""
    log, topic = known.log, events.c.topic.concat("")  # so that the index of topics is not used
    spans = booked_between(log, first, last, known.known_at(last.isoformat()) or log.position)
    query = select(events.c.stream).where(
        topic.in_((DrawerClosed.topic, Revised.topic)),
        events.c.stream.concat("").startswith(Batch.named("")),
    )
    with log.database.reading() as connection:
        found = (connection.scalars(query.where(events.c.position.between(*s))) for s in spans)
        return sorted({name for some in found for name in some})
