"""A rate book: schedules, the designations that name them, and the riders that they share."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from tariffs.dates import time_zone
from tariffs.money import ONE, ZERO
from tariffs.rates.attributes import Attribute, AttributeName
from tariffs.rates.bases import in_order
from tariffs.rates.calendars import Calendar, Timetable
from tariffs.rates.charges import Charge, Seasons
from tariffs.rates.determinants import Determinant, Ratchet, SeasonalAverage
from tariffs.rates.factors import Factor
from tariffs.rates.limits import CustomerClass as CustomerClass
from tariffs.rates.limits import Limit
from tariffs.rates.services import ELECTRIC, ServiceKind
from tariffs.rates.units import UNITS
from tariffs.rates.use import Use, unit_of, with_unit
from tariffs.refusal import Refusal
from tariffs.values import Day, Frozen, Name, Positive, Text

STANDARD_OPTIONS = {
    "inside_city": "The service is inside the city limits",
    "primary_voltage": "Service is taken at primary voltage",
    "primary_metering": "Secondary service is metered at primary voltage",
    "solar_kw": "Installed solar capacity, kW AC",
    "wind_kw": "Installed wind capacity, kW AC",
    "solar_units": "Units held in a community solar garden",
    "net_metering": "Received energy is netted or credited as the rule book says",
    "grandfathered": "The customer had this schedule, or net metering, before it closed",
    "small_producer": "Received energy is bought at the rule book's price",
    "unmetered_kwh": "The monthly energy of a service with no meter",
    "estimated_kw": "The demand to bill until one is measured",
    "additional_meter": "Not the first service of its class on the account",
    "tested_power_factor": "The percentage found in normal operation, for kVA where none is read",
    "connected_hp": "The horsepower on the nameplates of the motors, where none is read",
    "surplus_crosses": "Where the tariff does not say, a period's surplus offsets the others",
    "surplus_stays": "Where the tariff does not say, a period's surplus stays in that period",
    "limits_waived": "The utility has judged that the schedule's limits do not bar this service",
    "contract_months": "The least term of the service's contract",
    "earlier_months": "Months of that term that were served before the service was entered here",
    "mid_month_bills": "By contract, a read in mid-month is billed for its energy",
    "round_up": "Each of the account's bills is rounded up, as a gift to a charity",
}
"""Options that every rate book accepts, whether or not its charges use them."""


def _zone_exists(name: str) -> str:
    try:
        return time_zone(name).key
    except Refusal as refusal:
        raise ValueError(refusal.message) from None


ZoneName = Annotated[Name, AfterValidator(_zone_exists)]


class Designation(Frozen):
    """Names by which accounts take a schedule, and the options that those names settle."""

    names: tuple[Name, ...] = Field(min_length=1)
    """The names, such as `EL-100`."""

    sets: tuple[Name, ...] = ()
    """Options that are true under these names."""

    clears: tuple[Name, ...] = ()
    """Options that are false under them."""

    customer_class: CustomerClass | None = None
    """Their class, if it is not the schedule's."""


class Subtractive(Frozen):
    """Its meter sits behind another, whose use is lowered by what this one measures."""

    main: tuple[Name, ...] = Field(description="The designations that the main meter may have")
    season: Name | None = Field(
        default=None, description="Outside it, all use stays on the main meter"
    )
    clause: Text
    """Where the tariff says so."""

    voided_by: Name | None = Field(
        default=None, description="An option that leaves all use on the main"
    )
    rebill_months: int | None = Field(
        default=None, ge=1, description="How far back that option reaches"
    )


class MinimumTerm(Frozen):
    """Each item that options count is taken for a term, and owes the rest if it goes sooner."""

    months: int | None = Field(
        default=None, ge=1, description="By default, the option `contract_months`"
    )
    priced_as: Name | None = Field(
        default=None, description="The designation whose prices the rest has"
    )
    clause: Text
    """Where the tariff says so."""


class Schedule(Frozen):
    name: Text
    """What the bill calls it."""

    clause: Text
    """Where the tariff says so."""

    customer_class: CustomerClass
    """The class of its customers and of its revenue."""

    service: ServiceKind = "electric"
    """The kind of service."""

    fund: Name | None = Field(
        default=None, description="Whose money it is; by default, its service's"
    )
    use: Use | None = Field(
        default=None, description="For water, sewer and gas; by default, as metered"
    )
    every_months: int = Field(default=1, ge=1, le=12, description="The usual length of a period")
    prices_for: Literal["month", "period"] = Field(
        default="month", description="What its monthly prices, minimums and blocks are for"
    )
    since: Day = Field(description="The first day of service that the book has prices for")
    designations: tuple[Designation, ...] = Field(min_length=1)
    """The names by which accounts take it."""

    determinants: tuple[Determinant, ...] = ()
    """Quantities that are worked out, in order, for its charges to price."""

    charges: tuple[Charge, ...] = ()
    """Its own charges."""

    riders: tuple[Name, ...] = Field(
        default=(), description="Shared lists of charges that also apply"
    )
    calendars: tuple[Name, ...] = ()
    """The names of the book's calendars that it uses."""

    demand_minutes: Literal[5, 10, 15, 20, 30, 60] | None = Field(
        default=None, description="The demand window in interval data; by default, one interval"
    )
    coincident_demand: bool = Field(
        default=False, description="Demand is that at the system's peak"
    )
    """`kw` is the demand at the system's peak. It is read, or is taken from interval data at the
    time that is published.
    """

    coincident_minutes: Literal[5, 10, 15, 20, 30, 60] | None = Field(
        default=None, description="The window at the system's peak; by default, `demand_minutes`"
    )
    netting: Literal["bank", "monthly", "hourly"] | None = Field(
        default=None,
        description="How received energy offsets delivered energy; by default, not at all",
    )
    """Received energy offsets delivered: `hourly` (interval data only), `monthly`, or in a `bank`
    that empties each December.
    """

    surplus: Literal["crosses", "stays", "unsaid"] = Field(
        default="crosses",
        description="Whether one time-of-use period's surplus offsets the others' use",
    )
    export_refused: Text | None = Field(
        default=None, description="Why received energy cannot be priced"
    )
    """A reason to hold any bill that has received energy."""

    unmetered: bool = False
    """It has no meter. Refuse, stormwater and other flat services need not say so."""

    subtractive: Subtractive | None = None
    """Its meter is behind another."""

    closed_on: Day | None = Field(
        default=None, description="From then on, only grandfathered customers"
    )
    """From then on, it is only for `grandfathered` customers."""

    ends_on: Day | None = Field(default=None, description="The last day of service on it")
    switch_months: int | None = Field(
        default=None, ge=1, description="Between changes to or from it"
    )
    """The least time between changes to or from it."""

    return_months: int | None = Field(
        default=None, ge=1, description="Before one who left may come back"
    )
    """The least time before one who left may come back."""

    limits: tuple[Limit, ...] = Field(default=(), description="Who may take it")
    term: MinimumTerm | None = None
    """The least time for which lights and the like are taken."""

    mid_month_bills: Text | None = Field(default=None, description="The clause that allows them")
    """The clause that allows mid-month bills. The schedule then cannot have energy blocks, a
    minimum or a cap.
    """

    degree_days: Text | None = Field(
        default=None, description="The clause that has estimates follow them"
    )
    """The clause by which its estimates follow the weather."""

    seasons_by_days: bool = Field(
        default=False, description="Each day takes its own month's season"
    )
    rounds: Literal["lines", "total"] = Field(
        default="lines", description="What is brought to the cent"
    )


@dataclass(frozen=True, eq=False)
class Rate:
    """One designation of a schedule, with all that it takes from the rest of its book."""

    designation: str
    schedule: Schedule
    customer_class: CustomerClass
    options: dict[str, Decimal]
    charges: tuple[Charge, ...]
    charges_by_month: dict[int, tuple[Charge, ...]]
    """Those that are in season, but for taxes."""
    taxes: tuple[Charge, ...]
    by_calendar_month: bool
    """Its seasons, or a factor, are shared by days."""
    calendars: tuple[Calendar, ...]
    changes: tuple[date, ...]

    @cached_property
    def names(self) -> frozenset[str]:
        """Every option and determinant that pricing it refers to."""
        terms: tuple[Charge | Determinant, ...] = (*self.charges, *self.schedule.determinants)
        return frozenset().union(*(each.names() for each in terms))

    @cached_property
    def timetables(self) -> tuple[Timetable, ...]:
        return tuple(calendar.timetable() for calendar in self.calendars)

    @cached_property
    def fund(self) -> str:
        return self.schedule.fund or self.schedule.service

    @cached_property
    def unit(self) -> str | None:
        """Of water or gas, if it prices any."""
        return unit_of(self.schedule.use, list(self.charges), self.names)

    @cached_property
    def units(self) -> tuple[str, ...]:
        """All those of water or gas that it refers to."""
        return tuple(name for name in UNITS if name in self.names)

    def looks_back(self) -> set[str]:
        """The demands of earlier months that its ratchets and seasonal averages look for."""
        rules = self.schedule.determinants
        ratchets = {each.looks_at or each.name for each in rules if isinstance(each, Ratchet)}
        return ratchets | {each.of for each in rules if isinstance(each, SeasonalAverage)}


class RateBook(Frozen):
    """What a utility charges. Every price has its date and its clause."""

    name: Text
    """The book's name."""

    utility: Text
    """Whose prices they are."""

    example: bool = Field(
        default=False, description="The prices are made up, and every bill says so"
    )
    timezone: ZoneName | None = Field(default=None, description="By default, the rule book's")
    """The zone of its hours; by default, the rule book's."""

    gallons_per_cubic_foot: Positive | None = Field(
        default=None, description="By default, 1728/231"
    )
    """The figure by which volumes convert; by default, 1728/231."""

    seasons: Seasons = {}
    """The billing months of each season, by its name."""

    options: dict[Name, Text] = Field(default={}, description="Options beyond the standard ones")
    attributes: dict[AttributeName, Attribute] = {}
    """What a service may have that is named and not counted, such as a zone."""

    factors: dict[Name, Factor] = {}
    """The figures that are published each month, by name."""

    calendars: dict[Name, Calendar] = {}
    """The hours of time of use, by name."""

    riders: dict[Name, tuple[Charge, ...]] = {}
    """Lists of charges that schedules share, by name."""

    schedules: tuple[Schedule, ...] = Field(min_length=1)
    """What each kind of service is charged."""

    @cached_property
    def rates(self) -> dict[str, Rate]:
        return {
            name: self._rate(name, designation, schedule)
            for schedule in self.schedules
            for designation in schedule.designations
            for name in designation.names
        }

    def all_charges(self) -> list[Charge]:
        lists = (*(each.charges for each in self.schedules), *self.riders.values())
        return [charge for charges in lists for charge in charges]

    @cached_property
    def taxes(self) -> tuple[str, ...]:
        """The names of those that the book levies itself."""
        return tuple(dict.fromkeys(each.tax for each in self.all_charges() if each.tax))

    @cached_property
    def shared_factors(self) -> frozenset[str]:
        return frozenset(name for name, each in self.factors.items() if each.shared_by_days)

    def value_of(self, name: str, text: str, error: type[Refusal]) -> str:
        """An attribute's value as the book spells it."""
        attribute = self.attributes[name]
        if value := attribute.match(text):
            return value
        values = ", ".join(attribute.values)
        raise error("unknown_attribute", f"{name} cannot be {text!r}; it is one of {values}")

    def attribute(
        self, name: str, given: Mapping[str, str], designation: str, error: type[Refusal]
    ) -> str:
        """A service's value of an attribute that its schedule needs."""
        if text := given.get(name) or self.attributes[name].default:
            return self.value_of(name, text, error)
        values = ", ".join(self.attributes[name].values)
        raise error(
            "missing_attribute",
            f"schedule {designation} needs the attribute {name}, one of {values}",
        )

    def rate(self, designation: str) -> Rate:
        if designation not in self.rates:
            from difflib import get_close_matches

            close = get_close_matches(designation.upper(), self.rates, 4) or list(self.rates)[:8]
            raise Refusal(
                "unknown_schedule",
                f"{self.name} has no schedule {designation!r}; it has {', '.join(close)}"
                + (" and more" if len(self.rates) > len(close) else ""),
            )
        return self.rates[designation]

    def _rate(self, name: str, designation: Designation, schedule: Schedule) -> Rate:
        shared = (charge for rider in schedule.riders for charge in self.riders[rider])
        ordered, in_a_circle = in_order((*schedule.charges, *shared))
        charges = [*ordered, *in_a_circle]
        if schedule.service != ELECTRIC:
            unit = unit_of(schedule.use, charges, frozenset())
            charges = [with_unit(charge, unit) for charge in charges]
        own = [each for each in charges if not each.tax]
        return Rate(
            designation=name,
            schedule=schedule,
            customer_class=designation.customer_class or schedule.customer_class,
            options=dict.fromkeys(designation.sets, ONE) | dict.fromkeys(designation.clears, ZERO),
            charges=tuple(charges),
            charges_by_month={
                month: tuple(c for c in own if not c.season or month in self.seasons[c.season])
                for month in range(1, 13)
            },
            taxes=tuple(each for each in charges if each.tax),
            by_calendar_month=schedule.seasons_by_days or bool(self.shared_factors),
            calendars=tuple(self.calendars[calendar] for calendar in schedule.calendars),
            changes=tuple(sorted({day for c in charges for day in (c.since, c.until) if day})),
        )
