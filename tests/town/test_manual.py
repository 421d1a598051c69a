import json
import re
from pathlib import Path

from tariffs import load_rules

PAGE = (Path(__file__).parents[2] / "docs/reference/services.md").read_text()
RATES, *_, LEAKS, TESTS = re.findall(r"```toml\n(.*?)```", PAGE, re.S)


def test_worked_bill_comes_out_as_the_page_shows(story, tmp_path):
    (rates := tmp_path / "rates.toml").write_text(RATES)
    (rules := tmp_path / "rules.toml").write_text(f'name = "Elm"\nutility = "Elm"\n{LEAKS}{TESTS}')
    assert load_rules(rules).leaks.bills == 2
    s = story(rules, rates)
    for line in re.search(r"```json\n(.*?)```", PAGE, re.S)[1].splitlines():
        s.ledger.apply(json.loads(line))
    (bill,) = s.show(account="1").bills
    shown = re.findall(r"^\| (.*?) \| [0-9.]+ \| [0-9.]+ \| ([0-9.]+) \|$", PAGE, re.M)
    assert [(line.label, str(line.amount)) for line in bill.lines] == shown
    assert f"The bill is ${bill.total}." in PAGE
