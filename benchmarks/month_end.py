"""Month-end work on a town with ten years of history, beside the same town with one."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property, partial
from pathlib import Path

from benchmarks import old_funds, old_town
from benchmarks.old_town import TOWN
from benchmarks.running import expect, judge
from benchmarks.timing import peak_kilobytes, wall_ms
from benchmarks.town import day
from ledger import Ledger
from projections import Accounting, AccountView, Views
from projections.closing import month_end
from tariffs.dates import DAY
from tests import postgres

LONG_CLOSED, ROUNDS, MOST = 5, 7, 1.25


@dataclass
class Asked:
    """A month of one ledger. What its cached properties cost is not measured."""

    db: str
    ledger: Ledger
    views: Views
    first: date
    last: date

    @property
    def month(self) -> str:
        return f"{self.first:%Y-%m}"

    @cached_property
    def shown(self) -> dict[str, Decimal]:
        """The town's totals by `show`, which replays each account and uses no projection."""
        every: list[AccountView] = [
            self.views.account(TOWN.account(home), as_of=self.last) for home in range(TOWN.size)
        ]
        names = "balance", "deposit", "deposit_interest", "budget_deferred"
        return {name: sum(getattr(view, name) for view in every) for name in names}


def _report(name: str, column: str, figure: str) -> Callable[[Asked], None]:
    def work(asked: Asked) -> None:
        total = Accounting(asked.views).report(name, as_of=asked.last).rows[-1]
        expect(f"the total of {name}", total[column], asked.shown[figure])

    return work


def _reconcile(asked: Asked) -> None:
    result = Accounting(asked.views).reconcile(asked.month)
    expect("the difference", result.difference, "0.00")
    expect("the receivables", result.closing, asked.shown["balance"])


def _trial_balance(asked: Asked) -> None:
    rows = Accounting(asked.views).report("trial-balance", as_of=asked.last).rows
    receivable = next(row["debit"] for row in rows if row["ledger"] == "142")
    expect("the control account", receivable, asked.shown["balance"])


def _closing(asked: Asked) -> None:
    """All that closing the month before does after its daily run: reconciling, and the report."""
    report = month_end(asked.views, f"{asked.first - DAY:%Y-%m}")
    expect("the verdict", "The books agree with each other." in report.text, True)


WORK: list[tuple[str, Callable[[Asked], object]]] = [
    ("aging", _report("aging", "balance", "balance")),
    ("deposits", _report("deposits", "interest_earned", "deposit_interest")),
    ("deferrals", _report("deferrals", "deferred", "budget_deferred")),
    ("trial balance", _trial_balance),
    ("reconcile", _reconcile),
    ("closing", _closing),
]
"""Each checks its own answer. It is called once before it is measured."""


def _by_fund(asked: Asked) -> None:
    books = Accounting(asked.views)
    result = books.reconcile(asked.month)
    expect("the difference", result.difference, "0.00")
    rows = books.report("aging", as_of=asked.last, fund="water").rows
    expect("water's aging", rows[-1]["balance"], result.funds["water"].closing)
    books.report("trial-balance", as_of=asked.last)


BY_FUND: list[tuple[str, Callable[[Asked], object]]] = [
    ("four funds: reports", _by_fund),
    ("four funds: closing", _closing),
]


def _judged(what: str, work: Callable[[Asked], object], pair: list[Asked]) -> list[bool]:
    turns = [[wall_ms(partial(work, asked)) for asked in pair] for _ in range(1 + ROUNDS)][1:]
    one, ten = map(min, zip(*turns, strict=True))
    small, large = (peak_kilobytes(partial(work, asked)) for asked in pair)
    return [
        judge(what, f"{ten:,.1f} against {one:,.1f} ms", ten / one, most=MOST),
        judge("", f"{large:,.0f} against {small:,.0f} kB", large / small, most=MOST),
    ]


def measure(ledgers: dict[int, str], by_fund: bool = False) -> bool:
    met = []
    with ExitStack() as stack:
        opened = {months: stack.enter_context(Ledger(db)) for months, db in ledgers.items()}
        for when, month in (("recent", None), ("long closed", LONG_CLOSED)):
            pair = [
                Asked(
                    ledgers[n], ledger, Views(ledger), day(month or n), day((month or n) + 1) - DAY
                )
                for n, ledger in opened.items()
            ]
            for name, work in BY_FUND if by_fund else WORK:
                met += _judged(f"{name}, {when}", work, pair)
    return all(met)


def run(folder: Path) -> bool:
    print(f"Ten years against one, {TOWN.size} accounts, on SQLite")
    with old_town.on_sqlite(folder) as ledgers:
        met = measure(ledgers)
    (folder := folder / "funds").mkdir()
    with old_town.on_sqlite(folder, old_funds.found, old_funds.live) as ledgers:
        met &= measure(ledgers, by_fund=True)
    if not (binaries := postgres.binaries()):
        print("On PostgreSQL: not measured, since no server is installed")
        return False
    print("The same on PostgreSQL")
    with old_town.on_postgresql(binaries) as ledgers:
        met &= measure(ledgers)
    with old_town.on_postgresql(binaries, old_funds.found, old_funds.live) as ledgers:
        return measure(ledgers, by_fund=True) and met
