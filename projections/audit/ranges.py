"""Verifying one range of streams: its bills, and the snapshots and rows that it projects to."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from sqlalchemy import Date, Table

from ledger.interior import (
    STREAM,
    Account,
    Discrepancy,
    Log,
    Prover,
    Stream,
    batches,
    bulk,
    codecs,
    snapshots,
    wakes_in_time,
)
from ledger.interior import tables as store_tables
from projections.audit.funds import unshared
from projections.audit.replaying import Fault, Replayer, unaccounted
from projections.sql import folding
from projections.sql.folding import Stretch
from projections.sql.rows import Rows, gathered
from tariffs.refusal import Refusal

REBUILD = "run `meterbook rebuild`"
BROKEN = (LookupError, ValueError, TypeError, AttributeError, AssertionError, RuntimeError)


@dataclass
class Checked:
    events: int = 0
    repriced: int = 0
    rows: Counter[str] = field(default_factory=Counter)
    """How many the log gives each table."""
    fault: Fault | None = None
    differences: list[Fault] = field(default_factory=list)

    def found(self, faults: Iterable[Fault]) -> None:
        """What is wrong in the log comes before what is wrong in a cache of it."""
        known = [*faults, *filter(None, [self.fault])]
        self.fault = min(known, key=_first, default=None)

    def derived(self, found: Iterable[Discrepancy], where: str) -> None:
        try:
            for each in found:
                fault = Fault(each.position, each.code, f"{each.stream}: {each.reason}")
                self.differences.append(fault) if each.excused else self.found([fault])
        except BROKEN as error:
            # Events that have been tampered with can break what any rule takes for granted.
            fault = Fault(0, "does_not_follow", f"{where} cannot be derived again: {error!r}")
            self.fault = self.fault or fault

    def add(self, other: "Checked") -> None:
        self.events += other.events
        self.repriced += other.repriced
        self.rows.update(other.rows)
        self.differences += other.differences
        self.found(filter(None, [other.fault]))


def _first(fault: Fault) -> tuple[bool, int, bool, Fault]:
    is_derived = fault.code in ("does_not_follow", "consequence_missing")
    return fault.code == "projection_differs", fault.position, is_derived, fault


class Checker:
    """Make it, and use it, in transactions that see the log at one and the same moment."""

    def __init__(self, log: Log, after: int = 0) -> None:
        """Rows of events up to the position `after` are not compared."""
        self._after = after
        self.log, self._replayer = log, Replayer(log.books(), log.stream(STREAM), whole=True)

    @cached_property
    def _prover(self) -> Prover:
        return Prover(self.log)

    def check(self, first: str, last: str) -> Checked:
        return self._check([(first, last)], f"a stream from {first} to {last}")

    def check_books(self) -> Checked:
        (checked := Checked()).derived(self._prover.of_books(), "the books")
        return checked

    def _check(self, ranges: Iterable[tuple[str, str]], where: str) -> Checked:
        checked, self._replayer.repriced, names = Checked(), 0, dict[str, None]()
        try:
            parts = (part for each in ranges for part in self._replayed(*each, checked, names))
            for lot in gathered(parts):
                checked.found(self._snapshot_faults(dict(lot.pop(store_tables.snapshots, ()))))
                self._compare(lot, checked)
            checked.derived(self._discrepancies(list(names)), where)
        except Refusal as refusal:
            if refusal.code == "database_error":
                raise
            checked.found([Fault(0, refusal.code, refusal.message)])
        except ArithmeticError:
            reason = f"a number cannot be used, in {where}"
            checked.found([Fault(0, "log_damaged", reason)])
        checked.repriced = self._replayer.repriced
        return checked

    def _discrepancies(self, names: list[str]) -> Iterator[Discrepancy]:
        return self._prover.discrepancies(names)

    def _replayed(
        self, first: str, last: str, checked: Checked, names: dict[str, None]
    ) -> Iterator[Rows]:
        """The states and rows that a range should have. Its events are checked on the way."""
        for stretch in folding.stretches(self.log, first, last):
            checked.events += stretch.size
            names |= {own[0].originator_id: None for _, own in stretch.pieces}
            checked.found(self._faults(stretch))
            yield {
                store_tables.snapshots: list(stretch.states.items()),
                **stretch.rows(),
            }

    def _faults(self, stretch: Stretch) -> Iterator[Fault]:
        for before, own in stretch.pieces:
            yield from self._replayer.faults(own, before)
            if isinstance(state := stretch.states.get(own[0].originator_id), Account):
                yield from unaccounted(state, own[-1].position)
                if len((books := self._replayer.books).funds) > 1:
                    yield from unshared(state, own, books)
                state.trim()
        yield from (Fault(position, "stream_broken", why) for position, why in stretch.broken)

    def _snapshot_faults(self, states: dict[str, Stream]) -> Iterator[Fault]:
        for name, kept in snapshots.stored(self.log.database, states).items():
            state = states[name]
            if kept and not (
                snapshots.says(kept, codecs.encode(state)) and wakes_in_time(self.log, kept, state)
            ):
                yield Fault(0, "projection_differs", f"the snapshot of {name} is wrong; {REBUILD}")

    def _compare(self, lot: Rows, checked: Checked) -> None:
        for table, fresh in lot.items():
            if self._after and "position" in table.c:
                at = table.c.keys().index("position")
                fresh = [row for row in fresh if row[at] > self._after]
            checked.rows[table.name] += len(fresh)
            checked.found(self._table_faults(table, fresh))

    def _table_faults(self, table: Table, fresh: list[tuple[Any, ...]]) -> Iterator[Fault]:
        """Rows that are missing or changed. Extra ones show in the count."""
        database, stored = self.log.database, set[tuple[Any, ...]]()
        as_text = '"{}"' if database.is_sqlite else """to_char("{}", 'YYYY-MM-DD')"""
        columns = (
            (as_text if isinstance(c.type, Date) else '"{}"').format(c.name) for c in table.c
        )
        query = f'SELECT {", ".join(columns)} FROM {table.name} WHERE "{table.c[0].name}" {{among}}'
        if self._after and "position" in table.c:
            query += f" AND position > {self._after:d}"
        with database.reading() as connection:
            for keys in batches({row[0] for row in fresh}, 1000):
                stored.update(bulk.fetch(connection, query, among=keys))
        for wanted in () if stored.issuperset(fresh) else fresh:
            if wanted not in stored:
                named = dict(zip(table.columns.keys(), wanted, strict=True))
                reason = f"{table.name} is wrong for account {named['account']}; {REBUILD}"
                yield Fault(named.get("position", 0), "projection_differs", reason)
