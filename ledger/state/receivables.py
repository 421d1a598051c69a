"""An account's debts and credits in date order, and what is left open on any day.

Allocation is never stored. It is worked out from the dates, so a payment that is entered late,
or taken back, leaves the account as if the truth had been known all along.
"""

from bisect import insort
from datetime import date
from decimal import Decimal
from operator import attrgetter
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from tariffs.money import NO_CENTS, cents
from tariffs.structs import State, Value


class Folded(Exception):
    """The day asked about is among those that the working state has folded away."""


class Debt(Value, frozen=True, kw_only=True):
    item: str
    kind: str
    on: date
    amount: Decimal
    tax: Decimal = NO_CENTS
    """The part of the amount that is tax."""
    gift: Decimal = NO_CENTS
    """The part that rounded a bill up. It is paid last, and is never late."""
    due_on: date
    late_after: date | None = None
    """The last day without a late charge, where that is after the due date."""
    arose_on: date | None = None
    """Where it stands among the oldest, if it is older than the day it was asked for."""
    funds: dict[str, Decimal] = {}
    """Whose it is, if it came from another account and the books have several funds."""


class Credit(NamedTuple):
    item: str
    on: date
    amount: Decimal
    pays: str | None = None
    """The debt that it goes to first."""


class Assessment(Value, frozen=True, kw_only=True):
    """A late charge that fell, whether it was charged or forgiven."""

    amount: Decimal
    debts: tuple[str, ...]
    forgiven: bool = False
    waived: bool = False


class OpenItem(Struct, gc=False):
    debt: Debt
    amount: Decimal
    tax: Decimal

    def left(self) -> Debt:
        debt = self.debt
        return (
            debt if debt.amount == self.amount else replace(debt, amount=self.amount, tax=self.tax)
        )


class Standing(Struct, gc=False):
    items: list[OpenItem]
    """Oldest first."""
    unapplied: Decimal

    @property
    def due(self) -> Decimal:
        return sum((item.amount for item in self.items), -self.unapplied)

    def past_due(self, day: date) -> list[OpenItem]:
        """What is delinquent once the day has begun."""
        return [
            item for item in self.items if item.debt.due_on < day and item.amount > item.debt.gift
        ]

    def pay(self, amount: Decimal, first: str | None = None) -> None:
        """Oldest debt first, and within a debt pro rata between service and tax."""
        items = sorted(self.items, key=lambda i: i.debt.item != first) if first else self.items
        for item in items:
            if amount < item.amount:
                if item.tax:
                    item.tax -= cents(item.tax * amount / item.amount)
                item.amount, amount = item.amount - amount, NO_CENTS
                break
            item.amount, amount = NO_CENTS, amount - item.amount
        self.items = [item for item in self.items if item.amount]
        self.unapplied += amount


class Receivables(State, kw_only=True):
    debts: list[Debt] = []
    credits: list[Credit] = []
    terms: list[tuple[date, date]] = []
    """For each bill, the day it was rendered and its last day without a late charge."""
    assessments: dict[date, Assessment] = {}
    graces: dict[date, date] = {}
    """For a day on which debts fell late, the later one on which the late charge falls."""
    folded_through: date = date.min
    changed_on: date = date.max
    """The earliest day that the current command has changed."""

    def touch(self, day: date) -> None:
        if day <= self.folded_through:
            raise Folded
        if day < self.changed_on:
            self.changed_on = day

    def owe(self, debt: Debt) -> None:
        """Add a debt. One below zero is a credit."""
        self.touch(debt.on)
        if debt.amount > 0:
            self.debts.append(debt)
        elif debt.amount:
            self.credits.append(Credit(debt.item, debt.on, -debt.amount))

    def credit(self, credit: Credit) -> None:
        self.touch(credit.on)
        self.credits.append(credit)

    def ask_for_waiting(self, on: date, due_on: date) -> None:
        """Charges that ride on a bill are due with the first one that shows them."""
        for index, debt in enumerate(self.debts):
            if debt.kind == "fee" and debt.due_on == date.max and debt.on <= on:
                self.debts[index] = replace(debt, due_on=due_on)

    def withdraw(self, item: str, since: date) -> None:
        """Take out an item's movements from a day on, as if they had never been."""
        self.touch(since)
        self.debts = [debt for debt in self.debts if debt.item != item or debt.on < since]
        self.credits = [c for c in self.credits if c.item != item or c.on < since]

    def reduce(self, by: Credit) -> None:
        """Take an amount off the credit with that item, day and debt, as if it had been less."""
        self.touch(by.on)
        for index, each in enumerate(self.credits):
            if each._replace(amount=by.amount) == by:
                self.credits[index] = each._replace(amount=each.amount - by.amount)
                return

    def movements(self) -> list[Debt | Credit]:
        debts = self.debts
        if self.assessments:
            # A late charge falls as its day begins, even if found after that day's other debts.
            debts = sorted(debts, key=lambda debt: debt.kind != "late_charge")
        movements: list[Debt | Credit] = [*debts, *self.credits]
        movements.sort(key=_day)
        return movements

    def standing(self, day: date = date.max) -> Standing:
        """What is open when the day ends."""
        if day < self.folded_through:
            raise Folded
        return self.go_on(Standing([], NO_CENTS), self.movements(), day)

    @staticmethod
    def go_on(standing: Standing, movements: list[Debt | Credit], day: date = date.max) -> Standing:
        """Take more movements into a standing, up to a day."""
        for movement in movements:
            if movement.on > day:
                break
            if not isinstance(movement, Debt):
                standing.pay(movement.amount, movement.pays)
                continue
            item = OpenItem(movement, movement.amount, movement.tax)
            if standing.items:
                insort(standing.items, item, key=age)
            else:
                standing.items = [item]
            if unapplied := standing.unapplied:
                standing.unapplied = NO_CENTS
                standing.pay(unapplied)
        return standing

    def fold(self, through: date, assessments_since: date) -> None:
        """Replace the movements up to a day by what they left open."""
        if through <= self.folded_through:
            return
        standing = self.standing(through)
        later = [debt for debt in self.debts if debt.on > through]
        self.debts = [*map(OpenItem.left, standing.items), *later]
        self.credits = [credit for credit in self.credits if credit.on > through]
        if standing.unapplied:
            self.credits.insert(0, Credit("brought-forward", through, standing.unapplied))
        latest = max([date.min] + [day for _, day in self.terms if day <= through])
        self.terms = [term for term in self.terms if term[1] >= latest]
        if self.assessments:
            self.assessments = {d: a for d, a in self.assessments.items() if d >= assessments_since}
        if self.graces:
            self.graces = {late: falls for late, falls in self.graces.items() if falls > through}
        self.folded_through = through


_day = attrgetter("on")


def age(item: OpenItem) -> date:
    return item.debt.arose_on or item.debt.on
