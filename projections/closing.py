"""Closing a month only after it has been reconciled, and its signed report."""

import re
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import datetime

from ledger import Ledger, Outcome
from ledger.commands import CloseMonth, RunDaily
from ledger.interior import Progress, Row, dollars, lookups
from projections import minutes
from projections.accounting.period import Period
from projections.accounting.reconciliation import Reconciliation
from projections.audit import month_ends
from projections.audit.month_ends import MonthEnd
from projections.audit.signatures import Signer, signer_needed
from projections.books import Accounting
from projections.views import Views
from tariffs.dates import DAY, month_span
from tariffs.money import exact
from tariffs.refusal import Refusal


@dataclass(frozen=True)
class ClosedMonth:
    outcome: Outcome
    reconciliation: Reconciliation
    open_batches: list[str]
    report: MonthEnd | None = None


@exact
def close_month(
    ledger: Ledger, views: Views, command: CloseMonth, *, progress: Progress | None = None
) -> ClosedMonth:
    """Do the month's daily work, reconcile, close it and sign its report, or on a refusal none."""
    month, last = command.month, month_span(command.month)[1] - DAY
    signer = Signer.of(ledger.log.database)
    with ledger.transaction():
        if last >= datetime.now(ledger.log.books().zone()).date():
            raise Refusal("month_not_over", f"{month} is not over, and closing cannot be undone")
        ledger.apply(RunDaily(on=last), progress=progress)
        result = Accounting(views).reconcile(month)
        if result.closed:
            raise Refusal("month_closed", f"{month} is closed already")
        if result.difference and not command.despite:
            raise Refusal(
                "month_does_not_reconcile",
                f"{month} has a difference of {dollars(result.difference)}; reconcile it, "
                "or say under `despite` why it is closed with one",
            )
        if result.difference:
            Accounting(views)._require_sound(month)
        outcome = ledger.apply(command)
        batches = views.sheet("batches", max(last, command.on)).rows
        month_ends.keep(ledger.log.database, report := _made(views, month, signer, result))
    still_open = [str(row["batch"]) for row in batches if not row["closed_on"]]
    return ClosedMonth(outcome, result, still_open, report)


@exact
def month_end(views: Views, month: str, *, sign: bool = False) -> MonthEnd:
    """A closed month's report, as it was kept at its closing, or else made now and unsigned.

    With `sign`, one that is unsigned is made again from the log, signed and kept.
    """
    database = views.log.database
    closing = _closed_at(views, month)
    signer = signer_needed(database) if sign else None
    with database.writing() if sign else nullcontext():
        report = next(month_ends.kept(database, month), None)
        if report and (report.signed_by or not sign):
            if fault := report.verify():
                raise Refusal(fault.code, fault.reason)
            if report.head != f"{closing.position}:{closing.hash}":
                raise Refusal(
                    "anchor_differs", f"the log is not the one with which {month} was closed"
                )
            return report
        report = _made(views, month, signer)
        if sign:
            month_ends.keep(database, report)
        return report


def _closed_at(views: Views, month: str) -> Row:
    """The event that closed it, which may be that of a later month."""
    if not re.fullmatch(r"(19|20|21)[0-9]{2}-(0[1-9]|1[0-2])", month):
        raise Refusal("invalid_date", f"{month[:40]!r} is not a month written YYYY-MM")
    first, following = month_span(month)
    position = Period(views.log, first, following - DAY).known_at
    if not (position and (row := lookups.at(views.log, position))):
        raise Refusal("month_not_closed", f"{month} has no report until it is closed")
    return row


def _made(
    views: Views, month: str, signer: Signer | None, result: Reconciliation | None = None
) -> MonthEnd:
    result = result or Accounting(views).reconcile(month)
    return month_ends.finished(minutes.body(views, result, _closed_at(views, month)), signer)
