"""Verifying a ledger: its chain, its postings, its bills and its projections."""

import re
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime

from pydantic import TypeAdapter
from sqlalchemy import func, select

from ledger.interior import Checkpoint, Claim, Draft, Json, Log, Progress, keep_all, sharing
from projections.audit import chain
from projections.audit.ranges import REBUILD, Checked, Checker
from projections.audit.replaying import Fault
from projections.sql import folding, tables, totals
from projections.sql.projector import Projector
from tariffs.refusal import Refusal

_CHECKED = TypeAdapter(Checked)
NOT_THE_LOGS = ("database_error", "job_lost", "job_cancelled", "server_stopped")
"""Refusals that say nothing of the ledger."""


@dataclass(frozen=True)
class Verification:
    events: int
    """Those that were checked."""
    repriced: int
    """Bills, and corrected versions of bills, that were priced again."""
    head: str
    fault: Fault | None = None
    """The first thing that is wrong."""

    differences: tuple[Fault, ...] = ()
    """What an earlier release recorded by a rule that has been corrected since."""

    since: str | None = None
    """The head that was trusted, if only what came after it was checked."""

    notes: tuple[str, ...] = ()
    """What was then taken on trust; or why all was checked, although less was asked for."""

    @property
    def holds(self) -> bool:
        return self.fault is None


@contextmanager
def at_one_moment(log: Log, projector: Projector) -> Iterator[bool]:
    """Says whether workers can share the work. It writes only if the projections are behind."""
    database = log.database
    shared = sharing.is_possible(database) and sharing.may_post(database)
    with database.reading():
        if (projector.position or 0) >= log.position:
            yield shared
            return
    with database.writing():
        yield False


def head_of(log: Log) -> tuple[int, str]:
    last = log.recorder.head()
    return (last.position, last.hash) if last else (0, "")


def in_full(
    log: Log,
    projector: Projector,
    anchors: Sequence[tuple[int, str]],
    progress: Progress | None,
    shared: bool,
    draft: Draft | None,
) -> Verification:
    (count, digest), serials = head_of(log), Counter[str]()
    head = f"{count}:{digest}"
    if fault := next(chain.faults(log, anchors, projector.position or 0, serials), None):
        return Verification(count, 0, head, fault)
    whole = Checked()
    try:
        projector.catch_up()
        with closing(_ranges(log, shared)) as ranges:
            for checked in ranges:
                whole.add(checked)
                if progress:
                    progress(whole.events, count)
        whole.found(_extra_rows(log, whole))
        if draft and not whole.fault:
            keep_all(log, draft)
            sums = list(totals.stored(log).items())
            draft.checkpoint = Checkpoint(count, digest, serials, sums, datetime.now(UTC))
    except Refusal as refusal:
        if refusal.code in NOT_THE_LOGS:
            raise
        return Verification(count, 0, head, Fault(0, refusal.code, refusal.message))
    return Verification(
        count, whole.repriced, head, whole.fault, tuple(sorted(set(whole.differences)))
    )


def _ranges(log: Log, shared: bool) -> Generator[Checked, None, None]:
    checker, ranges = Checker(log), log.ranges(folding.RANGE)
    yield checker.check_books()
    if not shared or len(ranges) < 2:
        yield from (checker.check(*each) for each in ranges)
        return
    with log.database.reading() as connection:
        task = {"kind": "verify", "snapshot": connection.scalar(select(func.pg_export_snapshot()))}
    results = sharing.share(log.database, task, ranges, lambda claim: _said(checker, claim))
    with closing(results):
        yield from (_CHECKED.validate_python(result) for _, result in results)


def _said(checker: Checker, claim: Claim) -> Json:
    return _CHECKED.dump_python(checker.check(*claim.part), mode="json")


def perform(log: Log, claim: Claim) -> Json:
    """Check a range for another process, seeing the ledger just as that process does."""
    if not re.fullmatch(r"[0-9A-F-]+", snapshot := claim.task["snapshot"]):
        raise Refusal("job_lost", "the job names no snapshot")
    with log.database.reading() as connection:
        connection.exec_driver_sql(f"SET TRANSACTION SNAPSHOT '{snapshot}'")
        return _said(Checker(log), claim)


def of_totals(log: Log, right: totals.Sums) -> Iterator[Fault]:
    if totals.stored(log) != right:
        yield Fault(log.position, "projection_differs", f"mb_totals is wrong; {REBUILD}")


def _extra_rows(log: Log, whole: Checked) -> Iterator[Fault]:
    yield from of_totals(log, totals.of_the_journal(log))
    for table in (each for each in tables.metadata.sorted_tables if each is not tables.totals):
        with log.database.reading() as connection:
            stored = connection.scalar(select(func.count()).select_from(table))
        if stored != (given := whole.rows[table.name]):
            reason = f"{table.name} has {stored} rows, and the log gives {given}; {REBUILD}"
            yield Fault(log.position, "projection_differs", reason)
