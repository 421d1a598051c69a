"""Meter tests: asking for one, its result, and its fee."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from ledger.corrections.billing_errors import check_past
from ledger.corrections.meter_errors import MeterErrorCommand, adjust, fast_limit, slow_limit
from ledger.meters.assignment import MeterEvent
from ledger.meters.reads import MeterCommand, serving
from ledger.payments.fees import charge, standing_fees, waive_fee
from ledger.repricing.worksheet import Window
from ledger.state.facts import Events, Facts, rule
from ledger.state.meters import Meter
from ledger.state.offering import Form, Line, Offered
from ledger.state.registers import Inaccuracy
from tariffs.dates import add_months
from tariffs.money import tidy
from tariffs.rates.services import ELECTRIC
from tariffs.refusal import Refusal
from tariffs.values import Day, Positive

Registration = Annotated[Positive, Field(description="Percent registration: 100 is exact")]
_FAULTY = "the meter was out of tolerance"


class RequestMeterTest(MeterCommand):
    """Record a customer's request for a meter test."""

    offered = Offered(
        line=Line("meter request-test", "meter", "Record a request for a test.", 2),
        form=Form("Meters", "Record a request for a test", 2),
    )
    if_refused = "stays"

    type: Literal["request_meter_test"] = "request_meter_test"


class TestRequested(MeterEvent):
    topic: ClassVar[str] = "meter.test_requested"
    account: str
    fee: str | None = None

    def apply(self, meter: Meter) -> None:
        meter.requested_test_on, meter.request = self.on, (self.account, self.fee)

    def describe(self) -> str:
        return f"Test of meter {self.meter} requested"


@rule(RequestMeterTest)
def request_meter_test(command: RequestMeterTest, facts: Facts) -> Events:
    meter, on = facts.meter(command.meter), command.on
    account, terms = serving(meter.id, on, facts)[0], facts.books.rules(on).requested_tests
    last = meter.requested_test_on
    if last and on < (allowed := add_months(last, terms.every_months)):
        raise Refusal(
            "test_too_soon",
            f"one was asked for on {last}, so the next may be on {allowed} "
            f"({terms.cite('every_months')})",
        )
    item, version = account.new_item("fee"), account.version
    if terms.fee_in_advance:
        yield from charge(account, "meter_test", on, facts)
    fee = item if account.version > version else None
    yield TestRequested(on=on, meter=meter.id, account=account.id, fee=fee)


class AnyTest(MeterErrorCommand):
    error_began_on: Day | None = None
    """The day on which the error began, if that is known."""


class RecordMeterTest(AnyTest):
    """Record a meter test. If the meter is out of tolerance, its bills are corrected."""

    offered = Offered(
        line=Line("meter test", "meter", "Record a test, and correct the bills.", 3),
        form=Form("Meters", "Record a meter test", 1),
    )

    type: Literal["record_meter_test"] = "record_meter_test"
    full_load: Registration
    light_load: Registration
    demand: Registration | None = Field(
        default=None, description="The demand register's percent registration"
    )


class Tested(MeterEvent):
    tested_on: date

    def apply(self, meter: Meter) -> None:
        meter.tests.append(self.tested_on)
        if self.tested_on >= (meter.requested_test_on or date.min):
            meter.request = None


class MeterTested(Tested):
    topic: ClassVar[str] = "meter.tested"
    full_load: Decimal
    light_load: Decimal
    demand: Decimal | None = None
    accuracy: Decimal
    within_tolerance: bool
    clause: str

    def describe(self) -> str:
        demand = f", {self.demand}% on demand" if self.demand else ""
        outcome = "within" if self.within_tolerance else "out of"
        return (
            f"Meter {self.meter} registers {self.accuracy}% ({self.full_load}% at full load, "
            f"{self.light_load}% at light){demand}, {outcome} tolerance ({self.clause})"
        )


class TestWithdrawn(MeterEvent):
    topic: ClassVar[str] = "meter.test_withdrawn"
    tested_on: date

    def apply(self, meter: Meter) -> None:
        if self.tested_on in meter.tests:
            meter.tests.remove(self.tested_on)

    def describe(self) -> str:
        return f"The test of meter {self.meter} on {self.tested_on} is withdrawn"


@rule(RecordMeterTest)
def record_meter_test(command: RecordMeterTest, facts: Facts) -> Events:
    meter, on, rules = command.checked(facts), command.on, facts.books.rules(command.on)
    check_past(command.error_began_on or command.until, command.until)
    if meter.kind != ELECTRIC:
        raise Refusal(
            "wrong_kind_of_service", f"meter {meter.id} measures {meter.kind}; use record_flow_test"
        )
    terms, request = command.terms(facts).stated(), meter.request
    full, light = terms.full_load_weight, terms.light_load_weight
    accuracy = tidy((full * command.full_load + light * command.light_load) / (full + light))
    off: dict[Literal["energy", "demand"], Decimal] = {}
    if abs(accuracy - 100) > terms.tolerance_percent:
        off["energy"] = accuracy
    if command.demand and abs(command.demand - 100) > terms.demand_tolerance_percent:
        off["demand"] = command.demand
    yield MeterTested(
        on=on,
        meter=meter.id,
        tested_on=command.until,
        full_load=command.full_load,
        light_load=command.light_load,
        demand=command.demand,
        accuracy=accuracy,
        within_tolerance=not off,
        clause=terms.cite("tolerance_percent"),
    )
    worst = max(abs(command.full_load - 100), abs(command.light_load - 100))
    one_load = rules.requested_tests.each_load and worst > terms.tolerance_percent
    yield from follow_test(off, one_load, request, command, facts)


def follow_test(
    off: dict[Literal["energy", "demand"], Decimal],
    spares_fee: bool,
    request: tuple[str, str | None] | None,
    command: AnyTest,
    facts: Facts,
    unit: str | None = None,
) -> Events:
    """The fees and bills. `request` is the meter's from before the test was recorded."""
    meter = facts.meter(command.meter)
    if request and not meter.request:
        yield from _settle_fee(request, bool(off) or spares_fee, command.on, facts)
    if off:
        yield from _return_referee_fee(meter, command, facts)
        yield from _adjust_for(off, meter, command, facts, unit)


def _return_referee_fee(meter: Meter, command: AnyTest, facts: Facts) -> Events:
    """It is kept only if the meter proves accurate (Ames 3.3(10), MVEC 13.21)."""
    last = max((day for day in meter.tests if day < command.until), default=date.min)
    for number in meter.accounts:
        for fee in standing_fees(account := facts.account(number), facts).values():
            if fee.fee == "referee_test" and last < fee.on:
                yield from waive_fee(account, fee.item, command.on, _FAULTY, facts)


def _adjust_for(
    off: dict[Literal["energy", "demand"], Decimal],
    meter: Meter,
    command: AnyTest,
    facts: Facts,
    unit: str | None,
) -> Events:
    terms, until = command.terms(facts), command.served_until(facts)
    if since := command.error_began_on:
        why = f"since the error began on {since}"
    else:
        days = max(0, (until - meter.known_good_on(command.until)).days)
        share = terms.unknown_start_percent
        since = until - timedelta(int(days * share / 100))
        why = f"{share}% of the {days} days since installation or the last test"
    why += f", up to its removal on {until}" if until < command.until else ""
    errors, limit = [], ""
    for kind, percent in off.items():
        start, said = (slow_limit if percent < 100 else fast_limit)(since, command, facts)
        limit += "" if said in limit else said
        errors.append(Inaccuracy(kind=kind, since=start, until=until, percent=percent, unit=unit))
    earliest = min(error.since for error in errors)
    window = Window(since=earliest, until=until, reason=f"{why}{limit} ({terms.clause})")
    basis = "registered " + " and ".join(
        f"{n}% of the {meter.kind if unit else kind}" for kind, n in off.items()
    )
    yield from adjust(meter, lambda account: errors, basis, window, command, facts)


def _settle_fee(request: tuple[str, str | None], faulty: bool, on: date, facts: Facts) -> Events:
    """A customer pays for a test only if the meter proves accurate."""
    account, paid = facts.account(request[0]), request[1]
    if faulty and paid:
        yield from waive_fee(account, paid, on, _FAULTY, facts)
    elif not (faulty or facts.books.rules(on).requested_tests.fee_in_advance):
        yield from charge(account, "meter_test", on, facts)
