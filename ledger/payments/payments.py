"""Taking payments, and paying out credit balances."""

from datetime import date
from decimal import Decimal
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from ledger.payments.batches import join
from ledger.payments.events import HeldMoney, PaymentRecorded
from ledger.payments.write_offs import recover
from ledger.state.accounts import Account
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, Command, Posted, dollars, post
from ledger.state.offering import Form, Line, Offered
from ledger.state.receivables import Debt
from tariffs.money import NO_CENTS
from tariffs.refusal import Refusal
from tariffs.values import Day, Money, Name, Text

Method = Literal["cash", "check", "ach", "card", "money_order", "cashiers_check"]


class PaymentTerms(Command):
    amount: Money
    """What was paid."""

    reference: Name | None = Field(
        default=None, description="Such as a check number; unique in the account"
    )
    postmarked_on: Day | None = None
    """The day on which it was mailed, which counts if the rule book says so."""

    method: Method | None = None
    """How it was paid."""

    batch: Name | None = Field(default=None, description="The batch that it goes to the bank in")

    @model_validator(mode="after")
    def _mailed_before_it_came(self) -> Self:
        if self.postmarked_on and self.postmarked_on > self.on:
            raise ValueError("postmarked_on is after the day the payment came")
        return self


class Tendered(Command):
    """For a command with an `amount` and a `method`, whose receipt shows the change given."""

    tendered: Money | None = Field(
        default=None, description="The cash handed over, if there was change"
    )

    @model_validator(mode="after")
    def _covers_the_amount(self) -> Self:
        fields = vars(self)
        if self.tendered and fields["method"] != "cash":
            raise ValueError("change is given only for cash; leave out what was tendered")
        if self.tendered and self.tendered < fields["amount"]:
            raise ValueError(f"the {dollars(self.tendered)} tendered is less than the amount")
        return self


class RecordPayment(Tendered, PaymentTerms, AccountCommand):
    """Take a payment."""

    offered = Offered(
        line=Line("pay", "account amount", "Take a payment.", 4),
        form=Form("Daily work", "Take a payment", 1),
    )
    if_refused = "stays"

    type: Literal["record_payment"] = "record_payment"
    pays: Name | None = Field(
        default=None, description="The open item that the customer says it is for"
    )


def is_repeat(payment: Any, facts: Facts) -> bool:
    """Whether a payment with this reference is already in. A different one is refused."""
    earlier: Any = payment.claim and facts.claimant(payment.claim)
    if not earlier:
        return False
    if isinstance(earlier, HeldMoney):
        raise Refusal(
            "reference_in_use", f"{payment.reference} is that of {earlier.name}; give this its own"
        )
    for field, name in (("amount", "amount"), ("on", "date")):
        if getattr(earlier, field) != getattr(payment, field):
            raise Refusal(
                f"payment_exists_with_different_{name}",
                f"payment {payment.reference} was {dollars(earlier.amount)} on {earlier.on}; "
                "give this one a reference of its own",
            )
    return True


def pay(account: Account, terms: PaymentTerms, facts: Facts, pays: str | None = None) -> Events:
    rules, postmark = facts.books.rules(terms.on), terms.postmarked_on
    payment = PaymentRecorded(
        on=terms.on,
        account=account.id,
        item=account.new_item("payment"),
        amount=terms.amount,
        reference=terms.reference,
        method=terms.method,
        batch=terms.batch,
        postmarked_on=postmark,
        counts_from=max(postmark, account.opened_on)
        if postmark and rules.due_dates.of(account, terms.on).postmark
        else None,
        pays=pays,
        postings=post("cash", "receivable", terms.amount),
    )
    if is_repeat(payment, facts):
        return
    if account.collections.cash_only and terms.method in ("check", "ach"):
        raise Refusal(
            "cash_only",
            f"account {account.id} must pay by cash, money order or cashier's check "
            f"({rules.returned_payments.clause})",
        )
    if pays and pays not in (i.debt.item for i in account.receivables.standing(terms.on).items):
        raise Refusal(
            "unknown_item", f"account {account.id} has no open item {pays!r} on {terms.on}"
        )
    if (moved_to := account.collections.debt_moved_to) and account.balance < terms.amount:
        facts.warnings.append(
            f"the debt of account {account.id} went to account {moved_to}; move this payment there"
        )
    yield payment
    yield from join(terms.batch, terms.amount, terms.on, facts)
    yield from recover(account, terms.on)


@rule(RecordPayment)
def record_payment(command: RecordPayment, facts: Facts) -> Events:
    account = facts.account(command.account, command.on)
    if command.pays:  # it may name a late charge that has fallen but is not yet recorded
        yield from facts.catch_up(account, command.on)
    yield from pay(account, command, facts, command.pays)


class RefundCredit(AccountCommand):
    """Pay out a credit balance."""

    offered = Offered(
        line=Line("payment refund", "account", "Pay out a credit balance.", 5),
        form=Form("Payments and the bank", "Refund a credit", 3),
    )
    if_refused = "stays"

    type: Literal["refund_credit"] = "refund_credit"
    amount: Money | None = Field(default=None, description="By default, all of it")
    reference: Text | None = Field(default=None, description="The utility's own check number")


class CreditPaidOut(Posted):
    item: str
    reference: str | None = None

    def apply(self, account: Account) -> None:
        debt = Debt(item=self.item, kind="refund", on=self.on, amount=self.change, due_on=self.on)
        account.receivables.owe(debt)


class CreditRefunded(CreditPaidOut):
    irrevocable = True
    topic: ClassVar[str] = "credit.refunded"
    kind: ClassVar[str] = "refund"

    def describe(self) -> str:
        return "Credit paid out" + (f", {self.reference}" if self.reference else "")


def spare_credit(account: Account, on: date, wanted: Decimal | None = None) -> Decimal:
    """The amount, or all, of a credit that is there on the day and that nothing later has used."""
    receivables = account.receivables
    spare = max(NO_CENTS, min(receivables.standing(on).unapplied, receivables.standing().unapplied))
    if not spare or (wanted or spare) > spare:
        raise Refusal("not_enough_credit", f"account {account.id} has a credit of {dollars(spare)}")
    return wanted or spare


def refund(
    account: Account, on: date, amount: Decimal | None, reference: str | None = None
) -> Events:
    yield CreditRefunded(
        on=on,
        account=account.id,
        item=account.new_item("refund"),
        reference=reference,
        postings=post("receivable", "cash", spare_credit(account, on, amount)),
    )


@rule(RefundCredit)
def refund_credit(command: RefundCredit, facts: Facts) -> Events:
    account = facts.account(command.account, command.on)
    yield from facts.catch_up(account, command.on)
    yield from refund(account, command.on, command.amount, command.reference)
