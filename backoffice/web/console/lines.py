"""What repairs have made of each line of a history, and what may still be done about it.

`Views.entered` reads all of a run, which is too slow for each line of a page.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from backoffice.web.service import Caller
from ledger import Event, Recorded
from ledger.interior import (
    CORRECTING,
    Amended,
    FactsRepaired,
    Made,
    Register,
    Restated,
    Revised,
    Voided,
    lookups,
    recorded,
    register_of,
)
from projections.accounts.excerpts import through

_NOUNS: dict[type, str] = {Voided: "void", Amended: "correction"}


@dataclass(frozen=True)
class Undo:
    """A repair that stands, and that the caller may void."""

    position: int
    noun: str


@dataclass(frozen=True)
class Line:
    position: int
    struck: bool
    put_right: bool
    repairable: bool
    """The caller may correct or void the command that it follows from."""
    undo: Undo | None


def may_repair(caller: Caller, command_type: str) -> bool:
    if command_type == CORRECTING:
        return caller.may("correct_factor")
    final = command_type in ("close_month", "erase_notes")
    return not final and caller.may("void") and caller.may(command_type)


def _shows(revision: Event) -> bool:
    """A revision may change no more than the version of a book."""
    assert isinstance(revision, Revised)
    said = {each.describe() for each in (revision.before, revision.after) if each}
    return bool(revision.postings) or len(said) > 1


class Undoing:
    def __init__(self, caller: Caller) -> None:
        self._caller = caller

    @cached_property
    def _register(self) -> Register:
        return register_of(self._caller.ledger.log)

    @cached_property
    def _made(self) -> dict[str, Made]:
        return {made.name: made for made in self._register.every}

    def at(self, position: int) -> Undo | None:
        row = lookups.at(self._caller.ledger.log, position)
        return self.recorded_by(recorded(row)) if row else None

    def recorded_by(self, record: Recorded) -> Undo | None:
        """Of the void, amendment or late paperwork that recorded an event."""
        made = self._made.get(lookups.name_of(record.stamp))
        if not made or self._register.voided_by(made.name):
            return None
        event = made.event
        kinds = event.kinds if isinstance(event, FactsRepaired) else [record.stamp.command]
        if not all(may_repair(self._caller, kind) for kind in kinds):
            return None
        return Undo(made.position, _NOUNS.get(type(event), "late entry"))


class Lines:
    """Of a stream or an excerpt, or of as much of it as was known at some time."""

    def __init__(self, caller: Caller, known: Sequence[Recorded]) -> None:
        self._caller, self._known, self._undoing = caller, known, Undoing(caller)
        self._at = {record.position: record for record in known}
        self._revised = {r.event.replaces: r for r in known if isinstance(r.event, Revised)}
        self._markers = {
            version: record.event
            for record in known
            if isinstance(record.event, Restated)
            for version in range(record.originator_version, record.event.through + 1)
        }

    def revisions(self, record: Recorded) -> list[Recorded]:
        """The events that have put one right or taken it back, in order."""
        later = self._revised.get(record.originator_version)
        return [later, *self.revisions(later)] if later else []

    def repair_of(self, record: Recorded) -> Restated | None:
        return self._markers.get(record.originator_version)

    def settled_at(self, record: Recorded) -> int:
        """Its position or, if it is part of a repair, that at which the repair is whole."""
        marker = self.repair_of(record)
        whole = through(self._known, marker.through) if marker else [record]
        return whole[-1].position

    def at(self, position: int) -> Line:
        record = self._at[position]
        revisions = self.revisions(record)
        if revisions and not vars(revisions[-1].event)["now"]:
            return Line(position, True, False, False, self._undoing.recorded_by(revisions[-1]))
        kind, undo = self._kind(record), None
        if record.stamp.command in ("void", "amend") or not kind:
            undo = self._undoing.recorded_by(record)
        return Line(
            position,
            struck=False,
            put_right=any(_shows(each.event) for each in revisions),
            repairable=kind not in (None, "void", "amend") and may_repair(self._caller, str(kind)),
            undo=undo,
        )

    def _kind(self, record: Recorded) -> str | None:
        """The type of the command that it follows from. None if it is only a repair's trace."""
        if isinstance(record.event, Restated | Revised):
            return None
        marker = self.repair_of(record)
        if not (name := marker and marker.facts.get(record.originator_version)):
            return record.stamp.command
        own = lookups.of_keys(self._caller.ledger.log, [name]).get(name)
        return own[0].command if own else "run_billing"  # only a run has no key
