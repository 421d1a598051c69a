"""Holding what a month added to the projections against the log. `verify` does so for all time."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from sqlalchemy import Date, Table

from ledger.interior import Account, Log, Unit, batches, bulk
from projections.accounting.period import Period
from projections.audit.ranges import REBUILD
from projections.audit.replaying import unaccounted
from projections.sql import rows, tables, totals
from tariffs.refusal import Refusal

_Rows = set[tuple[Any, ...]]


def require_sound(period: Period) -> None:
    """Refuse if a row of the month's entries, or of an account that had one, is wrong."""
    for reason in _faults(period):
        raise Refusal("projection_differs", f"{reason}; {REBUILD}")


def _faults(period: Period) -> Iterator[str]:
    log, month = period.log, f"{period.first:%Y-%m}"
    posted: totals.Sums = defaultdict(int)
    numbers: set[str] = set()
    for records in period.pages():
        positions, fresh = {r.position for r in records}, rows.of_events(records)
        for key, cents in totals.of_postings(fresh[tables.journal]).items():
            posted[key] += cents
        own = {number for r in records if (number := getattr(r.event, "account", None))}
        numbers |= own
        within = f"position BETWEEN {records[0].position} AND {records[-1].position}"
        for table, wanted in fresh.items():
            keys, at = own if table is tables.entries else None, table.c.keys().index("position")
            stored = {row for row in _stored(log, table, within, keys) if row[at] in positions}
            yield from _compared(table, stored, set(wanted))
    if posted != totals.stored(log, month):
        yield f"mb_totals is wrong for {month}"
    if sum(totals.before(log, period.first).values()):
        yield f"mb_totals does not balance before {month}"
    for some in batches(sorted(numbers), 200):
        unit = Unit(log, "")
        unit.load(map(Account.named, some))
        accounts = [unit.state(Account, number) for number in some]
        yield from (fault.reason for each in accounts for fault in unaccounted(each, 0))
        for table, wanted in rows.of_accounts(accounts).items():
            yield from _compared(table, _stored(log, table, "1 = 1", set(some)), set(wanted))


def _stored(log: Log, table: Table, where: str, accounts: set[str] | None) -> _Rows:
    as_text = '"{}"' if log.database.is_sqlite else """to_char("{}", 'YYYY-MM-DD')"""
    columns = ((as_text if isinstance(c.type, Date) else '"{}"').format(c.name) for c in table.c)
    query = f"SELECT {', '.join(columns)} FROM {table.name} WHERE {where}"
    with log.database.reading() as connection:
        if accounts is None:
            return set(bulk.fetch(connection, query))
        query += " AND account {among}"
        return set(bulk.fetch(connection, query, among=sorted(accounts)) if accounts else ())


def _compared(table: Table, stored: _Rows, wanted: _Rows) -> Iterator[str]:
    at = table.c.keys().index("account")
    for number in sorted({str(row[at]) for row in stored ^ wanted}):
        yield f"{table.name} is wrong for account {number}"
