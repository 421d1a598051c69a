"""The steps of docs/clerk.md, in Chromium and by links and buttons alone."""

from contextlib import contextmanager
from pathlib import Path
from threading import Thread

from playwright.sync_api import expect

from backoffice.web.app import create_app
from backoffice.web.first_run import PATH, FirstRun
from backoffice.web.server import listen, server_for
from tests.daily.papers import pages_of, text_of
from tests.web.serving import PASSWORD

FILES = Path(__file__).parents[2] / "examples" / "clerk"


@contextmanager
def new_server(folder):
    """Gives the link that `meterbook serve --new` prints."""
    with listen("127.0.0.1", 0) as listener:
        app = FirstRun(str(folder / "practice.db"), None, create_app)
        server = server_for(app)
        thread = Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}{PATH}?code={app.code}"
        finally:
            server.should_exit = True
            thread.join()


def walk(pat, picture):
    """`picture(name, *selectors)` is called wherever the guide has one."""
    for step in (set_up, read, bill, take_payments, reconcile, correct, close):
        step(pat, picture)
    assert pat.faults == []


def upload(pat, name):
    pat.main.get_by_label("File", exact=True).set_input_files(FILES / name)
    pat.press("Check the file").sees("The file has no faults").press("Post").sees("rows posted")


def july(pat):
    pat.menu("Month").main.get_by_label("Month", exact=True).fill("2026-07")
    return pat.press("Go").fill({"Billing date": "2026-07-06"})


def set_up(pat, _):
    pat.fill({"utility's name": "Elm Utilities", "Administrator's name": "pat"})
    pat.main.get_by_label("Rule book").first.select_option("ames")
    pat.main.get_by_label("Rate book").first.select_option("example")
    pat.fill({"Password": PASSWORD, "again": PASSWORD}).press("Make the ledger")
    pat.menu("Settings").follow("Set the letterhead")
    pat.fill({"Address": "PO Box 7\nElm, IA 50999", "Phone": "515-555-0100", "Date": "2026-06-01"})
    pat.press("Post").sees("Posted.")
    upload(pat.menu("Month").follow("Upload new accounts"), "accounts.csv")


def read(pat, picture):
    pat.menu("Day").follow("Read a route").fill({"Date of the reads": "2026-07-01"})
    pat.press("Change").follow("Route North")
    for digits, use in (("4500", 500), ("7900", 800)):
        expect(pat.main.locator(":focus")).to_be_visible()
        pat.page.keyboard.type(f"{digits}\n")
        pat.sees(f"Used {use} kWh")
    picture("clerk-route", "main > *:not(.heading)")
    july(pat).press("Find exceptions").sees("1 exception", "Meter M3 has no read")
    picture("clerk-exceptions", "main > *:not(.heading)")
    pat.follow("Enter a read").fill({"Date": "2026-07-01", "Read, kWh": "2850"})
    pat.press("Post").sees("Posted.")


def bill(pat, picture):
    july(pat).press("Find exceptions").sees("no exceptions").press("Go on to the trial run")
    # $12.00 each, and 500, 800 and 600 kWh at the summer's 12 cents.
    totals = "$72.00", "$108.00", "$84.00"
    assert pat.figure("Total") == "$264.00"
    picture("clerk-trial", ".figures", "form:has-text('Post 3 bills')")
    pat.press("Post 3 bills").press("Print the bills")
    expect(pat.main).not_to_contain_text("no address", ignore_case=True)
    pages = pages_of(pat.download("Download the PDF"))
    assert all(f"New charges {each}" in page for each, page in zip(totals, pages, strict=True))


def take_payments(pat, _):
    pat.menu("Month").follow("Upload payments")
    upload(pat.fill({"Payments counted": "2", "Their total": "192.00"}), "payments.csv")
    with pat.page.expect_navigation():
        pat.page.get_by_label("Search accounts").fill("1001")
        pat.page.keyboard.press("Enter")
    pat.sees("The daily work is behind").follow("Take a payment")
    pat.fill({"Amount": "27", "Check number": "4417", "Date": "2026-07-20"})
    assert pat.press("Post").figure("Received") == "$27.00"


def reconcile(pat, picture):
    upload(pat.menu("Month").follow("Upload the statement"), "statement.csv")
    pat.follow("Back to the month").press("Reconcile").sees("a difference of $107.00")  # 72, 8, 27
    picture("clerk-difference", "[role=alert]", "section:has(h2:text-is('The bank'))")
    with pat.page.expect_navigation():
        pat.main.get_by_role("row", name="Service charge").get_by_text("Set aside").click()
    pat.fill({"Reason": "The bank's fee"}).press("Post").sees("Posted.")


def correct(pat, picture):
    pat.menu("Month").press("Reconcile").follow("receipt 3").follow("Correct this")
    pat.fill({"Amount": "72", "Why it is corrected": "Digits swapped"})
    pat.press("See the worksheet").sees("lower what is owed by $45.00")
    picture("clerk-worksheet", "main > *:not(.heading)")
    pat.press("Post it").sees("Posted.")


def close(pat, picture):
    pat.menu("Month").press("Reconcile").sees("The month reconciles")
    expect(pat.main.locator("tr.total").first).to_contain_text("$0.00")
    picture("clerk-balanced", "[role=status]", "form:has-text('Close July')")
    pat.press("Close July 2026").sees("The month is closed")
    report = text_of(july(pat).download("PDF"))
    assert all(each in report for each in ("Billed $264.00", "Payments -$264.00"))
