"""A shared run renews its snapshots after it has let go of the write lock."""

from datetime import date

import pytest

from ledger.store import snapshots

pytestmark = pytest.mark.parametrize("new_db", ["postgresql"], indirect=True)
STREAMS = [f"account:A{n}" for n in range(20)]


def test_shared_run_leaves_every_snapshot_current(s):
    s.bill("2023-02-05")
    kept = snapshots.stored(s.ledger.log.database, STREAMS)
    assert [snapshots.decoded(kept[name]).balance for name in STREAMS] == [150] * 20


def test_renewal_passes_over_a_newer_snapshot_and_one_that_a_writer_holds(s):
    database, (newer, held, free) = s.ledger.log.database, STREAMS[:3]
    before = snapshots.stored(database, STREAMS[:3])
    s.do("record_payment", "2023-02-02", account="A0", amount="5", reference="1")
    with database.engine.connect() as writer:
        writer.exec_driver_sql("SELECT 1 FROM mb_snapshots WHERE stream = %s FOR UPDATE", (held,))
        woken = [
            snapshots.take(name, snapshots.decoded(own), date(2023, 1, 2), date(2023, 2, 1))
            for name, own in before.items()
        ]
        snapshots.renew(database, woken)
    after = snapshots.stored(database, STREAMS[:3])
    assert snapshots.decoded(after[newer]).balance == -5
    assert (after[held], after[free].wake_on) == (before[held], "2023-01-02")


def test_worker_that_dies_before_renewing_costs_only_a_replay(s, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(snapshots, "renew", lambda database, taken: None)
        assert s.bill("2023-02-05").billed == 20 * 150
    assert not any(snapshots.stored(s.ledger.log.database, STREAMS).values())
    assert s.bill("2023-02-05").bills == 0
    assert all(snapshots.stored(s.ledger.log.database, STREAMS).values())
