import io

import pytest

from backoffice.exports.journal import with_columns, write_beancount
from ledger import Refusal
from ledger.commands import RunBilling
from ledger.funds.shares import Shares
from projections import Accounting
from tariffs import load_rates
from tests.funds.town import RATES, home, month, town
from tests.month.outside import needs_beancount
from tests.story import day, money

APRIL = day("2025-04-30")
on_sqlite = pytest.mark.parametrize("new_db", ["sqlite"], indirect=True)


def billed(story, **funds):
    home(s := town(story, **funds))
    month(s)
    s.pay("2025-04-10", 100)
    return s


def test_each_fund_is_on_its_own_chart_which_the_book_can_remap(story):
    s = billed(story, chart={"refuse": {"residential": {"number": "344", "name": "Refuse"}}})
    rows = s.books.report("trial-balance", as_of=APRIL).rows
    sales = {r["fund"]: (r["ledger"], r["credit"]) for r in rows if r.get("ledger") and r["credit"]}
    assert sales == {
        "electric": ("440", 100),
        "water": ("461.1", 50),
        "sewer": ("522.1", 30),
        "refuse": ("344", 20),
    }
    assert (rows[-1]["fund"], rows[-1]["debit"], rows[-1]["credit"]) == ("all", 200, 200)
    water = s.books.reconcile("2025-04", fund="water")
    assert (water.movements, water.closing, water.difference) == (
        {"billed": 50, "payments": -25},
        25,
        0,
    )


@on_sqlite
def test_cash_basis_counts_what_each_fund_was_paid(story):
    s = billed(story, order=["water"])
    rows = s.books.report("journal-summary", as_of=APRIL, basis="cash", fund="water").rows
    assert [(r["ledger"], r["debit"], r["credit"]) for r in rows[:-1]] == [
        ("131", 50, None),
        ("461.1", None, 50),
    ]


@on_sqlite
def test_energy_reports_count_only_electricity(story):
    s = billed(story)
    whole = s.books.report("eia-861", as_of=APRIL).rows[-1]
    assert (whole["revenue"], whole["kwh"], whole["customers"]) == (100, 900, 1)
    assert s.books.report("energy", as_of=APRIL).rows[0]["billed_kwh"] == 900
    assert s.books.report("revenue", as_of=APRIL).rows[-1]["kwh"] == 900
    with pytest.raises(Refusal, match="electric service only"):
        s.books.report("eia-861", fund="water")


@on_sqlite
def test_register_and_unbilled_revenue_are_had_by_fund(story):
    s = billed(story)
    assert s.books.register(RunBilling(on=APRIL), fund="sewer")[0].rows[-1]["total"] == 30
    # April's 30 days, at March's $50 in 31.
    assert s.books.report("unbilled", as_of=APRIL, fund="water").rows[0]["debit"] == money("48.39")


@on_sqlite
@needs_beancount
def test_journal_of_one_fund_is_a_sound_beancount_file(story):
    from beancount import loader

    s, file = billed(story), io.BytesIO()
    s.books.journal(lambda rows: write_beancount(rows, file, s.ledger.log.books()), fund="water")
    entries, errors, _ = loader.load_string(file.getvalue().decode())
    assert not errors
    assert {each.account.split(":")[1] for each in entries if hasattr(each, "account")} == {"Water"}
    columns = []
    s.books.journal(lambda rows: columns.extend(with_columns(rows)[0]))
    assert columns[-1] == "fund"


@on_sqlite
def test_books_with_only_water_put_nothing_in_an_electric_fund(story, tmp_path):
    head, _, water, *_ = RATES.read_text().split("[[schedules]]")
    (rates := tmp_path / "water.toml").write_text(f"{head}[[schedules]]{water}")
    (s := story("ames", rates)).open("2025-03-01", schedule="WATER", reads={"gallons": 0})
    s.read("2025-04-01", gallons=400)
    s.bill("2025-04-05")
    s.do("record_unmatched", "2025-04-20", amount=5)
    books = Accounting(s.views)
    assert books.report("funds", as_of=APRIL).columns == ["role", "water_fund", "total", "by"]
    assert "461.1" in [row["ledger"] for row in books.report("trial-balance", as_of=APRIL).rows]
    assert books.report("eia-861", as_of=APRIL).rows == []


@on_sqlite
def test_closed_month_of_one_fund_stays_as_it_was_when_others_come(story):
    (s := story()).open("2025-03-01")
    s.months(1)
    s.do("close_month", "2025-05-01", month="2025-04")
    books = Accounting(s.views)
    before = books.report("journal", as_of=APRIL), books.reconcile("2025-04")
    s.do("publish_rates", "2025-05-01", book=load_rates(RATES))
    assert (books.report("journal", as_of=APRIL), books.reconcile("2025-04")) == before
    assert books.report("journal", as_of=APRIL, fund="water").rows == []
    assert not books.reconcile("2025-05").difference


@on_sqlite
def test_money_that_is_in_no_fund_fails_reconcile_and_verify(story, monkeypatch):
    s, placed = billed(story), Shares.placed
    with monkeypatch.context() as patch:
        patch.setattr(
            Shares, "placed", lambda own: placed(own) | {("water", "receivable"): money("1")}
        )
        assert s.views.verify().fault.code == "funds_differ"
        assert s.books.reconcile("2025-04").difference
