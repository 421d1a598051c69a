"""The events of the books, which are read again only when the books have changed."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from ledger import Recorded
from ledger.interior import STREAM, Books, Log

_read: WeakKeyDictionary[Log, tuple[Books, Sequence[Recorded]]] = WeakKeyDictionary()


def publications(log: Log) -> Sequence[Recorded]:
    with log.database.reading():
        books, known = log.books(), _read.get(log)
        if not known or known[0] is not books:
            known = _read[log] = books, tuple(log.stream(STREAM))
    return known[1]
