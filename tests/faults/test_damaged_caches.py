"""Snapshots and projections are caches: whatever happens to them, no bill is wrong."""

import pytest

from tests.faults.town import BILL

pytestmark = pytest.mark.long


def snapshot(account, change):
    return f"UPDATE mb_snapshots SET {change} WHERE stream = 'account:{account}'"


HEALED = {
    "snapshots dropped": ["DROP TABLE mb_snapshots"],
    "snapshots damaged": [
        "DELETE FROM mb_snapshots WHERE stream < 'account:A010' OR stream = 'meter:MA011'",
        snapshot("A020", "state = substr(state, 1, 40)"),
        snapshot("A021", "state = (SELECT state FROM mb_snapshots WHERE stream = 'account:A100')"),
        snapshot("A022", "checksum = 0"),
        snapshot("A023", "version = version + 7"),
        snapshot("A024", "version = 1"),
        snapshot("A030", "wake_on = '2199-01-01', bill_on = '2199-01-01'"),
        snapshot("A031", "wake_on = '2023-03-06', bill_on = '2023-03-06'"),
    ],
    "a projection dropped": ["DROP TABLE mb_journal"],
    "their position dropped": ["DROP TABLE mb_tracking"],
}


@pytest.mark.parametrize("damage", HEALED)
def test_damage_that_can_be_seen_is_mended_in_passing(town, meterbook, damage):
    town.sql(*HEALED[damage])
    meterbook(town.db, BILL).finish()
    town.check_billed_once()


def test_lost_or_wrong_rows_change_no_bill_and_are_found_and_rebuilt(town, meterbook):
    town.sql("UPDATE mb_bills SET cents = 1", "UPDATE mb_accounts SET balance_cents = 0")
    meterbook(town.db, BILL).finish()
    assert "meterbook rebuild" in town.run("verify", 1)
    town.run("rebuild")
    town.sql("DELETE FROM mb_entries WHERE account < 'A050'")
    assert "meterbook rebuild" in town.run("verify", 1)
    town.run("rebuild")
    town.check_billed_once()


@pytest.mark.parametrize("position", [10, 999999])
def test_projections_that_have_lost_their_place_are_rebuilt(town, position):
    town.sql(f"UPDATE mb_tracking SET position = {position}")
    assert "meterbook " in town.run("list bills", 1)
    town.run("rebuild")
    town.run(BILL)
    town.check_billed_once()
