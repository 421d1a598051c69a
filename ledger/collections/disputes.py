"""Disputed bills."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import ClassVar, Literal, NamedTuple

from pydantic import Field

from ledger.accounts.balances import BalanceMovedIn
from ledger.state.accounts import Account
from ledger.state.collections import Dispute
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, AccountEvent, Reason, dollars
from ledger.state.offering import Form, Line, Offered
from tariffs.refusal import Refusal
from tariffs.values import Money, Name


class DisputeBill(AccountCommand):
    """Record that a customer disputes a bill, or has taken the dispute to the regulator."""

    offered = Offered(
        line=Line("collect dispute", "account item", "Record a dispute.", 3),
        form=Form("Collections", "Record a dispute", 4),
    )
    if_refused = "lapses"

    type: Literal["dispute_bill"] = "dispute_bill"
    item: Name = Field(description="The bill, as `show` names it")
    amount: Money | None = Field(default=None, description="By default, all of it")
    """How much is disputed; by default, all of it."""

    reason: Reason
    written_complaint: bool = Field(
        default=False, description="A longer stay has been asked for on one"
    )


class SettleDispute(AccountCommand):
    """End a dispute. If the bill was wrong, correct it as well."""

    offered = Offered(
        line=Line("collect settle", "account item", "End a dispute.", 4),
        form=Form("Collections", "Settle a dispute", 5),
    )
    if_refused = "lapses"

    type: Literal["settle_dispute"] = "settle_dispute"
    item: Name
    """The item that was disputed."""

    reason: Reason


class BillDisputed(AccountEvent):
    topic: ClassVar[str] = "collections.disputed"
    dispute: Dispute
    reason: str

    def apply(self, account: Account) -> None:
        account.collections.disputes[self.dispute.item] = self.dispute

    def describe(self) -> str:
        return f"{dollars(self.dispute.amount)} of {self.dispute.item} disputed: {self.reason}"


class DisputeSettled(AccountEvent):
    topic: ClassVar[str] = "collections.dispute_settled"
    item: str
    reason: str

    def apply(self, account: Account) -> None:
        account.collections.disputes.pop(self.item, None)

    def describe(self) -> str:
        return f"Dispute over {self.item} settled: {self.reason}"


class _Bill(NamedTuple):
    item: str
    on: date
    total: Decimal
    due_on: date | None


def _bills(account: Account, on: date, facts: Facts) -> Iterator[_Bill]:
    """Its own, and those that came from the customer's earlier account."""
    facts.recall(account)
    yield from (_Bill(b.item, b.on, b.total, b.due_on) for b in account.recent if b.on <= on)
    for event in facts.history(account.id):
        for debt in event.debts if isinstance(event, BalanceMovedIn) and event.on <= on else ():
            yield _Bill(debt.item, min(debt.arose_on or debt.on, debt.on), debt.amount, debt.due_on)


@rule(DisputeBill)
def dispute_bill(command: DisputeBill, facts: Facts) -> Events:
    account, on = facts.account(command.account, command.on), command.on
    terms = facts.books.rules(on, account).disconnection
    bill = next((each for each in _bills(account, on, facts) if each.item == command.item), None)
    if bill is None:
        raise Refusal("unknown_item", f"account {account.id} has no bill {command.item!r} by {on}")
    earlier = account.collections.disputes.get(bill.item)
    if terms.dispute_by_due_date and not earlier and (due_on := bill.due_on) and on > due_on:
        raise Refusal(
            "dispute_too_late",
            f"it had to be raised by {due_on}, the due date ({terms.cite_for('dispute')})",
        )
    amount = command.amount or (earlier.amount if earlier else bill.total)
    if not 0 < amount <= bill.total:
        raise Refusal("amount_not_owed", f"{bill.item} was for {dollars(bill.total)}")
    days = terms.dispute_days + (terms.complaint_days if command.written_complaint else 0)
    since, through = on, bill.on + timedelta(days)
    if earlier:
        since, through = min(since, earlier.since), max(through, earlier.through)
    dispute = Dispute(item=bill.item, amount=amount, since=since, through=through)
    yield BillDisputed(on=on, account=account.id, dispute=dispute, reason=command.reason)


@rule(SettleDispute)
def settle_dispute(command: SettleDispute, facts: Facts) -> Events:
    if command.item not in facts.account(command.account, command.on).collections.disputes:
        raise Refusal("unknown_item", f"{command.item!r} is not in dispute")
    yield DisputeSettled(**command.particulars())
