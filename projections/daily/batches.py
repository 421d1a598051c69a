"""Finding the batches and drawers that a list of some days may show, without reading the rest."""

from collections.abc import Iterable, Sequence
from datetime import date

from sqlalchemy import func, select

from ledger.interior import Batch, Emptied, Log, Restated, events
from projections.accounts.turned_back import is_far_back, last_versions


def unclosed(
    log: Log, names: Iterable[str], closings: Sequence[str], first: date, last: date
) -> list[str]:
    """Less those that are known to have closed before the first day, or begun after the last."""
    wanted, name = set(names), (events.c.stream + "").label("name")
    if last < date.max and is_far_back(log, last):
        wanted &= last_versions(log, events.c.effective_on <= last.isoformat()).keys()
    closed = select(name).where(events.c.topic.in_(closings)).group_by("name")
    closed = closed.having(func.max(events.c.effective_on) < first.isoformat())
    markers = events.c.topic.in_((Restated.topic, Emptied.topic))
    repaired = last_versions(log, markers, (events.c.stream + "").startswith(Batch.named("")))
    with log.database.reading() as connection:
        return sorted(wanted - (set(connection.scalars(closed)) - repaired.keys()))
