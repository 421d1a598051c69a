"""The stored form of an event, and the hash that ties it to every event before it."""

from collections.abc import Sequence
from hashlib import sha256
from typing import Any, NamedTuple

from ledger.store.packing import unpacked

GENESIS = "0" * 64


class Row(NamedTuple):
    position: int
    stream: str
    version: int
    topic: str
    topic_version: int
    effective_on: str
    booked_on: str
    recorded_at: str
    actor: str
    command: str
    command_key: str | None
    command_digest: str | None
    source: str | None
    claim: str | None
    series: str | None
    serial: int | None
    state: bytes
    """The JSON, unpacked."""
    hash: str
    fact: str | None = None
    """On the first event of a command, the command. Format 1 did not store it."""


METADATA = Row._fields.index("state")
_LINES = "%s\n" * (1 + METADATA)


def row_of(stored: Sequence[Any]) -> Row:
    """From what plain SQL gives."""
    return Row._make((*stored[:METADATA], unpacked(stored[METADATA]), *stored[METADATA + 1 :]))


def link(previous: str, metadata: Sequence[Any], state: bytes, fact: str | None = None) -> str:
    """SHA-256 of the previous hash, each column to `state` and any fact, a line feed apart.

    `state` may be given as it is stored. It is its JSON that counts.
    """
    lines = _LINES % (previous, *["" if value is None else value for value in metadata])
    told = b"" if fact is None else f"\n{fact}".encode()
    return sha256(lines.encode() + unpacked(state) + told).hexdigest()
