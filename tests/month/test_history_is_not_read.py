"""Month-end work reads as many events on an old ledger as on a young one."""

from contextlib import contextmanager
from datetime import date

import pytest

from ledger import Refusal
from ledger.commands import CloseMonth
from ledger.store import mapper
from projections import Accounting
from projections.closing import close_month
from tariffs.dates import DAY, add_months
from tests.funds.town import home, town
from tests.tampering import sql

START = date(2020, 1, 1)


@pytest.fixture
def decoded(monkeypatch):
    """Gives the list of the topics of account A's events that a block has read."""

    @contextmanager
    def counting():
        found, true = [], mapper._decoded

        def noting(*stored):
            event = true(*stored)
            found.extend([event.topic] if event.stream == "account:A" else [])
            return event

        with monkeypatch.context() as patch:
            patch.setattr(mapper, "_decoded", noting)
            yield found

    return counting


def live(s, months):
    """Each bill is $110.00, and $100.00 of it is paid, so the account is always in arrears."""
    for month in months:
        first = add_months(START, month)
        s.read(first, 1000 * month)
        s.bill(first.replace(day=5))
        s.pay(first.replace(day=10), "100")
        s.do("close_month", first.replace(day=11), month=f"{first - DAY:%Y-%m}")


@pytest.fixture
def s(story):
    s = story()
    s.do("set_deposit_rate", START, percent=4)
    s.open(START)
    s.open(START, "B")
    s.do("take_deposit", START, account="B", amount=100, taxpayer_id_on_file=True)
    live(s, range(1, 4))
    return s


def test_month_end_reads_only_its_own_month(s, decoded):
    books = Accounting(s.views)

    def work(year):
        with decoded() as by_reports:
            for name in ("aging", "delinquent", "deposits", "deferrals", "trial-balance"):
                books.report(name, as_of=date(year, 3, 17))
        with decoded() as by_reconciling:
            assert books.reconcile(f"{year}-03").difference == 0
        with decoded() as by_closing:
            if s.ledger.log.books().open_from <= date(year, 4, 1):
                close_month(s.ledger, s.views, CloseMonth(on=f"{year}-05-01", month=f"{year}-04"))
        assert by_reports == []
        return by_reconciling, by_closing

    young = work(2020)
    live(s, range(5, 28))
    assert work(2020)[0] == young[0] != []
    assert [sorted(each) for each in work(2022)] == [sorted(each) for each in young]


def test_everyday_entries_out_of_their_order_read_only_the_last_weeks(s, decoded):
    live(s, range(4, 15))
    s.read("2021-04-01", 15_000)
    with decoded() as by_billing:  # it posts March's late charge too
        s.bill("2021-04-05")
    with decoded() as by_paying:
        s.pay("2021-04-02", "7")
    assert (by_billing, by_paying.count("bill.rendered")) == ([], 1)


def test_a_closed_month_by_fund_reads_nothing_that_came_after_its_closing(story, decoded):
    home(s := town(story), "2025-01-01")
    s.do("charge_fee", "2025-01-10", account="A", fee="service_call", amount=30)
    s.do("close_month", "2025-02-01", month="2025-01")
    s.pay("2025-02-10", "10")
    with decoded() as found:
        assert s.books.reconcile("2025-01").closing == 30
        assert (
            s.books.report("aging", as_of=date(2025, 1, 31), fund="all").rows[-1]["balance"] == 30
        )
    assert "payment.recorded" not in found


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE mb_totals SET cents = cents + 1 WHERE month = '2020-02' AND role = 'receivable'",
        "UPDATE mb_totals SET cents = cents + 1 WHERE month = '2020-03' AND role = 'residential'",
        f"DELETE FROM mb_standings WHERE day >= {date(2020, 3, 10).toordinal()}",
        "UPDATE mb_standings SET said = :junk",
        "DELETE FROM mb_standings",
        "DELETE FROM mb_particulars",
    ],
)
def test_a_wrong_standing_or_total_does_not_reconcile_nor_verify(s, damage):
    assert sql(s, damage, junk=b"junk").rowcount
    try:
        assert Accounting(s.views).reconcile("2020-03").difference
    except Refusal as refusal:
        found = refusal.code
    else:
        found = "projection_differs"
    assert found == s.views.verify().fault.code == "projection_differs"
    s.views.rebuild()
