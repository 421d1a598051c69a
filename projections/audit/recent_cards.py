"""Checking some accounts' standings from the first day on which something new was booked."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import cast

from ledger import Recorded
from ledger.interior import Account, Folded, Since, bulk
from projections.sql import tables
from projections.sql.standings import deriving, reading
from projections.sql.standings.cards import Card, packed, particulars_from, restored
from projections.sql.standings.deriving import INERT, Closings, Day, Entries, ordinal
from projections.sql.standings.keeping import is_everyday

TABLES = tables.standings, tables.particulars
_Told = Sequence[tuple[int, bytes]]


class RecentCards:
    """The cards of earlier days are taken on trust."""

    def __init__(self, since: Since) -> None:
        self._since, self._log, self._closings = since, since.log, Closings(since.log)

    def wrong(self, streams: Sequence[str]) -> Iterator[str]:
        by_day: dict[int, dict[str, list[Recorded]]] = defaultdict(dict)
        for name in (each for each in streams if each.startswith(Account.named(""))):
            if own := _carding(self._since.records(name)):
                fields = [vars(record.event) for record in own]
                days = (day for f in fields for day in (f["on"], f.get("counts_from")) if day)
                by_day[min(days).toordinal()][name.partition(":")[2]] = own
        for day, new in by_day.items():
            yield from map(Account.named, self._wrong_from(day, new))

    def _wrong_from(self, day: int, new: Mapping[str, Sequence[Recorded]]) -> Iterator[str]:
        numbers, before = list(new), reading.cards(self._log, list(new), day - 1)
        cards, spans = (defaultdict[str, list[bulk.Values]](list) for _ in TABLES)
        with self._log.database.reading() as connection:
            for table, found in ((tables.standings, cards), (tables.particulars, spans)):
                since = day if found is cards else 0
                query = (
                    f"SELECT * FROM {table.name} WHERE day >= ? AND account {{among}} ORDER BY day"
                )
                for row in bulk.fetch(connection, query, since, among=numbers):
                    found[row[0]].append(row)
        for number, own in new.items():
            told = [(first, said) for _, first, _, said in spans[number]]
            days = self._days(number, own, before.get(number), told)
            first = max(day, days[0][0].day)
            right = [(number, card.day, packed(card)) for card, _ in days if card.day >= first]
            now = [*(t for t in told if t[0] < days[0][0].day), *((c.day, s) for c, s in days)]
            stored = [row for row in cards[number] if row[1] >= first]
            if (stored, spans[number]) != (right, deriving.spans(number, now)):
                yield number

    def _days(
        self, number: str, own: Sequence[Recorded], card: Card | None, told: _Told
    ) -> list[Day]:
        """From the verified state; or, if something was dated back, from a card or the start."""
        name, since = Account.named(number), self._since
        account = cast(Account, since.state(name))
        if not account.version:
            return list(deriving.from_the_start(since.records(name), self._closings))
        said = card and next((said for day, said in reversed(told) if day <= card.day), None)
        if card and card.through and said:
            rest = particulars_from(number, said)
            entries, first = Entries.of(card, rest), min(ordinal(r.stamp.booked_on) for r in own)
            between = _carding(since.last_before(name, card.through, account.version))
            with suppress(Folded):
                if all(ordinal(each.stamp.booked_on) <= first for each in between):
                    for each in between:
                        entries.take(each)
                    return list(deriving.from_a_state(account, entries, since.records(name)))
                if card.through >= account.restated_at and all(
                    is_everyday(each.event) for each in (*between, *own)
                ):
                    then = restored(number, card, rest)
                    return list(deriving.from_a_card(then, entries, [*between, *own]))
        return list(deriving.from_the_start(self._log.stream(name), self._closings))


def _carding(records: Sequence[Recorded]) -> list[Recorded]:
    return [record for record in records if record.event.topic not in INERT]
