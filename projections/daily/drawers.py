"""A cash drawer's receipts and count, and one receipt as it now stands."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec.structs import asdict
from sqlalchemy import ColumnElement, select

from ledger import Recorded, Refusal
from ledger.interior import (
    Batch,
    DrawerClosed,
    HeldInSuspense,
    Log,
    Revised,
    batches,
    entered,
    events,
    recorded,
    replay,
    standing,
)
from projections.accounts.loading import loaded
from projections.daily.batches import unclosed
from projections.sql.tables import cash
from tariffs.money import NO_CENTS, total

Tender = Literal["cash", "checks", "cards"]
TENDERS: tuple[Tender, ...] = ("cash", "checks", "cards")


@dataclass(frozen=True)
class Receipt:
    number: int
    position: int
    """Where it was first recorded."""

    on: date
    account: str | None
    kind: str
    amount: Decimal
    method: str | None
    reference: str | None
    batch: str | None
    by: str
    recorded_at: str
    void: bool
    corrected: bool

    @property
    def tender(self) -> Tender:
        """Whatever is neither cash nor a card is counted with the checks."""
        return "cash" if self.method == "cash" else "cards" if self.method == "card" else "checks"


@dataclass(frozen=True)
class Drawer:
    batch: Batch
    receipts: list[Receipt]
    """With the void ones."""

    closing: DrawerClosed | None
    closed_by: str | None
    closed_at: int | None

    def of(self, tender: Tender) -> list[Receipt]:
        return [each for each in self.receipts if each.tender == tender and not each.void]

    def taken(self, tender: Tender) -> Decimal:
        return total(each.amount for each in self.of(tender))

    def expected(self, tender: Tender) -> Decimal:
        return self.taken(tender) + (self.batch.opening_cash if tender == "cash" else NO_CENTS)

    @property
    def changed(self) -> bool:
        """Since it was counted."""
        now = self.batch.total, self.batch.opening_cash
        return self.closing is not None and (self.closing.total, self.closing.opening_cash) != now


def drawers(log: Log, latest: int | None = None) -> list[Batch]:
    """The latest first. With `latest`, it may leave out those before so many that are closed."""
    query = select(events.c.stream).where(events.c.topic == "drawer.opened")
    query = query.order_by((events.c.effective_on + "").desc(), (events.c.position + 0).desc())
    with log.database.reading() as connection:
        names = list(dict.fromkeys(connection.scalars(query)))
        if latest is not None and names[latest:]:
            names[latest:] = unclosed(log, names[latest:], [DrawerClosed.topic], date.max, date.max)
        found = (unit.state(Batch, name) for name, unit in loaded(log, names))
        own = [batch for batch in found if batch.cashier]
    return sorted(own, key=lambda batch: (batch.opened_on, len(batch.id), batch.id), reverse=True)


def open_drawers(log: Log) -> list[Batch]:
    return [each for each in drawers(log, 0) if not each.closed_on]


def open_drawer_of(log: Log, cashier: str) -> Batch | None:
    return next((each for each in open_drawers(log) if each.cashier == cashier), None)


def drawer(log: Log, name: str) -> Drawer:
    """The SQL projections must be level."""
    with log.database.reading():
        records = log.stream(Batch.named(name)) if name.isprintable() else []
        batch = replay(Batch.named(name), (record.event for record in records))
        if not (isinstance(batch, Batch) and batch.cashier):
            raise Refusal("unknown_drawer", f"there is no drawer {name[:100]!r}")
        since = cash.c.position >= records[0].position - 1
        receipts = _receipts(log, cash.c.batch == name, since)
    for record in standing(records):
        if isinstance(record.event, DrawerClosed):
            return Drawer(batch, receipts, record.event, record.stamp.actor, record.position)
    return Drawer(batch, receipts, None, None, None)


def receipt(log: Log, number: int) -> Receipt:
    where = events.c.series == "receipt", events.c.serial == number
    if not (first := 0 < number < 2**63 and log.recorder.rows(*where)):
        raise Refusal("unknown_receipt", f"there is no receipt {number}")
    made = recorded(first[0])
    if log.that_stand([made]) == [made]:
        return _receipt(made, made)
    return _receipts(log, cash.c.number == number, cash.c.position >= first[0].position)[0]


def tendered(log: Log, receipt: Receipt) -> Decimal | None:
    """The cash that was handed over, which only its command holds."""
    return getattr(entered(log, receipt.position).command, "tendered", None)


def paid_by_card(log: Log, names: Collection[str], since: date) -> set[int]:
    """The numbers of some drawers' card receipts."""
    return {
        each.number
        for some in batches(names)
        for each in _receipts(log, cash.c.batch.in_(some), cash.c.booked_on >= since)
        if each.tender == "cards"
    }


def _receipts(log: Log, *where: ColumnElement[bool]) -> list[Receipt]:
    positions = select(cash.c.position).where(cash.c.number.is_not(None), *where)
    every = map(recorded, log.recorder.rows(events.c.position.in_(positions)))
    made = [record for record in every if not isinstance(record.event, Revised)]
    first = {record.number: record for record in reversed(made)}
    stands = {record.number: record for record in log.that_stand(made)}
    return [
        _receipt(first[number], stands.get(number))
        for number in sorted(first, key=lambda n: n or 0)
    ]


def _receipt(first: Recorded, now: Recorded | None) -> Receipt:
    event = (now or first).event
    fields = vars(event) | (asdict(event.payment) if isinstance(event, HeldInSuspense) else {})
    return Receipt(
        number=first.number or 0,
        position=first.position,
        on=event.on,
        account=fields.get("account"),
        kind=getattr(event, "kind", ""),
        amount=fields["postings"]["cash"],
        method=fields.get("method"),
        reference=fields.get("reference"),
        batch=fields.get("batch"),
        by=first.stamp.actor,
        recorded_at=first.stamp.recorded_at,
        void=now is None,
        corrected=event != first.event,
    )
