"""Writing off a debt, or setting it against what the utility owes the customer."""

from typing import ClassVar, Literal

from pydantic import Field

from ledger.payments.payments import CreditPaidOut, spare_credit
from ledger.payments.write_offs import WrittenOff, recover
from ledger.state.accounts import Account
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, Posted, Reason, dollars, post
from ledger.state.offering import Form, Line, Offered
from ledger.state.receivables import Credit
from tariffs.refusal import Refusal
from tariffs.values import Money, Name


class WriteOff(AccountCommand):
    """Write off all that an account owes. A later payment recovers it."""

    offered = Offered(
        line=Line("collect write-off", "account", "Write off a debt.", 10),
        form=Form("Collections", "Write off a debt", 9),
    )
    if_refused = "lapses"

    type: Literal["write_off"] = "write_off"
    reason: Reason


@rule(WriteOff)
def write_off(command: WriteOff, facts: Facts) -> Events:
    account, on = facts.account(command.account, command.on), command.on
    yield from facts.catch_up(account, on)
    standing = account.receivables.standing(on)
    if not standing.past_due(on):
        raise Refusal("nothing_past_due", f"account {account.id} has nothing past due on {on}")
    if account.deposits.held:
        raise Refusal("deposit_held", "apply the deposit to the debt first")
    if standing.due != account.balance:
        raise Refusal(
            "balance_not_due",
            "it has a budget plan, an agreement or later entries; settle those first",
        )
    yield WrittenOff(
        on=on,
        account=account.id,
        item=account.new_item("write-off"),
        reason=command.reason,
        postings=post("uncollectible", "receivable", standing.due),
    )


class Offset(AccountCommand):
    """Pay a debt out of what the utility owes the customer, such as a dividend."""

    offered = Offered(
        line=Line(
            "collect offset", "account amount", "Set a debt against what the utility owes.", 11
        ),
        form=Form("Collections", "Offset a debt", 10),
    )
    if_refused = "stays"

    type: Literal["offset"] = "offset"
    amount: Money
    """How much of the debt is paid."""

    reason: Reason
    from_account: Name | None = Field(
        default=None, description="The customer's other account, in credit"
    )


class OffsetCredited(Posted):
    topic: ClassVar[str] = "offset.credited"
    kind: ClassVar[str] = "offset"
    item: str
    reason: str

    def apply(self, account: Account) -> None:
        account.receivables.credit(Credit(self.item, self.on, -self.change))

    def describe(self) -> str:
        return f"Offset: {self.reason}"


class OffsetTaken(CreditPaidOut):
    topic: ClassVar[str] = "offset.taken"
    kind: ClassVar[str] = "offset"

    def describe(self) -> str:
        return f"Credit set against another account: {self.reference}"


@rule(Offset)
def offset(command: Offset, facts: Facts) -> Events:
    account, on, amount = facts.account(command.account, command.on), command.on, command.amount
    yield from facts.catch_up(account, on)
    if amount > (owed := account.receivables.standing(on).due + account.collections.written_off):
        raise Refusal("amount_not_owed", f"account {account.id} owes {dollars(owed)}")
    if command.from_account:
        other = facts.account(command.from_account, on)
        if other is account:
            raise Refusal("same_account", "name another of the customer's accounts")
        yield from facts.catch_up(other, on)
        yield OffsetTaken(
            on=on,
            account=other.id,
            item=other.new_item("offset"),
            reference=command.reason,
            postings=post("receivable", "offsets", spare_credit(other, on, amount)),
        )
    yield OffsetCredited(
        on=on,
        account=account.id,
        item=account.new_item("offset"),
        reason=command.reason,
        postings=post("offsets", "receivable", amount),
    )
    yield from recover(account, on)
