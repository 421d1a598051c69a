"""Sharing the money in a list or a report among the funds, row by row.

Each sheet says what its columns are made of. A row stays wherever a fund has money in it, and the
funds' cells always add up to the whole's.
"""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import groupby

from ledger import Recorded
from ledger.interior import (
    WRITTEN_OFF,
    Account,
    Allocation,
    BillRendered,
    Parts,
    Shares,
    Split,
    add,
    as_it_stands,
    by_fund,
    like,
    split,
    standing,
    summed,
    terms_on,
    unassigned,
)
from projections.accounts.view import effective
from projections.funds.bills import narrowed
from projections.funds.entries import AccountEntries
from projections.funds.journal import FundJournal
from projections.funds.sheets import is_total
from projections.sheets import Cell, Sheet
from tariffs.dates import DAY
from tariffs.money import NO_CENTS, ONE, ZERO
from tariffs.rates.services import ELECTRIC

Row = dict[str, Cell]
Made = dict[str, Parts]
"""By column, the parts or the weights of a row's figure."""

AGES = {"not_past_due": 0, "1-30": 30, "31-60": 60, "61-90": 90, "over_90": 10**6}
_NOT_WHAT_FOR = ("receivable", "cash", "offsets")


class Figures:
    """One account on a day. A report goes by what was booked from `first`. A list has none."""

    def __init__(self, entries: AccountEntries, journal: FundJournal, first: date | None, on: date):
        self.entries, self._journal, self._first, self.on = entries, journal, first, on

    @cached_property
    def shares(self) -> Shares:
        if self._first:
            return self.entries.shares(self.on)
        known = (record.event for record in effective(self.entries.records, self.on))
        return Shares(self.entries.number, self._journal.books(date.max.isoformat()), known)

    @cached_property
    def owed(self) -> Allocation:
        return self.shares.allocation(self.on)

    @cached_property
    def balance(self) -> Parts:
        return by_fund(self.shares.balances(), "receivable")

    @property
    def not_asked(self) -> Parts:
        return add(dict(self.balance), self.owed.due, -1)

    @cached_property
    def deposits(self) -> Iterator[Parts]:
        """The weights of each, for its row to take."""
        return (self.shares.weights[each.item] for each in self.shares.account.deposits.held)

    @cached_property
    def booked(self) -> list[tuple[Recorded, Split]]:
        if self._first:
            return list(self.entries.entries(self._first, self.on))
        own = (r for r in standing(self.entries.records) if vars(r.event).get("postings"))
        return [(record, self.entries.value(record.originator_version)) for record in own]


def _aging(account: Figures, row: Row) -> Made:
    owed, made = account.owed, {name: Parts() for name in AGES}
    for item in owed.standing.items:
        days = (account.on - item.debt.due_on).days
        add(made[next(name for name, most in AGES.items() if days <= most)], owed.parts([item]))
    rest = {"credit": summed([owed.credit], -1), "deferred": account.not_asked}
    return made | rest | {"balance": account.balance}


def _standing(account: Figures, row: Row) -> Made:
    """Those columns that mean the same in every sheet."""
    shares, owed = account.shares, account.owed
    return {
        "balance": account.balance,
        "due": owed.due,
        "past_due": owed.past_due(account.on),
        "credit": owed.credit,
        "deferred": shares.deferred,
        "deposit": summed([by_fund(shares.placed(), "deposits")], -1),
        "written_off": owed.pools.get(WRITTEN_OFF, {}),
    }


def _deposit(account: Figures, row: Row) -> Made:
    fund = terms_on(account.shares.books, account.on).deposits
    weights = {fund: ONE} if fund else {}
    if row.get("what", "held") == "held":
        weights = next(account.deposits)
    names = "deposit", "amount", "interest", "interest_in_journal", "interest_earned"
    return {n: split(cell, weights) for n in names if isinstance(cell := row.get(n), Decimal)}


def _item(account: Figures, row: Row) -> Made:
    item, owed = str(row["item"]), account.owed
    own = (
        account.shares.weights.get(item) or owed.of_items([item]) or owed.first_parts.get(item, {})
    )
    return dict.fromkeys(("amount", "left"), own)


def _agreement(account: Figures, row: Row) -> Made:
    agreement, debts = account.shares.account.agreement, account.shares.allocation().first_parts
    own = summed(parts for item, parts in debts.items() if agreement and agreement.has(item))
    return {"amount": own, "to_come": own, "due": account.owed.due}


def _entry(account: Figures, row: Row) -> Made:
    """What a charge or a credit was for or, if it was money, whose debts it changed."""
    for index, (record, own) in enumerate(account.booked):
        event = record.event
        said = event.on, event.describe(), getattr(event, "change", None)
        if said == (row["on"], row["what"], row["amount"]):
            del account.booked[index]
            reason = {key: amount for key, amount in own.items() if key[1] not in _NOT_WHAT_FOR}
            return {"amount": summed([by_fund(reason)], -1) or by_fund(own, "receivable")}
    return {}


def _receipt(account: Figures, row: Row) -> Made:
    own = (
        by_fund(parts, "cash")
        for record, parts in account.booked
        if (str(record.number), getattr(record.event, "kind", "")) == (row["receipt"], row["kind"])
        and record.event.on == row["on"]
    )
    return {"amount": summed(own)}


def _forgiven(account: Figures, row: Row) -> Made:
    day = row["on"]
    assert isinstance(day, date)
    fund = terms_on(account.shares.books, day).late_charges
    return {"forgiven": {fund: ONE} if fund else account.shares.allocation(day - DAY).past_due(day)}


def _bill(account: Figures, row: Row) -> Made:
    own = (r.event for r in account.entries.records if r.number == row["bill"])
    bill = next(event for event in own if isinstance(event, BillRendered))
    totals, kwh = Parts(), Parts()
    for part in bill.reckoning.parts:
        totals[part.fund] = (narrowed(bill, part.fund) or bill).total
        kwh[part.fund] = kwh.get(part.fund, ZERO) + (part.kwh if part.kind == ELECTRIC else ZERO)
    return {"total": totals, "kwh": kwh}


Maker = Callable[[Figures, Row], Made]
REPORTS: dict[str, Maker] = {
    "aging": _aging,
    "delinquent": _standing,
    "deposits": _deposit,
    "deferrals": _standing,
    "adjustments": _entry,
    "forgiven": _forgiven,
    "receipts": _receipt,
}
LISTS: dict[str, Maker] = {
    **dict.fromkeys(("accounts", "credits", "autopay", "delinquent", "budgets"), _standing),
    **dict.fromkeys(("disconnected", "written-off", "summaries", "drift", "approvals"), _standing),
    **dict.fromkeys(("open-items", "disputes", "advances"), _item),
    **dict.fromkeys(("fees", "refunds", "moved", "corrections"), _entry),
    **dict.fromkeys(("bills", "flagged"), _bill),
    "deposits": _deposit,
    "agreements": _agreement,
    "suspense": _standing,
}
"""A figure that its maker does not speak of is shared as the account's latest bills are."""


def shared(
    sheet: Sheet,
    maker: Maker,
    funds: Sequence[str],
    journal: FundJournal,
    first: date | None,
    on: date,
) -> dict[str, Sheet]:
    rows, label = list(sheet.rows), None
    if rows and is_total(rows[-1]):
        label = next(name for name, cell in rows.pop().items() if cell == "Total")
    found: dict[int, dict[str, Row]] = {}
    order = sorted(range(len(rows)), key=lambda index: str(rows[index].get("account") or ""))
    own = {
        number: list(some)
        for number, some in groupby(order, lambda i: rows[i].get("account") or "")
    }
    for index in own.pop("", ()):
        day = rows[index]["on"]
        assert isinstance(day, date)
        holder = unassigned(journal.books(day.isoformat()), day)
        found[index] = _by_fund(rows[index], {}, {holder: ONE})
    names = (Account.named(str(number)) for number in own)
    for entries in journal.accounts(names, on if first else date.max):
        account = Figures(entries, journal, first, on)
        for index in own[entries.number]:
            made = maker(account, rows[index])
            found[index] = _by_fund(rows[index], made, account.shares.usual(on))
    sheets = {}
    for fund in funds:
        kept = [each[fund] for _, each in sorted(found.items()) if fund in each]
        sheets[fund] = Sheet(sheet.title, kept, list(sheet.notes), sheet.columns)
        if label:
            sheets[fund].totalled(label)
    return sheets


def _by_fund(row: Row, made: Made, usual: Parts) -> dict[str, Row]:
    """A row with no money in it goes to each fund that serves its account."""
    cells = {
        name: like(cell, made.get(name, {}), usual)
        for name, cell in row.items()
        if isinstance(cell, Decimal) and name != "percent"
    }
    funds = {fund for parts in cells.values() for fund, amount in parts.items() if amount}
    return {
        fund: row | {name: parts.get(fund, NO_CENTS) for name, parts in cells.items()}
        for fund in funds or usual
    }


def of_batches(
    sheet: Sheet, funds: Sequence[str], journal: FundJournal, on: date
) -> dict[str, Sheet]:
    """Each batch's cash, by the funds that its payments went to when they were booked."""
    cash: dict[Cell, Parts] = {row["batch"]: {} for row in sheet.rows}
    for entries in journal.accounts():
        for record in effective(entries.records, on):
            if (batch := vars(as_it_stands(record.event)).get("batch")) in cash:
                add(cash[batch], by_fund(entries.value(record.originator_version), "cash"))
    sheets = {fund: Sheet(sheet.title, [], sheet.notes, sheet.header) for fund in funds}
    holder = unassigned(journal.books(on.isoformat()), on)
    for row in sheet.rows:
        parts, whole = cash[row["batch"]], row["total"]
        assert isinstance(whole, Decimal)
        add(parts, {holder: whole - sum(parts.values())})
        for fund in parts.keys() & sheets.keys():
            sheets[fund].rows.append(row | {"total": parts[fund]})
    return sheets
