import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import date

import pytest

from backoffice.copies.copying import back_up, restore
from ledger import Ledger, Refusal
from ledger.commands import Void
from ledger.store import lookups
from ledger.work.archive import Archive
from projections import Views
from tests.formats import stored

LAST = date(2025, 5, 31)
FIGURES = {"balance", "due", "deposit", "budget_deferred", "kwh_bank", "closed_on", "services"}


@pytest.fixture
def old(tmp_path):
    return stored.unpack(1, tmp_path / "old.db")


def figures(views):
    numbers = (name.partition(":")[2] for name in views.log.names("account"))
    return {n: views.account(n, as_of=LAST).model_dump(include=FIGURES) for n in numbers}


@pytest.mark.long
def test_every_command_is_made_out_and_a_void_that_is_voided_changes_nothing(old):
    """So the rules, run again on what format 1 stored, come to what they came to then."""
    with Ledger(old) as ledger:
        views, firsts, voided = Views(ledger), {}, 0
        for record in ledger.events():
            firsts.setdefault(record.stamp.command, record.position)
        before = figures(views)
        for kind, position in firsts.items():
            assert views.entered(position).command or kind.startswith("run_"), kind
            with ledger.transaction(keep=False):
                why = {"on": date(2019, 1, 1), "reason": "a trial", "order": "no limits"}
                (outcome,) = ledger.attempt([Void(position=position, **why)])
                if isinstance(outcome, Refusal):
                    assert outcome.code in ("fact_is_needed", "not_reversible"), kind
                    continue
                ledger.apply(Void(position=outcome.events[0].position, **why))
                assert figures(views) == before, kind
                voided += 1
        assert voided > len(firsts) / 2


def test_every_command_is_made_out_just_as_it_was_entered(old):
    with Ledger(old) as ledger:
        archive, keys = Archive(ledger.log), {r.stamp.command_key for r in ledger.events()}
        rows = lookups.of_keys(ledger.log, keys - {None}).values()
        assert [own[0].command for own in rows if not archive.fact(own).told.exact] == []


def test_bill_of_format_1_is_put_right_and_the_old_anchor_holds(old):
    with Ledger(old) as ledger:
        views = Views(ledger)
        read = [r for r in ledger.events() if r.event.topic == "read.recorded"][-1]
        change = {"position": read.position, "changes": {"reads.kwh": 400}, "reason": "misread"}
        # 100 kWh at 10 cents, and 5.5% tax on $55 in place of $65.
        assert ledger.apply({"type": "amend", "on": LAST, **change}).change * 100 == -1055
        assert views.verify([stored.expected(1)["head"]]).fault is None


def test_ledger_of_format_1_is_backed_up_unchanged_and_restored(old, db, tmp_path):
    content, head = old.read_bytes(), stored.expected(1)["head"]
    assert back_up(old, tmp_path / "backup").head == head
    assert old.read_bytes() == content
    assert restore(tmp_path / "backup", db).head == head


@pytest.mark.long
def test_migration_that_is_killed_before_it_commits_loses_nothing(old):
    killed = (
        "import os, sys; from ledger import Ledger; from ledger.store import schema\n"
        f"schema.caches.create_all = lambda _: os.kill(os.getpid(), {signal.SIGKILL:d})\n"
        "Ledger(sys.argv[1])"
    )
    ended = subprocess.run([sys.executable, "-c", killed, old], env=os.environ, check=False)
    assert ended.returncode == -signal.SIGKILL
    with closing(sqlite3.connect(old)) as connection:
        assert connection.execute("SELECT version FROM mb_format").fetchall() == [(1,)]
    with Ledger(old) as ledger:
        assert Views(ledger).verify([stored.expected(1)["head"]]).fault is None
