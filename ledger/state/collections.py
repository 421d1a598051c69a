"""Where an account stands in collections."""

from datetime import date, time
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import AfterValidator

from tariffs.dates import days_shared
from tariffs.money import NO_CENTS
from tariffs.structs import State, Value


def _without_zone(at: time) -> time:
    if at.tzinfo:
        raise ValueError("give the local time, with no zone")
    return at


LocalTime = Annotated[time, AfterValidator(_without_zone)]


Party = Literal["third_party", "landlord"]
Relation = Literal["same_customer", "spouse", "occupant", "host"]
"""What another account's customer is to this one. An occupant lives with a host."""


class Designation(Value, frozen=True, kw_only=True):
    """Its details are the markers of texts that lie beside the log."""

    name: str
    address: str | None
    phone: str | None
    since: date


class Protection(Value, frozen=True, kw_only=True):
    kind: str
    since: date
    through: date | None


class Dispute(Value, frozen=True, kw_only=True):
    item: str
    amount: Decimal
    since: date
    through: date
    """The last day on which it stays a disconnection."""


class Collections(State, kw_only=True):
    notice_on: date | None = None
    violation_notice_on: date | None = None
    contacted_on: date | None = None
    attempted_on: date | None = None
    posted_on: date | None = None
    tenants_posted_on: date | None = None
    electric_heat: bool = True
    tenants: bool = False
    protections: list[Protection] = []
    disputes: dict[str, Dispute] = {}
    disconnected_on: date | None = None
    cause: str | None = None
    reconnected_on: date | None = None
    idle: list[tuple[date, date]] = []
    """Temporary disconnections, for which nothing is billed. One in progress ends at date.max."""
    returned: list[date] = []
    cash_only: bool = False
    written_off: Decimal = NO_CENTS
    parties: dict[Party, Designation] = {}
    copied_on: date | None = None
    """The latest notice that the third party had a copy of."""
    landlord_told_on: date | None = None
    links: dict[str, Relation] = {}
    debt_moved_to: str | None = None
    notice_for: tuple[int, ...] = ()
    """The services of the latest notice, unless it was for them all."""
    off: dict[int, tuple[date, str]] = {}
    """Since when and why each service is off, unless they all went off as one."""
    restored: tuple[int, ...] = ()
    """Those that are on again while others are still off."""

    def off_since(self, service: int) -> date | None:
        if self.off:
            return self.off[service][0] if service in self.off else None
        return self.disconnected_on

    def idle_days(self, start: date, end: date) -> int:
        days = 0
        for since, until in self.idle:
            days += days_shared(start, end, since, until)
        return days
