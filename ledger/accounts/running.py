"""How often a service is billed, and shutting one off for a time while the rest go on."""

from datetime import date
from typing import ClassVar, Literal

from pydantic import Field

from ledger.accounts.changes import ServiceNumber
from ledger.accounts.fitting import check_own_period
from ledger.accounts.listing import Months
from ledger.state.accounts import Account
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, AccountEvent
from ledger.state.offering import Form, Line, Offered
from ledger.state.services import Service
from tariffs.refusal import Refusal


class BillEvery(AccountCommand):
    """Bill an account, or one of its services, every so many months, from its unbilled period."""

    offered = Offered(
        line=Line("account every", "account months", "Bill every two, three or six months.", 12),
        form=Form("Account changes", "Change how often it is billed", 12),
    )
    if_refused = "lapses"

    type: Literal["bill_every"] = "bill_every"
    months: Months = Field(description="In each period")
    """The months in each period."""

    service: ServiceNumber | None = Field(default=None, description="Only this one")
    """The number of the one service that it is for."""


class PeriodChanged(AccountEvent):
    topic: ClassVar[str] = "service.period_changed"
    service: int
    months: int
    of_account: bool = False
    """Services that are added later have it too."""

    def apply(self, account: Account) -> None:
        account.every_months = self.months if self.of_account else account.every_months
        account.service(self.service).months = self.months

    def describe(self) -> str:
        every = f"{self.months} months" if self.months > 1 else "month"
        return f"Service {self.service} is billed every {every}"


def _running(account: Account, number: int) -> Service:
    if (service := account.service(number)).ends_on:
        raise Refusal("service_ended", f"service {number} ended on {service.ends_on}")
    return service


@rule(BillEvery)
def bill_every(command: BillEvery, facts: Facts) -> Events:
    account, on = facts.open_account(command.account, command.on), command.on
    running = [each for each in account.services if not each.ends_on]
    chosen = [_running(account, command.service)] if command.service else running
    if not (changing := [each for each in chosen if each.months != command.months]):
        raise Refusal("nothing_to_change", "it is billed that often already")
    for service in changing:
        if on < service.billed_to:
            raise Refusal("change_is_retroactive", f"service is billed up to {service.billed_to}")
        if command.service and any(
            each.behind and service.number in (each.number, each.behind) for each in running
        ):
            raise Refusal(
                "no_main_meter", "a subtractive meter is billed with its main; name no service"
            )
        if command.service:
            check_own_period(account, service, command.months, facts)
        yield PeriodChanged(
            on=on,
            account=account.id,
            service=service.number,
            months=command.months,
            of_account=not command.service,
        )


class SuspendService(AccountCommand):
    """Shut one service off at the customer's wish. Its days off are not charged for."""

    offered = Offered(
        line=Line("account suspend", "account service", "Shut one service off for a time.", 13),
        form=Form("Account changes", "Shut one service off for a time", 13),
    )
    may_be_late = True
    if_refused = "lapses"

    type: Literal["suspend_service"] = "suspend_service"
    service: ServiceNumber


class ResumeService(AccountCommand):
    """Turn a suspended service on again."""

    offered = Offered(
        line=Line("account resume", "account service", "Turn it on again.", 14),
        form=Form("Account changes", "Turn a service on again", 14),
    )
    may_be_late = True
    if_refused = "lapses"

    type: Literal["resume_service"] = "resume_service"
    service: ServiceNumber


class ServiceSuspended(AccountEvent):
    topic: ClassVar[str] = "service.suspended"
    service: int

    def apply(self, account: Account) -> None:
        service = account.service(self.service)
        unbilled = [spell for spell in service.idle if spell[1] > service.billed_to]
        service.idle = [*unbilled, (self.on, date.max)]

    def describe(self) -> str:
        return f"Service {self.service} is shut off for a time"


class ServiceResumed(AccountEvent):
    topic: ClassVar[str] = "service.resumed"
    service: int

    def apply(self, account: Account) -> None:
        service = account.service(self.service)
        service.idle = [(since, min(until, self.on)) for since, until in service.idle]

    def describe(self) -> str:
        return f"Service {self.service} is on again"


@rule(SuspendService)
def suspend_service(command: SuspendService, facts: Facts) -> Events:
    account, on = facts.open_account(command.account, command.on), command.on
    service = _running(account, command.service)
    cut = account.collections.off_since(service.number)
    if since := service.off_since or (cut if cut and cut <= on else None):
        raise Refusal(
            "already_disconnected", f"service {service.number} has been off since {since}"
        )
    if any(each.behind == service.number and not each.ends_on for each in account.services):
        raise Refusal("meter_in_use", "another meter is behind this one; disconnect the account")
    if on < (settled := max([service.billed_to, *(until for _, until in service.idle)])):
        raise Refusal("change_is_retroactive", f"it was in service on {settled}")
    yield ServiceSuspended(on=on, account=account.id, service=service.number)


@rule(ResumeService)
def resume_service(command: ResumeService, facts: Facts) -> Events:
    account, on = facts.open_account(command.account, command.on), command.on
    service = _running(account, command.service)
    if service.off_since is None or on < service.off_since:
        raise Refusal("not_disconnected", f"service {service.number} is not shut off on {on}")
    # Its sewer has gone on without it.
    if on < (billed_to := max(each.billed_to for each in account.services)):
        raise Refusal("change_is_retroactive", f"it is billed as shut off up to {billed_to}")
    yield ServiceResumed(on=on, account=account.id, service=service.number)
    if cut := account.collections.off_since(service.number):
        facts.warnings.append(f"it was also disconnected on {cut}, and stays off until reconnected")
