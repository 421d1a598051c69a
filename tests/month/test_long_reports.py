"""A long report is streamed, and says what the same report says in Python."""

import csv
import io
from datetime import date
from decimal import Decimal

import pytest
from typer.testing import CliRunner

from backoffice.cli import output
from backoffice.cli.long_tables import write_table
from backoffice.cli.main import app
from projections import Accounting
from projections.sql.standings import reading


def aging(s, *more):
    words = ["report", "aging", "--as-of", "2025-02-28", "--db", s.db, *more]
    return CliRunner().invoke(app, words, catch_exceptions=False).stdout


@pytest.mark.parametrize("long", [1, 200])
def test_aging_is_the_same_as_a_table_and_as_csv(s, monkeypatch, long):
    monkeypatch.setattr(output, "_LONG", long)
    s.pay("2025-02-10", "10", "00123")
    rows = [line.split() for line in aging(s).splitlines()]
    assert ["00123", "Customer", "00123", "0.00", "100.00", *["0.00"] * 5, "100.00"] in [
        row[:11] for row in rows
    ]
    assert ["Total", "0.00", "210.00", *["0.00"] * 5, "210.00"] in rows
    written = csv.DictReader(io.StringIO(aging(s, "--format", "csv")))
    assert [(row["account"], row["1-30"]) for row in written] == [
        ("00123", "100.00"),
        ("00124", "110.00"),
        ("Total", "210.00"),
    ]


def test_accounts_beyond_the_first_page_are_aged_and_reconciled(story):
    s, count = story(), reading.PAGE + 1
    opening = {"type": "open_account", "on": "2025-01-01", "schedule": "FLAT", "reads": {"kwh": 0}}
    fee = {"type": "charge_fee", "on": "2025-01-02", "fee": "service_call", "amount": 2}
    s.ledger.apply_all(
        opening | {"account": f"{n}", "name": "N", "meter": f"M{n}"} for n in range(count)
    )
    s.ledger.apply_all(fee | {"account": f"{n}"} for n in range(count))
    books = Accounting(s.views)
    assert books.report("aging", as_of=date(2025, 1, 31)).rows[-1]["balance"] == 2 * count
    assert books.reconcile("2025-01").customers == 2 * count


def test_a_long_table_folds_prose_to_fit_and_never_a_figure():
    rows = [
        {"name": "山田 太郎 and his many relations", "amount": Decimal("1234567.80"), "none": None},
        {"name": "Al\x1b[31m", "amount": Decimal("-1.00")},
    ]
    file = io.StringIO()
    write_table({"name": "Name", "none": "None", "amount": "Amount"}, rows, output._text, file, 30)
    assert file.getvalue().splitlines() == [
        "Name                    Amount",
        "─" * 30,
        "山田 太郎 and     1,234,567.80",
        "his many",
        "relations",
        "Al [31m                  -1.00",
    ]
