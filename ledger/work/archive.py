"""The log as a replay sees it: histories, facts, and the books as they stood at any place."""

import json
from bisect import bisect
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property, partial

from ledger.corrections.book_errors import BookErrorFound
from ledger.parsing import parse
from ledger.payments.fees import FeeTaxCorrected
from ledger.repairs import EnteredLate
from ledger.replay.clues import Clues
from ledger.replay.recovery import recover
from ledger.replay.register import Register
from ledger.replay.scope import Entry, Fact, History, Place, Told
from ledger.repricing.worksheet import BillsCorrected
from ledger.runs import RunDaily
from ledger.state.accounts import Account
from ledger.state.books import STREAM, Books
from ledger.state.messages import Command, Event
from ledger.state.revisions import Restated, Revised, as_it_stands, standing, versions_standing
from ledger.store import lookups
from ledger.store.chain import Row
from ledger.store.log import Log
from ledger.store.lookups import name_of
from ledger.store.mapper import Recorded, recorded
from ledger.work.registers import register_of
from ledger.work.rounds import CORRECTING

_OLD_BATCH = 1000
"""The accounts that a run of format 1 stored at once."""


class Archive:
    """It is good until the books are next changed."""

    def __init__(self, log: Log, until: int = 2**62) -> None:
        """It knows nothing after the position `until`."""
        self.log, self._until = log, until

    def histories(self, streams: Iterable[str]) -> dict[str, History]:
        found = {stream: History(stream) for stream in streams}
        for some in self.log.streams(list(found)):
            for stream, records in some.items():
                known = [each for each in records if each.position <= self._until]
                found[stream] = self._history(stream, known)
        return found

    def _history(self, stream: str, records: Sequence[Recorded]) -> History:
        stored, every, latest = [r.event for r in records], list[Entry](), dict[int, Entry]()
        markers, name = [event for event in stored if isinstance(event, Restated)], ""
        repaired_to, first_hand = 0, dict[int, str]()
        names = lookups.names_of((stream, record.stamp) for record in records)
        for version, (record, own) in enumerate(zip(records, names, strict=True), 1):
            event, stamp = record.event, record.stamp
            repaired_to = event.through if isinstance(event, Restated) else repaired_to
            if isinstance(event, Restated) or (isinstance(event, Revised) and not event.now):
                continue
            if stamp.command != CORRECTING or stream == STREAM:
                name = own
            elif isinstance(event, BillsCorrected | FeeTaxCorrected):
                name = self.found_by(version_found(event))
            entry = Entry(version, as_it_stands(event), name, stamp.position, stamp.serial)
            if version > repaired_to:
                first_hand[version] = name
            named = [marker.facts[version] for marker in markers if version in marker.facts]
            for each in named if version <= repaired_to else [name, *named]:
                latest[version] = entry._replace(fact=each)
                every.append(latest[version])
        versions = versions_standing(stored)
        kept = every if versions is None else [latest[version] for version in versions]
        return History(stream, stored, every, kept, first_hand)

    @cached_property
    def books(self) -> History:
        return self.histories([STREAM])[STREAM]

    def found_by(self, version: int) -> str:
        """The name of the fact that made a correction to the books."""
        return next(
            entry.fact
            for entry in self.books.every
            if isinstance(entry.event, BookErrorFound) and entry.event.finding.version == version
        )

    @cached_property
    def places_in_books(self) -> dict[str, int]:
        return {entry.fact: entry.position for entry in reversed(self.books.every)}

    @cached_property
    def _timeline(self) -> tuple[list[int], list[Books]]:
        places, every = [0], [Books(documents=dict(self.log.books().documents))]
        for entry in self.books.standing:
            places.append(max(places[-1], self.places_in_books[entry.fact]))
            every.append(published(every[-1], entry.version, entry.event))
        return places, every

    def books_at(self, place: Place) -> Books:
        places, every = self._timeline
        return every[bisect(places, place) - 1]

    def books_before(self, count: int) -> Books:
        """After only so many of their standing events."""
        return self._timeline[1][count]

    def fact(self, rows: Sequence[Row]) -> Fact:
        """From the events that a command recorded."""
        first, receipts = rows[0], (row.serial for row in rows if row.series == "receipt")
        tell = partial(self._told, rows)
        fact = Fact(name_of(first), first.position, first.actor, tell)
        fact.receipts = [*filter(None, receipts)]
        if first.command_key is None and json.loads(first.fact or "{}").get("whole"):
            fact.unsure = range(int(fact.name.rpartition("@")[2]) + 1, fact.position)
        if first.topic != EnteredLate.topic:
            fact.first_events = lambda: [recorded(row).event for row in rows]
        return fact

    def _told(self, rows: Sequence[Row]) -> Told:
        first, fields = rows[0], json.loads(rows[0].fact or "{}")
        fields = {name: value for name, value in fields.items() if name not in ("lot", "whole")}
        if fields:
            return Told([parse(fields)])

        def earlier() -> Sequence[Event]:
            return standing([r.event for r in self.log.stream(first.stream)[: first.version - 1]])

        clues = Clues([recorded(row).event for row in rows], earlier, self.books_at(first.position))
        return recover(first.command, clues, first.command_digest or first.command_key)

    def rounds(self, register: Register) -> dict[str, Fact]:
        """What went through every account: runs, and corrections to the books."""
        found = self._runs | self.corrections()
        if not self._runs and (row := lookups.latest_old_run(self.log, register.void())):
            run = RunDaily(on=date.fromisoformat(row.effective_on))
            name = f"{lookups.RUNS[1]}@through {run.on} at {row.position}"
            found[name] = Fact(name, row.position, row.actor, _telling(run))
            if (
                row.command == run.type
                and len(self.log.names(Account.prefix, void=True)) <= _OLD_BATCH
            ):
                found[name].unsure = range(row.position, 2**62)
        return found

    def corrections(self) -> dict[str, Fact]:
        return {
            name: Fact(name, self.places_in_books[name], "", _telling(event))
            for _, event, name, *_ in (*self.books.every, *self.books.standing)
            if isinstance(event, BookErrorFound)
        }

    @cached_property
    def _runs(self) -> dict[str, Fact]:
        known = (row for row in lookups.runs(self.log) if row.position <= self._until)
        return {name_of(row): self.fact([row]) for row in known}


def version_found(event: BillsCorrected | FeeTaxCorrected) -> int:
    """The version of the books whose correction an event carries to an account."""
    return getattr(event.finding if isinstance(event, BillsCorrected) else event, "version", 0)


def _telling(told: Command | BookErrorFound) -> partial[Told]:
    return partial(Told, [told])


def published(books: Books, version: int, event: Event) -> Books:
    books = books.copy()
    books.version = version
    event.apply(books)
    return books


def latest_run(log: Log, position: int) -> date:
    """The date of the latest run that stood at a position."""
    register, archive = register_of(log, position), Archive(log)
    days = [date.min]
    for row in (each for each in lookups.runs(log) if each.position <= position):
        (told,) = archive.fact([row]).told.commands
        if isinstance(told, Command) and (run := register.as_it_stands(name_of(row), told)):
            days.append(run.on)
    if old := lookups.latest_old_run(log, register.void(), position):
        days.append(date.fromisoformat(old.effective_on))
    return max(days)
