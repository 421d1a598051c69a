"""Adjusting for a meter that did not register truly: after a test, for creep, or for a failure."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import Literal

from pydantic import Field

from ledger.billing.inputs import Part
from ledger.billing.old_periods import old_periods
from ledger.corrections.before_the_move import reach_back
from ledger.corrections.billing_errors import CustomersCorrection, check_past
from ledger.corrections.failed_volumes import volume_while_failed
from ledger.meters.estimates import usual_use
from ledger.meters.reads import MeterCommand
from ledger.repricing.findings import MeterErrorFound
from ledger.repricing.history import billed, billed_before
from ledger.repricing.mechanism import correct
from ledger.repricing.worksheet import Window
from ledger.state.accounts import Account
from ledger.state.facts import Events, Facts, rule
from ledger.state.meters import Meter
from ledger.state.offering import Form, Line, Offered
from ledger.state.registers import Inaccuracy
from tariffs.dates import add_months
from tariffs.money import tidy
from tariffs.pricing.usage import Quantities
from tariffs.rates.registers import in_order, is_demand
from tariffs.rates.services import ELECTRIC
from tariffs.rates.units import Unit
from tariffs.refusal import Refusal
from tariffs.rules.corrections import MeterErrors
from tariffs.values import Day, Number, Quantity


class MeterErrorCommand(CustomersCorrection, MeterCommand):
    tested_on: Day | None = Field(
        default=None, description="If it was before the day it is recorded"
    )
    """The day of the test, if that was before it is recorded."""

    since_the_move: bool = Field(default=False, description="Leave out the old system's periods")

    @property
    def until(self) -> date:
        return self.tested_on or self.on

    def served_until(self, facts: Facts) -> date:
        """A window ends at the test or, since a meter on the shelf bills nobody, at its removal."""
        meter = facts.meter(self.meter)
        removal = meter.last_read.on if meter.removed and meter.last_read else date.max
        return min(self.until, removal)

    def terms(self, facts: Facts) -> MeterErrors:
        """As they are for the meter's latest customer, and with those of its own kind."""
        meter = facts.meter(self.meter)
        rules = facts.books.rules(self.on, *map(facts.account, meter.accounts[-1:]))
        if not (flows := rules.flow_tests.get(meter.kind)):
            return rules.meter_errors
        names = ("slow_months", "fast_months", "unknown_start_percent")
        own = {name: value for name in names if (value := getattr(flows, name)) is not None}
        clauses = [flows.clause] * bool(own)
        if len(own) < len(names) and not rules.meter_errors.absent:
            clauses.append(rules.meter_errors.clause)
        clause = "; ".join(dict.fromkeys(clauses)) or flows.clause
        return rules.meter_errors.model_copy(update=own | {"clause": clause})

    def checked(self, facts: Facts) -> Meter:
        meter = facts.meter(self.meter)
        check_past(self.until, self.on)
        if self.until < meter.installed_on:
            raise Refusal(
                "before_installation", f"meter {meter.id} was installed on {meter.installed_on}"
            )
        return meter


def slow_limit(since: date, command: MeterErrorCommand, facts: Facts) -> tuple[date, str]:
    """How far back a meter that registered too little is adjusted, and words for it."""
    terms = command.terms(facts)
    if terms.slow_months is None:
        return since, ""
    limit = add_months(command.served_until(facts), -terms.slow_months)
    if since >= limit:
        return since, ""
    if not command.order:
        return limit, f", but {terms.slow_months} months at most for a slow meter"
    if not terms.longer_by_order:
        raise Refusal(
            "not_in_rule_book",
            f"no order lifts a slow meter's {terms.slow_months} months ({terms.clause}); "
            "leave the order out",
        )
    return since, f", beyond {terms.slow_months} months by order: {command.order}"


def fast_limit(since: date, command: MeterErrorCommand, facts: Facts) -> tuple[date, str]:
    """The same for a meter that registered too much. Any order lifts it."""
    months = command.terms(facts).fast_months
    if months is None or since >= (limit := add_months(command.served_until(facts), -months)):
        return since, ""
    if command.order:
        return since, f", beyond {months} months by order: {command.order}"
    return limit, f", but {months} months at most for a fast meter"


def adjust(
    meter: Meter,
    errors_of: Callable[[Account], Sequence[Inaccuracy]],
    basis: str,
    window: Window,
    command: MeterErrorCommand,
    facts: Facts,
) -> Events:
    """Correct every customer whom the meter served inside the window."""
    on, rules = command.on, facts.books.rules(command.on)
    since, months, too_late = window.since or date.min, command.terms(facts).deadline_months, None
    if since >= window.until:
        return
    if months is not None and on > (deadline := add_months(command.until, months)):
        too_late = f"a back bill had to be rendered by {deadline} ({rules.back_bills.clause})"
    began = getattr(command, "error_began_on", None) or getattr(command, "failed_on", None)
    yield from reach_back(meter, window, command.since_the_move, began, on, facts)
    served = [a for a in map(facts.account, meter.accounts) if _since(a, facts) < window.until]
    for age, account in enumerate(reversed(served)):
        refunds = rules.refunds.of(account, on)
        most = len(served) if refunds.customers is None else refunds.customers
        not_latest = f"only the {most} latest customers are refunded ({refunds.clause})"
        if (account.closed_on or date.max) > since and (errors := tuple(errors_of(account))):
            yield from correct(
                account,
                MeterErrorFound(
                    kind="meter_error",
                    meter=meter.id,
                    errors=errors,
                    basis=basis,
                    off_the_shelf=command.until if window.until < command.until else None,
                ),
                on,
                facts,
                **command.grounds(),
                window=window,
                no_refund=not_latest if age >= most else None,
                no_back_bill=too_late,
            )


def _since(account: Account, facts: Facts) -> date:
    """A customer who moved in was served before the account was opened here."""
    old = billed_before(facts.history(account.id))
    return min([account.opened_on, *(each.right.start for each in old)])


class RecordCreep(MeterErrorCommand):
    """Record that a meter registers with no load on it, and correct its bills."""

    offered = Offered(
        line=Line("meter creep", "meter", "Record creep, and correct the bills.", 4),
        form=Form("Meters", "Record creep", 4),
    )

    type: Literal["record_creep"] = "record_creep"
    kwh_per_hour: Number = Field(
        description="The timed rate of creep; negative if it runs backward"
    )


@rule(RecordCreep)
def record_creep(command: RecordCreep, facts: Facts) -> Events:
    meter, until, rate = command.checked(facts), command.served_until(facts), command.kwh_per_hour
    if meter.kind != ELECTRIC:
        raise Refusal("not_electric", f"meter {meter.id} measures {meter.kind}, and cannot creep")
    terms = command.terms(facts).stated()
    since = min(until, meter.known_good_on(command.until))
    since, limit = (slow_limit if rate < 0 else fast_limit)(since, command, facts)
    kwh = rate * 24 * (until - since).days * terms.creep_percent / 100
    if not kwh:
        raise Refusal(
            "nothing_to_correct", "the rate of creep, or the time since the last test, is zero"
        )
    error = Inaccuracy(kind="creep", since=since, until=until, kwh=tidy(kwh))
    why = f"{terms.creep_percent}% of the time since installation or the last test{limit}"
    window = Window(since=since, until=until, reason=f"{why} ({terms.clause})")
    basis = f"crept at {rate} kWh an hour, {error.kwh:,} kWh in all"
    yield from adjust(meter, lambda account: [error], basis, window, command, facts)


class RecordMeterFailure(MeterErrorCommand):
    """Record that a meter failed, and bill its time from history instead."""

    offered = Offered(
        line=Line("meter failed", "meter", "Record a failure, and bill from history.", 5),
        form=Form("Meters", "Record a failed meter", 5),
    )

    type: Literal["record_meter_failure"] = "record_meter_failure"
    failed_on: Day
    """The day on which it stopped registering rightly."""

    kwh: Quantity | None = Field(
        default=None, description="The use since then by a check meter, if any"
    )
    kw: Quantity | None = Field(
        default=None, description="The demand since then by a check meter, if any"
    )
    use: dict[Unit, Quantity] = Field(
        default={}, max_length=1, description="Of water or gas, in place of kwh: gallons=9000"
    )
    """The true use of water or gas, in place of kwh: gallons=9000."""


@rule(RecordMeterFailure)
def record_meter_failure(command: RecordMeterFailure, facts: Facts) -> Events:
    meter, until, failed_on = command.checked(facts), command.until, command.failed_on
    if not meter.in_use and meter.last_read:
        until = min(until, meter.last_read.on)
    if not meter.installed_on <= failed_on < until:
        raise Refusal(
            "invalid_command",
            f"meter {meter.id} served from {meter.installed_on} to {until}; check failed_on",
        )
    since, limit = slow_limit(failed_on, command, facts)
    clause = command.terms(facts).clause
    window = Window(since=since, until=until, reason=f"since the failure{limit} ({clause})")
    if command.use if meter.kind == ELECTRIC else (command.kwh, command.kw) != (None, None):
        wanted = "kwh" if meter.kind == ELECTRIC else "`use`"
        raise Refusal("wrong_registers", f"meter {meter.id} is for {meter.kind}; give {wanted}")
    checked = command.kwh is not None or command.use
    source = "a check meter" if checked else "the customer's use before it"
    yield from adjust(
        meter,
        lambda account: list(_while_failed(account, since, until, command, facts)),
        f"failed on {failed_on}, and the use is taken from {source}",
        window,
        command,
        facts,
    )


def _while_failed(
    account: Account, since: date, until: date, command: RecordMeterFailure, facts: Facts
) -> Iterator[Inaccuracy]:
    """The use in each of one customer's periods, from that customer's own history."""
    history = facts.history(account.id)
    parts = [
        part for each in (*billed_before(history), *billed(history)) for part in each.right.parts
    ]
    services = {service.number for service in account.services if service.metering(command.meter)}
    services |= {
        part.served.service
        for part in parts
        if any(span.meter == command.meter and span.end.on > since for span in part.served.spans)
    }
    parts = [part for part in parts if part.served.service in services]
    sound = [part for part in parts if part.served.end <= command.failed_on]
    priced_from = min([command.failed_on, *(part.served.start for part in parts)])
    brought = old_periods(history).get(min(services, default=0), ())
    old = [each for each in brought if each.end <= priced_from]
    began = min([account.opened_on, *(part.served.start for part in parts)])
    first, last = max(since, began), min(until, account.closed_on or until)
    ends = {part.served.end for part in parts if first < part.served.end < last}
    for start, end in pairwise(sorted({first, *ends, last}) if services else ()):
        if (service := account.service(min(services))).kind != ELECTRIC:
            days = (until - command.failed_on).days
            checked = {str(unit): value / days for unit, value in command.use.items()}
            failure = Inaccuracy(
                kind="failure", since=start, until=end, failed_on=command.failed_on
            )
            yield volume_while_failed(failure, command.meter, service, parts, checked, facts.books)
            continue
        usual, _ = usual_use(sound, start, end, old) or ({}, "")
        if command.kwh is not None:
            kwh = command.kwh * (end - start).days / (until - command.failed_on).days
        elif usual:
            kwh = usual["kwh"]
        else:
            raise Refusal(
                "no_history", f"account {account.id} has no bill from before the failure; give kwh"
            )
        periods = [name for name in usual if name.startswith("kwh_") and "received" not in name]
        periods += [name for name in usual if name.startswith("kvarh")]
        yield Inaccuracy(
            kind="failure",
            since=start,
            until=end,
            kwh=tidy(kwh),
            shares={name: tidy(usual[name] / usual["kwh"]) for name in periods if usual["kwh"]},
            failed_on=command.failed_on,
            demands=_demands(usual, parts, command, facts),
        )


def _demands(
    usual: Quantities, parts: Sequence[Part], command: RecordMeterFailure, facts: Facts
) -> Quantities:
    """The usual demands or, in their proportions, a check meter's."""
    known = {name: usual[name] for name in in_order(usual) if is_demand(name)}
    if command.kw is not None:
        if peak := known.get("kw") or known.get("kw_on"):
            return {name: tidy(value * command.kw / peak) for name, value in known.items()}
        return {"kw": command.kw}
    if not command.terms(facts).failed_demand:
        known = {}
    if not known and any(is_demand(name) for part in parts for name in part.measured):
        said = "its demand is left as it was registered; give kw if that is wrong"
        facts.warnings += [said] * (said not in facts.warnings)
    return known
