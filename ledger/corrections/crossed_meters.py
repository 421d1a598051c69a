"""Two meters that have each been billed to the other's customer."""

from datetime import date
from typing import Literal, NamedTuple

from msgspec.structs import replace
from pydantic import Field

from ledger.billing.inputs import Span
from ledger.billing.interval_events import IntervalsRecorded
from ledger.corrections.billing_errors import Correction, billed_spans, check_past
from ledger.corrections.true_use import Measured
from ledger.meters.assignment import LocationServed, MeterAssigned
from ledger.meters.reads import MeterCommand, serving
from ledger.repricing.findings import MetersCrossed
from ledger.repricing.mechanism import correct
from ledger.state.accounts import Account
from ledger.state.blocks import Block, block, earliest_instant, touches
from ledger.state.facts import Events, Facts, rule
from ledger.state.offering import Form, Line, Offered
from tariffs.refusal import Refusal
from tariffs.values import Day, Name


class CorrectCrossedMeters(Correction, MeterCommand):
    """Swap two meters' use between their accounts, from the day they were crossed."""

    offered = Offered(
        line=Line("correct crossed", "meter other_meter", "Two crossed meters.", 5),
        form=Form("Corrections", "Correct crossed meters", 5),
    )

    type: Literal["correct_crossed_meters"] = "correct_crossed_meters"
    other_meter: Name
    """The meter that it was crossed with."""

    since: Day = Field(description="The day they were crossed")


@rule(CorrectCrossedMeters)
def correct_crossed_meters(command: CorrectCrossedMeters, facts: Facts) -> Events:
    check_past(command.since, command.on)
    on, since = command.on, command.since
    first, second = (_side(n, since, on, facts) for n in (command.meter, command.other_meter))
    _check_apart(first, second)
    for own, true in ((first, second), (second, first)):
        for account, spans in own.customers:
            blocks: dict[int, Block] = {}
            yield from _copy_intervals(account, spans, true.measured, blocks, on, facts)
            finding = _crossed(account, spans, own, true.measured, since, [*blocks.values()])
            yield from correct(
                account, finding, on, facts, reason=command.reason, order=command.order
            )
            if account is own.account:
                yield from reassign(account, finding, on)


def reassign(account: Account, finding: MetersCrossed, on: date) -> Events:
    meter, location = finding.true_meter.meter, account.location
    yield MeterAssigned(on=on, meter=meter, account=account.id, location=location)
    yield LocationServed(on=on, location=location, account=account.id, meter=meter)


def crossings(
    one: str, other: str, since: date, on: date, facts: Facts
) -> list[tuple[Account, MetersCrossed]]:
    """Each meter's account, with what gives it the other's use, where that is a plain swap."""
    first, second = (_side(number, since, on, facts) for number in (one, other))
    _check_apart(first, second)
    if first.periods != second.periods or first.measured.blocks or second.measured.blocks:
        raise Refusal("periods_differ", "the meters were not billed from reads of the same days")
    return [
        (own.account, _crossed(own.account, own.customers[-1][1], own, true.measured, since, []))
        for own, true in ((first, second), (second, first))
    ]


class _Side(NamedTuple):
    account: Account
    kind: str
    measured: Measured
    customers: list[tuple[Account, list[Span]]]
    """Each that has had the meter since the crossing, with its billed periods; the present last."""

    @property
    def periods(self) -> object:
        days = [[(span.start.on, span.end.on) for span in spans] for _, spans in self.customers]
        return self.measured.now.start.on, days[0] if len(days) == 1 else self.account.id


def _side(number: str, since: date, on: date, facts: Facts) -> _Side:
    meter, (account, service, metering) = facts.meter(number), serving(number, on, facts)
    if not meter.in_use or len(service.meterings) > 1:
        raise Refusal("meter_not_in_use", f"meter {number} must be its service's only meter")
    customers = []
    for each in map(facts.account, meter.accounts):
        spans = [span for span in billed_spans(each, number, facts) if span.end.on > since]
        if each.closed_on and each.closed_on > since and not each.settled_on:
            raise Refusal("periods_differ", f"account {each.id} waits for its final bill; bill it")
        if spans or each is account:
            customers.append((each, spans))
    return _Side(account, meter.kind, Measured.of(number, metering, on, facts), customers)


def _check_apart(first: _Side, second: _Side) -> None:
    if first.kind != second.kind:
        raise Refusal(
            "wrong_kind_of_service", f"one meter measures {first.kind}, and the other {second.kind}"
        )
    if first.account is second.account:
        raise Refusal("same_account", "both meters are on one account; correct their reads instead")


def _copy_intervals(
    account: Account,
    spans: list[Span],
    true: Measured,
    copied: dict[int, Block],
    on: date,
    facts: Facts,
) -> Events:
    """An account's stream holds the data that its bills are priced from, for its own days only."""
    if not true.blocks:
        return
    from tariffs.intervals.measure import midnight

    first = min([*(span.start.on for span in spans), *(s.billed_to for s in account.services)])
    last, zone = account.closed_on or date(2200, 1, 1), facts.books.zone(on)
    for each in true.blocks_in(first, last):
        run = each.intervals().within(midnight(first, zone), midnight(last, zone))
        if len(run.delivered):
            number = account.new_number("block")
            copied[number] = block(number, run, each.revises)
            yield IntervalsRecorded(
                on=on, account=account.id, meter=true.meter, block=copied[number], unbilled=False
            )


def _crossed(
    account: Account,
    spans: list[Span],
    own: _Side,
    true: Measured,
    since: date,
    blocks: list[Block],
) -> MetersCrossed:
    def with_blocks(span: Span) -> Span:
        days = span.start.on, span.end.on
        return replace(
            span, blocks=tuple(b.number for b in blocks if touches(b.start, b.end, *days))
        )

    billed_to = own.measured.now.start.on if account is own.account else spans[-1].end.on
    metering = true.metering_from(billed_to)
    if account is own.account:
        metering.blocks = [each for each in blocks if each.end > earliest_instant(billed_to)]
    else:
        metering.reads = []
    return MetersCrossed(
        kind="crossed",
        meter=own.measured.meter,
        since=since,
        true_spans={s.end.on: with_blocks(true.span(s.start.on, s.end.on)) for s in spans},
        true_meter=metering,
    )
