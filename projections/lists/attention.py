"""Lists of what waits for a clerk. They ask the rules on today's ledger, and post nothing."""

from collections.abc import Iterable
from datetime import date

from ledger import Hold
from ledger.interior import (
    Account,
    BillsCorrected,
    Log,
    Meter,
    ReadRecorded,
    RunBilling,
    Service,
    agenda,
    check_span,
    drift_percent,
    new_estimate,
    reads_owed,
    standing,
    until_held,
)
from projections.accounts.excerpts import apart_from_routine
from projections.accounts.loading import Looking, loaded
from projections.lists.standing import BUDGET_TOPICS, streams_with
from projections.sheets import Sheet
from tariffs.dates import add_months
from tariffs.money import cents


def holds(log: Log, numbers: Iterable[str], on: date) -> list[Hold]:
    """What would keep each account from being billed, by trying it in memory."""
    check_span(on)
    run, held = RunBilling(on=on), list[Hold]()
    for number, unit in loaded(log, map(Account.named, numbers)):
        unit.carry_out(until_held(run.work(unit.account(number), unit), number, held))
    return held


def held_bills(log: Log, on: date) -> Sheet:
    found = holds(log, agenda.accounts_with_work(log, on, billing=True), on)
    return Sheet(f"Bills that are held on {on}", [dict(vars(hold)) for hold in found])


def budget_drift(log: Log, on: date) -> Sheet:
    terms = log.books().rules(on).budget
    sheet = Sheet(f"Budget plans that have drifted {terms.drift_percent}% or more by {on}")
    for number, unit in loaded(log, streams_with(log, BUDGET_TOPICS)):
        account = unit.account(number)
        if account.budget.enrolled_on:
            unit.history_from, unit.needs_blocks = add_months(on, -12), True
            estimate = new_estimate(account, on, unit)
            if (
                abs(drift := drift_percent(account, estimate))
                >= terms.of(account, on).drift_percent
            ):
                sheet.rows.append(
                    {
                        "account": number,
                        "name": account.name,
                        "estimate_in_use": account.budget.estimate,
                        "estimate_now": estimate.amount,
                        "percent": cents(drift),
                    }
                )
    return sheet


def meters_due(log: Log, on: date) -> Sheet:
    rules = log.books().rules(on)
    terms = rules.requested_tests
    sheet = Sheet(f"Meters due for test by {on}")
    sheet.notes.append(
        f"A routine test is due every {years} years: {terms.cite('routine_years')}"
        if (years := terms.routine_years) is not None
        else "The rule book sets no time for routine tests"
    )
    sheet.notes += (
        f"For {kind} meters, every {each.routine_years} years: {each.cite('routine_years')}"
        for kind, each in rules.flow_tests.items()
        if each.routine_years
    )
    for number, unit in loaded(log, log.names(Meter.prefix)):
        meter = unit.meter(number)
        since = max(meter.tests, default=meter.installed_on)
        own = rules.flow_tests.get(meter.kind)
        every = own.routine_years if own and own.routine_years else years
        routine = None if every is None else add_months(since, 12 * every)
        due_on = meter.requested_test_on if meter.request else routine
        if due_on and due_on <= on and (meter.in_use or meter.request):
            why = "requested" if meter.request else "routine"
            sheet.rows.append(
                {
                    "meter": number,
                    "account": meter.accounts[-1],
                    "tested_or_installed": since,
                    "due_on": due_on,
                    "why": why,
                }
            )
    return sheet


def reads_to_take(log: Log, on: date) -> Sheet:
    sheet = Sheet(f"Meters that the utility must read itself, as of {on}")
    terms = log.books().rules(on).estimates
    asks = terms.utility_reads_a_year or terms.customer_reads_in_a_row
    for number, unit in loaded(log, log.names(Account.prefix) if asks else []):
        account = unit.account(number)
        for service in (each for each in account.services if not each.ends_on):
            unit.history_from = _last_read_from(service, number, on, unit)
            who = {"account": number, "name": account.name, "route": account.route}
            sheet.rows += ({**who, "why": why} for why in reads_owed(account, service, on, unit))
    return sheet


def _last_read_from(service: Service, number: str, on: date, unit: Looking) -> date:
    """Nothing counts that is over a year old and before the utility's own latest read."""
    unit.history_from = add_months(on, -12)
    own = (
        each
        for each in unit.history(number)
        if isinstance(each, ReadRecorded) and each.meter == service.meter
    )
    was_read = any(not (each.by_customer or each.read.estimated) for each in own)
    return unit.history_from if was_read or not service.meter else date.min


def corrections(log: Log, on: date) -> Sheet:
    sheet = Sheet(f"Corrections made by {on}")
    for name in streams_with(log, [BillsCorrected.topic]):
        for record in standing(apart_from_routine(log, name)):
            if isinstance(event := record.event, BillsCorrected) and event.on <= on:
                sheet.rows.append(
                    {
                        "position": record.position,
                        "on": event.on,
                        "account": event.account,
                        "what": event.describe(),
                        "amount": event.change,
                    }
                )
    if unfinished := log.books().unfinished:
        sheet.notes += (
            f"Not yet on every account: {e.finding.describe()}" for e in unfinished.values()
        )
    return sheet
