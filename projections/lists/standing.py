"""Lists of accounts by their standing on a day. Each folds only the accounts that it concerns."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from msgspec.structs import asdict
from sqlalchemy import select

from ledger import Event
from ledger.interior import Account, Books, Log, Posted, events, expires_on, is_all_off
from projections.accounts.statement import item_of
from projections.accounts.view import deposits_of, effective
from projections.lists import activity
from projections.sheets import Cell, Sheet, headed
from projections.sql.abridged import Abridged, Abridger
from projections.sql.tables import open_items
from tariffs.money import total

Row = dict[str, Cell]
Rows = Iterator[Row]
BUDGET_TOPICS = ("budget.computed", "budget.brought_forward")
"""Every plan has one of these."""


def streams_with(log: Log, topics: Sequence[str]) -> Sequence[str]:
    query = select(events.c.stream).where(events.c.topic.in_(topics)).distinct()
    with log.database.reading() as connection:
        return sorted(connection.scalars(query))


@dataclass(frozen=True)
class StandingList:
    title: str
    topics: Sequence[str]
    """An account with none of these events is not on it."""
    rows: Callable[[Account, date, Books], Rows]
    header: str
    made: Callable[[Row, Event], bool] = lambda row, event: True
    """Which of those events a row comes from. It is `by` whoever recorded the last of them."""
    needs_bills: bool = False
    """Its rows read the account's `recent` bills, which no card keeps."""

    def __call__(self, log: Log, on: date) -> Sheet:
        sheet = headed(f"{self.title} as of {on}", f"account name {self.header} by")
        books, abridger = log.books(), Abridger(log)
        first = date.min if self.needs_bills else date.max
        with log.database.reading():
            for name in self._candidates(log, on):
                found = (self._of(each, on, books) for each in abridger.tries(name, first, on))
                sheet.rows += next(rows for rows in found if rows is not None)
        return sheet

    def _of(self, abridged: Abridged, on: date, books: Books) -> list[Row] | None:
        """None if it takes more of the account's stream."""
        if not (account := abridged.state_on(on)):
            return None
        rows = list(self.rows(account, on, books))
        own = [r for r in effective(abridged.records, on)[::-1] if self._concerns(r.event)]
        may_lack = not self.topics or self.topics == BUDGET_TOPICS
        if rows and may_lack and not abridged.is_surely_last(own[0] if own else None):
            return None
        who: Row = {"account": account.id, "name": account.name}
        return [
            {
                **who,
                **row,
                "by": next((r.stamp.actor for r in own if self.made(row, r.event)), None),
            }
            for row in rows
        ]

    def _concerns(self, event: Event) -> bool:
        if self.topics:
            return event.topic in self.topics
        return isinstance(event, Posted) and bool(event.change)

    def _candidates(self, log: Log, on: date) -> Sequence[str]:
        if self.topics:
            return streams_with(log, self.topics)
        if on < log.latest_date(log.position):
            return log.names(Account.prefix)
        query = select(open_items.c.account).where(open_items.c.due_on < on).distinct()
        with log.database.reading() as connection:
            return sorted(map(Account.named, connection.scalars(query)))


def _delinquent(account: Account, on: date, books: Books) -> Rows:
    if overdue := account.receivables.standing(on).past_due(on):
        steps = account.collections
        yield {
            "past_due": total(item.amount for item in overdue),
            "days": (on - min(item.debt.due_on for item in overdue)).days,
            "notice_on": steps.notice_on,
            "status": "closed" if account.closed_on else "off" if steps.disconnected_on else "",
        }


def _deposits(account: Account, on: date, books: Books) -> Rows:
    held = account.deposits
    for deposit in deposits_of(account, books, on):
        yield {
            "what": "held",
            "date": deposit.on,
            "amount": deposit.amount,
            "interest": deposit.interest,
        }
    if account.closed_on:
        return
    if held.required:
        yield {"what": "required by", "date": held.required_by, "amount": held.required}
    if held.letter_of_credit and on <= (held.letter_expires_on or on):
        yield {
            "what": "letter of credit to",
            "date": held.letter_expires_on,
            "amount": held.letter_of_credit,
        }
    if held.waived:
        yield {"what": f"waived: {held.waived}"}


def _made_deposit(row: Row, event: Event) -> bool:
    if row["what"] == "held":
        return event.topic in ("deposit.taken", "deposit.brought_forward", "deposit.moved_in") and (
            vars(event)["deposit"].on == row["date"]
        )
    return str(row["what"]).startswith(event.topic.partition(".")[2].replace("_", " "))


def _made_item(row: Row, event: Event) -> bool:
    named = vars(event).get("dispute")
    return (named.item if named else item_of(event)) == row["item"]


def _made_notice(row: Row, event: Event) -> bool:
    return event.on == row["notice_on"]


def _made_protection(row: Row, event: Event) -> bool:
    return bool(vars(event)["protection"].kind == row["protection"])


def _made_terms(row: Row, event: Event) -> bool:
    return str(row["terms"]).startswith("due") == (event.topic == "due_day.changed")


def _budgets(account: Account, on: date, books: Books) -> Rows:
    plan = account.budget
    if plan.enrolled_on or plan.deferred:
        yield {"since": plan.enrolled_on, "amount": plan.amount, "deferred": plan.deferred}


def _agreements(account: Account, on: date, books: Books) -> Rows:
    if agreement := account.agreement:
        coming = [
            each for each in agreement.instalments if each[0] > on and agreement.status == "current"
        ]
        yield {
            "made_on": agreement.on,
            "amount": total(amount for _, amount in agreement.instalments),
            "status": agreement.status,
            "ended_on": agreement.ended_on,
            "due": account.receivables.standing(on).due,
            "to_come": total(amount for _, amount in coming),
            "next_on": coming[0][0] if coming else None,
        }


def _notices(account: Account, on: date, books: Books) -> Rows:
    steps, deposits = account.collections, account.deposits
    if account.closed_on or is_all_off(account, on):
        return
    if steps.notice_on and (account.receivables.standing(on).past_due(on) or deposits.required):
        yield {
            "for": "nonpayment",
            "notice_on": steps.notice_on,
            "contacted_on": steps.contacted_on,
            "attempted_on": steps.attempted_on,
            "posted_on": steps.posted_on,
        }
    if steps.violation_notice_on:
        yield {"for": "a broken rule", "notice_on": steps.violation_notice_on}


def _protections(account: Account, on: date, books: Books) -> Rows:
    for each in account.collections.protections:
        if on <= (each.through or on) and not account.closed_on:
            yield {"protection": each.kind, "since": each.since, "through": each.through}


def _disputes(account: Account, on: date, books: Books) -> Rows:
    yield from map(asdict, account.collections.disputes.values())


def _disconnected(account: Account, on: date, books: Books) -> Rows:
    if account.collections.disconnected_on and not account.closed_on:
        yield {
            "since": account.collections.disconnected_on,
            "cause": account.collections.cause,
            "balance": account.balance,
        }


def _returned(account: Account, on: date, books: Books) -> Rows:
    steps = account.collections
    if steps.returned or steps.cash_only:
        yield {
            "returned": len(steps.returned),
            "last_on": max(steps.returned, default=None),
            "cash_only": steps.cash_only,
        }


def _written_off(account: Account, on: date, books: Books) -> Rows:
    if account.collections.written_off:
        yield {"written_off": account.collections.written_off, "closed_on": account.closed_on}


def _advances(account: Account, on: date, books: Books) -> Rows:
    for item, held in account.advances.items():
        yield {
            "item": item,
            "kind": held.terms.label,
            "amount": held.amount,
            "left": held.left,
            "expires_on": expires_on(held),
        }


def _summaries(account: Account, on: date, books: Books) -> Rows:
    if account.summary:
        waiting = total(bill.total for bill in account.recent if bill.due_on is None)
        due_on = next((bill.due_on for bill in reversed(account.recent) if bill.due_on), None)
        yield {
            "summary": account.summary,
            "balance": account.balance,
            "not_yet_on_a_bill": waiting,
            "due_on": due_on,
        }


def _special_terms(account: Account, on: date, books: Books) -> Rows:
    if account.due_day:
        yield {"terms": f"due on day {account.due_day}"}
    if days := account.billing_days(on):
        yield {"terms": f"billed {'daily' if days == 1 else 'weekly'}"}


LISTS: dict[str, Callable[[Log, date], Sheet]] = {
    "delinquent": StandingList(
        "Delinquent accounts", (), _delinquent, "past_due days notice_on status"
    ),
    "deposits": StandingList(
        "Deposits",
        (
            "deposit.taken",
            "deposit.brought_forward",
            "deposit.moved_in",
            "deposit.required",
            "deposit.waived",
            "deposit.letter_of_credit",
        ),
        _deposits,
        "what date amount interest",
        _made_deposit,
    ),
    "budgets": StandingList("Budget plans", BUDGET_TOPICS, _budgets, "since amount deferred"),
    "agreements": StandingList(
        "Payment agreements",
        ("agreement.made", "agreement.brought_forward"),
        _agreements,
        "made_on amount status ended_on due to_come next_on",
    ),
    "notices": StandingList(
        "Disconnection notices",
        ("collections.notice",),
        _notices,
        "for notice_on contacted_on attempted_on posted_on",
        _made_notice,
    ),
    "protections": StandingList(
        "Protected accounts",
        ("collections.protection",),
        _protections,
        "protection since through",
        _made_protection,
    ),
    "disputes": StandingList(
        "Disputed bills",
        ("collections.disputed",),
        _disputes,
        "item amount since through",
        _made_item,
    ),
    "disconnected": StandingList(
        "Disconnected accounts", ("service.disconnected",), _disconnected, "since cause balance"
    ),
    "returned": StandingList(
        "Returned payments",
        ("payment.returned", "cash_only.set"),
        _returned,
        "returned last_on cash_only",
    ),
    "written-off": StandingList(
        "Debts written off", ("debt.written_off",), _written_off, "written_off closed_on"
    ),
    "advances": StandingList(
        "Construction advances",
        ("advance.taken",),
        _advances,
        "item kind amount left expires_on",
        _made_item,
    ),
    "summaries": StandingList(
        "Accounts on summary bills",
        ("summary.joined",),
        _summaries,
        "summary balance not_yet_on_a_bill due_on",
        needs_bills=True,
    ),
    "special-terms": StandingList(
        "Special due dates and periods",
        ("due_day.changed", "frequent_billing.started"),
        _special_terms,
        "terms",
        _made_terms,
    ),
    **activity.LISTS,
}
