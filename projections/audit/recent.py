"""Verifying the events after a trusted head, and the snapshots and rows of their streams."""

from collections.abc import Iterable, Iterator, Sequence

from sqlalchemy import Table, func, select

from ledger import Recorded
from ledger.interior import (
    STREAM,
    Account,
    Discrepancy,
    Draft,
    Progress,
    Sifter,
    Since,
    Stream,
    batches,
    gone_on,
)
from projections.audit import recent_cards
from projections.audit.ranges import REBUILD, Checked, Checker
from projections.audit.replaying import Fault, unaccounted
from projections.sql import tables
from projections.sql.folding import Stretch

_STREAMS = 50


class RecentChecker(Checker):
    """A stream that a repair reached, or in which anything seems wrong, is checked whole."""

    def __init__(self, since: Since) -> None:
        super().__init__(since.log, after=since.position)
        self._since, self._sifter = since, Sifter(since)
        self._cards = recent_cards.RecentCards(since)
        self.streams = self.whole = 0

    def check_all(self, draft: Draft | None, progress: Progress | None) -> Checked:
        since, checked, done = self._since, Checked(), 0
        names = sorted({*since.touched, *self._sifter.repaired, *self._sifter.due()} - {STREAM})
        self.streams, count = len(names), self.log.position - since.position
        for some in batches(names, _STREAMS):
            since.load(some)
            checked.add(self._check_some(some))
            if draft and not checked.fault:
                since.keep(some, draft)
            done += sum(len(since.records(name)) for name in some)
            since.forget()
            if progress:
                progress(done, count)
        if STREAM in since.touched:
            checked.derived(self._sifter.of_books(), "the books")
            if draft:
                since.keep([STREAM], draft)
        checked.found(self._extra_rows(checked, _keyed_by("position")))
        since.tie()
        checked.differences = [d for d in checked.differences if d.position > since.position]
        return checked

    def _check_some(self, names: Sequence[str]) -> Checked:
        checked, stretch, since = Checked(), Stretch(), self._since
        plain = [name for name in names if name not in self._sifter.repaired]
        doubtful = set(self._sifter.doubtful(plain))
        doubtful.update(self._cards.wrong([name for name in plain if name not in doubtful]))
        for name in (each for each in plain if each not in doubtful):
            before, records = self._replayer.repriced, since.records(name)
            if state := self._sound_state(name, records):
                stretch.pieces.append((state.version - len(records), records))
                stretch.states[name] = state
                checked.repriced += self._replayer.repriced - before
        checked.found(self._snapshot_faults(stretch.states))
        self._compare(stretch.rows(), checked)
        others = (each for each in _keyed_by("account") if each not in recent_cards.TABLES)
        checked.found(self._extra_rows(checked, others, stretch.states))
        if checked.fault:
            checked, stretch = Checked(), Stretch()
        if whole := [name for name in names if name not in stretch.states]:
            self.whole += len(whole)
            since.log.read.update(whole)
            where = f"a stream from {whole[0]} to {whole[-1]}"
            own = self._check([(name, name) for name in whole], where)
            own.found(self._extra_rows(own, _keyed_by("account"), whole))
            checked.add(own)
        return checked

    def _discrepancies(self, names: list[str]) -> Iterator[Discrepancy]:
        yield from self._prover.discrepancies(self._prover.with_accounts(names))

    def _sound_state(self, name: str, records: Sequence[Recorded]) -> Stream | None:
        before = self._since.state(name)
        services = before.services if isinstance(before, Account) else ()
        blocks = [block for each in services for own in each.meterings for block in own.blocks]
        if any(self._replayer.faults(records, before.version, blocks)):
            return None
        state = gone_on(self._since, name, [each.event for each in records])
        if isinstance(state, Account):
            if any(unaccounted(state, 0)):
                return None
            state.trim()
        return state

    def _extra_rows(
        self, checked: Checked, among: Iterable[Table], streams: Iterable[str] | None = None
    ) -> Iterator[Fault]:
        named = (name.partition(":") for name in streams or ())
        numbers = [number for kind, _, number in named if kind == Account.prefix]
        for table in among:
            where = [table.c.position > self._after] if "position" in table.c else []
            where += [] if streams is None else [table.c.account.in_(numbers)]
            with self.log.database.reading() as connection:
                stored = connection.scalar(select(func.count()).select_from(table).where(*where))
            if stored != (given := checked.rows[table.name]):
                reason = f"{table.name} has {stored} rows where the log gives {given}; {REBUILD}"
                yield Fault(self.log.position, "projection_differs", reason)


def _keyed_by(column: str) -> list[Table]:
    return [table for table in tables.metadata.sorted_tables if table.c[0].name == column]
