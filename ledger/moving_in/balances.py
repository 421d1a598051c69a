"""A balance in parts, by age and by fund, and the late charges that were forgiven before it."""

from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from ledger.accounts.conversion import BalanceBroughtForward
from ledger.billing.due_dates import due_date
from ledger.state.accounts import Account
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, AccountEvent, post
from ledger.state.offering import Form, Line, Offered
from ledger.state.receivables import Assessment
from tariffs.dates import DAY
from tariffs.money import NO_CENTS
from tariffs.refusal import Refusal
from tariffs.values import Day, Name, SignedMoney


class BringBalance(AccountCommand):
    """Bring in what was owed on the day of the move, or one age or fund of it."""

    offered = Offered(
        line=Line("bring balance", "account amount", "A balance, or one age or fund of it.", 2),
        form=Form("Moving in", "Bring in a balance", 2),
    )

    type: Literal["bring_balance"] = "bring_balance"
    amount: SignedMoney = Field(description="Negative is a credit")
    due_on: Day | None = Field(default=None, description="By default, that of a bill rendered now")
    """When it is due; by default, as a bill rendered now would be."""

    fund: Name | None = Field(default=None, description="By default, its services' funds share it")
    """The fund that it is owed to; by default, its services' funds share it."""


def owed(
    account: Account, amount: Decimal, on: date, due_on: date, fund: str | None, facts: Facts
) -> BalanceBroughtForward:
    if fund:
        facts.books.check_fund(fund)
    return BalanceBroughtForward(
        on=on,
        account=account.id,
        item=account.new_item("opening"),
        due_on=due_on,
        arose_on=min(on, due_on),
        funds={fund: amount} if fund else {},
        postings=post("receivable", "conversion", amount),
    )


@rule(BringBalance)
def bring_balance(command: BringBalance, facts: Facts) -> Events:
    account, on = facts.account(command.account, command.on), command.on
    if not command.amount:
        raise Refusal("invalid_command", "amount: a balance of nothing need not be brought in")
    due_on = command.due_on or due_date(account, on, facts.books.rules(on))[0]
    yield owed(account, command.amount, on, due_on, command.fund, facts)


class BringForgiveness(AccountCommand):
    """Say that the old system forgave a late charge, so that the year's forgiveness is used."""

    offered = Offered(
        line=Line("bring forgiveness", "account", "A late charge that was forgiven.", 6),
        form=Form("Moving in", "Bring in a forgiven late charge", 6),
    )

    type: Literal["bring_forgiveness"] = "bring_forgiveness"
    times: int = Field(default=1, ge=1, le=12, description="How many were forgiven in that year")
    forgiven_on: Day | None = Field(
        default=None, description="The day of the latest, if it is known"
    )


class ForgivenessBroughtForward(AccountEvent):
    topic: ClassVar[str] = "late_charge.forgiveness_brought_forward"
    days: tuple[date, ...]
    """One for each, as an account keeps them by day."""

    def apply(self, account: Account) -> None:
        account.receivables.touch(min(self.days))
        for day in self.days:
            # As waived, it is never worked out again.
            used = Assessment(amount=NO_CENTS, debts=(), forgiven=True, waived=True)
            account.receivables.assessments[day] = used

    def describe(self) -> str:
        return f"Late charges forgiven in {self.days[0].year} before the move: {len(self.days)}"


@rule(BringForgiveness)
def bring_forgiveness(command: BringForgiveness, facts: Facts) -> Events:
    account, on = facts.account(command.account, command.on), command.on
    if (latest := command.forgiven_on or on) > on:
        raise Refusal("invalid_date", f"forgiven_on is after {on}, the day of the move")
    facts.recall(account)
    taken = {
        *account.receivables.assessments,
        *(last + DAY for _, last in account.receivables.terms),
    }
    year = (latest - back * DAY for back in range(latest.timetuple().tm_yday))
    days = [day for day in year if day not in taken][: command.times]
    if len(days) < command.times:
        raise Refusal("invalid_date", f"{command.times} cannot have fallen in the year by {latest}")
    yield ForgivenessBroughtForward(on=on, account=account.id, days=tuple(days))
