from datetime import date

import pytest

from backoffice.cli import tour
from backoffice.demo.customers import START
from ledger import Ledger
from projections import Accounting, Views
from tariffs.dates import add_months


@pytest.mark.long
def test_demo_town_has_every_feature_and_ends_on_a_fast_meter(cli):
    told = cli("demo --accounts 16 --months 24").out
    assert "made up" in told
    assert (
        told.index("Verified")
        < told.index("rebuilt from")
        < told.index("Worksheet")
        < told.index("Try:")
    )
    with Ledger("demo.db") as ledger:
        topics = {record.event.topic for record in ledger.events()}
        books = Accounting(Views(ledger))
        for number in range(1, 25):
            month = books.reconcile(f"{add_months(START, number):%Y-%m}")
            assert month.bank.matched
            assert not month.difference, month
    assert topics >= {
        *("account.closed", "meter.exchanged", "intervals.recorded", "terms.changed"),
        *("late_charge.assessed", "late_charge.forgiven", "payment.returned", "payment.moved_in"),
        *("deposit.taken", "deposit.applied", "budget.computed", "agreement.completed"),
        *("service.disconnected", "debt.written_off", "debt.recovered", "advance.refunded"),
        *("fee.charged", "collections.disputed", "credit.refunded", "bills.corrected"),
    }
    for suggestion in told.partition("Try:")[2].partition("\nTo see it")[0].splitlines()[3:]:
        assert cli(f"--db demo.db {suggestion.partition('#')[0].split(maxsplit=1)[1]}").out


def test_demo_is_the_same_for_a_seed_and_never_overwrites_a_ledger(cli, tmp_path):
    for _ in range(2):
        cli("demo --accounts 3 --months 2 --seed 5")
    assert cli("list bills --db demo.db").out == cli("list bills --db demo-2.db").out
    before = (tmp_path / "demo.db").read_bytes()
    assert "ledger_exists" in cli("demo --db demo.db", status=1).err
    assert (tmp_path / "demo.db").read_bytes() == before


@pytest.mark.parametrize(
    ("town", "today", "last_bill"),
    [
        ("electric", date(2025, 7, 19), date(2025, 7, 5)),
        ("electric", date(2025, 5, 2), date(2025, 4, 5)),
        ("full", date(2025, 4, 5), date(2025, 4, 5)),
    ],
)
def test_demo_ends_today_and_not_in_the_future(cli, monkeypatch, town, today, last_bill):
    monkeypatch.setattr(tour, "date", type("Clock", (date,), {"today": lambda: today}))
    assert "a difference of $0.00" in cli(f"demo --town {town} --accounts 15").out
    with Ledger("demo.db") as ledger:
        events = [record.event for record in ledger.events()]
    assert max(each.on for each in events) <= today
    assert max(each.on for each in events if each.topic == "bill.rendered") == last_bill


@pytest.mark.long
def test_full_town_shows_a_winter_average_a_leak_a_fast_water_meter_and_its_funds(cli):
    told = cli("demo --town full --accounts 12 --months 19").out
    shown = ("Verified", "winter average", "had a leak", "7.4% fast", "The funds as of", "Try:")
    assert [told.index(each) for each in shown] == sorted(map(told.index, shown))
    assert "Sewer to 2026-08-01" in told.partition("7.4% fast")[2]
    with Ledger("demo.db") as ledger:
        views = Views(ledger)
        july = {each.kind: each.use for each in views.account("1003").bills[-1].services}
        assert list(july) == ["electric", "water", "sewer", "gas", "refuse"]
        assert july["sewer"] < july["water"]
        for view in map(views.account, ("1001", "1012")):
            assert view.route == "1"
            assert view.services[1].meter_size in ("5/8", "3/4", "1", "2")
    assert "319-555-01" in cli("--db demo.db customer show 1001").out
    for suggestion in told.partition("Try:")[2].partition("\nTo see it")[0].splitlines()[3:]:
        assert cli(f"--db demo.db {suggestion.partition('#')[0].split(maxsplit=1)[1]}").out
