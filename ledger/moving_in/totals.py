"""The old system's control totals, to be held against the ledger's own figures."""

from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import Command, Event
from ledger.state.offering import Line, Offered
from ledger.state.old_totals import OldTotal, figures_of
from tariffs.refusal import Refusal
from tariffs.values import Name, Number, Text


class RecordOldTotal(Command):
    """Record one of the old system's control totals. `meterbook moving-in` lists their names."""

    offered = Offered(
        line=Line("bring total", "figure amount", "A control total of the old system's.", 8)
    )

    type: Literal["record_old_total"] = "record_old_total"
    figure: Name = Field(description="Such as balance, deposits or accounts")
    amount: Number
    """The old system's figure."""

    part: Text | None = Field(
        default=None, description="If it is of one file, and adds to the others'"
    )


class OldTotalRecorded(Event):
    topic: ClassVar[str] = "old_total.recorded"
    figure: str
    amount: Decimal
    part: str | None = None

    @property
    def stream(self) -> str:
        return OldTotal.named(self.figure)

    def apply(self, state: OldTotal) -> None:
        state.parts[self.part or ""] = self.amount

    def describe(self) -> str:
        of = f", in {self.part}" if self.part else ""
        return f"The old system's total for {self.figure} is {self.amount:,}{of}"


@rule(RecordOldTotal)
def record_old_total(command: RecordOldTotal, facts: Facts) -> Events:
    figures = figures_of(facts.books.funds)
    if command.figure not in figures:
        raise Refusal(
            "unknown_figure",
            f"there is no total {command.figure!r}; there are: {', '.join(figures)}",
        )
    _, step = figures[command.figure]
    if step and command.amount % step:
        kind = "a count" if step == 1 else "dollars and cents"
        raise Refusal("invalid_command", f"amount: {command.figure} is {kind}")
    yield OldTotalRecorded(**command.particulars())
