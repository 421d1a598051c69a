"""The route sheet on screen. Enter posts a read and moves on; a minus sign goes back."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from fastapi import APIRouter, Request, Response

from backoffice.paper.route_sheet import route_name
from backoffice.web import actions
from backoffice.web.console import query
from backoffice.web.console.daily.asking import day_page, fault, number, work_day
from backoffice.web.console.forms.receipts import go_to_receipt, is_waiting
from backoffice.web.console.forms.sending import key_of
from backoffice.web.console.pages import Sent, go_to
from backoffice.web.console.query import Given
from backoffice.web.console.tables import Pager
from backoffice.web.service import Caller, Signed
from ledger import Refusal
from ledger.interior import Account, ReadRecorded, standing
from projections.accounts.excerpts import excerpt
from projections.accounts.loading import Looking
from projections.daily.judging import judged
from projections.daily.routes import Routes, Stop
from tariffs.money import exact

router = APIRouter()
SHEET, BACK, ROWS = "/day/reads/sheet", "-", 20


def _routes(request: Request, caller: Caller) -> Routes:
    if not hasattr(request.app.state, "routes"):
        request.app.state.routes = Routes(caller.ledger.log)
    routes: Routes = request.app.state.routes
    return routes


@dataclass(frozen=True)
class Walk:
    route: str
    on: date
    stops: list[Stop]

    @classmethod
    def read(cls, request: Request, caller: Caller, given: Given) -> "Walk":
        route, on = query.text(given, "route"), work_day(caller, given)
        return cls(route, on, _routes(request, caller).stops(route, on))

    def at(self, meter: str) -> Stop | None:
        return next((each for each in self.stops if each.meter == meter), None)

    def after(self, stop: Stop | None) -> Stop | None:
        later = self.stops[self.stops.index(stop) + 1 :] if stop else self.stops
        return next((each for each in later if not each.done), None)

    def go_to(self, stop: Stop | None, last: Stop | None) -> Response:
        meters = {"at": stop and stop.meter, "last": last and last.meter}
        return go_to(SHEET, route=self.route, on=self.on, end=int(not stop), **meters)


@router.get("/day/reads")
def routes(request: Request, caller: Signed) -> Response:
    on = work_day(caller, request.query_params)
    sizes = _routes(request, caller).sizes()
    return day_page(request, "routes", "Read a route", on=on, sizes=sizes, named=route_name)


@router.get(SHEET)
def sheet(request: Request, caller: Signed) -> Response:
    given = request.query_params
    walk = Walk.read(request, caller, given)
    stop = None if "end" in given else walk.after(None)
    if (meter := query.text(given, "at")) and not (stop := walk.at(meter)):
        refusal = Refusal("unknown_meter", f"meter {meter[:100]} is not on this sheet")
        return _shown(request, caller, walk, walk.after(None), {}, **fault(refusal))
    return _shown(request, caller, walk, stop, {"last": query.text(given, "last")})


@exact
def _shown(
    request: Request, caller: Caller, walk: Walk, stop: Stop | None, sent: Given, **context: Any
) -> Response:
    last = walk.at(query.text(sent, "last"))
    near = walk.stops.index(here) if (here := stop or last) else 0
    wanted = query.whole(request.query_params, "page") or near // ROWS + 1
    pager, facts = Pager.over(len(walk.stops), wanted, ROWS), Looking(caller.ledger.log, "")
    verdicts = {
        each.meter: list(judged(each, each.entered, facts))
        for each in (*pager.of(walk.stops), last)
        if each and each.entered
    }
    names = [f"reads.{name}" for name in stop.last.registers] if stop else []
    empty = [name for name in names if not query.text(sent, name)]
    start = context.pop("wrong", "") or next(iter([*empty, *names]), "")
    return day_page(
        request,
        "sheet",
        route_name(walk.route),
        walk=walk,
        stop=stop,
        last=last,
        pager=pager,
        verdicts=verdicts,
        typed=sent,
        start=start,
        **context,
    )


@router.post(SHEET)
@exact
def enter(request: Request, caller: Signed, sent: Sent) -> Response:
    walk = Walk.read(request, caller, sent)
    if not (stop := walk.at(query.text(sent, "meter"))):
        raise Refusal("unknown_meter", "that meter is no longer on this sheet; load it again")
    typed = [query.text(sent, f"reads.{name}") for name in stop.last.registers]
    if BACK in typed:
        before = walk.stops[max(0, walk.stops.index(stop) - 1)]
        last = walk.at(query.text(sent, "last"))
        return walk.go_to(last if last and last is not stop else before, None)
    if not any(typed):
        return walk.go_to(walk.after(stop), stop)
    try:
        reads = {name: number(sent, f"reads.{name}") for name in stop.last.registers}
        if None in reads.values():  # Enter has only moved on to the meter's next register
            return _shown(request, caller, walk, stop, sent)
        data = {"type": "record_read", "on": walk.on, "meter": stop.meter, "reads": reads}
        if stop.entered and "again" in sent:
            if stop.entered.registers == reads and not stop.entered.estimated:
                return walk.go_to(walk.after(stop), stop)
            data = _amendment(caller, stop, walk.on, reads)
        outcome = actions.carry_out(caller, data, key=key_of(sent))
    except Refusal as refusal:
        # The inputs come back empty, so that the read is simply typed again.
        said = fault(refusal) | {"wrong": "", "refused": ", ".join(filter(None, typed))}
        return _shown(request, caller, walk, stop, {"last": query.text(sent, "last")}, **said)
    if is_waiting(outcome) or outcome.warnings:
        return go_to_receipt(request, outcome)
    return walk.go_to(walk.after(stop), stop)


def _amendment(caller: Caller, stop: Stop, on: date, reads: dict[str, Any]) -> dict[str, Any]:
    *_, record = (
        each
        for each in standing(excerpt(caller.ledger.log, Account.named(stop.account), on, on))
        if isinstance(each.event, ReadRecorded)
        and (each.event.meter, each.event.on) == (stop.meter, on)
    )
    entered = caller.views.entered(record.position)
    was_estimate = stop.entered and stop.entered.estimated
    return {
        "type": "amend",
        "on": on,
        "position": entered.position,
        "alone": entered.part_of == "import",
        "changes": {"reads": {name: str(value) for name, value in reads.items()}}
        | ({"estimated": False} if was_estimate else {}),
        "reason": "typed again on the route sheet",
    }
