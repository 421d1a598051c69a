"""The pages that are made from the code are current and whole."""

import re
from pathlib import Path

import pytest

from ledger.state.messages import AccountCommand
from scripts import reference

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("name", reference.PAGES)
def test_page_is_current_and_all_in_it_is_described(name):
    is_current = (reference.FOLDER / name).read_text("utf-8") == reference.page(name)
    assert is_current, "run: python -m scripts.reference"


class Undocumented(AccountCommand):
    colour: str


def test_field_with_no_description_is_named():
    with pytest.raises(reference.Undescribed, match=r"Undocumented\.colour"):
        list(reference.fields(Undocumented, without=["type"]))


def test_command_with_no_docstring_is_named(monkeypatch):
    monkeypatch.setattr(reference, "TYPES", {"paint": Undocumented})
    with pytest.raises(reference.Undescribed, match="paint has no"):
        reference.page("commands.md")


def test_setting_has_its_neutral_value_and_iowas():
    row = "| `percent` | number | `0` | `1.5` | The share of what is late that is charged. |"
    assert row in reference.page("rule-book-settings.md")


def test_environment_page_has_just_the_variables_that_the_source_names():
    packages = "backoffice", "ledger", "projections", "tariffs"
    source = "".join(f.read_text("utf-8") for p in packages for f in (ROOT / p).rglob("*.py"))
    page = (reference.FOLDER / "environment.md").read_text("utf-8")
    listed = set(re.findall(r"^\| `([A-Z_]+)`", page, re.MULTILINE))
    ours = set(re.findall(r"METERBOOK_[A-Z_]+", source))
    assert ours == {name for name in listed if name.startswith("METERBOOK_")}
    assert set(re.findall(r'environ\.get\("(\w+)"', source)) <= listed
