"""Jobs across servers, kills and restores."""

import json
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from tempfile import gettempdir

import httpx
import pytest

from backoffice import back_up, restore
from backoffice.access.entrance import Access
from backoffice.access.roles import Role
from backoffice.background.jobs import MOST_CRASHES, Jobs, Order
from backoffice.background.store import JobStore
from backoffice.web.actions import RESUMED
from ledger import Ledger
from tests.background.parties import ROOT, server_process, until, until_held
from tests.story import money
from tests.web.serving import refusal, send, serving
from tests.web.test_jobs import READS, paused_in_a_write, upload

pytestmark = pytest.mark.long

TWO_ALIKE = b"account,date,amount\nA,2025-02-10,30.00\nA,2025-02-10,30.00\n"


def client_of(process, town):
    bearer = f"Bearer {Access(town.ledger).tokens.add('night', Role.clerk)}"
    return httpx.Client(base_url=process.url, headers={"Authorization": bearer}, trust_env=False)


def test_a_run_whose_server_is_killed_is_finished_by_another_that_was_running(town, finish):
    for account in "BC":
        town.open("2025-02-01", account)
        town.read("2025-03-01", 500, account)
    with server_process(town.db, hold="after a batch") as first, client_of(first, town) as client:
        run = send(client, "run_billing", on="2025-03-05")
        until_held(first)
        with serving(town.db) as second:
            other = second.program("clerk")
            behind = upload(other, "reads", READS)
            until(lambda: (shift := second.service.runner._shift) and shift.schedule)
            states = [other.get(each.headers["location"]).json()["state"] for each in (run, behind)]
            assert states == ["running", "waiting"]
            first.kill()
            job = finish(other, run)
            assert finish(other, behind)["result"]["added"] == 1
    assert (job["state"], job["by"], job["result"]["warnings"]) == (
        "done",
        "token:night",
        [RESUMED],
    )
    # $10 and 500 kWh at 10 cents. A's read was sent after the run, and so stays unbilled.
    assert [town.totals(each) for each in "ABC"] == [[money("110")], [money("60")], [money("60")]]


@pytest.mark.parametrize(("moment", "added"), [("after a batch", 2), ("after the commit", 0)])
def test_an_import_whose_server_is_killed_is_posted_once_at_the_next_start(
    town, finish, moment, added
):
    with server_process(town.db, hold=moment) as first, client_of(first, town) as client:
        started = upload(client, "payments", TWO_ALIKE, anew=True)
        until_held(first)
    with serving(town.db) as again:
        result = finish(again.program("clerk"), started)["result"]
    assert (result["added"], result["repeated"]) == (added, 2 - added)
    assert town.show().balance == money("50.00")
    assert not list(Path(gettempdir()).glob(f"meterbook-{started.json()['id']}*"))


def test_a_job_is_cancelled_from_another_server_by_its_owner_or_a_supervisor(
    served, town, finish, typed
):
    client, position = served.program("clerk"), town.ledger.position
    with ExitStack() as later:
        with paused_in_a_write(served) as reached:
            running, waiting, last = (upload(client, "payments", TWO_ALIKE) for _ in range(3))
            assert reached()
            other = later.enter_context(serving(town.db))
            cancel = f"{running.headers['location']}/cancel"
            as_auditor, as_boss = (
                other.stranger(cookies=person.cookies, headers={"X-CSRF-Token": person.csrf})
                for person in map(other.person, ("auditor", "supervisor"))
            )
            assert refusal(as_auditor.post(cancel)) == (403, "forbidden")
            assert as_boss.post(cancel).json()["cancelled_by"] == "supervisor"
            assert client.post(f"{waiting.headers['location']}/cancel").json()["state"] == "failed"
            assert "is cancelled" in typed("job", "cancel", last.json()["id"], "--db", town.db)
        assert finish(client, running)["problem"]["code"] == "job_cancelled"
    assert refusal(client.post(cancel.replace("/cancel", "x/cancel"))) == (404, "unknown_job")
    done = finish(client, client.post("/api/verify"))
    assert refusal(client.post(f"/api/jobs/{done['id']}/cancel")) == (409, "job_has_ended")
    listed = json.loads(typed("job", "list", "--json", "--db", town.db))["jobs"]
    assert [each["state"] for each in listed] == ["done", "failed", "failed", "failed"]
    assert town.ledger.position == position


def test_a_job_that_keeps_killing_its_server_is_given_up(town):
    jobs = Jobs(town.ledger, JobStore(town.ledger.log.database))
    id = jobs.add(Order("rebuild", "rebuild", "pat", None)).id
    assert all(jobs.begin(id) for _ in range(MOST_CRASHES))
    assert jobs.begin(id) is None
    assert jobs.named(id).refusal.code == "job_given_up"


def test_jobs_go_on_after_the_engines_own_process_dies(site, finish, monkeypatch):
    monkeypatch.setattr("backoffice.background.runner._AFTER_A_FAULT_SECONDS", 0.5)
    client, stranger = site.program("clerk"), site.stranger()
    finish(client, client.post("/api/verify"))
    site.service.runner._shift.engine._process.kill()
    until(lambda: stranger.get("/health/jobs").status_code == 503)
    assert stranger.get("/health").status_code == 200
    assert finish(client, upload(client, "reads", READS))["result"]["added"] == 1
    until(lambda: stranger.get("/health/jobs").status_code == 200)


def test_a_job_of_the_ledger_that_a_restore_replaced_is_not_done_to_the_new_one(file_db, tmp_path):
    back_up(file_db, tmp_path / "backup.db")
    with Ledger(file_db) as ledger:
        ledger.apply({"type": "record_payment", "on": "2025-02-10", "account": "A", "amount": "1"})
        Jobs(ledger, JobStore(ledger.log.database)).add(Order("rebuild", "rebuild", "pat", None))
    Path(file_db).unlink()
    restore(tmp_path / "backup.db", file_db)
    with serving(file_db) as restored:
        until(lambda: restored.service.jobs.all() == [])


HOST = """
import sys
from dbos import DBOS
from fastapi import FastAPI
from fastapi.testclient import TestClient
from backoffice.access.roles import Role
from backoffice.web.app import create_app
from ledger import Ledger

@DBOS.workflow()
def double(number):
    return 2 * number

DBOS(config={"name": "host", "system_database_url": f"sqlite:///{sys.argv[1]}.host"})
DBOS.launch()
for name in ("first", "second"):
    app, host = create_app(Ledger(sys.argv[1]), hosts=None), FastAPI()
    host.mount("/", app)
    token = app.state.service.access.tokens.add(name, Role.clerk)
    client = TestClient(host, headers={"Authorization": f"Bearer {token}"})
    print(app.state.service.jobs.named(client.post("/api/verify").json()["id"], 90).state)
print(double(2), len(DBOS.list_workflows()))
DBOS.destroy()
"""


def test_a_host_with_a_dbos_of_its_own_mounts_two_applications(file_db):
    said = subprocess.check_output([sys.executable, "-c", HOST, file_db], cwd=ROOT, text=True)
    assert said.split() == ["done", "done", "4", "1"]
