"""An account's statement: the entries that changed its balance, and its bills."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from ledger import Event, Recorded
from ledger.interior import (
    BillRendered,
    LateChargeFell,
    LateChargeReversed,
    Part,
    Posted,
    Revised,
    late_item,
)
from tariffs.money import NO_CENTS, total
from tariffs.pricing.usage import Line
from tariffs.rates.services import ELECTRIC
from tariffs.values import Frozen


class Entry(Frozen):
    on: date
    kind: str
    amount: Decimal
    """Positive raises the balance."""
    balance: Decimal
    item: str | None
    number: int | None
    """A bill's or a receipt's."""
    memo: str
    position: int


class ServiceBilled(Frozen):
    """One service's part of a bill."""

    number: int
    kind: str
    schedule: str
    start: date
    end: date
    metered: Decimal | None
    """For a sewer with no meter, the water that reached it. None where nothing is measured."""
    use: Decimal | None
    """What was priced."""
    unit: str | None
    total: Decimal
    """Before tax."""
    line_count: int
    """The bill's `lines` are each service's in turn, and then the taxes."""


class Bill(Frozen):
    """A bill as it was rendered."""

    number: int | None
    account: str
    item: str
    rendered_on: date
    start: date
    end: date
    due_on: date | None
    schedule: str
    kwh: Decimal
    total: Decimal
    budget_amount: Decimal | None
    final: bool
    flags: tuple[str, ...]
    lines: tuple[Line, ...]
    notes: tuple[str, ...]
    position: int
    services: tuple[ServiceBilled, ...] = ()
    use: str = ""
    """In words: `820 kWh, 4,000 gallons of water`."""


def is_entry(event: Posted) -> bool:
    if isinstance(event, Revised) and not event.now:
        return isinstance(event.before, Posted) and is_entry(event.before)
    revised = isinstance(event, Revised) and event.asks_otherwise
    return bool(event.change) or event.shown_if_zero or revised


def item_of(event: Event) -> str | None:
    """The name by which commands refer to it."""
    if isinstance(event, Revised):
        event = event.before
    if isinstance(event, (LateChargeFell, LateChargeReversed)):
        return late_item(event.on)
    fields = vars(event)
    named = fields.get("deposit") or fields.get("agreement")
    item: str | None = named.item if named else fields.get("item")
    return item


def entries(records: Iterable[Recorded], brought_forward: Decimal = NO_CENTS) -> list[Entry]:
    result, balance = [], brought_forward
    for record in sorted(records, key=lambda record: record.event.on):
        if isinstance(event := record.event, Posted) and is_entry(event):
            balance += event.change
            result.append(
                Entry(
                    on=event.on,
                    kind=event.kind,
                    amount=event.change,
                    balance=balance,
                    item=item_of(event),
                    number=record.number,
                    memo=event.describe(),
                    position=record.position,
                )
            )
    return result


def bill(record: Recorded, event: BillRendered) -> Bill:
    reckoning = event.reckoning
    return Bill(
        number=record.number,
        account=event.account,
        item=event.item,
        rendered_on=event.on,
        start=reckoning.start,
        end=reckoning.end,
        due_on=event.due_on,
        schedule=reckoning.parts[0].schedule,
        kwh=reckoning.kwh,
        total=event.total,
        budget_amount=event.budget_amount,
        final=event.final,
        flags=event.flags,
        lines=tuple(reckoning.lines()),
        notes=tuple(dict.fromkeys(note for part in reckoning.parts for note in part.notes)),
        position=record.position,
        services=tuple(map(service_billed, reckoning.parts)),
        use=reckoning.use_in_words(),
    )


def service_billed(part: Part) -> ServiceBilled:
    electric, served = part.kind == ELECTRIC, part.served
    return ServiceBilled(
        number=served.service,
        kind=part.kind,
        schedule=part.schedule,
        start=served.start,
        end=served.end,
        metered=part.measured.get("kwh" if electric else part.unit),
        use=part.determinants.get("kwh", part.kwh)
        if electric
        else part.volume
        if part.unit
        else None,
        unit="kwh" if electric else part.unit or None,
        total=total(line.amount for line in part.lines),
        line_count=len(part.lines),
    )
