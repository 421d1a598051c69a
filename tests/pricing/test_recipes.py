"""Every recipe in the manual gives the lines that it shows."""

import re
import shlex
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from backoffice.cli.book_sheets import price_sheet
from backoffice.cli.main import run
from tariffs import load_rates
from tariffs.money import exact
from tariffs.pricing.engine import price
from tariffs.pricing.usage import Usage
from tariffs.rates.registers import REGISTERS
from tests.pricing.bills import rule_book
from tests.story import Story

DOCS = Path(__file__).parents[2] / "docs/reference"
PAGES = (DOCS / "rate-recipes.md").read_text() + (DOCS / "taxes.md").read_text()
HEAD = re.search(r"```toml\n(.*?)```", PAGES, re.DOTALL)[1]
SECTIONS = dict(each.split("\n", 1) for each in PAGES.split("\n### ")[1:])
IN_BOOKS = {title: text for title, text in SECTIONS.items() if "```toml" in text}
IN_LEDGERS = {title: text for title, text in SECTIONS.items() if "meterbook publish tax" in text}
HOME = """charges = [
  { kind = "fixed", label = "Basic", price = 10, since = 2025-01-01, clause = "2" },
  { kind = "energy", label = "Use", of = "kwh", blocks = [{ price = 0.08 }], TERMS },
  { kind = "energy", label = "Fuel", id = "fuel", of = "kwh", blocks = [{ price = 0.02 }], TERMS },
]""".replace("TERMS", 'since = 2025-01-01, clause = "2"')


def usage(book, given):
    start, end = given.pop("period", "2025-01-01/2025-02-01").split("/")
    fields = {
        name: {} for name in ("measured", "options", "attributes", "factors", "other_factors")
    }
    for name, value in given.items():
        factor, _, month = name.partition(" in ")
        if month:
            fields["other_factors"][month] = {factor: value}
        elif name in book.attributes or name in book.factors:
            fields["attributes" if name in book.attributes else "factors"][name] = value
        else:
            fields["measured" if name in REGISTERS else "options"][name] = value
    return Usage(start=start, end=end, schedule="R", **fields)


@pytest.fixture
def meterbook(monkeypatch, capsys):
    def command(*words):
        monkeypatch.setattr(sys, "argv", ["meterbook", *map(str, words)])
        try:
            status = run()
        except SystemExit as stop:
            status = stop.code
        said = "".join(capsys.readouterr())
        assert not status, said
        return said

    return command


@pytest.mark.parametrize("title", IN_BOOKS)
def test_a_recipe_for_a_book(title, tmp_path):
    text, path = IN_BOOKS[title], tmp_path / "rates.toml"
    path.write_text(HEAD + re.search(r"```toml\n(.*?)```", text, re.DOTALL)[1])
    book = load_rates(path)
    stored = type(book).model_validate(book.model_dump(mode="json"))
    assert stored.model_dump() == book.model_dump()
    assert len(price_sheet(book, "R").rows) >= len(book.rate("R").charges)
    cases = re.findall(r"^\| (`.*`) \| ([-0-9., ]+) \|$", text, re.MULTILINE)
    assert cases
    for given, lines in cases:
        used = usage(book, dict(each.split("=") for each in re.findall("`(.*?)`", given)))
        priced = exact(price)(used, [(date.min, stored)], rule_book("common"))
        assert ", ".join(str(each.amount) for each in priced.lines + priced.taxes) == lines


@pytest.mark.parametrize("title", IN_LEDGERS)
def test_a_recipe_for_the_ledgers_taxes(title, tmp_path, meterbook):
    text, rates, db = IN_LEDGERS[title], tmp_path / "rates.toml", str(tmp_path / "ledger.db")
    rates.write_text(HEAD + HOME)
    s = Story(db, "ames", rates)
    commands = [shlex.split(each) for each in re.findall("^meterbook (.*)", text, re.MULTILINE)]
    for words in commands:
        meterbook(*words, "--on", "2025-01-01", "--db", db)
    s.open("2025-01-01", schedule="R", taxes=[words[2] for words in commands])
    s.months(1, 900, paid=False)
    shown = re.findall(r"(\w+) \$([0-9]+\.[0-9]+)", re.search("The taxes are (.*)", text)[1])
    taxes = [each for each in s.show().bills[0].lines if each.group == "tax"]
    assert [(each.tax or each.label, str(each.amount)) for each in taxes] == shown
    assert s.show().balance == 100 + sum(Decimal(amount) for _, amount in shown)
    meterbook("verify", "--db", db)
    s.ledger.close()


def test_a_quote_and_an_import_take_attributes(tmp_path, meterbook):
    rates, db = Path(__file__).parents[1] / "rates" / "town.toml", tmp_path / "ledger.db"
    hours = (f"2025-04-{day:02} {hour:02}:00,1" for day in range(1, 31) for hour in range(24))
    (use := tmp_path / "april.csv").write_text("\n".join(["start,kwh", *hours]))
    given = "--schedule", "ZONED", "--attribute", "zone=hill", "--attribute", "meter_size=1 inch"
    assert "95.00" in meterbook("quote", "--rates", rates, "--intervals", use, *given)

    (accounts := tmp_path / "accounts.csv").write_text(
        "account,name,schedule,date,meter,kwh,attributes\n"
        "1,Ada,ZONED,2025-01-01,M1,0,zone=Hill; meter_size=5/8 x 3/4\n"
    )
    meterbook("init", "--rules", "ames", "--rates", rates, "--db", db)
    meterbook("import", "accounts", accounts, "--db", db)
    assert '"meter_size": "5/8"' in meterbook("show", "1", "--json", "--db", db)
