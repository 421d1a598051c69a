"""What a download may hold, and what in it is refused."""

import codecs
import json
from copy import deepcopy
from datetime import date

import pytest

from tariffs import Refusal, quote
from tests.pricing.bills import bill, refusal
from tests.pricing.loads import CHICAGO, load
from tests.urdb.fields import (
    DEMAND,
    FLAT,
    TIMED,
    TIMED_DEMAND,
    afternoons,
    april,
    tiers,
)


def test_a_bill_keeps_to_the_tariffs_dates_but_a_quote_does_not(urdb):
    book = urdb(**FLAT, startdate=1262325600, enddate="2012-12-31T06:00:00Z")
    schedule = book.schedules[0]
    assert (schedule.since, schedule.ends_on) == (date(2010, 1, 1), date(2012, 12, 31))
    assert refusal(bill, book, "T", kwh=1).code == "schedule_ended"
    assert april(book, kw=1).total == 72


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"somethingnew": 3}, "somethingnew"),
        ({**DEMAND, "flatdemandunit": "MW"}, "flatdemandunit"),
        ({"flatdemandstructure": [[{"rate": 1, "unit": "kVA"}]]}, "flatdemandstructure.unit"),
        ({**TIMED_DEMAND, "lookbackpercent": 0.5, "lookbackrange": 3}, "lookbackpercent"),
        (tiers((0.1, 100, "kWh/hp"), (0.1, 200, "kWh/kVA"), (0.05,)), "energyratestructure.unit"),
        ({"energyratestructure": [[{"rate": 0.1, "tax": 0.01}]]}, "energyratestructure.tax"),
        ({**DEMAND, "demandwindow": 45}, "demandwindow"),
        ({"dgrules": "Barter"}, "dgrules"),
        ({"mincharge": 5, "minchargeunits": "$/week"}, "minchargeunits"),
    ],
)
def test_a_field_that_cannot_be_priced_is_refused_by_name(urdb, fields, named):
    refused = refusal(urdb, **FLAT | fields)
    assert refused.code == "unsupported_urdb_field"
    assert f"tariff.json: tariff T: {named} " in refused.message


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"mincharge": 5, "minmonthlycharge": 8}, "mincharge and minmonthlycharge"),
        ({"fixedchargefirstmeter": 5, "fixedmonthlycharge": 8}, "fixedchargefirstmeter and"),
        ({"mincharge": -5}, "mincharge"),
        (tiers((0.1, 500), (0.2, 300), (0.3,)), "energyratestructure.max"),
        (tiers((0.1, -1), (0.3,)), "energyratestructure.max"),
        (tiers(("ten",)), "energyratestructure.rate"),
        (tiers((float("nan"),)), "energyratestructure.rate"),
        ({"energyratestructure": []}, "energyratestructure"),
        ({**TIMED, "energyweekendschedule": None}, "energyweekendschedule"),
        (afternoons("energy"), "energyweekdayschedule"),
        ({**DEMAND, "flatdemandmonths": [0] * 11}, "flatdemandmonths"),
        ({**DEMAND, "lookbackpercent": 0.5}, "lookbackpercent"),
        ({**DEMAND, "lookbackpercent": 150, "lookbackrange": 3}, "lookbackpercent"),
        ({**DEMAND, "lookbackpercent": 0.5, "lookbackrange": 2.5}, "lookbackrange"),
        ({"startdate": "2025-13-01"}, "startdate"),
    ],
)
def test_a_field_that_makes_no_sense_is_refused_by_name(urdb, fields, named):
    refused = refusal(urdb, **FLAT | fields)
    assert refused.code == "invalid_book"
    assert f"tariff.json: tariff T: {named} " in refused.message


def test_prose_and_charges_of_zero_are_passed_over(urdb):
    idle = {"coincidentratestructure": [[{"rate": 0}]], "demandreactivepowercharge": 0}
    book = urdb(**FLAT, **idle, description="Shops", peakkwcapacitymax=50, demandunits="kVA")
    assert bill(book, "T", kwh=10).total == 1


def test_a_download_may_be_one_tariff_a_list_or_items_in_any_usual_encoding(read):
    one, two = {"label": "A", **FLAT}, {"label": "B", **TIMED}
    assert list(read(one).rates) == ["A"]
    assert list(read([one, two]).rates) == ["A", "B"]
    text = json.dumps({"items": [one | {"name": "Café"}]}, ensure_ascii=False)
    for raw in (codecs.BOM_UTF8 + text.encode(), text.encode("utf-16"), text.encode("cp1252")):
        assert read(raw).schedules[0].name == "Café"


@pytest.mark.parametrize(
    "raw",
    [
        *(b"", b"{", b"null", b"7", b"[]", b"[1]", b"{}", b"\x00\xff", b"<html>"),
        b'{"items": []}',
        b'{"error": {"code": "API_KEY_MISSING"}}',
        b'{"fixedchargefirstmeter": 1, "fixedchargefirstmeter": 2}',
        b'{"fixedchargefirstmeter": 1e999999999999999999999}',
        pytest.param(b"[" * 5000, id="deep"),
    ],
)
def test_a_file_that_is_not_a_tariff_is_refused(read, raw):
    refused = refusal(read, raw)
    assert (refused.code, "tariff.json" in refused.message) == ("invalid_book", True)


def test_any_damaged_field_is_priced_or_refused_and_never_a_crash(read):
    whole = {
        **{"label": "T", "name": "N", "utility": "U", "sector": "Commercial"},
        **{"startdate": 1262325600, "enddate": 1893477600, "dgrules": "Net Metering"},
        **{"fixedchargefirstmeter": 5, "fixedchargeunits": "$/day", "mincharge": 9},
        **{"lookbackpercent": 0.5, "lookbackrange": 3, "demandwindow": 15},
        **{"demandratchetpercentage": [0.5] * 12, "fueladjustmentsmonthly": [0.01] * 12},
        **{"energyratestructure": [[{"max": 9, "rate": 1, "sell": 1, "unit": "kWh"}, {"rate": 2}]]},
        **DEMAND,
        **TIMED_DEMAND,
        **{"coincidentratestructure": [[{"rate": 1}]], "coincidentrateunit": "kVA"},
        **{"coincidentrateschedule": [[0] * 24] * 12, "demandreactivepowercharge": 1},
    }
    given = {"options": {"power_factor": 90}, "peaks": ["2025-04-01T17:00"]}
    places = [(name,) for name in whole]
    places += [(name, 0) for name, value in whole.items() if isinstance(value, list)]
    places += [("energyratestructure", 0, 0, key) for key in ("max", "rate", "sell", "unit")]
    places += [("demandweekdayschedule", 0, 0)]
    day, outcomes = load("2025-04-01", "2025-04-02", sent_kw=20), set()
    for *path, last in places:
        for junk in (None, True, -1, 1e-30, 9e11, 1e300, float("inf"), "x\n\ud800", [[]], {"a": 1}):
            tariff = inner = deepcopy(whole)
            for step in path:
                inner = inner[step]
            inner[last] = junk
            try:
                quote(read(tariff), [day], timezone=CHICAGO, **given)
                outcomes.add("priced")
            except Refusal as refused:
                outcomes.add(refused.code)
    assert outcomes == {"priced", "invalid_book", "unsupported_urdb_field"}
