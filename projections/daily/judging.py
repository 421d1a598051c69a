"""Whether a read is high or low, by the rule book's limits and the meter's own registers."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from typing import Literal, NamedTuple

from ledger.interior import Facts, Read, billed, comparable, dial_unit
from projections.accounts.loading import Looking
from projections.daily.routes import Stop
from tariffs.money import CENT, half_up, tidy
from tariffs.rates.registers import DEMANDS
from tariffs.rates.units import convert

_YEAR = timedelta(days=400)


class Judged(NamedTuple):
    register: str
    use: Decimal | None
    usual: Decimal | None
    """For as many days. None if there is no past use to go by."""

    flag: Literal["high", "low", "none", "while_off", "backward"] | None


def judged(stop: Stop, read: Read, facts: Looking) -> Iterator[Judged]:
    facts.history_from = read.on - _YEAR
    rule, last = facts.books.rules(read.on).reads, stop.last
    daily, days = _usual_a_day(stop, read, facts), max(1, (read.on - last.on).days)
    for name, use in stop.dials.use(last, read).items():
        flag: Literal["high", "low", "none", "while_off", "backward"] | None = None
        if name in read.cumulative:
            usual = daily[name] * days if name in daily else None
        elif name in DEMANDS:
            usual = stop.dials.use(last, last).get(name)
        else:
            continue
        if stop.low and name in read.cumulative and read.registers[name] < last.registers[name]:
            yield Judged(name, None, None, "backward")
            continue
        if stop.off:
            flag = "while_off" if use else None
        elif usual and use > usual * rule.high_use_times:
            flag = "high"
        elif not use and (usual or len(read.registers) == 1):
            flag = "none"
        elif usual and use < usual * rule.low_use_times:
            flag = "low"
        yield Judged(name, tidy(use), usual and (half_up(usual) or half_up(usual, CENT)), flag)


def _usual_a_day(stop: Stop, read: Read, facts: Facts) -> dict[str, Decimal]:
    """Over the service's year of bills as corrected, and the old system's months."""
    periods = [
        (span.dials.use(span.start, span.end), span.start.on, span.end.on)
        for bill in billed(facts.history(stop.account))
        for part in bill.right.parts
        if part.served.service == stop.service
        for span in part.served.spans
    ]
    account = facts.account(stop.account)
    service = account.service(stop.service)
    if service is account.electric:
        periods += [(m.measured, m.start, m.end) for m in account.past]
    for each in (each for each in service.used if each.end <= service.started_on):
        if (unit := dial_unit(read.registers)) and comparable([each], unit):
            periods.append(({unit: convert(each.quantity, each.unit, unit)}, each.start, each.end))
    used, days = defaultdict[str, Decimal](Decimal), Counter[str]()
    for use, start, end in periods:
        for name in read.cumulative & use.keys() if end >= read.on - _YEAR else ():
            used[name] += use[name]
            days[name] += (end - start).days
    return {name: used[name] / days[name] for name in used if days[name]}
