"""Finding the streams whose new events cannot be seen to follow from their verified states.

Such a stream is not judged here. It is derived again from its beginning, as in a full check.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from ledger.proof.deriving import Terms
from ledger.proof.findings import Discrepancy
from ledger.proof.onward import DerivingOnward
from ledger.proof.passed_over import passed_over
from ledger.proof.steps import round_of, steps_of
from ledger.repairs import FactsRepaired
from ledger.replay.register import Register
from ledger.replay.scope import History, Wider
from ledger.runs import Run, RunBilling
from ledger.state.accounts import Account
from ledger.state.books import STREAM
from ledger.state.controls import Waiting
from ledger.state.meters import Meter
from ledger.state.streams import Repairs, is_own, kind_of
from ledger.store import lookups
from ledger.store.checkpoints import UnsoundError
from ledger.work.archive import Archive
from ledger.work.gathering import Gathered, is_key
from ledger.work.proving import Prover
from ledger.work.registers import register_of
from ledger.work.since import Since
from tariffs.dates import iso

_REGISTER = Repairs.named(Repairs.only)


class _ReachesBackError(Exception):
    """The new events rest on a repair, or belong to an earlier command."""


class _NewEvents(Archive):
    def __init__(self, since: Since, repaired: set[str]) -> None:
        super().__init__(since.log)
        self._since, self._repaired = since, repaired

    def histories(self, streams: Iterable[str]) -> dict[str, History]:
        if (names := list(streams)) == [STREAM]:
            return super().histories(names)
        if not self._repaired.isdisjoint(names):
            raise _ReachesBackError
        self._since.load(names)
        return {name: self._history(name, self._since.records(name)) for name in names}


class Sifter:
    def __init__(self, since: Since) -> None:
        self._since, log = since, since.log
        if STREAM in since.repaired:
            raise UnsoundError("something that was published has been repaired since")
        if (old_until := lookups.last_of_format_1(log)) > since.position:
            raise UnsoundError("the head is among the events of the first storage format")
        self.repaired = since.repaired | self._reached()
        """The streams that a new repair changed, or should have."""

        self._archive = archive = _NewEvents(since, self.repaired)
        self._terms = Terms(Register([]), old_until)
        runs = lookups.runs(log, after=since.position)
        self._runs = {lookups.name_of(row): archive.fact([row]) for row in runs}
        self._rounds = self._runs | archive.corrections()

    def _reached(self) -> set[str]:
        since = self._since
        if _REGISTER not in since.touched:
            return set()
        register, streams = register_of(since.log), set[str]()
        names = register.reached(m.name for m in register.every if m.position > since.position)
        for made in (each for each in register.every if each.name in names):
            if isinstance(event := made.event, FactsRepaired) and not all(map(is_key, event.facts)):
                if not event.accounts:
                    raise UnsoundError("a whole run has been repaired since")
                streams.update(map(Account.named, event.accounts))
        for rows in lookups.of_keys(since.log, filter(is_key, names)).values():
            streams.update(row.stream for row in rows)
        if STREAM in streams:
            raise UnsoundError("something that was published has been repaired since")
        return streams

    def due(self) -> Iterable[str]:
        """The accounts on which a new run may have had work, whether or not it recorded any."""
        runs = [(run, f) for f in self._runs.values() if isinstance(run := round_of(f), Run)]
        if not runs:
            return ()
        bills = (
            date.max if run.estimate and fact.unsure is not None else run.on
            for run, fact in runs
            if isinstance(run, RunBilling)
        )
        wake_by = max(run.on for run, _ in runs)
        return self._since.with_work(iso(wake_by), iso(max(bills, default=date.min)))

    def of_books(self) -> Iterator[Discrepancy]:
        return Prover(self._since.log, archive=self._archive).of_books(self._since.position)

    def doubtful(self, streams: Sequence[str]) -> Iterator[str]:
        own = [name for name in streams if is_own(name)]
        fields = (vars(record.event) for name in own for record in self._since.records(name))
        self._since.load({Meter.named(each["meter"]) for each in fields if each.get("meter")})
        if not self._follow(own):
            yield from (name for name in own if not self._follow([name]))
        for name in (each for each in streams if not is_own(each)):
            if kind_of(name) in (Repairs, Waiting) or not self._follow([name]):
                yield name

    def _follow(self, streams: Sequence[str]) -> bool:
        scope = Gathered(self._archive, self._rounds)
        try:
            scope.take_up(streams)
            while True:
                names = scope.facts.keys() - self._rounds.keys()
                if any(
                    not is_key(n) or scope.facts[n].position <= self._since.position for n in names
                ):
                    return False
                try:
                    bench = DerivingOnward(scope, self._terms, self._since)
                    steps = steps_of(scope, bench.task.place, names)
                    return not any(bench.check(passed_over(steps, scope, self._runs)))
                except Wider:
                    continue
        except _ReachesBackError:
            return False
