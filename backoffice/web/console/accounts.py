"""Finding an account, and its page at any two times."""

from datetime import date
from typing import Any

from fastapi import APIRouter, Request, Response

from backoffice.web.actions import today
from backoffice.web.console import charts, query
from backoffice.web.console.catalogue import Form
from backoffice.web.console.customers import notes_beside
from backoffice.web.console.history import History
from backoffice.web.console.lines import Lines
from backoffice.web.console.pages import go_to, page
from backoffice.web.console.query import When
from backoffice.web.console.seen import Seen
from backoffice.web.console.tables import Pager
from backoffice.web.console.wording import url
from backoffice.web.service import Signed
from ledger.interior import BudgetComputed, old_periods
from projections.accounts.owing import owing
from projections.accounts.use import use_in_words
from projections.lists.search import has_account

router = APIRouter()
FOUND = 50
ENTRIES = 20


def not_yet(request: Request, title: str, when: When, number: str | None = None) -> Response:
    message = f"{title} was not yet in the books at that time. Choose a later date."
    return page(
        request, "not_yet.html", 404, title=title, when=when, number=number, message=message
    )


@router.get("/search")
def find(request: Request, caller: Signed) -> Response:
    """With `for`, it is the first step of that form."""
    given, log = request.query_params, caller.ledger.log
    text, number = query.text(given, "q"), query.whole(given, "page") or 1
    form = Form.named(name) if (name := query.text(given, "for")) else None
    item = query.text(given, "item")

    def link(account: str) -> str:
        if form:
            return url(f"/forms/{form.type}", account=account, item=item)
        return url("/account", number=account)

    if number == 1 and has_account(log, text):
        return go_to(link(text))
    found = caller.views.search(text, offset=(number - 1) * FOUND, limit=FOUND + 1)
    return page(
        request,
        "search.html",
        title=form.title if form else "Accounts",
        section="Forms" if form else "Accounts",
        text=text,
        form=form,
        carried={"for": name, "item": item},
        link=link,
        found=found[:FOUND],
        pager=Pager(number, FOUND, len(found[:FOUND]), len(found) > FOUND),
    )


@router.get("/account")
def account(request: Request, caller: Signed) -> Response:
    """The number is in the query, since it may hold any character."""
    given = request.query_params
    number, when = query.text(given, "number"), When.read(given)
    if not (seen := Seen.at(caller.views, number, when)):
        return not_yet(request, f"Account {number}", when, number)
    view, log = seen.view, caller.ledger.log
    everything = bool(seen.emptied) or query.text(given, "show") == "all"
    history = History.of(caller, seen, everything, query.day(given, "before"))
    pager = Pager.over(len(history.rows), query.whole(given, "page"), ENTRIES)
    shared: dict[str, Any] = {
        "title": f"{view.name}, account {view.account}",
        "section": "Accounts",
        "when": when,
        "view": view,
        "everything": everything,
        "history": history,
        "rows": pager.of(history.rows),
        "lines": Lines(caller, history.seen.known),
        "pager": pager,
        "notes": [] if when.query else notes_beside(caller.views, number, bool(seen.emptied)),
    }
    if seen.emptied:
        return page(request, "account_void.html", emptied=seen.emptied, **shared)
    old = old_periods(r.event for r in seen.standing)
    budgets = [r.position for r in seen.standing if isinstance(r.event, BudgetComputed)]
    due_days = {item.due_on for item in view.open_items}
    return page(
        request,
        "account.html",
        customer=None if when.query else caller.views.customer(number),
        holds=[] if when.query else caller.views.holds(number, view.as_of),
        owing=view if when.query else owing(log, view, today(caller)),
        has_history=bool(old),
        requests=seen.state.requests.values(),
        next_due=due_days.pop() if len(due_days) == 1 and not view.past_due else None,
        budget_entry=budgets[-1] if budgets and view.budget_since else None,
        funds=seen.funds(log),
        uses=list(charts.use_charts(view, seen.corrected, old if seen.first == date.min else {})),
        last_use={s.number: use_in_words(s) for bill in view.bills for s in bill.services},
        balance=charts.balance_chart(view.entries, view.as_of),
        **shared,
    )
