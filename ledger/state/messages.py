"""The bases of every command, event and state."""

import re
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from ledger.state.offering import Offered
from tariffs.money import NO_CENTS, exact
from tariffs.structs import State
from tariffs.values import Day, Frozen, Name, Text

EVENTS: dict[str, type["Event"]] = {}
"""Every event class, by the topic under which it is stored."""

MARKER = re.compile(r"\[private [0-9a-f]{24}\.[0-9]{1,9}\]")
"""What stands in the log for a text that lies beside it."""
ERASED = "[erased]"

Postings = dict[str, Decimal]
"""Amounts by ledger role. Debits are positive, and they add up to zero."""


class Stream(State, kw_only=True):
    """The state of one stream of events. Before its first event, `version` is 0."""

    prefix: ClassVar[str]
    shared: ClassVar[bool] = False
    """Facts about unrelated accounts meet in it, so a repair reworks only its own part."""

    threaded: ClassVar[bool] = False
    """It is shared, and its events with the same `thread` depend on each other."""

    id: str
    version: int = 0
    restated_at: int = 0
    """The version at which its latest repair ended."""

    emptied_at: int = 0
    """The same, if that left none of its events standing."""

    numbers: dict[str, list[int]] | None = None
    """Only in a replay: by kind, those that the fact's items had; and under "", a free one."""

    @property
    def exists(self) -> bool:
        return self.version > self.emptied_at

    def new_number(self, kind: str) -> int:
        """A number that no other item of this kind has in the stream."""
        if self.numbers is None:
            return self.version + 1
        return (self.numbers.get(kind) or self.numbers[""])[0]

    @classmethod
    def named(cls, id: str) -> str:
        return f"{cls.prefix}:{id}"


class Command(Frozen):
    incidental: ClassVar[set[str]] = {"key", "source", "batch"}
    """Fields that do not make it another command."""

    offered: ClassVar[Offered] = Offered("administrator")
    if_refused: ClassVar[Literal["blocks", "lapses", "stays"]] = "blocks"
    """What becomes of it when, after a repair of earlier facts, the rules would refuse it.

    It blocks the repair, lapses as if it had been refused then, or stays because it happened.
    """

    may_be_late: ClassVar[bool] = False
    """It is taken even if later reads or bills are in, and they are worked out again."""

    published_ahead: ClassVar[bool] = False
    """It is usually dated well ahead, as a price is."""

    bulky: ClassVar[bool] = False
    """It is too large to store beside its events, which hold all that it says."""

    personal: ClassVar[tuple[str, ...]] = ()
    """Its fields of text about people. They lie beside the log, and its rule gets only markers."""

    of_others: ClassVar[tuple[str, ...]] = ()
    """Those of them that are not about the people of the account that it names."""

    type: str
    on: Day = Field(description="The day it takes effect")
    key: Text | None = Field(
        default=None, description="Makes it safe to send again; else its content does"
    )
    source: Text | None = Field(default=None, description="The file and row that it came from")

    def comes_late(self, facts: Any) -> bool:
        """Whether later facts may depend on it, although its rule would take it as it is."""
        return False

    def doubts(self, facts: Any) -> list[str]:
        """What a person is asked about first, and a program is warned of. It may be refused."""
        return []

    def particulars(self) -> dict[str, Any]:
        """Its fields, for an event that records just what it says."""
        return self.model_dump(exclude={"type", "key", "source"})


class AccountCommand(Command):
    account: Name = Field(description="The account's number")


Reason = Annotated[Text, Field(description="Why, for the auditor")]


class Event(Frozen):
    """A fact. Fields at their default are not stored, so a default may never change."""

    topic: ClassVar[str]
    class_version: ClassVar[int] = 1
    """A later version needs a static `upcast_v1_v2(fields)` that rewrites older fields in place."""
    series: ClassVar[str | None] = None
    """Events of a series are numbered without gaps as they are stored."""

    automatic: ClassVar[bool] = False
    """The passing of days makes it, whichever command happens to record it."""

    irrevocable: ClassVar[bool] = False
    """It has left the building, so only a repair of its own command changes it."""

    on: date

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        if "topic" in vars(cls):
            EVENTS[cls.topic] = cls
        if "describe" in vars(cls):
            # A host calls it on the events that it is handed, in its own decimal context.
            cls.describe = exact(cls.describe)  # type: ignore[method-assign]

    @property
    def stream(self) -> str:
        raise NotImplementedError

    @property
    def claim(self) -> str | None:
        """Something that no other event may have, such as a payment's reference."""
        return None

    @property
    def thread(self) -> str | None:
        """In a shared stream, what it has in common with the other events that it bears on."""
        return None

    def apply(self, state: Any) -> None:
        """Change the stream's state. Nothing is decided here."""

    def describe(self) -> str:
        """The fact in a few words, for a statement or a history."""
        raise NotImplementedError


class AccountEvent(Event):
    account: str

    @property
    def stream(self) -> str:
        return f"account:{self.account}"


class Journaled(Event):
    """An event that moves money."""

    kind: ClassVar[str]
    postings: Postings = Field(default_factory=dict)


class Posted(AccountEvent, Journaled):
    """One that moves an account's money. It is on the statement if it changes the balance."""

    shown_if_zero: ClassVar[bool] = False
    discretionary: ClassVar[bool] = False
    """A clerk chose to make it, so a large one needs approval."""

    @property
    def change(self) -> Decimal:
        """What it adds to the customer's balance."""
        return self.postings.get("receivable", NO_CENTS)


def post(debit: str, credit: str, amount: Decimal) -> Postings:
    return {debit: amount, credit: -amount} if amount else {}


def against(role: str, credits: Mapping[str, Decimal]) -> Postings:
    """Credits to several roles, and the one debit that balances them."""
    postings = {role: sum(credits.values(), NO_CENTS)}
    for name, amount in credits.items():
        postings[name] = -amount
    return postings if all(postings.values()) else {n: a for n, a in postings.items() if a}


def opposite(postings: Postings) -> Postings:
    return {role: -amount for role, amount in postings.items()}


def dollars(amount: Decimal) -> str:
    return f"{'-' if amount < 0 else ''}${amount.copy_abs():,.2f}"
