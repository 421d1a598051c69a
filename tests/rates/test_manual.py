"""The page on rule books has an example that does what it says."""

import re
from pathlib import Path

from tariffs import load_rules

ROOT = Path(__file__).parents[2]


def page(name):
    return (ROOT / "docs/reference" / name).read_text()


def test_the_example_rule_book_changes_only_what_it_states(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(re.search(r"```toml\n(.*?)```", page("rule-books.md"), re.DOTALL)[1])
    mine, ames = load_rules(path), load_rules("ames")
    assert (mine.due_dates.days, mine.due_dates.postmark) == (25, False)
    assert (mine.fees["returned_payment"].amount, mine.deposits) == (25, ames.deposits)
    assert (mine.chart["cash"].number, mine.chart["receivable"].number) == ("1010", "142")
    assert mine.periods.cite("prorate") == "Common practice (assumed: prorate)"
