"""The manual's examples are run as they stand."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
README = (ROOT / "README.md").read_text(encoding="utf-8")


def block(language, text=README):
    return re.search(rf"```{language}\n(.*?)```", text, re.DOTALL)[1]


def test_python_example_prints_what_it_says(cli, capsys):
    exec(block("python"), {})
    assert capsys.readouterr().out == "72.00\n"  # $12.00, and 500 kWh at 12 cents


def test_first_bill_goes_as_shown(cli):
    for step in block("console").split("$ meterbook ")[1:]:
        line, _, shown = step.partition("\n")
        assert shown in cli(line).out
    assert cli("show 1001 --json").json["balance"] == "0.00"


def test_month_goes_as_shown(cli, db, monkeypatch):
    monkeypatch.setenv("METERBOOK_DB", db)
    page = (ROOT / "docs/reference/daily-work.md").read_text(encoding="utf-8")
    for name, content in re.findall(r"`(\w+\.csv)`\n\n```csv\n(.*?)```", page, re.DOTALL):
        Path(name).write_text(content, encoding="utf-8")
    steps = "".join(re.findall(r"```console\n(.*?)```", page, re.DOTALL)).split("$ meterbook ")[1:]
    for step in steps:
        line, _, shown = step.partition("\n")
        line, fails, _ = line.partition("# exits 1")
        assert shown.strip() in cli(line, status=1 if fails else 0).out
    assert {"july.pdf", "revenue.xlsx", "journal.csv"} <= {each.name for each in Path().iterdir()}


def test_json_lines_example_applies(cli):
    cli("init --rules cfu --rates cfu")
    example = block(
        "json", (ROOT / "docs/reference/giving-commands.md").read_text(encoding="utf-8")
    )
    assert cli("apply - --json", stdin=example.encode()).json["commands"] == 4
