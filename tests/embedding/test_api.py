"""The public names do what the manual says."""

import re
import runpy
from pathlib import Path

import pytest

import backoffice
import ledger as ledger_package
import projections
import tariffs
from ledger import BankDetails, Refusal
from ledger.state.messages import EVENTS
from tests.embedding.host import url_for

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/reference/embedding.md").read_text(encoding="utf-8")
PACKAGES = backoffice, ledger_package, projections, tariffs


def test_example_host_runs(db, capsys):
    runpy.run_path(str(ROOT / "examples/front_desk.py"))["main"](url_for(db))
    lines = capsys.readouterr().out.splitlines()
    assert lines[:2] == ["Ben is refused: unknown_schedule", "Customers: 1"]
    assert [line[:23] for line in lines[2:4]] == [
        "To ada@example.org: Bil",
        "To ada@example.org: Pay",
    ]
    # $12.00, and 500 kWh at 12 cents, less $50.
    assert lines[4:] == ["Ada owes 22.00", "The ledger verifies: True"]


def test_manuals_code_prints_what_its_comments_say(db, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    code = "".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL))
    names = {"URL": url_for(db)}
    exec(code.replace('"sqlite:///cis.db"', "URL"), names)
    names["engine"].dispose()
    said = re.findall(r"print\(.*\)  # (.*)", code)
    assert len(said) > 5
    assert capsys.readouterr().out.splitlines() == said


@pytest.mark.parametrize("package", PACKAGES, ids=lambda package: package.__name__)
def test_every_public_name_loads_and_is_in_the_manual(package):
    assert Path(package.__file__).with_name("py.typed").exists()
    assert set(package.__all__) <= set(dir(package))
    assert all(getattr(package, name) for name in package.__all__)
    assert [name for name in package.__all__ if not re.search(rf"`{name}\b", PAGE)] == []
    assert not hasattr(package, "no_such_name")


def test_bank_details_are_kept_checked_and_erased(story):
    s, details = story(), BankDetails("011000015", "556677", "checking")
    s.open("2023-01-01")
    s.ledger.set_bank_details("A", details)
    for code, account, wrong in [
        ("unknown_account", "B", details),
        ("invalid_routing_number", "A", details._replace(routing="011000016")),
        ("invalid_bank_account", "A", details._replace(kind="shoebox")),
    ]:
        with pytest.raises(Refusal, match=code):
            s.ledger.set_bank_details(account, wrong)
    assert s.ledger.bank_details("A") == details
    s.ledger.set_bank_details("A", None)
    assert s.ledger.bank_details("A") is None


def test_program_imports_intervals_and_prints_a_notice(story, tmp_path):
    s, file = story(), tmp_path / "use.csv"
    s.open("2023-01-01")
    s.months(1, paid=False)
    s.do("record_notice", "2023-03-05", account="A")
    assert backoffice.notice_pdf(s.ledger, "disconnection", "A").startswith(b"%PDF")
    file.write_text("start,kwh\n2023-02-01T00:00,1\n2023-02-01T01:00,2\n")
    assert backoffice.import_intervals(s.ledger, file, meter="MA").recorded == 2
    with pytest.raises(Refusal, match="unknown_kind"):
        backoffice.import_file(s.ledger, s.views, "recipes", file)
    with pytest.raises(Refusal, match=r"missing\.csv"):
        backoffice.import_file(s.ledger, s.views, "reads", tmp_path / "missing.csv")


def test_every_kind_of_event_is_public():
    public = {getattr(ledger_package.events, name) for name in ledger_package.events.__all__}
    assert public == set(EVENTS.values())
