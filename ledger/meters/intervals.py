"""Recording interval data, and revisions of it."""

from __future__ import annotations

from datetime import date, datetime, tzinfo
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, Self

from pydantic import AwareDatetime, Field, model_validator

from ledger.billing.interval_events import IntervalsRecorded, blocks_of
from ledger.meters.reads import MeterCommand
from ledger.repricing.findings import IntervalsFound
from ledger.repricing.history import billed
from ledger.repricing.mechanism import correct
from ledger.repricing.register_shifts import register_shifts
from ledger.state.accounts import Account
from ledger.state.blocks import Block, block, holds_exactly
from ledger.state.facts import Events, Facts, rule
from ledger.state.offering import Offered
from tariffs.dates import DAY
from tariffs.refusal import Refusal

if TYPE_CHECKING:
    from tariffs.intervals.series import Intervals

BLOCK_SECONDS = 7 * 24 * 3600
MOST_INTERVALS = 1_100_000
MilliwattHours = Annotated[
    tuple[Annotated[int, Field(ge=0, le=10**12, strict=True)], ...],
    Field(min_length=1, max_length=MOST_INTERVALS),
]
_NEVER = date(2200, 1, 1)


class RecordIntervals(MeterCommand):
    """Enter an unbroken run of interval data, in whole milliwatt-hours."""

    offered = Offered()
    bulky = True
    if_refused = "lapses"

    type: Literal["record_intervals"] = "record_intervals"
    start: AwareDatetime
    """When the first interval begins, with its offset from UTC."""

    minutes: Literal[5, 6, 10, 12, 15, 20, 30, 60]
    """The length of each interval."""

    delivered: MilliwattHours
    """The energy that the customer took in each interval."""

    received: MilliwattHours | None = None
    """The energy that the customer sent out in each interval."""

    revises: bool = Field(default=False, description="It replaces whatever data it overlaps")
    estimated: bool = Field(default=False, description="It was not measured, and its bill says so")

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.received and len(self.received) != len(self.delivered):
            raise ValueError("delivered and received differ in length")
        if not 1970 <= self.start.year < 2180:
            raise ValueError("start is not in the years 1970 to 2179")
        if self.start.timestamp() % 60:
            raise ValueError("start is not on a whole minute")
        return self


class Stretch(NamedTuple):
    """Days on which a meter served an account, and the data that stands for them."""

    since: date
    until: date
    blocks: list[Block]
    billed: bool


@rule(RecordIntervals)
def record_intervals(command: RecordIntervals, facts: Facts) -> Events:
    import numpy as np

    from tariffs.intervals.series import Intervals

    zone, number, taken = facts.books.zone(command.on), command.meter, False
    if (kind := facts.meter(number).kind) != "electric":
        raise Refusal("not_electric", f"meter {number} measures {kind}; interval data is in kWh")
    local = command.start.astimezone(zone)
    if local.minute % command.minutes:
        raise Refusal(
            "intervals_misaligned",
            f"{command.minutes}-minute data that starts at {local:%Y-%m-%d %H:%M} does not "
            "divide the clock's hours, so it cannot be split by day or by time of use",
        )
    received = np.array(command.received, np.int64) if command.received else None
    delivered = np.array(command.delivered, np.int64)
    run = Intervals(int(command.start.timestamp()), command.minutes, delivered, received)
    # Each customer's stream gets only the data of the days on which the meter was theirs.
    for account in map(facts.account, facts.meter(number).accounts):
        if not len(_on_days(run, account.opened_on, account.closed_on or _NEVER, zone).delivered):
            continue
        if stretches := _stretches(account, number, local.date(), facts):
            since, until = min(s.since for s in stretches), max(s.until for s in stretches)
            own = _on_days(run, since, until, zone)
            if len(own.delivered):
                taken = True
                yield from _record(command, own, account, stretches, zone, facts)
    if not taken:
        raise Refusal(
            "meter_not_in_use",
            f"meter {number} served no account from {local:%Y-%m-%d %H:%M} to "
            f"{datetime.fromtimestamp(run.end, zone):%Y-%m-%d %H:%M}",
        )


def _on_days(run: Intervals, since: date, until: date, zone: tzinfo) -> Intervals:
    from tariffs.intervals.measure import midnight

    return run.within(midnight(since, zone), midnight(until, zone))


def _stretches(account: Account, number: str, since: date, facts: Facts) -> list[Stretch]:
    """A meter that was exchanged keeps the day of the exchange, since it served part of it."""
    stretches = []
    for service in account.services:
        for each in (each for each in service.meterings if each.meter == number):
            until = min(each.final.on + DAY if each.final else _NEVER, service.ends_on or _NEVER)
            stretches.append(Stretch(each.start.on, until, each.blocks, billed=False))
    if stretches and stretches[0].since <= since:
        return stretches
    history = facts.history(account.id)
    blocks = blocks_of(history)
    for served in (part.served for each in billed(history) for part in each.right.parts):
        for span in (span for span in served.spans if span.meter == number):
            until = span.end.on if span is served.spans[-1] else span.end.on + DAY
            used = [blocks[each] for each in span.blocks]
            stretches.append(Stretch(span.start.on, until, used, billed=True))
    return stretches


def _record(
    command: RecordIntervals,
    run: Intervals,
    account: Account,
    stretches: list[Stretch],
    zone: tzinfo,
    facts: Facts,
) -> Events:
    parts = [(each, _on_days(run, each.since, each.until, zone)) for each in stretches]
    parts = [(each, part) for each, part in parts if len(part.delivered)]
    if command.revises and all(
        holds_exactly(each.blocks, part, command.estimated) for each, part in parts
    ):
        return
    priced = [(b, part) for each, part in parts if each.billed for b in each.blocks]
    if not command.revises and any(b.start < p.end and b.end > p.start for b, p in priced):
        raise Refusal(
            "intervals_already_billed",
            f"meter {command.meter} has been billed for some of this time; send it as a revision",
        )
    unbilled_from = min((part.start for each, part in parts if not each.billed), default=run.end)
    times = {}
    for start in range(run.start, run.end, BLOCK_SECONDS):
        piece = run.within(start, min(start + BLOCK_SECONDS, run.end))
        new = block(account.new_number("block"), piece, command.revises, command.estimated)
        times[new.number] = new.start, new.end
        yield IntervalsRecorded(
            on=command.on,
            account=account.id,
            meter=command.meter,
            block=new,
            unbilled=new.end > unbilled_from,
        )
    if priced and command.revises:
        finding = IntervalsFound(kind="intervals", meter=command.meter, blocks=times)
        shifts = register_shifts(finding, facts.history(account.id), facts.books)
        yield from correct(
            account, finding.model_copy(update={"shifts": shifts}), command.on, facts
        )
