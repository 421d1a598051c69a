"""Fixed charges, minimums and fuel adjustments."""

import pytest

from tests.pricing.bills import amounts, bill, bills
from tests.urdb.fields import FLAT


@pytest.mark.parametrize(
    ("fields", "amount"),
    [
        ({"fixedchargefirstmeter": 9.5}, "9.50"),
        ({"fixedchargefirstmeter": 0.5, "fixedchargeunits": "$/day"}, "15.50"),
        ({"fixedchargefirstmeter": 100, "fixedchargeunits": "$/year"}, "8.33"),
        ({"fixedmonthlycharge": 9.5, "fixedchargeunits": "$/day"}, "9.50"),
        ({"fixedmonthlycharge": 9.5, "fixedchargefirstmeter": 9.5}, "9.50"),
    ],
)
def test_a_fixed_charge_is_in_its_own_unit(urdb, fields, amount):
    assert amounts(bill(urdb(**fields), "T")) == amount


def test_an_additional_meter_pays_its_own_fixed_charge(urdb):
    book = urdb(fixedchargefirstmeter=20, fixedchargeeaaddl=5)
    assert [bill(book, "T", options={"additional_meter": n}).total for n in (0, 1)] == [20, 5]


@pytest.mark.parametrize(
    "fields",
    [{"mincharge": 31}, {"mincharge": 1, "minchargeunits": "$/day"}, {"minmonthlycharge": 31}],
)
def test_a_minimum_counts_the_fixed_charge_but_not_the_fuel_adjustment(urdb, fields):
    book = urdb(**FLAT, **fields, fixedchargefirstmeter=5, fueladjustmentsmonthly=[0.02] * 12)
    assert amounts(bill(book, "T", kwh=100)) == "5.00 10.00 16.00 2.00"


def test_a_yearly_minimum_is_settled_in_december_after_the_monthly_one(urdb):
    book = urdb(**FLAT, mincharge=300, minchargeunits="$/year", minmonthlycharge=20)
    made = bills(book, "T", "2025-01", [{"kwh": 100}] * 13)
    assert [each.total for each in made] == [20] * 11 + [80, 20]


def test_a_yearly_minimum_is_pro_rata_for_a_part_year(urdb):
    made = bills(urdb(**FLAT, annualmincharge=300), "T", "2025-11", [{"kwh": 100}] * 2)
    assert [each.total for each in made] == [10, 40]


def test_each_month_has_its_own_fuel_adjustment(urdb):
    book = urdb(**FLAT, fueladjustmentsmonthly=[0.01, 0, -0.02] + [0] * 9)
    assert [each.total for each in bills(book, "T", "2025-01", [{"kwh": 100}] * 3)] == [11, 10, 8]
