"""The last day on which a bill is on time, and the customer's ways of moving it."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import count, islice
from typing import ClassVar, Literal

from pydantic import Field

from ledger.state.accounts import Account
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, AccountEvent, Reason, dollars
from ledger.state.offering import Form, Line, Offered
from tariffs.dates import DAY, add_months, first_bank_day, next_day_of_month
from tariffs.money import ZERO
from tariffs.refusal import Refusal
from tariffs.rules.book import RuleBook
from tariffs.values import Day, Money, Text

_ROLL = timedelta(days=7)
"""Further than a run of days off moves a due date."""


def due_date(account: Account, on: date, rules: RuleBook, final: bool = False) -> tuple[date, str]:
    """The due date of a bill rendered on a day, and its clause."""
    terms = rules.due_dates.of(account, on)
    due_on = on + timedelta(terms.days)
    clause = terms.cite("days", "bank_day_after", "day_of_month", "roll_to_workday")
    if terms.bank_day_after:
        due_on = first_bank_day(max(due_on, on.replace(day=terms.bank_day_after) + DAY))
    elif terms.day_of_month:
        due_on = next_day_of_month(due_on, terms.day_of_month)
    if final and terms.final_bill_days is not None:
        due_on, clause = on + timedelta(terms.final_bill_days), terms.cite("final_bill_days")
    elif account.due_day:
        changed = rules.changed_due_dates.of(account, on)
        latest = on + timedelta(changed.most_days) if changed.most_days else date.max
        chosen = min(next_day_of_month(due_on, account.due_day), latest)
        due_on, clause = max(due_on, chosen), changed.cite("most_days")
    return rules.holidays.first_workday(due_on) if terms.roll_to_workday else due_on, clause


def due_after(days: int, account: Account, on: date, rules: RuleBook) -> date:
    """The due date of a bill that has a term of its own."""
    due_on = on + timedelta(days)
    return (
        rules.holidays.first_workday(due_on)
        if rules.due_dates.of(account, on).roll_to_workday
        else due_on
    )


def check_small_user(
    account: Account,
    limit: Decimal | None,
    clause: str,
    rules: RuleBook,
    use: Sequence[tuple[Decimal, int]] = (),
) -> None:
    """Some choices are open to homes, and to others only below a monthly use.

    `use` is kWh and days, period by period. By default it is the account's recent bills.
    """
    use = use or [(bill.kwh, bill.days) for bill in account.remembered()[0]]
    if account.customer_class != "residential" and limit and use:
        month = range(rules.periods.shortest_month_days, rules.periods.longest_month_days + 1)
        months = sum(1 if days in month else Decimal(days) * 12 / 365 for _, days in use)
        average = sum((kwh for kwh, _ in use), ZERO) / months
        if average >= limit:
            raise Refusal(
                "use_too_high",
                f"account {account.id} is not residential and averages {average:,.0f} kWh a month; "
                f"it must be under {limit:,} ({clause})",
            )


class ChangeDueDay(AccountCommand):
    """Have future bills fall due on a later day of the month, for cause."""

    offered = Offered(
        line=Line("account due-day", "account day", "Move the due date, for cause.", 7),
        form=Form("Account changes", "Move the due date", 7),
    )
    if_refused = "stays"

    type: Literal["change_due_day"] = "change_due_day"
    day: int | None = Field(
        default=None, ge=1, le=28, description="Leave it out to go back to the usual"
    )
    reason: Reason


class DueDayChanged(AccountEvent):
    topic: ClassVar[str] = "due_day.changed"
    day: int | None
    reason: str

    def apply(self, account: Account) -> None:
        account.due_day = self.day

    def describe(self) -> str:
        return (
            f"Bills fall due on {f'day {self.day}' if self.day else 'the usual day'}: {self.reason}"
        )


@rule(ChangeDueDay)
def change_due_day(command: ChangeDueDay, facts: Facts) -> Events:
    account = facts.open_account(command.account, command.on)
    rules = facts.books.rules(command.on, account)
    terms = rules.changed_due_dates.stated() if command.day else rules.changed_due_dates
    if command.day and account.summary:
        raise Refusal("on_summary_bill", "an account on a summary bill takes that bill's due date")
    if command.day and not account.government:
        check_small_user(account, terms.under_kwh, terms.cite("under_kwh"), rules)
    yield DueDayChanged(on=command.on, account=account.id, day=command.day, reason=command.reason)
    if command.day and terms.most_days:
        facts.warnings += _out_of_reach(account, command.day, command.on, rules)


def _out_of_reach(account: Account, day: int, on: date, rules: RuleBook) -> list[str]:
    """A warning if the book's limit will keep bills from falling due on the chosen day."""
    terms = rules.changed_due_dates
    limit = f"a bill falls due within {terms.most_days} days ({terms.cite('most_days')})"
    if not account.recent:
        fewest = f"{rules.due_dates.days} to {terms.most_days}"
        return [f"{limit}, so day {day} holds only for one rendered {fewest} days before it"]
    last = account.recent[-1].on
    ahead = (each for months in count(1) if (each := add_months(last, months)) >= on)
    for rendered in islice(ahead, 12):
        due_on = due_date(account, rendered, rules)[0]
        if due_on not in (
            chosen := next_day_of_month(due_on - _ROLL, day),
            due_after(0, account, chosen, rules),
        ):
            return [f"{limit}, so one rendered on {rendered} is due on {due_on}, not on day {day}"]
    return []


class BillFrequently(AccountCommand):
    """Bill a large customer every week or every day, for a month."""

    offered = Offered(
        line=Line("account bill-frequently", "account every", "Bill weekly or daily.", 8),
        form=Form("Account changes", "Bill weekly or daily", 8),
    )
    if_refused = "stays"

    type: Literal["bill_frequently"] = "bill_frequently"
    every: Literal["week", "day"]
    """How often it is billed."""

    monthly_bill: Money = Field(description="What a month's bill is expected to be")
    reason: Reason
    exemption: Text | None = Field(
        default=None, description="The regulator's order that lifts the limits"
    )
    until: Day | None = Field(default=None, description="When it stops, under an exemption")


class FrequentBillingStarted(AccountEvent):
    topic: ClassVar[str] = "frequent_billing.started"
    days: int
    until: date
    monthly_bill: Decimal
    reason: str
    exemption: str | None = None

    def apply(self, account: Account) -> None:
        account.frequent = self.on, self.until, self.days

    def describe(self) -> str:
        return f"Billed {'daily' if self.days == 1 else 'weekly'} until {self.until}: {self.reason}"


@rule(BillFrequently)
def bill_frequently(command: BillFrequently, facts: Facts) -> Events:
    account = facts.open_account(command.account, command.on)
    terms = facts.books.rules(command.on).frequent_billing
    if terms is None:
        raise Refusal("not_in_rule_book", "the rule book has no weekly or daily billing")
    least = terms.weekly_over if command.every == "week" else terms.daily_over
    if account.customer_class == "residential" or command.monthly_bill <= least:
        raise Refusal(
            "not_eligible",
            f"billing every {command.every} is for non-residential customers whose monthly bill is "
            f"over {dollars(least)} ({terms.clause})",
        )
    limit = add_months(command.on, terms.months)
    until = command.until or limit
    again_on = add_months(account.frequent[1], terms.wait_months) if account.frequent else date.min
    if not command.exemption and (until > limit or command.on < again_on):
        raise Refusal(
            "needs_exemption",
            f"without an exemption it lasts {terms.months} month(s), and then bills are "
            f"monthly for {terms.wait_months} ({terms.clause})",
        )
    yield FrequentBillingStarted(
        on=command.on,
        account=account.id,
        days=7 if command.every == "week" else 1,
        until=until,
        monthly_bill=command.monthly_bill,
        reason=command.reason,
        exemption=command.exemption,
    )
