"""Taking a construction advance, refunding it for new customers, and settling it against cost."""

from copy import copy
from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from ledger.advances.advances import AdvanceReduced, keep
from ledger.payments.events import HeldMoney, HeldMoneyReturned, check_unused
from ledger.payments.fees import charge
from ledger.state.accounts import Account
from ledger.state.advances import HeldAdvance
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, Reason, against, dollars, opposite, post
from ledger.state.offering import Form, Line, Offered
from tariffs.money import NO_CENTS, ZERO, cents
from tariffs.refusal import Refusal
from tariffs.values import Money, MoneyOrZero, Name, Positive


class TakeAdvance(AccountCommand):
    """Take a construction advance. It is held apart from the balance."""

    offered = Offered(
        line=Line("advance take", "account kind amount", "Take a construction advance.", 1),
        form=Form("Deposits, plans and advances", "Take a construction advance", 8),
    )
    may_be_late = True
    if_refused = "stays"

    type: Literal["take_advance"] = "take_advance"
    kind: Name = Field(description="Its name in the rule book, such as line_extension")
    amount: Money
    """The part that can be returned."""

    lots: int | None = Field(default=None, ge=1, le=100_000, description="In a development")
    """The number of lots in a development."""

    service: int = Field(default=1, ge=1, description="Which of the account's services it is for")
    reference: Name | None = Field(
        default=None, description="Such as a check number, to return it by"
    )

    def comes_late(self, facts: Facts) -> bool:
        return any(bill.end > self.on for bill in facts.account(self.account).recent)


class AdvanceReturned(HeldMoneyReturned):
    topic: ClassVar[str] = "advance.returned"
    kind: ClassVar[str] = "advance"

    def apply(self, account: Account) -> None:
        super().apply(account)
        account.advances.pop(self.item, None)


class AdvanceTaken(HeldMoney):
    topic: ClassVar[str] = "advance.taken"
    kind: ClassVar[str] = "advance"
    item: str
    advance: HeldAdvance

    @property
    def name(self) -> str:
        return self.item

    def bounced(
        self, account: Account, on: date, reason: str | None, facts: Facts
    ) -> AdvanceReturned:
        held, whole = account.advances.get(self.item), self.advance.amount
        left = held.left if held else NO_CENTS
        facts.recall(account)
        return AdvanceReturned(
            on=on,
            account=account.id,
            item=self.item,
            reference=self.reference,
            reason=reason,
            credited=tuple(c for c in account.receivables.credits if c.item == self.item),
            postings=opposite(against("cash", {"advances": left, "receivable": whole - left})),
        )

    def apply(self, account: Account) -> None:
        account.advances[self.item] = copy(self.advance)

    def describe(self) -> str:
        return f"{self.advance.terms.label}: {self.item} of {dollars(self.advance.amount)} taken"


@rule(TakeAdvance)
def take_advance(command: TakeAdvance, facts: Facts) -> Events:
    account, on, amount = (
        facts.open_account(command.account, command.on),
        command.on,
        command.amount,
    )
    kinds = facts.books.rules(on).advances
    if command.kind not in kinds:
        known = ", ".join(kinds) or "none"
        raise Refusal(
            "not_in_rule_book", f"there is no advance {command.kind!r}; there are: {known}"
        )
    terms = kinds[command.kind]
    if terms.lot_percent and not command.lots:
        raise Refusal("invalid_command", f"give the number of lots ({terms.clause})")
    held = HeldAdvance(on=on, terms=terms, amount=amount, left=amount, lots=command.lots)
    held.service = account.service(command.service).number
    if held.service != 1 and terms.returned_by != "bills":
        raise Refusal("invalid_command", "this advance is for the whole account; leave service out")
    taken = AdvanceTaken(
        on=on,
        account=account.id,
        item=account.new_item("advance"),
        advance=held,
        reference=command.reference,
        postings=post("cash", "advances", amount),
    )
    check_unused(taken, facts)
    yield taken


class NamesAdvance(AccountCommand):
    item: Name | None = Field(default=None, description="Which advance, if there are several")


class RefundAdvance(NamesAdvance):
    """Refund part of an advance for a new service on the extension, or a lot now in use."""

    offered = Offered(
        line=Line("advance refund", "account", "Refund part of one.", 2),
        form=Form("Deposits, plans and advances", "Refund an advance", 9),
    )
    if_refused = "stays"

    type: Literal["refund_advance"] = "refund_advance"
    reason: Reason
    amount: Money | None = Field(
        default=None, description="A new service's share; a lot's is worked out"
    )
    monthly_kwh: Positive | None = Field(
        default=None, description="A new home's average, for a housing lot"
    )


class SettleAdvance(NamesAdvance):
    """Settle an advance on temporary work against what the work cost."""

    offered = Offered(
        line=Line("advance settle", "account cost", "Settle one against the cost.", 3),
        form=Form("Deposits, plans and advances", "Settle an advance", 10),
    )

    type: Literal["settle_advance"] = "settle_advance"
    cost: MoneyOrZero
    """What the work cost."""


class AdvanceRefunded(AdvanceReduced):
    irrevocable = True
    topic: ClassVar[str] = "advance.refunded"
    kind: ClassVar[str] = "advance_refund"
    reason: str

    def apply(self, account: Account) -> None:
        self.reduce(account).refunds += 1

    def describe(self) -> str:
        return f"{dollars(self.amount)} of {self.item} refunded: {self.reason}"


def _named(account: Account, command: NamesAdvance) -> tuple[str, HeldAdvance]:
    held = {i: each for i, each in account.advances.items() if each.on <= command.on}
    item = command.item or (next(iter(held)) if len(held) == 1 else "")
    if item not in held:
        raise Refusal(
            "unknown_item", f"name an advance that is held: {', '.join(held) or 'there is none'}"
        )
    return item, held[item]


def _refunded(
    command: NamesAdvance, item: str, held: HeldAdvance, amount: Decimal, reason: str
) -> Events:
    if amount:
        yield AdvanceRefunded(
            on=command.on,
            account=command.account,
            item=item,
            amount=amount,
            reason=reason,
            clause=held.terms.clause,
            postings=post("advances", "cash", amount),
        )


@rule(RefundAdvance)
def refund_advance(command: RefundAdvance, facts: Facts) -> Events:
    account = facts.account(command.account, command.on)
    yield from facts.catch_up(account, command.on)
    item, held = _named(account, command)
    terms, amount = held.terms, command.amount
    if not terms.refund_years:
        raise Refusal("not_in_rule_book", f"this advance earns no such refunds ({terms.clause})")
    if terms.lot_percent and held.lots:
        if held.refunds >= held.lots:
            raise Refusal("not_eligible", f"all {held.lots} lots have been refunded")
        if amount or bool(terms.lot_kwh_months) != bool(command.monthly_kwh):
            needs = "monthly_kwh" if terms.lot_kwh_months else "no figure"
            raise Refusal("invalid_command", f"a lot's refund is worked out, and takes {needs}")
        amount = cents(held.amount * terms.lot_percent / 100 / held.lots)
        if command.monthly_kwh and terms.lot_kwh_months:
            amount = min(
                amount, cents(command.monthly_kwh * terms.lot_kwh_months * (terms.per_kwh or ZERO))
            )
    if amount is None:
        raise Refusal("amount_needed", "give the new service's share of the extension")
    if amount > held.left:
        raise Refusal("not_enough_credit", f"only {dollars(held.left)} is left ({terms.clause})")
    yield from _refunded(command, item, held, amount, command.reason)


@rule(SettleAdvance)
def settle_advance(command: SettleAdvance, facts: Facts) -> Events:
    account, cost = facts.account(command.account, command.on), command.cost
    item, held = _named(account, command)
    if held.terms.returned_by != "settlement":
        raise Refusal(
            "not_in_rule_book", f"this advance is not settled by cost ({held.terms.clause})"
        )
    paid = held.left
    if cost:
        yield keep(account, item, min(cost, paid), command.on, "the cost of the work")
    if cost < paid:
        yield from _refunded(command, item, held, paid - cost, "over the cost of the work")
    elif cost > paid:
        yield from charge(
            account, "construction", command.on, facts, cost - paid, "cost over the advance"
        )
