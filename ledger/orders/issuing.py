"""Making and cancelling a service order."""

from collections.abc import Sequence
from datetime import date, datetime, time
from typing import ClassVar, Literal, Self

from msgspec.structs import replace
from pydantic import Field, model_validator

from ledger.collections.bars import Bar, bars
from ledger.collections.disconnection import Cause
from ledger.collections.services import ServiceNames
from ledger.funds.owners import in_use, services_named
from ledger.state.accounts import Account
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, AccountEvent, Reason
from ledger.state.offering import Form, Line, Offered
from ledger.state.orders import Order, Work
from tariffs.refusal import Refusal
from tariffs.values import Day, Name, Text

_ON_A_METER = ("reread", "exchange", "test")
_OF_THE_MOMENT = ("hours", "cold", "same_day")


class IssueOrder(AccountCommand):
    """Send someone to connect or disconnect a service, or to re-read, exchange or test a meter."""

    offered = Offered(
        line=Line("order issue", "account work", "Make a service order.", 1),
        form=Form("Meters", "Make a service order", 10),
    )
    if_refused = "stays"
    personal = ("note",)

    type: Literal["issue_order"] = "issue_order"
    work: Work
    """What is to be done."""

    meter: Name | None = Field(default=None, description="If the account has several")
    """The meter, if the account has several."""

    cause: Cause | None = Field(
        default=None, description="Of a disconnection, if it is not nonpayment"
    )
    """The cause of a disconnection, if it is not nonpayment."""

    wanted_on: Day | None = Field(default=None, description="The day on which it should be done")
    note: Text | None = Field(default=None, description="For whoever goes")
    """A note for whoever goes. It is private, and can be erased."""

    services: ServiceNames = ()

    @model_validator(mode="after")
    def _fits_its_work(self) -> Self:
        if self.cause and self.work != "disconnect":
            raise ValueError("only a disconnection has a cause")
        if self.meter and self.work not in _ON_A_METER:
            raise ValueError("services are connected or disconnected, so name no meter")
        if self.services and self.work in _ON_A_METER:
            raise ValueError("this work is on a meter, so name that and no services")
        if self.services and self.cause == "request":
            raise ValueError("a temporary disconnection is of all the services as one")
        if self.wanted_on and self.wanted_on < self.on:
            raise ValueError("wanted_on is before the order's own date")
        return self


class OrderIssued(AccountEvent):
    topic: ClassVar[str] = "order.issued"

    item: str
    order: Order
    note: str | None = None

    def apply(self, account: Account) -> None:
        account.orders[self.item] = self.order

    def describe(self) -> str:
        return f"Service {self.item}: {work_in_words(self.order)}" + (
            f"; {self.note}" if self.note else ""
        )


def work_in_words(order: Order) -> str:
    if order.cause == "request":
        return "disconnect at the customer's request"
    named = (f"service {each}" if each.isdigit() else each for each in order.services)
    which = f" {' and '.join(named)}" if order.services else ""
    if order.cause:
        return f"disconnect{which} for {order.cause.replace('_', ' ')}"
    work = "re-read" if order.work == "reread" else order.work
    return f"{work} meter {order.meter}" if order.meter else work + which


def lasting_bars(
    account: Account, on: date, facts: Facts, services: Sequence[str] = ()
) -> list[Bar]:
    """Those that no choice of the hour or the weather would lift."""
    found = bars(account, datetime.combine(on, time(12)), facts, services=services)
    return [bar for bar in found if bar.code not in _OF_THE_MOMENT]


def _meter(command: IssueOrder, account: Account) -> str:
    own = [each.meter for each in account.services if each.meter and not each.ends_on]
    meter = command.meter or (own[0] if len(own) == 1 else None)
    if meter is None or meter not in own:
        has = f"Name one of {', '.join(own)}" if own else "It has none in service"
        raise Refusal("unknown_meter", f"which meter of account {account.id}? {has}")
    return meter


@rule(IssueOrder)
def issue_order(command: IssueOrder, facts: Facts) -> Events:
    account, on, work = facts.open_account(command.account, command.on), command.on, command.work
    order = Order(
        on=on,
        work=work,
        meter=_meter(command, account) if work in _ON_A_METER else None,
        cause=(command.cause or "nonpayment") if work == "disconnect" else None,
        wanted_on=command.wanted_on,
        services=command.services,
    )
    named = services_named(account, order.services, on) or in_use(account, on)
    for item, other in account.orders.items():
        if replace(other, on=on, wanted_on=order.wanted_on) == order:
            raise Refusal(
                "order_exists", f"account {account.id} has {item} open for that, since {other.on}"
            )
    off = [account.collections.off_since(each.number) for each in named]
    if work == "disconnect" and off and (any(off) if order.services else all(off)):
        what = "a service that it names" if order.services else f"account {account.id}"
        raise Refusal("service_is_off", f"{what} has been off since {min(filter(None, off))}")
    if order.cause == "nonpayment":
        yield from facts.catch_up(account, on)
        if found := lasting_bars(account, on, facts, order.services):
            reasons = "; ".join(f"{bar.reason} ({bar.clause})" for bar in found)
            raise Refusal("disconnection_forbidden", reasons)
    item = account.new_item("order")
    yield OrderIssued(on=on, account=account.id, item=item, order=order, note=command.note)


class NamesOrder(AccountCommand):
    item: Name = Field(description="The order, such as order-7")

    def order_of(self, account: Account) -> Order:
        order = account.orders.get(self.item)
        if order is None or self.on < order.on:
            raise Refusal(
                "unknown_order", f"account {account.id} has no open {self.item!r} on {self.on}"
            )
        return order


class OrderEnded(AccountEvent):
    item: str

    def apply(self, account: Account) -> None:
        del account.orders[self.item]


class CancelOrder(NamesOrder):
    """Cancel a service order."""

    offered = Offered(
        line=Line("order cancel", "account item", "Cancel one.", 3),
        form=Form("Meters", "Cancel a service order", 12),
    )
    if_refused = "lapses"

    type: Literal["cancel_order"] = "cancel_order"
    reason: Reason


class OrderCancelled(OrderEnded):
    topic: ClassVar[str] = "order.cancelled"

    reason: str

    def describe(self) -> str:
        return f"Service {self.item} is cancelled: {self.reason}"


@rule(CancelOrder)
def cancel_order(command: CancelOrder, facts: Facts) -> Events:
    command.order_of(facts.account(command.account, command.on))
    yield OrderCancelled(**command.particulars())
