"""Deriving a stored ledger again, some streams at a time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property
from itertools import groupby
from operator import attrgetter

from ledger.billing.periods import first_billable
from ledger.controls.requests import RequestApproved
from ledger.corrections.book_errors import BookErrorCorrected
from ledger.parsing import TYPES
from ledger.proof.deriving import Deriving, Terms
from ledger.proof.findings import Discrepancy, in_words
from ledger.proof.passed_over import passed_over
from ledger.proof.steps import steps_of
from ledger.repairs import Repair
from ledger.replay.on_a_day import next_duty
from ledger.replay.scope import Fact, Wider
from ledger.state.accounts import Account
from ledger.state.books import STREAM
from ledger.state.controls import Waiting
from ledger.state.messages import Stream
from ledger.state.revisions import Restated
from ledger.state.streams import Repairs, is_own, kind_of
from ledger.store import lookups
from ledger.store.database import batches
from ledger.store.log import Log
from ledger.store.snapshots import Snapshot
from ledger.store.tables import events
from ledger.work import books_again
from ledger.work.archive import Archive
from ledger.work.gathering import Gathered
from ledger.work.registers import register_of
from ledger.work.unit import Unit
from tariffs.dates import DAY, iso
from tariffs.refusal import Refusal

_STREAMS = 50
_YEAR = timedelta(days=400)


class Prover:
    """Make it, and use it, in transactions that see the log at one and the same moment."""

    def __init__(self, log: Log, until: int = 2**62, archive: Archive | None = None) -> None:
        self._archive, self._register = archive or Archive(log, until), register_of(log, until)
        self._terms = Terms(self._register, lookups.last_of_format_1(log))

    @cached_property
    def _rounds(self) -> dict[str, Fact]:
        return self._archive.rounds(self._register)

    def with_accounts(self, streams: Sequence[str]) -> list[str]:
        """Some streams, and the accounts with which any meter or location among them is derived."""
        if not (others := [s for s in streams if is_own(s) and kind_of(s) is not Account]):
            return list(streams)
        (scope := Gathered(self._archive, self._rounds)).take_in(others)
        return sorted({*streams, *(s for s in scope.histories if kind_of(s) is Account)})

    def discrepancies(self, streams: Iterable[str]) -> Iterator[Discrepancy]:
        """An account brings its meters and its location with it."""
        names = list(streams)
        for some in batches((name for name in names if name.startswith("account:")), _STREAMS):
            found = self._of(some, False)
            yield from (each for each in found if each.excused and each.stream in some)
            faults = [each for each in found if not each.excused]
            for stream in sorted({each.stream for each in faults}):
                yield from self._after_all(stream, [e for e in faults if e.stream == stream])
        for name in names:
            if name == Repairs.named(Repairs.only):
                yield from self._of_repairs()
            elif kind_of(name) is Waiting:
                yield from _of_request(self._archive.log, name)
            elif not is_own(name):
                yield from (each for each in self._of([name], True) if each.stream == name)

    def _after_all(self, stream: str, faults: Sequence[Discrepancy]) -> Iterator[Discrepancy]:
        """A repair may leave standing what has happened, if that followed when it was recorded."""
        if not is_own(stream):
            yield from faults
            return
        if still := [each for each in self._of([stream], True) if each.stream == stream]:
            yield from still
        for fault in (each for each in faults if each.through and each not in still):
            then = Prover(self._archive.log, fault.through)._of([stream], False)
            yield from (each for each in then if each.through == fault.through)

    def _of_repairs(self) -> Iterator[Discrepancy]:
        rows = lookups.of_keys(self._archive.log, (made.name for made in self._register.every))
        for event, name, position, _ in self._register.every:
            told = self._archive.fact(rows[name]).told.commands[0]
            if isinstance(told, Repair) and any(
                getattr(event, each, None) != getattr(told, each)
                for each in ("on", "reason", "order")
            ):
                yield Discrepancy(position, event.stream, *in_words(event, None))

    def _of(self, streams: Sequence[str], leniently: bool) -> list[Discrepancy]:
        scope = Gathered(self._archive, self._rounds)
        scope.take_up(streams)
        while True:
            stored = (
                history.stored for history in (self._archive.books, *scope.histories.values())
            )
            repaired = leniently and any(isinstance(e, Restated) for own in stored for e in own)
            try:
                bench = Deriving(scope, replace(self._terms, repaired=repaired))
                steps = steps_of(scope, bench.task.place, scope.facts.keys() - self._rounds.keys())
                return list(bench.check(passed_over(steps, scope, self._rounds)))
            except Wider:
                continue

    def of_books(self, after: int = 0) -> Iterator[Discrepancy]:
        archive, count = self._archive, 0
        later = (name for name, place in archive.places_in_books.items() if place > after)
        rows = lookups.of_keys(archive.log, later)
        for name, own in groupby(archive.books.standing, attrgetter("fact")):
            every = list(own)
            books, count = archive.books_before(count), count + len(every)
            entries = [each for each in every if not isinstance(each.event, BookErrorCorrected)]
            streams = {row.stream for row in rows.get(name, ())}
            # A bulky command is known only by its events.
            if entries and streams == {STREAM} and not TYPES[rows[name][0].command].bulky:
                fact, first = archive.fact(rows[name]), entries[0]
                try:
                    made = books_again.decided(
                        fact, archive, self._register, books, first.version - 1
                    )
                except Refusal as refusal:
                    if not self._register.every and first.position > self._terms.old_until:
                        reason = f"the rules refuse it: {refusal.message}"
                        yield Discrepancy(first.position, STREAM, "does_not_follow", reason)
                    made = [each.event for each in entries]
                for entry, event in zip(entries, [*made, None], strict=False):
                    if entry.event != event and fact.told.exact:
                        yield Discrepancy(entry.position, STREAM, *in_words(entry.event, event))
                        break


def _of_request(log: Log, stream: str) -> Iterator[Discrepancy]:
    """An approval covers only what was asked for, under the name of the one who asked."""
    made, *decisions = log.stream(stream)
    for record in decisions:
        event, asker = record.event, made.stamp.actor
        holds = vars(event).get("requested_by") == asker
        if isinstance(event, RequestApproved):
            rows = log.recorder.rows(events.c.position.between(event.first, record.position - 1))
            holds &= (
                event.last + 1 == record.position
                and record.stamp.actor != asker
                and {row.actor for row in rows} == {asker}
                and rows[0].fact is not None
                and len({row.command_key for row in rows} - {None})
                <= len(vars(made.event)["commands"])
            )
        if not holds:
            yield Discrepancy(record.position, stream, *in_words(event, None))


def wakes_in_time(log: Log, kept: Snapshot, state: Stream) -> bool:
    """Whether the days beside a snapshot, by which runs find their work, pass over none."""
    if not (isinstance(state, Account) and state.exists):
        return True
    if kept.bill_on > iso(first_billable(state) or date.max):
        return False
    if not (duty := next_duty(state)) or kept.wake_on <= iso(duty):
        return True
    # A run may have found nothing to do on the days between.
    unit, until = Unit(log, ""), min(kept.wake_on, iso(min(duty, date.today()) + _YEAR))
    try:
        return not unit.take(unit.catch_up(unit.account(state.id), date.fromisoformat(until) - DAY))
    except (Refusal, ValueError):
        return False
