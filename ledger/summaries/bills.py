"""Summary billing: many accounts on one bill, with one due date (IPL 7.22)."""

from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from msgspec.structs import replace
from pydantic import Field

from ledger.billing.due_dates import due_after
from ledger.books.events import BooksEvent
from ledger.state.accounts import Account, Summary
from ledger.state.books import Books
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountEvent, Command, Event, dollars
from ledger.state.offering import Form, Line, Offered
from ledger.summaries.members import share_credits
from tariffs.money import total
from tariffs.refusal import Refusal
from tariffs.values import Name, Text


class SummaryCommand(Command):
    summary: Name = Field(description="The summary account's number")


class SummaryEvent(Event):
    summary: str

    @property
    def stream(self) -> str:
        return Summary.named(self.summary)


class SetSummary(SummaryCommand):
    """Put accounts on one summary bill, change which they are, or with none, end it."""

    offered = Offered(
        line=Line("account summary", "summary accounts", "Put accounts on a summary bill.", 9),
        form=Form("Summary bills", "Set up a summary bill", 1),
    )

    type: Literal["set_summary"] = "set_summary"
    name: Text
    """The name on the summary bill."""

    accounts: tuple[Name, ...] = Field(default=(), description="All of its accounts")


class SummaryOpened(BooksEvent):
    topic: ClassVar[str] = "summary.opened"
    summary: str

    def apply(self, books: Books) -> None:
        books.summaries.append(self.summary)

    def describe(self) -> str:
        return f"Summary account {self.summary} opened"


class SummarySet(SummaryEvent):
    topic: ClassVar[str] = "summary.set"
    name: str
    accounts: tuple[str, ...]

    def apply(self, summary: Summary) -> None:
        summary.name, summary.accounts = self.name, list(self.accounts)

    def describe(self) -> str:
        return f"Summary {self.summary} covers {len(self.accounts)} accounts"


class SummaryJoined(AccountEvent):
    topic: ClassVar[str] = "summary.joined"
    summary: str | None

    def apply(self, account: Account) -> None:
        account.summary = self.summary

    def describe(self) -> str:
        return f"Billed on summary {self.summary}" if self.summary else "Billed on its own again"


class DueDateSet(AccountEvent):
    topic: ClassVar[str] = "due_date.set"
    rendered: dict[str, date]
    """The bills that were waiting, with their dates."""
    due_on: date

    def apply(self, account: Account) -> None:
        receivables = account.receivables
        receivables.touch(min(self.rendered.values()))
        receivables.debts = [
            replace(debt, due_on=self.due_on) if debt.item in self.rendered else debt
            for debt in receivables.debts
        ]
        receivables.terms.append((self.on, self.due_on))
        receivables.ask_for_waiting(max(self.rendered.values()), self.due_on)
        account.recent = [
            bill._replace(due_on=self.due_on) if bill.item in self.rendered else bill
            for bill in account.recent
        ]

    def describe(self) -> str:
        return f"{', '.join(self.rendered)} due on {self.due_on}"


class SummaryBilled(SummaryEvent):
    topic: ClassVar[str] = "summary.billed"
    series: ClassVar[str | None] = "summary"
    totals: dict[str, Decimal]
    due_on: date

    def describe(self) -> str:
        amount = dollars(total(self.totals.values()))
        return f"Summary bill for {len(self.totals)} accounts, {amount}, due on {self.due_on}"


def _waiting(account: Account) -> dict[str, date]:
    return {bill.item: bill.on for bill in account.recent if bill.due_on is None}


def _adjustments(account: Account, on: date) -> dict[str, date]:
    unpaid = (item.debt for item in account.receivables.standing().items)
    waiting = (debt for debt in unpaid if debt.due_on == date.max)
    return {debt.item: debt.on for debt in waiting if debt.kind == "adjustment" and debt.on <= on}


@rule(SetSummary)
def set_summary(command: SetSummary, facts: Facts) -> Events:
    on, number, members = command.on, command.summary, dict.fromkeys(command.accounts)
    terms = facts.books.rules(on).summary_billing
    if terms is None:
        raise Refusal("not_in_rule_book", "the rule book has no summary billing")
    existing = facts.find(Summary, number)
    if (members or not existing) and not terms.fewest_accounts <= len(
        members
    ) <= terms.most_accounts:
        raise Refusal(
            "wrong_number_of_accounts",
            f"a summary bill takes {terms.fewest_accounts} to {terms.most_accounts} accounts, "
            f"not {len(members)} ({terms.clause})",
        )
    before = list(existing.accounts) if existing else []
    for account in (facts.open_account(each, on) for each in members if each not in before):
        bars = {
            "is on another summary bill": account.summary,
            "is on a budget plan": account.budget.enrolled_on,
            "has its own due date": account.due_day,
            "pays by autopay": account.autopay,
            "is past due": account.receivables.standing(on).past_due(on),
        }
        if found := [bar for bar, holds in bars.items() if holds]:
            raise Refusal("not_eligible", f"account {account.id} {found[0]} ({terms.clause})")
        yield SummaryJoined(on=on, account=account.id, summary=number)
    for account in (facts.account(each) for each in before if each not in members):
        if waiting := _waiting(account) | _adjustments(account, date.max):
            due_on = due_after(terms.due_days, account, on, facts.books.rules(on))
            yield DueDateSet(on=on, account=account.id, rendered=waiting, due_on=due_on)
        yield SummaryJoined(on=on, account=account.id, summary=None)
    if not existing:
        yield SummaryOpened(on=on, summary=number)
    yield SummarySet(on=on, summary=number, name=command.name, accounts=tuple(members))


def issue(number: str, on: date, facts: Facts) -> Events:
    """The summary bill, once the last of its accounts has been billed."""
    summary, terms = facts.find(Summary, number), facts.books.rules(on).summary_billing
    if summary is None or terms is None:
        return
    accounts = [facts.account(each) for each in summary.accounts]
    waiting = {account.id: _waiting(account) for account in accounts}
    days = [day for bills in waiting.values() for day in bills.values()]
    awaited = (a for a in accounts if not (a.closed_on or a.collections.cause == "request"))
    if not days or max(days) > on or not all(waiting[account.id] for account in awaited):
        return
    due_on = due_after(terms.due_days, accounts[0], on, facts.books.rules(on))
    totals = {}
    for account in accounts:
        if bills := waiting[account.id] | _adjustments(account, on):
            totals[account.id] = total(b.total for b in account.recent if b.item in bills)
            yield DueDateSet(on=on, account=account.id, rendered=bills, due_on=due_on)
    yield from share_credits(summary, on, facts)
    yield SummaryBilled(on=on, summary=number, totals=totals, due_on=due_on)
