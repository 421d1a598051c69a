import re
import shutil
from pathlib import Path

from python_calamine import CalamineWorkbook

from tests.cli.test_readme import README, ROOT, block

SAMPLE = "recheck bills.csv --rules cfu --rates cfu --factors factors.csv --tax state=6"


def sample():
    shutil.copytree(ROOT / "examples/recheck", ".", dirs_exist_ok=True)


def test_the_readme_and_the_manual_show_what_it_prints(cli, capsys):
    sample()
    manual = (ROOT / "docs/reference/moving-in.md").read_text(encoding="utf-8")
    for example in (block("text", README), block("text", manual)):
        line, _, shown = example.removeprefix("$ meterbook ").partition("\n")
        assert shown in re.sub(" +\n", "\n", cli(line, status=1).out)
    exec(block("python", manual), {})
    assert capsys.readouterr().out.splitlines()[0] == "8 1001 -2.86 last month's factors"
    assert not Path("meterbook.db").exists()


def test_json_and_the_workbook_have_each_difference_with_its_right_lines(cli):
    sample()
    Path("bills.csv").write_text(Path("bills.csv").read_text().replace("1001", "=é1"), "utf-8")
    found = cli(f"{SAMPLE} --json --out found.xlsx", status=1).json
    first = found["differences"][0]
    # 22.35 + 49.52 + 72 x 0.0569 + 872 x 0.0231 + 1.55 is 97.66, and 6% of it 5.86.
    expected = {"row": 8, "account": "=é1", "right": "103.52", "cause": "last_months_factor"}
    assert (found["bills"], found["holds"], first | expected) == (18, False, first)
    amounts = [line["amount"] for line in first["lines"]]
    assert amounts == ["22.35", "49.52", "4.10", "20.14", "1.55", "5.86"]
    book = CalamineWorkbook.from_path("found.xlsx")
    assert book.sheet_names == ["By cause", "Bills that differ", "Right lines"]
    assert ["8", "=é1"] in [row[:2] for row in book.get_sheet_by_index(1).to_python()]
    assert "file_exists" in cli(f"{SAMPLE} --out found.xlsx", status=1).err
    assert re.search(r"Net ECA +872 kWh at 0.0231 +20.14", cli(f"{SAMPLE} --detail", 1).out)


def test_it_exits_0_only_if_every_bill_was_priced_and_is_right(cli):
    sample()
    assert cli(f"{SAMPLE} --tolerance 30").out.startswith("18 bills: 18 right.")
    unpriced = cli(SAMPLE.replace("--factors factors.csv", "--tolerance 30"), status=1).out
    assert "0 right, 18 not priced" in unpriced
    assert "no ECA or RGA is published for 2025-01" in unpriced
    assert "two rates from one day" in cli(f"{SAMPLE} --tax state=7", status=1).err
    cli(f"{SAMPLE} --tax 7", status=2)


def test_a_parallel_run_compares_with_the_trial_or_with_what_was_rendered(town):
    town("open 0042 --name B --schedule RESIDENTIAL --meter M2 --read 0 --on 2025-07-01")
    town("open 1003 --name C --schedule RESIDENTIAL --meter M3 --read 0 --on 2025-07-01")
    town("open 1004 --name D --schedule RESIDENTIAL --meter M4 --read 0 --on 2025-07-01")
    for read in ("M1 4800", "M2 100", "M3 50"):
        town(f"read {read} --on 2025-08-01")
    # $12.00 and 12 cents a kWh.
    Path("old.csv").write_text("Acct,kWh,Total\n1001,300,48\n42,150,30\n1004,9,13.08\n77,0,12\n")
    head = town("head").out
    trial = town("month parallel old.csv --on 2025-08-05 --json", status=1).json
    (found,) = trial["differences"]
    assert (found["account"], found["right"], found["cause"]) == ("0042", "24.00", "other_use")
    assert [each["code"] for each in trial["only_old"]] == ["not_billed", "unknown_account"]
    assert [(each["account"], each["amount"]) for each in trial["only_new"]] == [("1003", "18.00")]
    assert (trial["agree"], town("head").out) == (1, head)

    town("bill --on 2025-08-05")
    assert town("month parallel old.csv --on 2025-08-05 --rendered --json", 1).json == trial
    assert "billed already" in town("month parallel old.csv --on 2025-08-05", status=1).out
    Path("july.csv").write_text("account,total\n1001,72.00\n")
    assert town("month parallel july.csv --on 2025-07-31 --rendered").out.startswith(
        "1 bill: 1 right."
    )
