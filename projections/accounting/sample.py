"""Some of a period's bills, drawn so that anyone can draw them again, each with its working."""

from collections.abc import Iterator
from decimal import Decimal
from hashlib import sha256
from heapq import nsmallest

from sqlalchemy import select

from ledger import Recorded
from ledger.interior import STREAM, BillRendered
from projections.accounting.activity import bills_of
from projections.accounting.period import Period
from projections.accounts.view import state_on
from projections.audit import explaining
from projections.sheets import Cell, Sheet, headed
from projections.sql.rows import CANCELLED
from projections.sql.tables import bills
from tariffs.refusal import Refusal

MOST = 1000
_OWN_COLUMNS = ("amount", "clause", "by")
_SAID_WITHOUT_NAME = ("on", "what", "line", "registers", "role", "kind", "name", "value", "unit")


def report(period: Period, seed: int = 1, size: int = 25) -> Sheet:
    if not 1 <= size <= MOST:
        raise Refusal("invalid_option", f"a sample is of 1 to {MOST:,} bills, not {size}")
    query = select(*bills.c["position", "number", "flags"]).where(
        bills.c.booked_on.between(period.first, period.last)
    )
    found = period.rows(query)
    cancelled = {row.number for row in found if row.flags == CANCELLED}
    every = [row for row in found if row.number not in cancelled]
    if period.fund:
        own = {record.position for record, _, _ in bills_of(period)}
        every = [row for row in every if row.position in own]
    drawn = nsmallest(size, every, lambda row: sha256(f"{seed}:{row.number}".encode()).digest())
    sheet = headed(
        f"Sample of {len(drawn):,} of {len(every):,} bills, seed {seed}, {period}",
        "bill account part working amount clause by",
    )
    books = period.log.stream(STREAM)
    for record in period.records(sorted(row.position for row in drawn)):
        sheet.rows += _explained(record, books, period)
    sheet.notes.append(f'They are the bills with the lowest SHA-256 of "{seed}:" and their number.')
    return sheet


def _explained(
    record: Recorded, books: list[Recorded], period: Period
) -> Iterator[dict[str, Cell]]:
    bill, known_at = record.event, period.known_at or period.log.position
    assert isinstance(bill, BillRendered)
    own = [each for each in period.log.stream(bill.stream) if each.position <= known_at]
    which: dict[str, Cell] = {"bill": str(record.number), "account": bill.account}
    said = f"{state_on(own, period.last).name}. {bill.describe()}, rendered {bill.on}"
    yield which | {"part": "Bill", "working": said, "amount": bill.total, "by": record.stamp.actor}
    for part in explaining.explain(record, explaining.Records(own, books, []))[1:]:
        for row in part.rows:
            kept = {name: row[name] for name in _OWN_COLUMNS if name in row}
            yield which | {"part": part.title, "working": _in_words(row), **kept}
        yield from (which | {"part": part.title, "working": note} for note in part.notes)


def _in_words(row: dict[str, Cell]) -> str:
    """A row of an explanation in one cell, so that all of its tables fit in one."""
    words = ""
    for name, cell in row.items():
        if cell not in (None, "") and name not in (*_OWN_COLUMNS, "recorded_utc", "command"):
            text = f"{cell:f}" if isinstance(cell, Decimal) else str(cell)
            text = text if name in _SAID_WITHOUT_NAME else f"{name.replace('_', ' ')} {text}"
            words += (" " if name in ("value", "unit") else ", ") + text
    return words.lstrip(", ")
