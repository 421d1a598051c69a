"""No message reaches a clerk with a command, a flag or a command's type in it."""

import ast
import re
from pathlib import Path

import pytest

from backoffice.web.console import columns, mends
from backoffice.web.console.advice import reworded
from backoffice.web.console.wording import said
from ledger.parsing import TYPES

ROOT = Path(__file__).parents[2]
PACKAGES = ("tariffs", "ledger", "projections", "backoffice")
NOT_SHOWN = (
    *("backoffice/cli/", "backoffice/demo/", "backoffice/web/api/", "backoffice/web/server.py"),
    *(f"backoffice/web/console/{name}.py" for name in ("advice", "mends", "columns", "catalogue")),
    *("projections/__init__.py", "projections/audit/month_ends.py"),
    "backoffice/rechecking/alone.py",
)
"""The terminal's and the API's own words, lists of names, and a signed report's instructions."""
OF_THE_TERMINAL = re.compile(
    rf"`|meterbook [a-z]+ |(?<![\w-])--[a-z]|\b({'|'.join(n for n in TYPES if '_' in n)})\b"
)


def texts(file):
    """Every string but the docstrings, with a 1 for each value that is put into it."""
    nodes = list(ast.walk(ast.parse(file.read_text())))
    passed = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    passed |= {id(v) for node in nodes if isinstance(node, ast.JoinedStr) for v in node.values}
    for node in (each for each in nodes if id(each) not in passed):
        if isinstance(node, ast.JoinedStr):
            yield "".join(v.value if isinstance(v, ast.Constant) else "1" for v in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value


def sources():
    files = (file for package in PACKAGES for file in (ROOT / package).rglob("*.py"))
    return [f for f in files if not f.relative_to(ROOT).as_posix().startswith(NOT_SHOWN)]


def test_every_message_in_the_source_is_said_without_a_command_or_a_flag():
    found = [t for file in sources() for t in texts(file) if " " in t and OF_THE_TERMINAL.search(t)]
    assert len(found) > 100
    for message in found:
        for shown in (said(message), said(columns.on_this_page(message))):
            assert not OF_THE_TERMINAL.search(shown), f"{shown}: give it a place in `mends`"
        for words in re.findall(r"`meterbook ([^`]+)`", message):
            assert mends.place_named(words) or words.split()[0] in mends.AT_THE_SERVER, message


@pytest.mark.long
def test_every_command_has_a_place_that_opens_and_every_code_is_one_that_is_raised(town):
    boss, known = town.desk("administrator"), {t for file in sources() for t in texts(file)}
    assert set(mends._MENDED_BY) - known == set()
    places = {*map(mends.place_named, TYPES), *map(mends.place_for, mends._MENDED_BY)}
    for place in {*places, *mends._PAGES}:
        if not place.path.startswith("/forms/"):  # which have a test of their own
            assert boss.get(f"{place.path}?number=A").status == 200, place


def test_advice_reads_as_a_sentence():
    assert [
        reworded(each)
        for each in (
            "no rate is in force; set_deposit_rate first",
            "it is paid back; enter it with `payment return`",
            "there is no signing key; run `meterbook keys make-signing`",
            "void position 4 with --alone, and give `at`",
            "see file record_read.csv",
        )
    ] == [
        "no rate is in force; use the form “Set the interest on deposits” first",
        f"it is paid back; enter it with {mends.place_named('return_payment').in_words}",
        "there is no signing key; ask whoever runs the server to see to the ledger's keys",
        "void position 4 for that row only, and give “Time”",
        "see file record_read.csv",
    ]


def test_a_refusal_links_to_the_form_that_mends_it_for_those_who_may_use_it(town):
    town.read("2025-04-01", 3000)
    clerk, boss = town.desk(), town.desk("supervisor")
    again = clerk.enter("record_read", meter="MA", on="2025-04-01", reads__kwh="3001")
    assert "/forms/correct_read?account=A" in again.links
    assert "correct_read" not in again.text
    deposit = {"amount": "50", "on": "2025-04-01", "taxpayer_id_on_file": "True"}
    assert "/forms/set_deposit_rate?account=A" in boss.enter("take_deposit", **deposit).links
    assert "takes the role of supervisor" in clerk.enter("take_deposit", **deposit).text
