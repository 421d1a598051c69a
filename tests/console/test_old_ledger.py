"""Routes are found in the console, so a new page is held to this without being named here."""

import html
import re
import shutil
from datetime import date, timedelta

import pytest

from benchmarks.crawl import Crawl
from ledger import Ledger
from tariffs.dates import add_months
from tests.story import Story

START, YOUNG, OLD = date(2021, 1, 1), 15, 39
ACCOUNTS = "ABCD"
FILL = ("/day/counter", "/repairs")
"""They list the last sixty drawers and the last 25 entries, which a young town has not yet had."""


def _live(town, month):
    """Each home is billed $110.00 and pays at the counter. A stray payment comes and goes.

    B is on a budget plan. D pays a month behind and no late charge, so its deposit is kept.
    """
    on = add_months(START, month)
    paid_on, drawer = on + timedelta(14), f"D{month}"
    town.factors(f"{on:%Y-%m}", WEATHER=1)
    for number in ACCOUNTS:
        town.read(on, 1000 * month, number)
    town.bill(on + timedelta(4))
    town.do("open_drawer", paid_on, batch=drawer, opening_cash=0)
    paying = ACCOUNTS if month > 1 else "ABC"
    for number in paying:
        town.pay(paid_on, 110, number, batch=drawer, method="cash")
    town.do("close_drawer", paid_on, batch=drawer, cash=110 * len(paying), total=110 * len(paying))
    if month == 2:
        town.do("enroll_budget", paid_on, account="B")
    if month in (YOUNG - 1, OLD - 1):
        town.do("record_notice", paid_on, account="D")
    stray = town.do("record_unmatched", paid_on, amount=5, reference=f"S{month}")
    if month > 1:
        town.do("release_suspense", paid_on, item=town.stray, reason="sent back")
    town.stray = stray.events[0].event.item


@pytest.fixture(scope="module")
def crawls(tmp_path_factory):
    young, old = (str(tmp_path_factory.mktemp("ages") / "ledger.db") for _ in range(2))
    town = Story(old)
    for number in ACCOUNTS:
        town.open(START, number)
    town.do("add_note", START, account="A", note="Has a dog")
    town.do("issue_order", START, account="B", work="reread")
    town.do("set_deposit_rate", START, percent=4)
    town.do("take_deposit", START, account="D", amount=150)
    for month in range(1, OLD + 1):
        _live(town, month)
        if month == 2:
            slip = town.pay(add_months(START, 2) + timedelta(15), 7).events[0]
            town.do("void", slip.event.on, position=slip.position, reason="not theirs")
        if month == YOUNG:
            town.ledger.log.database.engine.dispose()
            shutil.copy(old, young)
    with town.ledger, Ledger(young) as first:
        yield {YOUNG: Crawl(first, "A"), OLD: Crawl(town.ledger, "A")}


def _read(crawl, months):
    visits, found = crawl.pages(), {}
    for when, number in (("recent", months), ("long closed", 3)):
        month = f"{add_months(START, number):%Y-%m}"
        own = crawl.of_month(month) | crawl.results(month)
        visits |= {f"{name}, {when}": visit for name, visit in own.items()}
    with crawl.clock():
        for each in ("/settings", "/month"):  # the books and the repairs are read once
            crawl.get(each)
        for name, visit in visits.items():
            with crawl.counting() as found[name]:
                visit()
    return found


@pytest.mark.long
def test_no_page_reads_more_events_for_the_years_that_it_does_not_show(crawls):
    young, old = (_read(crawl, months) for months, crawl in crawls.items())
    assert len(old) > 150
    assert old["/account"].events > 30
    held = {name: (young[name], old[name]) for name in old}
    for name in ("delinquent", "deposits", "budgets"):
        assert crawls[OLD].views.sheet(name, crawls[OLD].today).rows
    more = {name: (a.events, b.events) for name, (a, b) in held.items() if b.events > a.events + 2}
    assert {n: more[n] for n in more if n.split(",")[0] not in FILL} == {}
    assert all(after - before <= OLD - YOUNG for before, after in more.values()), more
    # A scan that gives few rows shows in the steps, as when the index on seldom events is missed.
    for name in ("list deposits, recent", "list budgets, recent"):
        assert old[name].steps <= young[name].steps + 4
    # The names of batches and drawers are read, and no more.
    assert [name for name, (a, b) in held.items() if b.rows > a.rows + 4 * (OLD - YOUNG)] == []


def _text(crawl, address):
    with crawl.clock():
        response = crawl.get(address)
    assert response.status_code == 200
    return response.text


def _link(page, text):
    found = re.search(rf'href="([^"#]*)[^"]*">{text}</a>', page)
    return found and html.unescape(found[1])


@pytest.mark.parametrize("everything", [False, True])
def test_every_line_of_a_long_history_is_reached_once_with_its_balance(crawls, everything):
    crawl, pages = crawls[OLD], []
    address = "/account?number=A" + "&show=all" * everything
    while address:
        pages.append(_text(crawl, address).partition('id="history"')[2].partition("</section>")[0])
        address = _link(pages[-1], "Next") or _link(pages[-1], "Earlier")
    rows = [row for page in pages for row in re.findall(r"(?s)<tr>\s*<td.*?</tr>", page)]
    if everything:
        shown = [int(re.search(r"/entries/(\d+)", row)[1]) for row in rows]
        assert sorted(shown) == [each.position for each in crawl.ledger.log.stream("account:A")]
    else:
        balances = [re.findall(r"\$([\d.]+)</td>", row)[-1] for row in rows]
        whole = crawl.views.account("A").entries
        assert balances == [str(abs(each.balance)) for each in reversed(whole)]
        assert len(whole) == 2 * OLD + 2
    assert _link(pages[-1], "Latest")


def test_form_offers_the_latest_payments_and_the_earlier_ones_when_asked(crawls):
    def offered(page):
        return re.findall(r'<option value="([^"]+)"[^>]*>[^<]*\$110.00', page)

    page = _text(crawls[OLD], "/forms/move_payment?account=A")
    every = offered(_text(crawls[OLD], _link(page, "List earlier ones too")))
    # The day after the fourteenth bill back is before that bill's own payment.
    assert (offered(page), len(every)) == (every[:14], OLD)
    assert offered(_text(crawls[OLD], f"/forms/move_payment?account=A&item={every[-1]}")) == every
