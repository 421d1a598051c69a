"""Joining a budget plan, having it recomputed, and leaving it."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from ledger.billing.due_dates import check_small_user
from ledger.budget.amounts import computed, drift_percent, new_estimate
from ledger.budget.estimate import Estimate, from_history, from_use
from ledger.budget.leaving import BudgetEnded, release
from ledger.payments.payments import refund
from ledger.state.accounts import Account
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, dollars
from ledger.state.offering import Form, Line, Offered
from tariffs.dates import add_months
from tariffs.money import NO_CENTS, total
from tariffs.refusal import Refusal
from tariffs.rules.service import Budget
from tariffs.values import Money, Positive, Text


class EnrollBudget(AccountCommand):
    """Put an account on a budget plan."""

    offered = Offered(
        line=Line("budget enroll", "account", "Start a plan.", 1),
        form=Form("Daily work", "Enroll in a budget plan", 6),
    )
    if_refused = "lapses"

    type: Literal["enroll_budget"] = "enroll_budget"
    annual_kwh: Positive | None = Field(
        default=None, description="The year's likely use, in place of history"
    )
    annual_amount: Money | None = Field(default=None, description="Or the year's likely charges")
    """The year's likely charges, in place of history or `annual_kwh`."""

    @model_validator(mode="after")
    def _one_figure(self) -> Self:
        if self.annual_kwh and self.annual_amount:
            raise ValueError("give annual_kwh or annual_amount, not both")
        return self


class RecomputeBudget(AccountCommand):
    """Work out a plan's amount again."""

    offered = Offered(
        line=Line("budget recompute", "account", "Work out its amount again.", 2),
        form=Form("Deposits, plans and advances", "Recompute a budget plan", 6),
    )
    if_refused = "lapses"

    type: Literal["recompute_budget"] = "recompute_budget"
    occasion: Literal["request", "drift"] = "request"
    """Why: the customer asked, or the estimate has drifted as far as the rule book says."""

    credit: Literal["spread", "apply", "refund"] = Field(
        default="spread",
        description="A deferred credit lowers the amount, pays the next bills, or is paid out",
    )


class EndBudget(AccountCommand):
    """Take an account off its budget plan."""

    offered = Offered(
        line=Line("budget end", "account", "End a plan.", 3),
        form=Form("Deposits, plans and advances", "End a budget plan", 7),
    )
    if_refused = "lapses"

    type: Literal["end_budget"] = "end_budget"
    for_delinquency: bool = False
    """The utility ends it because the account is behind."""

    reason: Text | None = None
    """Why it ends."""


def _current(command: AccountCommand, facts: Facts, enrolled: bool) -> Account:
    account = facts.open_account(command.account, command.on)
    if bool(account.budget.enrolled_on) != enrolled:
        code, state = ("not_on_budget", "not") if enrolled else ("already_on_budget", "already")
        raise Refusal(code, f"account {account.id} is {state} on a budget plan")
    settled = [bill.on for bill in account.recent[-1:]]
    settled += filter(None, [account.budget.computed_on, account.budget.ended_on])
    if command.on < (latest := max(settled, default=date.min)):
        raise Refusal(
            "change_is_retroactive", f"the account's bills and plan are settled up to {latest}"
        )
    return account


@rule(EnrollBudget)
def enroll_budget(command: EnrollBudget, facts: Facts) -> Events:
    account, on = _current(command, facts, enrolled=False), command.on
    terms = facts.books.rules(on, account).budget.stated()
    yield from facts.catch_up(account, on)
    if account.summary:
        raise Refusal("on_summary_bill", "an account on a summary bill cannot have a budget plan")
    ended_on = account.budget.ended_on
    if ended_on and on < (again_on := add_months(ended_on, terms.rejoin_months)):
        raise Refusal("budget_rejoin_too_soon", f"it may rejoin on {again_on} ({terms.clause})")
    unpaid = [
        i.amount for i in account.receivables.standing(on).items if i.debt.kind != "instalment"
    ]
    if unpaid and terms.needs_bills_paid:
        raise Refusal(
            "bills_unpaid", f"{dollars(total(unpaid))} must be paid first ({terms.clause})"
        )

    estimate: Estimate | None
    if command.annual_amount:
        estimate = Estimate(amount=command.annual_amount, basis="the utility's own figure")
    elif command.annual_kwh:
        estimate = from_use(account, command.annual_kwh, on, facts)
    elif (estimate := from_history(account, on, facts)) is None:
        raise Refusal("no_history", "the location has no bills in the last year; give annual_kwh")
    use = [(period.kwh, (period.end - period.start).days) for period in estimate.periods]
    check_small_user(account, terms.under_kwh, terms.cite("under_kwh"), facts.books.rules(on), use)
    yield computed(account, on, "enrolment", estimate, facts)


@rule(RecomputeBudget)
def recompute_budget(command: RecomputeBudget, facts: Facts) -> Events:
    account, on = _current(command, facts, enrolled=True), command.on
    terms = facts.books.rules(on, account).budget
    yield from facts.catch_up(account, on)
    estimate = new_estimate(account, on, facts)
    if (
        command.occasion == "drift"
        and abs(drift := drift_percent(account, estimate)) < terms.drift_percent
    ):
        raise Refusal(
            "no_drift",
            f"the estimate has moved {drift:.1f}%, under {terms.drift_percent}% ({terms.clause})",
        )
    if command.credit != "spread":
        yield from _take_credit(account, command, terms)
    yield computed(account, on, command.occasion, estimate, facts)


def _take_credit(account: Account, command: RecomputeBudget, terms: Budget) -> Events:
    on, credit, paid_out = command.on, -account.budget.deferred, command.credit == "refund"
    if not (terms.refund_over is not None if paid_out else terms.may_apply_credit):
        raise Refusal("not_in_rule_book", f"the rule book offers no such choice ({terms.clause})")
    least = (terms.refund_over if paid_out else terms.apply_over) or NO_CENTS
    if credit <= least:
        raise Refusal(
            "not_enough_credit",
            f"it needs a deferred credit over {dollars(least)} ({terms.clause})",
        )
    yield from release(account, on, on)
    if paid_out:
        yield from refund(account, on, min(credit, account.receivables.standing(on).unapplied))


@rule(EndBudget)
def end_budget(command: EndBudget, facts: Facts) -> Events:
    account, on = _current(command, facts, enrolled=True), command.on
    terms = facts.books.rules(on, account).budget
    yield from facts.catch_up(account, on)
    if command.for_delinquency:
        overdue = account.receivables.standing(on).past_due(on)
        if not any((on - item.debt.due_on).days > terms.removal_days for item in overdue):
            raise Refusal(
                "not_delinquent",
                f"nothing is over {terms.removal_days} days past due ({terms.clause})",
            )
    reason = command.reason or (
        "delinquency" if command.for_delinquency else "the customer left it"
    )
    yield BudgetEnded(on=on, account=account.id, reason=reason, clause=terms.cite("settle"))
    if terms.settle == "at_once":
        yield from release(account, on, on)
