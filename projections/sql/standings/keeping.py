"""Keeping the cards level with new events, while reading as little of the log as will do.

One day's events, booked no earlier than the last card, need only the account's working state.
Everyday events of several days, or dated back, are folded into an earlier card. Anything else has
the account's cards made again from its whole stream. `verify` holds all three to the last.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from sqlalchemy import delete

from ledger import Event, Recorded
from ledger.interior import Account, Folded, Log, batches, bulk
from projections.sql import tables
from projections.sql.standings import deriving, reading
from projections.sql.standings.cards import (
    Card,
    Carder,
    packed,
    particulars_from,
    particulars_of,
    restored,
)
from projections.sql.standings.deriving import FOR_EVER, INERT, Closings, Day, Entries, ordinal

_ROUTINE = frozenset(
    ("bill.rendered", "payment.recorded", "late_charge.assessed", "late_charge.forgiven")
)
"""These change no particulars."""
_EVERYDAY = _ROUTINE | {
    *("late_charge.grace", "fee.charged", "balance.adjusted", "collections.notice"),
    *("deposit.taken", "deposit.interest_accrued", "deposit.interest_paid", "budget.computed"),
    *("autopay.set", "account.details_changed", "account.note_added", "order.issued"),
}
"""What these do to a card depends on nothing that it leaves out."""
_Told = list[tuple[int, bytes]]


def follow(log: Log, records: Sequence[Recorded], accounts: Sequence[Account]) -> None:
    """`records` are all that the accounts have had since they were last followed."""
    new: dict[str, list[Recorded]] = defaultdict(list)
    for record in records:
        if record.event.topic not in INERT or record.event.topic.startswith("stream."):
            new[record.originator_id].append(record)
    changed = [(each, own) for each in accounts if (own := new.get(Account.named(each.id)))]
    if not changed:
        return
    latest = reading.cards(log, [account.id for account, _ in changed], FOR_EVER)
    changes, rest = _Changes(log), []
    for account, own in changed:
        card = latest.get(account.id)
        day = _only_day(account, own, card)
        if day and card and _ROUTINE.issuperset([record.event.topic for record in own]):
            now = _now(account, own, day, Entries(card.entry))
            changes.add(account.id, [now], day if day == card.day else None)
        else:
            rest.append((account, own, card, day))
    told = _particulars(log, [account.id for account, *_ in rest])
    left = [each[0].id for each in rest if not changes.work_out(*each, told[each[0].id])]
    changes.make_again({number: told[number] for number in left})
    changes.store()


def _only_day(account: Account, own: Sequence[Recorded], card: Card | None) -> int | None:
    """The day of the new events, if the working state is the account as that day left it."""
    booked = own[0].stamp.booked_on
    if account.restated_at >= own[0].originator_version:
        return None
    if len(own) > 1 and any(record.stamp.booked_on != booked for record in own):
        return None
    day = ordinal(booked)
    is_last = card.day <= day if card else own[0].originator_version == 1
    return day if is_last and account.receivables.folded_through.toordinal() <= day else None


def _now(account: Account, own: Sequence[Recorded], day: int, entries: Entries) -> Card:
    for record in own:
        entries.take(record)
    return Carder().card(account, day, own[-1].originator_version, entries.last)


def _particulars(log: Log, numbers: Sequence[str]) -> dict[str, _Told]:
    query = "SELECT account, day, said FROM mb_particulars WHERE account {among} ORDER BY 1, 2"
    found: dict[str, _Told] = defaultdict(list)
    for some in batches(numbers):
        with log.database.reading() as connection:
            for number, day, said in bulk.fetch(connection, query, among=some):
                found[number].append((day, said))
    return found


def is_everyday(event: Event) -> bool:
    return event.topic in INERT or (event.topic in _EVERYDAY and not vars(event).get("pays"))


class _Changes:
    def __init__(self, log: Log) -> None:
        self._log = log
        self._stale: dict[int, list[str]] = defaultdict(list)
        """The accounts whose cards are replaced, by the first day."""
        self._cards: list[tuple[Any, ...]] = []
        self._particulars: dict[str, list[tuple[Any, ...]]] = {}

    def add(self, number: str, cards: Sequence[Card], replacing_from: int | None) -> None:
        if replacing_from is not None:
            self._stale[replacing_from].append(number)
        self._cards += [(number, card.day, packed(card)) for card in cards]

    def work_out(
        self, account: Account, own: list[Recorded], card: Card | None, day: int | None, told: _Told
    ) -> bool:
        """False if it takes the whole stream."""
        days = self._of_one_day(account, own, card, day, told) if day else None
        if not days and card and account.restated_at < own[0].originator_version:
            days = self._from_a_card(account, own, card, told)
        if days:
            since = days[0][0].day
            self._replace(account.id, days, since, told, again=bool(card and card.day >= since))
        return bool(days)

    def make_again(self, told: dict[str, _Told]) -> None:
        closings = Closings(self._log)
        for streams in self._log.streams(map(Account.named, told)):
            for name, records in streams.items():
                number, days = name.partition(":")[2], [*deriving.from_the_start(records, closings)]
                self._replace(number, days, 0, told[number], again=True)

    def _replace(self, number: str, days: list[Day], since: int, told: _Told, again: bool) -> None:
        self.add(number, [card for card, _ in days], since if again else None)
        now = [*(each for each in told if each[0] < since), *((c.day, rest) for c, rest in days)]
        if (rows := deriving.spans(number, now)) != deriving.spans(number, told):
            self._particulars[number] = rows

    def _of_one_day(
        self, account: Account, own: list[Recorded], card: Card | None, day: int, told: _Told
    ) -> list[Day] | None:
        if card and not (told and told[-1][1]):
            return None
        entries = Entries.of(card, particulars_from(account.id, told[-1][1])) if card else Entries()
        now = _now(account, own, day, entries)
        if any(each.item not in entries.arrivals for each in account.deposits.held):
            return None
        return [(now, packed(particulars_of(account, entries.arrivals, entries.plan)))]

    def _from_a_card(
        self, account: Account, own: list[Recorded], latest: Card, told: _Told
    ) -> list[Day] | None:
        if not all(is_everyday(record.event) for record in own):
            return None
        reached = min(vars(r.event).get("counts_from") or r.event.on for r in own).toordinal()
        card: Card | None = latest
        if reached <= latest.day:
            card = reading.cards(self._log, [account.id], reached - 1).get(account.id)
            if not card or card.through < max(1, account.restated_at):
                return None
            own = self._log.stream(own[0].originator_id, card.through)
        assert card
        said = next((said for day, said in reversed(told) if day <= card.day), None)
        if not (said and all(is_everyday(record.event) for record in own)):
            return None
        rest = particulars_from(account.id, said)
        with suppress(Folded, LookupError):
            then = restored(account.id, card, rest)
            return list(deriving.from_a_card(then, Entries.of(card, rest), own))
        return None

    def store(self) -> None:
        database, kept = self._log.database, tables.standings
        with database.writing() as connection:
            for since, numbers in self._stale.items():
                for some in batches(numbers):
                    connection.execute(
                        delete(kept).where(kept.c.account.in_(some), kept.c.day >= since)
                    )
            bulk.delete(connection, tables.particulars, list(self._particulars))
            database.insert(kept, self._cards)
            rows = [row for own in self._particulars.values() for row in own]
            database.insert(tables.particulars, rows)
