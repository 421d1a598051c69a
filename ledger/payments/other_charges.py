"""Charges that are not the tariff's, such as a host's own, which ride on the next bill."""

from datetime import date
from typing import ClassVar, Literal

from pydantic import Field

from ledger.payments.fees import FeeCharged, fee_postings
from ledger.state.accounts import Account
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand
from ledger.state.offering import Form, Line, Offered
from ledger.state.receivables import Debt
from tariffs.refusal import Refusal
from tariffs.rules.chart import OTHER
from tariffs.values import Money, Name, Text

_TIED_OUT = (
    *("cash", "receivable", "deposits", "deposit_interest", "advances", "suspense"),
    *("uncollectible", "tax"),
)
"""Roles whose ledger accounts must agree with the customers' accounts, the bank or the bills."""


class AddCharge(AccountCommand):
    """Put a charge that is not for utility service on the next bill, for its own ledger account."""

    offered = Offered(
        line=Line("fee add-charge", "account amount", "Add a charge that is not the tariff's.", 3),
        form=Form("Fees and adjustments", "Add a charge of another kind", 6),
    )
    if_refused = "stays"

    type: Literal["add_charge"] = "add_charge"
    amount: Money
    """What is charged, before any tax."""

    label: Text = Field(description="As the bill shows it, such as Heat pump loan, 3 of 24")
    ledger_account: Name = Field(description="The general ledger's number that it is credited to")
    taxed: bool = Field(default=False, description="It bears the taxes that a taxed fee does")
    fund: Name | None = Field(default=None, description="By default, that of fees")
    """The fund that it belongs to; by default, that of fees."""


class ChargeAdded(FeeCharged):
    """Its `fee` is the number of its ledger account."""

    topic: ClassVar[str] = "charge.added"
    fund: str | None = None

    @property
    def role(self) -> str:
        return f"{OTHER}:{self.fee}"

    def apply(self, account: Account) -> None:
        # It is paid last, so that it can cause no late charge and no disconnection.
        debt = Debt(
            item=self.item,
            kind="fee",
            on=self.on,
            amount=self.change,
            tax=self.change - self.amount,
            due_on=self.on if account.settled_on else date.max,
            late_after=date.max,
            arose_on=date.max,
        )
        account.receivables.owe(debt)


@rule(AddCharge)
def add_charge(command: AddCharge, facts: Facts) -> Events:
    on, books, number = command.on, facts.books, command.ledger_account
    account = facts.account(command.account, on)
    for role, kept in books.rules(on).chart.items():
        if kept.number == number and role.partition(":")[0] in _TIED_OUT:
            raise Refusal(
                "ledger_account_in_use", f"{number} is {kept.name}; give the charge its own account"
            )
    if command.fund:
        books.check_fund(command.fund)
    if account.settled_on:
        facts.warnings.append(f"account {account.id} has had its final bill, so no bill shows this")
    names, exemptions = account.taxed_on(on)
    taxes = books.taxes_on(on, names if command.taxed else (), exemptions, account.customer_class)
    yield ChargeAdded(
        on=on,
        account=account.id,
        item=account.new_item("fee"),
        fee=number,
        label=command.label,
        amount=command.amount,
        taxes=taxes,
        clause=f"Not the tariff's; credited to ledger account {number}",
        fund=command.fund,
        postings=fee_postings(command.amount, taxes, f"{OTHER}:{number}"),
    )
