"""A town of the simulator's, lived without its checks, in which mistakes are then put right."""

from collections import Counter
from contextlib import suppress
from datetime import date
from random import Random

from ledger import Refusal
from projections import Accounting
from projections.books import REPORTS
from tariffs.dates import DAY, add_months
from tests.simulator import run, utility
from tests.simulator.auditor import Absent
from tests.simulator.clerk import Clerk
from tests.simulator.model.balances import Model
from tests.simulator.town import Town

_AS_ELECTRIC = {"141": "142", "427": "431"}


class _Trusting(Clerk):
    """Whether the ledger agrees with the model is for the simulator's own tests."""

    def view(self, number):
        if number not in self._views:
            self._views[number] = self.views.account(number, as_of=self.horizon)
        return self._views[number]

    def send(self, command, actor="clerk"):
        if self._comes_late(command, actor):
            return None
        if isinstance(events := self._apply(command, actor), str):
            return None
        with suppress(AssertionError, LookupError):
            self._note(command, actor, events)
        return events


class LivedTown:
    def __init__(self, seed, rules, db, months=5):
        self.random, self.first = Random(seed), date(2025, 1, 1)
        end = add_months(self.first, months) + 9 * DAY
        run.create(plan := run.Plan(seed, rules, 0, 7, pace=40), db).close()
        model = Model(utility.rule_book(rules).model_dump(), True)
        clerk = _Trusting(db, self.random, model, end + 30 * DAY)
        run._live(Town(self.random, rules, 7, self.first, clerk), Absent(), end, plan)
        self.ledger, self.views, self.log = clerk.ledger, clerk.views, clerk.ledger.log
        self.books, self.last = Accounting(self.views), end
        own = (r.event.on for r in self.ledger.events() if r.originator_id.startswith("account:"))
        starts = [add_months(self.first, n) for n in range(months + 2)]
        self.months = [(day, add_months(day, 1) - DAY) for day in starts]
        self.months.insert(0, (min(own).replace(day=1) - 366 * DAY, self.first - DAY))
        self.whole = self.months[0][0], self.months[-1][1]
        self.closed = [self.months[2], (self.first, self.months[3][1])]
        self._try(type="close_month", month=f"{self.months[3][0]:%Y-%m}")
        self.before_repairs = self.every_report(self.closed)
        self._repair()

    def _try(self, **command):
        with suppress(Refusal):
            self.ledger.apply({"on": self.last} | command, actor="auditor")

    def _repair(self):
        records = [r for r in self.ledger.events() if r.stamp.fact and r.originator_id != "books"]
        for record in self.random.sample(records, 10):
            repair = {"type": "void"}
            if record.stamp.command in ("record_payment", "adjust"):
                repair = {"type": "amend", "changes": {"amount": "33.33"}}
            self._try(**repair, position=record.position, reason="a slip")
        billed = [r.event for r in self.ledger.events() if r.event.topic == "bill.rendered"]
        for bill in self.random.sample(billed, 3):
            for span in bill.reckoning.parts[0].served.spans[-1:]:
                late = {"on": span.end.on - 3 * DAY, "reads": dict(span.end.registers)}
                self._try(type="close_account", account=bill.account, **late)

    def rows(self, name, period, **options):
        return self.books.report(name, since=period[0], as_of=period[1], **options).rows

    def signed(self, name, period, **options):
        """By ledger account, over all the funds, with a debit as positive."""
        found = Counter()
        for row in (row for row in self.rows(name, period, **options)[:-1] if row["ledger"]):
            found[_AS_ELECTRIC.get(row["ledger"], row["ledger"])] += row["debit"] or -row["credit"]
        return found

    def every_report(self, periods):
        asked = [(name, {}) for name in REPORTS] + [("journal-summary", {"basis": "cash"})]
        return {
            (name, *options, each): self.rows(name, each, **options)
            for each in periods
            for name, options in asked
        }
