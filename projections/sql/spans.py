"""Where in the log a period's entries lie, so that the other years' need not be read."""

from datetime import date
from itertools import pairwise

from sqlalchemy import func, literal_column, select

from ledger.interior import STREAM, Log, events

_BLOCK, _MOST = 256, 32
Span = tuple[int, int]


def booked_between(log: Log, first: date, last: date, known_at: int) -> list[Span]:
    """A few runs of positions, in order, which hold all that was booked then and little else."""
    at = events.c.position
    dated = (
        select(func.min(at), func.max(at))
        .where(events.c.effective_on.between(first.isoformat(), last.isoformat()))
        .group_by(at.op("/")(literal_column(str(_BLOCK))))
    )
    with log.database.reading() as connection:
        found = [(low, high) for low, high in connection.execute(dated)]
    found += _after_closings(log, first, last, known_at)
    return _joined(sorted((low, min(high, known_at)) for low, high in found if low <= known_at))


def _after_closings(log: Log, first: date, last: date, known_at: int) -> list[Span]:
    """What is dated in a closed month is booked on the first day that was then open."""
    versions = [version for day, version in log.books().closings if first <= day <= last]
    if not versions:
        return []
    query = select(events.c.position)
    query = query.where(events.c.stream == STREAM, events.c.version == min(versions))
    with log.database.reading() as connection:
        return [(position, known_at) for position in connection.scalars(query)]


def _joined(spans: list[Span]) -> list[Span]:
    """Only the widest gaps are kept."""
    runs: list[Span] = []
    for low, high in spans:
        if runs and low <= runs[-1][1] + _BLOCK:
            runs[-1] = runs[-1][0], max(runs[-1][1], high)
        else:
            runs.append((low, high))
    if len(runs) <= _MOST:
        return runs
    gaps = [(before[1], after[0]) for before, after in pairwise(runs)]
    kept = sorted(sorted(gaps, key=lambda gap: gap[0] - gap[1])[: _MOST - 1])
    ends = [(0, runs[0][0]), *kept, (runs[-1][1], 0)]
    return [(before[1], after[0]) for before, after in pairwise(ends)]
