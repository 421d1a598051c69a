"""The tariff map names only what exists, and each row that names something has its test."""

import io
import re
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path
from typing import get_args

import pytest

from backoffice.cli.main import main
from projections.lists.names import LISTS
from tariffs import RuleBook, load_rates, load_rules
from tariffs.rates.book import STANDARD_OPTIONS, Schedule
from tariffs.rates.determinants import Determinant
from tariffs.rates.factors import weather_factors
from tariffs.rates.registers import REGISTERS
from tariffs.rules.service import Fee

ROOT = Path(__file__).parents[2]
UTILITIES = pytest.mark.parametrize("utility", ["Ames", "IPL", "MVEC", "CFU", "Maquoketa"])


def rows(utility):
    page = (ROOT / "docs/reference/tariff-map.md").read_text()
    text = page.partition(f"\n## {utility}\n")[2].partition("\n## ")[0]
    lines = [line for line in text.splitlines() if line.startswith("|")][2:]
    assert lines
    return [[cell.strip() for cell in line[1:-1].split("|")] for line in lines]


def quoted(text):
    return re.findall(r"`([^`]+)`", text)


@cache
def rates_of(utility):
    return load_rates(utility.lower() if utility in ("MVEC", "CFU") else "example")


@cache
def names_in(file):
    return re.findall(r"^def (test_\w+)", (ROOT / "tests" / file).read_text(), re.MULTILINE)


@cache
def is_command(line):
    """Whether the command line has it, with each of its flags."""
    words = line.split()
    names = [word for word in words if not word.startswith("--")]
    if names[0] == "list":
        return set(names[1:]) <= set(LISTS)
    with pytest.raises(SystemExit) as stopped, redirect_stdout(io.StringIO()) as out:
        main([*names, "--help"])
    said = out.getvalue()
    usage = re.search(r"Usage: \S+ ([a-z -]*)", said)
    found = not stopped.value.code and usage and usage[1].split()[: len(names)] == names
    return found and all(word in said for word in words if word.startswith("--"))


def exists(name, rules: RuleBook, rates):
    if setting := re.fullmatch(r"\[(\w+)\.?(\w*)\]", name):
        section = getattr(rules, setting[1], None)
        return section and (not setting[2] or setting[2] in section)
    if name.endswith(".py"):
        return (ROOT / name).exists()
    kinds = (each.model_fields["kind"].annotation for each in get_args(get_args(Determinant)[0]))
    known = {*STANDARD_OPTIONS, *rates.options, *rates.rates, *REGISTERS}
    known |= {*Schedule.model_fields, *Fee.model_fields, *(get_args(kind)[0] for kind in kinds)}
    return name in known or is_command(name)


@UTILITIES
def test_each_command_setting_option_and_designation_exists(utility):
    rules, rates = load_rules(utility.lower()), rates_of(utility)
    names = {name for _, _, where, _ in rows(utility) for name in quoted(where)}
    assert [name for name in sorted(names) if not exists(name, rules, rates)] == []


@UTILITIES
def test_each_rate_and_factor_in_the_prose_is_in_the_book(utility):
    rates, text = rates_of(utility), " ".join(" ".join(row[:3]) for row in rows(utility))
    numbers = " ".join(re.findall(r"Rates? ((?:\d+(?:, | and )?)+)", text))
    named = {*re.findall(r"\bEL-\w+", text), *re.findall(r"\d+", numbers)}
    assert [name for name in named if not any(each.startswith(name) for each in rates.rates)] == []
    factors = " ".join(re.findall(r"factors? ((?:[A-Z]{3,}(?: and )?)+)", text))
    assert set(re.findall(r"[A-Z]+", factors)) <= {*rates.factors, *weather_factors()}


@UTILITIES
def test_each_row_that_names_something_points_to_a_test_that_exists(utility):
    for section, _, where, tests in rows(utility):
        assert quoted(tests) or not quoted(where), section
        for file, _, name in (each.partition("::") for each in quoted(tests)):
            assert name in names_in(file), (section, name)


@pytest.mark.parametrize(
    "name", ["collect nothing", "list nothing", "close --nothing", "no_option", "[fees.no]", "[no]"]
)
def test_name_that_does_not_exist_is_caught(name):
    assert not exists(name, load_rules("mvec"), rates_of("MVEC"))
