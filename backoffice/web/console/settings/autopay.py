"""An account's autopay. Its bank details go beside the log, and are never shown whole."""

from fastapi import APIRouter, Request, Response
from starlette.datastructures import ImmutableMultiDict

from backoffice.web import actions
from backoffice.web.console import query
from backoffice.web.console.catalogue import TITLES
from backoffice.web.console.forms import receipts
from backoffice.web.console.forms.filling import Filled
from backoffice.web.console.forms.inputs import Input
from backoffice.web.console.forms.sending import key_of
from backoffice.web.console.pages import Sent, go_to, page
from backoffice.web.problems import status_of
from backoffice.web.service import Caller, Signed
from ledger import BankDetails, Outcome, Refusal
from ledger.interior import check
from projections.accounts.glance import figures

router = APIRouter()
_TYPE = "set_autopay"
_KINDS = {"checking": "Checking", "savings": "Savings"}
_INPUTS = [
    Input(("routing",), "Routing number", hint="The nine digits at a check's foot", required=True),
    Input(("kind",), "Kind of account", "choice", choices=_KINDS, default="checking"),
    Input(("number",), "Bank account number", required=True),
    Input(("again",), "The same number, again", hint="It has no check digit", required=True),
]


def _page(request: Request, caller: Caller, number: str, filled: Filled, status: int) -> Response:
    view = figures(caller.ledger.log, number)
    try:
        kept = caller.ledger.bank_details(view.account)
        on_file = kept and f"{_KINDS[kept.kind]} account ending {kept.number[-4:]}"
    except Refusal as refusal:  # The key is away. Autopay can still be stopped.
        on_file = f"Not readable ({refusal.code})"
    context = {"title": TITLES[_TYPE], "section": "Forms", "view": view, "on_file": on_file}
    return page(request, "settings/autopay.html", status, filled=filled, **context)


@router.get(f"/forms/{_TYPE}")
def autopay_form(request: Request, caller: Signed) -> Response:
    caller.require_command(_TYPE, "autopay")
    if not (number := query.text(request.query_params, "account")):
        return go_to("/search", **{"for": _TYPE})
    return _page(request, caller, number, Filled.read(_INPUTS, ImmutableMultiDict(), True), 200)


def _details(filled: Filled) -> BankDetails | None:
    typed = {name: "".join(value.split()) for name, value in filled.data().items()}
    routing, number = typed.get("routing", ""), typed.get("number", "")
    details = BankDetails(
        routing, number, "savings" if typed.get("kind") == "savings" else "checking"
    )
    check(details)
    if typed.get("kind") not in _KINDS:
        filled.faults["kind"] = "Choose checking or savings."
    if typed.get("again") != number:
        filled.faults["again"] = "The two numbers differ."
    return None if filled.faults else details


def _post(caller: Caller, number: str, key: str, bank: BankDetails | None) -> Outcome:
    data = {"type": _TYPE, "on": actions.today(caller), "account": number, "enrolled": bool(bank)}
    outcome = actions.carry_out(caller, data, key=key, bank=bank)
    if outcome.repeated and bank and bank != caller.ledger.bank_details(number):
        raise Refusal("form_reused", "this form has been posted once, with other bank details")
    return outcome


@router.post(f"/forms/{_TYPE}")
def set_autopay(request: Request, caller: Signed, sent: Sent) -> Response:
    caller.require_command(_TYPE, "autopay")
    number, filled = query.text(sent, "account"), Filled.read(_INPUTS, sent, True)
    try:
        if (bank := None if "stop" in sent else _details(filled)) or "stop" in sent:
            return receipts.go_to_receipt(request, _post(caller, number, key_of(sent), bank))
    except Refusal as refusal:
        if status_of(refusal) >= 500:
            raise
        filled.refuse(refusal)
    return _page(request, caller, number, filled, 422)
