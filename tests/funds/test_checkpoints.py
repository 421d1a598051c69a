"""A month by fund goes on from the closing before it, and gives what the whole history would."""

import os
from collections import Counter
from datetime import date, timedelta

import pytest
from sqlalchemy import select

from ledger.commands import CloseMonth
from ledger.store import mapper
from projections.closing import close_month
from projections.funds import columns
from projections.sql.tables import fund_checkpoints
from tariffs import load_rates
from tariffs.dates import DAY, add_months
from tests.funds.test_properties import FIRST, POLICIES, History
from tests.funds.town import RATES, home, read_water, rules, town
from tests.funds.whole import without_checkpoints
from tests.tampering import sql

START = date(2020, 1, 1)


def figures(s, first):
    last = add_months(first, 1) - DAY
    names = (*columns.REPORTS, "trial-balance", "journal")
    return [
        s.books.reconcile(f"{first:%Y-%m}"),
        s.books.report("funds", as_of=first + 16 * DAY),
        *(s.books.report(name, as_of=last, fund="all") for name in names),
    ]


def rows(s):
    with s.ledger.log.database.reading() as connection:
        return sorted(map(tuple, connection.execute(select(fund_checkpoints))))


def drawer(s, on, cash):
    s.do("open_drawer", on, batch=f"D{on}", cashier="pat", opening_cash=50)
    s.do("close_drawer", on, key=f"D{on}", batch=f"D{on}", total=0, cash=cash, reason="miscounted")


@pytest.mark.parametrize("seed", range(int(os.environ.get("METERBOOK_FUND_SEEDS", "2"))))
@pytest.mark.parametrize("new_db", ["sqlite"], indirect=True)
@pytest.mark.long
def test_every_month_is_as_the_whole_history_gives_it(story, seed):
    s = town(story, **POLICIES[seed % len(POLICIES)])
    history, months = History(s, seed), [add_months(FIRST, count) for count in range(8)]
    for on in (FIRST + timedelta(days) for days in range(240)):
        if on.month < 4 or history.random.random() < 0.4 or on.day in (1, 5):
            history.day(on)
        if on.day == 20:
            drawer(s, on, 45 + on.month)
        if on == date(2025, 6, 2) and seed % 2:
            s.do("publish_rules", on, book=rules(**POLICIES[(seed + 1) % len(POLICIES)]))
        if on == date(2025, 7, 15):
            history.send("void", on, of="D2025-03-20", reason="counted again")
        if on.day == 1 + seed * 11 % 28 and on.month not in (1, 4):
            s.do("close_month", on, month=f"{on.replace(day=1) - DAY:%Y-%m}")
    found = [figures(s, first) for first in months[2:]]
    with without_checkpoints():
        assert [figures(s, first) for first in months[2:]] == found
    assert {number for number, *_ in rows(s)} == {"", "A", "B", "C"}
    sql(s, f"DELETE FROM mb_fund_checkpoints WHERE day < {months[6].toordinal()}")
    s.do("close_month", "2025-09-01", month="2025-08")  # the story is verified when it ends


def live(s, months):
    """Each bill is $200.00. B is on a budget plan, and A pays $190.00, so is always in arrears."""
    for month in months:
        first = add_months(START, month)
        for account in "AB":
            s.read(first, 900 * month, account)
            read_water(s, first, 400 * month, account)
        s.bill(first.replace(day=5))
        for account in "AB":
            amount = s.show(first.replace(day=5), account).due - 10 * (account == "A")
            s.do("record_payment", first.replace(day=10), account=account, amount=amount)
        s.do("record_unmatched", first.replace(day=10), amount=month)
        drawer(s, first.replace(day=10), 49)
        s.do("close_month", first.replace(day=11), month=f"{first - DAY:%Y-%m}")


@pytest.fixture
def s(story):
    s = town(story)
    for account in "AB":
        home(s, START, account)
    s.do("enroll_budget", START, account="B", annual_amount=2100)
    s.open(START, "C")
    s.do("close_account", START + DAY, account="C", reads={"kwh": 0})
    s.views.catch_up()
    live(s, range(1, 5))
    return s


def read_by(work):
    found, true = Counter(), mapper._decoded

    def noting(*stored):
        event = true(*stored)
        found[event.topic] += 1
        return event

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(mapper, "_decoded", noting)
        work()
    return found


def test_a_month_reads_as_many_events_a_year_later_despite_new_prices(s):
    def close(year):
        command = CloseMonth(on=f"{year}-06-01", month=f"{year}-05")
        found = read_by(lambda: close_month(s.ledger, s.views, command))
        del found["suspense.held"]  # its report lists them, and here none is ever assigned
        return found

    def month(year):
        return read_by(lambda: figures(s, date(year, 5, 1)))

    young = month(2020), close(2020), month(2020)
    live(s, range(6, 15))
    s.do("publish_rates", "2021-04-01", book=load_rates(RATES).model_copy(update={"name": "New"}))
    live(s, [15, 16])
    assert (month(2021), close(2021), month(2021)) == young
    long_closed = month(2020)  # deposits' interest goes by the books of the time
    assert {topic: long_closed[topic] for topic in young[2] if topic != "month.closed"} == {
        topic: count for topic, count in young[2].items() if topic != "month.closed"
    }
    assert young[0]["bill.rendered"]


def test_an_account_that_has_not_changed_gets_no_new_row(s):
    assert Counter(number for number, *_ in rows(s)) == {"": 4, "A": 4, "B": 4, "C": 1}


def test_a_single_fund_gets_no_row(story):
    (s := story()).open(START)
    s.views.catch_up()
    s.do("close_month", "2020-02-01", month="2020-01")
    assert rows(s) == []


def test_missing_ones_change_no_figure_and_rebuild_makes_them_again(s):
    kept, found = [row[:2] for row in rows(s)], figures(s, date(2020, 5, 1))
    sql(s, "DELETE FROM mb_fund_checkpoints")
    assert (figures(s, date(2020, 5, 1)), s.views.verify().fault) == (found, None)
    s.views.rebuild()
    assert [row[:2] for row in rows(s)] == kept


@pytest.mark.parametrize("account", ["A", ""])
def test_a_wrong_one_does_not_reconcile_nor_verify_by_night_or_in_full(s, account):
    assert s.views.verify().holds
    live(s, [5])
    change = "UPDATE mb_fund_checkpoints SET said = :said WHERE account = :own AND day = :day"
    where = {"own": account, "day": date(2020, 6, 1).toordinal()}
    sql(s, change, said=b"junk", **where)
    assert s.books.reconcile("2020-06").difference == 0
    assert s.views.verify(since="last").fault.code == "projection_differs"
    if account:
        sql(s, change, said=next(row[3] for row in rows(s)[::-1] if row[0] == "C"), **where)
        assert s.books.reconcile("2020-06").difference
    assert s.views.verify().fault.code == "projection_differs"
    s.views.rebuild()
