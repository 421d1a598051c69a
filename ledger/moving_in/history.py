"""Years of a service's reads and bills, and how long its meter has been in place."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise, takewhile
from typing import Annotated, ClassVar, Literal

from pydantic import BeforeValidator, Field, TypeAdapter

from ledger.accounts.events import ServiceStarted
from ledger.accounts.past_use import check_unit, sewage_sign
from ledger.billing.demand_history import past_demands
from ledger.billing.old_periods import HistoryBroughtForward, OldPeriod, old_periods
from ledger.meters.assignment import MeterEvent
from ledger.meters.reads import MeterCommand
from ledger.state.accounts import Account, PastMonth
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand
from ledger.state.meters import Meter
from ledger.state.offering import Form, Line, Offered
from ledger.state.registers import Registers
from ledger.state.services import Service
from ledger.state.volumes import dial_unit
from tariffs.rates.book import Rate
from tariffs.rates.registers import totals
from tariffs.rates.services import ELECTRIC
from tariffs.refusal import Refusal
from tariffs.values import Day, Frozen, Name, Quantity, SignedMoney

_DAY = TypeAdapter[date](Day)
End = Annotated[str, BeforeValidator(lambda given: _DAY.validate_python(given).isoformat())]
"""A day, as text, since it is a key in JSON."""


class Period(Frozen):
    start: Day
    """The period's first read date."""

    use: Registers = Field(
        default={}, description="As it was billed, such as kwh=900 or gallons=4200"
    )
    read: Quantity | None = Field(default=None, description="What the meter showed at its end")
    estimated: bool = False
    """Its use was estimated."""

    meter: Name | None = Field(
        default=None, description="By default, the one that the service started with"
    )
    schedule: Name | None = Field(
        default=None, description="By default, the one that it started on"
    )
    amount: SignedMoney | None = Field(default=None, description="What this service was charged")
    bill: SignedMoney | None = Field(default=None, description="The whole bill that it was on")


class BringHistory(AccountCommand):
    """Bring in the periods that the old system read and billed for one service."""

    offered = Offered()
    may_be_late = True

    type: Literal["bring_history"] = "bring_history"
    service: int = Field(default=1, ge=1, description="Its number on the account")
    periods: dict[End, Period] = Field(
        min_length=1, max_length=600, description="By the day on which each ended"
    )
    """The old periods, by the day on which each ended."""

    def comes_late(self, facts: Facts) -> bool:
        return any(bill.on > self.on for bill in facts.account(self.account, self.on).recent)


class BringMeterDate(MeterCommand):
    """Say when a meter that came from the old system was installed. A test looks back to then."""

    offered = Offered(
        line=Line("bring installed", "meter installed_on", "When a meter was installed.", 7),
        form=Form("Moving in", "Say when a meter was installed", 7),
    )

    type: Literal["bring_meter_date"] = "bring_meter_date"
    installed_on: Day
    """The day on which it was installed."""


class MeterDatedBack(MeterEvent):
    topic: ClassVar[str] = "meter.dated_back"
    installed_on: date
    assumed: bool = False

    def apply(self, meter: Meter) -> None:
        meter.installed_on, meter.dated_back = self.installed_on, not self.assumed

    def describe(self) -> str:
        since = f"{'at least ' * self.assumed}{self.installed_on}"
        return f"Meter {self.meter} has been in place since {since}"


@rule(BringMeterDate)
def bring_meter_date(command: BringMeterDate, facts: Facts) -> Events:
    meter, since = facts.meter(command.meter), command.installed_on
    starts = _starts(facts.account(meter.accounts[0]), facts)
    came = next((e.on for e in starts if e.metering and e.metering.meter == meter.id), None)
    if came is None or not since <= came <= command.on:
        raise Refusal(
            "invalid_date",
            f"meter {meter.id} must have come with a service, after {since} and by {command.on}",
        )
    yield MeterDatedBack(on=command.on, meter=meter.id, installed_on=since)


def _starts(account: Account, facts: Facts) -> list[ServiceStarted]:
    return [each for each in facts.history(account.id) if isinstance(each, ServiceStarted)]


@rule(BringHistory)
def bring_history(command: BringHistory, facts: Facts) -> Events:
    account, on = facts.account(command.account, command.on), command.on
    service = account.service(command.service)
    if service.billed_to > service.started_on:
        raise Refusal(
            "history_after_bills", f"date it {service.started_on}, before the service's first bill"
        )
    started = _starts(account, facts)[service.number - 1]
    rate = facts.books.rates(on).rate(started.terms.schedule)
    given = sorted(command.periods.items())
    new = [_checked(date.fromisoformat(end), each, service, started, rate) for end, each in given]
    had = old_periods(facts.history(account.id)).get(service.number, [])
    past = account.past if service is account.electric else []
    spans = {(each.start, each.end) for each in had} | {(m.start, m.end) for m in past}
    spans |= {(each.start, each.end) for each in service.used}
    for first, second in pairwise(sorted([*spans, *((each.start, each.end) for each in new)])):
        if second[0] < first[1]:
            raise Refusal(
                "periods_overlap",
                f"service {service.number} has a period from {first[0]} to {first[1]}, and "
                f"another from {second[0]} to {second[1]}",
            )
    every = sorted([*had, *new], key=lambda each: each.end)
    months = {m.end: m for m in past}
    months |= {e.end: PastMonth(start=e.start, end=e.end, measured=e.use) for e in every}
    carried = past_demands([months[end] for end in sorted(months)][-_LOOKED_BACK:], rate)
    yield HistoryBroughtForward(
        on=on,
        account=account.id,
        service=service.number,
        periods=tuple(new),
        sewage=sewage_sign(service, rate) if service.kind != ELECTRIC else None,
        carried=carried if carried.months else None,
    )
    if started.metering:
        yield from _date_back(facts.meter(started.metering.meter), every, account, on)


_LOOKED_BACK = 36
"""The months of demand that are kept for a ratchet, until the first bill trims them."""


def _checked(
    end: date, given: Period, service: Service, started: ServiceStarted, rate: Rate
) -> OldPeriod:
    if not given.start < end <= service.started_on:
        raise Refusal(
            "invalid_date",
            f"the period from {given.start} to {end} must end after it starts, and by "
            f"{service.started_on}, when service {service.number} moved in",
        )
    use, unit = given.use, dial_unit(given.use)
    if service.kind == ELECTRIC and use and not unit:
        use = totals(use) | use
    if use and (bool(unit) == (service.kind == ELECTRIC) or not (unit or "kwh" in use)):
        raise Refusal(
            "wrong_registers",
            f"the period to {end} has {', '.join(use)}, which is not the use of {service.kind}",
        )
    if unit and started.metering:
        check_unit(unit, dial_unit(started.metering.start.registers) or unit, rate)
    return OldPeriod(
        start=given.start,
        end=end,
        use=use,
        read=given.read,
        estimated=given.estimated,
        meter=given.meter or (started.metering.meter if started.metering else None),
        schedule=given.schedule if given.schedule != started.terms.schedule else None,
        amount=given.amount,
        bill=given.bill,
    )


def _date_back(meter: Meter, periods: Sequence[OldPeriod], account: Account, on: date) -> Events:
    """Unless it is told when, a meter has been there for as long as its history says."""
    own = list(takewhile(lambda each: each.meter == meter.id, reversed(periods)))
    is_assumed = not meter.dated_back and meter.accounts[0] == account.id
    if is_assumed and own and own[-1].start < meter.installed_on:
        yield MeterDatedBack(on=on, meter=meter.id, installed_on=own[-1].start, assumed=True)
