"""What is checked now and then, because it reads the whole ledger."""

from collections import Counter, defaultdict
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from tempfile import NamedTemporaryFile

from backoffice.paper.press import press
from ledger import Refusal
from ledger.replay import on_a_day as daily
from ledger.work.unit import Unit
from projections import Accounting, AuditPack
from projections.books import REPORTS
from projections.lists.names import LISTS
from projections.paper import finding, notices
from tariffs.money import exact
from tests.simulator import invariants
from tests.simulator.model.arithmetic import exactly, months_after


class Absent:
    effort = 1
    glance = visit = verify = lambda *_: None


class Auditor:
    """`effort` is how many it looks at of the things that it samples."""

    def __init__(self, clerk, random, effort):
        self.clerk, self.random, self.effort = clerk, random, effort
        self.remembered, self.closed, self.heads, self.read_to = [], {}, [], 0

    def _some(self, among, times=1):
        among = list(among)
        return self.random.sample(among, min(len(among), times * self.effort))

    def _day(self, since, today):
        return since + timedelta(self.random.randint(0, max(0, (today - since).days)))

    def visit(self, today):
        self._accounts(today)
        self._totals()
        self._months(today)
        self._documents(today)
        invariants.check_periods(self.clerk.events)
        invariants.check_each_unit_once(self.clerk.histories, self.clerk.warnings)
        for history in self.clerk.histories.values():
            invariants.check_forfeitable(history)

    def verify(self):
        """The chain, the prices and the caches, and that every head seen before is still there."""
        ledger, numbers = self.clerk.ledger, defaultdict(list)
        assert (fault := self.clerk.views.verify(self.heads).fault) is None, fault
        self.heads.append(ledger.head())
        for position, record in enumerate(ledger.events(), 1):
            assert record.position == position, f"position {position} is missing"
            numbers[record.event.series].append(record.number)
        for series, given in numbers.items():
            assert not series or given == list(range(1, len(given) + 1)), f"a gap in {series}"

    def glance(self, today):
        """Look at the days behind each entry that was just made out of its order."""
        for number, since in self.clerk.back_dated.items():
            self._account(number, self.random.choice([since, self._day(since, today)]))
        self.clerk.back_dated.clear()

    def _accounts(self, today):
        for was in self._some(self.remembered, 4):
            now = self.clerk.views.account(was.account, as_of=was.as_of, known_at=was.position)
            assert now == was, f"{was.account} as known at {was.position} has changed"
        for number, account in self._some(self.clerk.model.accounts.items()):
            self._account(number, self._day(account.opened_on, today))

    def _account(self, number, day):
        model = self.clerk.model
        view = self.clerk.views.account(number, as_of=day)
        invariants.check_balance(view, model)
        invariants.check_held(view, self.clerk.histories[number])
        for each in view.deposits if model.knows_rules else ():
            earns_from = model.accounts[number].earns_from[each.item]
            deposit = each.on, exactly(each.amount), earns_from
            assert exactly(each.interest) == model.interest(deposit, day), each
        self.remembered = [*self._some(self.remembered, 30), view]
        self._nothing_to_revise(number)

    @exact
    def _nothing_to_revise(self, number):
        """Going over its whole life again must find every charge and default as it should be."""
        log = self.clerk.ledger.log
        with log.database.reading():
            unit = Unit(log, "auditor")
            account = unit.account(number)
            unit.recall(account)
            account.receivables.changed_on = account.opened_on
            found = [record.event for record in unit.carry_out(daily.reassess(account, unit))]
        assert not found, f"going over {number} again finds {found}"

    def _totals(self):
        clerk = self.clerk
        chart, books = clerk.ledger.log.books().rules(clerk.horizon).chart, Counter()
        *rows, sums = Accounting(clerk.views).report("funds", as_of=clerk.horizon).rows
        for row in rows:  # each fund has its own chart, and the model has one
            if own := chart.get(row["role"].partition(":")[0]):
                books[own.number] += exactly(row["total"])
        views = [clerk.view(number) for number in clerk.model.accounts]
        owed = next((row for row in rows if row["role"] == "receivable"), {})
        for fund in clerk.ledger.log.books().funds:
            assert sums[f"{fund}_fund"] == 0, f"the {fund} fund does not balance"
            own = sum(view.funds[fund].balance for view in views if fund in view.funds)
            assert own == owed.get(f"{fund}_fund", 0), f"customers owe the {fund} fund {own}"
        balances = sum((view.balance for view in views), Decimal())
        for number, total in (clerk.model.totals() | {"142": exactly(balances)}).items():
            assert books.get(number, 0) == total, f"ledger account {number!r} should be {total}"

    def _report(self, name, first):
        books = Accounting(self.clerk.views)
        if name != "reconcile":
            return books.report(name, as_of=months_after(first, 1) - timedelta(1)).rows
        found = books.reconcile(f"{first:%Y-%m}")
        bank = found.bank.difference if found.bank else 0
        assert (found.difference - bank, found.items) == (0, ()), f"{first:%Y-%m}: {found!r}"
        return found.model_dump(exclude={"bank", "difference"})

    def _months(self, today):
        for (name, first), was in self._some(self.closed.items(), 2):
            assert self._report(name, first) == was, f"{name} of closed {first:%Y-%m} has changed"
        for event in self.clerk.events["month.closed"][-1:]:
            first = date.fromisoformat(f"{event.month}-01")
            for name in ["reconcile", *self._some(REPORTS, 2)]:
                if (name, first) not in self.closed:
                    self.closed[name, first] = self._report(name, first)
        founded = min(account.opened_on for account in self.clerk.model.accounts.values())
        self._report("reconcile", self._day(founded, today).replace(day=1))

    def _documents(self, today):
        """Nothing is compared here. Each must be made without an error."""
        views, ledger = self.clerk.views, self.clerk.ledger
        records, self.read_to = list(ledger.events(self.read_to)), ledger.position
        topics = {record.event.topic: record for record in self._some(records, 1000)}
        for record in self._some(topics.values(), 4):
            views.explain(position=record.position)
        printed = [r for r in records if r.event.topic in ("bill.rendered", "summary.billed")]
        kinds = tuple(notices.KINDS.values())
        noticed = [
            r for r in records if isinstance(r.event, kinds) and notices.notice_kind(r.event)
        ]
        if chosen := self._some(printed) + self._some(noticed):
            assert press(finding.papers(ledger.log, chosen), "Bills").documents >= len(chosen)
        for name in self._some(LISTS, 2):
            views.sheet(name, today - timedelta(self.random.choice([0, 0, 50])))
        for number in self._some(self.clerk.model.accounts):
            views.deposit_statement(number, as_of=today)
            views.changes(number, self.random.randint(1, ledger.position), as_of=today)
            views.events(number)
            with NamedTemporaryFile() as file:
                file.write(views.audit_pack(number))
                file.flush()
                assert (fault := AuditPack.read(file.name).verify().fault) is None, fault
            with suppress(Refusal):
                views.disconnection_bars(number, datetime.combine(today, time(10)))
            with suppress(Refusal):
                views.compare_schedules(number, as_of=today)
