"""The trial balance: what stands on the books at a period's end."""

from collections.abc import Mapping
from decimal import Decimal

from sqlalchemy import func, select

from ledger.interior import Amounts
from projections.accounting.period import Period
from projections.sheets import Cell, Sheet, headed
from projections.sql import totals
from projections.sql.people import named
from projections.sql.rows import from_cents
from projections.sql.tables import journal
from tariffs.money import total


def sides(amount: Decimal) -> dict[str, Cell]:
    return {"debit": amount if amount > 0 else None, "credit": -amount if amount < 0 else None}


def by_ledger_account(
    period: Period, amounts: Amounts, people: Mapping[str, set[str]]
) -> list[dict[str, Cell]]:
    """Amounts by role as the chart's debits and credits, and their totals."""
    roles: dict[tuple[str, str], list[str]] = {}
    for role in amounts:
        account = period.ledger_account(role)
        roles.setdefault((account.number, account.name), []).append(role)
    sums = {key: total(amounts[role] for role in own) for key, own in sorted(roles.items())}
    rows: list[dict[str, Cell]] = []
    for (number, name), amount in sums.items():
        by = named(actor for role in roles[number, name] for actor in people[role])
        rows += [{"ledger": number, "name": name, **sides(amount), "by": by}] if amount else []
    debits = total(amount for amount in sums.values() if amount > 0)
    credits = total(-amount for amount in sums.values() if amount < 0)
    return [*rows, {"ledger": "", "name": "Total", "debit": debits, "credit": credits}]


def posted_by_role(period: Period) -> Amounts:
    if period.fund:
        every = period.by_fund.balances(period.last)
        return {role: amount for (fund, role), amount in every.items() if fund == period.fund}
    month = Period(period.log, period.last.replace(day=1), period.last)
    month = period if period.first == month.first else month
    query = select(journal.c.role, func.sum(journal.c.cents)).group_by(journal.c.role)
    sums = totals.before(period.log, month.first)
    for role, cents in period.rows(query.where(month.booked(journal))):
        sums[role] = sums.get(role, 0) + int(cents)
    return {role: from_cents(cents) for role, cents in sorted(sums.items())}


def trial_balance(period: Period) -> Sheet:
    amounts = posted_by_role(period)
    sheet = headed(f"Trial balance as of {period.last}", "ledger name debit credit by")
    sheet.rows = by_ledger_account(period, amounts, {role: period.people(role) for role in amounts})
    return sheet
