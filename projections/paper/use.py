"""Each service's use in thirteen billing months, as it was known when a bill was made."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger import Recorded
from ledger.interior import (
    Account,
    BillRendered,
    BillsCorrected,
    Part,
    has_estimated_data,
    middle_month,
)
from tariffs.dates import add_months
from tariffs.money import ZERO
from tariffs.rates.services import ELECTRIC
from tariffs.rates.units import THERMS, convert

CHART_MONTHS = 13


class MonthOfUse(NamedTuple):
    month: date
    quantity: Decimal | None = None
    """None if nothing was billed for the month."""
    days: int = 0
    estimated: bool = False


@dataclass(frozen=True)
class ServiceUse:
    unit: str
    months: tuple[MonthOfUse, ...]
    """The last is the bill's own."""


class _Period(NamedTuple):
    start: date
    end: date
    quantity: Decimal
    unit: str
    estimated: bool = False


def use_by_service(
    account: Account, stood: Sequence[Recorded], bill: BillRendered
) -> dict[int, ServiceUse]:
    """With an earlier system's months and the corrections made by then. Flat services have none."""
    billed: dict[int, dict[date, _Period]] = {}
    for event in (each.event for each in stood if each.event.on <= bill.on):
        if isinstance(event, BillRendered):
            for part in event.reckoning.parts:
                billed.setdefault(part.served.service, {})[part.served.end] = _period(part)
        elif isinstance(event, BillsCorrected) and not event.disregarded:
            for part in (part for change in event.changes for part in change.right.parts):
                own, right = billed.setdefault(part.served.service, {}), _period(part)
                if (was := own.get(part.served.end)) and was.quantity != right.quantity:
                    own[part.served.end] = right._replace(estimated=False)
    found = {}
    for part in bill.reckoning.parts:
        number, latest = part.served.service, _period(part)
        if latest.unit:
            periods = [*_brought(account, number), *billed.get(number, {}).values()]
            found[number] = ServiceUse(latest.unit, _by_month(periods, latest))
    return found


def chart_from(bill: BillRendered) -> date:
    """No bill that was rendered before this day is in its chart."""
    month = min(middle_month(*part.served.days_served) for part in bill.reckoning.parts)
    return add_months(date.fromisoformat(f"{month}-01"), 1 - CHART_MONTHS)


def _period(part: Part) -> _Period:
    """What the meter measured; for a sewer without one, what was billed."""
    days, estimated = part.served.days_served, part.served.estimated
    if part.kind == ELECTRIC:
        return _Period(*days, part.kwh, "kwh", estimated or has_estimated_data(part.notes))
    quantity = part.measured.get(part.unit, ZERO) if part.served.spans else part.volume
    return _Period(*days, quantity, part.unit, estimated)


def _brought(account: Account, number: int) -> Iterator[_Period]:
    service = account.service(number)
    if service is account.electric:
        for month in (each for each in account.past if "kwh" in each.measured):
            yield _Period(month.start, month.end, month.measured["kwh"], "kwh")
    for used in (each for each in service.used if each.end <= service.started_on):
        yield _Period(used.start, used.end, used.quantity, used.unit, used.estimated)


def _by_month(periods: Sequence[_Period], latest: _Period) -> tuple[MonthOfUse, ...]:
    last, unit = date.fromisoformat(f"{middle_month(latest.start, latest.end)}-01"), latest.unit
    firsts = (add_months(last, back) for back in range(1 - CHART_MONTHS, 1))
    months = {first.isoformat()[:7]: MonthOfUse(first) for first in firsts}
    for each in periods:
        name = middle_month(each.start, each.end)
        # Heat and volume do not convert.
        if name in months and each.unit and (each.unit == THERMS) == (unit == THERMS):
            so_far = months[name]
            months[name] = MonthOfUse(
                so_far.month,
                (so_far.quantity or ZERO) + convert(each.quantity, each.unit, unit),
                so_far.days + (each.end - each.start).days,
                so_far.estimated or each.estimated,
            )
    return tuple(months.values())
