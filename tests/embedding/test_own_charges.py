"""A host's own charges ride on a bill. The plain rate is $10 and 10 cents a kWh."""

from decimal import Decimal
from io import BytesIO

import pytest
from pypdf import PdfReader

from backoffice import bill_pdf
from ledger import Refusal
from projections import Accounting

LOAN = {"account": "A", "amount": 40, "label": "Heat pump loan", "ledger_account": "124"}


def _credited(s):
    """By ledger account."""
    found = {}

    def add(rows):
        for row in rows:
            net = (row["credit"] or 0) - (row["debit"] or 0)
            found[row["ledger"]] = found.get(row["ledger"], 0) + net

    Accounting(s.views).journal(add)
    return found


def test_next_bill_asks_for_it_and_the_journal_credits_its_own_account(story):
    s = story()
    s.do("set_tax", "2025-01-01", name="state", percent=60)
    s.open("2025-01-01", taxes=["state"])
    s.do("add_charge", "2025-01-20", **LOAN, taxed=True)
    s.do("correct_tax_rate", "2025-01-21", name="state", percent=6, since="2025-01-01")
    s.read("2025-02-01", 900)
    s.bill("2025-02-02")
    assert s.show("2025-02-02").due == Decimal("148.40")  # 100 and 40, with 6% on each
    text = PdfReader(BytesIO(bill_pdf(s.ledger, 1))).pages[0].extract_text()
    assert "Heat pump loan" in text
    assert "148.40" in text
    assert "past due" not in text.lower()
    assert {str(each.due_on) for each in s.show("2025-02-02").open_items} == {"2025-02-22"}
    assert _credited(s)["124"] == 40
    assert not Accounting(s.views).reconcile("2025-01").items
    item = next(each.item for each in s.show("2025-02-02").entries if each.kind == "fee")
    s.do("waive", "2025-02-03", account="A", item=item, reason="the loan is forgiven")
    assert (s.show("2025-02-03").due, _credited(s)["124"]) == (106, 0)


@pytest.mark.parametrize("rules", ["ames", "cfu"])
def test_one_who_pays_only_for_service_bears_no_late_charge_and_no_notice(story, rules):
    s = story(rules)
    s.open("2025-01-01")
    s.do("add_charge", "2025-01-20", **LOAN)
    for month in (2, 3, 4):
        s.read(f"2025-0{month}-01", 900 * (month - 1))
        s.bill(f"2025-0{month}-02")
        s.pay(f"2025-0{month}-10", 100)
    s.daily("2025-05-20")
    assert {each.kind for each in s.show("2025-05-20").entries} == {"fee", "bill", "payment"}
    with pytest.raises(Refusal, match="nothing_past_due"):
        s.do("record_notice", "2025-05-20", account="A")
    s.pay("2025-05-21", 40)
    assert s.show("2025-05-21").balance == 0


def test_it_cannot_be_credited_to_cash(story):
    s = story()
    s.open("2025-01-01")
    with pytest.raises(Refusal, match="ledger_account_in_use"):
        s.do("add_charge", "2025-01-20", **LOAN | {"ledger_account": "131"})
