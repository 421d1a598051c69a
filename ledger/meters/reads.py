"""Recording reads and exchanging meters."""

from datetime import date
from typing import ClassVar, Literal

from pydantic import Field

from ledger.billing.periods import cycle_end, is_too_early
from ledger.billing.sizes import check_sizes
from ledger.meters.assignment import (
    LocationServed,
    MeterReleased,
    MeterTerms,
    assign,
    check_fits,
    metering_for,
)
from ledger.meters.events import ReadRecorded
from ledger.meters.known_registers import check_registers
from ledger.meters.utility_reads import reads_owed
from ledger.repricing.estimates import replace_estimates
from ledger.state.accounts import Account
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountEvent, Command
from ledger.state.meters import Metering
from ledger.state.offering import Form, Line, Offered
from ledger.state.registers import Read, Registers, shown
from ledger.state.services import Service
from tariffs.refusal import Refusal
from tariffs.values import Name, Text


class MeterCommand(Command):
    meter: Name = Field(description="The meter's number")


class RecordRead(MeterCommand):
    """Enter a meter read."""

    offered = Offered(
        line=Line("read", "meter reads", "Enter a meter read.", 2),
        form=Form("Daily work", "Enter a read", 2),
    )
    if_refused = "lapses"

    type: Literal["record_read"] = "record_read"
    reads: Registers
    estimated: bool = False
    """It is an estimate, and its bill says so."""

    reason: Text | None = Field(
        default=None, description="Why an estimate past the usual limit is needed"
    )
    by_customer: bool = Field(default=False, description="The customer read the meter")


def serving(number: str, on: date, facts: Facts) -> tuple[Account, Service, Metering]:
    """The account that a meter's new reads belong to."""
    meter = facts.meter(number)
    account = facts.account(meter.accounts[-1], on)
    found = account.metering(number)
    if found is None or on > (found[1].final.on if found[1].final else found[0].ends_on or on):
        raise Refusal("meter_not_in_use", f"meter {number} serves no account on {on}")
    return account, *found


def admit(
    account: Account, service: Service, metering: Metering, read: Read, facts: Facts
) -> Events:
    """Refuse a read that cannot be this meter's next. One below an estimate replaces that."""
    start, number = metering.start, metering.meter
    if read.on < start.on or read.on < service.billed_to:
        raise Refusal(
            "read_before_last_billed",
            f"meter {number} starts its unbilled use on {start.on}; use correct_read for the past",
        )
    check_registers(read.registers, service.schedule, read.on, facts, start.registers)
    from_intervals = metering.blocks or start.source == "intervals" or not start.cumulative
    if read.cumulative != start.cumulative and (read.cumulative or not from_intervals):
        raise Refusal(
            "wrong_registers",
            f"meter {number} is read on "
            f"{', '.join(sorted(start.cumulative)) or 'no energy register'}"
            f", but this read has {', '.join(sorted(read.cumulative)) or 'none'}",
        )
    check_fits(number, read, metering.dials)
    if not read.estimated:
        yield from replace_estimates(account, metering, read, facts)


def is_low(metering: Metering, read: Read, facts: Facts) -> bool:
    percent = facts.books.rules(read.on).reads.rollover_percent
    return not metering.dials.follows(metering.good_before(read.on, percent)[-1], read, percent)


def admit_last(
    account: Account, service: Service, metering: Metering, read: Read, facts: Facts
) -> Events:
    """Admit the read with which a meter leaves a service. It cannot wait to be read again."""
    if later := [each.on for each in metering.reads if each.on > read.on]:
        raise Refusal("later_read_exists", f"meter {metering.meter} was read on {later[-1]}")
    yield from admit(account, service, metering, read, facts)
    if is_low(metering, read, facts):
        raise Refusal(
            "low_read",
            f"meter {metering.meter} cannot end on {shown(read)}, lower than before; "
            "check the read",
        )


def estimates_in_a_row(service: Service) -> int:
    count = service.estimates
    for read in (read for metering in service.meterings for read in metering.reads):
        count = count + 1 if read.estimated else 0
    return count


@rule(RecordRead)
def record_read(command: RecordRead, facts: Facts) -> Events:
    on, number = command.on, command.meter
    account, service, metering = serving(number, on, facts)
    rules = facts.books.rules(on)
    read = Read(
        on=on, registers=command.reads, source="estimated" if command.estimated else "actual"
    )
    # A false low read may be followed by a true one on the same day.
    good = metering.good_reads(rules.reads.rollover_percent)
    same_day = [each for each in metering.reads if each.on == on and (each in good or each == read)]
    if same_day or on == service.billed_to:
        raise Refusal(
            "duplicate_read",
            f"meter {number} already has a read on {on}; use correct_read to change it",
        )
    if command.estimated and command.by_customer:
        raise Refusal("invalid_command", "a read is an estimate or the customer's own, not both")
    limit = rules.estimates
    excused = limit.more_with_reason and command.reason
    if read.estimated and estimates_in_a_row(service) >= limit.in_a_row and not excused:
        raise Refusal(
            "too_many_estimates",
            f"meter {number} has been estimated {limit.in_a_row} times in a row; read it"
            f"{', or give the unusual reason' if limit.more_with_reason else ''} ({limit.clause})",
        )
    yield from admit(account, service, metering, read, facts)
    yield ReadRecorded(
        on=on,
        account=account.id,
        meter=number,
        read=read,
        low=is_low(metering, read, facts),
        reason=command.reason,
        by_customer=command.by_customer,
    )
    if is_too_early(service, read, account):
        facts.warnings.append(
            f"meter {number} is billed every {service.months} months, so this read is kept and "
            f"its use goes on the bill to about {cycle_end(service, account)}"
        )
    if command.estimated or command.by_customer:
        facts.warnings += reads_owed(account, service, on, facts)


class ExchangeMeter(MeterTerms, MeterCommand):
    """Replace a meter. Use on the old and the new one makes one bill."""

    offered = Offered(
        line=Line("meter exchange", "meter new_meter", "Replace a meter.", 1),
        form=Form("Meters", "Exchange a meter", 3),
    )
    may_be_late = True

    type: Literal["exchange_meter"] = "exchange_meter"
    final_reads: Registers = Field(description="What the old meter shows")
    new_meter: Name
    """The number of the meter that is put in."""

    reads: Registers = Field(description="What the new meter shows")


class MeterExchanged(AccountEvent):
    topic: ClassVar[str] = "meter.exchanged"
    service: int
    final: Read
    new: Metering

    def apply(self, account: Account) -> None:
        meterings = account.service(self.service).meterings
        meterings[-1].final = self.final
        meterings.append(self.new.copy())

    def describe(self) -> str:
        new = f"{self.new.meter} at {shown(self.new.start)}"
        return f"Meter exchanged at {shown(self.final)} for {new}"


@rule(ExchangeMeter)
def exchange_meter(command: ExchangeMeter, facts: Facts) -> Events:
    on = command.on
    account, service, old = serving(command.meter, on, facts)
    if not facts.meter(command.meter).in_use:
        raise Refusal("meter_not_in_use", f"meter {command.meter} has already left service")
    final = Read(on=on, registers=command.final_reads)
    first = Read(on=on, registers=command.reads)
    new = metering_for(command.new_meter, first, command, service.kind, facts, old)
    check_registers(command.reads, service.schedule, on, facts)
    yield from admit_last(account, service, old, final, facts)
    yield MeterExchanged(on=on, account=account.id, service=service.number, final=final, new=new)
    yield MeterReleased(on=on, meter=old.meter, dials=old.dials, read=final, removed=True)
    yield from assign(new, account.id, account.location, command, service.kind, facts)
    yield LocationServed(on=on, location=account.location, account=account.id, meter=new.meter)
    if new.dials.size != old.dials.size:
        check_sizes(account, on, facts.books, new.meter)
