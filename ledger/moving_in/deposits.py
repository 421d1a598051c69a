"""A deposit with the interest that the old system had accrued on it."""

from datetime import date
from decimal import Decimal
from typing import Literal

from pydantic import Field

from ledger.accounts.conversion import brought_deposit, holding
from ledger.deposits.interest import rate_on
from ledger.funds.carrying import of_service
from ledger.state.deposits import Deposit
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand
from ledger.state.offering import Form, Line, Offered
from tariffs.dates import DAY, add_months
from tariffs.money import NO_CENTS, ZERO, cents
from tariffs.values import Day, Money, MoneyOrZero, Name


class BringDeposit(AccountCommand):
    """Bring in a deposit that the old system held on the day of the move."""

    offered = Offered(
        line=Line("bring deposit", "account amount", "A deposit, with its interest.", 3),
        form=Form("Moving in", "Bring in a deposit", 3),
    )

    type: Literal["bring_deposit"] = "bring_deposit"
    amount: Money
    """What is held, without its interest."""

    deposit_on: Day | None = Field(default=None, description="When it was made")
    interest: MoneyOrZero | None = Field(
        default=None,
        description="Accrued and unpaid; by default, all since then, at the published rates",
    )
    taxpayer_id_on_file: bool = True
    """The utility has the customer's taxpayer number."""

    service: Name | None = Field(
        default=None, description="The kind or number of the one that it is for"
    )


@rule(BringDeposit)
def bring_deposit(command: BringDeposit, facts: Facts) -> Events:
    account, on, interest = facts.account(command.account, command.on), command.on, command.interest
    deposit = brought_deposit(
        account,
        command.amount,
        command.deposit_on or on,
        on,
        command.taxpayer_id_on_file,
        facts,
        earns_from=None if interest is None else on,
    )
    deposit.funds = of_service(account, command.service, on, facts)
    if interest:
        deposit.accrued, deposit.paid = interest, -interest
        deposit.compounding = _compounding(deposit, on, facts) if deposit.compounds else ()
    if account.closed_on:
        facts.warnings.append(f"account {account.id} is closed; apply its deposit, or refund it")
    yield holding(account, deposit, on)


def _compounding(deposit: Deposit, on: date, facts: Facts) -> tuple[tuple[date, Decimal], ...]:
    """Interest from before the last anniversary earns already. The rest does from the next."""
    last, coming = (add_months(deposit.on, 12 * (deposit.years_accrued + n)) for n in (0, 1))
    rates = facts.books.deposit_rates
    first = rates[0][0] if rates else on
    days = (max(first, last + n * DAY) for n in range((on - last).days))
    share = sum((rate_on(rates, day) or ZERO for day in days), ZERO) / (coming - last).days / 100
    older = cents((deposit.accrued - deposit.amount * share) / (1 + share))
    older = max(NO_CENTS, older) if deposit.years_accrued else NO_CENTS
    return (last, older), (coming, deposit.accrued - older)
