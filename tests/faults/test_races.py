"""Several processes at once, with a follower reading behind them."""

import json
from collections import Counter

import pytest

from ledger import Ledger
from projections import Views
from tests.embedding.host import payment
from tests.faults.town import ACCOUNTS, BILL

pytestmark = pytest.mark.long


def race(town, *processes):
    for each in processes:
        each.release()
    while any(each.running for each in processes):
        town.follow()
    return [each.finish() for each in processes]


def test_two_bill_runs_at_once_bill_each_account_once(town, meterbook):
    # Both have listed the accounts, and both are under way, before either is let go.
    runs = [meterbook(town.db, f"{BILL} --json").advance() for _ in range(2)]
    told = [json.loads(out) for out in race(town, *runs)]
    assert all(0 < each["bills"] < len(ACCOUNTS) for each in told)
    town.check_billed_once()


def test_payments_that_arrive_during_a_run_are_all_kept(town, meterbook, random):
    run, paid = meterbook(town.db, BILL).advance(2), []
    with Ledger(town.db) as ledger:
        for batch in range(2, 10, 2):
            run.set_off(random)
            # Those that it is pricing now, and one that it has billed.
            for account in [*ACCOUNTS[batch * 20 : batch * 20 + 40 : 7], ACCOUNTS[batch]]:
                paid += ledger.apply(payment(121, account) | {"on": "2023-02-20"}).events[:1]
    race(town, run)
    kept = town.new("payment.recorded")
    assert [(each.number, each.event) for each in kept] == [
        (number, each.event) for number, each in enumerate(paid, 1)
    ]
    bills = town.new("bill.rendered")
    assert bills[0].position < kept[0].position < bills[-1].position
    with Ledger(town.db) as ledger:
        balances = Counter(row["balance"] for row in Views(ledger).sheet("accounts").rows)
    # Two bills, less the payment. The year's first late charge is forgiven.
    assert balances == {121: len(paid), 242: len(ACCOUNTS) - len(paid)}
    town.check_billed_once()


def test_list_that_is_asked_for_during_a_rebuild_is_whole(town, meterbook):
    rebuild = meterbook(town.db, "rebuild").advance()
    with Ledger(town.db) as ledger:
        views = Views(ledger)
        with ledger.log.database.reading():
            assert ledger.position == town.start  # this fixes the moment that the list is of
            rebuild.finish()
            assert len(views.sheet("accounts").rows) == len(ACCOUNTS)
