"""Reading a stream without the reads, bills and payments of the years that are not wanted.

An excerpt has every other event, and the whole of each repair, so `standing` takes it as it takes
a stream. It can be folded only if it runs from the beginning.
"""

from bisect import bisect
from collections.abc import Sequence
from datetime import date
from operator import attrgetter

from ledger import Recorded
from ledger.interior import Account, Log, Restated, Revised, batches, bulk, recorded
from tariffs.dates import DAY

ROUTINE = (
    "bill.rendered",
    "read.recorded",
    "intervals.recorded",
    "payment.recorded",
    "late_charge.assessed",
    "late_charge.forgiven",
)
RECURRING = (*ROUTINE, "deposit.interest_accrued", "deposit.interest_paid", "budget.computed")
"""With what comes once or twice a year."""
BILLS = 13
"""So many show a month beside the same month of the year before."""
_version = attrgetter("originator_version")
SELDOM = f"stream < 'account;' AND topic NOT IN {RECURRING}"
"""The rest of an account's events. The log has an index on them, which these very words reach."""
_OF_STREAM = "SELECT * FROM mb_events WHERE stream = ?"


def excerpt(
    log: Log,
    stream: str,
    first: date = date.min,
    last: date = date.max,
    through: int = 2**31 - 1,
    *,
    routine: tuple[str, ...] = ROUTINE,
) -> list[Recorded]:
    """It has the routine events that are dated from `first` to `last`. `through` is a version."""
    wanted = f"(topic NOT IN {routine} OR effective_on || '' BETWEEN ? AND ?)"
    if first > last and routine == RECURRING and stream.startswith(Account.named("")):
        wanted += f" AND {SELDOM}"
    query = f"{_OF_STREAM} AND version <= ? AND {wanted} ORDER BY version"
    with log.database.reading() as connection:
        rows = bulk.fetch(connection, query, stream, through, str(first), str(last))
        found = list(map(recorded, rows))
        for versions in batches(_lacking(found)):
            query = f"{_OF_STREAM} AND version {{among}}"
            found += map(recorded, bulk.fetch(connection, query, stream, among=versions))
    return found if len(found) == len(rows) else sorted(found, key=_version)


def apart_from_routine(log: Log, stream: str) -> list[Recorded]:
    return excerpt(log, stream, date.max, date.min)


def _lacking(records: Sequence[Recorded]) -> set[int]:
    """The versions that repairs have added or revised, and that are not among these."""
    needed: set[int] = set()
    for record in (each for each in records if each.event.topic not in ROUTINE):
        if isinstance(event := record.event, Restated):
            needed.update(range(record.originator_version, event.through + 1))
        elif isinstance(event, Revised):
            needed.add(event.replaces)
    return needed.difference(map(_version, records)) if needed else needed


def latest_bills_from(log: Log, stream: str, last: date) -> date:
    """The day from which an account has its latest bills by `last`; `date.min` if that is all."""
    query = (
        "SELECT DISTINCT effective_on || '' AS day FROM mb_events WHERE stream = ?"
        " AND topic || '' = 'bill.rendered' AND effective_on || '' <= ?"
        f" ORDER BY day DESC LIMIT 1 OFFSET {BILLS}"
    )
    with log.database.reading() as connection:
        before = bulk.fetch(connection, query, stream, str(last))
    return date.fromisoformat(before[0][0]) + DAY if before else date.min


def last_day(log: Log, stream: str) -> date:
    """That of its latest event, whether or not it stands."""
    query = "SELECT max(effective_on || '') FROM mb_events WHERE stream = ?"
    with log.database.reading() as connection:
        return date.fromisoformat(bulk.fetch(connection, query, stream)[0][0] or str(date.min))


def through(records: Sequence[Recorded], version: int) -> Sequence[Recorded]:
    """What `records[:version]` is of a whole stream."""
    return records[: bisect(records, version, key=_version)]
