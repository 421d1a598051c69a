"""An account's budget plan, and the balance that it has deferred."""

from datetime import date
from decimal import Decimal

from tariffs.money import NO_CENTS
from tariffs.structs import State


class Budget(State, kw_only=True):
    enrolled_on: date | None = None
    ended_on: date | None = None
    computed_on: date | None = None
    years: int = 0
    """Anniversaries at which the amount has been recomputed."""
    amounts: list[tuple[date, Decimal]] = []
    """Each amount, with the earliest due date of a bill that may ask for it."""
    estimate: Decimal = NO_CENTS
    deferred: Decimal = NO_CENTS
    asked_month: str | None = None
    """The billing month of the latest bill in the plan."""

    @property
    def amount(self) -> Decimal | None:
        """The latest that was computed."""
        return self.amounts[-1][1] if self.amounts else None

    def amount_due(self, due_on: date) -> Decimal | None:
        for since, amount in reversed(self.amounts):
            if since <= due_on:
                return amount
        return None
