"""The commands are dealt out among the rule books, so that each share is a test of its own."""

from collections import Counter, defaultdict, deque
from itertools import chain

import pytest

from tests.simulator.run import FACTS, Plan, insisting
from tests.simulator.twins import Twins
from tests.simulator.utility import MADE_UP, RULE_BOOKS

pytestmark = pytest.mark.long
SHARES = {rules: set(sorted(FACTS)[n :: len(RULE_BOOKS)]) for n, rules in enumerate(RULE_BOOKS)}


def try_out(twins, types):
    """A trial lives the rest of the history again, so each type is tried on its last few."""
    latest = defaultdict(lambda: deque(maxlen=3))
    for step in (step for step in twins.steps if step.command["type"] in types):
        latest[step.command["type"]].append(step.position)
    tried = {position for positions in latest.values() for position in positions}
    twins.run(lambda step: step.position in tried and not twins.compared[step.command["type"]])


@pytest.mark.parametrize("rules", RULE_BOOKS)
def test_every_command_is_put_right_as_if_the_mistake_had_never_been_made(tmp_path, rules):
    """A command that no twin has been compared for fails this."""
    assert set().union(*SHARES.values()) == FACTS
    share, compared = SHARES[rules], Counter()
    first = Plan(RULE_BOOKS.index(rules), rules, 0.2, 7, pace=10)
    for plan in chain([first], insisting(share, compared)):
        (folder := tmp_path / str(plan.seed)).mkdir()
        twins = Twins(plan, folder)
        twins.compared = compared
        try_out(twins, share)
    assert share - set(+compared) == set()


def test_mistakes_are_put_right_under_a_book_that_starts_from_nothing(tmp_path):
    wanted, topics = {"late_charge.grace", "late_charge.assessed", "overbilling.interest"}, set()
    for seed in range(2, 10):
        (folder := tmp_path / str(seed)).mkdir()
        twins = Twins(Plan(seed, MADE_UP, years=0.3, accounts=7), folder)
        if wanted <= (topics := {record.event.topic for record in twins.town.events()}):
            break
    assert wanted <= topics
    interest = max(r.position for r in twins.town.events() if r.event.topic.startswith("overb"))
    refund = [step for step in twins.steps if step.position <= interest][-1]
    payment = [step for step in twins.steps if step.command["type"] == "record_payment"][-3]
    twins.run(lambda step: step is refund or step is payment, ways=("void", "amend"))
    assert {way for way, result in twins.tally if result == "the same"} == {"void", "amend"}
