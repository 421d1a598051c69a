"""Month-end reports worked out the slow way, from every account's whole stream."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

from sqlalchemy import case, func, select

from ledger import Recorded
from ledger.interior import (
    Account,
    DepositBroughtForward,
    DepositMovedIn,
    DepositTaken,
    Posted,
    ServiceStarted,
    dollars,
    earned,
    standing,
)
from projections.accounting.movements import movements
from projections.accounting.period import Period
from projections.accounting.reconciliation import _rolled
from projections.accounting.rolling import LINES, ROLES, Sums
from projections.accounts.statement import item_of
from projections.accounts.view import state_on
from projections.funds.columns import AGES
from projections.sheets import Sheet, headed
from projections.sql.rows import from_cents
from projections.sql.tables import entries, journal
from tariffs.money import NO_CENTS, total

_ARRIVING = DepositTaken, DepositBroughtForward, DepositMovedIn


def histories(period) -> Iterator[tuple[list[Recorded], Account | None]]:
    """Each account's events that were booked by the period's end, and the account then."""
    last, known_at = period.last.isoformat(), period.known_at
    for streams in period.log.streams(period.log.names(Account.prefix, void=True)):
        for own in streams.values():
            known = [r for r in own if r.position <= (known_at or r.position)]
            stands = standing(known)
            booked = [
                r
                for r in stands
                if r.stamp.booked_on <= last or isinstance(r.event, ServiceStarted)
            ]
            is_open = bool(stands) and stands[0].stamp.booked_on <= last
            account = state_on(booked, period.last) if is_open else None
            yield [r for r in known if r.stamp.booked_on <= last], account


def _opened(period):
    return ((account, records) for records, account in histories(period) if account)


def _latest(records: Iterable[Recorded]) -> str | None:
    """Who recorded the last of them."""
    return next((record.stamp.actor for record in reversed(list(records))), None)


def _last_entry(records: Iterable[Recorded]) -> str | None:
    return _latest(r for r in records if isinstance(r.event, Posted) and r.event.change)


def aging(period: Period) -> Sheet:
    day = period.last
    sheet = headed(
        f"Aging as of {day}, by days past due",
        f"account name {' '.join(AGES)} credit deferred balance by",
    )
    for account, records in _opened(period):
        standing = account.receivables.standing(day)
        ages = dict.fromkeys(AGES, NO_CENTS)
        for item in standing.items:
            days = (day - item.debt.due_on).days
            ages[next(name for name, most in AGES.items() if days <= most)] += item.amount
        rest = {"credit": 0 - standing.unapplied, "deferred": account.balance - standing.due}
        if any((ages | rest).values()):
            sheet.rows.append(
                {
                    "account": account.id,
                    "name": account.name,
                    **ages,
                    **rest,
                    "balance": account.balance,
                    "by": _last_entry(records),
                }
            )
    sheet.notes.append("Deferred is what a budget plan or an agreement has not yet asked for.")
    return sheet.totalled("account")


def delinquent(period: Period) -> Sheet:
    day = period.last
    sheet = headed(
        f"Delinquent accounts as of {day}", "account name since past_due balance deposit status by"
    )
    for account, records in _opened(period):
        if overdue := account.receivables.standing(day).past_due(day):
            off = "disconnected" if account.collections.disconnected_on else ""
            sheet.rows.append(
                {
                    "account": account.id,
                    "name": account.name,
                    "since": min(item.debt.due_on for item in overdue),
                    "past_due": total(item.amount for item in overdue),
                    "balance": account.balance,
                    "deposit": account.deposits.amount,
                    "status": "closed" if account.closed_on else off,
                    "by": _last_entry(records),
                }
            )
    return sheet.totalled("account")


def deposits(period: Period) -> Sheet:
    sheet = headed(
        f"Deposits held as of {period.last}",
        "account name taken_on deposit interest_in_journal interest_earned by",
    )
    rates = period.log.books(period.known_at).deposit_rates
    for account, records in _opened(period):
        taken = [r for r in records if isinstance(r.event, _ARRIVING)]
        sheet.rows += (
            {
                "account": account.id,
                "name": account.name,
                "taken_on": each.on,
                "deposit": each.amount,
                "interest_in_journal": each.accrued,
                "interest_earned": earned(each, rates, period.last),
                "by": _latest(r for r in taken if item_of(r.event) == each.item),
            }
            for each in account.deposits.held
        )
    sheet.notes.append("Interest enters the journal on each anniversary and when it is paid.")
    return sheet.totalled("account")


def deferrals(period: Period) -> Sheet:
    sheet = headed(
        f"Budget deferrals as of {period.last}", "account name since monthly deferred by"
    )
    for account, records in _opened(period):
        if (plan := account.budget).enrolled_on or plan.deferred:
            sheet.rows.append(
                {
                    "account": account.id,
                    "name": account.name,
                    "since": plan.enrolled_on,
                    "monthly": plan.amount,
                    "deferred": plan.deferred,
                    "by": _latest(r for r in records if r.event.topic.startswith("budget.")),
                }
            )
    return sheet.totalled("account")


def _sums() -> Sums:
    return defaultdict(lambda: NO_CENTS)


def rolls(period):
    moved: dict[str, Sums] = defaultdict(_sums)
    moved["receivables"], prior_period, stated = _from_statements(period)
    controls = {name: _control(period, role) for name, role in ROLES.items()}
    held, items, first = _sums(), list[str](), period.first.isoformat()
    for records, account in histories(period):
        for record in records:
            for name, line, amount in movements(record.event):
                moved[name]["opening" if record.stamp.booked_on < first else line] += amount
        if account is None:
            continue
        for name, amount in _balances(account).items():
            held[name] += amount
            others = (
                {"the journal": controls[name].get(account.id, NO_CENTS)}
                if name in controls
                else {}
            )
            others |= (
                {"its statement": stated.get(account.id, NO_CENTS)} if name == "receivables" else {}
            )
            items += (
                f"account {account.id}: {name} are {dollars(amount)}, "
                f"but {where} has {dollars(other)}"
                for where, other in others.items()
                if other != amount
            )
    rolls = {
        name: _rolled(
            moved[name], held[name], total(controls[name].values()) if name in controls else None
        )
        for name in (*ROLES, "budget_deferrals")
    }
    return rolls, prior_period, items


def _from_statements(period: Period) -> tuple[Sums, Decimal, Sums]:
    """Receivables by line, the prior-period part of them, and each account's total."""
    booked = entries.c.booked_on
    when = case(
        (booked < period.first, "opening"), (booked != entries.c.effective_on, "prior"), else_="own"
    )
    inner = (
        select(when.label("booked"), entries.c.kind, entries.c.topic, entries.c.cents)
        .where(booked <= period.last)
        .subquery()
    )
    keys = inner.c.booked, inner.c.kind, inner.c.topic
    lines, prior = _sums() | dict.fromkeys(LINES.values(), NO_CENTS), NO_CENTS
    for which, kind, topic, cents in period.rows(
        select(*keys, func.sum(inner.c.cents)).group_by(*keys).order_by(*keys)
    ):
        if amount := from_cents(cents):
            lines[
                "opening" if which == "opening" else LINES.get(topic) or LINES.get(kind, kind)
            ] += amount
            prior += amount if which == "prior" else 0
    by_account = select(entries.c.account, func.sum(entries.c.cents)).where(booked <= period.last)
    return (
        lines,
        prior,
        {a: from_cents(c) for a, c in period.rows(by_account.group_by(entries.c.account))},
    )


def _control(period: Period, role: str) -> Sums:
    """By account, with what the utility owes as positive."""
    query = select(journal.c.account, func.sum(journal.c.cents))
    query = query.where(journal.c.role == role, journal.c.booked_on <= period.last).group_by(
        journal.c.account
    )
    sign = 1 if role == "receivable" else -1
    return {account: from_cents(sign * cents) for account, cents in period.rows(query)}


def _balances(account: Account) -> Sums:
    return {
        "receivables": account.receivables.standing().due + account.budget.deferred,
        "deposits": account.deposits.amount,
        "deposit_interest": total(deposit.accrued for deposit in account.deposits.held),
        "budget_deferrals": account.budget.deferred,
    }
