"""Backing up, restoring and moving."""

import sqlite3
import stat
from contextlib import closing
from pathlib import Path

import pytest

from backoffice import back_up, move, restore
from backoffice.access.entrance import Access
from backoffice.access.roles import Role
from backoffice.copies import contents, staging
from ledger import BankDetails, Follower, Ledger, Refusal
from projections import Views
from tests import tampering
from tests.embedding.host import payment
from tests.faults.town import BILL
from tests.story import Story

DETAILS = BankDetails("011000015", "556677", "checking")


@pytest.fixture
def source(db):
    """A ledger with one bill, and one of everything that is kept beside the log."""
    s = Story(db)
    s.open("2023-01-01")
    s.months(1, paid=False)
    s.ledger.set_bank_details("A", DETAILS)
    Access(s.ledger).users.add("ada", Role.clerk, None)
    s.token = Access(s.ledger).tokens.add("cis", Role.auditor)
    Follower(s.ledger, "crm", lambda *_: None).catch_up()
    with s.ledger:
        yield s


@pytest.fixture
def backup(source, tmp_path):
    (tmp_path / "backups").mkdir()
    return Path(back_up(source.db, tmp_path / "backups" / "monday.db").target)


@pytest.fixture(params=["same kind", "other kind"])
def place(request, db, new_db, tmp_path):
    if request.param == "same kind":
        return new_db()
    return str(tmp_path / "other.db") if "://" in db else request.getfixturevalue("new_schema")()


def check_arrived(source, place, head):
    with Ledger(place) as ledger:
        assert (ledger.head(), ledger.bank_details("A")) == (head, DETAILS)
        assert [user.name for user in Access(ledger).users.all()] == ["ada"]
        assert Access(ledger).tokens.bearer(source.token)
        assert Follower(ledger, "crm", lambda *_: None).catch_up() == 0
        views = Views(ledger)
        assert ledger.apply(payment(10)).events[0].number == 1
        assert views.account("A").balance == 100
        assert views.verify([head]).holds


def check_nothing_at(place):
    staging.check_vacant(place)
    if file := staging.file_of(place):
        assert list(file.parent.glob(f"{file.name}*")) == []


def test_moved_ledger_has_the_same_head_and_the_old_one_takes_no_more(source, place):
    head, position = source.ledger.head(), source.ledger.position
    copied = move(source.db, place)
    assert (copied.head, copied.followers) == (head, {"crm": position})
    for attempt in (
        lambda: source.pay("2023-02-10", 1),  # it was open before the move
        lambda: source.ledger.set_bank_details("A", None),
        lambda: Ledger(source.db),
        lambda: move(source.db, f"{place}2" if "://" not in place else "elsewhere.db"),
    ):
        with pytest.raises(Refusal, match="ledger_moved"):
            attempt()
    check_arrived(source, place, head)
    assert move(source.db, place).head == head  # as after a lost reply


def test_backup_is_one_private_file_that_restores_everything(source, backup, place):
    content = backup.read_bytes()
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600
    assert restore(backup, place).head == source.ledger.head()
    assert (list(backup.parent.iterdir()), backup.read_bytes()) == ([backup], content)
    check_arrived(source, place, source.ledger.head())
    with Ledger(backup) as opened, pytest.raises(Refusal, match="ledger_is_backup"):
        opened.apply(payment(1))


def test_backup_is_of_one_moment_and_stops_no_writer(source, tmp_path, monkeypatch):
    monkeypatch.setattr(contents, "PAGE", 2)
    head = source.ledger.head()

    def carry_on(done, _):
        source.ledger.apply(payment(done))
        source.ledger.set_bank_details("A", None)

    back_up(source.db, tmp_path / "busy.db", progress=carry_on)
    assert source.show().balance < 110
    restore(tmp_path / "busy.db", tmp_path / "restored.db")
    check_arrived(source, tmp_path / "restored.db", head)


def test_nothing_is_written_over(source, backup, tmp_path):
    content, head = backup.read_bytes(), source.ledger.head()
    (tmp_path / "gone.db-wal").write_bytes(b"the journal of a deleted ledger")
    for attempt in (
        lambda: back_up(source.db, backup),
        lambda: restore(backup, source.db),
        lambda: restore(backup, tmp_path / "gone.db"),
        lambda: move(source.db, source.db),
        lambda: move(source.db, backup),
    ):
        with pytest.raises(Refusal, match="target_occupied"):
            attempt()
    assert (backup.read_bytes(), source.ledger.head()) == (content, head)
    assert source.pay("2023-02-10", 1).count


def edited(statement):
    def edit(path):
        with closing(sqlite3.connect(path)) as connection, connection:
            triggers = connection.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
            for (name,) in triggers.fetchall():
                connection.execute(f"DROP TRIGGER {name}")
            connection.execute(statement)

    return edit


def swapped(old, new):
    return lambda path: path.write_bytes(path.read_bytes().replace(old, new))


DAMAGE = [
    ("backup_damaged", lambda path: path.write_bytes(path.read_bytes()[:100_000])),
    ("backup_damaged", lambda path: path.write_text("Dear customer, " * 100)),
    ("backup_damaged", swapped(b"aes-gcm:", b"aes-gcn:")),
    ("log_damaged", swapped(b"Customer A", b"Customer B")),
    ("backup_damaged", edited("DELETE FROM mb_events WHERE topic = 'bill.rendered'")),
    ("log_damaged", edited("DELETE FROM mb_events WHERE position = 3")),
    ("backup_damaged", edited("UPDATE mb_users SET role = 'administrator'")),
    ("backup_damaged", edited("DROP TABLE mb_tokens")),
    ("not_a_backup", edited("DROP TABLE mb_backup")),
    ("ledger_too_new", edited("UPDATE mb_format SET version = 99")),
    ("file_error", Path.unlink),
]


def test_damaged_backup_is_refused_and_leaves_nothing(backup, new_db):
    content, place = backup.read_bytes(), new_db()
    for code, damage in DAMAGE:
        backup.write_bytes(content)
        damage(backup)
        with pytest.raises(Refusal, match=code):
            restore(backup, place)
        check_nothing_at(place)


def test_ledger_that_does_not_verify_is_not_moved_or_sealed(source, new_db, tmp_path):
    place = new_db()
    tampering.drop_triggers(source)
    tampering.edit(source, tampering.position_of(source, "bill.rendered"), b"110.00", b"111.00")
    with pytest.raises(Refusal, match="log_damaged"):
        back_up(source.db, tmp_path / "bad.db")
    check_nothing_at(tmp_path / "bad.db")
    tampering.forge_hashes(source)
    with pytest.raises(Refusal, match=r"copy_does_not_verify.*bill_differs"):
        move(source.db, place)
    check_nothing_at(place)
    assert source.pay("2023-02-10", 1).count


def test_log_that_was_cut_short_is_not_backed_up(source, tmp_path):
    tampering.drop_triggers(source)
    tampering.sql(source, "DELETE FROM mb_events WHERE topic = 'bill.rendered'")
    with pytest.raises(Refusal, match="cut short"):
        back_up(source.db, tmp_path / "short.db")


def test_move_that_fails_after_sealing_is_finished_by_running_it_again(source, tmp_path):
    place, head = tmp_path / "new.db", source.ledger.head()
    with pytest.raises(Refusal, match="move_unfinished"):
        move(source.db, place, progress=lambda *_: place.write_text("put here meanwhile"))
    assert place.read_text() == "put here meanwhile"
    place.unlink()
    move(source.db, place)
    check_arrived(source, place, head)


def test_backup_of_a_moved_ledger_is_the_way_back(source, new_db, tmp_path):
    head = move(source.db, new_db()).head
    restore(back_up(source.db, tmp_path / "old.db").target, back := new_db())
    check_arrived(source, back, head)


@pytest.mark.long
def test_killed_move_changes_nothing_and_the_commands_then_do_it_all(
    town, new_db, meterbook, tmp_path
):
    place, restored = new_db(), new_db()
    moving = meterbook(town.db, f"move '{place}'").advance()
    moving.kill()
    staging.check_vacant(place)
    town.run(BILL)
    head = town.head()
    assert head in town.run(f"move '{place}'")
    assert "ledger_moved" in town.run("head", 1)
    town.db = place
    assert head in town.run(f"backup '{tmp_path}/backup.db'")
    town.db = restored
    assert head in town.run(f"restore '{tmp_path}/backup.db' --json")
    assert len(town.new("bill.rendered")) == 240
