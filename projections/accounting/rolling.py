"""The figures that a reconciliation compares, each from a source of its own.

The opening is the sum of the customers' accounts as the month before left them. The month's
receivables come from the statement table, and its other movements from its events. The customers'
figure is their open items and deposits as the month ended. The control account is the journal's.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from sqlalchemy import func, select

from ledger.interior import PaymentReturned, bulk, dollars
from projections.accounting.movements import movements
from projections.accounting.period import Period
from projections.sql.rows import from_cents, in_cents
from projections.sql.standings import reading
from projections.sql.standings.cards import Card, Particulars
from projections.sql.tables import journal
from tariffs.dates import DAY
from tariffs.money import NO_CENTS

ITEMS_SHOWN = 100
LINES = {
    "bill": "billed",
    "fee": "fees",
    "late_charge": "late_charges",
    "adjustment": "adjustments",
    "payment": "payments",
    PaymentReturned.topic: "returns",
    "deposit_applied": "deposits_applied",
    "write_off": "write_offs",
}
ROLES = {
    "receivables": "receivable",
    "deposits": "deposits",
    "deposit_interest": "deposit_interest",
}
BALANCES = (*ROLES, "budget_deferrals")
Sums = dict[str, Decimal]
_Cents = tuple[int, int, int, int]
"""An account's `BALANCES`."""
_NOTHING: _Cents = 0, 0, 0, 0


def _sums() -> Sums:
    return defaultdict(lambda: NO_CENTS)


@dataclass
class Figures:
    moved: dict[str, Sums] = field(default_factory=lambda: defaultdict(_sums))
    """For each balance, its opening and the month's lines."""
    customers: Sums = field(default_factory=_sums)
    prior_period: Decimal = NO_CENTS
    items: list[str] = field(default_factory=list)
    """The first accounts whose own figures disagree."""


def figures(period: Period) -> Figures:
    found, log = Figures(), period.log
    lines: dict[tuple[bool, str, str], int] = defaultdict(int)
    opening, closing = [0] * len(BALANCES), [0] * len(BALANCES)
    posted = [_posted(period, role) for role in ROLES.values()]
    eve = period.first - DAY if period.first > period.first.min else None
    for numbers in reading.every_page(log):
        stated: dict[str, int] = defaultdict(int)
        for number, is_prior, kind, topic, cents in _entries(period, numbers):
            lines[bool(is_prior), kind, topic] += int(cents)
            stated[number] += int(cents)
        before = {n: _held(*each, False) for n, each in reading.on(log, numbers, eve).items()}
        after = {n: _held(*each, True) for n, each in reading.on(log, numbers, period.last).items()}
        for sums, held in ((opening, before), (closing, after)):
            for index, column in enumerate(zip(*held.values(), strict=True)):
                sums[index] += sum(column)
        for number, now in after.items() if len(found.items) < ITEMS_SHOWN else ():
            moved = [each.get(number, 0) for each in posted]
            found.items += _disagreeing(number, before.get(number), now, moved, stated[number])
    receivables = found.moved["receivables"]
    receivables |= dict.fromkeys(LINES.values(), NO_CENTS)
    for (is_prior, kind, topic), cents in sorted(lines.items()):
        if amount := from_cents(cents):
            receivables[LINES.get(topic) or LINES.get(kind, kind)] += amount
            found.prior_period += amount if is_prior else 0
    _add_movements(period, found.moved)
    for name, was, is_now in zip(BALANCES, opening, closing, strict=True):
        found.moved[name]["opening"], found.customers[name] = from_cents(was), from_cents(is_now)
    return found


def _held(rest: Particulars, card: Card, by_items: bool) -> _Cents:
    deposits = interest = 0
    for each, _ in rest.deposits:
        deposits, interest = deposits + in_cents(each.amount), interest + in_cents(each.accrued)
    return card.items_total if by_items else card.balance, deposits, interest, card.deferred


def _disagreeing(
    number: str, before: _Cents | None, now: _Cents, posted: Sequence[int], stated: int
) -> Iterator[str]:
    before = before or _NOTHING
    for index, name in enumerate(ROLES):
        others = [("the journal", posted[index]), *([] if index else [("its statement", stated)])]
        for where, moved in others:
            if (other := before[index] + moved) != now[index]:
                own, others_figure = (dollars(from_cents(each)) for each in (now[index], other))
                yield f"account {number}: {name} are {own}, but {where} has {others_figure}"


def _entries(period: Period, numbers: Sequence[str]) -> Iterator[bulk.Values]:
    """What the month put on some accounts' statements."""
    days = f"'{period.first.isoformat()}' AND '{period.last.isoformat()}'"
    for low, high in period.spans:
        query = (
            "SELECT account, booked_on <> effective_on, kind, topic, cents FROM mb_entries"
            f" WHERE position BETWEEN {low} AND {high} AND booked_on BETWEEN {days}"
            " AND account {among}"
        )
        with period.log.database.reading() as connection:
            found = bulk.fetch(connection, query, among=numbers)
        yield from found


def _posted(period: Period, role: str) -> dict[str, int]:
    """The month's cents by account, with what the utility owes as positive."""
    query = select(journal.c.account, func.sum(journal.c.cents)).group_by(journal.c.account)
    query = query.where(journal.c.role == role, period.booked(journal))
    sign = 1 if role == "receivable" else -1
    with period.log.database.reading() as connection:
        return {number: sign * int(cents) for number, cents in connection.execute(query) if cents}


def _add_movements(period: Period, moved: dict[str, Sums]) -> None:
    """The lines are in the order in which the accounts first have them."""
    sums: dict[tuple[str, str], Decimal] = defaultdict(lambda: NO_CENTS)
    first: dict[tuple[str, str], tuple[str, int]] = {}
    for record in period.events(but=("payment.recorded",)):
        place = record.originator_id, record.position
        for name, line, amount in movements(record.event):
            sums[name, line] += amount
            first[name, line] = min(place, first.get((name, line), place))
    for name, line in sorted(first, key=first.__getitem__):
        moved[name][line] = sums[name, line]
