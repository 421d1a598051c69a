"""Voiding and amending a fact, and the record that is kept of it."""

from datetime import date
from decimal import Decimal
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from ledger.state.messages import Command, Event, Reason
from ledger.state.offering import Line, Offered
from ledger.state.streams import Repairs
from tariffs.values import Name, Text


class Repair(Command):
    of: str | None = Field(
        default=None, min_length=1, max_length=1000, description="The command's key"
    )
    position: int | None = Field(
        default=None, ge=1, lt=2**62, description="Or that of any event that it recorded"
    )
    """The position of any event that the command recorded, in place of `of`."""

    reason: Reason
    accounts: tuple[Name, ...] = Field(default=(), description="Of a run or an import, only these")
    alone: bool = Field(default=False, description="Of an import, only the row at that position")
    order: Text | None = Field(
        default=None, description="A governing body's order that lifts the limits"
    )

    @model_validator(mode="after")
    def _one_name(self) -> Self:
        if (self.of is None) == (self.position is None):
            raise ValueError("give the command's key as `of`, or else a `position`")
        if self.alone and self.accounts:
            raise ValueError("give `accounts` or `alone`, not both")
        return self


class Void(Repair):
    """Take back a command, a run or an import, as if it had never been made."""

    offered = Offered(line=Line("void", "", "Take back a command, a run or an import.", 7))

    type: Literal["void"] = "void"


class Amend(Repair):
    """Replace some of a command's fields, as if it had been made so."""

    offered = Offered(line=Line("amend", "changes", "Replace some of a command's fields.", 8))

    type: Literal["amend"] = "amend"
    changes: dict[Name, Any] = Field(
        min_length=1, description="The fields to replace, such as amount=100 or reads.kwh=900"
    )


class RepairEvent(Event):
    @property
    def stream(self) -> str:
        return Repairs.named(Repairs.only)


class FactsRepaired(RepairEvent):
    facts: tuple[str, ...]
    """The names by which the log knows them."""

    accounts: tuple[str, ...] = ()
    """For a run, the only ones."""

    kinds: tuple[str, ...]
    """The types of their commands and, where one is a repair, of those that it repaired."""

    what: str
    position: int
    """That of the first event of the first of them."""

    dated: date
    reason: str
    order: str | None = None


class Voided(FactsRepaired):
    topic: ClassVar[str] = "fact.voided"

    def describe(self) -> str:
        return f"{self.what} is void: {self.reason}"


class Amended(FactsRepaired):
    topic: ClassVar[str] = "fact.amended"
    changes: dict[str, Any]
    said: str
    """The changes in words."""

    place: Decimal | None = None
    """Where it now stands among the positions, if its new date has moved it."""

    def describe(self) -> str:
        return f"{self.what} is amended to {self.said}: {self.reason}"


class EnteredLate(RepairEvent):
    topic: ClassVar[str] = "fact.entered_late"
    what: str
    place: Decimal
    """Where it stands among the positions: before the first fact that is dated after it."""

    def describe(self) -> str:
        return f"{self.what} was entered late"
