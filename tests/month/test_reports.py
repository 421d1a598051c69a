"""The bill run's lists, the reports, and their export."""

import csv
import io
from datetime import date
from decimal import Decimal

import openpyxl

from backoffice.exports.journal import write_beancount
from backoffice.exports.spreadsheets import write_csv, write_xlsx
from ledger.commands import RunBilling
from tests.month.outside import needs_beancount
from tests.story import money

MARCH = date(2025, 3, 31)


def picked(rows, *names):
    return [tuple(row.get(name) for name in names) for row in rows]


def test_exceptions_trial_and_register_of_a_route(s):
    for account, route in zip("CDEF", ["north", "north", "north", "south"], strict=True):
        s.open("2025-02-01", account, route=route, past_kwh=[1000] * 3)
    for account, kwh in {"C": 9000, "D": 0, "F": 1000}.items():
        s.read("2025-03-01", kwh, account)
    run, position = RunBilling(on="2025-03-05", route="north"), s.ledger.position
    assert picked(s.books.exceptions(run).rows, "account", "exception") == [
        ("C", "high_use"),
        ("D", "zero_use"),
        ("E", "missing_read"),
    ]
    trial = s.books.trial(run)
    assert s.ledger.position == position
    s.ledger.apply(run)
    for by_class, left_out, _ in (trial, s.books.register(run)):
        assert picked(by_class.rows, "class", "bills", "kwh", "total")[0] == (
            ("residential", 2, 9000, 920)
        )
        assert picked(left_out.rows, "account", "why") == [
            ("E", "meter ME has no read since 2025-02-01")
        ]
    assert s.totals("F") == []


def test_aging_counts_days_past_due(s):
    s.pay("2025-02-10", "150", "00124")
    ages = {
        on: picked(s.books.report("aging", as_of=on).rows, "not_past_due", "1-30", "31-60")[0]
        for on in (date(2025, 2, 25), date(2025, 2, 26), date(2025, 3, 27), date(2025, 3, 28))
    }
    assert list(ages.values()) == [(110, 0, 0), (0, 110, 0), (0, 110, 0), (0, 0, 110)]
    assert picked(s.books.report("aging", as_of=MARCH).rows, "credit", "balance")[-1] == (-40, 70)
    delinquent = s.books.report("delinquent", as_of=MARCH).rows
    assert picked(delinquent, "account", "past_due") == [("00123", 110), ("Total", 110)]


def test_revenue_and_taxes_by_month(s):
    s.do("set_tax", "2025-01-01", name="state", percent="6")
    s.open("2025-02-01", "C", schedule="SHOP", taxes=["state"])
    s.read("2025-03-01", 2000, "C")
    s.read("2025-03-01", 1500, "00123")
    s.bill("2025-03-05")
    assert picked(s.books.report("revenue", as_of=MARCH).rows, "class", "kwh", "total") == [
        ("residential", 500, 60),
        ("commercial", 2000, 210),
        ("Total", 2500, 270),
    ]
    taxes = s.books.report("taxes", as_of=MARCH).rows
    assert picked(taxes, "tax", "taxable_on_bills", "total")[0] == ("state", 210, money("12.60"))


@needs_beancount
def test_beancount_loads_the_journal_and_agrees_with_the_trial_balance(s):
    from beancount import loader
    from beancount.core.data import Transaction

    s.do("set_deposit_rate", "2025-01-01", percent="3")
    s.do("take_deposit", "2025-02-06", account="00123", amount="50")
    s.pay("2025-02-10", "100", "00123", reference='a "quoted" \\ one')
    s.do("adjust", "2025-02-11", account="00124", amount="-4", reason="2025-01-01 open Assets:X")
    file = io.BytesIO()
    s.books.journal(lambda rows: write_beancount(rows, file, s.ledger.log.books()), as_of=MARCH)
    entries, errors, _ = loader.load_string(file.getvalue().decode())
    assert errors == []
    balances = {}
    for posting in (p for e in entries if isinstance(e, Transaction) for p in e.postings):
        number = posting.account.split(":")[1].partition("-")[0]
        balances[number] = balances.get(number, 0) + posting.units.number
    assert balances == {"131": 150, "142": 116, "235": -50, "440": -216}
    trial = s.books.report("trial-balance", as_of=MARCH).rows[:-1]
    assert {row["ledger"]: (row["debit"] or -row["credit"]) for row in trial} == balances


def test_a_name_that_looks_like_a_formula_stays_text(s):
    s.do("change_account", "2025-02-06", account="00123", name="=1+1")
    sheet, book, text = s.books.report("aging", as_of=MARCH), io.BytesIO(), io.BytesIO()
    write_xlsx(sheet.columns, sheet.rows, book)
    account, name, *_, balance, _ = openpyxl.load_workbook(book).active[2]
    assert (account.value, name.value, name.data_type, balance.value) == ("00123", "=1+1", "s", 110)
    write_csv(sheet.columns, sheet.rows, text)
    row = next(csv.DictReader(io.StringIO(text.getvalue().decode())))
    assert (row["name"], Decimal(row["balance"])) == ("'=1+1", 110)
