"""Completing a service order. Its result goes through the rule of the command it stands for."""

from typing import Any, ClassVar, Literal

from pydantic import Field, ValidationError

from ledger.collections.disconnection import Disconnect
from ledger.collections.reconnection import Reconnect
from ledger.corrections.billing_errors import CorrectRead
from ledger.corrections.flow_tests import RecordFlowTest
from ledger.corrections.meter_tests import RecordMeterTest, Registration
from ledger.meters.assignment import MeterTerms
from ledger.meters.events import ReadRecorded
from ledger.meters.reads import ExchangeMeter, RecordRead
from ledger.orders.issuing import NamesOrder, OrderEnded, work_in_words
from ledger.state.collections import LocalTime
from ledger.state.facts import RULES, Events, Facts, rule
from ledger.state.messages import Command
from ledger.state.offering import Form, Line, Offered
from ledger.state.orders import Order, Work
from ledger.state.registers import Registers
from tariffs.rates.services import ELECTRIC
from tariffs.refusal import Refusal, faults
from tariffs.values import Day, Money, Name, Quantity

RESULT_FIELDS: dict[Work, tuple[str, ...]] = {
    "connect": ("at", "how", "fee"),
    "disconnect": ("at", "after_hours", "can_reconnect"),
    "reread": ("reads", "read_on"),
    "exchange": (
        "reads",
        "new_meter",
        "new_reads",
        "dials",
        "multiplier",
        "last_tested_on",
        "meter_size",
        "pressure_factor",
    ),
    "test": ("full_load", "light_load", "demand", "flows", "error_began_on"),
}
_ANY_RESULT = {name for names in RESULT_FIELDS.values() for name in names}
_IN_AN_EXCHANGE = {"reads": "final_reads", "new_reads": "reads"}


class CompleteOrder(MeterTerms, NamesOrder):
    """Record that a service order was done, and post its result. Give what its work needs."""

    offered = Offered(
        line=Line("order complete", "account item", "Complete one, and post its result.", 2),
        form=Form("Meters", "Complete a service order", 11),
    )
    may_be_late = True

    type: Literal["complete_order"] = "complete_order"
    done_by: Name | None = Field(default=None, description="Who went")
    at: LocalTime | None = Field(default=None, description="The local time, needed for nonpayment")
    after_hours: bool = False
    """A disconnection was made outside the usual hours."""

    can_reconnect: bool = Field(
        default=False,
        description="The utility is ready to reconnect that day, a weekend or a holiday",
    )
    how: Literal["regular", "after_hours", "remote"] | None = None
    """How a reconnection was made, which picks its fee."""

    fee: Money | None = Field(default=None, description="Where the rule book does not price it")
    reads: Registers = Field(default={}, description="What the order's meter shows")
    read_on: Day | None = Field(
        default=None, description="Only if this is to take a wrong read's place"
    )
    """The day of the wrong read that this one replaces, if it does."""

    new_meter: Name | None = None
    """In an exchange, the number of the meter that was put in."""

    new_reads: Registers = Field(default={}, description="What the new meter shows")
    full_load: Registration | None = None
    """In a test, the percent registration at full load."""

    light_load: Registration | None = None
    """In a test, the percent registration at light load."""

    demand: Registration | None = None
    """In a test, the percent registration of the demand register."""

    flows: dict[Name, Quantity] = Field(
        default={}, description="Water or gas: percent at each, as low=97"
    )
    error_began_on: Day | None = None
    """In a test, the day on which the error began, if that is known."""

    @property
    def if_refused(self) -> str:  # type: ignore[override]
        """As for the command that it stands for."""
        if self.new_meter or self.full_load or self.flows or self.read_on:
            return "blocks"
        return RecordRead.if_refused if self.reads else Disconnect.if_refused


class OrderCompleted(OrderEnded):
    topic: ClassVar[str] = "order.completed"

    done_by: str | None = None

    def describe(self) -> str:
        return f"Service {self.item} is done" + (f", by {self.done_by}" if self.done_by else "")


def _result(command: CompleteOrder, order: Order, facts: Facts) -> Command:
    given = command.model_dump(include=_ANY_RESULT, exclude_defaults=True)
    what, names = f"{command.item} is to {work_in_words(order)}", dict[str, str]()
    if others := sorted(given.keys() - RESULT_FIELDS[order.work]):
        raise Refusal("invalid_command", f"{what}, which takes no {' or '.join(others)}")
    kind: type[Command]
    fields: dict[str, Any] = {"meter": order.meter}
    if order.work == "connect":
        kind, fields = Reconnect, {"account": command.account, "requested_on": order.on}
    elif order.work == "disconnect":
        kind, fields = Disconnect, {"account": command.account, "cause": order.cause}
    elif order.work == "exchange":
        kind, names = ExchangeMeter, _IN_AN_EXCHANGE
    elif order.work == "test":
        is_electric = facts.meter(str(order.meter)).kind == ELECTRIC
        kind = RecordMeterTest if is_electric else RecordFlowTest
    elif command.read_on:
        kind, fields = CorrectRead, fields | {"reason": f"read again under {command.item}"}
    else:
        kind = RecordRead
    fields |= {"services": order.services} if order.services else {}
    fields |= {names.get(name, name): value for name, value in given.items()}
    try:
        return kind.model_validate(fields | {"on": command.on})
    except ValidationError as error:
        own = {theirs: ours for ours, theirs in names.items()}
        said = (
            " ".join([*(own.get(str(step), str(step)) for step in place[:1]), fault])
            for place, fault in faults(error)
        )
        raise Refusal("invalid_command", f"{what}: {'; '.join(said)}") from None


@rule(CompleteOrder)
def complete_order(command: CompleteOrder, facts: Facts) -> Events:
    account = facts.account(command.account, command.on)
    order = command.order_of(account)
    result = _result(command, order, facts)
    if order.meter and order.work != "test" and facts.meter(order.meter).accounts[-1] != account.id:
        raise Refusal(
            "meter_moved", f"meter {order.meter} now serves another account; cancel this order"
        )
    is_on = not (account.collections.disconnected_on or account.closed_on)
    if order.work == "connect" and is_on and not (command.how or command.fee):
        facts.warnings.append("the service was not disconnected, so no fee is charged")
    else:
        for event in RULES[type(result)](result, facts):
            if isinstance(event, ReadRecorded) and event.low:
                raise Refusal(
                    "low_read",
                    f"that is lower than meter {order.meter}'s last read; if that one was wrong, "
                    "give its date as the date of the wrong read (read_on)",
                )
            yield event
    yield OrderCompleted(
        on=command.on, account=account.id, item=command.item, done_by=command.done_by
    )
