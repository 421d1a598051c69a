"""How much of the log a verification covers, what it says of that, and where the next starts."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

from ledger.interior import (
    GENESIS,
    Checkpoint,
    Checkpoints,
    Draft,
    Log,
    Progress,
    Since,
    UnsoundError,
)
from projections.audit import chain, last, month_ends, verifying
from projections.audit.ranges import BROKEN
from projections.audit.recent import RecentChecker
from projections.audit.signatures import KeyFiles
from projections.audit.verifying import Verification
from projections.sql import totals
from projections.sql.projector import Projector
from tariffs.refusal import Refusal

LAST, SIGNED = "last", "signed"
_EARLY = timedelta(hours=12)
"""A weekly check is due at its hour, although the one before it ended later than that."""

Head = tuple[int, str]


def check_choice(since: str | None, full_every: int | None, has_keys: bool = False) -> None:
    if since == SIGNED and not has_keys:
        raise Refusal(
            "invalid_anchor", "anyone can sign a head; give it, or a public key that you trust"
        )
    if since not in (None, LAST, SIGNED):
        try:
            chain.anchor(str(since))
        except Refusal as refusal:
            raise Refusal(refusal.code, f"{refusal.message}, nor {LAST} or {SIGNED}") from None
    if full_every is not None and (since != LAST or not 1 <= full_every <= 366):
        raise Refusal(
            "invalid_interval",
            f"a full verification every so many days goes with since {LAST}, and takes 1 to 366",
        )


def verify(
    log: Log,
    projector: Projector,
    anchors: Iterable[str],
    keys: KeyFiles,
    since: str | None,
    full_every: int | None,
    progress: Progress | None,
) -> Verification:
    database, keys = log.database, list(keys)
    check_choice(since, full_every, bool(keys))
    signed, forged = month_ends.signed_heads(log, keys)
    if since == SIGNED:
        since = LAST if forged else max(signed, key=chain.anchor)
    # A host's transaction must not gain the write lock.
    may_write, checkpoints = database.commits_at_once, Checkpoints(database)
    heads = [chain.anchor(text) for text in (*anchors, *signed)]
    job = _Job(log, projector, heads, progress, checkpoints, may_write and not forged)
    with closing(job.draft):
        with verifying.at_one_moment(log, projector) as shared:
            result = job.partly(since, full_every, shared) if since else job.wholly(shared)
        result = replace(result, fault=result.fault or forged)
        # An auditor may verify a ledger that she cannot write to.
        with suppress(Refusal):
            if may_write and job.is_the_ledgers_own:
                last.remember(database, result)
                job.draft.store()
    return result


@dataclass
class _Job:
    log: Log
    projector: Projector
    anchors: Sequence[Head]
    progress: Progress | None
    checkpoints: Checkpoints
    may_advance: bool
    is_the_ledgers_own: bool = True
    """False if it trusted a head on its caller's word, and so shows nothing to anyone else."""

    def __post_init__(self) -> None:
        self.draft = Draft(self.checkpoints)

    def wholly(self, shared: bool) -> Verification:
        draft = self.draft if self.may_advance else None
        return verifying.in_full(
            self.log, self.projector, self.anchors, self.progress, shared, draft
        )

    def partly(self, since: str, full_every: int | None, shared: bool) -> Verification:
        try:
            return self._from(*self._start(since, full_every))
        except UnsoundError as error:
            why = str(error)
        except (Refusal, ArithmeticError, StopIteration, *BROKEN) as error:
            if isinstance(error, Refusal) and error.code in verifying.NOT_THE_LOGS:
                raise
            why = "what is new could not be followed by itself"
        self.is_the_ledgers_own = True
        self.draft.begin()
        return replace(self.wholly(shared), notes=(f"The whole log was verified, as {why}.",))

    def _start(self, since: str, full_every: int | None) -> tuple[Head, Checkpoint | None]:
        if since != LAST:
            self.anchors = [*self.anchors, head := chain.anchor(since)]
            with suppress(UnsoundError):
                if (start := self.checkpoints.latest()).position <= head[0]:
                    return head, start
            return head, None
        start = self.checkpoints.latest()
        # Even if all is checked after all, a log that was rewritten since must not pass.
        self.anchors = [*self.anchors, head := (start.position, start.hash)]
        if self._last_full_failed():
            raise UnsoundError("the last full verification failed")
        if full_every and datetime.now(UTC) + _EARLY >= start.full_at + timedelta(full_every):
            raise UnsoundError(f"that is due every {full_every} day{'s' * (full_every > 1)}")
        return head, start

    def _last_full_failed(self) -> bool:
        known = last.recall(self.log.database)
        return bool(known and known.fault)

    def _from(self, trusted: Head, start: Checkpoint | None) -> Verification:
        log, after = self.log, (start.position, start.hash) if start else (0, GENESIS)
        (position, digest), serials = (
            verifying.head_of(log),
            Counter(start.serials if start else {}),
        )
        self.is_the_ledgers_own = trusted == after and not self._last_full_failed()
        result = Verification(
            max(0, position - trusted[0]), 0, f"{position}:{digest}", since="{}:{}".format(*trusted)
        )
        faults = chain.faults(log, self.anchors, self.projector.position or 0, serials, after)
        if fault := next(faults, None):
            return replace(result, fault=fault)
        self.projector.catch_up()
        checker = RecentChecker(Since(log, trusted[0], self.checkpoints, start))
        advances = self.may_advance and self.is_the_ledgers_own
        self.draft.begin(start)
        checked = checker.check_all(self.draft if advances else None, self.progress)
        sums = totals.of_the_journal(log, after[0], start.totals if start else ())
        checked.found(verifying.of_totals(log, sums))
        if start and advances and not checked.fault:
            sealed = position, digest, serials, list(sums.items()), start.full_at
            self.draft.checkpoint = Checkpoint(*sealed)
        return replace(
            result,
            repriced=checked.repriced,
            fault=checked.fault,
            differences=tuple(sorted(set(checked.differences))),
            notes=tuple(self._notes(trusted[0], start, checker)),
        )

    def _notes(
        self, trusted: int, start: Checkpoint | None, checker: RecentChecker
    ) -> Iterator[str]:
        yield (
            f"This was not a full verification. It covered what came after position {trusted}, "
            f"and the snapshots and rows of the streams that this touched: {checker.streams:,}, "
            f"of which {checker.whole:,} had to be derived from the beginning."
        )
        funds = ", each fund's share of an account" * (len(self.log.books().funds) > 1)
        yield (
            f"Taken on trust: the events up to position {trusted}, their rows in the projections"
            f"{funds}, and the snapshots and rows of all other streams."
        )
        if not start:
            yield (
                "No verified states were at hand for that head, so the chain was followed from its "
                "beginning, and the states were folded from the log."
            )
            return
        yield f"The last full verification that held was on {start.full_at:%Y-%m-%d at %H:%M} UTC."
        if not self.checkpoints.has_key:
            yield (
                "No key seals the starting point, so whoever can write to the database could have "
                "forged it; run `meterbook keys make`."
            )
