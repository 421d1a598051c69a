"""An account that the old system had closed, and that still owes or is in credit."""

from typing import Literal

from pydantic import Field

from ledger.accounts.closing import AccountClosed, ServiceEnded
from ledger.accounts.events import AccountOpened, ServiceStarted
from ledger.accounts.listing import ScheduleName
from ledger.billing.rendering import AccountSettled
from ledger.state.accounts import Account
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand
from ledger.state.offering import Form, Line, Offered
from ledger.state.services import Terms
from tariffs.refusal import Refusal
from tariffs.values import Day, Name, Text


class BringClosedAccount(AccountCommand):
    """Bring in an account that is closed. It has no meter, and is never billed."""

    offered = Offered(
        line=Line("bring closed", "account", "An account that is closed already.", 1),
        form=Form("Moving in", "Bring in a closed account", 1),
    )

    type: Literal["bring_closed_account"] = "bring_closed_account"
    name: Text = Field(description="The customer's name")
    schedules: tuple[ScheduleName, ...] = Field(
        min_length=1, max_length=50, description="Those that it was on, for its class and funds"
    )
    closed_on: Day | None = Field(default=None, description="By default, the day of the move")
    """When it closed; by default, on the day of the move."""

    address: Text | None = None
    """The service address."""

    location: Name | None = None
    """The place that it served."""

    government: bool = False
    """The customer is a government body."""


@rule(BringClosedAccount)
def bring_closed_account(command: BringClosedAccount, facts: Facts) -> Events:
    number, on = command.account, command.closed_on or command.on
    if existing := facts.find(Account, number):
        raise Refusal("account_exists", f"account {number} was opened for {existing.name} already")
    if on > command.on:
        raise Refusal("invalid_date", f"it closed after {command.on}, the day of the move")
    rates = [facts.books.rates(command.on).rate(each) for each in command.schedules]
    yield AccountOpened(
        on=on,
        account=number,
        name=command.name,
        address=command.address,
        location=command.location or f"L-closed-{number}",
        customer_class=rates[0].customer_class,
        government=command.government,
    )
    for service, (schedule, rate) in enumerate(zip(command.schedules, rates, strict=True), 1):
        terms = Terms(since=on, schedule=schedule)
        yield ServiceStarted(on=on, account=number, terms=terms, kind=rate.schedule.service)
        yield ServiceEnded(on=on, account=number, service=service)
    yield AccountClosed(on=on, account=number)
    yield AccountSettled(on=command.on, account=number)
