"""One payment for a summary bill, spread over its accounts, and its return."""

import json
from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from ledger.payments.events import claim_for
from ledger.payments.fees import charge
from ledger.payments.payments import PaymentTerms, is_repeat, pay
from ledger.payments.returns import ReturnPayment, take_back
from ledger.state.accounts import Summary
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import dollars
from ledger.state.offering import Form, Line, Offered
from ledger.summaries.bills import SummaryCommand, SummaryEvent
from tariffs.money import NO_CENTS
from tariffs.refusal import Refusal
from tariffs.values import Money, Name, Text


class PaySummary(PaymentTerms, SummaryCommand):
    """Spread one payment over a summary bill's accounts, oldest debt first."""

    offered = Offered(
        line=Line("payment summary", "summary amount", "Pay a summary bill.", 3),
        form=Form("Summary bills", "Pay a summary bill", 2),
    )
    if_refused = "stays"

    type: Literal["pay_summary"] = "pay_summary"


def _claim(summary: str, reference: str) -> str:
    return json.dumps([Summary.named(summary), reference])


class SummaryPaid(SummaryEvent):
    topic: ClassVar[str] = "summary.paid"
    amount: Decimal
    reference: str | None = None
    shares: dict[str, Decimal] = Field(default_factory=dict)

    @property
    def claim(self) -> str | None:
        return _claim(self.summary, self.reference) if self.reference else None

    def describe(self) -> str:
        return f"Payment of {dollars(self.amount)} on summary {self.summary}"


@rule(PaySummary)
def pay_summary(command: PaySummary, facts: Facts) -> Events:
    summary = facts.find(Summary, command.summary)
    if summary is None or not summary.accounts:
        raise Refusal("unknown_summary", f"there is no summary account {command.summary!r}")
    paid = SummaryPaid(
        on=command.on, summary=summary.id, amount=command.amount, reference=command.reference
    )
    if is_repeat(paid, facts):
        return
    accounts = {each: facts.account(each, command.on) for each in summary.accounts}
    for account in accounts.values():
        yield from facts.catch_up(account, command.on)
    debts = [
        (item.debt.on, number, item.amount)
        for number, account in accounts.items()
        for item in account.receivables.standing(command.on).items
    ]
    shares, left = dict.fromkeys(accounts, NO_CENTS), command.amount
    for _, number, owed in sorted(debts):
        shares[number] += min(left, owed)
        left -= min(left, owed)
    shares[summary.accounts[0]] += left
    shares = {number: share for number, share in shares.items() if share}
    yield paid.model_copy(update={"shares": shares})
    for number, share in shares.items():
        if command.reference and facts.claimant(claim_for(number, command.reference)):
            raise Refusal(
                "reference_in_use",
                f"account {number} has a payment {command.reference}; give this one another",
            )
        yield from pay(accounts[number], command.model_copy(update={"amount": share}), facts)


class ReturnSummaryPayment(SummaryCommand):
    """Take a returned payment back from every account that it was spread over, with one fee."""

    offered = Offered(
        line=Line("payment return-summary", "summary reference", "Take one of those back.", 4),
        form=Form("Summary bills", "Take back a summary payment", 3),
    )

    type: Literal["return_summary_payment"] = "return_summary_payment"
    reference: Name = Field(description="The payment's reference")
    reason: Text | None = None
    """Why it came back."""

    fee: Money | None = Field(default=None, description="Where the rule book does not price it")


@rule(ReturnSummaryPayment)
def return_summary_payment(command: ReturnSummaryPayment, facts: Facts) -> Events:
    on, reference = command.on, command.reference
    paid = facts.claimant(_claim(command.summary, reference))
    if not isinstance(paid, SummaryPaid):
        raise Refusal("unknown_payment", f"summary {command.summary} has no payment {reference!r}")
    accounts = [facts.account(number, on) for number in paid.shares]
    for account in accounts:
        share = ReturnPayment(on=on, account=account.id, reference=reference, reason=command.reason)
        yield from take_back(account, share, facts)
    yield from charge(accounts[0], "returned_payment", on, facts, command.fee)
