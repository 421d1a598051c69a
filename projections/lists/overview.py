"""Where the books stand, from sums over the SQL projections. No account is replayed."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Executable, func, select

from ledger.interior import Log, Statement, events
from projections.lists import controls
from projections.sheets import Sheet
from projections.sql.receipts import netted
from projections.sql.rows import CANCELLED, from_cents
from projections.sql.tables import accounts, bills, cash, open_items
from tariffs.dates import DAY, month_span
from tariffs.money import total


class Tally(NamedTuple):
    number: int
    amount: Decimal


@dataclass(frozen=True)
class MonthFigures:
    first: date
    last: date
    closed: bool
    billed: Tally
    flagged: int
    """Bills marked as estimated, or as unusual use."""
    last_billed_on: date | None
    received: Tally
    has_statement: bool


@dataclass(frozen=True)
class Overview:
    open_accounts: int
    receivables: Decimal
    deposits: Decimal
    delinquent: Tally
    approvals: Tally
    suspense: Tally
    closed_through: date | None


def overview(log: Log, on: date) -> Overview:
    held = select(
        func.count().filter(accounts.c.closed_on.is_(None)),
        func.sum(accounts.c.balance_cents),
        func.sum(accounts.c.deposit_cents),
    )
    overdue = select(func.count(open_items.c.account.distinct()), func.sum(open_items.c.cents))
    with log.database.reading():
        count, owed, deposits = _one(log, held)
        late, past_due = _one(log, overdue.where(open_items.c.due_on < on))
        books, (approvals, suspense) = log.books(), waiting(log, on)
        return Overview(
            open_accounts=count,
            receivables=from_cents(owed),
            deposits=from_cents(deposits),
            delinquent=Tally(late, from_cents(past_due)),
            approvals=approvals,
            suspense=suspense,
            closed_through=books.open_from - DAY if books.closings else None,
        )


def waiting(log: Log, on: date) -> tuple[Tally, Tally]:
    """The requests for approval, and the payments in suspense."""
    approvals = controls.approvals(log, on)
    approvals.rows += controls.requests(log, on).rows
    return _tally(approvals), _tally(controls.suspense(log, on))


def month_figures(log: Log, month: str) -> MonthFigures:
    """`month` is YYYY-MM. Entries count by the day they are booked on, as in the reports."""
    first, following = month_span(month)
    last = following - DAY
    booked = bills.c.booked_on.between(first, last)
    rendered = select(
        func.count(),
        func.sum(bills.c.cents),
        func.count().filter(bills.c.flags != ""),
        func.max(bills.c.rendered_on),
    ).where(booked, _stands(first, last))
    taken = netted(cash.c.booked_on.between(first, last), cash.c.number.is_not(None)).subquery()
    receipts = select(func.count(), func.sum(taken.c.cash_cents)).where(taken.c.cash_cents > 0)
    statement = select(events.c.position).where(events.c.stream == Statement.named(month))
    with log.database.reading() as connection:
        count, billed, flagged, last_billed_on = _one(log, rendered)
        payments, received = _one(log, receipts)
        return MonthFigures(
            first=first,
            last=last,
            closed=last < log.books().open_from,
            billed=Tally(count, from_cents(billed)),
            flagged=flagged,
            last_billed_on=last_billed_on,
            received=Tally(payments, from_cents(received)),
            has_statement=connection.scalar(statement.limit(1)) is not None,
        )


def working_month(log: Log, on: date) -> str:
    """The month of the latest bills or, once that is closed, the first that is open."""
    with log.database.reading() as connection:
        days = select(bills.c.booked_on).order_by(bills.c.booked_on.desc()).limit(1)
        latest = connection.scalar(days)
        while latest and not connection.scalar(
            days.where(bills.c.booked_on == latest, _stands(latest, date.max))
        ):
            latest = connection.scalar(days.where(bills.c.booked_on < latest))
        return f"{max(latest or on, log.books().open_from):%Y-%m}"


def _stands(first: date, by: date) -> ColumnElement[bool]:
    """Of bills that are booked from the first day on. None is cancelled before it is booked."""
    other = bills.alias()
    gone = select(other.c.number).where(
        other.c.flags == CANCELLED, other.c.booked_on.between(first, by)
    )
    return bills.c.number.not_in(gone)


def _one(log: Log, query: Executable) -> Any:
    with log.database.reading() as connection:
        return connection.execute(query).one()


def _tally(sheet: Sheet) -> Tally:
    amounts = (row["amount"] for row in sheet.rows)
    return Tally(len(sheet.rows), total(abs(a) for a in amounts if isinstance(a, Decimal)))
