"""Events to and from their stored form, under topics that do not depend on any module's name."""

from collections.abc import Sequence
from typing import Any

from eventsourcing.persistence import JSONTranscoder, Mapper, StoredEvent
from msgspec import Struct
from msgspec.structs import replace

from ledger.state import revisions
from ledger.state.codecs import codec, decoded, kind_of
from ledger.state.messages import EVENTS, Event
from ledger.store.chain import METADATA
from ledger.store.packing import packed, unpacked
from ledger.store.recorder import Ready, Stamp, Stamped, stamp_of
from tariffs.refusal import Refusal


class Recorded(Struct):
    """An event with its place in the log, who recorded it, and the command that caused it."""

    originator_id: str
    originator_version: int
    event: Event
    stamp: Stamp

    @property
    def position(self) -> int:
        return self.stamp.position

    @property
    def number(self) -> int | None:
        """A bill's or a receipt's gapless number."""
        return self.stamp.serial


class EventMapper(Mapper[str]):
    def __init__(self) -> None:
        super().__init__(JSONTranscoder())

    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        event: Event = domain_event.event
        state = codec(type(event)).write(event)
        stream, version = domain_event.originator_id, domain_event.originator_version
        return Stamped(stream, version, event.topic, state, domain_event.stamp)

    def to_domain_event(self, stored_event: StoredEvent) -> Recorded:
        assert isinstance(stored_event, Stamped)
        event = _decoded(stored_event.topic, stored_event.state, stored_event.stamp)
        stream, version = str(stored_event.originator_id), stored_event.originator_version
        return Recorded(stream, version, event, stored_event.stamp)


def made_ready(record: Recorded) -> Ready:
    """All of storing an event that needs no lock."""
    state = codec(type(event := record.event)).write(event)
    stream, version = record.originator_id, record.originator_version
    return stream, version, event.topic, record.stamp, state, packed(state)


def recorded(row: Sequence[Any]) -> Recorded:
    """From the log's columns, in the table's order."""
    stamp = stamp_of(row)
    return Recorded(row[1], row[2], _decoded(row[3], row[METADATA], stamp), stamp)


TO_REPLAY = (
    "stream, version, topic, state, topic_version, effective_on, booked_on, claim, serial, position"
)


def replayable(row: Sequence[Any]) -> Recorded:
    """From the columns `TO_REPLAY`. The stamp says nothing of who recorded it, or why."""
    stream, version, topic, state, topic_version, on, booked_on, claim, serial, position = row
    stamp = Stamp(topic_version, on, booked_on, claim=claim, serial=serial, position=position)
    return Recorded(stream, version, _decoded(topic, state, stamp), stamp)


def standing(records: Sequence[Recorded]) -> Sequence[Recorded]:
    """Of a whole stream or its beginning, the events that stand, as they stand."""
    versions = revisions.versions_standing([record.event for record in records])
    if versions is None:
        return records
    kept = (records[version - 1] for version in versions)
    return [replace(each, event=revisions.as_it_stands(each.event)) for each in kept]


def _decoded(topic: str, state: bytes, stamp: Stamp) -> Event:
    kind = EVENTS.get(topic) or kind_of(topic)
    if kind is None or stamp.topic_version > kind.class_version:
        raise Refusal(
            "ledger_too_new",
            f"position {stamp.position} holds {topic} version {stamp.topic_version}, which this "
            "Meterbook does not know; upgrade Meterbook",
        )
    try:
        return decoded(kind, stamp.topic_version, unpacked(state))
    except (ValueError, TypeError):
        raise Refusal(
            "log_damaged", f"position {stamp.position} cannot be read; run `meterbook verify`"
        ) from None
