"""An account's shares with its older movements folded away, so that they can be kept and resumed.

They give exactly what the whole history would, or else raise Folded.
"""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from ledger.funds.allocation import Allocation, Left, Origin
from ledger.funds.parts import Parts, Split
from ledger.funds.shares import Charged, Shares
from ledger.repricing.worksheet import BillsCorrected
from ledger.state import codecs
from ledger.state.accounts import Account
from ledger.state.books import Books
from ledger.state.receivables import Credit, Debt, Folded, Receivables

_Postings = list[tuple[tuple[str, str], Decimal]]


class Kept(Struct, array_like=True):
    """The same events give the same, whether or not they were folded on the way."""

    account: Account
    left: Left
    assessed: bool | None
    """Whether a late charge had fallen, if that decided the order of the folded movements."""
    deferred: Parts
    weights: dict[str, Parts]
    bills: list[Charged]
    origins: list[tuple[Origin, list[tuple[str, date]], list[tuple[str, Decimal, date]]]]
    """Each with its movements, and its bill if that is of a budget plan."""
    plan_is_folded: bool
    posted: dict[str, Decimal]
    settled: _Postings
    held: _Postings


kept_shares = codecs.decoder(Kept)


class FoldedShares(Shares):
    def __init__(self, number: str, books: Books, said: bytes | None = None) -> None:
        """`said` is from `folded`, under books that share money in the same way."""
        kept: Kept | None = kept_shares(said) if said else None
        self._left = kept.left if kept else Allocation().left(())
        self._assessed = kept.assessed if kept else None
        super().__init__(number, books)
        # They stay among the debts, so that it shows if an event changes one.
        self._open = [debt for debt, *_ in self._left.items]
        self._folded_plan = self._planned if kept and kept.plan_is_folded else None
        if kept:
            self.account, self.deferred, self.weights = kept.account, kept.deferred, kept.weights
            self.account.receivables.debts[:0] = self._open
            self._bills, self._posted = kept.bills, kept.posted
            self._settled, self._held = Split(kept.settled), Split(kept.held)
            for origin, movements, planned in kept.origins:
                self._origins |= dict.fromkeys(movements, origin)
                self._planned |= {item: (origin, asks, on) for item, asks, on in planned}

    @property
    def _through(self) -> date:
        return self.account.receivables.folded_through

    @property
    def _plan_is_folded(self) -> bool:
        """A plan that has been released since has a new list of bills."""
        return self._planned is self._folded_plan

    def _start(self) -> Allocation:
        return Allocation.going_on(self._left)

    def _movements(self, receivables: Receivables) -> list[Debt | Credit]:
        through, every = self._through, receivables.movements()
        later = [each for each in every if each.on > through]
        if (
            [debt for debt in receivables.debts if debt.on <= through] != self._open
            or len(later) + len(self._open) != len(every)
            or self._assessed not in (None, bool(receivables.assessments))
        ):
            raise Folded
        return later

    def usual(self, day: date) -> Parts:
        if day < self._through:
            raise Folded
        return super().usual(day)

    def allocation(
        self,
        day: date = date.max,
        receivables: Receivables | None = None,
        favoured: Collection[str] = (),
        since: date = date.min,
    ) -> Allocation:
        if day < self._through or (favoured and since <= self._through):
            raise Folded
        return super().allocation(day, receivables, favoured, since)

    def _ask_again(self, correction: BillsCorrected) -> None:
        if self._plan_is_folded and any(c.item not in self._planned for c in correction.changes):
            raise Folded
        super()._ask_again(correction)

    def folded(self, through: date) -> bytes:
        """With the movements up to a day replaced by what they left. It is of no use afterwards."""
        account, was = self.account, self.account.receivables
        early = [each for each in self._movements(was) if each.on <= through]
        allocation = self._go_on(self._start(), early)
        # Only the waiver of a late charge goes by the first parts of what it pays.
        later = (credit for credit in was.credits if credit.on > through)
        named = {c.pays for c in later if self._origins[c.item, c.on].late_on is not None}
        fell = sorted(day for day in was.assessments if day <= through)
        in_doubt = self._assessed is not None or any(_is_late_charge(each) for each in early)
        account.receivables = Receivables(
            debts=[debt for debt in was.debts if debt.on > through],
            credits=[credit for credit in was.credits if credit.on > through],
            assessments={
                d: a for d, a in was.assessments.items() if d > through or [d] == fell[-1:]
            },
            folded_through=through,
        )
        recent = [bill for bill in account.recent if bill.on > through]
        plan = {item: each for item, each in self._planned.items() if each[2] > through}
        kept = Kept(
            replace(account, recent=recent, past=[]),
            allocation.left(named),
            bool(was.assessments) if in_doubt and not fell else None,
            self.deferred,
            self.weights,
            _latest(self._bills, through),
            [],
            self._plan_is_folded or len(plan) < len(self._planned),
            self._posted,
            list(self._settled.items()),
            list(self._held.items()),
        )
        origins = {key: self._origins[key] for key in sorted(self._origins) if key[1] > through}
        every = [*origins.values(), *(plan[item][0] for item in sorted(plan))]
        for origin in {id(each): each for each in every}.values():
            keys = [key for key, each in origins.items() if each is origin]
            bills = [(item, asks, on) for item, (each, asks, on) in plan.items() if each is origin]
            kept.origins.append((origin, keys, bills))
        return codecs.encode(kept)


def _is_late_charge(movement: Debt | Credit) -> bool:
    return isinstance(movement, Debt) and movement.kind == "late_charge"


def _latest(bills: Sequence[Charged], through: date) -> list[Charged]:
    """Those after a day, and each service's last before them."""
    last = {part.service: at for at, part in enumerate(bills) if part.on <= through}
    return [part for at, part in enumerate(bills) if part.on > through or at == last[part.service]]
