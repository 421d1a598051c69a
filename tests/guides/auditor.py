"""The steps of docs/auditor.md, at the terminal and in the console."""

import io
import re
import shlex
import shutil
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

from backoffice.cli.main import main

ROOT = Path(__file__).parents[2]
GUIDE = ROOT / "docs" / "auditor.md"


def run(line, status=0):
    """Runs a `meterbook` command line, which may end in `> FILE`, and gives what it printed."""
    line, _, file = line.partition(" > ")
    said = io.StringIO()
    with redirect_stdout(said), redirect_stderr(said), pytest.raises(SystemExit) as stopped:
        main(shlex.split(line))
    assert stopped.value.code == status, said.getvalue()
    if file:
        Path(file).write_text(said.getvalue(), "utf-8")
    return said.getvalue()


def follow_the_guide():
    """In the current folder. What the page shows must be printed, in order; `…` is anything."""
    shutil.copytree(ROOT / "examples" / "auditor", ".", dirs_exist_ok=True)
    blocks = re.findall(r"```console\n(.*?)```", GUIDE.read_text("utf-8"), re.DOTALL)
    for step in "".join(blocks).split("$ meterbook ")[1:]:
        line, _, shown = step.partition("\n")
        printed = " ".join(run(line).split())
        pieces = (re.escape(" ".join(each.split())) for each in re.split("[…\n]", shown))
        assert re.search(".*".join(pieces), printed), f"{line}: {printed}"


def look(visitor, picture):
    visitor.go("/account?number=1001").follow("Bill for Nov 1, 2022")
    # The meter registered 104%, so 112 and 408 kWh were 108 and 392 (MVEC 13.31). That is
    # 33.25 + 17.28 + 31.36 + 500 x 0.00473 (2.37), and 1% of the 84.26 (0.84).
    assert visitor.figure("Billed") == "$87.13"
    assert visitor.figure("Charged after corrections") == "$85.10"
    for line in visitor.main.get_by_text("On-peak energy").all()[:2]:
        line.click()
    picture("auditor-bill", ".heading", ".halves")
    visitor.follow("Ada Olson").follow("Everything recorded")
    with visitor.page.expect_navigation():
        row = visitor.main.get_by_role("row", name="Bill for Nov 1, 2022")
        row.get_by_text("As known then").click()
    visitor.fill({"As of": "2022-12-08"}).press("Turn back")
    assert [visitor.figure(each) for each in ("Balance", "Past due")] == ["$87.13", "$0.00"]
    picture("auditor-then", ":text('as known just after')", ".figures")
    assert visitor.faults == []
