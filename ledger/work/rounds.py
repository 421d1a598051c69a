"""Doing the same work on many accounts, a batch at a time, alone or with other workers."""

from collections.abc import Callable, Sequence
from contextlib import closing, nullcontext
from dataclasses import astuple, dataclass
from datetime import date
from decimal import Decimal

from eventsourcing.persistence import IntegrityError

from ledger.corrections.book_errors import correct_account
from ledger.parsing import as_fact, parse
from ledger.runs import Run
from ledger.state.accounts import Account
from ledger.state.facts import Events
from ledger.state.holds import Hold, until_held
from ledger.store import sharing
from ledger.store.log import Log
from ledger.store.mapper import Recorded, recorded
from ledger.store.sharing import Claim, Json
from ledger.store.tables import events
from ledger.work.outcomes import EVENTS_KEPT, Outcome, Progress
from ledger.work.unit import Cause, Follower, Unit

CORRECTING = "correct_books"
_AT_HAND = 20
"""Accounts that stay in the processor's cache from decoding to encoding."""
_Stored = Callable[[Sequence[Recorded], Sequence[Hold]], None]
"""Called in the transaction that stores a batch's events."""


@dataclass
class Round:
    log: Log
    followers: Sequence[Follower]
    actor: str
    what: Run | int
    """A run, or the version of a correction to the books."""

    name: str | None = None
    """What tells a run's events from those of any other."""

    whole: bool = False
    """It has only one batch."""

    @classmethod
    def of(cls, task: Json, log: Log, followers: Sequence[Follower]) -> "Round":
        what = task["what"] if isinstance(task["what"], int) else parse(task["what"])
        assert isinstance(what, Run | int)
        return cls(log, followers, task["actor"], what, task["name"])

    def task(self) -> Json:
        """All that another worker needs to know."""
        what = self.what
        said = what.model_dump(mode="json") if isinstance(what, Run) else what
        return {"kind": "round", "actor": self.actor, "what": said, "name": self.name}

    def make(self, batches: Sequence[Sequence[str]], outcome: Outcome, progress: Progress) -> None:
        done, total, self.whole = 0, sum(map(len, batches)), len(batches) == 1
        if len(batches) < 2 or not sharing.is_possible(self.log.database):
            for batch in batches:
                records, held = self._batch(batch)
                outcome.add(records)
                outcome.held += held
                del records  # so that the next batch has its memory
                progress(done := done + len(batch), total)
            return
        results = {}
        shared = sharing.share(self.log.database, self.task(), batches, self.perform)
        with closing(shared):
            for number, result in shared:
                results[number] = result
                progress(done := done + len(batches[number]), total)
        for _, result in sorted(results.items()):
            self._count(result, outcome)

    def perform(self, claim: Claim) -> Json:
        def keep(records: Sequence[Recorded], held: Sequence[Hold]) -> None:
            with self.log.database.writing() as connection:
                claim.keep(connection, _result(records, held))

        return _result([], self._batch(claim.part, keep)[1])

    def _count(self, result: Json, outcome: Outcome) -> None:
        first, count, bills, billed, change, held = result
        if wanted := min(count, EVENTS_KEPT - len(outcome.events)):
            within = events.c.position.between(first, first + wanted - 1)
            outcome.events += map(recorded, self.log.recorder.rows(within))
        outcome.repeated = outcome.repeated and not count
        outcome.count, outcome.bills = outcome.count + count, outcome.bills + bills
        outcome.billed += Decimal(billed)
        outcome.change += Decimal(change)
        outcome.held += (Hold(*each) for each in held)

    def _work(self, number: str, unit: Unit) -> Events:
        account, what = unit.account(number), self.what
        if isinstance(what, Run):
            work = what.work if unit.has_duties(number, what.on) else what.after_duties
            return work(account, unit)
        # Another writer may have finished it.
        error = unit.books.unfinished.get(what)
        return correct_account(account, error, unit) if error else iter(())

    def _batch(
        self,
        numbers: Sequence[str],
        stored: _Stored = lambda records, held: None,
    ) -> tuple[list[Recorded], list[Hold]]:
        """Decide outside the write lock and, after a conflict, again inside it."""
        try:
            return self._attempt(numbers, stored, locked=False)
        except IntegrityError:
            return self._attempt(numbers, stored, locked=True)

    def _attempt(
        self,
        numbers: Sequence[str],
        stored: _Stored,
        locked: bool,
    ) -> tuple[list[Recorded], list[Hold]]:
        database, held = self.log.database, list[Hold]()
        run = self.what if isinstance(self.what, Run) else None
        cause = Cause(run.type if run else CORRECTING, digest=self.name)
        with database.writing() if locked else nullcontext():
            with database.reading():
                unit = Unit(self.log, self.actor)
                unit.done_through = run.on if run else date.min
                unit.fetch_ahead(streams := list(map(Account.named, numbers)))
                for at in range(0, len(numbers), _AT_HAND):
                    unit.load(some := streams[at : at + _AT_HAND], refresh=bool(run))
                    for number in numbers[at : at + _AT_HAND]:
                        unit.carry_out(until_held(self._work(number, unit), number, held), cause)
                    unit.make_ready(some if run else ())
            if run and unit.pending:
                unit.pending[0].stamp.fact = as_fact(run, whole=self.whole)
            unit.shared = not self.whole and sharing.is_possible(database)
            unit.store([*self.followers, lambda records, _: stored(records, held)])
        return unit.pending, held


def _result(records: Sequence[Recorded], held: Sequence[Hold]) -> Json:
    """A batch's events are stored together, so the first position and the count find them."""
    own = Outcome()
    own.add(records)
    first = records[0].position if records else 0
    return [first, own.count, own.bills, str(own.billed), str(own.change), list(map(astuple, held))]
