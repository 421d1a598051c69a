"""Changes to an open account: its schedule, options, taxes and particulars."""

from datetime import date
from decimal import Decimal
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from ledger.accounts.attributes import Attributes, checked_attributes
from ledger.accounts.contracts import charge_for_removal
from ledger.accounts.events import TermsChanged
from ledger.accounts.opening import Options, ScheduleName
from ledger.accounts.switching import check_change, checked_terms, doubts_of_change, is_switch
from ledger.accounts.terms_history import takes_effect
from ledger.billing.sizes import of_its_meter
from ledger.state.accounts import Account
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, AccountEvent
from ledger.state.offering import Form, Line, Offered
from ledger.state.services import Service, Terms
from tariffs.rates.book import CustomerClass, Rate
from tariffs.refusal import Refusal
from tariffs.values import Day, Name, Percent, Text

ServiceNumber = Annotated[int, Field(ge=1, description="Which of the account's services")]


class ChangeSchedule(AccountCommand):
    """Change the schedule, from the first period that starts on or after the day."""

    offered = Offered(
        line=Line("account schedule", "account schedule", "Change the schedule.", 2),
        form=Form("Account changes", "Change the schedule", 2),
    )
    may_be_late = True
    if_refused = "lapses"

    type: Literal["change_schedule"] = "change_schedule"
    schedule: ScheduleName
    options: Options = {}
    attributes: Attributes = {}
    service: ServiceNumber = 1
    approved: Text | None = Field(
        default=None, description="Why the utility allows an early change"
    )

    def doubts(self, facts: Facts) -> list[str]:
        return doubts_of_change(self, self.service, self.schedule, self.options, facts)


class ChangeOptions(AccountCommand):
    """Set or clear options, from the first period that starts on or after the day."""

    offered = Offered(
        line=Line("account options", "account options", "Set or clear options.", 3),
        form=Form("Account changes", "Change options", 3),
    )
    may_be_late = True
    if_refused = "lapses"

    type: Literal["change_options"] = "change_options"
    options: Options
    service: ServiceNumber = 1
    elected_on: Day | None = Field(default=None, description="When the customer chose curtailment")
    tested_on: Day | None = Field(
        default=None, description="When it showed that it can shed the load"
    )

    def doubts(self, facts: Facts) -> list[str]:
        days = self.elected_on, self.tested_on
        return doubts_of_change(self, self.service, None, self.options, facts, *days)


class ChangeAttributes(AccountCommand):
    """Set or clear attributes, from the first period that starts on or after the day."""

    offered = Offered(
        line=Line("account attributes", "account attributes", "Set a zone, a size or the like.", 3),
        form=Form("Account changes", "Change attributes", 3),
    )
    may_be_late = True
    if_refused = "lapses"

    type: Literal["change_attributes"] = "change_attributes"
    attributes: Attributes = Field(min_length=1)
    service: ServiceNumber = 1


Change = ChangeSchedule | ChangeOptions | ChangeAttributes


def _changing(command: Change, facts: Facts) -> tuple[Account, Service]:
    account = facts.open_account(command.account, command.on)
    service = account.service(command.service)
    if service.ends_on:
        raise Refusal("service_ended", f"service {service.number} ended on {service.ends_on}")
    if command.on < (earliest := max(service.billed_to, service.terms[-1].since)):
        raise Refusal(
            "change_is_retroactive",
            f"the terms up to {earliest} are settled; use correct_schedule if they were wrong",
        )
    return account, service


def _terms(command: Change, service: Service, rate: Rate, options: Options, facts: Facts) -> Terms:
    had, on = service.terms[-1].attributes, command.on
    asked = {} if isinstance(command, ChangeOptions) else command.attributes
    metered = of_its_meter(facts.account(command.account), service, facts.books)
    attributes = checked_attributes(had, asked, rate, options, on, facts.books, metered)
    return Terms(since=on, schedule=rate.designation, options=options, attributes=attributes)


@rule(ChangeSchedule)
def change_schedule(command: ChangeSchedule, facts: Facts) -> Events:
    account, service = _changing(command, facts)
    on, books = command.on, facts.books
    if command.schedule == service.schedule:
        raise Refusal("already_on_schedule", f"service {service.number} is on {service.schedule}")
    rate, options = checked_terms(service, command.schedule, command.options, on, books)
    check_change(account, service, rate, on, books, bool(command.approved))
    yield from charge_for_removal(account, service, options, takes_effect(service, on), on, facts)
    yield TermsChanged(
        on=on,
        account=account.id,
        service=service.number,
        terms=_terms(command, service, rate, options, facts),
        left=service.schedule if is_switch(service, rate, on, books) else None,
        customer_class=rate.customer_class,
        approved=command.approved,
    )


@rule(ChangeOptions)
def change_options(command: ChangeOptions, facts: Facts) -> Events:
    account, service = _changing(command, facts)
    rate, options = checked_terms(
        service, service.schedule, command.options, command.on, facts.books
    )
    until = takes_effect(service, command.on)
    yield from charge_for_removal(account, service, options, until, command.on, facts)
    yield TermsChanged(
        on=command.on,
        account=account.id,
        service=service.number,
        terms=_terms(command, service, rate, options, facts),
        customer_class=rate.customer_class,
    )


@rule(ChangeAttributes)
def change_attributes(command: ChangeAttributes, facts: Facts) -> Events:
    account, service = _changing(command, facts)
    rate, options = checked_terms(service, service.schedule, {}, command.on, facts.books)
    yield TermsChanged(
        on=command.on,
        account=account.id,
        service=service.number,
        terms=_terms(command, service, rate, options, facts),
        customer_class=rate.customer_class,
    )


class ChangeAccount(AccountCommand):
    """Change a customer's name or address, or the class and the taxes of future bills."""

    offered = Offered(
        line=Line("account change", "account", "Change a name, an address or the taxes.", 1),
        form=Form("Account changes", "Change name, address or taxes", 1),
    )

    type: Literal["change_account"] = "change_account"
    name: Text | None = None
    """The customer's new name."""

    address: Text | None = None
    """The new service address."""

    cycle: Name | None = None
    """The new billing cycle."""

    route: Name | None = None
    """The new meter route."""

    taxes: tuple[Name, ...] | None = Field(default=None, description="All the taxes that it pays")
    customer_class: CustomerClass | None = Field(
        default=None, description="Whatever its schedule's is"
    )


class AccountChanged(AccountEvent):
    topic: ClassVar[str] = "account.changed"
    name: str
    address: str | None
    taxes: tuple[str, ...]
    cycle: str | None = None
    route: str | None = None
    own_class: str | None = None

    def apply(self, account: Account) -> None:
        if self.own_class:
            account.own_class = self.own_class
            account.reclass(self.own_class, self.on)
        if self.taxes != account.taxes:
            account.end_taxes(self.on)
        account.cycle, account.route = self.cycle, self.route
        account.name, account.address, account.taxes = self.name, self.address, self.taxes

    def describe(self) -> str:
        taxes = ", ".join(self.taxes) or "none"
        return f"Now {self.name}, {self.address or 'no address'}; taxes: {taxes}" + (
            f"; class: {self.own_class}" if self.own_class else ""
        )


def _check_latest(account: Account, on: date) -> None:
    if account.former_taxes and on < (latest := account.former_taxes[-1].until):
        raise Refusal(
            "change_is_retroactive",
            f"its taxes change on {latest}; date this one then or later, or use correct_taxes",
        )


@rule(ChangeAccount)
def change_account(command: ChangeAccount, facts: Facts) -> Events:
    account = facts.account(command.account, command.on)
    if command.taxes is not None:
        _check_latest(account, command.on)
    yield AccountChanged(
        on=command.on,
        account=account.id,
        name=command.name or account.name,
        address=command.address or account.address,
        cycle=command.cycle or account.cycle,
        route=command.route or account.route,
        own_class=command.customer_class,
        taxes=account.taxes if command.taxes is None else tuple(dict.fromkeys(command.taxes)),
    )


class ExemptFromTax(AccountCommand):
    """Exempt future bills from a tax, wholly or in part."""

    offered = Offered(
        line=Line("account exempt", "account tax", "Exempt from a tax.", 4),
        form=Form("Account changes", "Exempt from a tax", 4),
    )

    type: Literal["exempt_from_tax"] = "exempt_from_tax"
    tax: Name
    """The tax's name."""

    certificate: Text = Field(description="The exemption certificate, or other grounds")
    percent: Percent = Field(
        default=Decimal(100), description="The share that is exempt; 0 ends it"
    )


class TaxExempted(AccountEvent):
    topic: ClassVar[str] = "tax.exempted"
    tax: str
    percent: Decimal
    certificate: str

    def apply(self, account: Account) -> None:
        account.end_taxes(self.on)
        account.exemptions[self.tax] = self.percent

    def describe(self) -> str:
        return f"{self.percent}% exempt from {self.tax}: {self.certificate}"


@rule(ExemptFromTax)
def exempt_from_tax(command: ExemptFromTax, facts: Facts) -> Events:
    account = facts.account(command.account, command.on)
    if command.tax not in (*account.taxes, *facts.books.rates(command.on).taxes):
        raise Refusal(
            "unknown_tax", f"account {account.id} does not pay a tax named {command.tax!r}"
        )
    _check_latest(account, command.on)
    yield TaxExempted(**command.particulars())
