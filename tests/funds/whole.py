"""The books by fund from whole streams, and from the books as each closing had them."""

from contextlib import contextmanager
from datetime import date

import pytest

from ledger.interior import DrawerClosed, Journaled, Suspense, summed, unassigned
from projections.accounts.statement import item_of
from projections.funds.journal import FundJournal, _entry
from projections.sql.funds import checkpoints
from projections.sql.funds.known import Known


def _in_suspense(journal, first, last):
    log, holders, found = journal.log, {}, []
    drawers = {record.originator_id for record in log.of_topics(DrawerClosed.topic)}
    until = journal.known.known_at(last.isoformat()) or log.position
    for name in (Suspense.named(Suspense.only), *sorted(drawers)):
        for record in (each for each in log.stream(name) if each.position <= until):
            event, day = record.event, record.stamp.booked_on
            if isinstance(event, Journaled) and event.postings:
                held = name if name in drawers else item_of(event)
                fund = holders.setdefault(held, unassigned(journal.books(day), event.on))
                if first.isoformat() <= day <= last.isoformat():
                    split = {(fund, role): amount for role, amount in event.postings.items()}
                    found.append(_entry(record, "", split))
    return found


def _held(journal, last):
    return summed(entry.split for entry in _in_suspense(journal, date.min, last))


@contextmanager
def without_checkpoints():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(checkpoints, "stored", lambda *_: {})
        patch.setattr(Known, "_is_repaired", True)
        patch.setattr(FundJournal, "in_suspense", _in_suspense)
        patch.setattr(FundJournal, "held_in_suspense", _held)
        yield
