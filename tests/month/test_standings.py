"""Over random histories, month-end reports are those that a replay of every account gives."""

import os
from datetime import date, timedelta
from random import Random

import pytest

from ledger import Ledger
from projections import Accounting, Views
from projections.accounting.period import Period
from tariffs.dates import DAY, month_span
from tariffs.money import exact
from tests.funds.test_properties import FIRST, History
from tests.funds.town import town
from tests.month import replayed
from tests.simulator.run import Plan, simulate
from tests.simulator.utility import RULE_BOOKS

SEEDS = int(os.environ.get("METERBOOK_TEST_SEEDS", "2"))


@exact
def check(views, days):
    books, log = Accounting(views), views.log
    for day in days:
        period = Period(log, day.replace(day=1), day)
        for name in ("aging", "delinquent", "deposits", "deferrals"):
            found, right = books.report(name, as_of=day), getattr(replayed, name)(period)
            assert repr(found) == repr(right), (name, day)
    for month in sorted({f"{day:%Y-%m}" for day in days}):
        first, following = month_span(month)
        rolls, prior_period, items = replayed.rolls(Period(log, first, following - DAY))
        found = books.reconcile(month)
        assert (found.prior_period, found.items, items) == (prior_period, (), [])
        for name, right in rolls.items():
            own = getattr(found, name, found)
            for figure in ("opening", "movements", "closing", "customers", "control"):
                assert repr(getattr(own, figure)) == repr(getattr(right, figure)), (month, name)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_reports_on_a_simulated_town_are_those_of_a_replay(seed, tmp_path):
    plan = Plan(100 + seed, RULE_BOOKS[seed % len(RULE_BOOKS)], years=0.3, accounts=7, pace=50)
    simulate(plan, tmp_path / "town.db", None)
    with Ledger(tmp_path / "town.db") as ledger:
        first = min(r.event.on for r in ledger.events() if r.event.topic == "account.opened")
        check(
            Views(ledger), [first + timedelta(n) for n in Random(seed).sample(range(-3, 200), 14)]
        )


@pytest.mark.parametrize("seed", range(SEEDS))
def test_reports_after_repairs_and_closings_are_those_of_a_replay(seed, story):
    s = town(story)
    history, random = History(s, seed), Random(seed)
    for on in (FIRST + timedelta(n) for n in range(125)):
        history.day(on)
        if on.day == 12 and on.month > 1 and random.random() < 0.7:
            history.send("close_month", on, month=f"{on.replace(day=1) - DAY:%Y-%m}")
    check(s.views, [FIRST + timedelta(n) for n in random.sample(range(-1, 220), 12)])


def test_a_closed_month_keeps_an_account_whose_opening_is_voided_later(story):
    s = story()
    s.open("2023-01-01", "B", key="k")
    s.do("charge_fee", "2023-01-10", key="fee", account="B", fee="service_call", amount=30)
    s.do("close_month", "2023-02-01", month="2023-01")
    s.do("void", "2023-02-03", of="fee", reason="never made")
    s.do("void", "2023-02-03", of="k", reason="never moved in")
    books = Accounting(s.views)
    assert books.report("aging", as_of=date(2023, 1, 31)).rows[0]["balance"] == 30
    assert books.report("aging", as_of=date(2023, 2, 1)).rows == []
    check(s.views, [date(2023, 1, 31), date(2023, 2, 1)])
