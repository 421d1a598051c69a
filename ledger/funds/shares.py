"""Each fund's share of one account, worked out from its standing events.

Like the allocation of payments, it is in no event, so no subject needs to know of funds. Sales,
taxes, fees and deposits belong to a fund from the first. What is still owed, late charges and bad
debt follow from what was paid. A fund's cash is what is left to balance it.
"""

from collections.abc import Collection, Iterable, Sequence
from contextlib import nullcontext, suppress
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from ledger.billing.bill import BillRendered
from ledger.billing.inputs import Amounts, added, fund_and_role
from ledger.funds import owners
from ledger.funds.allocation import WRITTEN_OFF, Allocation, Origin
from ledger.funds.parts import Parts, Split, add, by_fund, in_role, like, split, summed, whole
from ledger.payments.events import LateChargeFell, LateChargeReversed
from ledger.payments.fees import FeeCharged, LateChargeWaived
from ledger.repricing.worksheet import BillsCorrected
from ledger.state.accounts import Account
from ledger.state.books import Books
from ledger.state.messages import Event, Posted
from ledger.state.receivables import Credit, Debt, Receivables
from ledger.state.streams import evolve
from tariffs.money import NO_CENTS, ONE, tidy, total
from tariffs.refusal import Refusal

_HELD = ("deposits", "deposit_interest", "advances")
_FOLLOWING = ("receivable", "cash", *_HELD)
_MONEY = ("suspense", "offsets")


def billed_by_fund(event: Event | None) -> Split:
    """The sales and taxes of a bill or a correction."""
    amounts: Iterable[Amounts] = ()
    if isinstance(event, BillRendered):
        amounts = [added(event.reckoning.amounts(), event.forgone, -1)]
    elif isinstance(event, BillsCorrected):
        amounts = [change.posted for change in event.changes]
    return summed(({fund_and_role(k): a} for each in amounts for k, a in each.items()), -1)


class Charged(NamedTuple):
    """One service's part of a bill."""

    on: date
    service: int
    fund: str
    amount: Decimal
    days: int


class Shares:
    def __init__(self, number: str, books: Books, events: Iterable[Event] = ()) -> None:
        self.account, self.books = Account(id=number), books
        self.deferred: Parts = {}
        self.weights: dict[str, Parts] = {}
        """By item, whose each fee, deposit and advance is."""

        self._bills: list[Charged] = []
        self._origins: dict[tuple[str, date], Origin] = {}
        self._planned: dict[str, tuple[Origin, Decimal, date]] = {}
        """By item, each bill of a budget plan, with what it asked for and when."""

        self._posted: dict[str, Decimal] = {}
        self._settled: Split = {}
        self._held: Split = {}
        self._allocation, self._allocated = self._start(), list[Debt | Credit]()
        for event in events:
            self.take(event)

    def _start(self) -> Allocation:
        """As it is before the first of the movements."""
        return Allocation()

    def _movements(self, receivables: Receivables) -> list[Debt | Credit]:
        return receivables.movements()

    def usual(self, day: date) -> Parts:
        """What each fund charged a day on its services' latest bills. Before any, even shares."""
        account, weights = self.account, Parts()
        services = owners.in_use(account, day) or account.services
        for service in services:
            own = (part for part in reversed(self._bills) if part.on <= day)
            if part := next((each for each in own if each.service == service.number), None):
                add(weights, {part.fund: tidy(max(NO_CENTS, part.amount / part.days))})
        funds = (owners.owner(each, self.books, day) for each in services)
        return weights or dict.fromkeys(funds, ONE) or {owners.unassigned(self.books, day): ONE}

    def take(self, event: Event, out_of_turn: bool = False) -> None:
        """`out_of_turn`: an event that it builds on may be missing, as one that was booked later.

        Its postings then count, and are shared as the bills are until that other comes.
        """
        account, receivables = self.account, self.account.receivables
        debts, credits, deferred = receivables.debts, receivables.credits, account.budget.deferred
        counts = len(debts), len(credits)
        with suppress(LookupError, ValueError, Refusal) if out_of_turn else nullcontext():
            evolve(account, event)
        new: list[Debt | Credit] = [*debts[counts[0] :], *credits[counts[1] :]]
        if debts is not receivables.debts or credits is not receivables.credits:
            new = [m for m in self._movements(receivables) if (m.item, m.on) not in self._origins]
            self._allocation, self._allocated = self._start(), []
        deferred = account.budget.deferred - deferred
        if isinstance(event, BillRendered):
            for part in event.reckoning.parts:
                amount, served = total(line.amount for line in part.lines), part.served
                self._bills.append(
                    Charged(event.on, served.service, part.fund, amount, served.days)
                )
        if not (new or deferred or isinstance(event, Posted)):
            return
        origin = self._origin(event)
        if isinstance(event, BillsCorrected):
            self.weights[event.item] = summed([origin.own], -1)  # for the interest on it
            self._ask_again(event)
        if deferred or (isinstance(event, BillRendered) and event.budget_amount is not None):
            self._defer(event, deferred, origin)
        if not account.budget.deferred:
            self.deferred = {}  # nothing is left to release, so the funds settle with each other
        for movement in new:
            self._origins[movement.item, movement.on] = origin

    def _origin(self, event: Event) -> Origin:
        origin, agreement = Origin(self.usual(event.on)), self.account.agreement
        if isinstance(event, Posted):
            add(self._posted, event.postings)
        if isinstance(event, LateChargeFell | LateChargeReversed | LateChargeWaived):
            fund = owners.terms_on(self.books, event.on).late_charges
            origin.own, origin.late_on = (
                {fund: ONE} if fund else {},
                (*vars(event).get("overdue", ()),),
            )
        elif event.topic.startswith("agreement.") and agreement:
            origin.pool = agreement.item
        elif event.topic == "charge.put_off":
            origin.pool = vars(event)["later"].item
        elif isinstance(event, Posted) and event.kind == "write_off":
            origin.pool = WRITTEN_OFF
        elif isinstance(event, Posted):
            origin.own = self._settle(event, origin.usual)
        if isinstance(event, BillRendered) and (gift := event.reckoning.gift):
            origin.gift = {event.reckoning.parts[0].fund: gift.amount}
        return origin

    def _settle(self, event: Posted, usual: Parts) -> Parts:
        """Place the postings that are a fund's from the first. Gives what they add to its debts."""
        if isinstance(event, BillRendered | BillsCorrected):
            add(self._settled, postings := billed_by_fund(event))
            return summed([by_fund(postings)], -1)
        weights = self._whose(event, usual)
        was, self._held = self._held, self._now_held(usual)
        held, postings = add(dict(self._held), was, -1), Split()
        for role, amount in event.postings.items():
            if role in _MONEY and event.kind != "transfer":
                day = vars(event).get("received_on", event.on)
                add(self._settled, {(owners.unassigned(self.books, day), role): amount})
            elif role not in _FOLLOWING:
                facing = by_fund(held, *(["deposit_interest"] if "interest" in role else _HELD))
                given = summed([facing or vars(event).get("funds", {})], -1)
                postings |= in_role(role, like(amount, given, weights))
        add(self._settled, postings)
        if event.topic == "balance.moved_out":
            return {}
        return summed([by_fund(postings), by_fund(held)], -1)

    def _whose(self, event: Posted, usual: Parts) -> Parts:
        fields: dict[str, Any] = vars(event)
        terms, fund = owners.terms_on(self.books, event.on), fields.get("fund")
        if deposit := fields.get("deposit"):
            own = deposit.funds or ({terms.deposits: ONE} if terms.deposits else usual)
            return self.weights.setdefault(deposit.item, own)
        if advance := fields.get("advance"):
            fund = owners.owner(self.account.service(advance.service), self.books, event.on)
        elif isinstance(event, FeeCharged):
            fund = fund or terms.fee_funds.get(event.fee, terms.fees)
        else:
            item = fields.get("correction") or fields.get("item", "")
            return {fund: ONE} if fund else self.weights.get(item, usual)
        return self.weights.setdefault(fields["item"], {fund: ONE} if fund else usual)

    def _now_held(self, usual: Parts) -> Split:
        account = self.account
        held = [("advances", item, each.left) for item, each in account.advances.items()]
        for each in account.deposits.held:
            held += (
                ("deposits", each.item, each.amount),
                ("deposit_interest", each.item, each.accrued),
            )
        return summed(
            in_role(role, split(-amount, self.weights.get(item, usual)))
            for role, item, amount in held
        )

    def _ask_again(self, correction: BillsCorrected) -> None:
        """A budget amount is shared as its bill's charges are, once those have been corrected."""
        for change in (each for each in correction.changes if each.item in self._planned):
            origin, asks, _ = self._planned[change.item]
            own = summed(
                [origin.own, *({fund_and_role(k)[0]: a} for k, a in change.posted.items())]
            )
            if now := split(asks, own):
                was = split(asks, origin.own, summed([origin.own], -1), origin.usual)
                add(add(self.deferred, was), now, -1)
                origin.own, self._allocation, self._allocated = own, self._start(), []

    def _defer(self, event: Event, amount: Decimal, origin: Origin) -> None:
        if isinstance(event, BillRendered):
            self._planned[event.item] = origin, event.asks, event.on
            asked = split(event.asks, origin.own, summed([origin.own], -1), origin.usual)
            add(add(self.deferred, origin.own), asked, -1)
        elif isinstance(event, Posted):
            add(self.deferred, like(amount, origin.own, origin.usual))
        else:  # it is released, and falls due
            origin.own = like(-amount, self.deferred, origin.usual)
            add(self.deferred, origin.own, -1)
            self._planned = {}

    def allocation(
        self,
        day: date = date.max,
        receivables: Receivables | None = None,
        favoured: Collection[str] = (),
        since: date = date.min,
    ) -> Allocation:
        """As a day ends. From `since` on, money goes to the `favoured` funds first."""
        movements = self._movements(receivables or self.account.receivables)
        return self._go_on(self._start(), [m for m in movements if m.on <= day], favoured, since)

    def _go_on(
        self,
        allocation: Allocation,
        movements: Sequence[Debt | Credit],
        favoured: Collection[str] = (),
        since: date = date.min,
    ) -> Allocation:
        for each in movements:
            origin = self._origins.get((each.item, each.on)) or Origin(self.usual(each.on))
            order = owners.order_on(self.books, each.on, favoured if each.on >= since else ())
            if isinstance(each, Credit):
                allocation.pay(each, origin, order)
            else:
                allocation.owe(each, origin, order)
        return allocation

    def placed(self) -> Split:
        """Each fund's balance in every role but cash."""
        movements, done = self._movements(self.account.receivables), self._allocated
        if movements[: len(done)] != done:
            self._allocation, done = self._start(), []
        allocation, self._allocated = (
            self._go_on(self._allocation, movements[len(done) :]),
            movements,
        )
        following = (
            in_role("receivable", add(allocation.due, self.deferred)),
            in_role("late_charges", summed([allocation.late_charges], -1)),
            in_role("uncollectible", allocation.pools.get(WRITTEN_OFF, {})),
        )
        return summed([self._settled, self._held, *following])

    def unplaced(self, placed: Split) -> dict[str, Decimal]:
        """By role, what was posted and is in no fund: nothing, once a command is complete."""
        left = add(dict(self._posted), whole(placed), -1)
        return {role: amount for role, amount in left.items() if role != "cash"}

    def balances(self) -> Split:
        """Each fund's trial balance, as far as this account goes."""
        placed = self.placed()
        for role, amount in self.unplaced(placed).items():
            add(placed, in_role(role, split(amount, self.usual(date.max))))
        return add(placed, in_role("cash", by_fund(placed)), -1)
