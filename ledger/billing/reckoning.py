"""Prices a bill from its inputs. Billing, corrections, estimates and `verify` all come here."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date

from msgspec.json import encode
from msgspec.structs import replace

from ledger.billing.demand_history import across_change
from ledger.billing.flows import flows_of, with_winter
from ledger.billing.inputs import Blocks, Part, Reckoning, Served, is_delivered, tax_lines_on
from ledger.billing.measuring import in_normal_weather, less, measured
from ledger.state.books import Books
from tariffs.dates import time_zone
from tariffs.money import ZERO
from tariffs.pricing import large_power
from tariffs.pricing.engine import price, price_with_pattern
from tariffs.pricing.taxes import Tax
from tariffs.pricing.usage import METHOD, NOTHING_CARRIED, Carried, Line, Priced, Quantities, Usage
from tariffs.rates.book import Rate, RateBook
from tariffs.rates.services import ELECTRIC
from tariffs.refusal import Held
from tariffs.rules.book import RuleBook

_PATTERNS = 20
"""For the same terms there is one for each block that use may end in."""


def reckon(
    services: Sequence[Served],
    taxes: tuple[Tax, ...],
    rules_version: int,
    books: Books,
    blocks: Blocks,
    prices_on: date | None = None,
) -> Reckoning:
    rules = books.documents[rules_version].rules
    rates: dict[int, tuple[RateBook, Rate]] = {}
    uses: dict[int, Quantities] = {}
    notes: dict[int, list[str]] = {}
    for served in services:
        number = served.service
        book, rate = rates[number] = _rate(served, books)
        if rate.schedule.service != ELECTRIC:
            continue
        zone = time_zone(book.timezone or rules.timezone)
        if served.behind in rates:
            # Its interval data then comes off the main meter in the hours in which it was used.
            rate = dataclasses.replace(rate, calendars=rates[served.behind][1].calendars)
        uses[number] = measured(served, rate, zone, blocks, notes.setdefault(number, []))
        if served.weather != 1:
            uses[number] = in_normal_weather(uses[number], served.weather)
    for served in services:
        book, rate = rates[served.service]
        if rate.schedule.subtractive:
            _subtract(served, book, rate, uses, notes)

    flows = flows_of(services, rates, rules) if len(uses) < len(rates) else None

    parts = []
    lines: list[Line] = []
    for served in services:
        if flows and (flow := flows.get(served.service)):
            served = flow.served
            uses[served.service], notes[served.service] = flow.quantities(taxes), flow.notes
        use, rate = uses[served.service], rates[served.service][1]
        priced = _priced(served, use, rules_version, books, prices_on)
        for line in priced.taxes:
            lines.append(replace(line, service=served.service))
        said = (*notes[served.service], *priced.notes)
        parts.append(
            Part(
                served=served,
                schedule=priced.schedule,
                customer_class=served.customer_class or rate.customer_class,
                kind=rate.schedule.service,
                fund=rate.fund,
                measured=use,
                determinants=priced.determinants,
                lines=priced.lines,
                notes=said and tuple(dict.fromkeys(said)),
                carried=priced.carried,
            )
        )
    if flows:
        parts = [
            flows[n].onto(part) if (n := part.served.service) in flows else part for part in parts
        ]
    if taxes:
        lines += tax_lines_on(parts, lines, taxes)
    return Reckoning(
        method=METHOD, rules=rules_version, parts=tuple(parts), taxes=taxes, tax_lines=tuple(lines)
    )


def _priced(
    served: Served, use: Quantities, rules_version: int, books: Books, prices_on: date | None
) -> Priced:
    """Homes on the same terms for the same days are priced from the first that was like them."""
    rules = books.documents[rules_version].rules
    carried, key = _brought_forward(served, rules), None
    other_factors = {} if prices_on else served.other_factors
    if carried is NOTHING_CARRIED and not served.mid_month:
        key = encode(
            (
                (served.start, served.end, served.last_day_counts, served.partial),
                (served.idle_days, served.months, served.schedule, served.by_period),
                (served.options, served.attributes, served.exemptions, served.grounded_kwh),
                (served.factors, other_factors, served.rates, rules_version, prices_on, *use),
            )
        )
        for known in books.patterns.get(key, ()):
            if priced := known.fitted(use):
                return priced
        if priced := books.priced.get(same := key + encode(use)):
            return priced
    start, end = served.days_served
    usage = Usage(
        start=start,
        end=end,
        schedule=served.schedule,
        measured=use,
        options=served.options,
        attributes=served.attributes,
        factors=served.factors,
        other_factors=other_factors,
        exemptions=served.exemptions,
        carried=carried,
        partial=served.partial,
        idle_days=served.idle_days,
        grounded_kwh=served.grounded_kwh,
        mid_month=served.mid_month,
        by_period=served.by_period or not any(span.blocks for span in served.spans),
        months=served.months,
    )
    editions, patterns = books.editions(served.rates), books.patterns.get(key)
    # Terms that gave no pattern at first are not searched for one again.
    if key is None or patterns == []:
        priced = price(usage, editions, rules, prices_on)
    else:
        priced, pattern = price_with_pattern(usage, editions, rules, prices_on)
        books.patterns.keep(key, [*(patterns or ())[-_PATTERNS:], *filter(None, [pattern])])
    return books.priced.keep(same, priced) if key else priced


def _brought_forward(served: Served, rules: RuleBook) -> Carried:
    """A customer's choice displaces a move that the rules made, unless the move still binds.

    The choice may have been recorded before the bill whose demand made the move (Ames 2.4(3)).
    """
    carried, rule = served.carried, rules.large_power
    if not served.newly_chosen:
        return carried
    moved_to = None
    if rule and served.schedule == rule.general:
        demand = large_power.highest(carried, "kw", served.month, rule.months - 1)
        moved_to = rule.large if demand > rule.demand_kw else None
    return replace(carried, schedule=moved_to)


def customer_classes(services: Iterable[Served], books: Books) -> list[str]:
    return [served.customer_class or _rate(served, books)[1].customer_class for served in services]


def _rate(served: Served, books: Books) -> tuple[RateBook, Rate]:
    book = books.documents[served.rates[-1][1]].rates
    if served.schedule not in book.rates:
        raise Held("no_price", f"{book.name} has no schedule {served.schedule}")
    return book, book.rates[served.schedule]


def _subtract(
    served: Served,
    book: RateBook,
    rate: Rate,
    uses: dict[int, Quantities],
    notes: dict[int, list[str]],
) -> None:
    rule, own, main = rate.schedule.subtractive, served.service, served.behind
    assert rule
    in_season = not rule.season or int(served.month[5:]) in book.seasons[rule.season]
    kwh = uses[own].get("kwh", ZERO)
    if rule.voided_by and served.options.get(rule.voided_by) and main in uses:
        notes[own].append(f"The rate is void, so this use is on the main meter ({rule.clause})")
        uses[own] = dict.fromkeys(uses[own], ZERO)
    elif main is None:
        if kwh and not in_season:
            raise Held(
                "no_main_meter",
                f"out of season, schedule {served.schedule} is billed on its main meter, and this "
                f"account has none ({rule.clause})",
            )
        notes[own].append("No main meter is on this account, so this use is not taken off one")
    elif in_season and main in uses:
        meter = served.spans[-1].meter
        unsplit = any(map(is_delivered, uses[main].keys() - uses[own].keys()))
        uses[main] = less(uses[main], uses[own], meter)
        shared = "; assumed: from each period pro rata" if unsplit else ""
        notes[main].append(f"Less {kwh} kWh on meter {meter} ({rule.clause}{shared})")
    else:
        notes[own].append(
            f"Assumed: this use stays on the main meter's last bill ({rule.clause})"
            if in_season
            else f"Out of season, this use is billed on the main meter ({rule.clause})"
        )
        uses[own] = dict.fromkeys(uses[own], ZERO)


def again(
    bills: Iterable[Reckoning],
    amend: Callable[[Served], Served],
    taxes: Callable[[Reckoning], tuple[Tax, ...]],
    books: Books,
    blocks: Blocks,
    prices_on: date | None = None,
    before: Sequence[Part] = (),
) -> Iterator[Reckoning]:
    """Price bills in order from amended inputs, carrying ratchets and kWh banks forward."""
    carried: dict[int, Carried] = {}
    stored: dict[int, Carried] = {}
    earlier = list(before)
    for bill in bills:
        services = []
        for part in bill.parts:
            served = amend(part.served)
            if (left := carried.get(served.service, served.carried)) != served.carried:
                served = replace(served, carried=left)
            # It looked back across a change of schedule, or does so now that one is found.
            looked = stored.get(served.service, part.served.carried) != part.served.carried
            if served.newly_chosen and (looked or not part.served.newly_chosen):
                served = replace(served, carried=across_change(served, earlier, books))
            if served.sewage:
                served = with_winter(served, _rate(served, books)[1], earlier)
            services.append(served)
            stored[served.service] = part.carried
        owed = taxes(bill)
        if prices_on or owed != bill.taxes or services != [part.served for part in bill.parts]:
            gift = None if prices_on else bill.gift
            bill = replace(reckon(services, owed, bill.rules, books, blocks, prices_on), gift=gift)
        carried |= {part.served.service: part.carried for part in bill.parts}
        earlier += bill.parts
        yield bill
