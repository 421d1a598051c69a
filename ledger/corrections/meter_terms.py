"""A water or gas meter that was entered with the wrong size or pressure factor."""

from typing import Literal, Self

from pydantic import Field, model_validator

from ledger.billing.sizes import check_sizes
from ledger.corrections.billing_errors import (
    CustomersCorrection,
    billed_spans,
    check_past,
    restate_idle,
)
from ledger.meters.assignment import PressureFactor, check_terms
from ledger.meters.reads import MeterCommand
from ledger.repricing.findings import MeterFound
from ledger.repricing.mechanism import correct
from ledger.state.facts import Events, Facts, rule
from ledger.state.offering import Form, Line, Offered
from ledger.state.registers import Dials
from tariffs.refusal import Refusal
from tariffs.values import Day, Name


class CorrectMeter(CustomersCorrection, MeterCommand):
    """Correct a meter's size or its pressure factor, from the day it has been wrong."""

    offered = Offered(
        line=Line("correct meter", "meter", "A wrong size or pressure factor.", 12),
        form=Form("Corrections", "Correct a meter's size or pressure", 12),
    )

    type: Literal["correct_meter"] = "correct_meter"
    since: Day
    """The first day on which it was wrong."""

    meter_size: Name | None = Field(
        default=None, description="As the rate book names it, such as 5/8"
    )
    pressure_factor: PressureFactor | None = None
    """The right pressure factor of a gas meter."""

    @model_validator(mode="after")
    def _one_thing(self) -> Self:
        if (self.meter_size is None) == (self.pressure_factor is None):
            raise ValueError("give either meter_size or pressure_factor")
        return self


@rule(CorrectMeter)
def correct_meter(command: CorrectMeter, facts: Facts) -> Events:
    meter, on, since = facts.meter(command.meter), command.on, command.since
    check_past(since, on)
    now = command.meter_size or str(command.pressure_factor)

    def found(dials: Dials) -> MeterFound:
        was = dials.size if command.meter_size else dials.pressure
        return MeterFound(
            kind="meter",
            meter=meter.id,
            since=since,
            of="size" if command.meter_size else "pressure",
            now=now,
            was=None if was is None else str(was),
        )

    served = [
        a for a in map(facts.account, meter.accounts) if not a.closed_on or a.closed_on > since
    ]
    if not served and meter.removed:
        raise Refusal("nothing_to_correct", f"meter {meter.id} has served nobody since {since}")
    for account in served:
        spans, current = list(billed_spans(account, meter.id, facts)), account.metering(meter.id)
        if latest := current[1] if current else spans[-1] if spans else None:
            check_terms(
                meter.id, latest.start, meter.kind, command.meter_size, command.pressure_factor
            )
            yield from correct(account, found(latest.dials), on, facts, **command.grounds())
            if command.meter_size:
                check_sizes(account, on, facts.books, meter.id)
    yield from restate_idle(found(meter.dials), on, facts)
