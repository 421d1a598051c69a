"""Service orders, with what whoever goes should know."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from sqlalchemy import select

from ledger import Recorded
from ledger.interior import (
    Account,
    Location,
    Log,
    OrderEnded,
    OrderIssued,
    PaymentCredited,
    Posted,
    Read,
    Unit,
    dollars,
    events,
    in_use,
    lasting_bars,
    private_texts,
)
from projections.accounts.loading import as_they_stood
from projections.accounts.turned_back import TurnedBack
from tariffs.dates import add_months
from tariffs.money import total


@dataclass(frozen=True)
class ServiceOrder:
    account: Account
    address: str | None
    issued: OrderIssued
    position: int
    by: str
    ended: OrderEnded | None
    warning: str | None
    """Why it can no longer be done, or what has changed since it was made."""

    barred: bool

    @property
    def name(self) -> str:
        """Each account numbers its own, so the item alone may be any of several."""
        return f"{self.issued.item} of account {self.account.id}"

    @property
    def status(self) -> str:
        return self.ended.topic.partition(".")[2] if self.ended else "open"

    @property
    def meters(self) -> dict[str, Read]:
        """Its own or else all the account's, each with its latest read."""
        return {
            each.meter: [each.start, *each.reads][-1]
            for service in self.account.services
            for each in service.meterings[-1:]
            if not service.ends_on and self.issued.order.meter in (None, each.meter)
        }


def orders(
    log: Log, on: date, ended_since: date | None = None, account: str | None = None
) -> list[ServiceOrder]:
    """Those that are open on a day, and those that ended from another on."""
    query = select(events.c.stream).where(events.c.topic == OrderIssued.topic).distinct()
    if account is not None:
        query = query.where(events.c.stream == Account.named(account))
    with log.database.reading() as connection:
        names = sorted(connection.scalars(query))
        then, found = TurnedBack(log, on), list[ServiceOrder]()
        for stood in as_they_stood(then, names) if names else ():
            if stood.orders or ended_since:
                found += _of_account(log, then, stood, ended_since)
    return sorted(found, key=lambda each: (each.issued.on, each.position))


def _of_account(
    log: Log, then: TurnedBack, account: Account, ended_since: date | None
) -> Iterator[ServiceOrder]:
    # A payment that came after an order may bear an earlier day.
    days = (add_months(each.on, -12) for each in account.orders.values() if each.cause)
    own, on = then.excerpt(Account.named(account.id), min(days, default=date.max)), then.day
    ends = {r.event.item: r.event for r in own if isinstance(r.event, OrderEnded)}
    for index, record in enumerate(own):
        if not isinstance(event := record.event, OrderIssued):
            continue
        ended = ends.get(event.item)
        if ended and ended.on < (ended_since or date.max):
            continue
        why = [] if ended else _against(log, account, event, on)
        paid = _paid(own[index:]) if event.order.cause == "nonpayment" and not ended else None
        said = [f"the customer has since paid {dollars(paid)}"] if paid else []
        yield ServiceOrder(
            account=account,
            address=Unit(log, "").state(Location, account.location).address or account.address,
            issued=private_texts.revealed(log.database, event),
            position=record.position,
            by=record.stamp.actor,
            ended=ended,
            warning="; ".join([*said, *why]) or None,
            barred=bool(why),
        )


def _paid(records: Sequence[Recorded]) -> Decimal:
    """Less what has been returned or moved."""
    events = [record.event for record in records]
    items = {event.item for event in events if isinstance(event, PaymentCredited)}
    own = (e for e in events if isinstance(e, Posted) and vars(e).get("item") in items)
    return -total(event.change for event in own)


def _against(log: Log, account: Account, issued: OrderIssued, on: date) -> list[str]:
    order = issued.order
    if account.closed_on and order.work != "test":
        return [f"the account was closed on {account.closed_on}"]
    running = in_use(account, on)
    named = [s for s in running if {s.kind, str(s.number)} & {*order.services}] or running
    if order.work == "disconnect" and all(account.collections.off_since(s.number) for s in named):
        return ["the service is already off"]
    if set(order.services) - {name for s in running for name in (s.kind, str(s.number))}:
        return ["a service that it names has ended"]
    if order.cause != "nonpayment":
        return []
    unit = Unit(log, "")
    unit.carry_out(unit.catch_up(unit.account(account.id, on), on))
    found = lasting_bars(unit.account(account.id, on), on, unit, order.services)
    # With nothing owed, the other reasons only say so again.
    return [bar.reason for bar in [b for b in found if b.code == "nothing_past_due"] or found]
