"""Over random histories, month-end reports are those that a replay of every account gives."""

import os
from contextlib import suppress
from datetime import date, timedelta
from itertools import groupby
from random import Random

import pytest

from ledger import Ledger, Refusal
from ledger.interior import batches
from ledger.parsing import parse
from projections import Accounting, Views
from projections.accounting.period import Period
from tariffs.dates import DAY, month_span
from tariffs.money import exact
from tests.funds.test_properties import FIRST, History
from tests.funds.town import town
from tests.month import replayed
from tests.simulator import run
from tests.simulator.clerk import IN_STAGES, Clerk
from tests.simulator.model.balances import Model
from tests.simulator.town import Town
from tests.simulator.utility import MADE_UP, RULE_BOOKS, rule_book

SEEDS = int(os.environ.get("METERBOOK_TEST_SEEDS", "1"))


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


def lived(plan, db):
    """The simulator's town with no auditor. Gives the commands that were accepted."""
    first = date(2025, 1, 1) + timedelta(Random(plan.seed).randrange(1200))
    last = first + timedelta(round(plan.years * 365))
    run.create(plan, db).close()
    model = Model(rule_book(plan.rules).model_dump(), plan.rules != MADE_UP)
    clerk = Clerk(db, Random(plan.seed), model, last + timedelta(30), None)
    try:
        run._live(
            Town(Random(plan.seed), plan.rules, plan.accounts, first, clerk), Absent(), last, plan
        )
    finally:
        clerk.ledger.close()
    return first, [parse(command) for command, _ in clerk.sent]


class Absent:
    effort = 1

    def glance(self, today=None):
        pass

    visit = verify = glance


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.long
def test_reports_on_a_simulated_town_are_those_of_a_replay(seed, tmp_path):
    plan = run.Plan(seed, RULE_BOOKS[seed % len(RULE_BOOKS)], years=0.3, accounts=7)
    first, commands = lived(plan, tmp_path / "town.db")
    with Ledger(tmp_path / "town.db") as ledger:
        check(
            Views(ledger), [first + timedelta(n) for n in Random(seed).sample(range(-3, 170), 10)]
        )
        assert Views(ledger).verify().fault is None

    # Many days to a transaction, and every other lot by a writer that keeps no projections.
    with run.create(plan, tmp_path / "again.db") as ledger, Ledger(tmp_path / "again.db") as other:
        views = Views(ledger)
        for number, lot in enumerate(batches(commands, 25)):
            views.catch_up()
            for staged, some in groupby(lot, lambda command: command.type in IN_STAGES):
                for command in some if staged else ():
                    with suppress(Refusal):
                        ledger.apply(command)
                if not staged:
                    (other if number % 2 else ledger).attempt(list(some))
        assert views.verify().fault is None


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


def test_a_charge_that_rides_on_a_bill_ages_with_it_though_a_payment_is_dated_back(story):
    s = story()
    s.open("2023-01-01")
    s.do("add_charge", "2023-01-10", account="A", amount=40, label="Loan", ledger_account="124")
    s.read("2023-02-01", 1000)
    s.bill("2023-02-05")
    s.pay("2023-02-03", "10")
    assert Accounting(s.views).report("aging", as_of=date(2023, 2, 28)).rows[0]["1-30"] == 140
