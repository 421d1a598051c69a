"""Payment batches, which close only on their control totals."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from ledger.state.controls import Batch
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import Command, Event, dollars
from ledger.state.offering import Form, Line, Offered
from tariffs.money import total
from tariffs.refusal import Refusal
from tariffs.values import Money, Name


class BatchEvent(Event):
    batch: str

    @property
    def stream(self) -> str:
        return Batch.named(self.batch)


class BatchJoined(BatchEvent):
    topic: ClassVar[str] = "batch.joined"
    amount: Decimal

    def apply(self, batch: Batch) -> None:
        batch.count += 1
        batch.total += self.amount

    def describe(self) -> str:
        return f"{dollars(self.amount)} is in batch {self.batch}"


def join(name: str | None, amount: Decimal, on: date, facts: Facts) -> Events:
    if name:
        if (batch := facts.find(Batch, name)) and batch.closed_on:
            raise Refusal(
                "batch_closed", f"batch {name} was closed on {batch.closed_on}; start another"
            )
        yield BatchJoined(on=on, batch=name, amount=amount)


class CloseBatch(Command):
    """Close a batch of payments against what was counted for the bank."""

    offered = Offered(
        line=Line("bank close-batch", "batch total", "Close a batch on its control total.", 1),
        form=Form("Payments and the bank", "Close a batch", 8),
    )
    if_refused = "stays"
    incidental: ClassVar[set[str]] = Command.incidental - {"batch"}

    type: Literal["close_batch"] = "close_batch"
    batch: Name
    """The batch's name."""

    total: Money = Field(description="What the deposit slip adds up to")
    count: int | None = Field(default=None, ge=1, description="How many payments were counted")


class BatchClosed(BatchEvent):
    topic: ClassVar[str] = "batch.closed"
    count: int
    total: Decimal

    def apply(self, batch: Batch) -> None:
        batch.closed_on = self.on

    def disagreements(self, events: Sequence[Event]) -> Iterator[str]:
        held = total(each.amount for each in events if isinstance(each, BatchJoined))
        if held != self.total:
            yield (
                f"batch {self.batch} was closed on a count of {dollars(self.total)}, and now "
                f"holds {dollars(held)}"
            )

    def describe(self) -> str:
        return f"Batch {self.batch} closed: {self.count:,} for {dollars(self.total)}"


@rule(CloseBatch)
def close_batch(command: CloseBatch, facts: Facts) -> Events:
    batch = facts.find(Batch, command.batch)
    if batch is None:
        raise Refusal("unknown_batch", f"no payment is in a batch named {command.batch!r}")
    if batch.closed_on:
        raise Refusal("batch_closed", f"batch {batch.id} was closed on {batch.closed_on}")
    if batch.cashier:
        raise Refusal("batch_is_a_drawer", f"{batch.id} is a cash drawer; close it with its count")
    if (batch.total, batch.count) != (command.total, command.count or batch.count):
        raise Refusal(
            "control_total_differs",
            f"batch {batch.id} holds {batch.count:,} for {dollars(batch.total)}, which is "
            f"{dollars(batch.total - command.total)} from the count of {dollars(command.total)}",
        )
    yield BatchClosed(on=command.on, batch=batch.id, count=batch.count, total=batch.total)


def no_longer_agrees(events: Iterable[Event]) -> Iterator[str]:
    """A warning, if a stream is a closed batch whose payments are not what was counted."""
    every = list(events)
    for closing in (each for each in every if isinstance(each, BatchClosed)):
        yield from closing.disagreements(every)
