"""An account on any day, without folding its years of reads, bills and payments.

A card stands in for the routine up to some day. The rest of the stream is folded as ever. Where
the card leaves out something that a later event needs, an earlier one is tried, and at last none.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from operator import attrgetter

from ledger import Event, Recorded, Refusal
from ledger.interior import (
    Account,
    BillsCorrected,
    Folded,
    Log,
    Restated,
    bulk,
    events,
    evolve,
    recorded,
    standing,
)
from projections.accounts.excerpts import RECURRING, SELDOM, excerpt
from projections.accounts.turned_back import is_far_back, last_versions
from projections.accounts.view import effective, state_on
from projections.sql.projector import Projector
from projections.sql.standings import reading
from projections.sql.standings.cards import Card, Particulars, restored
from tariffs.money import NO_CENTS

_CARDED = (
    *RECURRING,
    *("late_charge.grace", "late_charge.reversed", "late_charge.waived"),
    "late_charge.forgiveness_restored",
)
"""A card and its particulars tell all that these have left behind."""
_WHATEVER_THE_DAY = "stream.restated", "stream.emptied", "account.opened", "service.started"
# The card's own last event is read so that no repair before it seems to be cut short.
_QUERY = f"""
SELECT * FROM mb_events WHERE stream = ? AND {SELDOM}
    AND (version + 0 < ? AND topic NOT IN {_CARDED}
        OR version + 0 > ? AND topic || '' IN {_WHATEVER_THE_DAY})
UNION ALL SELECT * FROM mb_events WHERE position IN (?, ?)
    AND version < ? AND topic || '' IN {_CARDED}
UNION ALL SELECT * FROM mb_events WHERE stream = ? AND version BETWEEN ? AND ?
    AND (version <= ? OR effective_on || '' <= ? OR topic || '' IN {_WHATEVER_THE_DAY})
"""
_NEXT_BILL = """
SELECT version FROM mb_events WHERE stream = ? AND version > ? AND topic || '' = 'bill.rendered'
ORDER BY version LIMIT 1
"""
_NO_END = 2**31 - 1
_NAMING_DEBTS = "agreement.", "summary."
_A_YEAR = 366


@dataclass(frozen=True)
class Abridged:
    records: Sequence[Recorded]
    """After the card, they are all that are dated by the last day that was asked for."""
    card: Card | None = None
    rest: Particulars = field(default_factory=lambda: Particulars(""))

    @property
    def cut(self) -> int:
        """The last version that the card stands in for."""
        return self.card.through if self.card else 0

    def brought_forward(self) -> tuple[Decimal, list[Recorded]]:
        """The balance at the card, and the records that follow it."""
        later = [each for each in self.records if each.originator_version > self.cut]
        return self._restored().balance if self.card else NO_CENTS, later

    def is_surely_last(self, record: Recorded | None) -> bool:
        """Of the last of these that changed the balance, or the plan: whether none was left out."""
        if not self.card or (record and record.originator_version > self.cut):
            return True
        if not record or _is_repaired_after(self.records, 0):
            return False
        is_of_plan = record.event.topic.startswith("budget.")
        return record.position == (self.rest.plan_entry if is_of_plan else self.card.entry)

    def before_the_card(self) -> Account:
        """Its money is only that which was no routine."""
        account = Account(id=self.records[0].originator_id.partition(":")[2])
        for record in standing(self.records):
            if record.originator_version <= self.cut and record.event.topic not in _CARDED:
                evolve(account, record.event)
        return account

    def state_on(self, day: date, then: Sequence[Event] = ()) -> Account | None:
        """None if the card will not do. `then` are events that are not stored.

        The debts that were open at the card have no name, kind or tax. Its meters' reads, its
        `recent` bills, and of its plan all but the day, amount and deferral, may be wrong.
        """
        if not self.card:
            account = state_on(self.records, day)
            for event in then:
                evolve(account, event)
            return account
        stood = effective(self.records, day)
        later = [*(each.event for each in stood if each.originator_version > self.cut), *then]
        with suppress(Folded, LookupError, ValueError, Refusal):
            account, carded = self.before_the_card(), self._restored()
            folded = carded.receivables.folded_through
            carded.receivables.terms = [t for t in account.receivables.terms if t[1] > folded]
            account.receivables, account.balance = carded.receivables, carded.balance
            account.budget, account.deposits.held = carded.budget, carded.deposits.held
            for event in later:
                evolve(account, event)
            names_one = any(each.pays for each in account.receivables.credits) or any(
                event.topic.startswith(_NAMING_DEBTS) for event in later
            )
            return None if self.card.debts and names_one else account
        return None

    def _restored(self) -> Account:
        assert self.card
        return restored("", self.card, self.rest)


class Abridger:
    def __init__(self, log: Log) -> None:
        self._log = log
        self._ends: dict[date, dict[str, int] | None] = {}

    def tries(self, name: str, first: date, last: date, bill: int = 0) -> Iterator[Abridged]:
        """Ever longer ones, each whole from `first` to `last`, or to the bill of a version.

        The final one has no card, and so serves for anything.
        """
        day, end = min(first.toordinal() - 1, last.toordinal()), self._end(name, last, bill)
        for _ in range(2):
            if not (found := self._card(name.partition(":")[2], day)):
                break
            rest, card = found
            records = self._read(name, last, bill, end, card.through, (card.entry, rest.plan_entry))
            if not _is_repaired_after(records, card.through) and _is_all_by(records, card):
                yield Abridged(records, card, rest)
            day = card.day - _A_YEAR
        records = self._read(name, last, bill, end)
        if _is_repaired_after(records, 0) and bill:
            made = (r.event for r in records if r.originator_version <= bill)
            end = max([end, *(each.through for each in made if isinstance(each, Restated))])
            records = self._read(name, last, end, end)
        elif _is_repaired_after(records, 0):
            records = excerpt(self._log, name, last=last)
        yield Abridged(records)

    def state_on(self, name: str, day: date) -> Account:
        """With its true schedules and meters. See `Abridged.state_on` for what it lacks."""
        # What a correction does to a service depends on the bills before it.
        sure = (
            each
            for each in self.tries(name, date.max, day)
            if not (
                each.card
                and any(isinstance(r.event, BillsCorrected) for r in standing(each.records))
            )
        )
        return next(filter(None, (each.state_on(day) for each in sure)))

    @cached_property
    def _has_cards(self) -> bool:
        """Those that lag behind the log are still true of the versions that they name."""
        return Projector(self._log).position is not None

    def _card(self, number: str, day: int) -> tuple[Particulars, Card] | None:
        """Not one with instalments or the like to come, which later events go by name to."""
        if day < 1 or not self._has_cards:
            return None
        with suppress(Refusal):
            for rest, card in reading.on(self._log, [number], date.fromordinal(day)).values():
                to_come = card.credits or any(each.asked or each.kind for each in card.debts)
                if card.through and card.balance == card.items_total and not to_come:
                    return rest, card
        return None

    def _end(self, name: str, last: date, bill: int) -> int:
        """A version after which nothing of the routine is wanted."""
        if bill:
            with self._log.database.reading() as connection:
                following = bulk.fetch(connection, _NEXT_BILL, name, bill)
            return int(following[0][0]) if following else _NO_END
        if last not in self._ends:
            dated = events.c.effective_on <= last.isoformat()
            self._ends[last] = (
                last_versions(self._log, dated) if is_far_back(self._log, last) else None
            )
        ends = self._ends[last]
        return _NO_END if ends is None else ends.get(name, 0)

    def _read(
        self,
        name: str,
        last: date,
        through: int,
        end: int,
        cut: int = 0,
        entries: tuple[int, int] = (0, 0),
    ) -> list[Recorded]:
        """After the cut, all up to version `through`, and up to `end` what is dated by `last`."""
        end, through = max(cut, end), max(cut, through)
        values = name, cut, end, *entries, cut, name, cut, end, through, str(last)
        with self._log.database.reading() as connection:
            rows = bulk.fetch(connection, _QUERY, *values)
        return sorted(map(recorded, rows), key=attrgetter("originator_version"))


def _is_repaired_after(records: Sequence[Recorded], version: int) -> bool:
    return any(isinstance(e := each.event, Restated) and e.through > version for each in records)


def _is_all_by(records: Sequence[Recorded], card: Card) -> bool:
    """Whether what stands up to the card had taken effect by its day."""
    day = date.fromordinal(card.day)
    own = [each for each in records if each.originator_version <= card.through]
    return bool(own) and len(effective(own, day)) == len(standing(own))
