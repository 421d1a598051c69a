"""The day that the runs have reached, kept up from the last time that it was asked for."""

from datetime import date
from weakref import WeakKeyDictionary

from ledger.state.messages import Command
from ledger.state.streams import Repairs
from ledger.store import lookups
from ledger.store.chain import Row
from ledger.store.log import Log
from ledger.store.tables import events
from ledger.work.archive import Archive
from ledger.work.registers import register_of

_known: WeakKeyDictionary[Log, tuple[Row, date]] = WeakKeyDictionary()


def latest_run(log: Log, position: int) -> date:
    """The date of the latest run that stood at a position."""
    with log.database.reading():
        register, archive = register_of(log, position), Archive(log)
        if (known := _known.get(log)) and _still_holds(log, known[0], position):
            since = events.c.position.between(known[0].position + 1, position)
            # Joined to nothing, the key cannot lead the database away from the positions.
            own = events.c.fact.is_not(None), (events.c.command_key + "").is_(None)
            days, runs = [known[1]], log.recorder.rows(since, *own)
        else:
            old = lookups.latest_old_run(log, register.void(), position)
            days = [date.fromisoformat(old.effective_on) if old else date.min]
            runs = [each for each in lookups.runs(log) if each.position <= position]
        for row in runs:
            (told,) = archive.fact([row]).told.commands
            name = lookups.name_of(row)
            if isinstance(told, Command) and (run := register.as_it_stands(name, told)):
                days.append(run.on)
        if head := lookups.at(log, position):
            _known[log] = head, max(days)
    return max(days)


def _still_holds(log: Log, then: Row, position: int) -> bool:
    """It was committed, and nothing has been repaired since."""
    own = events.c.stream == Repairs.named(Repairs.only)
    repairs = log.recorder.rows(own, order=[events.c.version.desc()], limit=1)
    is_earlier = then.position <= position and lookups.at(log, then.position) == then
    return is_earlier and all(each.position <= then.position for each in repairs)
