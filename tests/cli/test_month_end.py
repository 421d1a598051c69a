"""What the month's commands add to the rules beneath them."""

from pathlib import Path

import pytest

BANK = "--company-id 1420000000 --routing 073000228"


def test_a_month_with_a_difference_closes_only_with_a_reason(town):
    town("bank line 5.00 --on 2025-07-09")
    result = town("reconcile --month 2025-07 --json", status=1).json
    assert (result["opening"], result["closing"], result["difference"]) == ("0.00", "72.00", "5.00")
    head = town("head").out
    assert "month_does_not_reconcile" in town("month close 2025-07", status=1).err
    assert "month_not_over" in town("month close 2150-07 --on 2150-08-01", status=1).err
    assert town("head").out == head
    Path("q.csv").write_text("start,kWh,Quality\n2025-07-01 00:00,1,A\n2025-07-01 01:00,2,Q7\n")
    town("import intervals q.csv --meter M1 --dry-run", status=1)
    told = town("import intervals q.csv --meter M1 --code Q7=estimated --dry-run").out
    assert "60 minutes" in told
    town("month close 2025-07 --despite 'the bank is looking into it'")
    assert town("reconcile --month 2025-07 --json", status=1).json["closed"]


@pytest.mark.long
def test_every_report_comes_in_every_format_and_never_overwrites(town):
    for name in town("report").out.split():
        for form in ("table", "json", "csv"):
            town(f"report {name} --as-of 2025-07-31 --format {form}")
        town(f"report {name} --as-of 2025-07-31 --out {name}.xlsx")
    before = Path("aging.xlsx").read_bytes()
    town("report revenue --out aging.xlsx", status=1)
    assert Path("aging.xlsx").read_bytes() == before


def test_autopay_from_start_to_stop(town):
    town("autopay start 1001 --routing 011000016 --number 42 --on 2025-07-06", status=1)
    town("autopay start 1001 --routing 011000015 --number 99887766 --on 2025-07-06")
    tried = town(f"autopay collect --on 2025-07-07 --out p.ach {BANK} --prenotes").out
    assert "0 debits for $0.00 on 2025-07-07, and 1 prenote" in tried
    Path("taken.ach").touch()
    town(f"autopay collect --on 2025-07-25 --out taken.ach {BANK}", status=1)
    assert town("show 1001 --json").json["balance"] == "72.00"
    assert "1 debit for $72.00" in town(f"autopay collect --on 2025-07-25 --out a.ach {BANK}").out
    town("autopay stop 1001 --on 2025-07-26")
    refusal = town(f"autopay collect --on 2025-08-25 --out b.ach {BANK}", status=1)
    assert "nothing_due" in refusal.err
    assert not Path("b.ach").exists()


def test_a_dry_run_of_interval_data_stores_nothing(town):
    Path("i.csv").write_text("When,kWh\n2025-07-01 00:00,1\n2025-07-01 01:00,2\n")
    head = town("head").out
    told = town("import intervals i.csv --meter M1 --column start=When --dry-run").out
    assert "2 intervals would be recorded" in told
    assert town("head").out == head
