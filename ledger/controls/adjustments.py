"""A manual adjustment, for what no correction covers."""

from datetime import date
from typing import ClassVar, Literal

from pydantic import Field

from ledger.billing.due_dates import due_date
from ledger.payments.write_offs import recover
from ledger.state.accounts import Account
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, Posted, Reason, post
from ledger.state.offering import Form, Line, Offered
from ledger.state.receivables import Debt
from tariffs.refusal import Refusal
from tariffs.values import Name, SignedMoney

_NOT_BY_HAND = ("receivable", "cash", "deposits", "deposit_interest", "advances", "suspense")
"""Each is the control account of something that an adjustment would leave out of step."""


class Adjust(AccountCommand):
    """Raise or lower a balance by hand. To put a bill right, use a correction instead."""

    offered = Offered(
        line=Line("adjustment make", "account amount", "Raise or lower a balance by hand.", 1),
        form=Form("Fees and adjustments", "Adjust a balance", 3),
    )

    type: Literal["adjust"] = "adjust"
    amount: SignedMoney = Field(description="Positive raises the balance")
    reason: Reason
    role: Name | None = Field(
        default=None, description="The other side in the chart; by default, its sales"
    )
    fund: Name | None = Field(
        default=None,
        description="Whose it is; by default, shared as its bills are",
        exclude_if=lambda fund: not fund,
    )


class Adjusted(Posted):
    topic: ClassVar[str] = "balance.adjusted"
    kind: ClassVar[str] = "adjustment"
    discretionary: ClassVar[bool] = True
    item: str
    reason: str
    due_on: date
    fund: str | None = None

    def apply(self, account: Account) -> None:
        account.receivables.owe(
            Debt(
                item=self.item,
                kind="adjustment",
                on=self.on,
                amount=self.change,
                due_on=self.due_on,
            )
        )
        if self.change > 0:
            account.receivables.terms.append((self.on, self.due_on))

    def describe(self) -> str:
        return f"Adjustment: {self.reason}"


@rule(Adjust)
def adjust(command: Adjust, facts: Facts) -> Events:
    account, on = facts.account(command.account, command.on), command.on
    rules, role = facts.books.rules(on), command.role or account.customer_class
    taxes = (*facts.books.taxes, *facts.books.rates(on).taxes)
    roles = [
        each
        for each in dict.fromkeys([*rules.chart, "donations", *(f"tax:{t}" for t in taxes)])
        if each not in _NOT_BY_HAND
    ]
    if role not in roles:
        raise Refusal("unknown_role", f"an adjustment goes to one of: {', '.join(roles)}")
    if command.fund:
        facts.books.check_fund(command.fund)
    if not command.amount:
        raise Refusal("invalid_amount", "an adjustment of nothing changes nothing")
    yield from facts.catch_up(account, on)
    yield Adjusted(
        on=on,
        account=account.id,
        item=account.new_item("adjustment"),
        reason=command.reason,
        due_on=due_date(account, on, rules)[0],
        fund=command.fund,
        postings=post("receivable", role, command.amount),
    )
    yield from recover(account, on)
