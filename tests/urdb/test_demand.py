"""Demand charges, their units and their ratchets."""

import pytest

from tariffs import quote
from tests.pricing.bills import amounts, bill, bills, refusal
from tests.pricing.loads import CHICAGO, load
from tests.urdb.fields import APRIL, DEMAND, FLAT, TIMED_DEMAND, afternoons, april, tiers


def demands(book, first_month, *peaks):
    made = bills(book, "T", first_month, [{"kwh": 0, "kw": kw} for kw in peaks])
    return [each.determinants["billing_kw"] for each in made]


def test_flat_demand_has_tiers_and_seasons(urdb):
    structure = [[{"max": 50, "rate": 4, "adj": 0.5}, {"rate": 6}], [{"rate": 9}]]
    book = urdb(flatdemandstructure=structure, flatdemandmonths=[0] * 6 + [1] * 6)
    june, july = bills(book, "T", "2025-06", [{"kw": 80}] * 2)
    assert (amounts(june), amounts(july)) == ("225.00 180.00", "720.00")


def test_daily_demand_is_multiplied_by_the_days(urdb):
    assert bill(urdb(**DEMAND, flatdemandunit="kW daily"), "T", "2025-02", kw=2).total == 560


def test_each_demand_period_is_billed_on_its_own_peak_beside_flat_demand(urdb):
    peaks = {"2025-04-07 17:00": 30, "2025-04-07 18:00": 50, "2025-04-05 13:00": 40}
    assert amounts(april(urdb(**DEMAND, **TIMED_DEMAND), peaks=peaks)) == "500.00 50.00 210.00"


def test_the_demand_window_averages_shorter_intervals(urdb):
    shape = {"minutes": 15, "peaks": {"2025-04-07 17:00": 36}}
    assert april(urdb(**DEMAND), **shape).total == 360
    assert april(urdb(**DEMAND, demandwindow=30), **shape).total == 240


@pytest.mark.parametrize("share", [0.8, 80])
def test_a_look_back_reaches_as_far_as_its_range(urdb, share):
    book = urdb(**DEMAND, lookbackpercent=share, lookbackrange=2)
    assert demands(book, "2025-01", 100, 10, 10, 10) == [100, 80, 80, 10]


def test_a_look_back_counts_only_the_months_that_it_marks(urdb):
    book = urdb(**DEMAND, lookbackPercent=0.5, lookbackMonths=[m == 7 for m in range(1, 13)])
    assert demands(book, "2025-06", 500, 100, 10, 10) == [500, 100, 50, 50]


def test_a_ratchet_may_differ_from_month_to_month(urdb):
    book = urdb(**DEMAND, demandratchetpercentage=[0, 0.5, 0, 0.9] + [0] * 8)
    assert demands(book, "2025-01", 100, 10, 10, 10) == [100, 50, 10, 90]


def test_a_ratchet_widens_tiers_in_kwh_per_kw(urdb):
    book = urdb(**tiers((0.1, 10, "kWh/kW"), (0.05,)), lookbackpercent=0.5, lookbackrange=11)
    made = bills(book, "T", "2025-01", [{"kwh": 0, "kw": 100}, {"kwh": 600, "kw": 10}])
    assert amounts(made[1]) == "50.00 5.00"


def test_a_ratchet_with_nothing_to_raise_needs_no_demand_meter(urdb):
    assert bill(urdb(**FLAT, lookbackpercent=0.5, lookbackrange=11), "T", kwh=10).total == 1


@pytest.mark.parametrize(
    ("fields", "lines"),
    [
        ({**DEMAND, "flatdemandunit": "kVA"}, "150.00"),
        ({**DEMAND, "flatdemandunit": "kVA daily"}, "4500.00"),
        ({**DEMAND, "demandunits": "hp"}, "200.00"),
        ({**DEMAND, "flatdemandunit": "hp daily"}, "6000.00"),
        ({**TIMED_DEMAND, "demandrateunit": "kVA"}, "15.00 105.00"),
        ({"demandreactivepowercharge": 0.3}, "2.70"),
        (tiers((0.1, 100, "kWh/kVA"), (0.05,)), "150.00 357.00"),
        (tiers((0.1, 100, "kWh/hp"), (0.05,)), "200.00 332.00"),
    ],
)
def test_other_units_than_kw_are_priced_once_they_are_known(urdb, fields, lines):
    """12 kW at 80% are 15 kVA and 9 kVAR, and come to 8,640 kWh."""
    assert amounts(april(urdb(**fields), {"power_factor": 80, "connected_hp": 20})) == lines
    assert refusal(april, urdb(**fields)).code in ("missing_power_factor", "missing_option")


def test_the_unit_of_a_tier_with_no_limit_needs_no_demand(urdb):
    assert bill(urdb(**tiers((0.1, None, "kWh/hp")), demandwindow=45), "T", kwh=10).total == 1


def test_a_ratchet_looks_back_in_the_unit_that_is_billed(urdb):
    book = urdb(**DEMAND, flatdemandunit="kVA", lookbackpercent=0.5, lookbackrange=11)
    made = bills(book, "T", "2025-01", [{"kw": 50, "kva": 100}, {"kva": 10}])
    assert [each.total for each in made] == [1000, 500]


def test_a_ratchet_raises_the_only_time_of_use_demand_that_has_a_price(urdb):
    only = TIMED_DEMAND | {"demandratestructure": [[{"rate": 0}], [{"rate": 7}]]}
    book = urdb(**only, lookbackpercent=0.5, lookbackrange=11)
    made = bills(book, "T", "2025-01", [{"kw_d1": 100}, {"kw_d1": 10}])
    assert [each.total for each in made] == [700, 350]


def test_coincident_demand_is_priced_by_the_hour_of_the_systems_peak(urdb):
    structure, hours = [[{"rate": 1}], [{"rate": 5}]], afternoons("x")["xweekdayschedule"]
    book = urdb(coincidentratestructure=structure, coincidentrateschedule=hours)
    for at, total in (("11:00", 12), ("12:00", 60), ("17:00", 60), ("18:00", 12)):
        (made,) = quote(book, [load(*APRIL)], timezone=CHICAGO, peaks=[f"2025-04-07T{at}"])
        assert made.total == total
    assert refusal(bill, book, "T", kw_coincident=3).code == "missing_peak"
    assert bill(urdb(coincidentratestructure=structure[1:]), "T", kw_coincident=3).total == 15
