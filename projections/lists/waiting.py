"""The lists of what waits for a clerk, on any day, and with who brought each row about."""

from collections.abc import Mapping
from datetime import date

from sqlalchemy import select

from ledger.interior import Account, BillsCorrected, Log, Meter, agenda, unclaimed_from
from projections.accounts.excerpts import ROUTINE
from projections.accounts.loading import loaded
from projections.accounts.terms import doubtful_terms
from projections.accounts.turned_back import TurnedBack
from projections.lists import attention
from projections.lists.ledgers import entered
from projections.lists.standing import BUDGET_TOPICS, streams_with
from projections.sheets import Sheet
from projections.sql import people
from projections.sql.abridged import Abridger
from projections.sql.rows import from_cents
from projections.sql.tables import accounts, entries
from tariffs.dates import add_months


def held(log: Log, on: date) -> Sheet:
    then = TurnedBack(log, on)
    sheet, asked = attention.held_bills(then, on), agenda.accounts_with_work(then, on, billing=True)
    billed_since = sorted(set(then.moved_accounts()) - set(asked))
    sheet.rows += (dict(vars(hold)) for hold in attention.holds(then, billed_since, on))
    by = _latest(then, sheet, Account, "read.recorded intervals.recorded service.started")
    return _finished(sheet, "account code reason", by)


def credits(log: Log, on: date) -> Sheet:
    then, sheet = TurnedBack(log, on), Sheet(f"Credit balances as of {on}")
    for number, unit in loaded(then, _maybe_in_credit(log, then)):
        if (account := unit.account(number)).balance < account.budget.deferred:
            unit.history_from = account.settled_on or date.max
            claims = (e.claim_by for e in unit.history(number) if isinstance(e, BillsCorrected))
            sheet.rows.append(
                {
                    "account": number,
                    "name": account.name,
                    "credit": account.receivables.standing().unapplied,
                    "closed_on": account.closed_on,
                    "claim_by": max(filter(None, claims), default=None),
                    "unclaimed_from": unclaimed_from(account, unit, on),
                }
            )
    numbers = (str(row["account"]) for row in sheet.rows)
    by = people.of_last_entry(log, numbers, entries.c.effective_on <= on)
    return _finished(sheet, "account name credit closed_on claim_by unclaimed_from", by)


def _maybe_in_credit(log: Log, then: TurnedBack) -> list[str]:
    moved = set(map(Account.named, then.moved_accounts()))
    if then.is_far_back:
        abridger, balances = Abridger(log), entered(log, then.day, since=False)
        found = {Account.named(number) for number, amount in balances.items() if amount < 0}
        for name in moved.intersection(streams_with(log, BUDGET_TOPICS)) - found:
            if (stood := abridger.state_on(name, then.day)).balance < stood.budget.deferred:
                found.add(name)
        return sorted(found)
    found, since = (
        moved & {*then.changed, *streams_with(then, BUDGET_TOPICS)},
        entered(then, then.day, since=True),
    )
    query = select(accounts.c.account, accounts.c.balance_cents - accounts.c.deferred_cents)
    with then.database.reading() as connection:
        for number, cents in connection.execute(query):
            if from_cents(cents) < since.get(number, 0):
                found.add(Account.named(number))
    return sorted(found)


def drift(log: Log, on: date) -> Sheet:
    sheet = attention.budget_drift(then := TurnedBack(log, on), on)
    by = _latest(then, sheet, Account, " ".join(BUDGET_TOPICS))
    return _finished(sheet, "account name estimate_in_use estimate_now percent", by)


def meters_due(log: Log, on: date) -> Sheet:
    sheet = attention.meters_due(then := TurnedBack(log, on), on)
    topics = "meter.assigned meter.tested meter.flow_tested meter.test_requested"
    by = _latest(then, sheet, Meter, topics)
    return _finished(sheet, "meter account tested_or_installed due_on why", by)


def reads_owed(log: Log, on: date) -> Sheet:
    sheet = attention.reads_to_take(then := TurnedBack(log, on), on)
    by = _latest(then, sheet, Account, "read.recorded service.started")
    return _finished(sheet, "account name route why", by)


def terms(log: Log, on: date) -> Sheet:
    sheet = doubtful_terms(then := TurnedBack(log, on), on)
    by = _latest(then, sheet, Account, "service.started terms.changed")
    return _finished(sheet, "account name service exception detail", by)


def corrections(log: Log, on: date, since: date | None = None) -> Sheet:
    sheet = attention.corrections(log, on)
    if since:
        sheet.title = f"Corrections made from {since} to {on}"
        sheet.rows = [row for row in sheet.rows if str(row["on"]) >= str(since)]
    found = people.at(log, (int(str(row["position"])) for row in sheet.rows))
    by = {str(position): actor for position, actor in found.items()}
    return _finished(sheet, "position on account what amount", by)


def _latest(
    then: TurnedBack, sheet: Sheet, kind: type[Account | Meter], topics: str
) -> dict[str, str]:
    """Who recorded the last event of some topics. Old reads are looked at if no later one is."""
    found, wanted = {}, set(topics.split())
    routine = wanted.intersection(ROUTINE)
    for number in {str(row[kind.prefix]) for row in sheet.rows}:
        for first in (add_months(then.day, -12), date.min) if routine else (date.max,):
            own = [r for r in then.excerpt(kind.named(number), first) if r.event.topic in wanted]
            if own:
                found[number] = own[-1].stamp.actor
            if any(each.event.topic in routine for each in own):
                break
    return found


def _finished(sheet: Sheet, header: str, by: Mapping[str, str]) -> Sheet:
    """`by` goes by the first column."""
    sheet.header = [*header.split(), "by"]
    for row in sheet.rows:
        row["by"] = by.get(str(row[sheet.header[0]]))
    return sheet
