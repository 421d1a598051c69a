"""Forgiving part of the water that a leak on the customer's side let run."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Literal

from pydantic import Field

from ledger.billing.inputs import Leak, Part
from ledger.billing.usual_volumes import YEAR, daily
from ledger.corrections.billing_errors import check_past
from ledger.repricing.findings import LeakFound
from ledger.repricing.history import billed, unreversed
from ledger.repricing.mechanism import correct
from ledger.repricing.worksheet import Window
from ledger.state.accounts import Account
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, Reason
from ledger.state.offering import Form, Line, Offered
from ledger.state.services import Service
from tariffs.dates import add_months, days_shared
from tariffs.money import half_up, tidy
from tariffs.rates.services import PIPED
from tariffs.rates.units import WORDS, Volume, convert, step
from tariffs.refusal import Refusal
from tariffs.rules.piped import Leaks
from tariffs.values import Day, Name, Quantity


class AdjustLeak(AccountCommand):
    """Forgive part of a leak's water and sewer charges, as the rule book allows."""

    offered = Offered(
        line=Line("correct leak", "account", "Water lost to a leak.", 11),
        form=Form("Corrections", "Allow for a water leak", 11),
    )
    if_refused = "lapses"

    type: Literal["adjust_leak"] = "adjust_leak"
    since: Day = Field(description="When the leak began")
    until: Day | None = Field(default=None, description="When it was repaired; by default, `on`")
    reason: Reason
    meter: Name | None = Field(default=None, description="If the account has several water meters")
    """The meter, if the account has several water meters."""

    into_sewer: bool = Field(default=False, description="It ran down a drain, as from a toilet")
    usual: dict[Volume, Quantity] = Field(
        default={},
        max_length=1,
        description="A month's usual use, in place of history: gallons=4000",
    )


@rule(AdjustLeak)
def adjust_leak(command: AdjustLeak, facts: Facts) -> Events:
    account, on = facts.account(command.account, command.on), command.on
    until = command.until or on
    check_past(until, on)
    check_past(command.since, until)
    if (terms := facts.books.rules(on).leaks) is None:
        raise Refusal("not_in_rule_book", "the rule book has no `leaks`, so forgives none")
    _check_allowed(account, terms, until, on, facts)
    parts = [part for each in billed(facts.history(account.id)) for part in each.right.parts]
    service = _leaking(account, command.meter, parts)
    own = [
        part
        for part in parts
        if part.served.service == service.number
        and days_shared(part.served.start, part.served.end, command.since, until)
        and not part.served.leak
    ]
    found = [(part, *_usual(part, service, command, terms, facts)) for part in own]
    least = terms.times_usual or 0
    high = [each for each in found if each[1] < _used(each[0]) >= each[1] * least]
    if not high:
        bar = f"{least} times the usual use" if least else "more than the usual use"
        raise Refusal(
            "nothing_to_correct",
            f"no bill from {command.since} to {until} that is not yet adjusted has {bar} "
            f"({terms.cite('times_usual')})",
        )
    chosen = sorted(high, key=lambda each: each[1] - _used(each[0]))[: terms.bills]
    if len(high) > len(chosen):
        facts.warnings.append(
            f"{len(high)} bills show the leak, and only the {terms.bills} with most of it are "
            f"adjusted ({terms.cite('bills')})"
        )
    elif until > service.billed_to and len(chosen) < terms.bills and not service.ends_on:
        facts.warnings.append(
            f"the days from {service.billed_to} are not yet billed, and are not adjusted; "
            "to have them too, void this and enter it after their bill"
        )
    drained = terms.water_percent if terms.drained_percent is None else terms.drained_percent
    leaks = {
        part.served.end: Leak(
            usual=usual,
            unit=part.unit,
            water_percent=terms.water_percent,
            sewer_percent=drained if command.into_sewer else terms.sewer_percent,
            clause=terms.clause,
        )
        for part, usual, _ in sorted(chosen, key=lambda each: each[0].served.end)
    }
    basis = " and ".join(dict.fromkeys(basis for _, _, basis in chosen))
    finding = LeakFound(kind="leak", service=service.number, leaks=leaks, basis=basis)
    why = f"while the leak lasted, on {terms.bills} bills at most ({terms.clause})"
    window = Window(since=command.since, until=until, reason=why)
    yield from correct(account, finding, on, facts, reason=command.reason, window=window)


def _used(part: Part) -> Decimal:
    return part.measured[part.unit]


def _check_allowed(account: Account, terms: Leaks, until: date, on: date, facts: Facts) -> None:
    if terms.within_days is not None and on > (last := until + timedelta(terms.within_days)):
        raise Refusal(
            "beyond_limits", f"it had to be asked for by {last} ({terms.cite('within_days')})"
        )
    for each in unreversed(facts.history(account.id)):
        again_on = add_months(each.found_on, terms.every_months)
        if isinstance(each.finding, LeakFound) and on < again_on:
            raise Refusal(
                "leak_too_soon",
                f"a leak was allowed for on {each.found_on}, so the next may be on {again_on} "
                f"({terms.cite('every_months')})",
            )


def _leaking(account: Account, meter: str | None, parts: Sequence[Part]) -> Service:
    had = {p.served.service for p in parts for span in p.served.spans if span.meter == meter}
    found = [
        each
        for each in account.services
        if PIPED.get(each.kind) == "water" and each.meter and not each.deducts
        if meter is None or each.metering(meter) or each.number in had
    ]
    if len(found) == 1:
        return found[0]
    if found:
        meters = ", ".join(str(each.meter) for each in found)
        raise Refusal("meter_needed", f"name the meter that the leak was behind: {meters}")
    raise Refusal("unknown_meter", f"account {account.id} has no water meter {meter or ''}".strip())


def _usual(
    part: Part, service: Service, command: AdjustLeak, terms: Leaks, facts: Facts
) -> tuple[Decimal, str]:
    """What the period would have used without the leak, and words for where that comes from."""
    served, unit = part.served, part.unit
    gallons = facts.books.rates(served.start).gallons_per_cubic_foot
    if command.usual:
        ((given, monthly),) = command.usual.items()
        months = facts.books.rules(command.on).periods.months_in(served.days)
        usual = convert(monthly * months, given, unit, gallons)
        return tidy(usual), f"the usual {monthly:,} {WORDS[given]} a month"
    before = [each for each in service.used if each.end <= command.since]
    last = before[-1].end if before else command.since
    guide = [each for each in before if each.end > add_months(last, -terms.usual_months)]
    if terms.usual == "year_before":
        middle = served.start + (served.end - served.start) / 2 - YEAR
        guide = [each for each in before if each.start <= middle < each.end] or guide
    if not guide:
        raise Refusal("no_history", "there is no bill from before the leak; give `usual`")
    usual = half_up(daily(guide, unit, gallons) * served.days, step(unit))
    return tidy(usual), f"the daily use from {guide[0].start} to {guide[-1].end}"
