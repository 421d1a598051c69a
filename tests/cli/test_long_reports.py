"""A long report is streamed, and says what the same report says in Python."""

import csv
import io
from datetime import date
from decimal import Decimal

import pytest

from backoffice.cli import output
from backoffice.cli.long_tables import write_table
from projections import Accounting
from projections.sql.standings import reading


@pytest.mark.parametrize("long", [1, 200])
def test_aging_is_the_same_as_a_table_and_as_csv(town, monkeypatch, long):
    monkeypatch.setattr(output, "_LONG", long)
    rows = [line.split() for line in town("report aging --as-of 2025-07-31").out.splitlines()]
    figures = ["0.00", "72.00", *["0.00"] * 5, "72.00"]
    assert ["1001", "Ada", "[bold]Olson", *figures] in [row[:11] for row in rows]
    assert ["Total", *figures] in rows
    written = town("report aging --as-of 2025-07-31 --format csv").out
    aged = [(row["account"], row["1-30"]) for row in csv.DictReader(io.StringIO(written))]
    assert aged == [("1001", "72.00"), ("Total", "72.00")]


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
