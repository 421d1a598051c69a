"""Everything that a bill shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from ledger import Recorded
from ledger.interior import Account, Agreement, BillRendered, Books, Part, Posted, standing
from projections.accounts.excerpts import through
from projections.paper.activity import Activity, activity
from projections.paper.asking import Asked, asked
from projections.paper.known import Heading, Published, through_command
from projections.paper.use import ServiceUse, chart_from, use_by_service
from projections.sql.abridged import Abridged
from tariffs.dates import DAY, next_day_of_month
from tariffs.money import total
from tariffs.rates.charges import Factored
from tariffs.rates.figures import names_of
from tariffs.rules.billing import LateCharges
from tariffs.rules.book import RuleBook


@dataclass(frozen=True)
class ScheduleUsed:
    name: str
    factors: dict[str, Decimal]
    """Those of the month's factors that its charges use."""


@dataclass(frozen=True)
class BillPaper:
    heading: Heading
    number: int
    bill: BillRendered
    schedules: tuple[ScheduleUsed, ...]
    """One for each of the bill's parts."""
    previous_balance: Decimal
    """The balance that the last bill ended with."""
    activity: tuple[Activity, ...]
    """Since the last bill."""
    applied: tuple[Activity, ...]
    """With this bill, as a deposit is to the final one."""
    balance: Decimal
    asked: Asked
    late_terms: LateCharges
    forgiven: tuple[tuple[date, Decimal], ...]
    """The late charges that used a forgiveness since the last bill."""
    use: dict[int, ServiceUse]
    """By the service's number."""
    budget_deferred: Decimal
    next_budget_amount: tuple[date, Decimal] | None
    """An amount that is not yet asked for, with the first due date that it may have."""
    agreement: Agreement | None
    """One that is running, or that has ended since the last bill."""
    instalments_later: Decimal
    deposit: Decimal
    autopay: bool
    summary: str | None
    due_day: int | None
    """The day of the month that the customer chose."""
    messages: tuple[str, ...]
    """Of the month."""
    has_other_messages: bool
    """The messages for its day have changed since it was made."""
    cancelled: bool = False

    @property
    def brought_forward(self) -> Decimal:
        return self.previous_balance + total(each.amount for each in self.activity)


def first_day_shown(bill: BillRendered) -> date:
    """That of its chart, or of the year by which late charges are forgiven."""
    return min(bill.on.replace(month=1, day=1), chart_from(bill))


def bill_paper(record: Recorded, abridged: Abridged, published: Published) -> BillPaper | None:
    """None if it takes more of the account's stream."""
    bill = record.event
    assert isinstance(bill, BillRendered)
    known, books = through_command(abridged.records, record), published.books(record.position)
    abridged = replace(abridged, records=known)
    if abridged.cut >= record.originator_version or not (account := abridged.state_on(bill.on)):
        return None
    opening, after_the_card = abridged.brought_forward()
    before = _on_last_bill(after_the_card, record)
    if abridged.card and not _will_do(account, before, bill.on):
        return None
    shown = {each.position for each in before}
    new = [each for each in _dated(after_the_card, bill.on) if each.position not in shown]
    since = activity(each for each in new if each.position < record.position)
    forgiven_on = {each.on for each in since if each.kind == "late_charge_forgiven"}
    agreement = account.agreement
    if agreement and agreement.status != "current":
        ended = any(each.event.topic.startswith("agreement.") for each in new)
        agreement = agreement if ended else None
    # A bill that a repair makes for a day gone by is not due until the customer has had it.
    due_on = max((each.due_on for each in bill.asked_later), default=bill.due_on)
    horizon = due_on or bill.on
    messages, has_others = published.messages(record.position, bill.on, account)
    return BillPaper(
        heading=published.heading(record, account, known),
        number=record.number or 0,
        bill=bill,
        schedules=tuple(_schedule(part, books) for part in bill.reckoning.parts),
        previous_balance=opening
        + total(r.event.change for r in before if isinstance(r.event, Posted)),
        activity=tuple(since),
        applied=tuple(activity(each for each in new if each.position > record.position)),
        balance=account.balance,
        asked=asked(account, books, bill.on, due_on, None if bill.asked_later else bill.late_after),
        late_terms=books.rules(bill.on).late_charges.of(account, (due_on or bill.on) + DAY),
        forgiven=tuple(
            (day, each.amount)
            for day, each in sorted(account.receivables.assessments.items())
            if each.forgiven and day in forgiven_on
        ),
        use=use_by_service(account, standing(known), bill),
        budget_deferred=account.budget.deferred,
        next_budget_amount=next((a for a in account.budget.amounts[-1:] if a[0] > horizon), None),
        agreement=agreement,
        instalments_later=total(d.amount for d in account.receivables.debts if d.on > horizon),
        deposit=account.deposits.amount,
        autopay=account.autopay,
        summary=account.summary if bill.due_on is None else None,
        due_day=_day_chosen(account, due_on, books.rules(bill.on)),
        messages=messages,
        has_other_messages=has_others,
    )


def _will_do(account: Account, before: Sequence[Recorded], on: date) -> bool:
    """The last bill and due date came after the card, and no debt that is open came before it."""
    receivables = account.receivables
    folded = receivables.folded_through
    has_bill = any(isinstance(r.event, BillRendered) and r.event.on > folded for r in before)
    has_term = any(folded < rendered <= on for rendered, _ in receivables.terms)
    return has_bill and has_term and all(each.debt.item for each in receivables.standing(on).items)


def _on_last_bill(stream: Sequence[Recorded], record: Recorded) -> list[Recorded]:
    """The events that the bill before had counted. One entered late shows on the next bill."""
    for earlier in reversed(through(stream, record.originator_version - 1)):
        if isinstance(earlier.event, BillRendered):
            known = through_command(stream, earlier)
            day = min(earlier.event.on, record.event.on)
            return [each for each in _dated(known, day) if each.position < record.position]
    return []


def _dated(records: Sequence[Recorded], by: date) -> list[Recorded]:
    """With those that were taken back and the entries that took them back, as a statement is."""
    return [each for each in records if each.event.on <= by]


def _schedule(part: Part, books: Books) -> ScheduleUsed:
    rate = books.documents[part.served.rates[-1][1]].rates.rates.get(part.schedule)
    if rate is None:
        return ScheduleUsed(part.schedule, part.served.factors)
    billed = (c for c in rate.charges if any(line.label == c.label for line in part.lines))
    used = {name for charge in billed if isinstance(charge, Factored) for name in charge.factors}
    used |= names_of(rate.schedule.determinants)
    factors = {name: value for name, value in part.served.factors.items() if name in used}
    return ScheduleUsed(rate.schedule.name, factors)


def _day_chosen(account: Account, due_on: date | None, rules: RuleBook) -> int | None:
    """None if the bill only rolled on from that day to a workday."""
    if not (account.due_day and due_on and rules.due_dates.of(account, due_on).roll_to_workday):
        return account.due_day
    chosen = next_day_of_month(due_on - 7 * DAY, account.due_day)
    return None if rules.holidays.first_workday(chosen) == due_on else account.due_day
