import gzip
import subprocess
import sys
from datetime import date
from typing import get_args

import pytest
from sqlalchemy import MetaData, Table

from ledger import Ledger
from ledger.repricing.findings import Finding
from ledger.state.messages import EVENTS
from ledger.store import schema
from ledger.store.database import Database
from ledger.store.tables import FORMAT, events
from projections import Views
from tests.formats import make, stored
from tests.story import money

FORMATS = range(1, FORMAT + 1)


@pytest.fixture(params=FORMATS)
def number(request):
    return request.param


@pytest.fixture
def ledger(number, db, tmp_path, monkeypatch):
    """A copy of the stored file or, on PostgreSQL, of its log in the tables of its format."""
    path = stored.unpack(number, tmp_path / "stored.db")
    if "://" in db:
        with Ledger(path) as source:
            rows = source.log.recorder.rows()
        database = Database(db, create=True)
        with database.writing() as connection, monkeypatch.context() as then:
            then.setattr(schema, "FORMAT", number)
            schema.create(database, connection)
            old = Table(events.name, MetaData(), autoload_with=connection)
            database.insert(old, [row[: len(old.columns)] for row in rows])
        database.close()
    with Ledger(db if "://" in db else path, actor="clerk") as opened:
        yield opened


def test_stored_ledger_verifies_reports_the_same_and_goes_on_billing(ledger, number):
    kept, views = stored.expected(number), Views(ledger)
    assert ledger.head() == kept["head"]
    assert list(stored.differences(kept, stored.reports(ledger))) == []
    assert views.verify([kept["head"]]).fault is None

    views.rebuild()
    assert list(stored.differences(kept, stored.reports(ledger))) == []

    bills = sum(record.event.topic == "bill.rendered" for record in ledger.events())
    ledger.apply(
        {"type": "record_read", "on": "2025-06-01", "meter": "MLAST", "reads": {"kwh": 900}}
    )
    ledger.apply({"type": "run_billing", "on": "2025-06-05"})
    bill = views.account("LAST", as_of=date(2025, 6, 5)).bills[-1]
    # 31 days at 50 cents and 400 kWh at 10 cents are $55.50, and 5.5% of that is $3.05.
    assert (bill.number, bill.total) == (bills + 1, money("58.55"))
    assert views.verify([kept["head"]]).fault is None


def test_every_kind_of_event_and_of_correction_is_in_a_stored_ledger(tmp_path):
    found = []
    for number in FORMATS:
        with Ledger(stored.unpack(number, tmp_path / f"{number}.db")) as ledger:
            found += [record.event for record in ledger.events()]
    assert set(EVENTS) - {event.topic for event in found} == set()
    findings = {type(event.finding) for event in found if event.topic == "bills.corrected"}
    assert set(get_args(get_args(Finding)[0])) - findings == set()


@pytest.mark.long
def test_story_is_written_the_same_each_time_and_never_over_a_stored_ledger(tmp_path):
    first, target = make.make(tmp_path), stored.ledger_file(FORMAT, tmp_path)
    assert str(tmp_path.parent).encode() not in gzip.decompress(target.read_bytes())
    target.write_bytes(b"released")
    with pytest.raises(SystemExit, match="--overwrite"):
        make.main(["--folder", str(tmp_path)])
    assert target.read_bytes() == b"released"
    make.main(["--folder", str(tmp_path), "--overwrite"])
    assert target.read_bytes() != b"released"
    assert stored.expected(FORMAT, tmp_path)["head"] == first


def test_report_may_gain_a_field_but_not_lose_or_change_one():
    old = {"bills": [{"total": "1.00"}]}
    assert list(stored.differences(old, {"bills": [{"total": "1.00", "new": 1}], "more": 2})) == []
    for new, said in [
        ({"bills": [{"total": "1.01"}]}, "/bills/0/total was '1.00' and is '1.01'"),
        ({"bills": [{}]}, "/bills/0/total is gone"),
        ({"bills": []}, "/bills had 1 items and has 0"),
    ]:
        assert list(stored.differences(old, new)) == [said]


def test_every_kind_of_event_is_found_by_a_process_that_has_loaded_no_rule():
    code = "from ledger.state import codecs; codecs.kind_of(''); print(*codecs.EVENTS)"
    said = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert set(said.split()) == set(EVENTS)
