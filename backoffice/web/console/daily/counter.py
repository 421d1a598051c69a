"""Taking money into one's own drawer: the account, the amount, and how it is paid."""

import re
from decimal import Decimal
from typing import Any

from fastapi import APIRouter, Request, Response

from backoffice.paper.scan_line import Stub, read_scan_line
from backoffice.web import actions
from backoffice.web.console import query
from backoffice.web.console.daily.asking import bad_input, day_page, fault, money
from backoffice.web.console.forms import receipts
from backoffice.web.console.forms.sending import key_of
from backoffice.web.console.pages import Sent, go_to
from backoffice.web.console.query import Given
from backoffice.web.service import Caller, Signed
from ledger import Refusal
from ledger.interior import Batch, Unit, dollars
from projections.accounts.glance import figures
from projections.accounts.owing import owing
from projections.daily.drawers import drawers, receipt, tendered
from projections.daily.orders import orders
from projections.lists.search import has_account
from tariffs.money import NO_CENTS, exact

router = APIRouter()
COUNTER = "/day/counter"
_MATCHES, _DRAWERS_LISTED = 10, 15
_DRAWERS_LOOKED_AT = 60
"""For the cashier's own last, whose float is offered again."""
_WAYS = ("cash", "check", "card", "money_order")
_LONG_NUMBER = re.compile(r"([0-9][ -]?){13}")


def counter_page(request: Request, caller: Caller, **context: Any) -> Response:
    every = drawers(caller.ledger.log, _DRAWERS_LOOKED_AT)
    listed = [d for at, d in enumerate(every) if at < _DRAWERS_LISTED or not d.closed_on]
    own = [each for each in every if each.cashier == caller.name]
    shared: dict[str, Any] = {
        "drawer": next((each for each in own if not each.closed_on), None),
        "usual_float": own[0].opening_cash if own else None,
        "drawers": listed,
        "today": actions.today(caller),
        "typed": {},
    }
    return day_page(request, "counter", "The counter", **shared | context)


def _customer(caller: Caller, stub: Stub) -> dict[str, Any]:
    on = actions.today(caller)
    view = owing(caller.ledger.log, figures(caller.ledger.log, stub.account, on), on)
    return {
        "view": view,
        "on_stub": stub.amount,
        "offered": stub.amount or max(view.due, NO_CENTS),
        "orders": orders(caller.ledger.log, on, account=view.account),
    }


@router.get(COUNTER)
@exact
def counter(request: Request, caller: Signed) -> Response:
    given, log = request.query_params, caller.ledger.log
    caller.views.catch_up()
    if number := query.whole(given, "receipt"):
        taken = receipt(log, number)
        after = _customer(caller, Stub(taken.account, NO_CENTS)) if taken.account else {}
        warnings = receipts.warnings_at(request, taken.position)
        told = {"taken": taken, "tendered": tendered(log, taken), "warnings": warnings}
        return counter_page(request, caller, after=after, again="again" in given, **told)
    if not (text := query.text(given, "find")):
        return counter_page(request, caller)
    try:
        stub = Stub(text, NO_CENTS) if has_account(log, text) else read_scan_line(text)
        if stub:
            return counter_page(request, caller, **_customer(caller, stub))
        if not (matches := caller.views.search(text, limit=_MATCHES + 1)):
            raise Refusal("unknown_account", f"no account matches {text!r}")
    except Refusal as refusal:
        return counter_page(request, caller, **fault(refusal))
    return counter_page(request, caller, matches=matches[:_MATCHES], more=matches[_MATCHES:])


@router.post(COUNTER)
@exact
def take(request: Request, caller: Signed, sent: Sent) -> Response:
    stub = Stub(query.text(sent, "account"), money(sent, "on_stub") or NO_CENTS)
    customer = _customer(caller, stub)
    try:
        outcome = actions.carry_out(caller, _command(caller, sent), key=key_of(sent))
        if not outcome.events:
            raise Refusal("payment_exists", "this account has that payment already, by its number")
    except Refusal as refusal:
        said = fault(refusal, "amount")
        typed = {
            name: value for name, value in sent.items() if name != said["wrong"] or name == "amount"
        }
        return counter_page(request, caller, typed=typed, **customer, **said)
    if receipts.is_waiting(outcome):
        return receipts.go_to_receipt(request, outcome)
    record = next(each for each in outcome.events if each.event.series == "receipt")
    receipts.keep_warnings(request, record.position, outcome.warnings)
    return go_to(COUNTER, receipt=record.number, again=int(outcome.repeated))


def _command(caller: Caller, sent: Given) -> dict[str, Any]:
    drawer = Unit(caller.ledger.log, "").state(Batch, query.text(sent, "drawer"))
    if not drawer.cashier:
        raise Refusal("unknown_drawer", "open a drawer first")
    is_deposit = "deposit" in sent
    amount = money(sent, "amount")
    if amount is None and not is_deposit:
        amount = money(sent, "offered")
    if not amount:
        raise bad_input(
            "amount", f"type the amount of the {'deposit' if is_deposit else 'payment'}"
        )
    data = {
        "type": "take_deposit" if is_deposit else "record_payment",
        "on": actions.today(caller),
        "account": query.text(sent, "account"),
        "amount": amount,
        "batch": drawer.id,
        **_paid_with(sent, amount),
    }
    if "taxpayer_id_on_file" in sent:
        if not is_deposit:
            raise bad_input("amount", "the taxpayer ID goes with a deposit, and this is a payment")
        data["taxpayer_id_on_file"] = True
    return data


def _paid_with(sent: Given, amount: Decimal) -> dict[str, Any]:
    """The way of paying is told by which input is filled, so a check number is never cash."""
    ways = [name for name in _WAYS if query.text(sent, name)]
    if len(ways) != 1:
        raise bad_input(
            "" if ways else "cash",
            "fill in one way of paying, and only one. Take a split payment as two",
        )
    (way,) = ways
    if way != "cash":
        if _LONG_NUMBER.search(reference := query.text(sent, way)):
            raise bad_input(
                way, "that is too long. A card's or a bank account's number is never kept"
            )
        return {"method": way, "reference": reference}
    if (handed := money(sent, way) or NO_CENTS) < amount:
        raise bad_input(way, f"{dollars(handed)} does not cover {dollars(amount)}")
    return {"method": way, "tendered": handed if handed > amount else None}
