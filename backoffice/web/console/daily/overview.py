"""Where the day's work stands."""

from fastapi import APIRouter, Request, Response

from backoffice.web.actions import today
from backoffice.web.console.daily.asking import day_page
from backoffice.web.service import Signed
from projections.daily.drawers import open_drawers
from projections.daily.orders import orders

router = APIRouter()


@router.get("/day")
def day(request: Request, caller: Signed) -> Response:
    log, on = caller.ledger.log, today(caller)
    return day_page(
        request,
        "day",
        "The day's work",
        on=on,
        drawers=open_drawers(log),
        orders=orders(log, on),
    )
