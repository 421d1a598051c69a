"""`meterbook book` and `meterbook quote`, the published schema and the manual's example."""

import json
import re
import sys
import tomllib
from decimal import Decimal
from importlib.resources import files
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from backoffice.cli.main import run
from tariffs import load_rates
from tariffs.library import bundled
from tests.pricing.bills import amounts, bill, rate_book

DOCS = Path(__file__).parents[2] / "docs"
MANUAL = (DOCS / "reference/rate-books.md").read_text()
SCHEMA = json.loads((DOCS / "rate-book.schema.json").read_text())
EXAMPLE = re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]


@pytest.fixture
def meterbook(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    Path("rates.toml").write_text(EXAMPLE)
    rows = (f"2025-04-{day:02} {hour:02}:00,1" for day in range(1, 31) for hour in range(24))
    Path("april.csv").write_text("\n".join(["start,kwh", *rows]))

    def command(words):
        monkeypatch.setattr(sys, "argv", ["meterbook", *words.split()])
        try:
            status = run()
        except SystemExit as stop:
            status = stop.code
        return status or 0, "".join(capsys.readouterr())

    return command


def as_json(toml):
    return json.loads(json.dumps(tomllib.loads(toml), default=str))


def test_the_published_schema_is_current(meterbook):
    hint = "run: meterbook book schema > docs/rate-book.schema.json"
    assert json.loads(meterbook("book schema")[1]) == SCHEMA, hint


@pytest.mark.parametrize("name", bundled("rates"))
def test_a_bundled_book_meets_the_schema(name):
    text = (files("tariffs") / "bundled" / "rates" / f"{name}.toml").read_text()
    assert not list(Draft202012Validator(SCHEMA).iter_errors(as_json(text)))


def test_the_schema_accepts_the_example_and_catches_a_misspelt_field():
    Draft202012Validator.check_schema(SCHEMA)
    validator = Draft202012Validator(SCHEMA)
    assert validator.is_valid(as_json(EXAMPLE))
    assert not validator.is_valid(as_json(EXAMPLE.replace("up_to", "upto")))


def test_the_manuals_example_gives_the_bills_that_it_shows(tmp_path):
    (path := tmp_path / "rates.toml").write_text(EXAMPLE)
    book, fuel = load_rates(path), {"FUEL": "0.012"}
    home = bill(book, "R", "2025-01", factors=fuel, kwh=900)
    assert amounts(home) == "14.00 66.00 25.50 10.80"
    assert all(
        f"| {each.label} |" in MANUAL and f"{each.amount} |" in MANUAL for each in home.lines
    )
    use = {"kwh": 9000, "kwh_on": 2000, "kwh_off": 7000, "kw_on": 40}
    shop = bill(book, "C", factors=fuel, options={"primary_voltage": 1}, **use)
    assert amounts(shop) == "300.00 180.00 350.00 108.00 -28.14"


def test_book_check_passes_a_sound_book_and_places_a_fault(meterbook):
    assert meterbook("book check rates.toml") == (0, "rates.toml is a sound rate book: Elm rates\n")
    Path("rates.toml").write_text(EXAMPLE.replace("price = 14.00", 'price = "14,00"'))
    status, said = meterbook("book check rates.toml")
    assert status == 1
    assert "rates.toml: schedules[1] (Residential).charges[1] (Customer charge).price" in said


def test_a_book_shown_as_json_can_be_loaded_again(meterbook):
    Path("again.json").write_text(meterbook("book show mvec --json")[1])
    assert load_rates("again.json").model_dump() == rate_book("mvec").model_dump()


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        ("cfu", "EL-100NM, EL-110NM"),
        ("cfu --rules", "late_charges"),
        ("ames", "Ames 2.4(3)"),
        ("cfu --schedule EL-352", "kwh, up to 200 h x billing_kw"),
        ("cfu --schedule EL-100", "kwh x (ECA - RGA)"),
        ("mvec --schedule 101", "of the excess over 01"),
    ],
)
def test_book_show_lists_schedules_prices_and_rules(meterbook, words, shown):
    status, said = meterbook(f"book show {words}")
    assert (status, shown in said) == (0, True)


def test_quote_prices_a_file_with_no_ledger(meterbook):
    words = "quote --rates rates.toml --intervals april.csv --schedule R --factor FUEL=0.012"
    status, said = meterbook(f"{words} --json")
    # 14.00 + 66.00 + 120 x 0.085 + 720 x 0.012
    assert (status, Decimal(json.loads(said)["bills"][0]["total"])) == (0, Decimal("98.84"))
    assert "Energy, over 600 kWh" in meterbook(f"{words} --lines")[1]
    assert sorted(path.name for path in Path().iterdir()) == ["april.csv", "rates.toml"]


@pytest.mark.parametrize(
    ("words", "hint"),
    [("", "--schedule"), ("--schedule R", "--factor"), ("--schedule R --meter 9", "--meter")],
)
def test_quote_says_which_argument_it_needs(meterbook, words, hint):
    status, said = meterbook(f"quote --rates rates.toml --intervals april.csv {words}")
    assert (status, hint in said) == (1, True)
