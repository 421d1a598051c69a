"""The journal on a cash basis: a charge counts when it is paid, and not when it is made.

What is unpaid on a day follows from the entries booked by then, and from nothing else. So a closed
month stays put, and the months add up to the year. Cash itself is never touched.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

from sqlalchemy import or_, select

from ledger.interior import Amounts, added
from projections.accounting.period import Period
from projections.funds.journal import REALLOCATION, Entry, FundJournal, entries_of
from projections.sql.rows import from_cents, in_cents
from projections.sql.tables import entries, journal
from tariffs.money import NO_CENTS, scaled, total

_MONEY = ("cash", "deposits", "deposit_interest", "advances", "suspense", "offsets")
"""The roles that pay a debt. Any other is what a debt is for."""
_Debts = list[tuple[str | None, Amounts]]


@dataclass
class _Entry:
    item: str | None
    kind: str
    pays: str | None
    amounts: Amounts = field(default_factory=dict)
    """What it adds to the balance, by the role on the other side."""


@dataclass
class _Owed:
    """One account's debts, oldest first, each by what it is for. `receivable` is for money."""

    open: _Debts = field(default_factory=list)
    written_off: _Debts = field(default_factory=list)
    forgiven: _Debts = field(default_factory=list)
    """Charges that were taken off by hand as uncollectible. Nothing puts them back."""

    credit: Decimal = NO_CENTS

    def enter(self, entry: _Entry) -> None:
        first, charged = entry.pays or entry.item, Amounts()
        for role, amount in entry.amounts.items():
            if entry.kind == "write_off" and amount < 0:
                self.written_off += (moved := _take(self.open, -amount, first))
                self._paid_after_all(-amount - _sum(moved))
            elif entry.kind == "write_off":
                moved = _take(self.written_off, amount, None)
                self.open += ((entry.item, debt) for _, debt in moved)
                charged = added(charged, {role: amount - _sum(moved)})
            elif role == "uncollectible" and amount < 0:
                moved = _take(self.open, -amount, first)
                self.forgiven += ((item, debt | {"receivable": NO_CENTS}) for item, debt in moved)
                self.credit += -amount - _sum(moved)
            elif amount > 0:
                charged = added(charged, {"receivable" if role in _MONEY else role: amount})
            else:
                # A credit undoes unpaid charges of its own kind. What is left is as good as money.
                rest = -amount - _cancel(self.open, role, -amount, first)
                self._paid_after_all(undone := _cancel(self.written_off, role, rest, first))
                self.credit += rest - undone
        if charged:
            self.open.append((entry.item, charged))
        self.credit -= _sum(_take(self.open, self.credit, first))

    def _paid_after_all(self, amount: Decimal) -> None:
        """More was written off than is unpaid. The ledger will put that much back."""
        if amount:
            self.written_off.insert(0, (None, {"receivable": amount}))
            self.credit += amount


def _in_order(debts: _Debts, first: str | None) -> _Debts:
    return sorted(debts, key=lambda each: first is None or each[0] != first)


def _cancel(debts: _Debts, role: str, amount: Decimal, first: str | None) -> Decimal:
    """Gives how much of the amount the debts had of that role."""
    left = amount
    for _, debt in _in_order(debts, first):
        if part := min(left, debt.get(role, NO_CENTS)):
            debt[role], left = debt[role] - part, left - part
    return amount - left


def _take(debts: _Debts, amount: Decimal, first: str | None) -> _Debts:
    """Take an amount out of some debts: oldest first, and pro rata within each."""
    taken = []
    for item, debt in _in_order(debts, first):
        if (part := min(amount, whole := total(debt.values()))) > 0:
            # Taxes come first, so that they are rounded as on the customer's account.
            ordered = dict(sorted(debt.items(), key=lambda each: not each[0].startswith("tax")))
            shares = scaled(ordered, part / whole)
            debt.update({role: debt[role] - share for role, share in shares.items()})
            taken.append((item, shares))
            amount -= part
    debts[:] = [each for each in debts if any(each[1].values())]
    return taken


def _sum(debts: _Debts) -> Decimal:
    return total(amount for _, debt in debts for amount in debt.values())


def _entries(rows: Iterable[Any]) -> Iterator[_Entry]:
    """In order of date, each with whatever has revised it. A returned payment was never made."""
    dated: dict[tuple[date, str | int], _Entry] = {}
    for row in rows:
        entry = dated.setdefault(
            (row.effective_on, row.item or row.position), _Entry(row.item, row.kind, row.pays)
        )
        entry.amounts = added(entry.amounts, {row.role: from_cents(-row.cents)})
        entry.pays = row.pays
    payments: dict[str | None, _Entry] = {}
    ordered = sorted(dated.items(), key=lambda each: (each[0][0], _place_in_day(each[1])))
    found = [entry for _, entry in ordered if entry.amounts]
    for entry in (each for each in found if each.kind == "payment"):
        if (first := payments.setdefault(entry.item, entry)) is not entry:
            first.amounts, entry.amounts = added(first.amounts, entry.amounts), {}
    return (entry for entry in found if entry.amounts)


def _place_in_day(entry: _Entry) -> int:
    """A late charge falls as the day begins. Then come debts, credits and write-offs."""
    if "uncollectible" in entry.amounts:
        return 3
    return 2 if total(entry.amounts.values()) < 0 else int(entry.kind != "late_charge")


def _unpaid(rows: Sequence[Any]) -> Amounts:
    """What takes an account's postings from an accrual basis to a cash basis."""
    owed, found = _Owed(), Amounts()
    for entry in _entries(rows):
        owed.enter(entry)
        found = added(found, {"receivable": total(entry.amounts.values())}, -1)
    given_up = [*owed.written_off, *owed.forgiven]
    for _, debt in (*owed.open, *given_up):
        found = added(found, debt)
    return added(found, {"receivable": owed.credit, "uncollectible": _sum(given_up)}, -1)


def from_accrual(period: Period) -> Amounts:
    """The same, for the whole town's postings during a period."""
    if period.fund:
        return _of_funds(period.by_fund, period.first, period.last).get(period.fund, {})
    own = (entries.c.account == journal.c.account) & (entries.c.position == journal.c.position)
    active = select(journal.c.account).where(period.booked(journal)).correlate(None)
    query = (
        select(journal, entries.c.item, entries.c.pays)
        .select_from(journal.outerjoin(entries, own))
        .where(journal.c.booked_on <= period.last, journal.c.account.in_(active))
        # A correction that only moves a charge to another class is on no statement.
        .where(or_(entries.c.cents != 0, journal.c.kind == "adjustment"))
        .where(journal.c.role != "receivable")
        .order_by(journal.c.account, journal.c.position, journal.c.role)
    )
    change: Amounts = defaultdict(lambda: NO_CENTS)
    with (
        period.log.database.reading() as connection,
        connection.execute(query.execution_options(yield_per=2000)) as found,
    ):
        for _, group in groupby(found, attrgetter("account")):
            rows = list(group)
            before = [row for row in rows if row.booked_on < period.first]
            for role, amount in added(_unpaid(rows), _unpaid(before), -1).items():
                change[role] += amount
    return change


class _Row(NamedTuple):
    position: int
    effective_on: date
    booked_on: date
    kind: str
    item: str | None
    pays: str | None
    role: str
    cents: int


def _of_funds(shared: FundJournal, first: date, last: date) -> dict[str, Amounts]:
    """A fund's own journal is gone through as the whole's is."""
    if (first, last) not in shared.cash_basis:
        found: dict[str, Amounts] = {}
        for account in shared.accounts(shared.active(first, last), last):
            own = entries_of(account, date.min, last)
            for fund in {fund for entry in own for fund, _ in entry.split}:
                rows = [row for entry in own for row in _rows(entry, entry.of(fund))]
                before = [row for row in rows if row.booked_on < first]
                change = added(_unpaid(rows), _unpaid(before), -1)
                found[fund] = added(found.get(fund, {}), change)
        shared.cash_basis[first, last] = found
    return shared.cash_basis[first, last]


def _rows(entry: Entry, postings: Amounts) -> Iterator[_Row]:
    """What an entry only shifts between funds counts as an entry of its own."""
    if not (postings.keys() - {*_MONEY, "interest_expense", "conversion", "construction"}):
        return
    for role, amount in sorted(postings.items()):
        dates, is_bad_debt = (entry.effective_on, entry.booked_on), role == "uncollectible"
        row = _Row(
            entry.position, *dates, entry.kind, entry.item, entry.pays, role, in_cents(amount)
        )
        if entry.kind != "adjustment" and is_bad_debt != (entry.kind == "write_off"):
            kind = "write_off" if is_bad_debt else REALLOCATION
            row = row._replace(position=-row.position, kind=kind, item=None, pays=None)
        if role != "receivable":
            yield row


def role_of(role: str, kind: str) -> str:
    """Interest on a deposit is an expense when it is paid, and until then is not on the books."""
    if role != "deposit_interest":
        return role
    return "conversion" if kind == "opening_balance" else "interest_expense"
