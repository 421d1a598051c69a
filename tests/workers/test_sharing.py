import json
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest
from sqlalchemy import make_url

from ledger import Ledger
from projections import Views
from projections.sql import folding
from projections.working import Worker
from tests.story import money
from tests.tampering import sql
from tests.workers.conftest import count, fill, until

BILL = {"type": "run_billing", "on": "2023-02-05"}
on_postgresql = pytest.mark.parametrize("new_db", ["postgresql"], indirect=True)
on_sqlite = pytest.mark.parametrize("new_db", ["sqlite"], indirect=True)


def leaving_the_rest(s):
    """Progress that keeps the one who was given the job waiting after its first batch."""
    return lambda done, total: until(lambda: not count(s, "mb_batches_to_do"))


def billed_once(s, homes=20):
    rows = s.listed("bills")
    assert [row["bill"] for row in rows] == list(range(1, homes + 1))
    assert len({row["account"] for row in rows}) == homes


@on_postgresql
def test_workers_take_batches_of_a_run_and_its_outcome_counts_them(s, start):
    s.open("2023-01-01", "Z", "FUELLED")
    s.read("2023-02-28", 10, "Z")
    start("worker"), start("worker")
    run = BILL | {"on": "2023-03-01"}
    outcome = s.ledger.apply(run, actor="Pat", progress=leaving_the_rest(s))
    assert (outcome.bills, outcome.billed, outcome.change) == (21, *money("3001.50", "3001.50"))
    assert sorted(each.number for each in outcome.events) == list(range(1, 22))
    assert {each.stamp.actor for each in outcome.events} == {"Pat"}
    billed_once(s, 21)
    assert not count(s, "mb_batches_done")


@on_postgresql
def test_account_that_another_worker_holds_is_reported(s, start):
    s.open("2023-02-01", "Z", "FUELLED")
    s.read("2023-03-01", 10, "Z")
    start("worker")
    outcome = s.ledger.apply(BILL | {"on": "2023-03-01"}, progress=leaving_the_rest(s))
    assert [(hold.account, hold.code) for hold in outcome.held] == [("Z", "missing_factor")]


@on_postgresql
def test_dead_workers_batch_is_taken_up(s, start):
    worker, waiting = start("worker"), "pg_locks WHERE locktype = 'advisory' AND NOT granted"
    killed = []

    def kill_it_mid_batch(done, total):
        if not killed:
            with s.ledger.transaction():
                until(lambda: count(s, waiting))
                worker.kill()
                killed.append(worker.wait())

    fill(s, range(20, 200))
    outcome = s.ledger.apply(BILL, progress=kill_it_mid_batch)
    assert (killed, outcome.bills, outcome.billed) == ([-9], 200, money("30000.00"))
    billed_once(s, 200)


@on_postgresql
def test_nobody_carries_on_with_a_run_that_was_given_up(s):
    def give_up(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        s.ledger.apply(BILL, progress=give_up)
    assert count(s, "mb_batches_to_do") == 4
    assert not Worker(s.ledger).work()
    assert s.ledger.apply(BILL).bills == 16
    assert not count(s, "mb_batches_to_do")
    billed_once(s)


@on_postgresql
def test_dry_run_is_never_shared(s):
    seen = []
    outcome = s.ledger.preview(BILL, progress=lambda *_: seen.append(count(s, "mb_batches_to_do")))
    assert (outcome.bills, seen, s.listed("bills")) == (20, [0] * 5, [])


@on_postgresql
def test_workers_share_a_mass_correction(s, start):
    s.ledger.apply(BILL)
    start("worker")
    fix = {"type": "correct_factor", "on": "2023-02-10", "name": "FUEL", "month": "2023-01"}
    outcome = s.ledger.apply(fix | {"value": "0.02"}, progress=leaving_the_rest(s))
    assert outcome.change == money("-600.00")
    assert {row["balance"] for row in s.listed("accounts")} == {money("120.00")}
    assert not s.views.sheet("corrections").notes


@on_postgresql
def test_workers_verify_the_ledger_as_it_was_when_verifying_began(s, start, monkeypatch):
    s.ledger.apply(BILL)
    monkeypatch.setattr(folding, "RANGE", 15)
    position, paid = s.ledger.position, []

    def pay_meanwhile(done, total):
        if not paid:
            with ThreadPoolExecutor() as aside:
                paid.extend(aside.map(lambda n: s.pay("2023-02-06", 1, f"A{n}"), range(20)))
            start("worker")
            leaving_the_rest(s)(done, total)

    result = s.views.verify(progress=pay_meanwhile)
    assert (result.fault, result.events, result.repriced) == (None, position, 20)
    assert s.ledger.position == position + 20


@on_postgresql
def test_fault_that_another_worker_finds_fails_the_verification(s, start, monkeypatch):
    s.ledger.apply(BILL)
    monkeypatch.setattr(folding, "RANGE", 15)
    sql(s, "UPDATE mb_bills SET cents = 1 WHERE account = 'A9'")
    start("worker")
    assert "account A9" in s.views.verify(progress=leaving_the_rest(s)).fault.reason
    s.views.rebuild()


@on_postgresql
def test_login_that_may_only_read_verifies_alone(s, monkeypatch):
    s.ledger.apply(BILL)
    monkeypatch.setattr(folding, "RANGE", 15)
    url, role = make_url(s.db), f"auditor_{uuid4().hex}"
    schema = url.query["options"].partition("=")[2]
    sql(s, f"CREATE ROLE {role}")
    sql(s, f"GRANT USAGE ON SCHEMA {schema} TO {role}")
    sql(s, f"GRANT SELECT ON ALL TABLES IN SCHEMA {schema} TO {role}")
    url = url.update_query_dict({"options": f"-csearch_path={schema} -crole={role}"})
    try:
        with Ledger(url.render_as_string(hide_password=False)) as ledger:
            assert Views(ledger).verify().repriced == 20
    finally:
        sql(s, f"DROP OWNED BY {role}")
        sql(s, f"DROP ROLE {role}")


@pytest.mark.long
def test_workers_option_bills_everyone_once(s, start):
    fill(s, range(20, 1100))
    out, err = start("bill", "--on", "2023-02-05", "--workers", "3", "--json").communicate()
    assert (json.loads(out)["bills"], json.loads(out)["billed"]) == (1100, "165000.00")
    assert ("needs PostgreSQL" in err) == s.ledger.log.database.is_sqlite
    billed_once(s, 1100)


@on_sqlite
def test_worker_on_sqlite_is_refused(start):
    worker = start("worker")
    assert "needs_postgresql" in worker.communicate()[1]
    assert worker.returncode == 1


@on_postgresql
def test_worker_can_stop_when_it_has_been_idle(start):
    assert start("worker", "--idle", "0").communicate()[0].endswith("Batches done: 0.\n")
