"""What came from an old billing system, added up from the log and held against its totals."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ledger import Event
from ledger.interior import (
    Account,
    AccountChanged,
    AccountOpened,
    AgreementBroughtForward,
    BalanceBroughtForward,
    Books,
    BudgetBroughtForward,
    DepositBroughtForward,
    ForgivenessBroughtForward,
    HistoryBroughtForward,
    Log,
    OldTotal,
    Posted,
    ServiceStarted,
    Shares,
    Unit,
    figures_of,
    old_bills,
    old_periods,
    replay,
    split,
    standing,
    unnamed,
)
from projections.accounts.excerpts import RECURRING, apart_from_routine, excerpt
from projections.accounts.loading import loaded
from projections.sheets import Sheet, headed
from tariffs.money import ZERO, exact, total
from tariffs.rates.units import WORDS

_AGES = {"not_past_due": 0, "days_1_30": 30, "days_31_60": 60, "days_61_90": 90}
_MONEY = BalanceBroughtForward, DepositBroughtForward, BudgetBroughtForward


def age_of(on: date, due_on: date | None) -> str:
    days = (on - (due_on or on)).days
    return next((name for name, most in _AGES.items() if days <= most), "over_90")


def day_of_the_move(log: Log) -> date | None:
    """That of the latest money that was brought in or, before any, of the latest opening."""
    for kinds in (_MONEY, (AccountOpened, ServiceStarted)):
        if records := log.that_stand(log.of_topics(*(each.topic for each in kinds))):
            return max(record.event.on for record in records)
    return None


@dataclass(frozen=True)
class Tie:
    figure: str
    title: str
    old_system: Decimal | None
    ledger: Decimal
    difference: Decimal | None
    """The ledger's, less the old system's."""


@dataclass(frozen=True)
class TieOut:
    on: date | None
    ties: list[Tie]
    unnamed: int
    """Accounts that still have no name."""

    @property
    def differing(self) -> list[Tie]:
        return [each for each in self.ties if each.difference]

    @property
    def verdict(self) -> str:
        given = sum(each.old_system is not None for each in self.ties)
        if not given:
            return "None of the old system's totals has been given yet."
        if differing := len(self.differing):
            return f"Totals that differ from the old system's: {differing} of the {given} given."
        return f"Every total that was given ties to the old system's: {given} in all."

    def sheet(self) -> Sheet:
        title = f"The move{f' of {self.on}' if self.on else ''}, against the old system's totals"
        sheet = headed(title, "figure what old_system ledger difference")
        sheet.rows = [
            {
                "figure": e.figure,
                "what": e.title,
                "old_system": e.old_system,
                "ledger": e.ledger,
                "difference": e.difference,
            }
            for e in self.ties
            if e.ledger or e.old_system is not None
        ]
        sheet.notes = [self.verdict]
        sheet.notes += [f"Accounts with no name yet: {self.unnamed:,}."] * bool(self.unnamed)
        return sheet


@exact
def tie_out(log: Log) -> TieOut:
    sums, books = defaultdict[str, Decimal](Decimal), log.books()
    with log.database.reading():
        on = day_of_the_move(log)
        for number, unit in loaded(log, log.names(Account.prefix) if on else ()):
            for figure, amount in _figures(number, unit, on or date.max, books):
                sums[figure] += amount
        ties = []
        for figure, (title, step) in figures_of(books.funds).items():
            name = OldTotal.named(figure)
            given = replay(name, (record.event for record in log.stream(name)))
            assert isinstance(given, OldTotal)
            old, own = given.amount, sums[figure]
            if step:
                old, own = None if old is None else old.quantize(step), own.quantize(step)
            ties.append(Tie(figure, title, old, own, None if old is None else own - old))
    return TieOut(on, ties, int(sums["unnamed"]))


def _figures(
    number: str, unit: Unit, on: date, books: Books
) -> Iterator[tuple[str, Decimal | int]]:
    """An account that opened later counts only if something was brought in for it."""
    log, stream = unit.log, Account.named(number)
    # Funds share a balance by the bills before it.
    if len(books.funds) > 1:
        records = log.stream(stream)
    else:
        records = excerpt(log, stream, date.max, date.min, routine=RECURRING)
    events = [record.event for record in standing(records)]
    brought = [each for each in events if isinstance(each, (*_MONEY, HistoryBroughtForward))]
    if not events or (events[0].on > on and not brought):
        return
    last = max([on, *(each.on for each in brought)])
    account: object = unit.state(Account, number)
    if any(each.on > last for each in events):  # the routine changes nothing that is counted here
        then = standing(excerpt(log, stream, last=last, routine=RECURRING))
        account = replay(stream, (each.event for each in then if each.event.on <= last))
    assert isinstance(account, Account)
    yield "closed_accounts" if account.closed_on else "accounts", 1
    running = [each for each in account.services if not each.ends_on]
    yield from (("services", len(running)), ("meters", sum(bool(s.meter) for s in running)))
    yield from (("autopay", account.autopay), ("protections", len(account.collections.protections)))
    names = [each.name for each in events if isinstance(each, AccountOpened | AccountChanged)]
    yield "unnamed", names[-1] == unnamed(account.id)
    yield from _balances(account.id, events, books)
    for event in events:
        if isinstance(event, Posted) and event.kind == BalanceBroughtForward.kind:
            yield "owed_in_all", event.change
        if isinstance(event, DepositBroughtForward):
            yield "deposits", -event.postings["deposits"]
            yield "deposit_interest", -event.postings.get("deposit_interest", ZERO)
        elif isinstance(event, BudgetBroughtForward):
            yield from (("budget_plans", 1), ("budget_amounts", event.amount))
            yield "deferrals", event.change
        elif isinstance(event, AgreementBroughtForward):
            yield from (("agreements", 1), ("agreed", total(event.covers.values())))
        elif isinstance(event, ForgivenessBroughtForward):
            yield "forgiven", len(event.days)
    for periods in old_periods(events).values():
        yield "periods", len(periods)
        yield from ((f"use_{n}", value) for each in periods for n, value in each.use.items())
    yield "billed", total(each.total or ZERO for each in old_bills(events))


def _balances(number: str, events: Sequence[Event], books: Books) -> Iterator[tuple[str, Decimal]]:
    agreements = (each for each in events if isinstance(each, AgreementBroughtForward))
    apart = {item for each in agreements if not each.in_balance for item in each.covers}
    whole = ZERO
    for at, event in enumerate(events):
        if isinstance(event, BalanceBroughtForward) and event.item not in apart:
            whole += event.change
            yield age_of(event.on, event.due_on), event.change
            funds = event.funds
            if not funds and len(books.funds) > 1:
                funds = split(event.change, Shares(number, books, events[:at]).usual(event.on))
            yield from ((f"balance_{fund}", amount) for fund, amount in funds.items())
    yield from (("balance", whole), ("credits", max(ZERO, -whole)))


def old_history(log: Log, number: str) -> Sheet:
    """An account's reads and bills from before the move, the latest first."""
    events = [each.event for each in standing(apart_from_routine(log, Account.named(number)))]
    kinds = [each.kind for each in events if isinstance(each, ServiceStarted)]
    sheet = headed(
        f"Account {number} in the old system",
        "to from service meter read use estimated charged bill_total",
    )
    every = [(each, service) for service, own in old_periods(events).items() for each in own]
    sheet.rows = [
        {
            "to": each.end,
            "from": each.start,
            "service": kinds[service - 1],
            "meter": each.meter,
            "read": each.read,
            "use": ", ".join(f"{value:,} {WORDS.get(n, n)}" for n, value in each.use.items()),
            "estimated": each.estimated,
            "charged": each.amount,
            "bill_total": each.bill,
        }
        for each, service in sorted(every, key=lambda pair: (-pair[0].end.toordinal(), pair[1]))
    ]
    return sheet
