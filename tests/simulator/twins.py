"""The twin test: a town in which a mistake is put right, against one in which it was never made.

A town lives its history. Then, one command at a time, that command is taken for a mistake. It is
voided or amended on the last day, and a twin lives the same history without it or with the right
one. Late paperwork is tried the other way about: the town gets it on the last day.
"""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from decimal import Decimal
from random import Random

from ledger import Ledger, Refusal
from ledger.parsing import TYPES, parse
from ledger.replay.names import name_in, number_in
from projections import Accounting, Views
from tests.simulator.clerk import describe
from tests.simulator.run import SimulationError, create, simulate

_FIGURES = """
    name closed_on balance due deposit deposit_interest budget_amount budget_deferred kwh_bank
    written_off taxes services deposit_required deposit_waived letter_of_credit budget_since due_day
    summary cash_only autopay cycle notice_on disconnected_on protections disputes
    funds services_off
""".split()
_DIALS = {"kwh", "gallons", "ccf"}
_NAMING = ("item", "pays", "line")
_WHY = {"reason": "a slip", "order": "the board lifts the limits"}


class _Unlike(AssertionError):
    pass


@dataclass
class Step:
    command: dict
    actor: str
    position: int = 0
    streams: frozenset = frozenset()
    names: list = field(default_factory=list)
    """The stream, kind and name of each numbered item that it made."""


class Life:
    """A ledger on its way through a history. Its items may have other numbers than the town's."""

    def __init__(self, ledger):
        self.ledger, self.views, self.names, self.refused = ledger, Views(ledger), {}, []
        self.views.catch_up()

    def live(self, step, changes=None):
        command = step.command | (changes or {})
        for name in (each for each in _NAMING if each in command):
            whose = command.get("account") if "suspense" not in command[name] else None
            command[name] = self.names.get((whose, command[name]), command[name])
        start = self.ledger.position
        try:
            self.ledger.apply(command, actor=step.actor)
        except Refusal as refusal:
            self.refused.append((step, refusal))
            return None
        own = _items(self.ledger.events(start))
        for whose, kind, name in step.names:
            mine = next((each for each in own if each[:2] == (whose, kind)), None)
            self.names[whose, name] = mine[2] if mine else "gone-0"
            own = [each for each in own if each is not mine]
        return self.ledger.position > start


def _items(records):
    found = []
    for record in records:
        named = number_in(record.event)
        if named and (
            record.stamp.command in ("void", "amend") or named[1] == record.originator_version
        ):
            found.append((getattr(record.event, "account", None), named[0], name_in(record.event)))
    return found


def _figures(views, on):
    """Every account's, and those of what belongs to no account."""
    found = {}
    for number in (name.partition(":")[2] for name in views.log.names("account")):
        view = views.account(number, as_of=on)
        own = found[number] = {name: getattr(view, name) for name in _FIGURES}
        events = [r.event for r in views.log.standing(f"account:{number}")]
        bills = [event for event in events if event.series == "bill"]
        own["bills"] = [(bill.item, bill.on, bill.total, bill.budget_amount) for bill in bills]
        own["agreement"] = view.agreement and (view.agreement.status, view.agreement.instalments)
        own["advances"] = [each.left for each in view.advances]
        own["late"] = sum(each.amount for each in view.entries if each.kind == "late_charge")
        own["not asked for"] = any(bill.asked_later for bill in bills) or any(
            event.topic == "charge.put_off" for event in events
        )
        assert view.balance == sum(each.amount for each in view.entries)
    suspense = sorted(row["amount"] for row in views.sheet("suspense", on).rows)
    batches = [(row["batch"], row["total"]) for row in views.sheet("batches", on).rows]
    return found | {None: {"suspense": suspense, "batches": batches}}


def _reversals(life):
    """A correction to the books is reversed by way of one account, and stays so without it."""
    found = (vars(record.event) for record in life.ledger.log.standing("books"))
    return [each["on"] for each in found if each.get("reverses")]


def _mistyped(command, random, accounts):
    """Some other values for a command, of which a clerk's fingers are capable."""
    ways = [{"on": command["on"] + timedelta(random.choice([-9, -2, -1, 1, 3]))}]
    for name, value in command.items():
        if name in ("amount", "value", "percent", "multiplier", "annual_amount", "annual_kwh"):
            times = Decimal(random.choice(["0.5", "0.9", "1.5"]))
            ways += [{name: (Decimal(str(value)) * times).quantize(Decimal("0.01"))}] * 3
        elif name.endswith("reads") and (dial := min(value.keys() & _DIALS, default=None)):
            ways += [{name: value | {dial: max(0, value[dial] + random.randint(-90, 90))}}] * 3
        elif name == "flows":
            ways.append({name: {flow: percent + 9 for flow, percent in value.items()}})
        elif name == "account" and command["type"] != "open_account":
            ways.append({name: random.choice(accounts)})
        elif name in ("full_load", "months"):
            ways.append({name: value + 3})
        elif isinstance(value, bool):
            ways.append({name: not value})
    return random.choice(ways)


class Twins:
    def __init__(self, plan, folder, town=None):
        """`town` makes the town's ledger in place of this program, as an older release may."""
        self.plan, self.random, self.tally = plan, Random(f"{plan.seed} twins"), Counter()
        self.compared = Counter()
        clerk = simulate(plan, folder / "lived.db", None, audited=False)
        self.steps = [Step(command, actor) for command, actor in clerk.lived]
        self.last = max(step.command["on"] for step in self.steps)
        self.town, self.twin = create(plan, folder / "town.db"), create(plan, folder / "twin.db")
        for step in self.steps:
            step.position = self.town.position + 1
            self.town.apply(step.command, actor=step.actor)
            made = list(self.town.events(step.position - 1))
            step.names, step.streams = _items(made), frozenset(r.originator_id for r in made)
        if town:
            self.town.close()
            self.town = Ledger(town(self))
        self.accounts = [name.partition(":")[2] for name in self.town.log.names("account")]

    def run(self, wanted=lambda step: True, ways=("void", "amend", "late")):
        town, twin = Life(self.town), Life(self.twin)
        try:
            for index, step in enumerate(self.steps):
                for way in ways if wanted(step) else ():
                    try:
                        with (
                            twin.ledger.transaction(keep=False),
                            town.ledger.transaction(keep=False),
                        ):
                            result = getattr(self, f"_{way}")(
                                step, self.steps[index + 1 :], town, twin
                            )
                    except Exception as error:
                        raise SimulationError(
                            f"{way} of {describe(step.command)}, at position {step.position}\n"
                            f"{type(error).__name__}: {error}\nReplay it with: {self.plan} --twins"
                        ) from error
                    self.tally[way, result] += 1
                    self.compared[step.command["type"]] += result == "the same" or (
                        result == "needed"
                        and step.command["type"] in ("close_month", "erase_notes")
                    )
                    twin.names, twin.refused = {}, []
                twin.live(step)
        finally:
            self.town.close()
            self.twin.close()
        return self

    def _void(self, step, later, town, twin):
        return self._repaired({"type": "void"}, step, later, town, twin)

    def _amend(self, step, later, town, twin):
        changes = _mistyped(step.command, self.random, self.accounts)
        start = twin.ledger.position
        if step.command | changes == step.command or not twin.live(step, changes):
            return "no such twin"
        if next(twin.ledger.events(start)).event.topic == "fact.entered_late":
            return "no such twin"
        return self._repaired({"type": "amend", "changes": changes}, step, later, town, twin)

    def _repaired(self, repair, step, later, town, twin):
        for each in later:
            twin.live(each)
        command = parse({**repair, "on": self.last, "position": step.position, **_WHY})
        (outcome,) = town.ledger.acting_as(step.actor).attempt([command])
        if isinstance(outcome, Refusal):
            if outcome.code != "not_reversible":
                assert outcome.code == "fact_is_needed", outcome
                assert twin.refused or "builds on" in outcome.message, (
                    f"the twin did without it, but: {outcome}"
                )
            return "needed"
        if any("stays" in warning for warning in outcome.warnings):
            self._holds(town)
            return "something stays"
        if twin.ledger.log.stream("repairs:all") or _reversals(town) != _reversals(twin):
            self._holds(town)
            return "no such twin"
        try:
            return self._compare(town, twin)
        except _Unlike:
            # Its new date put it before facts that the twin, which keeps its turn, had first.
            if vars(outcome.events[0].event).get("place") in (None, step.position):
                raise
            return "no such twin"

    def _late(self, step, later, town, twin):
        """Here the twin's ledger plays the town, which has had the paperwork in time."""
        on = step.command["on"]
        if not TYPES[step.command["type"]].may_be_late:
            return "not such paperwork"
        near = (s for s in self.steps if s.streams & step.streams or "run" in s.command["type"])
        if any((s.command["on"] > on) != (s.position > step.position) for s in near):
            return "not in order"
        for each in later:
            twin.live(each)
        start, missed = twin.ledger.position, len(twin.refused)
        if missed or twin.ledger.log.stream("repairs:all"):
            return "needed by later ones"
        if not twin.live(step):
            return "refused"
        first = next(twin.ledger.events(start)).event
        if first.topic != "fact.entered_late":
            return "taken as it was"
        said = (note for r in twin.ledger.events(start) for note in getattr(r.event, "notes", ()))
        return "something stays" if any("stays" in n for n in said) else self._compare(twin, town)

    def _holds(self, life):
        assert (result := life.views.verify()).holds, result.fault
        assert not Accounting(life.views).reconcile(f"{self.last:%Y-%m}").items

    def _compare(self, repaired, twin):
        self._holds(repaired)
        result = "the same"
        for life in (repaired, twin):
            with suppress(Refusal):
                life.ledger.apply(parse({"type": "run_daily", "on": self.last}))
        ours, theirs = (_figures(life.views, self.last) for life in (repaired, twin))
        if any(step.command["type"] in ("close_batch", "close_drawer") for step, _ in twin.refused):
            del ours[None]["batches"]  # it stays closed, though its total no longer agrees
        assert ours.keys() == theirs.keys(), f"accounts {ours.keys() ^ theirs.keys()}"
        # Accounts that have been on a summary bill have been paid as one.
        joined = {r.event.account for r in repaired.views.log.of_topics("summary.joined")}
        as_one = any(ours[number]["not asked for"] for number in joined & ours.keys())
        # An account that is spared late charges may have a credit to give that its twin has not.
        given = {
            step.command["account"]
            for step, _ in twin.refused
            if (giver := step.command.get("from_account")) and ours[giver]["not asked for"]
        }
        # Its debt takes the exception along to the customer's next account.
        moved = (r.event for r in repaired.views.log.of_topics("balance.moved_in"))
        given |= {e.account for e in moved if ours.get(e.from_account, {}).get("not asked for")}
        for number, own in ours.items():
            spared = own.pop("not asked for", False) or (as_one and number in joined)
            spared = spared or number in given
            other = theirs[number]
            other.pop("not asked for", None)
            priced = [[bill[:3] for bill in each.get("bills", ())] for each in (own, other)]
            if spared and own != other and priced[0] == priced[1]:
                # What was never asked for bears no late charge, bars no plan, and is not agreed.
                result = "not asked for"
                continue
            wrong = {name: (own[name], other[name]) for name in own if own[name] != other[name]}
            if wrong:
                raise _Unlike(f"account {number}, repaired and twin: {wrong}")
        return result
