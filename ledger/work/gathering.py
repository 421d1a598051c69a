"""Gathering a replay's scope: every stream and fact that some streams are tied to."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from ledger.billing.bill import BillRendered
from ledger.meters.events import ReadRecorded
from ledger.repairs import Amended, Voided
from ledger.replay.scope import Entry, Fact, History, Place, Told, Wider
from ledger.runs import RunBilling, RunDaily
from ledger.state.books import STREAM, Books
from ledger.state.streams import is_own, kind_of
from ledger.store import lookups
from ledger.summaries.bills import DueDateSet
from ledger.work.archive import Archive


def is_threaded(stream: str) -> bool:
    return stream != STREAM and kind_of(stream).threaded


class Gathered:
    def __init__(self, archive: Archive, rounds: Mapping[str, Fact]) -> None:
        self.archive, self.rounds = archive, rounds
        self.histories: dict[str, History] = {}
        self.facts: dict[str, Fact] = dict(rounds)

    def books_at(self, place: Place) -> Books:
        return self.archive.books_at(place)

    def history(self, stream: str) -> History:
        if stream not in self.histories:
            self.take_in([stream])
            if is_own(stream) and self.histories[stream].stored:
                raise Wider
        return self.histories[stream]

    def take_in(self, streams: Iterable[str], names: Iterable[str] = ()) -> None:
        wanted, named = set(streams), set(names)
        while wanted or named:
            new = self.archive.histories(sorted(wanted - self.histories.keys()))
            self.histories |= new
            named |= {entry.fact for s in new if is_own(s) for entry in new[s].every}
            wanted = set()
            keys = [name for name in named - self.facts.keys() if is_key(name)]
            for name, rows in lookups.of_keys(self.archive.log, keys).items():
                self.facts[name] = self.archive.fact(rows)
                # A repair is a fact only for the daily work that it did.
                if rows[0].topic not in (Voided.topic, Amended.topic):
                    wanted |= {r.stream for r in rows if is_own(r.stream) or is_threaded(r.stream)}
            wanted -= self.histories.keys()
            named = set() if wanted else self._on_same_threads()
        self._place_rounds()

    def take_up(self, streams: Sequence[str]) -> None:
        """With every fact about them, even if they are shared."""
        self.take_in(streams)
        shared = (self.histories[name] for name in streams if not is_own(name))
        # A payment's part in its batch is the account's affair.
        self.take_in(
            (), {e.fact for h in shared for e in h.every if e.event.topic != "batch.joined"}
        )

    def _on_same_threads(self) -> set[str]:
        found = set()
        for history in (each for name, each in self.histories.items() if is_threaded(name)):
            threads = {entry.event.thread for entry in history.every if entry.fact in self.facts}
            found |= {entry.fact for entry in history.every if entry.event.thread in threads}
        return found - self.facts.keys()

    def _place_rounds(self) -> None:
        """A run stands where it reached these accounts, which may be after other commands."""
        own: dict[str, list[tuple[str, Entry]]] = {}
        for stream, history in self.histories.items():
            for entry in history.every if is_own(stream) else ():
                if entry.fact in self.rounds or not is_key(entry.fact):
                    own.setdefault(entry.fact, []).append((stream, entry))
        for name, entries in own.items():
            first = [
                (s, e) for s, e in entries if self.histories[s].first_hand.get(e.version) == name
            ]
            if name in self.rounds:
                position = min((e.position for _, e in first), default=self.rounds[name].position)
                self.facts[name] = replace(self.rounds[name], position=position)
            else:
                self.facts[name] = self._old_run(name, first or entries)

    def _old_run(self, name: str, entries: list[tuple[str, Entry]]) -> Fact:
        """Format 1 kept only what a run did, so it is known to have covered only those accounts."""
        events, position = [e.event for _, e in entries], min(e.position for _, e in entries)
        billed = [event.on for event in events if isinstance(event, BillRendered | DueDateSet)]
        on = max(billed or [event.on for event in events])
        estimate = any(isinstance(event, ReadRecorded) for event in events)
        only_duties = all(event.automatic for event in events)
        run = RunDaily(on=on) if only_duties else RunBilling(on=on, estimate=estimate)
        covered = {stream for stream, _ in entries}

        def only(account: str) -> bool:
            every = self.histories[stream := f"account:{account}"].every
            return stream in covered or not every or every[0].position > position

        return Fact(name, position, "", partial(Told, [run]), only)


def is_key(name: str) -> bool:
    return not name.startswith(tuple(f"{run}@" for run in lookups.RUNS))
