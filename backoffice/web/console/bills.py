"""Why a bill came to what it did."""

from collections.abc import Iterable, Iterator
from operator import itemgetter

from fastapi import APIRouter, Request, Response

from backoffice.paper.words import number, price
from backoffice.web.console.accounts import not_yet
from backoffice.web.console.entries import record_at, tables_of
from backoffice.web.console.lines import Lines
from backoffice.web.console.mail import address_for
from backoffice.web.console.pages import page
from backoffice.web.console.query import When
from backoffice.web.console.seen import Seen, differ
from backoffice.web.console.tables import Table
from backoffice.web.console.wording import label
from backoffice.web.service import Signed
from ledger import Recorded
from ledger.interior import BillRendered, BillsCorrected, Posted, dollars
from projections import Sheet
from projections.accounts.statement import service_billed
from projections.accounts.use import use_in_words
from projections.sheets import Cell
from tariffs.money import total
from tariffs.pricing.usage import Line

router = APIRouter()


@router.get("/bills/{bill_number}")
def bill(request: Request, caller: Signed, bill_number: int) -> Response:
    found, when = caller.views.bill(bill_number), When.read(request.query_params)
    title = f"{'Final bill' if found.final else 'Bill'} {found.number}"
    seen = Seen.at(caller.views, found.account, when, record_at(caller.ledger.log, found.position))
    record = next((r for r in (seen.records if seen else ()) if r.position == found.position), None)
    if not (seen and record):
        return not_yet(request, title, when)
    assert isinstance(record.event, BillRendered)
    lines, original = Lines(caller, seen.known), record.event.reckoning
    line, revisions = lines.at(found.position), lines.revisions(record)
    own = None if line.struck else next((b for b in seen.bills if b.bill.item == found.item), None)
    rows = [*_repairs(revisions, lines), *_corrections(found.item, seen.standing if own else ())]
    changes = Sheet("Corrections", sorted(rows, key=itemgetter("position")))
    shown_above = ("Lines", "What has changed it since")
    working = seen.only_known(caller.views, caller.views.explain(bill=bill_number)[1:])
    for row in (row for sheet in working if sheet.title == "Determinants" for row in sheet.rows):
        row["name"] = label(row["name"])
    notes = Sheet("Notes", notes=[n for s in working if s.title == "Lines" for n in s.notes])
    return page(
        request,
        "bill.html",
        title=title,
        section="Accounts",
        when=when,
        view=seen.view,
        bill=found,
        can_email=address_for(caller, found.account),
        line=line,
        repair=lines.repair_of(revisions[-1]) if revisions else None,
        undo=line.undo or (lines.at(revisions[-1].position).undo if revisions else None),
        original=original,
        now=own and own.bill,
        right=own.right if own and differ(own.right, original) else None,
        charged=total(own.charged.values() if own else ()),
        arithmetic=arithmetic,
        service_billed=service_billed,
        use_in_words=use_in_words,
        changes=Table(changes, carry=when.query) if changes.rows else None,
        working=tables_of([notes, *(s for s in working if s.title not in shown_above)], when),
    )


def arithmetic(line: Line) -> str:
    times = " \N{MULTIPLICATION SIGN} "
    if line.unit == "$":
        factors = [price(line.quantity), f"{number(line.price * 100)}%"]
    else:
        factors = [f"{number(line.quantity)} {line.unit}", price(line.price)]
    return f"{times.join([*factors, *filter(None, [line.share])])} = {dollars(line.amount)}"


def _repairs(revisions: Iterable[Recorded], lines: Lines) -> Iterator[dict[str, Cell]]:
    for record in revisions:
        if isinstance(event := record.event, Posted) and (repair := lines.repair_of(record)):
            yield {
                "position": record.position,
                "on": repair.on,
                "what": repair.why,
                "by": record.stamp.actor,
                "posted": event.change,
            }


def _corrections(item: str, records: Iterable[Recorded]) -> Iterator[dict[str, Cell]]:
    for record in records:
        if isinstance(event := record.event, BillsCorrected):
            for change in (each for each in event.changes if each.item == item):
                yield {
                    "position": record.position,
                    "on": event.on,
                    "what": event.describe(),
                    "by": record.stamp.actor,
                    "difference": change.difference,
                    "posted": change.amount,
                }
