"""Putting a meter on an account and taking it off: the events of its own stream."""

from datetime import date
from decimal import Decimal
from typing import Annotated, ClassVar

from pydantic import Field

from ledger.meters.kinds import check_kind
from ledger.state.accounts import Location
from ledger.state.facts import Events, Facts
from ledger.state.messages import Command, Event
from ledger.state.meters import Meter, Metering
from ledger.state.registers import Dials, Read, shown
from ledger.state.volumes import dial_unit
from tariffs.rates.services import ELECTRIC, PIPED
from tariffs.rates.units import THERMS
from tariffs.refusal import Refusal
from tariffs.values import Day, Frozen, Name, Positive

PressureFactor = Annotated[Positive, Field(le=100)]


class MeterFields(Frozen):
    dials: int | None = Field(
        default=None, ge=3, le=10, description="Digits on the meter, for rollover"
    )
    multiplier: Positive | None = Field(
        default=None, description="Turns what the registers show into use"
    )
    last_tested_on: Day | None = None
    """The day of the meter's last test."""

    meter_size: Name | None = Field(
        default=None, description="Water or gas: as the rate book names it"
    )
    pressure_factor: PressureFactor | None = Field(
        default=None, description="Gas: by default, the schedule's"
    )


class MeterTerms(MeterFields, Command):
    pass


class MeterEvent(Event):
    meter: str

    @property
    def stream(self) -> str:
        return Meter.named(self.meter)


class MeterAssigned(MeterEvent):
    topic: ClassVar[str] = "meter.assigned"
    account: str
    location: str
    installed: bool = False
    last_tested_on: date | None = None
    kind: str | None = None
    """Of a water or gas meter that is new to the ledger."""

    def apply(self, meter: Meter) -> None:
        meter.kind = self.kind or meter.kind
        meter.location, meter.in_use, meter.removed = self.location, True, False
        meter.accounts = [*(each for each in meter.accounts if each != self.account), self.account]
        if self.installed:
            meter.installed_on = self.on
        if self.last_tested_on:
            meter.tests.append(self.last_tested_on)

    def describe(self) -> str:
        return f"Meter {self.meter} {'installed' if self.installed else 'taken over'}"


class MeterReleased(MeterEvent):
    topic: ClassVar[str] = "meter.released"
    dials: Dials
    read: Read
    removed: bool = False

    def apply(self, meter: Meter) -> None:
        meter.in_use, meter.removed = False, self.removed
        meter.dials, meter.last_read = self.dials, self.read

    def describe(self) -> str:
        return f"Meter {self.meter} {'removed' if self.removed else 'left without a customer'}"


class LocationServed(Event):
    topic: ClassVar[str] = "location.served"
    location: str
    account: str
    meter: str | None = None
    address: str | None = None

    @property
    def stream(self) -> str:
        return Location.named(self.location)

    def apply(self, location: Location) -> None:
        location.address = self.address or location.address
        if self.account not in location.accounts:
            location.accounts.append(self.account)
        if self.meter and self.meter not in location.meters:
            location.meters.append(self.meter)

    def describe(self) -> str:
        return f"Location {self.location} is served under account {self.account}"


def metering_for(
    number: str,
    read: Read,
    terms: MeterTerms,
    kind: str,
    facts: Facts,
    replaced: Metering | None = None,
) -> Metering:
    """A meter that is free to serve from this read. What is not given is kept from before."""
    meter = facts.find(Meter, number)
    if meter and meter.in_use:
        raise Refusal(
            "meter_in_use",
            f"meter {number} serves account {meter.accounts[-1]}; close that account first",
        )
    if terms.last_tested_on and terms.last_tested_on > read.on:
        raise Refusal("invalid_command", f"last_tested_on is after {read.on}")
    check_kind(number, read.registers, kind)
    check_terms(number, read, kind, terms.meter_size, terms.pressure_factor)
    unit = dial_unit(read.registers)
    if meter and meter.kind != PIPED.get(kind, kind):
        raise Refusal("wrong_registers", f"meter {number} is a meter for {meter.kind} service")
    if meter and meter.last_read and (own := dial_unit(meter.last_read.registers)) != unit:
        raise Refusal("wrong_registers", f"meter {number} is read on {own}, not {unit}")
    kept = like = replaced.dials if replaced else meter.dials if meter else Dials()
    if replaced and dial_unit(replaced.start.registers) != unit:
        like = meter.dials if meter else Dials()  # dials that count otherwise are no guide
    dials = Dials(
        count=terms.dials or like.count,
        multiplier=terms.multiplier or like.multiplier_during(read.on, read.on),
        size=terms.meter_size or (meter and meter.dials.size) or kept.size,
        pressure=None if unit == THERMS else terms.pressure_factor or kept.pressure,
    )
    check_fits(number, read, dials)
    if meter and (last := meter.last_read):
        percent = facts.books.rules(read.on).reads.rollover_percent
        if read.on < last.on:
            raise Refusal("meter_in_use", f"meter {number} served another account until {last.on}")
        if not meter.removed and not dials.follows(last, read, percent):
            raise Refusal(
                "low_read",
                f"meter {number} already showed {shown(last)} on {last.on}; check the read",
            )
    return Metering(meter=number, dials=dials, start=read)


def check_terms(
    number: str, read: Read, kind: str, size: str | None, pressure: Decimal | None
) -> None:
    if size and kind == ELECTRIC:
        raise Refusal("invalid_command", f"meter {number} is electric, so has no meter_size")
    if pressure and (kind != "gas" or THERMS in read.registers):
        raise Refusal("invalid_command", "pressure_factor is for a gas meter that counts volume")


def assign(
    metering: Metering, account: str, location: str, terms: MeterTerms, kind: str, facts: Facts
) -> Events:
    meter = facts.find(Meter, metering.meter)
    yield MeterAssigned(
        on=terms.on,
        meter=metering.meter,
        account=account,
        location=location,
        installed=meter is None or meter.removed,
        last_tested_on=terms.last_tested_on,
        kind=None if meter else PIPED.get(kind),
    )


def check_fits(number: str, read: Read, dials: Dials) -> None:
    for name in sorted(read.cumulative):
        if dials.count and read.registers[name] >= 10**dials.count:
            raise Refusal(
                "read_exceeds_dials",
                f"{name} of {read.registers[name]} does not fit "
                f"the {dials.count} dials of {number}",
            )
