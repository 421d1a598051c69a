import io
import re

import pytest
from python_calamine import CalamineWorkbook

from tests.console.accessibility import check_page
from tests.console.desk import Desk
from tests.moving_in.town import example
from tests.web.serving import serving


def upload(desk, kind, text):
    desk.get(f"/month/upload?kind={kind}")
    return desk.post("/month/upload", {"file": (f"{kind}.csv", text.encode())}, kind=kind)


def post(desk, page):
    return desk.send(page, next(each for each in page.forms if each.endswith("/post")))


@pytest.mark.long
def test_a_clerk_moves_in_updates_a_name_and_ties_out(story):
    s = story(rules="town", rates="town")
    with serving(s.db) as served:
        desk = Desk(served.person("clerk"))
        assert desk.get("/moving-in").text.count("Not yet") == 9
        for kind in ("services", "customers", "balances", "autopay", "history"):
            tried = upload(desk, kind, example(kind))
            assert "44556677" not in tried.text
            assert "/moving-in" in post(desk, tried).links
        tried = upload(desk, "customers", example("customers").replace("Ada Olson", "Ada Berg"))
        assert "name Ada Olson becomes Ada Berg" in tried.text
        post(desk, tried)
        assert "/moving-in/history?account=1001" in desk.get("/account?number=1001").links
        charts = desk.client.get("/account?number=1001").text
        assert re.search(r"[0-9] kWh to [^<]*, in the old system", charts)
        assert re.search(r"[0-9] gallons to [^<]*, in the old system", charts)
        assert "Ada Berg" in desk.get("/moving-in/history?account=1001").text
        assert "859.45" in desk.get("/account?number=901").text + desk.get("/moving-in").text
        page = desk.send(desk.get("/moving-in"), "/moving-in", accounts="four")
        assert "This is not a number." in page.text
        page = desk.send(page, "/moving-in", accounts="5")
        assert "differ from the old system's: 1 of the 7 given" in page.text
        book = CalamineWorkbook.from_filelike(
            io.BytesIO(desk.client.get("/moving-in/workbook").content)
        )
        assert book.get_sheet_by_index(0).to_python()[1] == ["accounts", "Open accounts", 5, 4, -1]


def test_its_pages_fit_a_phone_and_pass_axe(office):
    office.open("2025-07-01")
    periods = {"2025-07-01": {"start": "2025-06-01", "use": {"kwh": 900}, "amount": 100}}
    office.do("bring_history", "2025-07-01", account="A", periods=periods)
    office.do("bring_balance", "2025-07-01", account="A", amount=100)
    clerk = office.visit("clerk")
    check_page(clerk.go("/moving-in"))
    check_page(clerk.go("/account?number=A"))
    check_page(clerk.go("/moving-in/history?account=A"))


def test_a_clerks_large_credits_wait_for_a_second_person(story):
    s = story(rules="ames", rates="town")
    text = (
        "Account,Name,Rate,Meter,Date,kWh,Phone,Balance\n"
        "7,Ann Lee,ELECTRIC,E7,2026-06-01,500,515-555-0101,900.00 CR\n"
    )
    with serving(s.db) as served:
        desk = Desk(served.person("clerk"))
        post(desk, upload(desk, "customers", text))
        assert not s.views.search("Ann")
        (request,) = s.listed("requests")
        boss = Desk(served.person("supervisor"))
        address = f"/requests/{request['request']}"
        boss.get(address)
        boss.post(address, action="approve")
    assert s.show(account="7").balance == -900
    assert [each.account for each in s.views.search("555-0101")] == ["7"]
