import ast
from collections import Counter
from itertools import chain
from pathlib import Path

import pytest

from ledger.payments import payments
from tests.simulator.faithful import Faithful
from tests.simulator.makers.registry import MAKERS
from tests.simulator.run import FACTS, Plan, SimulationError, insisting, simulate
from tests.simulator.utility import RULE_BOOKS


def test_every_type_of_command_has_a_maker():
    assert set(MAKERS) == FACTS


def test_model_imports_nothing_of_the_product():
    for path in Path(__file__).with_name("model").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                name = getattr(node, "module", None) or node.names[0].name
                assert name.split(".")[0] not in ("ledger", "projections", "tariffs", "backoffice")
                assert not name.startswith("tests") or name.startswith("tests.simulator.model")


@pytest.mark.long
def test_town_keeps_true_books_under_each_rule_book_and_uses_every_command(tmp_path):
    accepted, mishaps = Counter(), Counter()
    each_book = (Plan(seed, rules, 0.4, 7) for seed, rules in enumerate(RULE_BOOKS))
    for plan in chain(each_book, insisting(FACTS, accepted)):
        clerk = simulate(plan, tmp_path / f"{plan.seed}.db", tmp_path / f"{plan.seed}-twin.db")
        accepted += clerk.accepted
        mishaps += clerk.mishaps
    assert FACTS - set(accepted) == set()
    assert {"failed store", "lost reply", "damaged snapshot", "reopening", "rebuild"} < set(mishaps)


@pytest.mark.parametrize("new_db", ["postgresql"], indirect=True)
def test_town_on_postgresql_writes_the_same_log_as_on_sqlite(db, tmp_path):
    clerk = simulate(Plan(5, "mvec", years=0.2, accounts=7), db, tmp_path / "twin.db")
    assert clerk.events["bill.rendered"]


@pytest.mark.long
def test_payment_posted_twice_over_is_caught_and_the_failure_says_how_to_replay_it(
    tmp_path, monkeypatch
):
    true = payments.post
    monkeypatch.setattr(payments, "post", lambda debit, credit, sum: true(debit, credit, sum * 2))
    with pytest.raises(
        SimulationError, match=r"(?s)seed 3 .* the model has .* --seed 3 --rules ipl"
    ):
        simulate(Plan(3, "ipl", years=1, accounts=7), tmp_path / "a.db", tmp_path / "b.db")


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("new_db", ["sqlite"], indirect=True)
def test_paying_what_the_paper_asks_on_time_never_leads_to_trouble(story, seed):
    Faithful(story(["ames", "mvec", "cfu", "ipl"][seed % 4]), seed).live(months=10)
