"""Reading the register of repairs."""

from weakref import WeakKeyDictionary

from ledger.replay.register import Made, Register
from ledger.state.streams import Repairs
from ledger.store.log import Log
from ledger.store.lookups import name_of
from ledger.store.tables import events

_read: WeakKeyDictionary[Log, tuple[str, Register]] = WeakKeyDictionary()
"""With the hash of its last event, which shows whether it is still the ledger's."""


def register_of(log: Log, position: int = 2**62) -> Register:
    name = Repairs.named(Repairs.only)
    with log.database.reading():
        last = log.recorder.rows(events.c.stream == name, order=[events.c.version.desc()], limit=1)
        if not last:
            return Register([])
        if not (known := _read.get(log)) or known[0] != last[0].hash:
            made = [
                Made(r.event, name_of(r.stamp), r.position, r.stamp.actor) for r in log.stream(name)
            ]
            known = _read[log] = last[0].hash, Register(made)
    if last[0].position <= position:
        return known[1]
    return Register([each for each in known[1].every if each.position <= position])
