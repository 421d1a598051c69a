"""The steps of a move from an old system, and its totals beside the old system's."""

import re
from decimal import Decimal
from functools import partial

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from backoffice.exports.spreadsheets import write_xlsx
from backoffice.imports.moving.kinds import MOVING
from backoffice.web.console import query
from backoffice.web.console.pages import Sent, page
from backoffice.web.console.tables import Table
from backoffice.web.downloads import download
from backoffice.web.service import Caller, Signed
from ledger import Refusal
from ledger.commands import RecordOldTotal
from projections.accounts.glance import figures
from projections.moving_in import TieOut, old_history, tie_out

router = APIRouter()
_AMOUNT = re.compile(r"-?\$?([0-9]{1,12}|[0-9]{1,3}(,[0-9]{3}){1,3})(\.[0-9]{1,4})?")
_STEPS = {
    "services": ("services meters", "Each with its schedule and the last read that was billed."),
    "customers": (
        "accounts closed_accounts",
        "If this file has the services too, start with it. It may also hold the next five steps.",
    ),
    "balances": ("balance", "As they stood on the day of the move."),
    "deposits": ("deposits deposit_interest", "Publish the rate of interest on deposits first."),
    "budgets": ("budget_plans", "With the monthly amount, the anniversary and the deferral."),
    "agreements": ("agreements", "After the balances, out of which their instalments come."),
    "protections": ("protections forgiven", "Health, assistance, and forgiveness that is used."),
    "autopay": ("autopay", "The numbers are encrypted, and never shown."),
    "history": ("periods", "Before the first bill, for averages, ratchets and estimates."),
}
"""The figures that show each to be done, and what to know of it."""


@router.get("/moving-in")
def moving_in(request: Request, caller: Signed) -> Response:
    return _page(request, tie_out(caller.ledger.log), {}, {})


def _page(
    request: Request, tied: TieOut, typed: dict[str, str], faults: dict[str, str]
) -> Response:
    ties = {each.figure: each for each in tied.ties}
    steps = [
        (kind, MOVING[kind], about, [ties[name] for name in names.split() if ties[name].ledger])
        for kind, (names, about) in _STEPS.items()
    ]
    context = {"title": "Moving in", "section": "Month", "tied": tied, "steps": steps}
    return page(
        request, "moving_in.html", 422 if faults else 200, typed=typed, faults=faults, **context
    )


@router.post("/moving-in")
def give_totals(request: Request, caller: Signed, sent: Sent) -> Response:
    caller.require_command("record_old_total", "giving the old system's totals")
    tied = tie_out(caller.ledger.log)
    typed = {each.figure: str(sent.get(each.figure, "")).strip() for each in tied.ties}
    faults = {
        n: "This is not a number." for n, t in typed.items() if t and not _AMOUNT.fullmatch(t)
    }
    if not (faults := faults or _record(caller, tied, typed)):
        return RedirectResponse("/moving-in#totals", 303)
    return _page(request, tied, typed, faults)


def _record(caller: Caller, tied: TieOut, typed: dict[str, str]) -> dict[str, str]:
    """All of those that have changed, or none."""
    ledger, on, figure = caller.ledger, tied.on or caller.views.today(), ""
    try:
        with caller.service.writing(), ledger.transaction():
            for each in (tie for tie in tied.ties if typed[tie.figure]):
                figure, amount = each.figure, Decimal(re.sub("[$,]", "", typed[each.figure]))
                if amount != each.old_system:
                    key = f"old-total-{ledger.position}"
                    ledger.apply(RecordOldTotal(on=on, figure=figure, amount=amount, key=key))
    except Refusal as refusal:
        if refusal.code != "invalid_command":
            raise
        return {figure: refusal.message.removeprefix("amount: ")}
    return {}


@router.get("/moving-in/workbook")
def workbook(caller: Signed) -> Response:
    sheet = tie_out(caller.ledger.log).sheet()
    return download("moving-in", "xlsx", partial(write_xlsx, sheet.columns, sheet.rows))


@router.get("/moving-in/history")
def history(request: Request, caller: Signed) -> Response:
    view = figures(caller.ledger.log, query.text(request.query_params, "account"))
    table = Table.whole(old_history(caller.ledger.log, view.account))
    return page(
        request, "old_history.html", title=table.title, section="Accounts", view=view, table=table
    )
