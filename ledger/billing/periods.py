"""Which period of each service goes on an account's next bill."""

from datetime import date, timedelta
from decimal import Decimal
from functools import partial

from ledger.billing.inputs import Served, Span
from ledger.billing.mid_month import is_mid_month
from ledger.billing.together import is_plain, leading, mains, with_sewage
from ledger.state.accounts import Account
from ledger.state.blocks import earliest_instant, touches
from ledger.state.books import Books
from ledger.state.meters import Metering
from ledger.state.registers import Read, moved, shown
from ledger.state.services import Service
from tariffs.dates import DAY, add_months
from tariffs.refusal import Held

NEARBY = timedelta(days=15)
"""Reads this close to the end of a period belong to it."""


def cycle_end(service: Service, account: Account) -> date:
    """Where the period ends if no read says otherwise."""
    start = service.billed_to
    days = account.billing_days(start)
    end = start + timedelta(days) if days else add_months(start, service.months)
    changes = (day for day in (account.frequent or ())[:2] if day > start)
    return min(end, service.ends_on or date.max, *changes)


def is_billed_out(service: Service) -> bool:
    return service.ends_on is not None and service.billed_to >= service.ends_on


def _needs_no_read(service: Service) -> bool:
    for each in service.meterings:
        if each.blocks or each.start.source == "intervals" or not each.start.has_dials:
            return True
    return not service.meterings


def _awaits_read(service: Service) -> bool:
    for each in service.meterings:
        if each.reads:
            return False
    return not _needs_no_read(service)


def lead_of(account: Account) -> Service:
    """The service that its next bill waits for."""
    running = [service for service in account.services if not is_billed_out(service)]
    return leading(running or account.services, account)


def first_billable(account: Account) -> date | None:
    """The first day on which a bill run has anything to do or to report."""
    if account.settled_on:
        return None
    service = account.services[0]
    if len(account.services) > 1 and not is_plain(account):
        service = lead_of(account)
    days = [read.on for metering in service.meterings for read in metering.reads]
    if _needs_no_read(service):
        days.append(cycle_end(service, account))
    if account.closed_on:
        days.append(account.closed_on)
    return min(days) if days else None


def _read_days(service: Service, percent: Decimal) -> list[date]:
    return [read.on for each in service.meterings for read in each.good_reads(percent)]


def is_too_early(service: Service, read: Read, account: Account) -> bool:
    """Whether a read falls inside a period of several months, and so does not end it.

    A first period ends when the meter's route is next read. A demand would be lost if passed over.
    """
    if service.months == 1 or service.billed_to == service.started_on:
        return False
    is_last = read.on == service.ends_on or read.on == service.off_since
    has_demand = len(read.registers) > len(read.cumulative)
    return read.on < cycle_end(service, account) - NEARBY and not (is_last or has_demand)


def _ends(service: Service, account: Account, percent: Decimal) -> list[date]:
    """The days on which the service's next period could end, the usual one first."""
    start, idle = service.billed_to, account.collections.idle_days
    days = _read_days(service, percent)
    if service.idle:
        idle = partial(account.idle_days, service)
    if service.months > 1:
        reads = (read for each in service.meterings for read in each.good_reads(percent))
        days = [read.on for read in reads if not is_too_early(service, read, account)]
    if _needs_no_read(service):
        cycle = cycle_end(service, account)
        while idle(start, cycle) == (cycle - start).days and cycle.year < 2200:
            cycle = add_months(cycle, 1)
        cycle = min(cycle, service.ends_on or date.max)
        reach = max((b.end for each in service.meterings for b in each.blocks), default=0)
        nearby = timedelta(account.billing_days(start) or 30) / 2
        if not days or (days[0] > cycle + nearby and reach >= earliest_instant(cycle)):
            days.insert(0, cycle)
    if account.collections.idle or service.idle:
        days = [d for d in days if idle(start, d) < (d - start).days or d == service.ends_on]
    return days


def next_periods(account: Account, on: date, books: Books) -> list[Served]:
    """Each service's part of the next bill that can be rendered by a day; empty if none can."""
    running = [service for service in account.services if not is_billed_out(service)]
    if not running or _awaits_read(first := leading(running, account)):
        return []
    percent = books.rules(on).reads.rollover_percent
    if not (reached := [day for day in _ends(first, account, percent) if day <= on]):
        _report_false_read(first, on, percent)
        _report_use_while_off(first, account, on, percent)
        return []
    lead = reached[0]
    if len(running) == 1 and first.kind != "sewer":
        return [_served(first, lead, account, on, books, percent)]
    ends = {first.number: lead}
    if not is_plain(account):
        return _together(running, first, lead, account, on, books, percent)
    for service in running[1:]:
        main = account.service(service.behind) if service.behind else None
        if main and main.number not in ends and not is_billed_out(main):
            continue  # it waits for the bill that it can be taken off
        near = ends.get(service.behind or 0, lead)
        if end := _following(service, near, on, account, percent):
            ends[service.number] = end
    return [
        _served(account.service(number), end, account, on, books, percent)
        for number, end in ends.items()
    ]


def _together(
    running: list[Service],
    first: Service,
    lead: date,
    account: Account,
    on: date,
    books: Books,
    percent: Decimal,
) -> list[Served]:
    """A bill of services that differ in kind, or in how often they are billed."""
    ends, tied = {first.number: lead}, mains(running, account, books)
    tied |= {
        each.number: account.service(each.behind)
        for each in running
        if each.behind and not is_billed_out(account.service(each.behind))
    }
    others = (each for each in running if each is not first)
    for service in sorted(others, key=lambda each: (not each.meterings, each.number in tied)):
        near, main = lead, tied.get(service.number)
        if main is None and not service.meterings and service.months > first.months:
            alike = (s for s in running if s.meterings and s.months == service.months)
            main = next((each for each in alike if not (each.ends_on or each.off_since)), None)
            if (service.ends_on or date.max) <= lead:
                main = None
            elif main is None and lead < cycle_end(service, account) - NEARBY:
                continue
        if main and lead != account.closed_on:
            if main.number in ends:
                near = ends[main.number]
                stops = near == main.ends_on or main.is_off(near)
                near = max(near, lead) if stops else near
            elif not _is_off_until(main, lead, account):
                continue
        if end := _beside(service, near, on, account, percent):
            ends[service.number] = end
    periods = {
        number: _served(account.service(number), ends[number], account, on, books, percent)
        for number in (first.number, *sorted(ends.keys() - {first.number}))
    }
    return [
        with_sewage(served, account, tied.get(number), periods, books)
        if (service := account.service(number)).kind == "sewer" and not service.deducts
        else served
        for number, served in periods.items()
    ]


def _is_off_until(service: Service, day: date, account: Account) -> bool:
    start = service.billed_to
    return bool(service.idle) and account.idle_days(service, start, day) >= (day - start).days


def _beside(
    service: Service, near: date, on: date, account: Account, percent: Decimal
) -> date | None:
    """As `_following`, but a meter holds the bill only once its own period has run out."""
    if _is_off_until(service, near, account) and (service.ends_on or date.max) > near:
        _report_use_while_off(service, account, min(near, on), percent)
        return None
    try:
        return _following(service, near, on, account, percent)
    except Held:
        if cycle_end(service, account) <= near or service.behind:
            _report_false_read(service, on, percent)
            raise
        return None


def _following(
    service: Service, lead: date, on: date, account: Account, percent: Decimal
) -> date | None:
    """Where another service's period ends, on a bill whose leading period ends at `lead`."""
    if lead == account.closed_on:
        return service.ends_on
    read = set(_read_days(service, percent))
    ends = [day for day in _ends(service, account, percent) if day <= on and day in read]
    if nearby := [day for day in ends if day <= lead + NEARBY]:
        return min(nearby, key=lambda day: abs(day - lead))
    if _needs_no_read(service):
        end = min(lead, service.ends_on or date.max)
        return end if end > service.billed_to else None
    # Use behind a main meter that misses that meter's bill would be charged on both.
    if (ends and not service.behind) or service.billed_to > lead - NEARBY:
        return None
    raise Held("missing_read", f"meter {service.meter} has no read near {lead}")


def _report_false_read(service: Service, on: date, percent: Decimal) -> None:
    for metering in service.meterings:
        for read in metering.reads:
            if read.on <= on and read not in metering.good_reads(percent):
                raise Held(
                    "low_read",
                    f"meter {metering.meter} read lower on {read.on} than before; read it again",
                )


def _report_use_while_off(service: Service, account: Account, on: date, percent: Decimal) -> None:
    """A period that was off throughout has no bill, so its use would go unseen."""
    for metering in service.meterings if account.collections.idle or service.idle else ():
        reads = [read for read in metering.good_reads(percent) if read.on <= on]
        if reads and reads[-1].cumulative and moved(metering.start, reads[-1]):
            raise Held(
                "use_while_off",
                f"meter {metering.meter} is recorded as off, but went from "
                f"{shown(metering.start)} to {shown(reads[-1])} by {reads[-1].on}; "
                "record its reconnection, or correct the read",
            )


def _served(
    service: Service, end: date, account: Account, on: date, books: Books, percent: Decimal
) -> Served:
    start = service.billed_to
    terms = service.terms_on(start)
    spans = []
    for metering in service.meterings:
        read = None
        for each in reversed(metering.good_reads(percent)):
            read = each if each.on == end else read
        # Interval data from the day of an exchange belongs to the period that starts that day.
        through = end - DAY if metering.blocks else end
        if read is None and metering.final and metering.final.on <= through:
            spans.append(_span(metering, metering.final))
            continue
        spans.append(_span(metering, read or Read(on=end, registers={})))
        break
    last_day_counts, rates, factors, other_factors = books.for_period(start, end, on)
    never_exempt = not (account.exemptions or account.former_taxes)
    return Served(
        service=service.number,
        start=start,
        end=end,
        schedule=terms.schedule,
        options=terms.options,
        attributes=terms.attributes,
        newly_chosen=terms is not service.terms[0],
        spans=tuple(spans),
        behind=service.behind,
        partial=start == service.started_on
        or end == service.ends_on
        or _cut_by_frequent_billing(account, start, end),
        idle_days=account.idle_days(service, start, end),
        months=service.months,
        rates=rates,
        factors=factors,
        other_factors=other_factors,
        exemptions={} if never_exempt else books.book_exemptions(account.taxed_on(on)[1]),
        last_day_counts=last_day_counts,
        carried=service.carried,
        customer_class=account.own_class,
        averages_power_factor=len(spans) > 1,
        by_period=bool([span for span in spans if span.blocks or len(span.end.registers) > 1]),
        mid_month=is_mid_month(service, end, on, books),
    )


def _cut_by_frequent_billing(account: Account, start: date, end: date) -> bool:
    """A weekly or daily period, or the part of a month that leads into them or out of them."""
    if account.frequent is None:
        return False
    since, until, days = account.frequent
    return end >= since and start < until + timedelta(days)


def _span(metering: Metering, end: Read) -> Span:
    blocks: tuple[int, ...] = ()
    if metering.blocks:
        days = metering.start.on, end.on
        blocks = tuple(b.number for b in metering.blocks if touches(b.start, b.end, *days))
    return Span(
        meter=metering.meter, dials=metering.dials, start=metering.start, end=end, blocks=blocks
    )
