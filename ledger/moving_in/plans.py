"""Budget plans and payment agreements that are running on the day of the move."""

from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from ledger.agreements.agreements import AgreementMade
from ledger.moving_in.balances import owed
from ledger.state.accounts import Account
from ledger.state.agreements import Agreement
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, Posted, dollars, post
from ledger.state.offering import Form, Line, Offered
from tariffs.dates import DAY, add_months
from tariffs.money import CENT, NO_CENTS, instalments, total
from tariffs.refusal import Refusal
from tariffs.values import Day, Money, Name, SignedMoney

_MOST_INSTALMENTS = 120


class BringBudget(AccountCommand):
    """Bring in a budget plan. Its deferral is owed beside the balance that was brought in."""

    offered = Offered(
        line=Line("bring budget", "account amount", "A budget plan, with its deferral.", 4),
        form=Form("Moving in", "Bring in a budget plan", 4),
    )
    may_be_late = True

    type: Literal["bring_budget"] = "bring_budget"
    amount: Money = Field(description="What each month's bill asks for")
    anniversary: Day = Field(description="The day that it began, or any anniversary of that")
    deferred: SignedMoney = Field(
        default=NO_CENTS,
        description="Charged and not yet asked for; negative if the customer is ahead",
    )

    def comes_late(self, facts: Facts) -> bool:
        return any(bill.on > self.on for bill in facts.account(self.account, self.on).recent)


class BudgetBroughtForward(Posted):
    topic: ClassVar[str] = "budget.brought_forward"
    kind: ClassVar[str] = "opening_balance"
    asks: ClassVar[bool] = False
    item: str
    amount: Decimal
    since: date
    years: int

    def apply(self, account: Account) -> None:
        budget = account.budget
        budget.enrolled_on, budget.ended_on, budget.years = self.since, None, self.years
        budget.amounts, budget.computed_on = [(date.min, self.amount)], self.on
        budget.estimate = max(NO_CENTS, 12 * self.amount - self.change)
        budget.deferred += self.change

    def describe(self) -> str:
        return (
            f"Budget plan of {dollars(self.amount)} a month brought forward, "
            f"with {dollars(self.change)} deferred"
        )


@rule(BringBudget)
def bring_budget(command: BringBudget, facts: Facts) -> Events:
    account, on = facts.open_account(command.account, command.on), command.on
    facts.books.rules(on, account).budget.stated()
    if account.budget.enrolled_on:
        raise Refusal("already_on_budget", f"account {account.id} is already on a budget plan")
    if account.summary:
        raise Refusal("on_summary_bill", "an account on a summary bill cannot have a budget plan")
    if command.anniversary > add_months(on, 12):
        raise Refusal("invalid_date", f"the plan's anniversary is over a year after {on}")
    since, years = command.anniversary, 0
    since = add_months(since, -12) if since > on else since
    while add_months(since, 12 * (years + 1)) <= on:
        years += 1
    yield BudgetBroughtForward(
        on=on,
        account=account.id,
        item=account.new_item("opening"),
        amount=command.amount,
        since=since,
        years=years,
        postings=post("receivable", "conversion", command.deferred),
    )


class BringAgreement(AccountCommand):
    """Bring in a payment agreement, with the monthly instalments that are still to come."""

    offered = Offered(
        line=Line("bring agreement", "account amount", "An agreement's remaining instalments.", 5),
        form=Form("Moving in", "Bring in a payment agreement", 5),
    )
    may_be_late = True

    type: Literal["bring_agreement"] = "bring_agreement"
    amount: Money = Field(description="All that is left to pay under it")
    next_due_on: Day
    """The day on which the next instalment is due."""

    instalment: Money | None = Field(
        default=None, description="Each month's; the last is what is left"
    )
    months: int | None = Field(
        default=None, ge=1, le=_MOST_INSTALMENTS, description="The instalments that are left"
    )
    in_balance: bool = Field(
        default=True, description="It is part of the balance that was brought in"
    )
    fund: Name | None = Field(default=None, description="Whose it is, if it is not in the balance")
    second: bool = Field(default=False, description="It follows one that was broken")

    @model_validator(mode="after")
    def _has_a_schedule(self) -> Self:
        if not (self.instalment or self.months):
            raise ValueError("give the instalment, or the months that are left")
        if self.fund and self.in_balance:
            raise ValueError("an agreement that is in the balance has the balance's funds")
        return self

    @property
    def instalments(self) -> list[tuple[date, Decimal]]:
        amount, each = self.amount, self.instalment
        months = self.months or int((amount - CENT) // (each or amount)) + 1
        last = amount - each * (months - 1) if each else amount / months
        if months > _MOST_INSTALMENTS or last < CENT or (each and last >= 2 * each):
            of = f" of {dollars(each)}" if each else ""
            raise Refusal(
                "invalid_command", f"{dollars(amount)} cannot be {months:,} instalments{of}"
            )
        amounts = [*[each] * (months - 1), last] if each else instalments(amount, months)
        return [(add_months(self.next_due_on, n), due) for n, due in enumerate(amounts)]


class AgreementBroughtForward(AgreementMade):
    topic: ClassVar[str] = "agreement.brought_forward"
    in_balance: bool = True

    def describe(self) -> str:
        return f"{super().describe()}, brought forward"


@rule(BringAgreement)
def bring_agreement(command: BringAgreement, facts: Facts) -> Events:
    account, on = facts.account(command.account, command.on), command.on
    terms, due = facts.books.rules(on, account).agreements.stated(), command.instalments
    if on < account.current_to:
        raise Refusal("change_is_retroactive", f"the account is settled up to {account.current_to}")
    if command.next_due_on < on:
        raise Refusal(
            "invalid_date",
            f"the next instalment is due before {on}; leave a missed one in the balance, and "
            "give the date of the first that is still to come",
        )
    yield from facts.catch_up(account, on)
    if (last := account.agreement) and last.status == "current":
        raise Refusal("agreement_exists", f"the agreement of {last.on} is still running")
    if command.in_balance:
        covers = _oldest(account, command.amount, on)
    else:
        yield (debt := owed(account, command.amount, on, on - DAY, command.fund, facts))
        covers = {debt.item: command.amount}
    agreement = Agreement(
        item=account.new_item("agreement"),
        on=on,
        ordinal=1 + command.second,
        instalments=due,
        grace_days=terms.grace_days,
        graces=terms.graces if terms.grace_days and not command.second else 0,
    )
    yield AgreementBroughtForward(
        on=on,
        account=account.id,
        agreement=agreement,
        covers=covers,
        in_balance=command.in_balance,
        clause=terms.cite("months"),
    )


def _oldest(account: Account, amount: Decimal, on: date) -> dict[str, Decimal]:
    covers: dict[str, Decimal] = {}
    for each in account.receivables.standing(on).items:
        if share := min(amount - total(covers.values()), each.amount):
            covers[each.debt.item] = covers.get(each.debt.item, NO_CENTS) + share
    if (found := total(covers.values())) < amount:
        raise Refusal(
            "amount_not_owed",
            f"the agreement is for {dollars(amount)}, but only {dollars(found)} is owed on {on}; "
            "bring the balance in first or, if the old system kept it apart, say that it is not "
            "in the balance",
        )
    return covers
