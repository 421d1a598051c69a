"""Reports of what each account owed or had on deposit at a period's end, from that day's cards."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date

from ledger.interior import earned
from projections.accounting.period import Period
from projections.funds.columns import AGES
from projections.sheets import Cell, Sheet, headed, with_total
from projections.sql import people
from projections.sql.rows import from_cents
from projections.sql.standings import reading
from projections.sql.standings.cards import Card, Particulars
from tariffs.money import NO_CENTS, total

_Page = dict[str, Particulars]
_Rows = Iterator[tuple[dict[str, Cell], int]]
"""Each with the position of the event that it is `by`."""
_AGING = (*AGES, "credit", "deferred", "balance")
_OLDEST = list(AGES.values())


@dataclass(frozen=True)
class ByAccount:
    title: str
    header: str
    rows: Callable[[Period, _Page], _Rows]
    note: str = ""

    def __call__(self, period: Period) -> Sheet:
        sheet, rows = self.streamed(period)
        sheet.rows = list(rows)
        return sheet

    def streamed(self, period: Period) -> tuple[Sheet, Iterator[dict[str, Cell]]]:
        """The sheet without its rows, and those as they are read."""
        sheet = headed(self.title.format(period.last), f"account name {self.header} by")
        sheet.notes += [self.note] if self.note else []
        return sheet, with_total(self._rows(period), "account")

    def _rows(self, period: Period) -> Iterator[dict[str, Cell]]:
        for page in reading.pages(period.log, period.last):
            found = list(self.rows(period, page))
            by = people.at(period.log, (position for _, position in found))
            for row, position in found:
                row["by"] = by.get(position)
                yield row


def _carded(period: Period, page: _Page) -> Iterator[tuple[str, Particulars, Card]]:
    cards = reading.of_page(period.log, page, period.last)
    return ((number, rest, cards[number]) for number, rest in page.items())


def _aging(period: Period, page: _Page) -> _Rows:
    day = period.last.toordinal()
    for number, rest, card in _carded(period, page):
        if not (card.balance or card.debts or card.unapplied or card.credits):
            continue
        (items, unapplied), ages = card.open_on(day), [0] * len(AGES)
        for cents, days, _ in items:
            ages[bisect_left(_OLDEST, days)] += cents
        figures = [*ages, -unapplied, card.balance - sum(ages) + unapplied, card.balance]
        if any(figures):
            row: dict[str, Cell] = {"account": number, "name": rest.name}
            row.update(
                zip(_AGING, [from_cents(c) if c else NO_CENTS for c in figures], strict=True)
            )
            yield row, card.entry


def _delinquent(period: Period, page: _Page) -> _Rows:
    day = period.last.toordinal()
    for number, rest, card in _carded(period, page):
        items = card.open_on(day)[0]
        if overdue := [(cents, days) for cents, days, gift in items if days > 0 and cents > gift]:
            off = "disconnected" if rest.disconnected_on else ""
            row: dict[str, Cell] = {
                "account": number,
                "name": rest.name,
                "since": date.fromordinal(day - max(days for _, days in overdue)),
                "past_due": from_cents(sum(cents for cents, _ in overdue)),
                "balance": from_cents(card.balance),
                "deposit": total(each.amount for each, _ in rest.deposits),
                "status": "closed" if rest.closed_on else off,
            }
            yield row, card.entry


def _deposits(period: Period, page: _Page) -> _Rows:
    for number, rest in page.items():
        for each, position in rest.deposits:
            row: dict[str, Cell] = {
                "account": number,
                "name": rest.name,
                "taken_on": each.on,
                "deposit": each.amount,
                "interest_in_journal": each.accrued,
                "interest_earned": earned(each, period.terms.deposit_rates, period.last),
            }
            yield row, position


def _deferrals(period: Period, page: _Page) -> _Rows:
    planned = {number: rest for number, rest in page.items() if rest.plan_entry}
    for number, rest, card in _carded(period, planned):
        if rest.enrolled_on or card.deferred:
            row: dict[str, Cell] = {
                "account": number,
                "name": rest.name,
                "since": rest.enrolled_on,
                "monthly": rest.monthly,
                "deferred": from_cents(card.deferred),
            }
            yield row, rest.plan_entry


aging = ByAccount(
    "Aging as of {}, by days past due",
    " ".join(_AGING),
    _aging,
    "Deferred is what a budget plan or an agreement has not yet asked for.",
)
delinquent = ByAccount(
    "Delinquent accounts as of {}", "since past_due balance deposit status", _delinquent
)
deposits = ByAccount(
    "Deposits held as of {}",
    "taken_on deposit interest_in_journal interest_earned",
    _deposits,
    "Interest enters the journal on each anniversary and when it is paid.",
)
deferrals = ByAccount("Budget deferrals as of {}", "since monthly deferred", _deferrals)
