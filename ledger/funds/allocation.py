"""Which funds' parts of its debts an account's credits have paid.

The account's own allocation is never changed: it says how much of each debt is open, and so what
is late. This says only whose money that is.
"""

from bisect import insort
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple, Self

from msgspec.structs import replace

from ledger.funds.parts import Parts, add, split, summed
from ledger.state.receivables import Credit, Debt, OpenItem, Standing, age
from tariffs.money import NO_CENTS, total

Tier = Callable[[str], bool]
WRITTEN_OFF = "written off"


class Order(NamedTuple):
    """Groups of funds that are paid in turn, and pro rata within each."""

    across_ages: Sequence[Tier]
    within_a_debt: Sequence[Tier]


@dataclass
class Origin:
    """What the event that made a debt or a credit says of it."""

    usual: Parts
    """The weights to go by where nothing says more."""

    own: Parts = field(default_factory=dict)
    """What the event added to each fund's receivable. Money has none: it goes by the order."""

    gift: Parts = field(default_factory=dict)
    """Of that, what rounded a bill up."""

    pool: str | None = None
    """Its credit only puts debts aside under this name, and its debt brings them back."""

    late_on: tuple[str, ...] | None = None
    """It is a late charge, or the waiver of one, and these debts bore it."""


class Left(NamedTuple):
    """What an allocation needs to go on."""

    items: list[tuple[Debt, Decimal, Decimal, Parts, str | None]]
    """Each open debt, with what is open of it and of its tax, its parts, and its gift's fund."""
    unapplied: Decimal
    owned: Parts
    ahead: Parts
    pools: dict[str, Parts]
    late_charges: Parts
    first_parts: dict[str, Parts]


@dataclass
class Allocation:
    standing: Standing = field(default_factory=lambda: Standing([], NO_CENTS))
    owned: Parts = field(default_factory=dict)
    """Unspent credit that a fund gave."""

    ahead: Parts = field(default_factory=dict)
    """Money paid ahead. Funds hold it only until there is a debt to pay."""

    pools: dict[str, Parts] = field(default_factory=dict)
    late_charges: Parts = field(default_factory=dict)
    first_parts: dict[str, Parts] = field(default_factory=dict)
    """By item, each debt as it was made."""

    _parts: dict[int, Parts] = field(default_factory=dict)
    """Of each open item, but for its gift."""

    _gifts: dict[int, str] = field(default_factory=dict)
    """The fund that holds an item's gift, which is paid last whatever the order."""

    def left(self, named: Collection[str | None]) -> Left:
        """Only the `named` items keep their first parts."""
        items = [
            (each.debt, each.amount, each.tax, self._parts[id(each)], self._gifts.get(id(each)))
            for each in self.standing.items
        ]
        first = {item: parts for item, parts in self.first_parts.items() if item in named}
        unapplied = self.standing.unapplied
        return Left(items, unapplied, self.owned, self.ahead, self.pools, self.late_charges, first)

    @classmethod
    def going_on(cls, left: Left) -> Self:
        pools, first = ({k: dict(v) for k, v in d.items()} for d in (left.pools, left.first_parts))
        standing, late = Standing([], left.unapplied), dict(left.late_charges)
        new = cls(standing, dict(left.owned), dict(left.ahead), pools, late, first)
        for debt, amount, tax, parts, gift in left.items:
            standing.items.append(item := OpenItem(debt, amount, tax))
            new._parts[id(item)] = dict(parts)
            if gift:
                new._gifts[id(item)] = gift
        return new

    def parts(self, items: Iterable[OpenItem], gifts: bool = True) -> Parts:
        found = Parts()
        for item in items:
            add(add(found, self._parts[id(item)]), self._gift(item) if gifts else {})
        return found

    def _gift(self, item: OpenItem) -> Parts:
        fund = self._gifts.get(id(item))
        return {fund: min(item.debt.gift, item.amount)} if fund else {}

    @property
    def credit(self) -> Parts:
        return summed([self.owned, self.ahead])

    @property
    def due(self) -> Parts:
        return add(self.parts(self.standing.items), self.credit, -1)

    def past_due(self, day: date) -> Parts:
        return self.parts(self.standing.past_due(day))

    def of_items(self, names: Collection[str]) -> Parts:
        return self.parts((each for each in self.standing.items if each.debt.item in names), False)

    def owe(self, debt: Debt, origin: Origin, order: Order) -> None:
        item, rest = OpenItem(debt, debt.amount, debt.tax), debt
        if origin.gift:
            self._gifts[id(item)] = next(iter(origin.gift))
            rest = replace(debt, amount=debt.amount - total(self._gift(item).values()))
        self._parts[id(item)] = self._parts_of(rest, origin)
        add(self.first_parts.setdefault(debt.item, {}), self.parts([item]))
        insort(self.standing.items, item, key=age)
        if self.standing.unapplied:
            self.standing.unapplied, owned, ahead = NO_CENTS, self.owned, self.ahead
            paid, left = self._pay(total(owned.values()), owned, None, order)
            self.owned = split(left, add(owned, paid, -1))
            self.ahead = split(self._pay(total(ahead.values()), {}, None, order)[1], ahead)

    def _parts_of(self, debt: Debt, origin: Origin) -> Parts:
        if origin.pool:
            pool = self.pools.setdefault(origin.pool, {})
            parts = split(debt.amount, pool, self.parts(self.standing.items), origin.usual)
            add(pool, parts, -1)
        elif origin.late_on is not None:
            parts = split(debt.amount, origin.own, self.of_items(origin.late_on), origin.usual)
            add(self.late_charges, parts)
        else:
            given_back = self.credit if debt.kind == "refund" else {}
            own = add(dict(origin.own), origin.gift, -1)
            other_way = summed([own], -1)
            parts = split(debt.amount, debt.funds, own, other_way, given_back, origin.usual)
        return parts

    def pay(self, credit: Credit, origin: Origin, order: Order) -> None:
        own = split(credit.amount, summed([origin.own], -1), origin.own)
        if origin.late_on is not None:
            own = split(credit.amount, self.first_parts.get(credit.pays or "", {}), origin.usual)
            add(self.late_charges, own, -1)
        paid, left = self._pay(credit.amount, own, credit.pays, order)
        unspent = split(left, add(dict(own), paid, -1), origin.usual)
        add(self.owned if own or origin.pool else self.ahead, unspent)
        if origin.pool:
            add(self.pools.setdefault(origin.pool, {}), add(paid, unspent))

    def _pay(
        self, amount: Decimal, own: Parts, first: str | None, order: Order
    ) -> tuple[Parts, Decimal]:
        """Gives what it paid of each fund, and how much was left over."""
        standing, paid = self.standing, Parts()
        items, spare = (
            sorted(standing.items, key=lambda i: i.debt.item != first),
            standing.unapplied,
        )
        add(paid, summed(map(self._gift, items)))
        standing.pay(amount, first)
        add(paid, summed(map(self._gift, items)), -1)
        left = standing.unapplied - spare
        rest = amount - left - total(paid.values())
        for fund, most in own.items():
            rest -= self._take(items, [fund.__eq__], min(most, rest), paid)
        rest -= self._take(items, () if first else order.across_ages, rest, paid)
        for item in items:
            rest -= self._take([item], order.within_a_debt, min(rest, self._over(item)), paid)
        # Where a newer debt's part was paid first, what was passed over takes its place there.
        passed_over = Parts()
        for item in items:
            self._take([item], [bool], self._over(item), passed_over)
        for item in items:
            add(self._parts[id(item)], moved := split(-self._over(item), passed_over))
            add(passed_over, moved, -1)
            if not item.amount:
                del self._parts[id(item)]
                self._gifts.pop(id(item), None)
        return paid, left

    def _over(self, item: OpenItem) -> Decimal:
        return total([*self._parts[id(item)].values(), *self._gift(item).values()]) - item.amount

    def _take(
        self, items: Sequence[OpenItem], tiers: Sequence[Tier], most: Decimal, into: Parts
    ) -> Decimal:
        left = most
        for tier, item in ((tier, item) for tier in tiers for item in items):
            if left <= 0:
                break
            parts = self._parts[id(item)]
            taken = {fund: amount for fund, amount in parts.items() if tier(fund)}
            if total(taken.values()) > left:
                taken = split(left, taken)
            add(parts, taken, -1)
            add(into, taken)
            left -= total(taken.values())
        return most - left
