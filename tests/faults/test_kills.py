"""kill -9, twice over, at seeded moments that are known to be in the middle of the work."""

from collections import Counter

import pytest

from tests.faults.town import ACCOUNTS, BILL
from tests.story import money

pytestmark = pytest.mark.long


def kill_midway(town, meterbook, line, random, latest=3):
    process = meterbook(town.db, line).advance(random.randint(2, latest))
    process.set_off(random)
    process.kill()
    town.follow()
    return town.head()


def test_killed_bill_run_is_finished_by_running_it_again(town, meterbook, random):
    heads, counts = [], []
    for _ in range(2):
        heads.append(kill_midway(town, meterbook, BILL, random))
        counts.append(len(town.new("bill.rendered")))
    assert 0 < counts[0] < counts[1] < len(ACCOUNTS)
    town.check(*heads)
    town.run(BILL)
    town.check_billed_once(*heads)


def test_killed_import_posts_nothing_and_then_everything(town, meterbook, random, tmp_path):
    rows = "".join(f"{account},2023-02-10,121.00,R{account}\n" for account in ACCOUNTS)
    (tmp_path / "payments.csv").write_text("account,date,amount,reference\n" + rows)
    line, before = f"import payments '{tmp_path}/payments.csv'", town.head()
    for _ in range(2):
        assert kill_midway(town, meterbook, line, random, latest=8) == before
    assert "240 rows added, with $29,040.00" in town.run(line)  # 240 x $121
    payments = town.new("payment.recorded")
    assert [(each.number, each.event.account) for each in payments] == list(enumerate(ACCOUNTS, 1))
    town.check(before)


def test_killed_mass_correction_reaches_each_account_once(town, meterbook, random):
    line = "correct tax-rate state 5 --since 2023-01-01 --on 2023-02-10 --key wrong-rate"
    head = kill_midway(town, meterbook, line, random, latest=8)
    assert 0 < len(town.new("bills.corrected")) < len(ACCOUNTS)
    town.run(line)
    corrections = [each.event for each in town.new("bills.corrected")]
    assert Counter(each.account for each in corrections) == Counter(ACCOUNTS)
    assert {each.change for each in corrections} == {money("-5.50")}  # 5% of $110
    town.check(head)


def test_killed_rebuild_leaves_the_old_projections_whole(town, meterbook, random):
    for _ in range(2):
        head = kill_midway(town, meterbook, "rebuild", random)
    town.check(head)
    town.run("rebuild")
    town.run(BILL)
    town.check_billed_once(head)
