import re

import pytest

from backoffice.cli import menu
from backoffice.cli.menu import MENU
from ledger.parsing import TYPES


def test_show_gives_programs_strings_and_people_a_table(town):
    view = town("show 1001 --json").json
    assert (view["balance"], view["due"], view["budget_amount"]) == ("72.00", "72.00", None)
    assert [(b["due_on"], b["kwh"], b["total"]) for b in view["bills"]] == [
        ("2025-07-25", "500", "72.00")
    ]
    shown = town("show 1001").out
    assert "Ada [bold]Olson" in shown
    assert "Balance $72.00" in shown


def test_show_on_a_bill_prints_each_line_with_quantity_price_and_clause(town):
    assert re.search(
        r"Energy +500 +kWh +0\.12 +60\.00 +Example, made up", town("show --bill 1").out
    )


def test_show_answers_as_of_a_date_and_as_known_at_a_position_or_time(town):
    position = town("show 1001 --json").json["position"]
    town("pay 1001 72 --on 2025-07-10")
    for flags, balance in {
        "": "0.00",
        "--as-of 2025-07-09": "72.00",
        f"--known-at {position}": "72.00",
        "--known-at 2199-01-01T00:00Z": "0.00",
    }.items():
        assert town(f"show 1001 {flags} --json").json["balance"] == balance


def test_two_cash_payments_typed_alike_both_count_but_one_check_counts_once(town):
    for _ in range(2):
        town("pay 1001 10 --on 2025-07-10")
        town("pay 1001 20 --reference 88 --on 2025-07-10")
    assert town("show 1001 --json").json["balance"] == "32.00"


def test_dry_run_stores_nothing(town):
    head = town("head").out
    assert "dry run" in town("close 1001 4600 --on 2025-07-16 --dry-run").out
    assert town("head").out == head


def test_name_given_with_by_is_on_the_event(town):
    town("pay 1001 10 --on 2025-07-10 --by 'Pat Doe'")
    assert town("events 1001 --json").json["rows"][-1]["by"] == "Pat Doe"


def test_refusal_exits_1_with_its_code(town):
    result = town("pay 1001 -5 --json", status=1)
    assert result.json["refused"] == "invalid_amount"
    assert result.err.startswith("Refused (invalid_amount)")


@pytest.mark.parametrize(
    "line", ["pay 1001", "show", "show 1001 --as-of soon", "frobnicate", "bill --fast"]
)
def test_wrong_arguments_exit_2(cli, line):
    assert "Usage" in cli(line, status=2).err


def test_missing_ledger_is_refused_and_not_made(cli, tmp_path):
    assert "meterbook init" in cli("show 1001", status=1).err
    assert list(tmp_path.iterdir()) == []


def test_password_in_a_database_url_is_not_printed(cli, tmp_path):
    result = cli(f"--db postgresql://pat:hunter2@/ledger?host={tmp_path} verify", status=1)
    assert "database_error" in result.err
    assert "hunter2" not in result.err


def test_verify_and_rebuild_report_and_check_an_anchor_file(town, tmp_path):
    (tmp_path / "heads.txt").write_text(f"July meeting: {town('head').out}")
    assert "1 bill priced again" in town("verify --anchor heads.txt").out
    assert town("rebuild --json").json["position"] == town("verify --json").json["events"]
    assert "anchor_differs" in town(f"verify --anchor 3:{'0' * 64}", status=1).err


def test_verify_since_says_what_it_covered(town, tmp_path):
    assert "whole log was verified, as no earlier" in town("verify --since last").out
    (tmp_path / "heads.txt").write_text(f"July meeting: {(head := town('head').out)}")
    town("read M1 5000 --on 2025-08-01")
    assert town("verify --since heads.txt --json").json["since"] == head.strip()
    town("bill --on 2025-08-05")
    said = town("verify --since last --full-every 7").out
    assert said.startswith("Verified what is new: ")
    assert ("1 bill priced again" in said, "Taken on trust" in said) == (True, True)
    assert "invalid_anchor" in town("verify --since yesterday", status=1).err
    town("verify --full-every 7", status=2)


def test_version_is_printed(cli):
    assert re.fullmatch(r"meterbook \d+\.\d+\.\d+\n", cli("--version").out)


@pytest.mark.long
def test_every_ledger_command_has_a_plain_command_with_help(cli):
    sent = set()
    for section, entries in MENU.items():
        for usage, command_type, _ in entries:
            group = "" if section == "Daily work" else section
            assert "--on" in cli(f"{group} {usage.split()[0]} --help").out
            sent.add(command_type)
    # These come from `import intervals`, `import history`, `month close` and `autopay start`.
    assert set(TYPES) - sent == {"record_intervals", "bring_history", "close_month", "set_autopay"}


def test_mistyped_year_is_refused_before_it_posts_decades_of_late_charges(town):
    assert "date_too_far_ahead" in town("daily --on 2162-01-01", status=1).err
    assert town("show 1001 --json").json["balance"] == "72.00"
    town("publish tax state 7 --on 2162-01-01")


def test_menu_is_made_from_the_commands_own_declarations():
    assert menu.declared() == MENU, "run: python -m backoffice.cli.menu"
