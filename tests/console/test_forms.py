"""Forms over plain HTTP, on both databases."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from backoffice.web.console.catalogue import TITLES
from ledger.parsing import TYPES
from tests.story import money

WRONG_READ = {"read_on": "2025-03-01", "reads__kwh": "1800", "on": "2025-03-10"}


def test_a_form_sent_four_times_at_once_gives_one_receipt(town):
    clerk = town.desk()
    form = clerk.get("/forms/record_payment?account=A")
    with ThreadPoolExecutor(4) as pool:
        pages = list(pool.map(lambda _: clerk.send(form, amount="30", on="2025-03-10"), range(4)))
    assert all("Receipt number 2 " in page.text for page in pages)
    assert sum("counts once" in page.text for page in pages) == 3
    assert town.show().balance == money("80.00")

    changed = clerk.send(form, amount="31", on="2025-03-10")
    assert "posted once already" in changed.text
    assert "Receipt number 3 " in clerk.send(changed).text


def test_each_fault_is_beside_its_field_and_what_was_typed_stays(town):
    clerk, position = town.desk(), town.ledger.position
    page = clerk.enter("record_payment", amount="12,50", postmarked_on="soon", reference="77")
    assert (page.status, page.invalid) == (422, ["amount", "postmarked_on"])
    assert page.forms["/forms/record_payment"]["reference"] == ["77"]
    for typed, field in (
        ({"amount": "1.005"}, "amount"),
        ({"amount": "1e3"}, "amount"),
        ({"amount": "5", "reference": "P1"}, "reference"),
        ({"amount": "5", "on": "2024-12-31"}, "on"),
        ({"amount": "5", "on": "2152-03-10"}, "on"),
    ):
        assert clerk.enter("record_payment", **typed).invalid == [field]
    assert clerk.enter("record_read", reads__kwh="-4").invalid == ["reads.kwh"]
    assert town.ledger.position == position


def test_a_worksheet_that_has_changed_is_shown_again_and_not_posted(town):
    clerk = town.desk()
    shown = clerk.enter("correct_read", **WRONG_READ)
    assert "lower what is owed by $20.00" in shown.text
    assert clerk.send(shown, edit="yes").forms["/forms/correct_read"]["reads.kwh"] == ["1800"]
    town.do("correct_read", "2025-03-09", meter="MA", read_on="2025-03-01", reads={"kwh": 1950})

    again = clerk.send(shown)
    assert (again.status, town.show().balance) == (409, money("105.00"))
    assert "lower what is owed by $15.00" in again.text
    first, second = clerk.send(again), clerk.send(again)
    assert second.address == f"{first.address}?again=1"
    assert town.show().balance == money("90.00")


def test_a_correction_to_every_bill_is_a_job_with_the_same_worksheet(town):
    town.do("set_tax", "2025-01-01", name="state", percent="6")
    town.open("2025-01-01", "B", taxes=["state"])
    town.months(1, account="B", paid=False)
    boss = town.desk("supervisor")
    shown = boss.enter("correct_tax_rate", name="state", percent="5", since="2025-01-01")
    assert "lower what is owed by $1.10" in shown.text
    assert town.sum("adjustment", "B") == 0
    assert all("Posted." in boss.send(shown).text for _ in range(2))
    assert town.sum("adjustment", "B") == money("-1.10")


def test_the_daily_forms_carry_an_account_from_opening_to_its_final_bill(town):
    clerk = town.desk()
    opening = {"name": "Ben", "schedule": "FLAT", "meter": "MB", "reads__kwh": "1,000"}
    clerk.send(clerk.get("/forms/open_account"), account="B", on="2025-01-01", **opening)
    clerk.enter("take_deposit", "B", amount="50", on="2025-01-01")
    plan = clerk.enter("enroll_budget", "B", annual_amount="1200", on="2025-01-02")
    assert town.show(account="B").budget_amount is None
    clerk.send(plan)
    view = town.show("2025-01-02", "B")
    assert (view.deposit, view.budget_amount) == tuple(money("50.00", "100.00"))

    town.do("set_deposit_rate", "2025-01-01", percent="0")
    town.do(
        "add_service", "2025-01-01", account="B", schedule="FLAT", meter="X.2", reads={"kwh": 0}
    )
    reads = {"reads__kwh": "1300", "other_reads__X.2__kwh": "100"}
    closing = clerk.enter("close_account", "B", on="2025-02-01", **reads)
    assert "Final bill" in closing.text
    clerk.send(closing)
    assert town.totals("B") == [money("60.00")]

    terms = clerk.enter("make_agreement", on="2025-04-10", amount="60", months="12")
    assert "May 10, 2025 5.00" in terms.text
    clerk.send(terms)
    assert "12 instalments $60.00" in clerk.get("/account?number=A&as_of=2025-04-10").text


def test_a_change_of_name_leaves_the_taxes_alone(town):
    town.do("set_tax", "2025-01-01", name="state", percent="6")
    town.do("change_account", "2025-03-06", account="A", taxes=["state"])
    town.desk().enter("change_account", name="Ada Berg")
    assert (town.show().name, town.show().taxes) == ("Ada Berg", ("state",))
    town.desk().enter("change_account", taxes=[])
    assert town.show().taxes == ()


def test_suspense_is_assigned_and_a_request_declined_from_the_months_pages(town):
    town.do("record_unmatched", "2025-03-10", amount="110", payer="A. Olson")
    town.do("adjust", "2025-03-10", account="A", amount="-600", reason="Goodwill")
    clerk, boss = town.desk(), town.desk("supervisor")

    def link(page, part):
        return next(each for each in page.links if part in each)

    which = clerk.get(link(clerk.get("/month/suspense"), "assign_suspense"))
    assert "Posted." in clerk.send(clerk.get(link(which, "account=A"))).text
    assert "/forms/approve" not in clerk.get("/month/approvals").forms
    assert clerk.send(boss.get("/month/approvals"), csrf=clerk.client.csrf).status == 403
    boss.send(boss.get(link(boss.get("/month/approvals"), "decline")), reason="Too much")
    assert (town.listed("suspense"), town.listed("approvals"), town.show().balance) == ([], [], 0)


def test_a_role_is_neither_shown_nor_allowed_what_it_may_not_do(town):
    auditor, clerk, position = town.desk("auditor"), town.desk(), town.ledger.position
    for address in ("/", "/account?number=A", "/month", "/search", "/forms"):
        assert not [link for link in auditor.get(address).links if link.startswith("/forms/")]
    assert auditor.get("/forms/record_payment?account=A").status == 403
    assert auditor.post("/forms/record_payment", account="A", amount="1", key="k").status == 403
    assert auditor.post("/runs/run_billing").status == 403
    assert "/forms/set_tax" not in clerk.get("/forms").links
    assert clerk.post("/forms/correct_tax_rate", key="k").status == 403
    assert clerk.post("/runs/close_month", month="2025-02").status == 403
    assert town.ledger.position == position


@pytest.mark.long
def test_every_command_has_a_labelled_form_that_refuses_nonsense_or_is_known_to_have_none(town):
    assert set(TYPES) - set(TITLES) == {
        "set_logo",  # On a page of its own.
        *("run_billing", "run_daily", "close_month", "record_intervals"),  # On the month's page.
        *("publish_rates", "publish_rules", "correct_rates"),  # Under Settings.
        *("bring_history", "record_old_total"),  # On the page for moving in.
        *("void", "amend"),  # From the entry that they put right.
    }
    boss, position = town.desk("supervisor"), town.ledger.position
    for name in TITLES:
        page = boss.get(f"/forms/{name}?account=A")
        assert (page.status, page.unlabelled) == (200, []), name
        typed = page.forms[f"/forms/{name}"].keys() - {"csrf", "key", "account"}
        assert boss.send(page, **dict.fromkeys(typed, "\0<\u202e")).status == 422, name
    assert town.ledger.position == position
