"""One run: a town is founded, lives for some years, and is then lived again without mishaps."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from random import Random

from ledger import Ledger, Refusal
from ledger.parsing import TYPES, parse
from tests.simulator import invariants, preparing, routine, utility
from tests.simulator.auditor import Absent, Auditor
from tests.simulator.clerk import IN_STAGES, Clerk, describe
from tests.simulator.makers import (  # noqa: F401  (importing one registers its makers)
    bank_matches,
    books,
    cash,
    collections,
    contacts,
    contracts,
    corrections,
    customers,
    daily_work,
    metering,
    moves,
    moving_in,
    paper,
    peaks,
    piped,
    plans,
    privacy,
    supply,
)
from tests.simulator.makers.registry import MAKERS, WEIGHTS
from tests.simulator.model.balances import Model
from tests.simulator.town import Town

FACTS = set(TYPES) - {"void", "amend"}
SMALLEST = 7
_TRIES = 4


@dataclass(frozen=True)
class Plan:
    seed: int
    rules: str
    years: float
    accounts: int
    pace: int = 30
    effort: int = 1
    insist: str = ""
    """Types of command, with commas between, that its last days make whatever the dice say."""

    def __str__(self):
        given = ((name, value) for name, value in vars(self).items() if value != "")
        flags = " ".join(f"--{name} {value}" for name, value in given)
        return f"python -m tests.simulator {flags}"


def insisting(types, done):
    """Short plans, for one rule book after another, while any of the types is not yet `done`."""
    for seed, rules in enumerate(utility.RULE_BOOKS * 3, len(utility.RULE_BOOKS)):
        if wanting := types - set(+done):
            yield Plan(seed, rules, 0.15, 7, pace=5, insist=",".join(sorted(wanting)))


class SimulationError(AssertionError):
    pass


def simulate(plan, db, twin_db, trace=None, audited=True):
    """Gives the clerk, who has kept the tallies. The history is the same with no auditor."""
    dice = {name: Random(f"{plan.seed} {name}") for name in ("town", "clerk", "auditor")}
    first = date(2025, 1, 1) + timedelta(dice["town"].randrange(1200))
    last = first + timedelta(round(plan.years * 365))
    create(plan, db).close()
    model = Model(utility.rule_book(plan.rules).model_dump(), plan.rules != utility.MADE_UP)
    clerk = Clerk(db, dice["clerk"], model, last + timedelta(30), trace)
    town = Town(dice["town"], plan.rules, plan.accounts, first, clerk)
    try:
        auditor = Auditor(clerk, dice["auditor"], plan.effort) if audited else Absent()
        _live(town, auditor, last, plan)
        if twin_db:
            with create(plan, twin_db) as twin:
                _live_again(clerk, twin)
    except Exception as error:
        raise SimulationError(
            f"seed {plan.seed} failed on {town.today}, at or after: {describe(clerk.last)}\n"
            f"{type(error).__name__}: {error}\nReplay it with: {plan} --trace"
        ) from error
    finally:
        clerk.ledger.close()
    return clerk


def create(plan, db):
    rules, rates = utility.rule_book(plan.rules), utility.rate_book(plan.rules)
    return Ledger.create(db, rules=rules, rates=rates, actor="clerk")


def _live(town, auditor, last, plan):
    routine.found(town)
    random, types = town.random, sorted(MAKERS)
    weights = [WEIGHTS[type] for type in types]
    while town.today < last:
        town.today += timedelta(1)
        routine.live(town)
        count = int(town.size * plan.pace / 365 + random.random())
        for type in random.choices(types, weights, k=count):
            MAKERS[type](town, town.dated())
        # A type that has never been accepted gets more chances, so that a short run has them all.
        wanting = [type for type in types if not town.clerk.accepted[type]]
        for type in random.sample(wanting, min(len(wanting), 2)):
            if sum(town.clerk.refusals[type].values()) < 8:
                MAKERS[type](town, town.today)
        for type in filter(None, plan.insist.split(",")) if (last - town.today).days < 3 else ():
            before = town.clerk.accepted[type]
            for _ in range(_TRIES):
                if town.clerk.accepted[type] == before:
                    preparing.insist(town, type)
        auditor.glance(town.today)
        age = (town.today - town.founded_on).days
        if age % (150 // auditor.effort) == 0:
            auditor.visit(town.today)
        if age % 500 == 0:
            auditor.verify()
    town.send("run_daily", last)
    auditor.visit(last)
    auditor.verify()


def _live_again(clerk, twin):
    """The same commands, many to a transaction and with no mishap, must give the same log."""
    for (actor, staged), sent in groupby(clerk.sent, lambda s: (s[1], s[0]["type"] in IN_STAGES)):
        commands, acting = [parse(command) for command, _ in sent], twin.acting_as(actor)
        for command in commands if staged else ():
            with suppress(Refusal):
                acting.apply(command)
        for start in () if staged else range(0, len(commands), 500):
            acting.attempt(commands[start : start + 500])
    logs = ([record.event for record in each.events()] for each in (clerk.ledger, twin))
    invariants.check_same(*logs, "the log and one made without mishaps")
