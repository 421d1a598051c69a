"""What is kept of an account for a day. Money is in cents, and days are ordinals."""

from bisect import bisect_right
from collections.abc import Mapping
from copy import copy
from datetime import date
from decimal import Decimal
from operator import attrgetter

from msgspec import DecodeError, Struct, msgpack

from ledger.interior import Account, Credit, Debt, Deposit, Standing
from projections.sql.rows import from_cents, in_cents
from tariffs.money import NO_CENTS
from tariffs.refusal import Refusal

_DAY = attrgetter("on")


class _Packed(Struct, array_like=True, omit_defaults=True, gc=False):
    pass


class Owed(_Packed):
    """What is open of a debt. Its days count from the card's."""

    cents: int
    due: int
    arose: int
    gift: int = 0
    asked: int = 0
    """Above zero if it is still to be asked for, as an instalment is."""
    item: str = ""
    """Only if a credit that is still to come names it."""
    kind: str = ""
    """Only if it has no due date yet, which a bill may then give it."""


class Card(_Packed):
    """What an account owed at the end of a day on which something was booked."""

    day: int
    through: int
    """It is the fold of the stream up to this version; 0 if it is of no such beginning."""
    entry: int
    """The position of the last change to the balance."""
    balance: int = 0
    debts: tuple[Owed, ...] = ()
    unapplied: int = 0
    deferred: int = 0
    credits: tuple[tuple[int, int, str | None], ...] = ()
    """Those that are still to come: cents, day, and the debt that each goes to first."""

    @property
    def items_total(self) -> int:
        """The balance again, from the open items."""
        coming = sum([cents for cents, _, _ in self.credits])
        return sum([each.cents for each in self.debts]) - self.unapplied - coming + self.deferred

    def open_on(self, day: int) -> tuple[list[tuple[int, int, int]], int]:
        """Each open item's cents, days past due and gift; and the unapplied credit."""
        card = self
        if day > self.day and (self.credits or (self.debts and self.debts[-1].asked)):
            card = Carder().card(restored("", self, Particulars("")), day, 0, 0)
        since = day - card.day
        return [(d.cents, since - d.due, d.gift) for d in card.debts if not d.asked], card.unapplied


class Particulars(_Packed):
    """The rest, which seldom changes."""

    name: str
    closed_on: date | None = None
    disconnected_on: date | None = None
    deposits: tuple[tuple[Deposit, int], ...] = ()
    """Each with the position at which it came."""
    plan_entry: int = 0
    """The position of the last event of a budget plan."""
    enrolled_on: date | None = None
    monthly: Decimal | None = None


packed = msgpack.Encoder().encode
_card, _particulars = msgpack.Decoder(Card).decode, msgpack.Decoder(Particulars).decode


def unreadable(number: str) -> Refusal:
    reason = f"the standing of account {number} cannot be read; run `meterbook rebuild`"
    return Refusal("projection_differs", reason)


def card_from(number: str, said: bytes) -> Card:
    try:
        return _card(said)
    except (DecodeError, TypeError):
        raise unreadable(number) from None


def particulars_from(number: str, said: bytes) -> Particulars:
    try:
        return _particulars(said)
    except (DecodeError, TypeError):
        raise unreadable(number) from None


class Carder:
    """Makes one account's cards. Its allocation goes on from the last, where it can."""

    def __init__(self) -> None:
        self._done: list[Debt | Credit] = []
        self._standing = Standing([], NO_CENTS)

    def card(self, account: Account, day: int, through: int, entry: int) -> Card:
        """The day must be no earlier than the last, nor than what the account has folded."""
        movements, done = account.receivables.movements(), self._done
        count = bisect_right(movements, date.fromordinal(day), key=_DAY)
        if done and movements[: len(done)] != done:
            self._standing, done = Standing([], NO_CENTS), []
        standing = account.receivables.go_on(self._standing, movements[len(done) : count])
        self._done, later = movements[:count], movements[count:]
        debts = [(each.debt, each.amount) for each in standing.items]
        credits: tuple[tuple[int, int, str | None], ...] = ()
        if later:
            debts += ((each, each.amount) for each in later if isinstance(each, Debt))
            coming = (each for each in later if isinstance(each, Credit))
            credits = tuple((in_cents(c.amount), c.on.toordinal() - day, c.pays) for c in coming)
        owed = [
            Owed(
                in_cents(amount),
                debt.due_on.toordinal() - day,
                (debt.arose_on or debt.on).toordinal() - day,
                in_cents(debt.gift) if debt.gift else 0,
                max(0, debt.on.toordinal() - day),
                debt.item if credits and any(c[2] == debt.item for c in credits) else "",
                debt.kind if debt.due_on == date.max else "",
            )
            for debt, amount in debts
        ]
        unapplied, deferred = standing.unapplied, account.budget.deferred
        return Card(
            day,
            through,
            entry,
            in_cents(account.balance),
            tuple(owed),
            in_cents(unapplied) if unapplied else 0,
            in_cents(deferred) if deferred else 0,
            credits,
        )


def particulars_of(account: Account, arrivals: Mapping[str, int], plan_entry: int) -> Particulars:
    return Particulars(
        account.name,
        account.closed_on,
        account.collections.disconnected_on,
        tuple((copy(each), arrivals.get(each.item, 0)) for each in account.deposits.held),
        plan_entry,
        account.budget.enrolled_on,
        account.budget.amount,
    )


def restored(number: str, card: Card, rest: Particulars) -> Account:
    """As much of the account as they tell. An event that reaches behind the card raises Folded."""

    def day(offset: int) -> date:
        return date.fromordinal(card.day + offset)

    account = Account(id=number, name=rest.name, closed_on=rest.closed_on)
    account.balance = from_cents(card.balance)
    account.collections.disconnected_on = rest.disconnected_on
    account.deposits.held = [copy(deposit) for deposit, _ in rest.deposits]
    plan, receivables = account.budget, account.receivables
    plan.enrolled_on, plan.deferred = rest.enrolled_on, from_cents(card.deferred)
    plan.amounts = [] if rest.monthly is None else [(date.min, rest.monthly)]
    receivables.folded_through = day(0)
    receivables.debts = [
        Debt(
            item=each.item,
            kind=each.kind,
            on=day(each.asked),
            amount=from_cents(each.cents),
            gift=from_cents(each.gift),
            due_on=day(each.due),
            arose_on=day(each.arose),
        )
        for each in card.debts
    ]
    spare = [(card.unapplied, 0, None)] if card.unapplied else []
    receivables.credits = [
        Credit("", day(on), from_cents(cents), pays) for cents, on, pays in (*spare, *card.credits)
    ]
    return account
