"""Matching the ledger's cash with the bank's statement."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cache
from itertools import takewhile
from typing import cast

from sqlalchemy import func, select

from ledger.interior import BankLineMatched, BankLineRecorded, BankLineSetAside, DrawerClosed
from projections.accounting.period import Period
from projections.accounting.statements import BankItem, Statements, item_of, read_statements
from projections.daily.drawers import drawers, paid_by_card
from projections.sql.receipts import netted
from projections.sql.rows import from_cents
from projections.sql.tables import cash
from tariffs.dates import DAY
from tariffs.money import total
from tariffs.values import Frozen


class BankMatch(Frozen):
    matched: int
    """Lines of this month's statement that the ledger accounts for."""
    in_transit: tuple[BankItem, ...]
    outstanding: tuple[BankItem, ...]
    """Money paid out that the bank has not yet shown."""
    only_in_ledger: tuple[BankItem, ...]
    only_at_bank: tuple[BankItem, ...]
    entered_by_hand: tuple[BankItem, ...] = ()
    """The month's lines that came in no file from the bank, or that have been amended."""
    set_aside: tuple[BankItem, ...] = ()
    matched_by_hand: tuple[BankItem, ...] = ()
    voided: tuple[BankItem, ...] = ()
    imported: int = 0
    """The month's lines that stand as a file gave them."""

    @property
    def difference(self) -> Decimal:
        return total(abs(item.amount) for item in (*self.only_in_ledger, *self.only_at_bank))


@dataclass(slots=True)
class _Movement:
    position: int
    on: date
    amount: Decimal
    batch: str | None
    name: int | str
    """A receipt's number, or else what it is."""

    @property
    def what(self) -> str:
        return self.name if isinstance(self.name, str) else f"receipt {self.name}"


_GROUPINGS: Sequence[Callable[[_Movement], Hashable]] = (
    lambda each: (each.batch, each.on),
    lambda each: each.batch or each.position,
    lambda each: each.on,
    lambda each: each.position,
)
"""How receipts may have gone to the bank: a batch's day, a whole batch, a whole day, or singly."""


def match(period: Period) -> BankMatch | None:
    """None if there is no statement for the month."""
    statements = read_statements(period)
    if not (count := sum(line.on >= period.first for line in statements.lines)):
        return None
    lines = [line for line in statements.lines if line.line not in statements.aside]
    start = statements.lines[0].on.replace(day=1)
    transit = timedelta(period.rules.controls.transit_days)
    this_month = sum(line.on >= period.first for line in lines)
    movements, by_hand = _by_hand(period, statements, start - transit)
    left: dict[Decimal, list[BankLineRecorded]] = {}
    for line in (each for each in lines if each.line not in by_hand):
        left.setdefault(line.amount, []).append(line)

    def take(group: list[_Movement]) -> bool:
        amount, on = total(each.amount for each in group), group[-1].on
        # The bank shows a return before the clerk enters it, and a check long after it is written.
        earliest, latest = (on - DAY, on + transit) if amount > 0 else (on - transit, date.max)
        found = next((line for line in left.get(amount, ()) if earliest <= line.on <= latest), None)
        if found:
            left[amount].remove(found)
        return found is not None

    in_drawers = _as_drawers_go(period, movements)
    money_in, money_out = (
        [m for m in movements if m.amount > 0 or m.batch in in_drawers],
        [m for m in movements if m.amount < 0 and m.batch not in in_drawers],
    )
    for key in _GROUPINGS:
        money_in = _unmatched(money_in, key, take)
    money_in = _unmatched_days(money_in, transit, take)
    for key in reversed(_GROUPINGS[2:]):
        money_out = _unmatched(money_out, key, take)

    waiting = [
        _item(group) for group in _grouped((m for m in money_in if m.on >= start), _GROUPINGS[0])
    ]
    strays = sorted(
        (line for same in left.values() for line in same), key=lambda line: (line.on, line.line)
    )
    return BankMatch(
        matched=this_month - sum(line.on >= period.first for line in strays),
        in_transit=tuple(item for item in waiting if item.on + transit > period.last),
        outstanding=tuple(_item([each]) for each in money_out if each.on >= start),
        only_in_ledger=tuple(item for item in waiting if item.on + transit <= period.last),
        only_at_bank=tuple(_stray(line, statements) for line in strays),
        entered_by_hand=tuple(statements.entered_by_hand),
        set_aside=tuple(_set_aside(period, statements)),
        matched_by_hand=tuple(item for item in by_hand.values() if item.on >= period.first),
        voided=tuple(statements.voided),
        imported=count - len(statements.entered_by_hand),
    )


def _as_drawers_go(period: Period, movements: list[_Movement]) -> set[str]:
    """A drawer's cards reach the bank apart, so they get a batch of their own. Gives the drawers.

    What a drawer is short is no money out: it only makes the deposit smaller. But what it
    lacks of its float cannot come out of checks, and is outstanding until the bank makes it up.
    """
    names = {batch.id for batch in drawers(period.log)} & {each.batch or "" for each in movements}
    by_card = paid_by_card(period.log, names, movements[0].on) if names else set()
    for each in movements:
        if each.name in by_card:
            each.batch = f"{each.batch}, cards"
    log = period.log
    for record in log.that_stand(log.of_topics(DrawerClosed.topic)) if names else ():
        count = cast(DrawerClosed, record.event)
        lacking, at = count.opening_cash - count.cash, record.position
        if lacking > 0 and count.batch in names and count.on <= period.last:
            movements.append(_Movement(at, count.on, lacking, count.batch, "the float"))
            movements.append(_Movement(at, count.on, -lacking, None, f"float of {count.batch}"))
    movements.sort(key=lambda each: each.on)
    return names


def _by_hand(
    period: Period, statements: Statements, since: date
) -> tuple[list[_Movement], dict[str, BankItem]]:
    """The cash that is left to match, and by line the matches by hand that still add up."""
    matches = [
        (record, record.event)
        for line, record in statements.matches.items()
        if isinstance(record.event, BankLineMatched) and line == max(record.event.lines)
    ]
    earliest = min([since, *(_first_day(period, event) for _, event in matches)])
    left = {each.position: each for each in _movements(period, earliest)}
    lines, held = {line.line: line for line in statements.lines}, dict[str, BankItem]()
    batches = {group[0].batch: group for group in _grouped(left.values(), lambda m: m.batch)}
    for record, event in matches:
        named = {*event.entries, *(m.position for b in event.batches for m in batches.get(b, ()))}
        own = [lines[name] for name in event.lines if name in lines]
        is_whole = len(own) == len(event.lines) and named <= left.keys()
        if min(event.lines) < statements.carried_from or (
            is_whole and total(e.amount for e in own) == total(left[at].amount for at in named)
        ):
            for position in named:
                left.pop(position, None)
            said = f"position {record.position}: {event.reason}"
            held |= {line.line: item_of(line, said, record.stamp.actor) for line in own}
    return [each for each in left.values() if each.on >= since], held


def _first_day(period: Period, match: BankLineMatched) -> date:
    named = cash.c.position.in_(match.entries) | cash.c.batch.in_(match.batches)
    with period.log.database.reading() as connection:
        return connection.scalar(select(func.min(cash.c.effective_on)).where(named)) or date.max


def _stray(line: BankLineRecorded, statements: Statements) -> BankItem:
    match = statements.matches.get(line.line)
    return item_of(line, f"its match, at position {match.position}, does not hold" if match else "")


def _set_aside(period: Period, statements: Statements) -> Iterator[BankItem]:
    """The month's own lines, and earlier ones that were set aside in it."""
    for line in statements.lines:
        record = statements.aside.get(line.line)
        if record and isinstance(event := record.event, BankLineSetAside):
            booked_on = date.fromisoformat(record.stamp.booked_on)
            if line.on >= period.first or period.first <= booked_on <= period.last:
                yield item_of(line, event.reason, record.stamp.actor)


def _movements(period: Period, since: date) -> list[_Movement]:
    query = netted(cash.c.effective_on >= since, cash.c.booked_on.between(since, period.last))
    # Seven months of a large utility's receipts are held, so equal values share one object.
    same, amount = cache(lambda value: value), cache(from_cents)
    with period.log.database.reading() as connection:
        found = connection.execute(query.order_by(cash.c.effective_on, "position"))
        return [
            _Movement(
                row.position,
                same(row.effective_on),
                amount(row.cash_cents),
                same(row.batch),
                row.number or f"{row.kind} {row.account}, position {row.position}",
            )
            for row in found
            if row.cash_cents
        ]


def _grouped(
    movements: Iterable[_Movement], key: Callable[[_Movement], Hashable]
) -> Iterable[list[_Movement]]:
    groups: dict[Hashable, list[_Movement]] = {}
    for each in movements:
        groups.setdefault(key(each), []).append(each)
    return groups.values()


def _unmatched(
    movements: list[_Movement],
    key: Callable[[_Movement], Hashable],
    take: Callable[[list[_Movement]], bool],
) -> list[_Movement]:
    taken = {each.position for group in _grouped(movements, key) if take(group) for each in group}
    return [each for each in movements if each.position not in taken]


def _unmatched_days(
    movements: list[_Movement], transit: timedelta, take: Callable[[list[_Movement]], bool]
) -> list[_Movement]:
    """Several days' receipts may go to the bank together, as after a weekend."""
    days, left = list(_grouped(movements, _GROUPINGS[2])), list[_Movement]()
    while days:
        group = list[_Movement]()
        for count, day in enumerate(
            takewhile(lambda d: d[0].on <= days[0][0].on + transit, days), 1
        ):
            group += day
            if take(group):
                del days[:count]
                break
        else:
            left += days.pop(0)
    return left


def _item(group: list[_Movement]) -> BankItem:
    named = ", ".join(each.what for each in group[:5]) + (
        f" and {len(group) - 5} more" if len(group) > 5 else ""
    )
    batch = f"batch {group[0].batch}: " if group[0].batch else ""
    return BankItem(
        on=group[-1].on,
        amount=total(each.amount for each in group),
        what=batch + named,
        entries=tuple(each.position for each in group),
    )
