"""The console in Chromium. Each test also fails on a script error or a breach of the policy."""

import io
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from ledger.store import recorder
from tests.story import money

pytestmark = pytest.mark.long

ACCOUNTS = """Account,Name,Address,Rate,Meter,Reading,Start date
101,Ada Olson,12 Elm St,FLAT,M1,4000,6/1/2025
102,Ben Ruiz,14 Elm St,FLAT,M2,7100,6/1/2025
103,Cora Vang,3 Mill Rd,FLAT,M3,250,6/1/2025
"""
READS = "Meter,Read date,Reading\nM1,7/1/2025,4500\nM2,7/1/2025,7900\nM3,7/1/2025,55O\n"
PAYMENTS = "Account,Date,Amount,Check no\n101,7/15/2025,$60.00,4417\n102,7/15/2025,$90.00,882\n"
STATEMENT = "Date,Description,Amount\n7/16/2025,Deposit,150.00\n7/31/2025,Service charge,-8.00\n"
MARKUP = '<img src=x onerror=alert(1)><b>O\'Neil</b> & "Sons" {{ 7*7 }}'


def test_a_file_cannot_be_posted_with_columns_that_were_not_checked(office):
    office.open("2025-06-01", "101")
    clerk = office.visit("clerk")
    clerk.upload("Upload payments", "Account,Date,Amount,Given\n101,7/15/2025,60.00,50.00\n")
    clerk.press("Check the file").main.get_by_label("Given").select_option("amount")
    expect(clerk.main.get_by_role("button", name="Post 1 row")).to_be_hidden()
    clerk.main.get_by_label("Amount", exact=True).select_option("")
    clerk.press("Check with these columns").press("Post 1 row").sees("1 row posted")
    assert office.show(account="101").balance == money("-50")


def test_the_clerks_month_from_upload_to_close(office):
    clerk = office.visit(None)
    clerk.type_password("clerk")
    clerk.upload("Upload new accounts", ACCOUNTS).press("Check the file").press("Post 3 rows")

    clerk.sees("3 rows posted").upload("Upload reads", READS).press("Check the file")
    clerk.sees("1 row cannot be taken", "'55O' is not a number")
    assert office.show(account="101").services[0].unbilled_reads == ()
    clerk.press("Post only the 2 good rows").sees("2 rows posted").follow("Back to the month")

    clerk.fill({"Billing date": "2025-07-05"}).press("Find exceptions")
    clerk.sees("1 exception", "Meter M3 has no read since Jun 1, 2025").follow("Enter a read")
    clerk.fill({"Date": "2025-07-01", "Read, kWh": "550"}).press("Post").sees("Posted.")
    clerk.go("/").sees("Exceptions for Jul 5, 2025", "The ledger has changed since")
    clerk.follow("See them").press("Run it again").sees("There are no exceptions")

    # 500, 800 and 300 kWh at 10 cents, and $10 each.
    assert clerk.press("Go on to the trial run").figure("Total") == "$190.00"
    assert office.totals("101") == []
    clerk.press("Post 3 bills").sees("3 bills posted, for $190.00").press("Print the bills")
    pages = PdfReader(io.BytesIO(clerk.download("Download the PDF"))).pages
    assert "Cora Vang" in pages[-1].extract_text()

    clerk.upload("Upload payments", PAYMENTS).fill({"Payments counted": "2", "total": "$150"})
    clerk.press("Check the file").press("Post 2 rows").sees("2 rows posted")
    clerk.go("/forms/adjust?account=103").fill({"Amount": "600", "Date": "2025-07-31"})
    clerk.fill({"Reason": "Damaged meter"}).press("Post").sees("Sent for a second person's")
    clerk.upload("Upload the statement", STATEMENT).press("Check the file").press("Post 2 rows")
    clerk.follow("Back to the month").press("Reconcile").sees("There is a difference of $8.00")
    expect(clerk.main.get_by_role("button", name="Close July")).to_have_count(0)
    clerk.follow("Set aside").fill({"Reason": "The bank's fee"}).press("Post").sees("Posted.")

    boss = office.visit("supervisor").sees("$600.00 of adjustments").follow("Review")
    boss.press("Approve").follow("Back to approvals").sees("Nothing is waiting")
    boss.go("/month?month=2025-07").press("Reconcile").sees("The month reconciles")
    # It was approved after July, so July has only Cora's $40.00 unpaid.
    expect(boss.main.locator("tr.total").first).to_contain_text("$40.00")
    boss.press("Close July 2025").sees("The month is closed").go("/").sees("Jul 31, 2025")

    boss.go("/reports").fill({"From": "2025-07-01", "To": "2025-07-31"}).press("Aging")
    assert b"103,Cora Vang," in boss.download("CSV")


def recorded_on(monkeypatch, *day):
    class Clock(datetime):
        @classmethod
        def now(cls, zone=None):
            return datetime(*day, 18, tzinfo=UTC)

    monkeypatch.setattr(recorder, "datetime", Clock)


def test_the_auditor_learns_why_an_old_bill_was_what_it_was(monkeypatch, request):
    recorded_on(monkeypatch, 2025, 2, 5)
    office = request.getfixturevalue("office")
    office.open("2025-01-01", name="Ada Olson", schedule="TIERED")
    office.months(1, 1000, paid=False)  # $10 + 400 x 0.15 + 600 x 0.05
    recorded_on(monkeypatch, 2025, 4, 1)
    office.do("correct_read", "2025-02-10", meter="MA", read_on="2025-02-01", reads={"kwh": 800})

    auditor = office.visit("auditor").go("/search?q=olson").follow("Ada Olson")
    expect(auditor.main.get_by_role("link", name="Take a payment")).to_have_count(0)
    auditor.follow("Bill for Jan 1, 2025")
    assert auditor.figure("Billed") == "$100.00"
    assert auditor.figure("Charged after corrections") == "$90.00"
    sides = [auditor.main.get_by_role("region", name=n) for n in ("As first", "As corrected")]
    workings = ("600 kWh \xd7 $0.05 = $30.00", "400 kWh \xd7 $0.05 = $20.00")
    for side, working in zip(sides, workings, strict=True):
        expect(side.get_by_text(working)).to_be_hidden()
        side.locator("summary").last.click()
        expect(side.get_by_text(working)).to_be_visible()
        expect(side.get_by_text("Clause: Plain 2").last).to_be_visible()
    left, right = (side.bounding_box() for side in sides)
    assert left["y"] == right["y"]
    assert left["x"] + left["width"] < right["x"]

    auditor.follow("Ada Olson").fill({"As of": "2025-02-15"}).press("Turn back")
    assert auditor.figure("Balance") == "$90.00"
    expect(auditor.main.locator("rect title")).to_contain_text("800 kWh")
    auditor.fill({"As known on": "2025-03-31"}).press("Turn back")
    assert auditor.figure("Balance") == "$100.00"
    expect(auditor.main.locator("rect title")).to_contain_text("1,000 kWh")
    expect(auditor.main).not_to_contain_text("Correct")

    auditor.follow("Bill for Jan 1, 2025")
    banner = auditor.page.get_by_role("complementary", name="Turned back")
    expect(banner).to_contain_text("as of Feb 15, 2025, as known on Mar 31, 2025")
    expect(auditor.main).not_to_contain_text("As corrected")
    banner.get_by_role("link", name="Back to the present").click()
    auditor.sees("As corrected")


def test_a_name_that_is_html_stays_text_on_every_page(office):
    clerk = office.visit("clerk")

    def shows_it():
        clerk.sees(MARKUP)
        expect(clerk.main.locator("img, b")).to_have_count(0)

    clerk.follow("Open an account").fill({"Account number": "<i>/1&?#", "Date": "2025-01-01"})
    clerk.fill({"Name": MARKUP, "Address": MARKUP, "Meter number": "MA", "Read, kWh": "0"})
    clerk.press("Post").sees("Rate schedule: This is required")
    expect(clerk.main.get_by_label("Name", exact=True)).to_have_value(MARKUP)
    clerk.main.get_by_label("Rate schedule").select_option("FLAT")
    clerk.press("Post")
    shows_it()
    for button in ("Find exceptions", "Trial run", "Billing register"):
        clerk.go("/month?month=2025-02").press(button)
        shows_it()
    office.do("record_read", "2025-02-01", meter="MA", reads={"kwh": 1000})
    office.bill("2025-02-05")
    office.do("record_unmatched", "2025-02-06", amount="5", payer=MARKUP)
    office.do("adjust", "2025-02-06", account="<i>/1&?#", amount="900", reason=MARKUP)
    for address in ("/month/suspense", "/month/approvals", "/bills/1", "/search?q=<b>o'neil"):
        clerk.go(address)
        shows_it()
    for link in ("O'Neil", "Everything recorded", "Not posted until", "O'Neil", "More…"):
        clerk.follow(link)
        shows_it()
    clerk.follow("Record a meter test").fill({"Full load": "110", "Light load": "110"})
    shows_it()
    assert clerk.page.title().startswith("Record a meter test")
    for button in ("See the worksheet", "Post it"):
        clerk.fill({"Reason": MARKUP} if button != "Post it" else {}).press(button)
        shows_it()
    assert clerk.follow("Go to the account").page.title().startswith(MARKUP)
    for report in ("Aging", "All accounts", "Delinquent accounts"):
        clerk.go("/reports").press(report)
        shows_it()


def test_a_clerk_corrects_a_payment_voids_it_and_thinks_better_of_that(office):
    office.open("2025-01-01", name="Ada Olson")
    office.months(1, paid=False)
    office.pay("2025-02-10", "410", reference="4417")
    clerk = office.visit("clerk").go("/account?number=A").follow("Correct this")
    expect(clerk.main.get_by_label("Amount")).to_have_value("410.00")
    clerk.fill({"Amount": "110", "Why it is corrected": MARKUP}).press("See the worksheet")
    clerk.sees("raise what is owed by $300.00", MARKUP).press("Post it").sees("Posted.", MARKUP)
    assert clerk.follow("Go to the account").figure("Balance") == "$0.00"

    with clerk.page.expect_navigation():
        clerk.main.get_by_role("link", name="Void", exact=True).first.click()
    clerk.main.get_by_text("More", exact=True).click()
    clerk.fill({"Why it is void": "It never came", "Put right on": "2025-02-12"})
    clerk.press("See the worksheet").press("Post it")
    struck = clerk.follow("Go to the account").main.locator("s").first
    expect(struck).to_contain_text("4417")
    expect(struck).to_have_css("text-decoration-line", "line-through")

    period = {"From": "2025-02-01", "To": str(office.views.today())}
    clerk.go("/reports").fill(period).press("Voids and corrections")
    clerk.sees(MARKUP, "It never came")
    expect(clerk.main.locator("img, b")).to_have_count(0)
    clerk.follow("Void the void").fill({"Why it is void": "It was in the drawer"})
    clerk.press("See the worksheet").press("Post it")
    assert clerk.figure("Balance now") == "$0.00"
    clerk.follow("Go to the account").follow("Everything recorded").sees(MARKUP)
    expect(clerk.main.locator("img, b")).to_have_count(0)


def test_a_double_click_posts_once_and_a_later_equal_payment_posts_again(office):
    office.open("2025-01-01")
    for receipt, script in (("1", False), ("2", True)):
        clerk = office.visit("clerk", java_script_enabled=script)
        clerk.go("/forms/record_payment?account=A").fill({"Amount": "20"})
        with office.ledger.transaction():  # The first click waits, so the second surely comes.
            box = clerk.main.get_by_role("button", name="Post").bounding_box()
            clerk.page.mouse.dblclick(box["x"] + 5, box["y"] + 5, delay=60)
        assert clerk.figure("Receipt number") == receipt
    assert office.show().balance == money("-40.00")


def test_a_payment_is_taken_with_the_keyboard_alone(office):
    office.open("2025-01-01", name="Zoë Müller")
    clerk = office.visit("clerk")
    page, keys = clerk.page, clerk.page.keyboard

    def enter():
        with page.expect_navigation():
            keys.press("Enter")

    def tab_to(name):
        for _ in range(30):
            keys.press("Tab")
            if page.evaluate("document.activeElement.textContent") == name:
                return expect(page.locator(":focus")).to_have_css("outline-style", "solid")
        raise AssertionError(f"Tab does not reach {name}")

    keys.press("Tab")
    expect(page.locator(":focus")).to_have_text("Skip to the content")
    keys.press("Enter")
    keys.press("Tab")
    expect(page.locator(":focus")).to_have_text("Take a payment")
    keys.type("/muller zoe")
    enter()
    for name in ("Zoë Müller", "Take a payment"):
        tab_to(name)
        enter()
    expect(page.get_by_label("Amount")).to_be_focused()
    keys.type("$1,204.50")
    enter()
    assert (clerk.figure("Receipt number"), clerk.figure("Received")) == ("1", "$1,204.50")


def test_no_page_is_wider_than_a_telephone(office):
    office.open("2025-01-01", name="W" * 100)
    office.months(2)
    admin = office.visit("administrator", viewport={"width": 375, "height": 700})
    pages = (
        "/ /search /account?number=A /bills/1 /forms/record_read?account=A /month /reports /users "
        "/repairs /repairs/4/amend"
    )
    for address in pages.split():
        assert admin.go(address).page.evaluate("document.documentElement.scrollWidth") <= 375, (
            address
        )
