"""Tiers, seasons and times of use."""

import pytest

from tests.pricing.bills import amounts, bill, bills, refusal
from tests.urdb.fields import TIMED, april, tiers


def test_the_price_is_rate_plus_adj(urdb):
    book = urdb(energyratestructure=[[{"rate": 0.1, "adj": -0.015}]])
    assert amounts(bill(book, "T", kwh=1000)) == "85.00"


@pytest.mark.parametrize(
    ("unit", "limit", "lines"),
    [
        ("kWh", 600, "60.00 120.00"),
        ("kWh daily", 30, "90.00 105.00"),  # 900 kWh in 30 days
        ("kWh/kW", 200, "200.00 50.00"),  # 2,000 kWh at 10 kW
        ("kWh/kW daily", 5, "150.00 75.00"),  # 1,500 kWh
    ],
)
def test_a_tier_ends_at_its_max_in_its_own_unit(urdb, unit, limit, lines):
    book = urdb(**tiers((0.1, limit, unit), (0.05,)))
    assert amounts(bill(book, "T", "2025-04", kwh=3000, kw=10)) == lines


@pytest.mark.parametrize(
    ("rows", "lines", "assumed"),
    [
        (
            [(0.3, 500, "kWh"), (0.2, 200, "kWh/kW"), (0.1,)],
            "150.00 300.00 100.00",
            "steps inside the kWh/kW tier after",
        ),
        (
            [(0, 200, "kWh/kW"), (0.3, 500, "kWh"), (0.2, None, "kWh"), (0.1, None, "kWh/kW")],
            "150.00 300.00 100.00",
            "steps inside the kWh/kW tier",
        ),
        ([(0.2, 500), (0.1, 1000)], "100.00 250.00", "beyond the last tier's max"),
        ([(0.2,), (0.1,)], "600.00", "never reached"),
    ],
)
def test_tiers_that_can_be_read_two_ways_are_marked_as_assumed(urdb, rows, lines, assumed):
    priced = bill(urdb(**tiers(*rows)), "T", kwh=3000, kw=10)
    assert amounts(priced) == lines
    assert all(assumed in each.assumed for each in priced.lines)


@pytest.mark.parametrize(
    ("kw", "lines"),
    [
        (2, "120.00 40.00 130.00"),  # The first band ends at 400 kWh, inside its first step.
        (4, "150.00 60.00 80.00 70.00"),  # 500 and 300 kWh of steps, 800 in band two, 1,400 beyond.
        (10, "150.00 100.00 150.00 100.00"),  # The steps leave 1,000 kWh of the first band.
    ],
)
def test_kwh_tiers_before_a_kwh_per_kw_tier_end_where_it_does(urdb, kw, lines):
    steps = (0.3, 500, "kWh"), (0.2, 1000, "kWh")
    book = urdb(**tiers(*steps, (0.15, 200, "kWh/kW"), (0.1, 400), (0.05,)))
    assert amounts(bill(book, "T", kwh=3000 if kw > 2 else 3400, kw=kw)) == lines


def test_a_last_tier_labelled_kwh_takes_the_rest_after_a_kwh_per_kw_tier(urdb):
    book = urdb(**tiers((0.1, 200, "kWh/kW"), (0.05, None, "kWh")))
    assert amounts(bill(book, "T", kwh=3000, kw=10)) == "200.00 50.00"


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        ([(0.3, 500, "kWh"), (0.2,), (0.1, 400, "kWh/kW"), (0.05,)], "has no max"),
        ([(0.3, 500), (0.2, 100, "kWh/kW"), (0.1, 900, "kWh"), (0.05, None, "kWh/kW")], "later"),
        ([(0.3, 100, "kWh/kW"), (0.2, 900, "kWh"), (0.1,)], "a price of its own"),
        ([(0, 100, "kWh/kW"), (0.2, 900, "kWh"), (0.1, None, "kWh/kW")], "may end before"),
        ([(0.3, 200, "kWh/kW"), (0.2, 200), (0.1,)], "do not rise"),
    ],
)
def test_a_tier_whose_limit_is_in_doubt_is_refused(urdb, rows, doubt):
    refused = refusal(urdb, **tiers(*rows))
    assert (refused.code, doubt in refused.message) == ("unsupported_urdb_field", True)


@pytest.mark.parametrize(
    "rows",
    [
        [(9, 0), (0.2, 500), (0.1,)],
        [(0.2, 500), (9, 500), (0.1,)],
        [(0.2, 500), (0.1, 1e38)],
        [(0.2, 500), (0.1, 0)],
    ],
)
def test_a_tier_with_no_width_prices_nothing_and_a_huge_max_is_none(urdb, rows):
    assert amounts(bill(urdb(**tiers(*rows)), "T", kwh=3000)) == "100.00 250.00"


def test_seasonal_prices_need_only_a_plain_meter(urdb):
    rows = [[int(month in (6, 7, 8))] * 24 for month in range(1, 13)]
    book = urdb(**TIMED | {"energyweekdayschedule": rows, "energyweekendschedule": rows})
    made = bills(book, "T", "2025-05", [{"kwh": 100}] * 5)
    assert [each.total for each in made] == [5, 20, 20, 20, 5]


def test_time_of_use_follows_the_weekday_and_weekend_schedules(urdb):
    assert amounts(april(urdb(**TIMED), kw=1)) == "29.40 26.40"  # 588 and 132 hours


def test_time_of_use_is_held_on_a_plain_meter(urdb):
    assert refusal(bill, urdb(**TIMED), "T", kwh=100).code == "missing_determinant"


def test_tiers_in_time_of_use_count_the_months_energy_and_periods_share_them(urdb):
    structure = [[{"max": 180, "rate": rate}, {"rate": rate * 2}] for rate in (0.05, 0.2)]
    book = urdb(**TIMED | {"energyratestructure": structure})
    # A quarter of the month is in the first tier: 147 and 441 kWh, 33 and 99 kWh.
    assert amounts(april(book, kw=1)) == "7.35 44.10 6.60 39.60"
