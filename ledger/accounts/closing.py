"""Ending a service, and closing an account with its final bill."""

from datetime import date
from typing import ClassVar, Literal

from pydantic import Field

from ledger.accounts.contracts import charge_for_removal, keep_deposit
from ledger.accounts.leaving import on_leaving
from ledger.accounts.transfers import follow
from ledger.billing.together import counted_water, is_plain
from ledger.meters.assignment import MeterReleased
from ledger.meters.events import ReadRecorded
from ledger.meters.reads import admit_last
from ledger.state.accounts import Account
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, AccountEvent
from ledger.state.offering import Form, Line, Offered
from ledger.state.registers import Read, Registers
from tariffs.pricing.usage import Quantities
from tariffs.refusal import Held, Refusal
from tariffs.values import Day, Name


class CloseAccount(AccountCommand):
    """Close an account and render its final bill."""

    offered = Offered(
        line=Line("close", "account reads", "Close an account with its final bill.", 6),
        form=Form("Daily work", "Close an account", 4),
    )
    may_be_late = True

    type: Literal["close_account"] = "close_account"
    reads: Registers = {}
    other_reads: dict[Name, Registers] = Field(
        default={}, description="Of its other meters, or of all, by meter"
    )
    """The last reads of its other meters, or of all, by meter."""

    forfeit: bool = Field(
        default=False, description="Keep the deposit against the rest of the contract"
    )
    notice_given_on: Day | None = Field(default=None, description="When the customer asked for it")
    transfer_to: Name | None = Field(
        default=None,
        description="The customer's new account, which takes the deposit and the balance",
    )

    def comes_late(self, facts: Facts) -> bool:
        """If its deposit has been refunded since, or its meter has a later customer already."""
        account = facts.account(self.account, self.on)
        credits = account.receivables.credits
        meters = (each.meter for each in account.services if each.meter and not each.ends_on)
        return any(
            each.on > self.on and each.item.startswith("deposit-") for each in credits
        ) or any(facts.meter(number).accounts[-1] != self.account for number in meters)


class EndService(AccountCommand):
    """Take one of an account's services off its bill, while the rest go on."""

    offered = Offered(
        line=Line("account end-service", "account service reads", "End one service.", 6),
        form=Form("Account changes", "End an added service", 6),
    )
    may_be_late = True

    type: Literal["end_service"] = "end_service"
    service: int = Field(ge=1, description="Its number on the account")
    reads: Registers = {}


class ServiceEnded(AccountEvent):
    topic: ClassVar[str] = "service.ended"
    service: int

    def apply(self, account: Account) -> None:
        account.service(self.service).ends_on = self.on

    def describe(self) -> str:
        return f"Service {self.service} ended"


class AccountClosed(AccountEvent):
    topic: ClassVar[str] = "account.closed"

    def apply(self, account: Account) -> None:
        account.receivables.touch(self.on)  # some books make no late charge after this day
        account.closed_on = self.on

    def describe(self) -> str:
        return f"Account {self.account} closed"


class FinalBillHeld(AccountEvent):
    topic: ClassVar[str] = "final_bill.held"
    code: str
    reason: str

    def describe(self) -> str:
        return f"The final bill is held for the next bill run: {self.reason}"


@rule(CloseAccount)
def close_account(command: CloseAccount, facts: Facts) -> Events:
    account, on = facts.open_account(command.account, command.on), command.on
    running = [service for service in account.services if not service.ends_on]
    # `reads` is of the first meter. On an electric account it has always been the first service's.
    metered = (each for each in running if each.meter or is_plain(account))
    first = next(metered, None)
    others = {each.meter for each in running if each is not first or not command.reads}
    if command.reads and first is None:
        raise Refusal("meter_needed", f"there are reads, but account {account.id} has no meter")
    if unknown := set(command.other_reads) - others:
        raise Refusal(
            "unknown_meter", f"{min(unknown)} is not another meter of account {account.id}"
        )
    if later := [s.ends_on for s in account.services if s.ends_on and s.ends_on > on]:
        raise Refusal("later_read_exists", f"one of its services ran until {max(later)}")
    yield from facts.catch_up(account, on)
    if command.forfeit:
        yield from keep_deposit(account, on, facts)
    facts.warnings += on_leaving(account, on, command.notice_given_on, command.forfeit, facts)
    if command.transfer_to:
        yield from follow(account, command.transfer_to, on, facts, closing=True)
    for service in running:
        reads = command.other_reads.get(
            service.meter or "", command.reads if service is first else {}
        )
        yield from _end(account, service.number, reads, on, facts)
    yield AccountClosed(on=on, account=account.id)
    try:
        yield from facts.bill(account, max([on, *(each.on for each in account.recent[-1:])]))
    except Held as held:
        yield FinalBillHeld(on=on, account=account.id, code=held.code, reason=held.message)
    if command.transfer_to:
        yield from follow(account, command.transfer_to, on, facts)


@rule(EndService)
def end_service(command: EndService, facts: Facts) -> Events:
    account = facts.open_account(command.account, command.on)
    if ended := account.service(command.service).ends_on:
        raise Refusal("service_ended", f"service {command.service} ended on {ended}")
    if any(each.behind == command.service and not each.ends_on for each in account.services):
        raise Refusal("meter_in_use", "another meter is behind this one; end that service first")
    service = account.service(command.service)
    rest = [each for each in account.services if each is not service and not each.ends_on]
    if not rest:
        raise Refusal("invalid_command", "it is the account's only service; use close_account")
    if command.reads and not service.meter and service.kind != "electric":
        raise Refusal("meter_needed", f"there are reads, but service {service.number} has no meter")
    yield from _end(account, command.service, command.reads, command.on, facts)
    if counted_water([service], facts.books) and not counted_water(rest, facts.books):
        facts.warnings += (
            f"sewer service {each.number} goes on with no water meter; end it too, if it has ended"
            for each in rest
            if each.kind == "sewer" and not each.meter
        )


def _end(account: Account, number: int, reads: Quantities, on: date, facts: Facts) -> Events:
    service = account.service(number)
    if on < service.billed_to:
        raise Refusal("read_before_last_billed", f"service is billed up to {service.billed_to}")
    if on == service.billed_to and service.carried.deferred_days:
        raise Refusal(
            "month_unfinished",
            f"its mid-month bill to {on} left out the monthly and demand charges; void that "
            "bill's run for this account, and then end the service",
        )
    yield from charge_for_removal(account, service, {}, on, on, facts)
    if service.meterings:
        metering, read = service.meterings[-1], Read(on=on, registers=reads)
        percent = facts.books.rules(on).reads.rollover_percent
        known = [r for r in metering.good_reads(percent) if r.on == on]
        known += [metering.start] if on == service.billed_to else []
        if not known:
            yield from admit_last(account, service, metering, read, facts)
            yield ReadRecorded(on=on, account=account.id, meter=metering.meter, read=read)
        elif any(known[0].registers.get(name) != value for name, value in reads.items()):
            raise Refusal(
                "duplicate_read",
                f"meter {metering.meter} has another read on {on}; use correct_read to change it",
            )
        elif later := [each.on for each in metering.reads if each.on > on]:
            raise Refusal("later_read_exists", f"meter {metering.meter} was read on {later[-1]}")
        last = known[0] if known else read
        yield MeterReleased(on=on, meter=metering.meter, dials=metering.dials, read=last)
    yield ServiceEnded(on=on, account=account.id, service=number)
