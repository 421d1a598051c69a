"""Reports of what was booked during a period."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import get_args

from sqlalchemy import select

from ledger import Recorded
from ledger.interior import (
    ApprovalDecided,
    BillRendered,
    ForgivenessRestored,
    LateChargeForgiven,
    Posted,
    Revised,
    Waived,
    add,
    as_it_stands,
    events,
)
from projections.accounting.balances import sides
from projections.accounting.period import Period, is_prior_period
from projections.accounts.statement import is_entry
from projections.funds.bills import narrowed
from projections.sheets import Cell, Sheet, headed
from projections.sql import people
from projections.sql.receipts import netted
from projections.sql.rows import from_cents
from projections.sql.tables import bills, cash, entries, journal
from tariffs.money import NO_CENTS, ZERO, total
from tariffs.pricing.taxes import name_of
from tariffs.rates.book import CustomerClass
from tariffs.rates.services import ELECTRIC


def bills_of(period: Period) -> Iterator[tuple[Recorded, BillRendered, int]]:
    """Each bill that was booked in it with a 1, and each that was cancelled in it with a -1."""
    query = (
        select(bills.c.position)
        .where(bills.c.booked_on.between(period.first, period.last))
        .order_by(bills.c.position)
    )
    for record in period.records(row.position for row in period.rows(query)):
        event = record.event
        bill, sign = (event.before, -1) if isinstance(event, Revised) else (event, 1)
        assert isinstance(bill, BillRendered)
        if own := narrowed(bill, period.fund):
            yield record, own, sign


def _credits(period: Period) -> dict[str, dict[str, Decimal]]:
    """What each role was credited with, by the kind of entry."""
    found: dict[str, dict[str, Decimal]] = defaultdict(dict)
    for role, kind, _, amount in period.postings:
        found[role][kind] = found[role].get(kind, NO_CENTS) - amount
    return found


def _split(by_kind: dict[str, Decimal], *kinds: str) -> dict[str, Cell]:
    names = {"bill": "billed", "fee": "on_fees", "adjustment": "adjustments"}
    return {
        **{names[kind]: by_kind.get(kind, NO_CENTS) for kind in kinds},
        "total": total(by_kind.values()),
    }


def revenue(period: Period) -> Sheet:
    counts: dict[str, int] = defaultdict(int)
    kwh: dict[str, Decimal] = defaultdict(lambda: ZERO)
    uses: dict[str, dict[tuple[str, str], Decimal]] = defaultdict(dict)
    for _, bill, sign in bills_of(period):
        counts[bill.reckoning.parts[0].customer_class] += sign
        for part in bill.reckoning.parts:
            kwh[part.customer_class] += sign * part.kwh if part.kind == ELECTRIC else 0
            if part.unit:
                add(uses[part.customer_class], {(part.kind, part.unit): sign * part.sold})
    kinds = {kind for own in uses.values() for kind, _ in own}
    credits = _credits(period)
    sheet = headed(
        f"Revenue and kWh by class, {period}", "class ledger bills kwh billed adjustments total by"
    )
    for role in (*get_args(CustomerClass), "late_charges", "fees"):
        if role in credits or role in kwh:
            use: dict[str, Cell] = {"bills": counts[role], "kwh": kwh[role]}
            number = period.ledger_account(role).number
            sheet.rows.append(
                {
                    "class": role,
                    "ledger": number,
                    **use,
                    **_split(credits[role], "bill", "adjustment"),
                    "by": people.named(period.people(role)),
                }
            )
            for index, ((kind, unit), quantity) in enumerate(sorted(uses[role].items())):
                sheet.rows += [{"class": role}] if index else []
                said = f"{unit} of {kind}" if len(kinds) > 1 else unit
                sheet.rows[-1] |= {"use": quantity, "unit": said}
    if any(uses.values()):
        sheet.header = [*sheet.header[:4], "use", "unit", *sheet.header[4:]]
    sheet.notes.append("Before tax. kWh are as billed; corrections are in the adjustments.")
    return sheet.totalled("class", but="use")


def taxes(period: Period) -> Sheet:
    bases: dict[str, Decimal] = defaultdict(lambda: NO_CENTS)
    units: dict[tuple[str, str], Decimal] = defaultdict(lambda: NO_CENTS)
    for _, bill, sign in bills_of(period):
        for line in bill.reckoning.tax_lines:
            if line.unit == "$":
                bases[f"tax:{name_of(line)}"] += sign * line.quantity
            elif line.unit != "bill":
                units[line.label, line.unit] += sign * line.quantity
    sheet = headed(f"Taxes, {period}", "tax taxable_on_bills billed on_fees adjustments total by")
    sheet.notes += (f"{name} was billed on {q:,} {unit}" for (name, unit), q in units.items())
    for role, by_kind in sorted(_credits(period).items()):
        if role.startswith("tax"):
            amounts = _split(by_kind, "bill", "fee", "adjustment")
            amounts["by"] = people.named(period.people(role))
            sheet.rows.append(
                {"tax": role.removeprefix("tax:"), "taxable_on_bills": bases[role], **amounts}
            )
    return sheet.totalled("tax", but="taxable_on_bills")


def _entries(period: Period, *kinds: str) -> Iterator[tuple[Recorded, Posted]]:
    for record in period.events(but=(BillRendered.topic, "payment.recorded")):
        if isinstance(event := record.event, Posted) and event.kind in kinds and is_entry(event):
            yield record, event


def adjustments(period: Period) -> Sheet:
    """Corrections, and everything that a clerk chose to take off or put on a balance."""
    sheet = headed(
        f"Adjustments, waivers and write-offs, {period}",
        "on account what amount by approved_by prior_period",
    )
    for record, event in _entries(period, "adjustment", "write_off", "fee", "late_charge"):
        told = event.before if isinstance(event, Revised) else event
        if event.kind in ("adjustment", "write_off") or isinstance(told, Waived):
            made_by, approved_by = record.stamp.actor, None
            if record.stamp.command == "approve":
                same = events.c.command_key == record.stamp.command_key
                decision = next(
                    period.records(row.position for row in period.log.recorder.rows(same))
                ).event
                assert isinstance(decision, ApprovalDecided)
                made_by, approved_by = decision.requested_by, made_by
            sheet.rows.append(
                {
                    "on": event.on,
                    "account": event.account,
                    "what": event.describe(),
                    "amount": event.change,
                    "by": made_by,
                    "approved_by": approved_by,
                    "prior_period": is_prior_period(record),
                }
            )
    return sheet.totalled("what")


def forgiven(period: Period) -> Sheet:
    sheet = headed(f"Late charges forgiven, {period}", "on account what forgiven prior_period by")
    for record, event in _entries(period, LateChargeForgiven.kind, ForgivenessRestored.kind):
        fell, sign = (event.before, -1) if isinstance(event, Revised) else (event, 1)
        if isinstance(fell, ForgivenessRestored):
            sign = -sign
            earlier = (
                as_it_stands(r.event)
                for r in reversed(period.log.stream(event.stream))
                if r.position < record.position
            )
            fell = next(
                e for e in earlier if isinstance(e, LateChargeForgiven) and e.on == event.on
            )
        assert isinstance(fell, LateChargeForgiven)
        sheet.rows.append(
            {
                "on": event.on,
                "account": event.account,
                "what": event.describe(),
                "forgiven": sign * fell.amount,
                "prior_period": is_prior_period(record),
                "by": record.stamp.actor,
            }
        )
    return sheet.totalled("what")


def journal_rows(period: Period) -> Iterator[dict[str, Cell]]:
    """Every posting, in the order recorded. An entry's debits come before its credits."""
    if period.fund or len(period.funds) > 1:
        yield from _fund_rows(period)
        return
    memo = (entries.c.account == journal.c.account) & (entries.c.position == journal.c.position)
    query = select(journal, entries.c.memo, events.c.actor).select_from(
        journal.outerjoin(entries, memo).join(events, events.c.position == journal.c.position)
    )
    query = query.where(period.booked(journal)).order_by(
        journal.c.position, journal.c.cents.desc(), journal.c.role
    )
    with period.log.database.reading() as connection:
        for row in connection.execute(query):
            account = period.ledger_account(row.role)
            yield {
                "entry": row.position,
                "booked_on": row.booked_on,
                "effective_on": row.effective_on,
                "kind": row.kind,
                "account": row.account,
                "ledger": account.number,
                "ledger_name": account.name,
                "role": row.role,
                **sides(from_cents(row.cents)),
                "memo": row.memo,
                "by": row.actor,
            }


def _fund_rows(period: Period) -> Iterator[dict[str, Cell]]:
    for entry in period.fund_entries:
        for (fund, role), amount in sorted(entry.split.items(), key=lambda e: (e[0][0], -e[1], e)):
            if period.fund in (None, fund):
                account = period.ledger_account(role, fund)
                yield {
                    "entry": entry.position,
                    "booked_on": entry.booked_on,
                    "effective_on": entry.effective_on,
                    "kind": entry.kind,
                    "account": entry.account,
                    "fund": fund,
                    "ledger": account.number,
                    "ledger_name": account.name,
                    "role": role,
                    **sides(amount),
                    "memo": entry.memo,
                    "by": entry.by,
                }


def journal_sheet(period: Period) -> Sheet:
    fund = "fund" if len(period.funds) > 1 else ""
    sheet = headed(
        f"Journal, {period}", f"entry booked_on kind account {fund} ledger role debit credit by"
    )
    sheet.rows = [{name: row[name] for name in sheet.header} for row in journal_rows(period)]
    return sheet


def receipts(period: Period) -> Sheet:
    """Every receipt number, so that a gap would show. One that is void keeps its number."""
    query = netted(cash.c.booked_on.between(period.first, period.last), cash.c.number.is_not(None))
    found = period.rows(query.order_by(cash.c.number, "position"))
    standing = {row.number for row in found if row.cash_cents > 0}
    sheet = headed(f"Receipts, {period}", "receipt on account kind reference batch amount note by")
    by = people.at(period.log, (row.position for row in found))
    for row in found:
        if row.cash_cents or row.number not in standing:
            sheet.rows.append(
                {
                    "receipt": str(row.number),
                    "on": row.effective_on,
                    "account": row.account,
                    "kind": row.kind,
                    "reference": row.reference,
                    "batch": row.batch,
                    "amount": from_cents(row.cash_cents),
                    "by": by[row.position],
                }
            )
            if row.cash_cents <= 0:
                sheet.rows[-1]["note"] = (
                    "taken back from an earlier month" if row.cash_cents else "void"
                )
    return sheet.totalled("receipt")
