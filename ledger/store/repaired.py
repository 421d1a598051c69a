"""What has become of a stream's events, going by its markers and revisions alone."""

from collections.abc import Sequence

from msgspec.structs import replace

from ledger.state.revisions import Emptied, EntryRevised, Restated, Revised, as_it_stands
from ledger.store.mapper import Recorded


class Repaired:
    TOPICS = Restated.topic, Emptied.topic, Revised.topic, EntryRevised.topic

    def __init__(self, records: Sequence[Recorded]) -> None:
        """`records` are all of the stream's that have those topics, in order."""
        *_, self._marker = (each.event for each in records if isinstance(each.event, Restated))
        firsts: dict[int, int] = {}
        self._revisions: dict[int, Recorded] = {}
        for record in records:
            if isinstance(event := record.event, Revised):
                version = record.originator_version
                firsts[version] = firsts.get(event.replaces, event.replaces)
                if self._stands(version):
                    self._revisions[firsts[version]] = record

    def _stands(self, version: int) -> bool:
        runs = self._marker.standing
        return version > self._marker.through or any(a <= version <= b for a, b in runs)

    def as_it_stands(self, record: Recorded) -> Recorded | None:
        """Of an event as it was first recorded. None if it is struck."""
        if revision := self._revisions.get(record.originator_version):
            return replace(revision, event=as_it_stands(revision.event))
        is_first = not isinstance(record.event, Revised)
        return record if is_first and self._stands(record.originator_version) else None
