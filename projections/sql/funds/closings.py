"""Making the checkpoints of each closing from those of the one before, and checking them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from itertools import takewhile
from typing import Any, NamedTuple

from msgspec import DecodeError
from msgspec.structs import replace

from ledger import Recorded
from ledger.interior import (
    UNFOLDED,
    Folded,
    FoldedShares,
    Log,
    Restated,
    batches,
    bulk,
    kept_shares,
    standing,
)
from ledger.interior import tables as store_tables
from projections.sql import tables
from projections.sql.funds import checkpoints, unowned
from projections.sql.funds.checkpoints import Checkpoint, is_of_a_plan, is_repaired
from projections.sql.funds.known import Known
from projections.sql.funds.unowned import NOBODY, Unowned
from projections.sql.standings import reading
from tariffs.dates import DAY
from tariffs.money import exact

_STORED = """
SELECT account, day, said FROM mb_fund_checkpoints WHERE day >= ? AND shape = ? AND account {among}
"""
_Made = dict[str, dict[date, Checkpoint | Unowned]]
"""By account, and by the closings at which it changed."""


class _Closing(NamedTuple):
    open_from: date
    position: int


@exact
def keep(log: Log, after: int) -> None:
    """Store those of the closings after a position."""
    for made in _made(known := Known(log), _closings(known, after)):
        rows = [
            (number, day.toordinal(), store_tables.SHAPE, checkpoints.packed(said))
            for number, own in made.items()
            for day, said in own.items()
        ]
        log.database.insert(tables.fund_checkpoints, rows)


def wrong(log: Log, after: int) -> Iterator[str]:
    """The accounts with a wrong one, of the closings after a position. None has to be there."""
    known = Known(log)
    closings = _closings(known, after)
    since = closings[0].open_from.toordinal() if closings and after else 0
    for made in _made(known, closings, every=not after):
        with log.database.reading() as connection:
            rows = bulk.fetch(connection, _STORED, since, store_tables.SHAPE, among=list(made))
        for number, day, said in rows:
            right = [each for on, each in made[number].items() if on.toordinal() <= day]
            if not right or _plain(checkpoints.unpacked(said, type(right[-1]))) != _plain(
                right[-1]
            ):
                yield number


def _plain(said: Checkpoint | Unowned | None) -> Any:
    """It compares equal however its numbers are written."""
    if isinstance(said, Checkpoint):
        with suppress(DecodeError):
            return replace(said, shares=b""), kept_shares(said.shares)
    return said


def _closings(known: Known, after: int) -> list[_Closing]:
    """Those at which there were several funds."""
    if len(known.now.funds) == 1:
        return []
    every = (_Closing(day, known.position_of(v)) for day, v in reversed(known.now.closings))
    new = list(takewhile(lambda each: each.position > after, every))[::-1]
    return [c for c in new if len(known.books((c.open_from - DAY).isoformat()).funds) > 1]


def _made(known: Known, closings: Sequence[_Closing], every: bool = False) -> Iterator[_Made]:
    """A few accounts at a time. With `every`, no stored row is gone on from."""
    if not (closings or every):
        return
    log, eve = known.log, date.min if every else closings[0].open_from - DAY
    held, made = unowned.before(known, eve), _Made({NOBODY: {}})
    for day, _ in closings:
        made[NOBODY][day] = held = unowned.at_closing(known, held, day)
    yield made
    for some in batches((n for page in reading.every_page(log) for n in page), 50):
        made = {number: {} for number in some}
        if closings:
            starts = checkpoints.latest(log, some, eve)
            for number, tail in checkpoints.tails(log, some, starts, closings[-1].position).items():
                made[number] |= _of_account(known, number, starts.get(number), tail, closings)
        yield made


def _of_account(
    known: Known,
    number: str,
    start: Checkpoint | None,
    records: list[Recorded],
    closings: Sequence[_Closing],
) -> Iterator[tuple[date, Checkpoint]]:
    for closing in closings:
        base = records[0].originator_version - 1 if records else 0
        if not (new := _closed(records[(start.through if start else 0) - base :], closing)):
            continue
        try:
            start = _gone_on(known, number, start, new)
        except Folded:
            if base:
                records = checkpoints.tails(known.log, [number], {}, closings[-1].position)[number]
            start = _gone_on(known, number, None, records[: new[-1].originator_version])
        yield closing.open_from, start


def _closed(records: Sequence[Recorded], closing: _Closing) -> list[Recorded]:
    """As many of the first as are booked before it, and cut no repair short."""
    day = closing.open_from.isoformat()
    own = list(
        takewhile(lambda r: r.stamp.booked_on < day and r.position < closing.position, records)
    )
    for at in reversed(range(len(own))):
        event = own[at].event
        if isinstance(event, Restated) and event.through > own[-1].originator_version:
            del own[at:]
    return own


def _gone_on(
    known: Known, number: str, start: Checkpoint | None, records: Sequence[Recorded]
) -> Checkpoint:
    day = max(start.day if start else "", *(record.stamp.booked_on for record in records))
    if start and (start.terms != known.terms(day) or is_repaired(records)):
        raise Folded
    shares = FoldedShares(number, known.books(day), start.shares if start else None)
    for record in standing(records):
        shares.take(record.event, out_of_turn=True)
    return Checkpoint(
        records[-1].originator_version,
        day,
        known.terms(day),
        bool(start and start.had_a_plan) or is_of_a_plan(records),
        shares.folded(date.fromisoformat(day) - UNFOLDED),
    )
