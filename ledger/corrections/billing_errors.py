"""Errors on one account or meter: a wrong read, multiplier, schedule or tax."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import Any, Literal

from pydantic import Field

from ledger.accounts.attributes import Attributes, checked_attributes
from ledger.accounts.changes import ServiceNumber
from ledger.accounts.doubts import about_terms
from ledger.accounts.eligibility import check_rebilling, check_same_service, checked_rate
from ledger.accounts.opening import Options, ScheduleName
from ledger.billing.inputs import Span
from ledger.billing.sizes import of_its_meter
from ledger.meters.assignment import MeterReleased, check_fits
from ledger.meters.kinds import check_kind
from ledger.meters.known_registers import check_registers
from ledger.meters.reads import MeterCommand
from ledger.repricing.findings import (
    MeterFinding,
    MultiplierFound,
    ReadsFound,
    ScheduleFound,
    TaxesFound,
)
from ledger.repricing.history import billed
from ledger.repricing.mechanism import correct
from ledger.state.accounts import Account
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, Command
from ledger.state.meters import Metering
from ledger.state.offering import Form, Line, Offered
from ledger.state.registers import Dials, Read, Registers, shown
from ledger.state.services import Terms
from tariffs.refusal import Refusal
from tariffs.values import Day, Name, Positive, Text


class Correction(Command):
    reason: Text | None = Field(default=None, description="How it came to light")
    order: Text | None = Field(
        default=None, description="A governing body's order that lifts the limits"
    )


class CustomersCorrection(Correction):
    """Of an error that a customer may have brought about."""

    fraud: Text | None = Field(
        default=None, description="The customer's fraud that caused an undercharge"
    )

    def grounds(self) -> dict[str, Any]:
        return {"reason": self.reason, "order": self.order, "fraud": self.fraud}


def check_past(day: date, on: date) -> None:
    if day > on:
        raise Refusal("invalid_command", f"{day} is after the day of the correction, {on}")


def billed_spans(account: Account, meter: str, facts: Facts) -> Iterator[Span]:
    for each in billed(facts.history(account.id)):
        yield from (s for part in each.right.parts for s in part.served.spans if s.meter == meter)


def restate_idle(finding: MeterFinding, on: date, facts: Facts) -> Events:
    """A meter with no customer keeps its last read and multiplier for the next one."""
    meter = facts.meter(finding.meter)
    if meter.in_use or not meter.last_read:
        return
    left = Metering(meter=meter.id, dials=meter.dials, start=meter.last_read)
    finding.metering(left)
    if (left.dials, left.start) != (meter.dials, meter.last_read):
        yield MeterReleased(
            on=on, meter=meter.id, dials=left.dials, read=left.start, removed=meter.removed
        )


class CorrectRead(CustomersCorrection, MeterCommand):
    """Correct a read, or replace an estimate with the actual read."""

    offered = Offered(
        line=Line("correct read", "meter read_on reads", "A wrong or estimated read.", 1),
        form=Form("Corrections", "Correct a read", 1),
    )
    if_refused = "lapses"

    type: Literal["correct_read"] = "correct_read"
    read_on: Day
    """The day of the read that is corrected."""

    reads: Registers = Field(min_length=1, description="Only the registers that change")


@rule(CorrectRead)
def correct_read(command: CorrectRead, facts: Facts) -> Events:
    meter, day, on = facts.meter(command.meter), command.read_on, command.on
    check_past(day, on)
    check_kind(meter.id, command.reads, meter.kind)
    finding, ends = None, list[tuple[Read, Read]]()
    # The read on the day of a move ends one customer's service and starts the next one's.
    for account in map(facts.account, meter.accounts):
        spans = _closed_spans(account, meter.id, on, facts)
        reads = [read for span in spans for read in (span.end, span.start)]
        for each in (m for s in account.services for m in s.meterings if m.meter == meter.id):
            reads += [each.start, *each.reads]
            check_fits(meter.id, Read(on=day, registers=command.reads), each.dials)
        ends += [(min(reads, key=_day), max(reads, key=_day))] if reads else []
        if wrong := next((read for read in reads if read.on == day), None):
            finding = _misread(wrong, command)
            own = (s for s in account.services if any(m.meter == meter.id for m in s.meterings))
            schedule = next(own, account.services[0]).schedule
            check_registers(command.reads, schedule, on, facts, wrong.registers)
            for span in (span for span in spans if day in (span.start.on, span.end.on)):
                check_fits(meter.id, Read(on=day, registers=command.reads), span.dials)
            check_order(account, finding, on, facts)
            yield from correct(account, finding, on, facts, **command.grounds())
    if finding is None:
        raise Refusal("unknown_read", f"meter {meter.id} has no read on {day} that is billed from")
    _check_moves(sorted(ends, key=lambda each: each[0].on), finding, on, facts)
    yield from restate_idle(finding, on, facts)


def _day(read: Read) -> date:
    return read.on


def _check_moves(
    ends: Sequence[tuple[Read, Read]], finding: ReadsFound, on: date, facts: Facts
) -> None:
    """One customer's last read may not pass the next one's first, or both would pay for it."""
    dials, percent = facts.meter(finding.meter).dials, facts.books.rules(on).reads.rollover_percent
    for (_, left), (came, _) in pairwise(ends):
        last, first = finding.read(left), finding.read(came)
        if dials.follows(left, came, percent) and not dials.follows(last, first, percent):
            raise Refusal(
                "read_out_of_order",
                f"one customer would leave meter {finding.meter} at {shown(last)} on {last.on}, "
                f"and the next start at {shown(first)} on {first.on}; correct the other read first",
            )


def _misread(wrong: Read, command: CorrectRead) -> ReadsFound:
    day = wrong.on
    energy = Read(on=day, registers=command.reads).cumulative
    if wrong.source == "intervals" or not energy <= wrong.cumulative:
        raise Refusal("wrong_registers", f"the read of {day} has only {shown(wrong)}")
    return ReadsFound(
        kind="read",
        meter=command.meter,
        now={day: command.reads},
        was={day: {n: value for n, value in wrong.registers.items() if n in command.reads}},
        source="estimated" if wrong.estimated and energy < wrong.cumulative else "actual",
        was_source="estimated" if wrong.estimated else "actual",
    )


def _closed_spans(account: Account, meter: str, on: date, facts: Facts) -> list[Span]:
    """Pairs of reads that cannot be passed over: those billed, and the last before an exchange."""
    spans = list(billed_spans(account, meter, facts))
    percent = facts.books.rules(on).reads.rollover_percent
    for each in (m for s in account.services for m in s.meterings if m.meter == meter):
        if each.final:
            last = each.good_before(each.final.on, percent)[-1]
            spans.append(Span(meter=meter, dials=each.dials, start=last, end=each.final))
    return spans


def check_order(account: Account, finding: ReadsFound, on: date, facts: Facts) -> None:
    """A read that is left below the one before it would be priced as a rollover."""
    percent = facts.books.rules(on).reads.rollover_percent
    for span in map(finding.span, _closed_spans(account, finding.meter, on, facts)):
        start, end = span.start, span.end
        if not span.dials.follows(start, end, percent):
            raise Refusal(
                "read_out_of_order",
                f"meter {span.meter} would go from {shown(start)} on {start.on} down to "
                f"{shown(end)} on {end.on}; correct the other read first",
            )


class CorrectMultiplier(CustomersCorrection, MeterCommand):
    """Correct a meter's multiplier, from the day it has been wrong."""

    offered = Offered(
        line=Line("correct multiplier", "meter multiplier", "A wrong multiplier.", 2),
        form=Form("Corrections", "Correct a multiplier", 2),
    )

    type: Literal["correct_multiplier"] = "correct_multiplier"
    multiplier: Positive
    """The right multiplier."""

    since: Day
    """The first day on which it was wrong."""


@rule(CorrectMultiplier)
def correct_multiplier(command: CorrectMultiplier, facts: Facts) -> Events:
    meter, on, since = facts.meter(command.meter), command.on, command.since
    check_past(since, on)

    def found(dials: Dials) -> MultiplierFound:
        was = dials.multiplier_during(on, on)
        return MultiplierFound(
            kind="multiplier", meter=meter.id, since=since, multiplier=command.multiplier, was=was
        )

    for account in map(facts.account, meter.accounts):
        if account.closed_on and account.closed_on <= since:
            continue
        current = account.metering(meter.id)
        used = [span.dials for span in billed_spans(account, meter.id, facts)]
        finding = found(current[1].dials if current else (used or [meter.dials])[-1])
        yield from correct(account, finding, on, facts, **command.grounds())
    yield from restate_idle(found(meter.dials), on, facts)


class CorrectSchedule(CustomersCorrection, AccountCommand):
    """Correct the schedule, its options or its attributes, from the day it has been wrong."""

    offered = Offered(
        line=Line("correct schedule", "account schedule", "A wrong schedule or option.", 3),
        form=Form("Corrections", "Correct a schedule", 3),
    )

    type: Literal["correct_schedule"] = "correct_schedule"
    schedule: ScheduleName
    since: Day
    """The first day on which it was wrong."""

    options: Options = {}
    attributes: Attributes = {}
    service: ServiceNumber = 1

    def doubts(self, facts: Facts) -> list[str]:
        account = facts.account(self.account)
        service = account.service(self.service)
        options = service.terms[-1].options | self.options
        terms = Terms(since=self.on, schedule=self.schedule, options=options)
        return about_terms(account, self.service, terms, bool(service.meter), self.options, facts)


@rule(CorrectSchedule)
def correct_schedule(command: CorrectSchedule, facts: Facts) -> Events:
    account, on = facts.account(command.account, command.on), command.on
    check_past(command.since, on)
    service = account.service(command.service)
    was, since = service.terms[-1], max(command.since, service.started_on)
    options = {name: value for name, value in (was.options | command.options).items() if value}
    held, netted = command.schedule == was.schedule, "net_metering" in was.options
    check_same_service(service, facts.books.rates(since).rate(command.schedule))
    rate = checked_rate(
        command.schedule, options, bool(service.meter), since, facts.books, held, netted
    )
    if not (command.order or command.fraud):
        check_rebilling(rate, command.options, since, on)
    attributes = checked_attributes(
        was.attributes,
        command.attributes,
        rate,
        options,
        since,
        facts.books,
        of_its_meter(account, service, facts.books),
    )
    finding = ScheduleFound(
        kind="schedule",
        service=service.number,
        since=since,
        terms=Terms(since=since, schedule=rate.designation, options=options, attributes=attributes),
        was=was,
        customer_class=rate.customer_class,
        was_class=facts.books.rates(on).rates.get(was.schedule, rate).customer_class,
        tax_names=account.taxes,
        exemptions=dict(account.exemptions),
    )
    yield from correct(account, finding, on, facts, **command.grounds())


class CorrectTaxes(CustomersCorrection, AccountCommand):
    """Correct which taxes an account pays, from the day they have been wrong."""

    offered = Offered(
        line=Line("correct taxes", "account taxes", "The wrong taxes on an account.", 4),
        form=Form("Corrections", "Correct an account's taxes", 4),
    )

    type: Literal["correct_taxes"] = "correct_taxes"
    taxes: tuple[Name, ...] = Field(
        default=(), description="All the taxes that it should have paid"
    )
    since: Day
    """The first day on which they were wrong."""


@rule(CorrectTaxes)
def correct_taxes(command: CorrectTaxes, facts: Facts) -> Events:
    account, on = facts.account(command.account, command.on), command.on
    check_past(command.since, on)
    finding = TaxesFound(
        kind="taxes",
        since=command.since,
        names=tuple(dict.fromkeys(command.taxes)),
        was=account.taxes,
        exemptions=dict(account.exemptions),
    )
    yield from correct(account, finding, on, facts, **command.grounds())
