"""What an account brings with it from an earlier billing system."""

from copy import copy
from datetime import date
from decimal import Decimal
from typing import Annotated, ClassVar

from pydantic import Field

from ledger.billing.demand_history import past_demands
from ledger.billing.due_dates import due_date
from ledger.deposits.interest import earned, on_terms, rate_on
from ledger.state.accounts import Account, PastMonth
from ledger.state.deposits import Deposit
from ledger.state.facts import Events, Facts
from ledger.state.messages import AccountEvent, Command, Posted, against, dollars, post
from ledger.state.receivables import Debt
from tariffs.dates import add_months
from tariffs.money import NO_CENTS, total
from tariffs.pricing.usage import Carried
from tariffs.refusal import Refusal
from tariffs.values import Day, MoneyOrZero, Name, Quantity, SignedMoney

Months = Annotated[tuple[Quantity | None, ...], Field(max_length=13)]


class BroughtForward(Command):
    balance: SignedMoney = Field(
        default=NO_CENTS, description="Owed in the old system; negative is a credit"
    )
    balance_funds: dict[Name, SignedMoney] = Field(
        default={}, description="The balance by fund; by default, it is all this service's"
    )
    balance_due_on: Day | None = Field(
        default=None, description="By default, that of a bill rendered now"
    )
    """When the balance is due; by default, as a bill rendered now would be."""

    deposit: MoneyOrZero = Field(default=NO_CENTS, description="Held in the old system")
    deposit_on: Day | None = Field(
        default=None, description="The day from which its interest is unpaid"
    )
    taxpayer_id_on_file: bool = True
    """For the deposit: the utility has the customer's taxpayer number."""

    past_kwh: Months = Field(
        default=(), description="Each month's use before it opens, the latest first"
    )
    past_kw: Months = Field(default=(), description="Each month's billed demand, the latest first")
    past_bills: Months = Field(default=(), description="Each month's bill, the latest first")


class BalanceBroughtForward(Posted):
    topic: ClassVar[str] = "balance.brought_forward"
    kind: ClassVar[str] = "opening_balance"
    item: str = "opening-balance"
    due_on: date
    funds: dict[str, Decimal] = {}
    arose_on: date | None = None
    """Of one part of a balance: where it stands among the oldest."""

    def apply(self, account: Account) -> None:
        account.receivables.owe(
            Debt(
                item=self.item,
                kind="bill",
                on=self.on,
                amount=self.change,
                due_on=self.due_on,
                arose_on=self.arose_on,
            )
        )
        # What fell late before the move is the old system's to charge for, until the next bill.
        if self.due_on >= self.on:
            account.receivables.terms.append((self.on, self.due_on))

    def describe(self) -> str:
        whose = "".join(f", {fund}" for fund in self.funds)
        part = f"{whose}, due {self.due_on}" if self.change > 0 else whose
        return f"Balance brought forward{part if self.arose_on else ''}"


class DepositBroughtForward(Posted):
    topic: ClassVar[str] = "deposit.brought_forward"
    kind: ClassVar[str] = "opening_balance"
    deposit: Deposit

    def apply(self, account: Account) -> None:
        account.deposits.held.append(copy(self.deposit))

    def describe(self) -> str:
        said = f"Deposit of {dollars(self.deposit.amount)} brought forward from {self.deposit.on}"
        return said + f", with {dollars(self.deposit.accrued)} interest" * (self.deposit.paid < 0)


class PastUseRecorded(AccountEvent):
    topic: ClassVar[str] = "use.brought_forward"
    months: tuple[PastMonth, ...]
    carried: Carried

    def apply(self, account: Account) -> None:
        account.past = list(self.months)
        (account.electric or account.services[0]).carried = self.carried

    def describe(self) -> str:
        return f"Use since {self.months[0].start} brought forward"


def bring_forward(account: Account, given: BroughtForward, facts: Facts) -> Events:
    on = given.on
    for fund in given.balance_funds:
        facts.books.check_fund(fund)
    if given.balance_funds and (
        not given.balance or total(given.balance_funds.values()) != given.balance
    ):
        raise Refusal("invalid_command", "balance_funds must add up to a balance that is not zero")
    if given.balance:
        due_on = given.balance_due_on or due_date(account, on, facts.books.rules(on))[0]
        postings = post("receivable", "conversion", given.balance)
        yield BalanceBroughtForward(
            on=on, account=account.id, due_on=due_on, funds=given.balance_funds, postings=postings
        )
    if given.deposit:
        since, taxpayer_id = given.deposit_on or on, given.taxpayer_id_on_file
        yield holding(
            account, brought_deposit(account, given.deposit, since, on, taxpayer_id, facts), on
        )
    if months := _months(given):
        if account.electric is None:
            raise Refusal("not_electric", "past_kwh is for electric service; give past_use")
        rate = facts.books.rates(on).rate(account.electric.schedule)
        yield PastUseRecorded(
            on=on, account=account.id, months=months, carried=past_demands(months, rate)
        )


def brought_deposit(
    account: Account,
    amount: Decimal,
    since: date,
    on: date,
    taxpayer_id: bool,
    facts: Facts,
    earns_from: date | None = None,
) -> Deposit:
    terms, rates = facts.books.rules(on, account).deposits.stated(), facts.books.deposit_rates
    earns, first = taxpayer_id or not terms.interest_needs_taxpayer_id, earns_from or since
    if since > on:
        raise Refusal("invalid_date", f"deposit_on is after {on}, when it is brought in")
    if earns and rate_on(rates, first) is None:
        raise Refusal(
            "no_deposit_rate", f"no interest rate is in force on {first}; set_deposit_rate first"
        )
    deposit = on_terms(account.new_item("deposit"), since, amount, earns, terms)
    deposit.refundable_on, deposit.earns_from = max(on, deposit.refundable_on), earns_from
    while add_months(since, 12 * (deposit.years_accrued + 1)) <= on:
        deposit.years_accrued += 1
    deposit.accrued = earned(deposit, rates, add_months(since, 12 * deposit.years_accrued))
    return deposit


def holding(account: Account, deposit: Deposit, on: date) -> DepositBroughtForward:
    held = {"deposits": deposit.amount, "deposit_interest": deposit.accrued}
    return DepositBroughtForward(
        on=on, account=account.id, deposit=deposit, postings=against("conversion", held)
    )


def _months(given: BroughtForward) -> tuple[PastMonth, ...]:
    def back(values: Months, months: int) -> Decimal | None:
        return values[months] if months < len(values) else None

    found = []
    for months in reversed(range(max(map(len, (given.past_kwh, given.past_kw, given.past_bills))))):
        kwh, kw, bill = (
            back(values, months) for values in (given.past_kwh, given.past_kw, given.past_bills)
        )
        start, end = add_months(given.on, -months - 1), add_months(given.on, -months)
        if kwh is not None:
            measured = {"kwh": kwh} | ({} if kw is None else {"kw": kw})
            found.append(PastMonth(start=start, end=end, measured=measured, total=bill))
        elif kw is not None or bill is not None:
            raise Refusal(
                "invalid_command", f"month {months + 1} back has a demand or a bill, but no kWh"
            )
    return tuple(found)
