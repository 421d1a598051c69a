"""The page of any entry in the log: what it was, how it came about, and who recorded it."""

from collections.abc import Iterable

from fastapi import APIRouter, Request, Response

from backoffice.web.console.accounts import not_yet
from backoffice.web.console.lines import Lines
from backoffice.web.console.pages import go_to, page
from backoffice.web.console.query import When
from backoffice.web.console.seen import Seen
from backoffice.web.console.tables import Table
from backoffice.web.console.wording import url
from backoffice.web.service import Signed
from ledger import Recorded, Refusal
from ledger.interior import (
    AccountEvent,
    BillRendered,
    Log,
    RepairEvent,
    events,
    imported_among,
    name_of,
    recorded,
    register_of,
)
from projections import Sheet
from projections.audit.grounds import grounds
from projections.paper.notices import notice_kind

router = APIRouter()


def record_at(log: Log, position: int) -> Recorded:
    if not (rows := 0 < position < 2**63 and log.recorder.rows(events.c.position == position)):
        raise Refusal("unknown_position", f"there is no entry {position}")
    return recorded(rows[0])


@router.get("/entries/{position}")
def entry(request: Request, caller: Signed, position: int) -> Response:
    record, when = record_at(caller.ledger.log, position), When.read(request.query_params)
    event, title, view = record.event, f"Entry {position}", None
    if isinstance(event, BillRendered):
        return go_to(f"/bills/{record.number}", **when.query)
    first, *working = caller.views.explain(position=position)
    if isinstance(event, AccountEvent):
        seen = Seen.at(caller.views, event.account, when, record)
        if not seen or position not in (each.position for each in seen.known):
            return not_yet(request, title, when)
        view, known, working = seen.view, seen.known, seen.only_known(caller.views, working)
    else:
        known = [*grounds(caller.ledger.log, record)]
    lines = Lines(caller, known)
    kind = notice_kind(event)
    return page(
        request,
        "entry.html",
        title=title,
        section="Accounts",
        when=when,
        view=view,
        record=record,
        imported=bool(imported_among(caller.ledger.log, [record])),
        line=lines.at(position),
        repairs=[lines.repair_of(each) for each in lines.revisions(record)],
        voided=isinstance(event, RepairEvent)
        and register_of(caller.ledger.log).voided_by(name_of(record.stamp)),
        in_full=first.title,
        notice=kind
        and view
        and url("/api/notices.pdf", on=event.on, kind=kind, account=view.account),
        working=tables_of(working, when),
    )


def tables_of(sheets: Iterable[Sheet], when: When) -> list[Table]:
    return [Table.whole(sheet, when.query) for sheet in sheets if sheet.rows or sheet.notes]
