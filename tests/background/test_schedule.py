import json
from datetime import UTC, datetime, timedelta

import pytest

from backoffice import restore
from backoffice.background.schedule import Entry, entries
from backoffice.web.scheduled import fall_due
from tests.background.parties import until
from tests.web.serving import serving


@pytest.mark.long
def test_two_servers_do_each_scheduled_job_once(served, town, typed, tmp_path, monkeypatch):
    at = "01:05"
    assert Entry("daily", at).cron == "5 1 * * *"
    monkeypatch.setattr(Entry, "cron", "* * * * * *")  # it comes every second
    (folder := tmp_path / "backups").mkdir()
    older = ["meterbook-20200101T000000Z.db", "meterbook-20200102T000000Z.db", "mine.db"]
    for name in older:
        (folder / name).touch()
    with serving(town.db):
        typed("job", "schedule", "backup", at, "--to", folder, "--keep", 2, "--db", town.db)
        for kind in ("daily", "verify"):
            typed("job", "schedule", kind, at, "--db", town.db)
        jobs = served.service.jobs
        until(lambda: sum(bool(job.ended_at) for job in jobs.all()) >= 3)
    client = served.program("auditor")
    found = {job["kind"]: job for job in client.get("/api/jobs").json()}
    assert (sorted(found), len(jobs.all())) == (["backup", "run_daily", "verify"], 3)
    assert {(job["by"], job["state"]) for job in found.values()} == {("server:schedule", "done")}
    assert town.sum("late_charge") or town.entries("late_charge_forgiven")
    assert 'timestamp_seconds{kind="backup"}' in client.get("/api/metrics").text
    made = client.get(f"/api/jobs/{found['backup']['id']}").json()["result"]
    assert sorted(each.name for each in folder.iterdir()) == [older[1], made["file"], older[2]]
    restored = restore(folder / made["file"], copy := tmp_path / "restored.db")
    assert (restored.head, "schedule is paused" in restored.needs[-1]) == (made["head"], True)
    listed = json.loads(typed("job", "list", "--json", "--db", copy))
    assert [each["paused"] for each in listed["schedule"]] == [True] * 3


def test_a_backup_that_cannot_be_made_says_so_and_one_time_makes_one_job(site, tmp_path):
    service, now = site.service, datetime.now(UTC)
    failed = fall_due(service, Entry("backup", "01:00", str(tmp_path / "gone")), now)
    assert "no folder" in service.jobs.named(failed.id, 90).refusal.message
    assert "Backup</a>" in site.person().get("/reports").text
    assert "There is no folder" in site.person().get(f"/jobs/{failed.id}").text
    assert len({fall_due(service, Entry("verify", "01:00"), now).id for _ in range(2)}) == 1


def test_scheduled_verification_is_full_only_so_often(site, file_db, typed):
    typed("job", "schedule", "verify", "03:00", "--full-every", 7, "--db", file_db)
    (entry,), client = entries(site.service.ledger.log.database), site.program("auditor")
    found = []
    for days in range(2):
        job = fall_due(site.service, entry, datetime.now(UTC) + timedelta(days))
        site.service.jobs.named(job.id, 90)
        found.append(client.get(f"/api/jobs/{job.id}").json()["result"])
    assert [each["since"] for each in found] == [None, found[0]["head"]]


def test_a_schedule_that_makes_no_sense_is_refused(file_db, typed, tmp_path):
    for words, why in (
        (("schedule", "daily", "25:00"), "not a time of day"),
        (("schedule", "daily", "01:00", "--keep", 3), "only a backup"),
        (("schedule", "daily", "01:00", "--full-every", 3), "only a verification"),
        (("schedule", "backup", "01:00"), "--to"),
        (("schedule", "backup", "01:00", "--to", tmp_path / "none"), "no folder"),
        (("unschedule", "daily"), "not on the schedule"),
    ):
        assert why in typed("job", *words, "--db", file_db, status=1)
    typed("job", "schedule", "daily", "01:00", "--db", file_db)
    typed("job", "unschedule", "daily", "--db", file_db)
    assert json.loads(typed("job", "list", "--json", "--db", file_db))["schedule"] == []
