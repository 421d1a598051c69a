"""What is made from an excerpt or a snapshot is what the whole stream gives."""

from contextlib import suppress
from datetime import date, timedelta
from random import Random

import pytest

from ledger import Refusal
from ledger.interior import Account, standing
from projections.accounts import excerpts, turned_back
from projections.accounts.glance import glance
from projections.accounts.view import state_on
from projections.audit import grounds
from projections.examiner import reading
from tariffs.dates import add_months

START, MONTHS, ACCOUNTS = date(2022, 1, 1), 18, "ABC"


@pytest.fixture
def town(story):
    """Its customers pay late, short and over, and some of that is voided or amended at the end."""
    town, random, slips = story(), Random(17), []
    for number in ACCOUNTS:
        town.open(START, number)
    for month in range(1, MONTHS + 1):
        on = add_months(START, month)
        for number in ACCOUNTS:
            slips.append(town.read(on, 1000 * month + random.randrange(300), number))
        town.bill(on + timedelta(4))
        for number in random.sample(ACCOUNTS, 2):
            paid = town.pay(
                on + timedelta(random.randrange(5, 28)), random.randrange(60, 290), number
            )
            slips.append(paid)
        if month == 4:
            town.do("enroll_budget", on + timedelta(27), account="C")
        if month in (6, MONTHS):
            town.do("change_account", on + timedelta(27), account="B", name=f"Owner {month}")
    town.last = add_months(START, MONTHS + 1)
    town.do("correct_read", town.last, meter="MA", read_on="2022-04-01", reads={"kwh": 3400})
    for slip in (each.events[-1] for each in random.sample(slips, 6)):
        changes = {"on": slip.event.on + timedelta(1)} if random.random() < 0.5 else None
        repair = {"type": "amend", "changes": changes} if changes else {"type": "void"}
        command = repair | {"on": town.last, "position": slip.position, "reason": "a slip"}
        with suppress(Refusal):
            town.ledger.apply(command)
    assert len(town.ledger.log.stream("repairs:all")) >= 4
    town.days = [town.last - timedelta(back) for back in (0, 3, 20, 70, 300, 480)]
    return town


def test_excerpts_show_what_whole_streams_do(town, monkeypatch):
    log, random = town.ledger.log, Random(3)
    _glances(town, random)
    some = random.sample(every := list(town.ledger.events()), 40)
    some += [each for each in every if each.event.topic == "bills.corrected"]
    explained = [town.views.explain(position=each.position) for each in some]
    monkeypatch.setattr(grounds, "grounds", lambda log, record: log.stream(record.originator_id))
    assert explained == [town.views.explain(position=each.position) for each in some]
    for name in map(Account.named, ACCOUNTS):
        now = sorted(log.that_stand(log.stream(name)), key=lambda each: each.position)
        assert now == sorted(standing(log.stream(name)), key=lambda each: each.position)


def _glances(town, random):
    log, windowed = town.ledger.log, 0
    for number in ACCOUNTS:
        for day in (None, *town.days):
            position = random.choice([None, None, random.randrange(1, log.position)])
            try:
                whole = town.views.account(number, as_of=day, known_at=position)
            except Refusal as refusal:
                with pytest.raises(Refusal, match=refusal.message):
                    glance(log, number, day, position)
                continue
            seen = glance(log, number, day, position)
            first = seen.days[0]
            latest = {
                "bills": tuple(each for each in whole.bills if each.rendered_on >= first),
                "entries": tuple(each for each in whole.entries if each.on >= first),
            }
            assert seen.view == whole.model_copy(update=latest)
            windowed += len(seen.view.bills) < len(whole.bills)
    assert windowed >= 3
    assert len(excerpts.apart_from_routine(log, "account:A")) < len(log.stream("account:A")) / 2


@pytest.mark.parametrize("new_db", ["sqlite"], indirect=True)
def test_lists_and_findings_are_the_same_from_either_end_of_the_log(town, monkeypatch):
    def listed(far_back):
        for module in (turned_back, reading):
            monkeypatch.setattr(module, "is_far_back", lambda log, day: far_back)
        names = "accounts open-items credits held drift terms".split()
        found = {(name, day): town.listed(name, day) for day in town.days for name in names}
        return found, [town.views.examine(since=day.replace(day=1), as_of=day) for day in town.days]

    lists, _ = near = listed(False)
    assert near == listed(True)
    for day in town.days:
        states = [state_on(town.ledger.log.stream(Account.named(n)), day) for n in ACCOUNTS]
        assert [(r["name"], r["balance"]) for r in lists["accounts", day]] == [
            (each.name, each.balance) for each in states
        ]
        assert [(r["item"], r["amount"]) for r in lists["open-items", day]] == [
            (i.debt.item, i.amount) for each in states for i in each.receivables.standing(day).items
        ]
        in_credit = [each.id for each in states if each.balance < each.budget.deferred]
        assert [r["account"] for r in lists["credits", day]] == in_credit
