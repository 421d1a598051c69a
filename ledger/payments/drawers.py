"""A cash drawer: a batch that opens with a float, and closes on a count that may differ."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from ledger.payments.batches import BatchClosed, BatchEvent
from ledger.state.controls import Batch
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import Command, Event, Journaled, dollars, post
from ledger.state.offering import Form, Line, Offered
from tariffs.money import NO_CENTS
from tariffs.refusal import Refusal
from tariffs.values import MoneyOrZero, Name, Text


class DrawerCommand(Command):
    if_refused = "stays"
    incidental: ClassVar[set[str]] = Command.incidental - {"batch"}

    batch: Name = Field(description="The drawer's name, which is the batch of what it takes")


class OpenDrawer(DrawerCommand):
    """Open a cash drawer. Payments and deposits go into it by naming it as their batch."""

    offered = Offered(
        line=Line("drawer open", "batch opening_cash", "Open a drawer with its float.", 1),
        form=Form("Payments and the bank", "Open a cash drawer", 20),
    )

    type: Literal["open_drawer"] = "open_drawer"
    opening_cash: MoneyOrZero = Field(description="The float, which is not posted")
    cashier: Name | None = Field(
        default=None, description="Whose it is; by default, whoever opens it"
    )


class DrawerOpened(BatchEvent):
    topic: ClassVar[str] = "drawer.opened"

    cashier: str
    opening_cash: Decimal

    def apply(self, batch: Batch) -> None:
        batch.opened_on, batch.cashier = self.on, self.cashier
        batch.opening_cash = self.opening_cash

    def describe(self) -> str:
        return f"Drawer {self.batch} opened for {self.cashier} with {dollars(self.opening_cash)}"


@rule(OpenDrawer)
def open_drawer(command: OpenDrawer, facts: Facts) -> Events:
    batch = facts.state(Batch, command.batch)
    if batch.count or batch.cashier or batch.closed_on:
        raise Refusal("batch_exists", f"there is a batch {batch.id} already; give another name")
    yield DrawerOpened(**command.particulars() | {"cashier": command.cashier or facts.actor})


class CloseDrawer(DrawerCommand):
    """Close a cash drawer on its count. What it is over or short is posted."""

    offered = Offered(
        line=Line("drawer close", "batch total", "Close one on its count.", 2),
        form=Form("Payments and the bank", "Close a cash drawer", 21),
    )

    type: Literal["close_drawer"] = "close_drawer"
    total: MoneyOrZero = Field(description="What its receipts add up to in the ledger")
    cash: MoneyOrZero = Field(description="All the cash in it, with the float")
    checks: MoneyOrZero = Field(default=NO_CENTS, description="With money orders")
    """The checks that were counted, with the money orders."""

    cards: MoneyOrZero = Field(default=NO_CENTS, description="The card terminal's total")
    reason: Text | None = Field(
        default=None, description="What is known of it, if it is over or short"
    )


class DrawerClosed(BatchClosed, Journaled):
    irrevocable = True
    topic: ClassVar[str] = "drawer.closed"
    kind: ClassVar[str] = "over_short"
    method: ClassVar[str] = "cash"

    cashier: str
    opening_cash: Decimal
    cash: Decimal
    checks: Decimal
    cards: Decimal
    reason: str | None = None

    @property
    def over(self) -> Decimal:
        """Negative if it is short."""
        return self.postings.get("cash", NO_CENTS)

    def disagreements(self, events: Sequence[Event]) -> Iterator[str]:
        floats = [each.opening_cash for each in events if isinstance(each, DrawerOpened)]
        if floats != [self.opening_cash] or any(super().disagreements(events)):
            yield (
                f"drawer {self.batch} was counted against receipts of {dollars(self.total)} and a "
                f"float of {dollars(self.opening_cash)}, which it no longer has; void its closing "
                "and close it again"
            )

    def describe(self) -> str:
        said = f"Drawer {self.batch} closed: {self.count:,} for {dollars(self.total)}"
        return f"{said}, {over_in_words(self.over)}" + (f": {self.reason}" if self.reason else "")


def over_in_words(over: Decimal) -> str:
    return f"{dollars(abs(over))} {'over' if over > 0 else 'short'}" if over else "in balance"


@rule(CloseDrawer)
def close_drawer(command: CloseDrawer, facts: Facts) -> Events:
    batch = facts.state(Batch, command.batch)
    if not (batch.cashier and batch.opened_on and batch.opened_on <= command.on):
        raise Refusal("unknown_drawer", f"no drawer {batch.id!r} had been opened by {command.on}")
    if batch.closed_on:
        raise Refusal("batch_closed", f"drawer {batch.id} was closed on {batch.closed_on}")
    if batch.total != command.total:
        raise Refusal(
            "control_total_differs",
            f"drawer {batch.id} holds {batch.count:,} for {dollars(batch.total)}, and not "
            f"{dollars(command.total)}",
        )
    over = command.cash - batch.opening_cash + command.checks + command.cards - batch.total
    if over and not command.reason:
        raise Refusal(
            "reason_needed", f"it is {over_in_words(over)}; count it again, or give a reason"
        )
    yield DrawerClosed(
        **command.particulars(),
        count=batch.count,
        cashier=batch.cashier,
        opening_cash=batch.opening_cash,
        postings=post("cash", "over_short", over),
    )
