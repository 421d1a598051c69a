"""Checking the hash chain, the anchors and the gapless numbers."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from ledger.interior import GENESIS, METADATA, Log, events, link
from projections.audit.replaying import Fault
from tariffs.refusal import Refusal

_CHANGED = "the {} of {} has been changed, moved or inserted"
_OTHER_LOG = "the log up to here is not the one that was anchored"


def anchor(text: str) -> tuple[int, str]:
    if not (found := re.fullmatch(r"([1-9][0-9]{0,17}):([0-9a-f]{64})", text.strip().lower())):
        raise Refusal(
            "invalid_anchor", f"{text[:90]!r} is not a head as `meterbook head` prints it"
        )
    return int(found[1]), found[2]


def is_intact(row: Sequence[Any], previous: str) -> bool:
    state, own, fact = row[METADATA:]
    return isinstance(state, bytes) and link(previous, row[:METADATA], state, fact) == own


def _of_trusted(log: Log, position: int, hashes: set[str]) -> Iterator[Fault]:
    """A head that the chain is not followed through: its own event is all that is hashed."""
    rows = log.recorder.rows(events.c.position.between(position - 1, position))
    if not rows or rows[-1].position != position:
        code = "log_cut" if log.position < position else "event_missing"
        yield Fault(min(position, log.position + 1), code, f"the log had reached {position}")
    elif hashes != {rows[-1].hash}:
        yield Fault(position, "anchor_differs", _OTHER_LOG)
    elif not is_intact(last := rows[-1], rows[0].hash if position > 1 else GENESIS):
        yield Fault(position, "chain_broken", _CHANGED.format(last.topic, last.stream))


def faults(
    log: Log,
    anchors: Sequence[tuple[int, str]],
    projected: int,
    serials: Counter[str],
    after: tuple[int, str] = (0, GENESIS),
) -> Iterator[Fault]:
    """`serials` are the last numbers as of the trusted head `after`, and are counted on."""
    position, previous = after
    wanted: dict[int, set[str]] = {}
    for at, digest in [*anchors, after] if position else anchors:
        wanted.setdefault(at, set()).add(digest)
    if stray := log.recorder.rows(events.c.position < 1, limit=1):
        yield Fault(1, "chain_broken", f"an event has been put before it, at {stray[0].position}")
    for at in sorted(each for each in wanted if each <= position):
        yield from _of_trusted(log, at, wanted[at])
    for row in log.in_order(position):
        position += 1
        at, stream, _, topic = row[:4]
        series, serial, _, own, _ = row[-5:]
        if at != position:
            yield Fault(position, "event_missing", f"the log goes on at position {at}")
        if not is_intact(row, previous):
            yield Fault(position, "chain_broken", _CHANGED.format(topic, stream))
        if position in wanted and wanted[position] != {own}:
            yield Fault(position, "anchor_differs", _OTHER_LOG)
        if series:
            serials[series] += 1
            if serial != serials[series]:
                reason = f"{series} {serial} stands where {serials[series]} should"
                yield Fault(position, "number_out_of_order", reason)
        previous = own
    for witness, reached in (
        ("an anchor", max(wanted, default=0)),
        ("the projections", projected),
        ("a new ledger", 2),
    ):
        if reached > position:
            yield Fault(
                position + 1,
                "log_cut",
                f"the log ends at {position}, but {witness} reached {reached}",
            )
