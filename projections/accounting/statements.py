"""The bank statements that a month is held against, and what people have done to their lines."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from sqlalchemy import select

from ledger import Recorded
from ledger.interior import (
    BankLineMatched,
    BankLineRecorded,
    BankLineSetAside,
    Revised,
    Statement,
    events,
    imported_among,
    standing,
)
from projections.accounting.period import Period
from tariffs.dates import add_months
from tariffs.values import Frozen

LOOK_BACK_MONTHS = 6
"""An item that stays unmatched is carried this long."""


class BankItem(Frozen):
    on: date
    amount: Decimal
    what: str
    line: str | None = None
    """On the bank's side, its name."""
    entries: tuple[int, ...] = ()
    """On the ledger's side, its positions."""
    by: str | None = None
    """Who entered it, set it aside, matched it or voided it."""


def item_of(line: BankLineRecorded, said: str = "", by: str | None = None) -> BankItem:
    what = f"line {line.line} {line.memo or ''}".strip() + f" ({said})" * bool(said)
    return BankItem(on=line.on, amount=line.amount, what=what, line=line.line, by=by)


@dataclass
class Statements:
    lines: list[BankLineRecorded] = field(default_factory=list)
    """In order, from those that are still carried through the month's last."""
    aside: dict[str, Recorded] = field(default_factory=dict)
    matches: dict[str, Recorded] = field(default_factory=dict)
    """By line. Some are of lines that are no longer carried."""
    entered_by_hand: list[BankItem] = field(default_factory=list)
    voided: list[BankItem] = field(default_factory=list)
    carried_from: str = ""


def read_statements(period: Period) -> Statements:
    since, earliest = (f"{add_months(period.first, -n * LOOK_BACK_MONTHS):%Y-%m}" for n in (1, 2))
    found, month = Statements(carried_from=since), Statement.named(f"{period.first:%Y-%m}")
    names = _names(period, Statement.named(earliest), month)
    for name, records in (each for some in period.log.streams(names) for each in some.items()):
        told = [r for r in records if r.position <= (period.known_at or r.position)]
        known = standing(told)
        for record in known:
            if isinstance(event := record.event, BankLineSetAside):
                found.aside[event.line] = record
            elif isinstance(event, BankLineMatched):
                found.matches[event.line] = record
            elif isinstance(event, BankLineRecorded) and since <= event.line and name <= month:
                found.lines.append(event)
        if name == month:
            found.entered_by_hand = list(_by_hand(period, known))
            found.voided = list(_voided(told, known))
    found.lines.sort(key=lambda line: line.on)
    return found


def _names(period: Period, earliest: str, month: str) -> list[str]:
    """A later statement matters only if a match by hand may join its lines to earlier ones."""
    stream = events.c.stream
    near = select(stream).where(stream >= earliest, stream <= month, events.c.version == 1)
    matched = select(stream).where(events.c.topic == BankLineMatched.topic)
    later = (name for (name,) in period.rows(matched) if name > month)
    return sorted({*(name for (name,) in period.rows(near)), *later})


def _by_hand(period: Period, known: Sequence[Recorded]) -> Iterator[BankItem]:
    """An imported line that has been amended is no longer the bank's word either."""
    imported = imported_among(period.log, known)
    for record in known:
        if isinstance(record.event, BankLineRecorded) and record.position not in imported:
            said = "" if record.stamp.command == "record_bank_line" else "as put right"
            yield item_of(record.event, said, record.stamp.actor)


def _voided(told: Sequence[Recorded], known: Sequence[Recorded]) -> Iterator[BankItem]:
    stand = {r.event.line for r in known if isinstance(r.event, BankLineRecorded)}
    struck = {
        line.line: item_of(line, by=record.stamp.actor)
        for record in told
        if isinstance(record.event, Revised)
        and isinstance(line := record.event.before, BankLineRecorded)
    }
    return (item for name, item in struck.items() if name not in stand)
