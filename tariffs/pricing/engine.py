"""Prices one service's period from its usage and the books."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Any

from tariffs.dates import DAY, add_months, months_between
from tariffs.money import ZERO, tidy
from tariffs.pricing import exports, grounds, large_power, lengths, lines, on_a_base, quantities
from tariffs.pricing.blocks import blocks
from tariffs.pricing.patterns import Pattern, pattern_of
from tariffs.pricing.sharing import shared
from tariffs.pricing.sheet import Draft, Sheet
from tariffs.pricing.usage import NOTHING_CARRIED, Carried, Priced, Quantities, Usage
from tariffs.rates.book import Rate, RateBook
from tariffs.rates.charges import Cap, Charge
from tariffs.refusal import Held
from tariffs.rules.book import RuleBook

Editions = Sequence[tuple[date, RateBook]]
"""Versions of a rate book in date order, each with the day from which it is in force."""


def price(usage: Usage, editions: Editions, rules: RuleBook, on: date | None = None) -> Priced:
    """The lines before tax. With `on`, that day's prices apply in place of the period's own."""
    return _in_full(usage, editions, rules, on)[0]


def price_with_pattern(
    usage: Usage, editions: Editions, rules: RuleBook, on: date | None = None
) -> tuple[Priced, Pattern | None]:
    """The same and, if there is one, a quicker way to price more or less use on the same terms."""
    priced, sheets = _in_full(usage, editions, rules, on)
    return priced, pattern_of(sheets[0], priced) if len(sheets) == 1 else None


def _in_full(
    usage: Usage, editions: Editions, rules: RuleBook, on: date | None
) -> tuple[Priced, list[Sheet]]:
    designation, moved = usage.schedule, None
    watch = rules.large_power
    if watch and large_power.watched(watch, editions[-1][1], designation):
        designation, moved = large_power.designation(watch, usage)
    else:
        watch = None

    spans = _spans(usage, editions, designation, rules, on)
    sheets = [
        _priced(usage, _book(editions, on or day), rules, designation, on or day, day)
        for day, _ in spans
    ]
    last = sheets[-1]
    drafts = last.drafts
    notes = [note for sheet in sheets for note in sheet.notes]
    if len(sheets) > 1:
        drafts = shared(sheets, [(end - start).days for start, end in spans])
        if Counter(d.shares for d in drafts) != Counter(d.shares for d in last.drafts):
            notes.append("Assumed: a price change inside the period is shared by days")
    if last.rate.schedule.rounds == "total":
        drafts = [*drafts, *on_a_base.rounding(drafts, last)]
    if moved:
        notes.append(moved)
    if watch:
        last.earlier("kw", watch.months)
        last.earlier("kwh", watch.months)
    priced = Priced(
        schedule=designation,
        lines=tuple([draft.line() for draft in drafts if not draft.charge.tax]),
        taxes=tuple([draft.line() for draft in drafts if draft.charge.tax]),
        determinants=_derived(last),
        carried=_carried(last, designation if designation != usage.schedule else None),
        notes=tuple(dict.fromkeys(notes)),
    )
    return priced, sheets


def _derived(sheet: Sheet) -> Quantities:
    """The quantities that were worked out, not measured or given."""
    measured, options = sheet.usage.measured, sheet.usage.options | sheet.rate.options
    return {
        name: tidy(value)
        for name, value in sheet.values.items()
        if (read := measured.get(name)) is not value and read != value and name not in options
    }


def _book(editions: Editions, day: date) -> RateBook:
    for since, book in reversed(editions):
        if since <= day:
            return book
    return editions[0][1]


def _rate(book: RateBook, designation: str, day: date) -> Rate:
    rate = book.rates.get(designation)
    if rate is None or day < rate.schedule.since:
        raise Held("no_price", f"{book.name} has no prices for schedule {designation} on {day}")
    if (ends_on := rate.schedule.ends_on) and day > ends_on:
        raise Held(
            "schedule_ended", f"schedule {designation} ended on {ends_on}; change the schedule"
        )
    return rate


def _spans(
    usage: Usage, editions: Editions, designation: str, rules: RuleBook, on: date | None
) -> list[tuple[date, date]]:
    """The period, cut at each day on which a price may change."""
    days, months = set(), set()
    for since, book in editions:
        days.add(since)
        if rate := book.rates.get(designation):
            days.update(rate.changes)
            if rate.by_calendar_month:
                first = usage.start.replace(day=1)
                months = {add_months(first, n + 1) for n in range(usage.days // 28 + 1)}
            if rate.schedule.ends_on:
                days.add(rate.schedule.ends_on + DAY)
    for rider in rules.riders:
        days.update((rider.charge.since, rider.charge.until or usage.end))
    if rules.net_metering and rules.net_metering.ends_on:
        days.add(rules.net_metering.ends_on + DAY)
    days = months if on else days | months
    inside = sorted([day for day in days if usage.start < day < usage.end])
    return list(zip([usage.start, *inside], [*inside, usage.end], strict=True))


def _priced(
    usage: Usage,
    book: RateBook,
    rules: RuleBook,
    designation: str,
    day: date,
    served_on: date,
    capped: bool = True,
) -> Sheet:
    """The whole period, at the prices of one day and in the season of another."""
    rate = _rate(book, designation, day)
    periods, days = rules.periods, usage.days - usage.idle_days + usage.carried.deferred_days
    is_month = periods.shortest_month_days <= days <= periods.longest_month_days or not (
        periods.prorate == "always" or usage.partial or usage.idle_days
    )
    proration = () if is_month else ((days, periods.days_in_month),)
    values = usage.options | rate.options | usage.measured
    month = usage.month
    sheet = Sheet(usage, rate, book, rules, day, month, int(month[5:]), days, proration, values)
    sheet.served_on = served_on
    if book.example:
        sheet.notes.append("Example prices: no utility has filed them")
    if usage.mid_month:
        sheet.notes.append("Mid-month bill: monthly and demand charges come with the month's end")
    elif usage.months != 1 or rate.schedule.every_months != 1:
        lengths.scale(sheet)
    elif proration:
        basis = periods.cite("days_in_month", "prorate")
        sheet.notes.append(f"Prorated by {days}/{periods.days_in_month}: {basis}")

    quantities.stand_ins(sheet)
    exported = sheet.exported = exports.method(sheet)
    if exported == "bank":
        exports.use_bank(sheet)
    elif exported == "monthly":
        exports.net_monthly(sheet)
    quantities.derive(sheet)

    charges: Sequence[Charge] = rate.charges_by_month[sheet.season_month]
    if exported in ("bank", "purchase"):
        charges = [charge for charge in charges if not exports.is_export(charge)]
    if rules.riders:
        electric = rate.schedule.service == "electric"
        added = (
            r.charge
            for r in rules.riders
            if designation in r.schedules or (electric and not r.schedules)
        )
        charges = [*charges, *added]
    sheet.charges = [*charges, *rate.taxes]
    _charge(charges, sheet, capped)
    if usage.grounded_kwh:
        sheet.drafts += grounds.relief(sheet)
    if exported == "credit":
        sheet.drafts += exports.credit(sheet)
    if usage.measured.get("kwh_received") and not exports.is_credited(sheet, exported):
        sheet.notes.append(exports.NOT_CREDITED)
    if rate.schedule.prices_for == "period":
        lengths.name_periods(sheet)
    if rate.taxes:
        _charge(rate.taxes, sheet, capped)
    return sheet


def _charge(charges: Iterable[Charge], sheet: Sheet, capped: bool) -> None:
    for charge in filter(lines.is_for_energy, charges) if sheet.usage.mid_month else charges:
        if lines.applies(charge, sheet) and (capped or charge.kind != "cap"):
            drafts = _DRAFTS[charge.kind](charge, sheet)
            if charge.reduced_by or charge.tax:
                drafts = lines.lowered(drafts, charge, sheet)
            sheet.drafts += drafts


def _cap(charge: Cap, sheet: Sheet) -> Iterable[Draft]:
    days = sheet.day, sheet.served_on
    other = _priced(sheet.usage, sheet.book, sheet.rules, charge.schedule, *days, capped=False)
    # The other schedule's ratchet needs its own history.
    sheet.remembered = other.remembered | sheet.remembered
    sheet.values = other.values | sheet.values
    excess = sheet.charged(*charge.compare) - other.charged(*charge.compare)
    if excess > 0:
        yield Draft(charge, charge.label, excess, "$", -charge.percent / 100, "usage")


_DRAFTS: dict[str, Callable[[Any, Sheet], Iterable[Draft]]] = {
    "fixed": lines.fixed,
    "energy": blocks,
    "demand": blocks,
    "factor": lines.factored,
    "minimum": on_a_base.minimum,
    "maximum": on_a_base.maximum,
    "discount": on_a_base.percentage,
    "percent": on_a_base.percentage,
    "cap": _cap,
}


def _carried(sheet: Sheet, moved_to: str | None) -> Carried:
    if sheet.usage.mid_month:
        bank = tidy(sheet.kwh_bank)
        year = int(sheet.month[:4]) if bank else None
        before = sheet.usage.carried.months
        return Carried(
            months=before,
            kwh_bank=bank,
            bank_year=year,
            period_banks=sheet.period_banks,
            schedule=moved_to,
            deferred_days=sheet.days,
        )
    if not (sheet.remembered or sheet.kwh_bank or moved_to):
        return NOTHING_CARRIED
    keep = max(sheet.remembered.values(), default=-1)
    own = {name: tidy(sheet.values.get(name, ZERO)) for name in sheet.remembered}
    months = [*sheet.usage.carried.months, (sheet.month, own)]
    return Carried(
        months=tuple(m for m in months if months_between(m[0], sheet.month) <= keep),
        kwh_bank=tidy(sheet.kwh_bank),
        bank_year=int(sheet.month[:4]) if sheet.kwh_bank else None,
        period_banks=sheet.period_banks,
        schedule=moved_to,
    )
