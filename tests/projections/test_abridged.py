"""What is made from a card and the events after it is what the whole stream gives."""

from collections import Counter
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from random import Random

import pytest

from ledger import Refusal
from ledger.interior import Account
from ledger.parsing import parse
from projections.accounts.view import state_on
from projections.daily import cutting
from projections.lists.standing import LISTS, StandingList
from projections.paper import finding
from projections.sql import tables
from projections.sql.abridged import Abridged, Abridger
from tariffs.dates import add_months

START, MONTHS, ACCOUNTS = date(2021, 1, 1), 30, "ABCD"
NAMES = [
    *(name for name, each in LISTS.items() if isinstance(each, StandingList)),
    "accounts",
    "credits",
]


def _mishap(town, random, on, number):
    own = town.ledger.log.stream(Account.named(number))
    paid = random.choice([r for r in own if r.event.topic == "payment.recorded"][-3:] or own)
    billed = random.choice([r for r in own if r.event.topic == "bill.rendered"][-15:])
    late = [r.event.on for r in own if r.event.topic == "late_charge.assessed"][-1:] or [on]
    mine = {"account": number}
    kind, fields = random.choice(
        [
            ("void", {"position": paid.position, "reason": "a slip"}),
            ("amend", {"position": paid.position, "changes": {"amount": 31}, "reason": "a slip"}),
            ("record_payment", mine | {"amount": 40, "pays": billed.event.item}),
            ("record_payment", mine | {"amount": 41, "on": on - timedelta(70)}),
            ("adjust", mine | {"amount": 25, "reason": "a meter seal"}),
            ("make_agreement", mine | {"months": 12}),
            ("waive", mine | {"item": f"late-{late[0]}", "reason": "goodwill"}),
            ("dispute_bill", mine | {"item": billed.event.item}),
            ("change_account", mine | {"name": f"Owner of {on}"}),
            ("enroll_budget", mine),
            ("end_budget", mine),
        ]
    )
    command = parse({"type": kind, "on": on} | fields)
    with suppress(Refusal):
        town.ledger.apply(command)


def _town(story, seed):
    """A has a deposit and is always behind. B has a plan. All but A have mishaps."""
    town, random = story(), Random(seed)
    town.do("set_deposit_rate", START, percent=4)
    for number in ACCOUNTS:
        town.open(START, number)
    town.do("take_deposit", START, account="A", amount=150)
    for month in range(1, MONTHS + 1):
        on = add_months(START, month)
        town.ledger.actor = f"clerk {month}"
        for number in ACCOUNTS:
            town.read(on, 1000 * month + random.randrange(200), number)
        town.bill(on + timedelta(4))
        for number in ACCOUNTS if month > 1 else "BCD":
            amount = 110 if number == "A" else random.randrange(70, 160)
            town.pay(on + timedelta(random.randrange(5, 26)), amount, number)
        end = on + timedelta(27)
        if month == 2:
            town.pay(end, 250, "B")
            town.do("enroll_budget", end, account="B")
        if random.random() < 0.6:
            _mishap(town, random, end, random.choice("BCD"))
        for number in ACCOUNTS if month % 7 == 0 else "":
            with suppress(Refusal):
                town.do("record_notice", end, account=number)
        town.daily(end)
        if month % 2:
            town.do("close_month", end, month=f"{add_months(on, -1):%Y-%m}")
    town.days = [end - timedelta(back) for back in (-30, 0, 9, 45, 200, 500, 700)]
    return town


def _shown(town):
    log, ahead = town.ledger.log, town.days[0]
    debtors = [
        *cutting.for_notices(log, ACCOUNTS, ahead),
        *cutting.for_cutting(log, ACCOUNTS, datetime.combine(ahead, time(10))),
        *cutting.for_cutting(log, ACCOUNTS, datetime.combine(town.days[3], time(10))),
    ]
    return (
        {(name, day): town.listed(name, day) for name in NAMES for day in town.days},
        list(finding.papers(log, log.of_topics("bill.rendered"))),
        [(d.past_due, d.services, d.bars, d.needs_notice, d.refused) for d in debtors],
    )


@pytest.mark.parametrize("seed", [1, *(pytest.param(n, marks=pytest.mark.long) for n in (2, 3))])
@pytest.mark.long
def test_lists_bills_and_bars_are_those_of_whole_streams(story, monkeypatch, seed):
    town, tries, served = _town(story, seed), Abridger.tries, Counter()

    def counted(*asked):
        for each in tries(*asked):
            served["cards"] += bool(each.card)
            yield each
            served["cards"] -= bool(each.card)

    monkeypatch.setattr(Abridger, "tries", counted)
    abridged = _shown(town)
    assert served["cards"] > 50
    monkeypatch.setattr(
        Abridger, "tries", lambda _, name, *days: [Abridged(town.ledger.log.stream(name))]
    )
    for day in town.days:
        states = [state_on(town.ledger.log.stream(Account.named(n)), day) for n in ACCOUNTS]
        rows, credits = abridged[0]["accounts", day], abridged[0]["credits", day]
        assert [(r["name"], r["balance"]) for r in rows] == [(a.name, a.balance) for a in states]
        assert [r["account"] for r in credits] == [
            a.id for a in states if a.balance < a.budget.deferred
        ]
    for ours, whole in zip(abridged, _shown(town), strict=True):
        assert ours == whole


def test_bills_are_printed_without_cards_if_there_are_none(story):
    town = story()
    town.open(START)
    town.months(16)
    log = town.ledger.log
    last = log.of_topics("bill.rendered")[-1:]
    printed = list(finding.papers(log, last))
    with log.database.writing() as connection:
        connection.execute(tables.standings.update().values(said=b"torn"))
    assert list(finding.papers(log, last)) == printed
    with log.database.writing() as connection:
        tables.standings.drop(connection)
    assert list(finding.papers(log, last)) == printed
    town.damaged = True
