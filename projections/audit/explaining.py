"""How a bill, charge, adjustment, interest figure or budget amount came about."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from ledger import Recorded
from ledger.interior import (
    BillRendered,
    BillsCorrected,
    BudgetComputed,
    DepositApplied,
    DepositBroughtForward,
    DepositMovedIn,
    DepositRateSet,
    FeeCharged,
    InterestAccrued,
    InterestOnOverbilling,
    InterestPaid,
    InterestYear,
    LateChargeFell,
    MeterErrorFound,
    Posted,
    Restated,
    Revised,
    Tested,
    as_it_stands,
    dollars,
    standing,
)
from projections.accounts.excerpts import through
from projections.accounts.history import event_rows, recorded_by
from projections.accounts.statement import item_of
from projections.audit import repairs
from projections.audit.bill_working import bill_sheets, book_sources, lines_sheet
from projections.audit.worksheets import numbers, worksheet
from projections.sheets import Cell, Sheet
from tariffs.pricing.taxes import name_of, on_a_fee

__all__ = [
    "Records",
    "explain",
    "found_by",
    "interest_sheet",
    "lines_sheet",
    "numbers",
    "worksheet",
]


@dataclass(frozen=True)
class Records:
    """All that an explanation can draw on, whether from a ledger or from an audit pack."""

    account: Sequence[Recorded]
    """It may be an excerpt."""
    books: Sequence[Recorded]
    meter_tests: Sequence[Recorded]


def explain(record: Recorded, records: Records) -> list[Sheet]:
    event = record.event
    facts: dict[str, Cell] = {"on": event.on, "position": record.position, **recorded_by(record)}
    if clause := vars(event).get("clause"):
        facts["clause"] = clause
    sheets = [Sheet(_title(record), [facts]), *_working(record, records), *_repair(record, records)]
    if isinstance(event, Posted) and event.postings:
        postings: list[dict[str, Cell]] = [
            {"role": role, "debit": a if a > 0 else None, "credit": -a if a < 0 else None}
            for role, a in event.postings.items()
        ]
        sheets.append(Sheet("Postings", postings))
    if item := item_of(event):
        later = [each for each in records.account if each.position > record.position]
        sheets.append(_since(item, later))
    elif revised := _revisions(record, records.account):
        sheets.append(Sheet("What has changed it since", event_rows(revised)))
    return [sheet for sheet in sheets if sheet.rows or sheet.notes]


def _repair(record: Recorded, records: Records) -> Iterator[Sheet]:
    """The worksheet of the repair that recorded an event, and of each that has revised it."""
    versions = [each.originator_version for each in (record, *_revisions(record, records.account))]
    for each in records.account:
        marker, first = each.event, each.originator_version
        if isinstance(marker, Restated) and any(first <= v <= marker.through for v in versions):
            added = (r for r in records.account if first < r.originator_version <= marker.through)
            yield repairs.worksheet(marker, added)


def _revisions(record: Recorded, stream: Sequence[Recorded]) -> list[Recorded]:
    found = [record]
    for each in stream:
        if isinstance(each.event, Revised) and each.event.replaces == found[-1].originator_version:
            found.append(each)
    return found[1:]


def _title(record: Recorded) -> str:
    event = record.event
    if isinstance(event, BillRendered):
        return f"Bill {record.number}, account {event.account}: {dollars(event.total)}"
    if isinstance(event, Posted) and event.change:
        return f"{event.describe()} ({dollars(event.change)})"
    return event.describe()


def _working(record: Recorded, records: Records) -> Iterator[Sheet]:
    event, version = as_it_stands(record.event), record.originator_version
    markers = (each.event for each in through(records.account, version))
    end = max([version, *(each.through for each in markers if isinstance(each, Restated))])
    known = standing(through(records.account, end))
    earlier = list(takewhile(lambda each: each.originator_version != version, known))
    books = [each for each in records.books if each.position < record.position]
    match event:
        case BillRendered():
            yield from bill_sheets(event, earlier, books)
        case BillsCorrected():
            yield from _correction(event, earlier, books, records.meter_tests)
        case FeeCharged():
            fee = Sheet("Lines", [{"line": event.label, "amount": event.amount}])
            percents = {tax.name: tax.percent for tax in event.taxes}
            fee.rows += (
                {"line": f"{line.label} at {percents[name_of(line)]}%", "amount": line.amount}
                for line in on_a_fee(event.amount, event.taxes)
            )
            yield fee
        case LateChargeFell():
            unpaid: list[dict[str, Cell]] = [
                {"item": i, "unpaid": a} for i, a in event.overdue.items()
            ]
            yield Sheet(
                "Past due as the day began",
                unpaid,
                [f"{event.working()} is {dollars(event.amount)}"],
            )
        case InterestAccrued():
            yield interest_sheet(event.item, event.years, earlier)
            yield Sheet(
                "Rates", event_rows(r for r in books if isinstance(r.event, DepositRateSet))
            )
        case DepositApplied():
            accruals = {
                r.event.item: r.event for r in earlier if isinstance(r.event, InterestAccrued)
            }
            for item in (item for item in event.items if item in accruals):
                yield interest_sheet(item, accruals[item].years, earlier)
        case InterestPaid():
            accrual = [
                r.event for r in earlier if isinstance(r.event, InterestAccrued) and r.event.years
            ]
            for each in [each for each in accrual if each.item == event.of][-1:]:
                yield interest_sheet(event.of, each.years, earlier, ", this year's and earlier")
        case InterestOnOverbilling() if event.accruals:
            note = f"On {event.correction}, by the day over 365, and rounded once"
            yield Sheet("Interest", [dict(each) for each in event.accruals], [note])
        case BudgetComputed():
            estimate = event.estimate
            notes = [f"Estimate of {dollars(estimate.amount)}: {estimate.basis}"]
            notes += [f"{name} is {value}" for name, value in estimate.factors.items()]
            if event.first_due_on:
                notes.append(f"It starts with the first bill due on or after {event.first_due_on}")
            yield Sheet("The estimate", [dict(period) for period in estimate.periods], notes)
            yield Sheet(
                "Prices", event_rows(r for r in books if r.originator_version == estimate.rates)
            )


def _correction(
    event: BillsCorrected,
    earlier: Sequence[Recorded],
    books: Sequence[Recorded],
    tests: Sequence[Recorded],
) -> Iterator[Sheet]:
    bills = numbers(earlier)
    yield worksheet(event, bills)
    for change in event.changes:
        parts = change.right.parts
        notes = [e.describe() for p in parts for span in p.served.spans for e in span.dials.errors]
        notes += (note for part in parts for note in part.notes)
        yield lines_sheet(
            f"Bill {bills.get(change.item, change.item)} as corrected", change.right.lines(), notes
        )
        for each in change.right.earlier:
            shared = f"The period is shared by days, which makes {dollars(change.right.total)}"
            yield lines_sheet(f"On its terms before {each.until}", each.bill.lines(), [shared])
    sources = {r.position: r for each in event.changes for r in book_sources(each.right, books)}
    sources |= {test.position: test for test in tests if found_by(event, test)}
    yield Sheet("What it was made from", event_rows(sources[at] for at in sorted(sources)))


def found_by(event: object, record: Recorded) -> bool:
    """Whether an event is the correction that a meter test led to."""
    test = record.event
    return (
        isinstance(event, BillsCorrected)
        and isinstance(event.finding, MeterErrorFound)
        and isinstance(test, Tested)
        and (test.meter, test.tested_on) == (event.finding.meter, event.finding.tested_on)
    )


def interest_sheet(
    item: str, years: Iterable[InterestYear], records: Iterable[Recorded], more: str = ""
) -> Sheet:
    sheet = Sheet(f"Interest on {item}{more}")
    events = (record.event for record in records)
    for held in (
        e.deposit for e in events if isinstance(e, DepositBroughtForward | DepositMovedIn)
    ):
        if held.item == item and held.paid < 0:
            days: dict[str, Cell] = {"from": held.on, "to": held.earns_from}
            sheet.rows.append(
                days | {"working": "Brought in from the old system", "interest": -held.paid}
            )
    sheet.rows += (
        {
            "from": y.stretches[0].start,
            "to": y.stretches[-1].end,
            "working": y.working(),
            "interest": y.interest,
        }
        for y in years
    )
    return sheet


def _since(item: str, later: Iterable[Recorded]) -> Sheet:
    sheet = Sheet("What has changed it since")
    for record in later:
        event, amount = record.event, None
        if isinstance(event, BillsCorrected):
            amount = next((change.amount for change in event.changes if change.item == item), None)
            amount = event.change if event.reverses == item else amount
        elif isinstance(event, Revised) and not (event.postings or event.now is None):
            continue
        elif isinstance(event, Posted) and item in (item_of(event), *vars(event).get("items", ())):
            amount = event.change
        if amount is not None:
            sheet.rows.append({**event_rows([record])[0], "amount": amount})
    return sheet
