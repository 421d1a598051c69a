"""An account as of a date, folded from the events that were known at a position."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import cast

from pydantic import Field

from ledger import Recorded
from ledger.interior import (
    Account,
    AccountOpened,
    Agreement,
    BillRendered,
    Books,
    Dispute,
    InterestYear,
    Posted,
    Protection,
    Read,
    Revised,
    Service,
    ServiceStarted,
    replay,
    standing,
    years,
)
from projections.accounts import statement
from projections.accounts.statement import Bill, Entry
from tariffs.money import NO_CENTS, ZERO, total
from tariffs.values import Frozen


class ServiceView(Frozen):
    number: int
    schedule: str
    options: dict[str, Decimal]
    attributes: dict[str, str] = {}
    meter: str | None
    multiplier: Decimal | None
    billed_to: date
    ends_on: date | None
    last_billed_read: Read | None
    unbilled_reads: tuple[Read, ...]
    kind: str = "electric"
    meter_size: str | None = None
    pressure_factor: Decimal | None = None
    every_months: int = 1
    suspended_on: date | None = None


class OpenItem(Frozen):
    item: str
    kind: str
    on: date
    due_on: date | None
    amount: Decimal
    tax: Decimal


class DepositView(Frozen):
    item: str
    on: date
    amount: Decimal
    interest: Decimal
    years: tuple[InterestYear, ...]


class AdvanceView(Frozen):
    item: str
    on: date
    label: str
    amount: Decimal
    left: Decimal


class FundView(Frozen):
    balance: Decimal
    due: Decimal
    past_due: Decimal
    deposit: Decimal
    deposit_interest: Decimal
    budget_deferred: Decimal
    written_off: Decimal


class AccountView(Frozen):
    account: str
    name: str
    address: str | None
    location: str
    customer_class: str
    opened_on: date
    closed_on: date | None
    as_of: date
    position: int
    """The log's position: nothing recorded after it is in this view."""

    balance: Decimal
    """All that is owed."""
    due: Decimal
    """What the customer has been asked to pay."""
    past_due: Decimal
    deposit: Decimal
    deposit_interest: Decimal
    budget_amount: Decimal | None
    budget_deferred: Decimal
    kwh_bank: Decimal
    written_off: Decimal

    taxes: tuple[str, ...]
    services: tuple[ServiceView, ...]
    bills: tuple[Bill, ...]
    entries: tuple[Entry, ...]
    open_items: tuple[OpenItem, ...]
    deposits: tuple[DepositView, ...]
    deposit_required: Decimal
    deposit_required_by: date | None
    deposit_waived: str | None
    letter_of_credit: Decimal
    budget_since: date | None
    agreement: Agreement | None
    advances: tuple[AdvanceView, ...]
    due_day: int | None
    summary: str | None
    cash_only: bool
    autopay: bool
    cycle: str | None
    route: str | None
    notice_on: date | None
    violation_notice_on: date | None
    disconnected_on: date | None
    protections: tuple[Protection, ...]
    disputes: tuple[Dispute, ...]
    funds: dict[str, FundView] = Field(default={}, exclude_if=lambda funds: not funds)
    """Where the books have several."""
    services_off: tuple[int, ...] = Field(default=(), exclude_if=lambda off: not off)
    """Those that are disconnected, unless they all went off as one."""


def effective(records: Sequence[Recorded], as_of: date) -> list[Recorded]:
    """The events that stand, and have taken effect."""
    # Services are numbered in the order they were recorded, so all of them are always folded.
    return [
        r
        for r in standing(records)
        if r.event.on <= as_of or isinstance(r.event, AccountOpened | ServiceStarted)
    ]


def state_on(records: Sequence[Recorded], as_of: date) -> Account:
    events = (record.event for record in effective(records, as_of))
    return cast(Account, replay(records[0].originator_id, events))


def deposits_of(account: Account, books: Books, as_of: date) -> list[DepositView]:
    views = []
    for each in account.deposits.held:
        earned = tuple(years(each, books.deposit_rates, as_of))
        interest = total(year.interest for year in earned) - each.paid
        views.append(
            DepositView(
                item=each.item, on=each.on, amount=each.amount, interest=interest, years=earned
            )
        )
    return views


def _service(service: Service) -> ServiceView:
    metering = service.meterings[-1] if service.meterings else None
    return ServiceView(
        number=service.number,
        schedule=service.schedule,
        options=service.terms[-1].options,
        attributes=service.terms[-1].attributes,
        meter=service.meter,
        multiplier=metering and metering.dials.from_day(date.max).multiplier,
        billed_to=service.billed_to,
        ends_on=service.ends_on,
        last_billed_read=metering and metering.start,
        unbilled_reads=tuple(read for each in service.meterings for read in each.reads),
        kind=service.kind,
        meter_size=metering.dials.size if metering else None,
        pressure_factor=metering and metering.dials.pressure,
        every_months=service.months,
        suspended_on=None if service.ends_on else service.off_since,
    )


def account_view(
    records: Sequence[Recorded], books: Books, as_of: date, position: int
) -> AccountView:
    view = view_of(state_on(records, as_of), records, books, as_of, position)
    if len(books.funds) == 1:
        return view
    return view.model_copy(update={"funds": funds_of(records, books, as_of, view.deposits)})


def bills_of(records: Sequence[Recorded], first: date, last: date) -> tuple[Bill, ...]:
    """Those of some days that stand, each as it was rendered."""
    at = {record.originator_version: record for record in records}

    def as_rendered(version: int) -> Bill:
        if isinstance(event := at[version].event, Revised):
            return as_rendered(event.replaces)
        return statement.bill(at[version], cast(BillRendered, event))

    return tuple(
        as_rendered(each.originator_version)
        for each in standing(records)
        if first <= each.event.on <= last and isinstance(each.event, BillRendered)
    )


def view_of(
    account: Account,
    records: Sequence[Recorded],
    books: Books,
    as_of: date,
    position: int,
    first: date = date.min,
    last: date = date.max,
) -> AccountView:
    """With no funds, and the bills and entries of some days. `records` may be an excerpt."""
    # A running balance is known only of days that reach the view's own.
    entered = [r for r in records if first <= r.event.on <= as_of] if last >= as_of else []
    changes = (each.event.change for each in entered if isinstance(each.event, Posted))
    brought_forward = NO_CENTS if first == date.min else account.balance - total(changes)
    owed, deposits = account.receivables.standing(as_of), deposits_of(account, books, as_of)
    held, collections = account.deposits, account.collections
    letter_lapsed = held.letter_expires_on and held.letter_expires_on < as_of
    return AccountView(
        account=account.id,
        name=account.name,
        address=account.address,
        location=account.location,
        customer_class=account.customer_class,
        opened_on=account.opened_on,
        closed_on=account.closed_on,
        as_of=as_of,
        position=position,
        balance=account.balance,
        due=owed.due,
        past_due=total(item.amount for item in owed.past_due(as_of)),
        deposit=held.amount,
        deposit_interest=total(deposit.interest for deposit in deposits),
        budget_amount=account.budget.amount,
        budget_deferred=account.budget.deferred,
        kwh_bank=sum((service.carried.kwh_bank for service in account.services), ZERO),
        written_off=collections.written_off,
        taxes=account.taxes,
        services=tuple(_service(each) for each in account.services if each.started_on <= as_of),
        bills=bills_of(records, first, min(as_of, last)),
        entries=tuple(statement.entries(entered, brought_forward)),
        open_items=tuple(
            OpenItem(
                item=each.debt.item,
                kind=each.debt.kind,
                on=each.debt.on,
                due_on=None if each.debt.due_on == date.max else each.debt.due_on,
                amount=each.amount,
                tax=each.tax,
            )
            for each in owed.items
        ),
        deposits=tuple(deposits),
        deposit_required=held.required,
        deposit_required_by=held.required_by,
        deposit_waived=held.waived,
        letter_of_credit=total([] if letter_lapsed else [held.letter_of_credit]),
        budget_since=account.budget.enrolled_on,
        agreement=account.agreement,
        advances=tuple(
            AdvanceView(
                item=item, on=each.on, label=each.terms.label, amount=each.amount, left=each.left
            )
            for item, each in account.advances.items()
        ),
        due_day=account.due_day,
        summary=account.summary,
        cash_only=collections.cash_only,
        autopay=account.autopay,
        cycle=account.cycle,
        route=account.route,
        notice_on=collections.notice_on,
        violation_notice_on=collections.violation_notice_on,
        disconnected_on=collections.disconnected_on,
        protections=tuple(p for p in collections.protections if as_of <= (p.through or as_of)),
        disputes=tuple(collections.disputes.values()),
        services_off=tuple(sorted(collections.off)),
    )


def funds_of(
    records: Sequence[Recorded], books: Books, as_of: date, deposits: Sequence[DepositView]
) -> dict[str, FundView]:
    from projections.accounts.by_fund import figures

    number = records[0].originator_id.partition(":")[2]
    events = (record.event for record in effective(records, as_of))
    found = figures(number, events, books, as_of, {each.item: each.interest for each in deposits})
    return {fund: FundView(**own) for fund, own in found.items()}
