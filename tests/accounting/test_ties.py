"""The accountant's reports against the journal and the reconciliation, in the simulator's towns."""

from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

import pytest

from ledger.repricing.history import billed
from projections.accounting import services, unbilled
from projections.accounting.period import Period
from projections.books import REPORTS
from projections.lists.names import LISTS
from tariffs.money import exact
from tests.accounting.town import LivedTown

pytestmark = pytest.mark.long

CLASSES = ("residential", "commercial", "industrial", "lighting")

_PIPED = ("water_", "gas_", "sewer_", "use", "unit")


@pytest.fixture(scope="module", params=[(1, "ames"), (2, "mvec")], ids=str)
def town(request, tmp_path_factory):
    town = LivedTown(*request.param, tmp_path_factory.mktemp("town") / "town.db")
    with town.ledger:
        yield town


def test_accrual_summary_is_the_change_in_the_trial_balance_and_in_receivables(town):
    running = Counter()
    for month in town.months:
        running.update(town.signed("journal-summary", month))
        assert running == town.signed("trial-balance", month)
        rolled = town.books.reconcile(f"{month[1]:%Y-%m}")
        assert running["142"] == rolled.closing == rolled.customers


def test_cash_summary_balances_ties_to_cash_and_adds_up_over_months(town):
    running = Counter()
    for month in town.months:
        running.update(cash := town.signed("journal-summary", month, basis="cash"))
        accrual = town.signed("journal-summary", month)
        assert cash.total() == cash["237"] == 0
        assert [cash[n] for n in ("131", "235", "252")] == [
            accrual[n] for n in ("131", "235", "252")
        ]
    assert running == town.signed("journal-summary", town.whole, basis="cash")
    assert running["440"] < 0


def test_both_bases_come_to_the_same_once_everything_is_paid(town):
    on = town.whole[1]
    with town.ledger.transaction(keep=False):
        town.ledger.apply({"type": "run_daily", "on": on})
        for row in town.views.sheet("accounts", on).rows:
            paid = {"on": on, "account": row["account"], "amount": "900000"}
            town.ledger.apply({"type": "record_payment", **paid})
        cash, accrual = (
            town.signed("journal-summary", town.whole, basis=each) for each in ("cash", "accrual")
        )
    accrual.update({"431": accrual["237"] + accrual["186"] - cash["186"], "237": -accrual["237"]})
    accrual["186"] = cash["186"]  # interest, brought forward or not, counts only when it is paid
    assert cash["142"] == accrual["142"]
    by_hand = [row for row in town.rows("journal", town.whole) if row["kind"] == "adjustment"]
    if all(row["role"] != "uncollectible" for row in by_hand):  # or some is never to be paid
        assert cash == accrual


def test_energy_sold_is_that_of_the_bills_as_they_stand_and_revenue_the_journals(town):
    kwh = Counter()
    for name in town.log.names("account"):
        for each in billed(record.event for record in town.log.standing(name)):
            for part in each.right.parts:
                kwh[part.customer_class.replace("lighting", "commercial")] += part.kwh
    *sectors, total = town.rows("eia-861", town.whole)
    assert Counter({row["sector"]: row["kwh"] for row in sectors}) == kwh
    electric = town.rows("revenue", town.whole, fund="electric")
    sales = [row["total"] for row in electric if row["class"] in CLASSES]
    assert total["revenue"] == sum(sales)
    *months, energy = town.rows("energy", town.whole)
    assert energy["billed_kwh"] == kwh.total()
    assert energy["bought_kwh"] == sum(
        row["kwh"] for row in town.rows("purchases", town.whole)[:-1]
    )
    assert energy["unbilled_change_kwh"] == sum(
        row.get("kwh", 0) for row in town.rows("unbilled", town.whole)
    )
    for month in town.months:
        own = [
            row["billed_kwh"]
            for row in months
            if f"{month[0]:%Y-%m}" <= row["month"] <= f"{month[1]:%Y-%m}"
        ]
        assert sum(own) == sum(row["kwh"] for row in town.rows("eia-861", month)[-1:])


@exact
def test_unbilled_revenue_is_the_same_from_whole_accounts_and_its_entries_cancel(town):
    for _, day in town.months:
        period = Period(town.log, day, day)
        known_at, whole = period.known_at or town.log.position, []
        for name in town.log.names("account", void=True):
            known = [record for record in town.log.stream(name) if record.position <= known_at]
            whole += services._services(services.standing(known), town.log.books())
        expected = {c: each.revenue for c, each in unbilled.by_class(whole, day).items()}
        sums, rounding = Counter(), Counter()
        for row in town.rows("unbilled", (day, day)):
            amount = row["debit"] or -(row["credit"] or 0)
            sums.update({row["entry"]: amount, row["ledger"]: amount})
            if row["entry"] == "accrual" and row["class"]:
                expected[row["class"]] += amount
                rounding[row["class"]] += Decimal("0.0051")  # in each fund
        assert not any(sums.values())
        assert not {name: left for name, left in expected.items() if abs(left) > rounding[name]}


def test_users_between_them_moved_all_the_cash_and_all_the_receivables(town):
    for month in town.months:
        summary = town.signed("journal-summary", month)
        total = Counter(next(iter(town.rows("users", month)[-1:]), {}))
        assert total["cash_in"] - total["cash_out"] == summary["131"]
        assert total["balances_raised"] - total["balances_lowered"] == summary["142"]


def test_each_sampled_bill_is_in_the_register_and_its_lines_add_up(town):
    standing = {
        str(row["bill"]): row["total"]
        for row in town.views.sheet("bills", town.whole[1], since=town.whole[0]).rows
        if row["flags"] != "cancelled"
    }
    rows = town.rows("sample", town.whole, seed=3, size=6)
    totals, lines = Counter(), Counter()
    for row in rows:
        {"Bill": totals, "Lines": lines}.get(row["part"], Counter())[row["bill"]] += (
            row.get("amount") or 0
        )
    assert len(totals) == 6
    assert totals == lines == Counter({number: standing[number] for number in totals})


def test_repairs_have_changed_no_report_of_a_closed_month(town):
    assert town.log.books().open_from > town.closed[-1][1]
    assert town.log.stream("repairs:all")
    assert town.every_report(town.closed) == town.before_repairs


def test_every_list_and_report_says_who_for_any_past_period_and_has_a_header_when_empty(town):
    actors = {record.stamp.actor for record in town.ledger.events()}
    days = [town.first + timedelta(town.random.randrange(30, 140)), town.last]
    makers = [
        *(lambda day, name=name: town.views.sheet(name, day) for name in LISTS),
        *(lambda day, name=name: town.books.report(name, as_of=day) for name in REPORTS),
    ]
    for make in makers:
        empty = make(date(1990, 6, 30))
        assert [row for row in empty.rows if "Total" not in row.values()] == [], empty.title
        assert "by" in empty.columns, empty.title
        for sheet in map(make, days):
            # A column of water or gas is there only where some was billed.
            own = [
                name
                for name in sheet.columns
                if name in empty.columns or not name.startswith(_PIPED)
            ]
            assert own == empty.columns, sheet.title
            for row in filter(_is_someones, sheet.rows):
                assert row["by"], (sheet.title, row)
                assert set(row["by"].split(", ")) <= actors


def _is_someones(row):
    """A total is no one's, nor is a balance that did not move or a line of a bill's working."""
    unmoved = row.get("by") == "" and ("debit" in row or "sector" in row or "electric_fund" in row)
    return not ("Total" in row.values() or unmoved or row.get("part", "Bill") != "Bill")
