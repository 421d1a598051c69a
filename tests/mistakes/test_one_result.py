"""Going over the changed days gives what the whole replay gives, and what a twin has."""

from datetime import date, timedelta
from random import Random

import pytest

from tariffs.dates import add_months

START, FOUND = date(2024, 1, 1), date(2025, 4, 10)
FIGURES = ("balance", "due", "deposit", "deposit_interest")

pytestmark = [
    pytest.mark.parametrize("seed", range(4)),
    pytest.mark.parametrize("new_db", ["sqlite"], indirect=True),
]


def _history(random):
    """Fourteen months of one who pays now early, now late, now too little."""
    steps, kwh = [], 0
    for month in range(1, 15):
        day, use = add_months(START, month), random.randint(400, 1400)
        kwh += use
        amount = 10 + use // 10 + random.choice([0, 1, 1, 20, -30])
        paid_on = day + timedelta(random.choice([10, 10, 20, 27]))
        steps += [
            {"type": "record_read", "on": day, "reads": {"kwh": kwh}},
            {"type": "run_billing", "on": day + timedelta(2)},
            {"type": "record_payment", "on": paid_on, "amount": amount},
        ]
    return steps


def _live(story, seed, histories):
    """Each account lives its own version of the history. None stands for a step left out."""
    s = story(["ames", "mvec", "cfu", "ipl"][seed % 4])
    s.do("set_deposit_rate", START, percent=3)
    for account in histories:
        s.open(START, account)
        s.do("take_deposit", START, account=account, amount=150, taxpayer_id_on_file=True)
    for index, steps in enumerate(zip(*histories.values(), strict=True)):
        for account, step in zip(histories, steps, strict=True):
            own = {"key": f"{account}{index}"}
            if step and step["type"] == "record_read":
                s.do(**step, **own, meter=f"M{account}")
            elif step and step["type"] == "record_payment":
                s.do(**step, **own, account=account)
            elif step:
                s.do(**step)
    s.daily(FOUND)
    return s


def _figures(s, account):
    view = s.show(FOUND, account)
    return [getattr(view, name) for name in FIGURES], s.sum("late_charge", account)


def _with(history, index, step):
    return [*history[:index], step, *history[index + 1 :]]


def test_back_dated_payment_leaves_what_an_amended_one_does(story, seed):
    history = _history(random := Random(seed))
    payment = history[index := 3 * random.randrange(12) + 2]
    mistyped = _with(history, index, payment | {"amount": 1})
    s = _live(story, seed, {"T": history, "L": _with(history, index, None), "A": mistyped})
    assert _figures(s, "L") != _figures(s, "T")
    s.do(**payment, account="L")
    s.do("amend", FOUND, of=f"A{index}", changes={"amount": payment["amount"]}, reason="typo")
    assert _figures(s, "L") == _figures(s, "A") == _figures(s, "T")


def test_corrected_read_leaves_what_an_amended_one_does(story, seed):
    history = _history(random := Random(seed))
    read = history[index := 3 * random.randrange(12)]
    high = _with(history, index, read | {"reads": {"kwh": read["reads"]["kwh"] + 350}})
    s = _live(story, seed, {"T": history, "C": high, "A": high})
    s.do("correct_read", FOUND, meter="MC", read_on=read["on"], reads=read["reads"])
    s.do("amend", FOUND, of=f"A{index}", changes={"reads": read["reads"]}, reason="typo")
    assert _figures(s, "C") == _figures(s, "A") == _figures(s, "T")
