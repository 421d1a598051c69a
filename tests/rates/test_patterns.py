"""A period that is priced from the pattern of another must be just as the engine prices it."""

from datetime import date
from decimal import Decimal
from random import Random

import pytest
from msgspec.json import encode

from tariffs import RateBook, load_rates, load_rules
from tariffs.money import exact
from tariffs.pricing.engine import price, price_with_pattern
from tariffs.pricing.usage import Usage
from tariffs.refusal import Held

USES = ["0", "0.4", "1", "99.5", "100", "100.01", "299", "300", "799", "800", "801", "5000.125"]
CLAUSE = {"clause": "1", "since": "2020-01-01"}
BLOCKS = [{"up_to": 100, "price": "0.1111"}, {"up_to": 300, "price": "0.07"}, {"price": "0.033"}]
ENERGY = {"kind": "energy", "of": "kwh", "blocks": BLOCKS}
LINEAR = [
    ENERGY,
    ENERGY | {"round": "up", "price_per": 7},
    ENERGY | {"blocks": [{"up_to": 3, "daily": True, "price": "0.2"}, {"price": "0.1"}]},
    ENERGY | {"kind": "demand", "of": "kw"},
    {"kind": "fixed", "price": "9.99", "per": "day"},
]
OTHER = [
    ENERGY | {"all_units": True},
    ENERGY | {"one_line": True},
    ENERGY | {"counted_on": "kw"},
    ENERGY | {"when": ["kw > 99"]},
    ENERGY | {"blocks": [{"hours": 2, "price": "0.2"}, {"price": "0.1"}]},
    ENERGY | {"blocks": [{"up_to": 100, "amount": "5"}, {"price": "0.1"}]},
    ENERGY | {"blocks": [{"price": {"formula": "kw / 1000"}}]},
    ENERGY | {"tax": "excise"},
    {"kind": "fixed", "price": {"formula": "kwh / 10"}},
    {"kind": "minimum", "price": "30"},
    {"kind": "maximum", "price": "30"},
    {"kind": "discount", "percent": "3"},
]


@exact
def fitted_count(book, rules, schedule, seed):
    """Prices many uses both ways, and says how many a pattern served."""
    random, count, editions = Random(seed), 0, [(date.min, book)]
    for days, partial in ((30, False), (17, True)):
        terms = {
            "start": date(2026, 4, 1),
            "end": date.fromordinal(date(2026, 4, 1).toordinal() + days),
            "schedule": schedule,
            "partial": partial,
            "factors": {name: Decimal(random.randrange(-99, 99)) / 9973 for name in book.factors},
        }
        patterns = []
        for _ in range(30):
            use = {name: Decimal(random.choice(USES)) for name in ("kwh", "kw")}
            usage = Usage(measured=use, **terms)
            try:
                right = encode(price(usage, editions, rules))
            except Held:
                right = None
            found = [each for pattern in patterns if (each := pattern.fitted(use))]
            assert all(encode(each) == right for each in found), (schedule, use)
            count += bool(found)
            if right and not found and (pattern := price_with_pattern(usage, editions, rules)[1]):
                patterns.append(pattern)
    return count


def book_of(*charges):
    listed = [each | CLAUSE | {"label": f"Charge {n}"} for n, each in enumerate(charges)]
    schedule = {"name": "R", "customer_class": "residential", "designations": [{"names": ["R"]}]}
    return RateBook.model_validate(
        {"name": "made up", "utility": "U", "schedules": [schedule | CLAUSE | {"charges": listed}]}
    )


@pytest.mark.parametrize("name", ["cfu", "mvec"])
def test_every_bundled_schedule_gives_the_same_lines_from_a_pattern(name):
    book, rules = load_rates(name), load_rules(name)
    counts = {each: fitted_count(book, rules, each, seed) for seed, each in enumerate(book.rates)}
    assert name != "cfu" or counts["EL-100"] > 40


@pytest.mark.parametrize("charge", LINEAR)
def test_linear_charge_is_priced_from_a_pattern(charge):
    assert fitted_count(book_of(ENERGY, charge), load_rules("cfu"), "R", 1) > 20


@pytest.mark.parametrize("charge", OTHER)
def test_charge_that_use_bears_on_in_another_way_is_priced_in_full(charge):
    assert fitted_count(book_of(ENERGY, charge), load_rules("cfu"), "R", 2) == 0
