"""Energy that the customer sends back."""

import pytest

from tests.pricing.bills import amounts, bill, bills, refusal
from tests.urdb.fields import FLAT, SELLING, TIMED, april


@pytest.mark.parametrize(
    ("dgrules", "lines"),
    [
        (None, "72.00 -4.00"),
        ("Buy All Sell All", "72.00 -4.00"),
        ("Net Billing Instantaneous", "72.00 -4.00"),
        ("Net Billing Hourly", "71.90 -3.96"),  # one hour nets 1 kWh against 100
        ("Net Metering", "62.00"),
    ],
)
def test_dgrules_decide_how_far_received_energy_is_netted(urdb, dgrules, lines):
    book = urdb(**SELLING, dgrules=dgrules)
    assert amounts(april(book, kw=1, sent_kw=0, sent={"2025-04-10 12:00": 100})) == lines


def test_net_metering_with_a_sell_rate_buys_the_surplus(urdb):
    priced = bill(urdb(**SELLING, dgrules="Net Metering"), "T", kwh=100, kwh_received=600)
    assert (amounts(priced), priced.carried.kwh_bank) == ("-20.00", 0)
    assert not priced.lines[0].taxable


@pytest.mark.parametrize("fields", [{"dgrules": "Net Metering"}, {"usenetmetering": True}])
def test_net_metering_with_no_sell_rate_banks_the_surplus(urdb, fields):
    months = [{"kwh": 100, "kwh_received": 600}, {"kwh": 800, "kwh_received": 0}]
    assert [each.total for each in bills(urdb(**FLAT, **fields), "T", "2025-01", months)] == [0, 30]


def test_a_bank_is_not_lost_to_a_missing_read(urdb):
    book, months = (
        urdb(**FLAT, dgrules="Net Metering"),
        [{"kwh": 1, "kwh_received": 600}, {"kwh": 8}],
    )
    assert refusal(bills, book, "T", "2025-01", months).code == "missing_determinant"


def test_the_rule_books_net_metering_comes_before_the_tariffs(urdb):
    book, terms = urdb(**SELLING, dgrules="Net Metering"), {"options": {"net_metering": 1}}
    priced = bill(book, "T", rules="ames", kwh=800, kwh_received=600, **terms)
    assert amounts(priced) == "80.00 -24.00"


def test_each_period_buys_energy_at_its_own_sell_rate(urdb):
    structure = [[{"rate": 0.05, "sell": 0.02}], [{"rate": 0.2, "sell": 0.1}]]
    book = urdb(**TIMED | {"energyratestructure": structure})
    assert amounts(april(book, kw=0, sent_kw=1)) == "-11.76 -13.20"


def test_net_metering_on_time_of_use_asks_whether_a_surplus_crosses_only_if_it_matters(urdb):
    book, sunny = urdb(**TIMED, dgrules="Net Metering"), {"2025-04-07 13:00": 232}
    assert amounts(april(book, kw=1, sent_kw=0, sent={"2025-04-07 13:00": 32})) == "29.40 20.00"
    assert "surplus_stays" in refusal(april, book, kw=1, sent_kw=0, sent=sunny).message
    for option, lines in (("surplus_stays", "29.40"), ("surplus_crosses", "24.40")):
        assert amounts(april(book, {option: 1}, kw=1, sent_kw=0, sent=sunny)) == lines
