"""What a rule may look at, and how a command finds its rule.

A rule is a generator of events. Each event is applied before the rule resumes, so the rule
always sees current state. If it refuses, everything that it yielded is dropped.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any, TypeVar

from ledger.state.accounts import Account
from ledger.state.books import Books
from ledger.state.messages import Command, Event, Stream
from ledger.state.meters import Meter
from tariffs.refusal import Refusal

S = TypeVar("S", bound=Stream)
C = TypeVar("C", bound=Command)
Events = Iterator[Event]


class Facts(ABC):
    actor: str
    """Who is recording the command."""

    warnings: list[str]
    """A rule adds what it takes as it is told, but that is worth a second look."""

    @property
    @abstractmethod
    def books(self) -> Books: ...

    @abstractmethod
    def state(self, kind: type[S], id: str) -> S:
        """Blank if the stream has no events."""

    def find(self, kind: type[S], id: str) -> S | None:
        state = self.state(kind, id)
        return state if state.exists else None

    @abstractmethod
    def history(self, account: str) -> Sequence[Event]:
        """An account's standing events, for the rules that need more than its working state."""

    @abstractmethod
    def recall(self, account: Account) -> None:
        """Give the account back the old movements that its working state has folded away."""

    @abstractmethod
    def claimant(self, claim: str) -> Event | None: ...

    @abstractmethod
    def catch_up(self, account: Account, through: date) -> Events:
        """Have every subject do all that fell due through a day."""

    @abstractmethod
    def bill(self, account: Account, on: date) -> Events:
        """A bill for each period that has ended, with all that follows from it. May raise Held."""

    def account(self, number: str, on: date | None = None) -> Account:
        """The account, ready to be asked about the given day."""
        account = self.state(Account, number)
        if not account.exists:
            raise Refusal("unknown_account", f"there is no account {number!r}; check the number")
        if on and on < account.opened_on:
            raise Refusal(
                "before_account_opened",
                f"{on} is before account {number} opened, on {account.opened_on}; check the date",
            )
        if on and on <= account.receivables.folded_through:
            self.recall(account)
        return account

    def open_account(self, number: str, on: date) -> Account:
        account = self.account(number, on)
        if account.closed_on:
            raise Refusal("account_closed", f"account {number} was closed on {account.closed_on}")
        return account

    def meter(self, number: str) -> Meter:
        meter = self.find(Meter, number)
        if meter is None:
            raise Refusal("unknown_meter", f"there is no meter {number!r}; check the number")
        return meter


Rule = Callable[[Any, Facts], Events]
RULES: dict[type[Command], Rule] = {}


def rule(
    command: type[C],
) -> Callable[[Callable[[C, Facts], Events]], Callable[[C, Facts], Events]]:
    def register(function: Callable[[C, Facts], Events]) -> Callable[[C, Facts], Events]:
        RULES[command] = function
        return function

    return register
