"""Autopay, backups and an earlier month's report."""

import pytest

from backoffice import restore
from backoffice.background.schedule import entries
from backoffice.exports import originator
from ledger import BankDetails, Ledger

AUTOPAY, BACKUPS = "/settings/autopay", "/settings/backups"
BANK = {"company_id": "1420000000", "routing": "073000228", "bank": "Elm Bank"}
DETAILS = {"routing": "073000228", "number": "12345678", "again": "12345678", "kind": "checking"}


def test_autopay_from_bank_details_to_a_file_that_can_be_had_again(town):
    town.do("set_autopay", "2025-03-06", account="A")
    clerk, boss = town.desk(), town.desk("supervisor")
    assert clerk.enter("set_autopay", **DETAILS | {"routing": "073000229"}).invalid == ["routing"]
    assert clerk.enter("set_autopay", **DETAILS | {"again": "12345679"}).invalid == ["again"]
    assert "supervisor must first" in clerk.post(AUTOPAY, on="2025-03-25").text
    assert clerk.post(f"{AUTOPAY}/bank", **BANK).status == 403
    assert boss.post(f"{AUTOPAY}/bank", **BANK | {"company_id": "1"}).invalid == ["company_id"]
    boss.post(f"{AUTOPAY}/bank", **BANK)
    town.ledger.set_bank_details("A", _details())
    position, trial = town.ledger.position, clerk.post(AUTOPAY, on="2025-03-25")
    assert ("In all $110.00" in trial.text, town.ledger.position) == (True, position)
    assert clerk.get(f"{AUTOPAY}/file?on=2025-03-25").status == 404
    assert "are posted" in clerk.send(trial, AUTOPAY, make="yes").text
    assert "nothing was posted again" in clerk.send(trial, AUTOPAY, make="yes").text
    file = clerk.client.get(f"{AUTOPAY}/file?on=2025-03-25").text
    assert "62707300022812345678         0000011000" in file
    assert clerk.client.get(f"{AUTOPAY}/file?on=2025-03-25").text == file
    assert town.show("2025-03-25").balance == 0
    assert town.desk("auditor").get(f"{AUTOPAY}/file?on=2025-03-25").status == 403
    assert clerk.post(AUTOPAY, on="2150-03-25", make="yes").status == 422


def _details():
    return BankDetails("073000228", "12345678", "checking")


def test_bank_details_are_kept_once_never_shown_and_erased(town):
    clerk = town.desk()
    form = clerk.get("/forms/set_autopay?account=A")
    assert "Autopay is on" in clerk.send(form, **DETAILS).text
    assert clerk.send(form, **DETAILS | {"number": "9", "again": "9"}).status == 422
    assert town.ledger.bank_details("A") == _details()
    shown = clerk.client.get("/forms/set_autopay?account=A").text
    assert ("ending 5678" in shown, "12345678" in shown) == (True, False)
    clerk.enter("set_autopay", stop="yes")
    assert town.ledger.bank_details("A") is None


def test_a_backup_is_made_listed_downloaded_and_scheduled(town, tmp_path):
    boss, database = town.desk("administrator"), town.ledger.log.database
    if not database.file:
        assert "must name a folder" in boss.post(BACKUPS).text
        pytest.skip("on PostgreSQL the folder is named at the server")
    boss.post(f"{AUTOPAY}/bank", **BANK)
    assert "Made and checked" in boss.post(BACKUPS).text
    (link,) = (each for each in boss.get(BACKUPS).links if each.endswith(".db"))
    (file := tmp_path / "downloaded.db").write_bytes(boss.client.get(link).content)
    restore(file, tmp_path / "restored.db")
    with Ledger(tmp_path / "restored.db") as copy:
        assert copy.head() == town.ledger.head()
        assert originator.history(copy.log.database)[0].set_by == "administrator"
    assert town.desk("supervisor").get(link).status == 403
    assert boss.get(f"{BACKUPS}/{database.file.name}").status == 404
    page = boss.get(BACKUPS)
    assert boss.send(page, "/settings/schedule", daily="yes", verify_at="25:00").status == 422
    assert entries(database) == []
    boss.send(page, "/settings/schedule", backup="yes", keep="14", full_every="7")
    assert entries(database)[-1].full_every == 7
    running = [(each.kind, each.at, each.keep) for each in entries(database) if not each.paused]
    assert running == [("backup", "01:30", 14)]
    assert "It was done" in boss.send(page, "/settings/rebuild").text


def test_an_earlier_months_report_needs_only_its_date(town):
    desk = town.desk("auditor")
    page = desk.get("/reports")
    report = desk.send(page, "/tasks/report", name="revenue", as_of="2025-02-28")
    assert "Feb 1, 2025 to Feb 28, 2025" in report.text
    journal = desk.client.get("/reports/journal?as_of=2025-02-28&format=csv", follow_redirects=True)
    assert ("2025-02-05" in journal.text, "2025-03-05" in journal.text) == (True, False)
