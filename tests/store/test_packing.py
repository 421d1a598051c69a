import json
from hashlib import sha256

import pytest
import zstandard

from ledger.store.packing import DICTIONARY, packed, unpacked
from projections import Views
from tests import tampering


@pytest.fixture
def billed(story):
    s = story()
    s.open("2023-01-01")
    s.months(2)
    return s


def stored_state(s, position):
    query = "SELECT state FROM mb_events WHERE position = :p"
    return bytes(tampering.sql(s, query, p=position).scalar_one())


def test_dictionary_is_the_one_that_stored_events_need():
    assert sha256(DICTIONARY).hexdigest().startswith("75e63fb6c49e7d6ab2e968bb94781322")


def test_outsider_can_read_the_log_and_check_its_chain_with_sql_and_zstandard(billed):
    with billed.ledger.log.database.reading() as connection:
        words = connection.exec_driver_sql("SELECT dictionary FROM mb_format").scalar_one()
        rows = connection.exec_driver_sql("SELECT * FROM mb_events ORDER BY position").all()
    reader = zstandard.ZstdDecompressor(zstandard.ZstdCompressionDict(words))
    previous, totals = "0" * 64, []
    for *columns, state, own, fact in rows:
        text = state if state.startswith(b"{") else reader.decompress(state)
        lines = [previous, *("" if each is None else str(each) for each in columns), text.decode()]
        previous = sha256("\n".join(lines + [fact] * (fact is not None)).encode()).hexdigest()
        assert previous == own
        if columns[3] == "bill.rendered":
            assert len(state) < len(text) / 2
            totals.append(json.loads(text)["total"])
    assert totals == [f"{total:.2f}" for total in billed.totals()]


@pytest.mark.parametrize(
    "damage", [lambda f: f[:-9], lambda f: f + b"x", lambda f: f[:40] + b"\xff" * 8 + f[48:]]
)
def test_damaged_frame_breaks_the_chain_at_its_position(billed, damage):
    at = tampering.position_of(billed, "bill.rendered")
    with billed.ledger.log.database.writing():
        frame = stored_state(billed, at)
    tampering.drop_triggers(billed)
    change = "UPDATE mb_events SET state = :s WHERE position = :p"
    tampering.sql(billed, change, s=damage(frame), p=at)
    fault = Views(billed.ledger).verify().fault
    assert (fault.position, fault.code) == (at, "chain_broken")


def test_what_is_large_or_would_not_shrink_is_stored_as_it_is():
    for state in (b"{}", b'{"a":"' + b"x" * 70_000 + b'"}'):
        assert packed(state) == unpacked(state) == state


def test_frame_that_claims_to_be_huge_is_not_unpacked():
    frame = zstandard.compress(b" " * 10_000_000)
    assert unpacked(frame) == frame


def test_bill_that_is_made_unchecked_is_the_one_that_is_read_back(story):
    s = story()
    s.open("2023-01-01")
    s.do("record_read", "2023-02-01", meter=s.ledger.log.names("meter")[0][6:], reads={"kwh": 9})
    (made,) = s.bill("2023-02-05").events
    read = s.ledger.log.stream(made.originator_id)[-1].event
    assert list(vars(made.event).items()) == list(vars(read).items())
