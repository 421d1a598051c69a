"""Payments that were never good, or that went to the wrong account."""

from datetime import date
from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from ledger.payments.events import HeldMoney, HeldMoneyReturned, PaymentCredited
from ledger.payments.fees import charge
from ledger.payments.write_offs import recover
from ledger.state.accounts import Account
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, AccountEvent, Posted, Reason, post
from ledger.state.offering import Form, Line, Offered
from tariffs.dates import add_months
from tariffs.refusal import Refusal
from tariffs.values import Money, Name, Text


class NamesPayment(AccountCommand):
    reference: Name | None = Field(default=None, description="The payment's reference")
    item: Name | None = Field(
        default=None, description="Or its name on the account, such as payment-7"
    )
    """Its name on the account, such as payment-7, in place of its reference."""

    @model_validator(mode="after")
    def _one_name(self) -> Self:
        if (self.reference is None) == (self.item is None):
            raise ValueError("give the payment's reference, or else its item")
        return self


class ReturnPayment(NamesPayment):
    """Take back a payment, deposit or advance that the bank returned. It was never made."""

    offered = Offered(
        line=Line("payment return", "account reference", "Take back a returned payment.", 1),
        form=Form("Payments and the bank", "Take back a returned payment", 1),
    )

    type: Literal["return_payment"] = "return_payment"
    reason: Text | None = None
    """Why it came back. Give the bank's code, such as R01, if there is one."""

    fee: Money | None = Field(default=None, description="Where the rule book does not price it")
    blameless: bool = Field(
        default=False, description="The bank or the utility erred: no fee, and no mark"
    )


class MovePayment(NamesPayment):
    """Move a payment to the account that it was meant for, as of the day it was made."""

    offered = Offered(
        line=Line("payment move", "account reference", "Move a payment to the right account.", 2),
        form=Form("Payments and the bank", "Move a payment", 2),
    )

    type: Literal["move_payment"] = "move_payment"
    to: Name = Field(description="The right account")
    reason: Reason


class PaymentWithdrawn(Posted):
    kind: ClassVar[str] = "payment"
    item: str
    counted_from: date
    reference: str | None = None
    reason: str | None = None

    def apply(self, account: Account) -> None:
        account.receivables.withdraw(self.item, self.counted_from)
        account.done_through(self.on)


class PaymentReturned(PaymentWithdrawn):
    topic: ClassVar[str] = "payment.returned"
    blameless: bool = False

    def apply(self, account: Account) -> None:
        super().apply(account)
        if not self.blameless:
            account.collections.returned = sorted([*account.collections.returned, self.on])[-12:]

    def describe(self) -> str:
        return f"Payment {self.reference or self.item} returned" + (
            f": {self.reason}" if self.reason else ""
        )


class PaymentMovedOut(PaymentWithdrawn):
    topic: ClassVar[str] = "payment.moved_out"

    def describe(self) -> str:
        return f"Payment {self.reference or self.item} moved to another account: {self.reason}"


class PaymentMovedIn(PaymentCredited):
    topic: ClassVar[str] = "payment.moved_in"
    reason: str

    def describe(self) -> str:
        return f"Payment of {self.counts_from} moved from another account: {self.reason}"


class SetCashOnly(AccountCommand):
    """Require, or stop requiring, that an account pays in cash or its like."""

    offered = Offered(
        line=Line("payment cash-only", "account", "Require cash, or stop requiring it.", 6),
        form=Form("Payments and the bank", "Require cash", 4),
    )

    type: Literal["set_cash_only"] = "set_cash_only"
    required: bool = True
    """False lifts the requirement."""

    reason: Reason


class CashOnlySet(AccountEvent):
    topic: ClassVar[str] = "cash_only.set"
    required: bool
    reason: str

    def apply(self, account: Account) -> None:
        account.collections.cash_only = self.required

    def describe(self) -> str:
        return f"{'Cash only' if self.required else 'Checks are taken again'}: {self.reason}"


def _standing_payment(account: Account, command: NamesPayment, facts: Facts) -> PaymentCredited:
    name, found = command.reference or command.item, None
    for event in facts.history(account.id):
        if isinstance(event, PaymentCredited | PaymentWithdrawn) and name == (
            event.reference if command.reference else event.item
        ):
            found = event
    if found is None:
        raise Refusal("unknown_payment", f"account {account.id} has no payment {name!r}")
    if isinstance(found, PaymentWithdrawn):
        raise Refusal("payment_already_withdrawn", f"payment {name} was taken back on {found.on}")
    if command.on < found.on:
        raise Refusal("before_payment", f"payment {name} was not made until {found.on}")
    return found


@rule(ReturnPayment)
def return_payment(command: ReturnPayment, facts: Facts) -> Events:
    account = facts.account(command.account, command.on)
    if command.blameless and command.fee:
        raise Refusal("invalid_command", "a blameless return bears no fee; leave one of them out")
    if held := _held_money(account, command, facts):
        yield from facts.catch_up(account, command.on)
        returned = held.bounced(account, command.on, command.reason, facts)
        yield returned.model_copy(update={"blameless": command.blameless})
        yield from _mark(account, command, facts)
    else:
        yield from take_back(account, command, facts)
    if not command.blameless:
        yield from charge(account, "returned_payment", command.on, facts, command.fee)


def _held_money(account: Account, command: ReturnPayment, facts: Facts) -> HeldMoney | None:
    """The deposit or the advance that it names, if it names one."""
    name, found = command.reference or command.item, None
    for event in facts.history(account.id):
        if isinstance(event, HeldMoney) and name == (
            event.reference if command.reference else event.name
        ):
            found = event
        elif isinstance(event, HeldMoneyReturned) and found and event.item == found.name:
            raise Refusal("payment_already_withdrawn", f"{name} was taken back on {event.on}")
    if found and command.on < found.on:
        raise Refusal("before_payment", f"payment {name} was not made until {found.on}")
    return found


def take_back(account: Account, command: ReturnPayment, facts: Facts) -> Events:
    on, payment = command.on, _standing_payment(account, command, facts)
    yield from facts.catch_up(account, on)
    yield PaymentReturned(
        on=on,
        account=account.id,
        item=payment.item,
        counted_from=payment.counts_from or payment.on,
        reference=payment.reference,
        reason=command.reason,
        blameless=command.blameless,
        postings=post("receivable", "cash", payment.amount),
    )
    yield from _mark(account, command, facts)


def _mark(account: Account, command: ReturnPayment, facts: Facts) -> Events:
    if command.blameless:
        return
    on = command.on
    terms, collections = facts.books.rules(on, account).returned_payments, account.collections
    count = sum(day > add_months(on, -terms.cash_only_months) for day in collections.returned)
    if terms.cash_only_count and count >= terms.cash_only_count and not collections.cash_only:
        reason = f"{count} returned payments in {terms.cash_only_months} months ({terms.clause})"
        yield CashOnlySet(on=on, account=account.id, required=True, reason=reason)


@rule(MovePayment)
def move_payment(command: MovePayment, facts: Facts) -> Events:
    on, reason = command.on, command.reason
    wrong, right = facts.account(command.account, on), facts.account(command.to, on)
    if wrong is right:
        raise Refusal("same_account", "the payment is on that account already")
    payment = _standing_payment(wrong, command, facts)
    counts_from = payment.counts_from or payment.on
    yield from facts.catch_up(wrong, on)
    yield PaymentMovedOut(
        on=on,
        account=wrong.id,
        item=payment.item,
        counted_from=counts_from,
        reference=payment.reference,
        reason=reason,
        postings=post("receivable", "cash", payment.amount),
    )
    moved = PaymentMovedIn(
        on=on,
        account=right.id,
        item=right.new_item("payment"),
        amount=payment.amount,
        reference=payment.reference,
        counts_from=max(counts_from, right.opened_on),
        reason=reason,
        postings=post("cash", "receivable", payment.amount),
    )
    # Two customers' checks may share a number, and a reference is unique within its account.
    taken = moved.claim and facts.claimant(moved.claim)
    yield moved.model_copy(update={"reference": None}) if taken else moved
    yield from recover(right, on)


@rule(SetCashOnly)
def set_cash_only(command: SetCashOnly, facts: Facts) -> Events:
    facts.account(command.account, command.on)
    yield CashOnlySet(**command.particulars())
