"""Autopay. The log says that an account has it; the bank details are kept apart."""

from typing import ClassVar, Literal

from pydantic import Field

from ledger.state.accounts import Account
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, AccountEvent
from ledger.state.offering import Form, Offered
from tariffs.refusal import Refusal
from tariffs.values import Text


class SetAutopay(AccountCommand):
    """Record that autopay starts, stops, or has new bank details."""

    offered = Offered(form=Form("Payments and the bank", "Start or stop autopay", 20))
    if_refused = "stays"

    type: Literal["set_autopay"] = "set_autopay"
    enrolled: bool = True
    """False stops it."""

    note: Text | None = Field(default=None, description="Never the bank details")


class AutopaySet(AccountEvent):
    topic: ClassVar[str] = "autopay.set"
    enrolled: bool
    note: str | None = None

    def apply(self, account: Account) -> None:
        account.autopay = self.enrolled

    def describe(self) -> str:
        return f"Autopay is {'on' if self.enrolled else 'off'}" + (
            f": {self.note}" if self.note else ""
        )


@rule(SetAutopay)
def set_autopay(command: SetAutopay, facts: Facts) -> Events:
    account = facts.account(command.account, command.on)
    if command.enrolled and account.summary:
        raise Refusal("on_summary_bill", "an account on a summary bill cannot pay by autopay")
    if command.enrolled and account.collections.cash_only and not account.autopay:
        raise Refusal("cash_only", f"account {account.id} must pay in cash or its like")
    yield AutopaySet(
        on=command.on, account=account.id, enrolled=command.enrolled, note=command.note
    )
