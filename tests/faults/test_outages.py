"""A full disk, a server that goes down, and a reply that never comes."""

import os
import resource
import select
import socket
import subprocess
import tempfile
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests import postgres
from tests.faults.town import ACCOUNTS, BILL, Town

pytestmark = pytest.mark.long

PAY = "pay A007 50 --on 2023-02-20 --key till-1-0042"


@pytest.fixture
def small_disk():
    """A file system of its own, in memory."""
    with tempfile.TemporaryDirectory(prefix="meterbook-disk-") as folder:
        command = ["mount", "-t", "tmpfs", "-o", "size=100m,mode=1777", "tmpfs", folder]
        if os.geteuid() or subprocess.run(command, capture_output=True).returncode:
            pytest.skip("mounting a small file system is not permitted")
        try:
            yield Path(folder)
        finally:
            subprocess.run(["umount", "--lazy", folder], check=True)


@contextmanager
def filled(disk):
    with (disk / "ballast").open("wb", buffering=0) as file, suppress(OSError):
        while True:
            file.write(bytes(1 << 16))
    try:
        yield
    finally:
        (disk / "ballast").unlink()


def finish_after_stopping_midway(town, *anchors):
    assert 40 <= len(town.new("bill.rendered")) < len(ACCOUNTS)
    town.check(*anchors)
    town.run(BILL)
    town.check_billed_once(*anchors)


def test_sqlite_file_that_may_not_grow_stops_the_run_cleanly(original, meterbook, tmp_path):
    town = Town(original, str(tmp_path / "town.db"))
    run = meterbook(town.db, BILL).advance(2)
    head, room = town.head(), Path(f"{town.db}-wal").stat().st_size + 10_000
    resource.prlimit(run.id, resource.RLIMIT_FSIZE, (room, room))
    assert "see that the disk has room" in run.finish(1)
    finish_after_stopping_midway(town, head)


def test_full_disk_stops_every_kind_of_work_on_sqlite(original, small_disk, meterbook, tmp_path):
    town = Town(original, str(small_disk / "town.db"))
    rows = "".join(f"{account},2023-02-10,1,R\n" for account in ACCOUNTS)
    (tmp_path / "payments.csv").write_text("account,date,amount,reference\n" + rows)
    run = meterbook(town.db, BILL).advance(2)
    head = town.head()
    with filled(small_disk):
        importing = f"import payments '{tmp_path}/payments.csv' --good-rows"
        for line in (importing, "rebuild", f"backup '{small_disk}/backup.db'"):
            assert "see that the disk has room" in meterbook(town.db, line).finish(1)
        assert "see that the disk has room" in run.finish(1)
    assert town.new("payment.recorded") == list(small_disk.glob("backup*")) == []
    finish_after_stopping_midway(town, head)


def test_full_disk_stops_a_run_on_postgresql(original, binaries, small_disk, meterbook):
    with postgres.started(binaries, durable=True, inside=small_disk) as server:
        town = Town(original, server.url)
        run = meterbook(town.db, BILL).advance(2)
        head = town.head()
        with filled(small_disk):
            assert "run it again" in run.finish(1)
        server.crash()  # it stops by itself if it is its own log that cannot grow
        server.start()
        finish_after_stopping_midway(town, head)


@pytest.fixture
def server(binaries):
    with postgres.started(binaries, durable=True) as made:
        yield made


def test_postgresql_that_crashes_mid_run_keeps_all_that_it_acknowledged(
    original, server, meterbook, random
):
    town = Town(original, server.url)
    run = meterbook(town.db, BILL).advance(random.randint(2, 5))
    town.run(PAY)
    town.follow()
    head = town.head()
    run.set_off(random)
    server.crash()
    assert "once the server answers, run it again" in run.finish(1)
    server.start()
    assert len(town.new("payment.recorded")) == 1
    finish_after_stopping_midway(town, head)


def test_command_whose_process_dies_before_replying_counts_once_when_sent_again(town, meterbook):
    meterbook(town.db, PAY, {"LOSE_REPLY": "yes"}).finish(-9)
    assert len(town.new("payment.recorded")) == 1
    head = town.head()
    assert "lready" in town.run(PAY)
    assert town.head() == head
    town.check(head)


@contextmanager
def losing_a_commit(server):
    """A way to the server that is cut when it answers the first commit of an event."""

    def relay():
        client, _ = listener.accept()
        with client, socket.socket(socket.AF_UNIX) as onward:
            onward.connect(str(server.folder / name))
            wrote = committed = False
            while True:
                ready = select.select([client, onward], [], [])[0][0]
                data = ready.recv(1 << 16)
                if not data or (committed and ready is onward):
                    return
                wrote = wrote or b"payment.recorded" in data
                committed = wrote and b"COMMIT\0" in data
                (onward if ready is client else client).sendall(data)

    name, folder = ".s.PGSQL.5432", server.folder / "relay"
    folder.mkdir()
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(folder / name))
        listener.listen()
        threading.Thread(target=relay, daemon=True).start()
        yield f"{server.url}/relay"


def test_commit_whose_answer_is_lost_counts_once_when_sent_again(original, server, meterbook):
    town = Town(original, server.url)
    with losing_a_commit(server) as url:
        assert "run it again" in meterbook(url, PAY).finish(1)
    assert len(town.new("payment.recorded")) == 1
    head = town.head()
    assert "lready" in town.run(PAY)
    assert town.head() == head
    town.check(head)
