"""Replaying a range of streams in bounded memory, for rebuilding and for verifying."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from operator import attrgetter

from ledger import Recorded
from ledger.interior import Account, Log, Restated, Stream, batches, blank, replay, replayed
from projections.sql import directory, rows
from projections.sql.standings import deriving
from tariffs.refusal import Refusal

RANGE = 10_000
"""The events that a worker takes at a time."""
_EVENTS = 50
"""Few enough to stay in the processor's cache from decoding to projecting."""


@dataclass
class Stretch:
    pieces: list[tuple[int, list[Recorded]]] = field(default_factory=list)
    """Events of one stream, and how many came before them. An account's are never divided."""
    states: dict[str, Stream] = field(default_factory=dict)
    """Of the streams that end here."""
    broken: list[tuple[int, str]] = field(default_factory=list)
    """For each stream that cannot be replayed, a position and the reason."""
    size: int = 0
    standings: rows.Rows = field(default_factory=dict)

    def rows(self) -> rows.Rows:
        records = [record for _, own in self.pieces for record in own]
        accounts = [state for state in self.states.values() if isinstance(state, Account)]
        of_states = rows.of_accounts(accounts) | directory.rows_of(accounts)
        return rows.of_events(records) | of_states | self.standings


def stretches(log: Log, first: str, last: str) -> Iterator[Stretch]:
    stretch, account = Stretch(), Account.named("")
    closings = deriving.Closings(log)
    for name, stored in groupby(log.scan(first, last), attrgetter("originator_id")):
        state, before, sound, restated = None, 0, True, False
        # A batch of payments can have an event for every account.
        for own in [list(stored)] if name.startswith(account) else batches(stored, _EVENTS):
            if stretch.size >= _EVENTS:
                yield stretch
                stretch = Stretch()
            stretch.pieces.append((before, own))
            stretch.size, before = stretch.size + len(own), before + len(own)
            try:
                events = [record.event for record in own]
                restated = restated or any(isinstance(event, Restated) for event in events)
                if sound and not restated:
                    state = replayed(state or blank(name), events)
                elif sound and before == len(own) and name.startswith(account):
                    state = replay(name, events)
                if name.startswith(account):
                    for table, values in deriving.rows_of(own, closings).items():
                        stretch.standings.setdefault(table, []).extend(values)
            except (LookupError, ValueError, AttributeError, Refusal) as error:
                sound = False
                stretch.broken.append((own[-1].position, f"{name} cannot be replayed: {error}"))
        if sound and restated and not name.startswith(account):
            state = replay(name, (record.event for record in log.stream(name)))
        if state and sound:
            stretch.states[name] = state
    yield stretch
