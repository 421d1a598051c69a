import subprocess
import sys
from pathlib import Path

import pytest
from sqlalchemy import create_engine, delete

from ledger import Follower, Ledger, Refusal, following
from projections import Views
from tests.embedding.host import Note, metadata, note, notes, opening, payment, url_for
from tests.story import PLAIN

FOLLOW = """
import os, signal, sys
from sqlalchemy import create_engine
from ledger import Follower, Ledger, following
from tests.embedding.host import note, url_for

def handle(record, connection):
    note(connection, f"{record.position:03} {os.getpid()}")
    if record.position == int(sys.argv[2]):
        os.kill(os.getpid(), signal.SIGKILL)

following.PAGE = 5
follower = Follower(Ledger(create_engine(url_for(sys.argv[1]))), "notes", handle)
print(flush=True)
sys.stdin.read()
follower.catch_up()
"""


def keep(record, connection):
    note(connection, f"{record.position:03}")


def handled(engine):
    return [int(text[:3]) for text in notes(engine)]


def everything(ledger):
    return list(range(1, ledger.position + 1))


def followed_by(db, *deaths):
    """Starts a process for each, lets them all go at once, and gives their exit statuses."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": Path(__file__).parents[2]}
    started = [
        subprocess.Popen([sys.executable, "-c", FOLLOW, db, str(d)], **pipes) for d in deaths
    ]
    for each in started:
        each.stdout.readline()
        each.stdout.close()
    for each in started:
        each.stdin.close()
    return [each.wait() for each in started]


@pytest.mark.long
def test_each_event_takes_effect_once_despite_a_crash_and_two_processes(ledger, connect, db):
    ledger.apply_all(map(payment, range(1, 100)))
    assert followed_by(db, 13) == [-9]
    assert handled(connect()) == list(range(1, 11))  # two whole pages
    assert followed_by(db, 0, 0) == [0, 0]
    assert handled(connect()) == everything(ledger)


def test_follower_starts_after_a_position_and_then_keeps_its_own(ledger, engine):
    own, start = Ledger(engine), ledger.position
    ledger.apply(payment(1))
    assert Follower(own, "notes", keep, after=start).catch_up() == 1
    ledger.apply(payment(2))
    Views(ledger).rebuild()
    again = Follower(own, "notes", keep)
    assert (again.catch_up(), again.catch_up(), again.position) == (1, 0, start + 2)
    assert handled(engine) == [start + 1, start + 2]
    with pytest.raises(Refusal, match="unknown_position"):
        Follower(own, "other", keep, after=99).catch_up()


def test_handler_that_fails_gets_its_page_again(ledger, connect, monkeypatch):
    monkeypatch.setattr(following, "PAGE", 2)

    def fussy(record, connection):
        keep(record, connection)
        if record.position == 4:
            raise KeyError("not yet")

    with pytest.raises(KeyError, match="not yet"):
        Follower(ledger, "notes", fussy).catch_up()
    assert handled(connect()) == [1, 2]
    Follower(ledger, "notes", keep).catch_up()
    assert handled(connect()) == everything(ledger)


def test_handler_may_send_commands_in_the_same_transaction(ledger):
    def welcome(record, _):
        if record.event.topic == "account.opened":
            ledger.apply(payment(5, record.event.account))

    Follower(ledger, "welcome", welcome).catch_up()
    assert Views(ledger).account("A").balance == -5


def test_projection_is_rebuilt_whole_or_not_at_all(ledger, connect):
    def clear(connection):
        connection.execute(delete(Note))

    Follower(ledger, "notes", lambda record, c: note(c, f"{record.position + 500}")).catch_up()
    before = handled(connect())
    with pytest.raises(ZeroDivisionError):
        Follower(ledger, "notes", lambda *_: 1 / 0).rebuild(clear)
    assert handled(connect()) == before
    assert Follower(ledger, "notes", keep).rebuild(clear) == ledger.position
    assert handled(connect()) == everything(ledger)


def test_follower_in_another_database_notices_that_the_log_was_replaced(connect, tmp_path):
    engine, ledgers = connect(), []
    for name in "AB":
        ledgers.append(Ledger.create(tmp_path / name, rules="ames", rates=PLAIN))
        ledgers[-1].apply(opening(name))
    Follower(ledgers[0], "notes", keep, db=engine).catch_up()
    assert handled(engine) == everything(ledgers[0])
    strayed = Follower(ledgers[1], "notes", keep, db=engine)
    with pytest.raises(Refusal, match="follower_out_of_step"):
        strayed.catch_up()
    strayed.rebuild(lambda connection: connection.execute(delete(Note)))
    assert strayed.catch_up() == 0


def test_followers_place_is_rolled_back_with_the_hosts_transaction(ledger, tmp_path):
    engine = create_engine(url_for(str(tmp_path / "host.db")))
    metadata.create_all(engine)
    with engine.connect() as host:
        follower = Follower(ledger, "notes", keep, db=host)
        follower.catch_up()
        host.rollback()
        assert (follower.position, handled(engine)) == (0, [])
