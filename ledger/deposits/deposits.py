"""Requiring, taking and waiving a deposit, or accepting a letter of credit for it."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, ClassVar, Literal

from pydantic import Field

from ledger.billing.old_periods import old_bills
from ledger.deposits.interest import on_terms, rate_on
from ledger.deposits.refunds import DepositApplied, InterestAccrued, interest_credits
from ledger.funds.carrying import of_service
from ledger.payments.batches import join
from ledger.payments.events import HeldMoney, HeldMoneyReturned, check_unused
from ledger.payments.payments import Method, Tendered
from ledger.repricing.history import year_at_location
from ledger.state.accounts import Account, Location
from ledger.state.deposits import Deposit
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import (
    AccountCommand,
    AccountEvent,
    Event,
    Reason,
    against,
    dollars,
    opposite,
    post,
)
from ledger.state.offering import Form, Line, Offered
from ledger.state.receivables import Credit
from tariffs.dates import add_months
from tariffs.money import NO_CENTS, cents, total
from tariffs.refusal import Refusal
from tariffs.values import Day, KindOrNumber, Money, Name, Text

_VACANT = timedelta(days=7)
"""Assumed: so few days between two customers do not break a location's service."""


def _long_served(
    account: Account, periods: list[tuple[date, date]], on: date, facts: Facts
) -> bool:
    """Whether the location's bills are a guide. If not, the clerk projects the deposit."""
    rules = facts.books.rules(on, account)
    if not periods or not rules.deposits.cap_needs_a_year:
        return any((b - a).days >= rules.periods.shortest_month_days for a, b in periods)
    location, reached = facts.find(Location, account.location), add_months(on, -12)
    customers = map(facts.account, location.accounts if location else [account.id])
    for start, end in sorted([*periods, *((c.opened_on, c.closed_on or on) for c in customers)]):
        reached = max(reached, end) if start <= reached + _VACANT else reached
    return reached + _VACANT >= on


def check_cap(account: Account, more: Decimal, on: date, facts: Facts) -> Decimal | None:
    """The most that may be held, where the location has bills to judge by."""
    terms = facts.books.rules(on, account).deposits.stated()
    if account.customer_class in terms.exempt:
        raise Refusal(
            "no_deposit_allowed", f"{account.customer_class} customers pay none ({terms.clause})"
        )
    if terms.cap_times is None:
        return None
    bills = [each.right for _, own in year_at_location(account, on, facts) for each in own]
    old = [m for m in old_bills(facts.history(account.id)) if add_months(on, -12) < m.end <= on]
    past = old or [month for month in account.past_year(on) if month.total is not None]
    totals = [each.total for each in bills] + [month.total or NO_CENTS for month in past]
    periods = [(each.start, each.end) for each in bills] + [(m.start, m.end) for m in past]
    if account.customer_class in terms.uncapped or not _long_served(account, periods, on, facts):
        return None
    bill = max(totals) if terms.cap_bill == "highest" else total(totals) / len(totals)
    cap = max(NO_CENTS, cents(bill * terms.cap_times))
    if account.deposits.amount + more > cap:
        raise Refusal(
            "deposit_over_cap",
            f"at most {dollars(cap)} may be held, {terms.cap_times} x the year's {terms.cap_bill} "
            f"bill, and {dollars(account.deposits.amount)} is held now "
            f"({terms.cite('cap_bill', 'cap_times')})",
        )
    return cap


class TakeDeposit(Tendered, AccountCommand):
    """Take a deposit, or an additional one."""

    offered = Offered(
        line=Line("deposit take", "account amount", "Take a deposit.", 2),
        form=Form("Daily work", "Take a deposit", 5),
    )
    if_refused = "stays"

    type: Literal["take_deposit"] = "take_deposit"
    amount: Money
    """What was paid."""

    taxpayer_id_on_file: bool = False
    """The utility has the customer's taxpayer number, which some books need for interest."""

    reference: Name | None = Field(
        default=None, description="Such as a check number, to return it by"
    )
    service: KindOrNumber | None = Field(
        default=None, description="The kind or number of the one that it is for"
    )
    method: Method | None = None
    """How it was paid."""

    batch: Name | None = Field(default=None, description="The batch that it goes to the bank in")


class DepositReturned(HeldMoneyReturned):
    topic: ClassVar[str] = "deposit.returned"
    kind: ClassVar[str] = "deposit"
    required_by: date | None = None
    required: Decimal = NO_CENTS
    """The part of a demand that it had met."""

    def apply(self, account: Account) -> None:
        super().apply(account)
        deposits = account.deposits
        deposits.held = [each for each in deposits.held if each.item != self.item]
        deposits.required += self.required
        deposits.required_by = deposits.required_by or self.required_by


class DepositTaken(HeldMoney):
    topic: ClassVar[str] = "deposit.taken"
    kind: ClassVar[str] = "deposit"
    deposit: Deposit
    cap: Decimal | None = None
    method: str | None = None
    batch: str | None = None

    @property
    def name(self) -> str:
        return self.deposit.item

    def bounced(
        self, account: Account, on: date, reason: str | None, facts: Facts
    ) -> DepositReturned:
        history, amount = facts.history(account.id), self.deposit.amount
        returned = DepositReturned(
            on=on, account=account.id, item=self.name, reference=self.reference, reason=reason
        )
        paid = tuple(interest_credits(history, self.name))
        back = total(each.amount for each in paid)
        if held := next((each for each in account.deposits.held if each.item == self.name), None):
            postings = post("deposits", "cash", amount)
            postings |= opposite(
                against("interest_expense", {"deposit_interest": held.accrued, "receivable": back})
            )
            changes = {"postings": postings, "credited": paid, **self._demand(history)}
            return returned.model_copy(update=changes)
        applied = [e for e in history if isinstance(e, DepositApplied) and self.name in e.items]
        if not applied:
            raise Refusal(
                "deposit_transferred",
                f"{self.name} has gone to another account; void that transfer first",
            )
        accruals = (e for e in history if isinstance(e, InterestAccrued) and e.item == self.name)
        interest = total(each.postings.get("interest_expense", NO_CENTS) for each in accruals)
        credit = Credit(applied[0].items[0], applied[0].on, amount + interest - back)
        postings = against("receivable", {"cash": amount, "interest_expense": interest})
        return returned.model_copy(update={"postings": postings, "credited": (*paid, credit)})

    def _demand(self, history: Sequence[Event]) -> dict[str, Any]:
        """As much of the demand as it met is open again, unless a later word has replaced that."""
        demand, left, met = None, NO_CENTS, NO_CENTS
        for event in history:
            if isinstance(event, DepositRequired):
                demand, left, met = event, event.amount, NO_CENTS
            elif isinstance(event, DepositWaived):
                left = met = NO_CENTS
            elif isinstance(event, LetterOfCreditRecorded):
                left -= min(left, event.amount)
            elif isinstance(event, DepositTaken):
                share = min(left, event.deposit.amount)
                left, met = left - share, share if event.name == self.name else met
        return {"required": met, "required_by": demand.by} if demand and met else {}

    def apply(self, account: Account) -> None:
        account.receivables.touch(self.on)  # if it is entered late, its reviews may be past
        account.deposits.hold(self.deposit)

    def describe(self) -> str:
        interest = "" if self.deposit.earns else "; it earns no interest without a taxpayer number"
        return f"Deposit of {dollars(self.deposit.amount)} taken{interest}"


@rule(TakeDeposit)
def take_deposit(command: TakeDeposit, facts: Facts) -> Events:
    account, on = facts.open_account(command.account, command.on), command.on
    terms = facts.books.rules(on, account).deposits.stated()
    on_file = command.taxpayer_id_on_file or account.deposits.taxpayer_id
    earns = on_file or not terms.interest_needs_taxpayer_id
    if earns and rate_on(facts.books.deposit_rates, on) is None:
        raise Refusal(
            "no_deposit_rate", f"no interest rate is in force on {on}; set_deposit_rate first"
        )
    yield from facts.catch_up(account, on)
    cap = check_cap(account, command.amount, on, facts)
    deposit = on_terms(account.new_item("deposit"), on, command.amount, earns, terms)
    deposit.funds = of_service(account, command.service, on, facts)
    taken = DepositTaken(
        on=on,
        account=account.id,
        deposit=deposit,
        cap=cap,
        reference=command.reference,
        method=command.method,
        batch=command.batch,
        postings=post("cash", "deposits", command.amount),
    )
    check_unused(taken, facts)
    if on_file and not all(each.earns for each in account.deposits.held):
        facts.warnings.append(
            "an earlier deposit earns no interest until the taxpayer number is recorded for it"
        )
    yield taken
    yield from join(command.batch, command.amount, on, facts)


class RequireDeposit(AccountCommand):
    """Give notice that a new or additional deposit is required."""

    offered = Offered(
        line=Line("deposit require", "account amount", "Give notice that one is required.", 1),
        form=Form("Deposits, plans and advances", "Require a deposit", 1),
    )
    if_refused = "stays"

    type: Literal["require_deposit"] = "require_deposit"
    amount: Money
    """What the customer must pay."""

    reason: Reason


class DepositRequired(AccountEvent):
    topic: ClassVar[str] = "deposit.required"
    amount: Decimal
    by: date
    reason: str

    def apply(self, account: Account) -> None:
        deposits = account.deposits
        deposits.required, deposits.required_by, deposits.waived = self.amount, self.by, None

    def describe(self) -> str:
        return f"Deposit of {dollars(self.amount)} required by {self.by}: {self.reason}"


@rule(RequireDeposit)
def require_deposit(command: RequireDeposit, facts: Facts) -> Events:
    account, on = facts.open_account(command.account, command.on), command.on
    yield from facts.catch_up(account, on)
    check_cap(account, command.amount, on, facts)
    by = on + timedelta(facts.books.rules(on, account).deposits.stated().notice_days)
    yield DepositRequired(
        on=on, account=account.id, amount=command.amount, by=by, reason=command.reason
    )


class WaiveDeposit(AccountCommand):
    """Waive the deposit, as on a good payment history with another utility."""

    offered = Offered(
        line=Line("deposit waive", "account", "Waive the deposit.", 3),
        form=Form("Deposits, plans and advances", "Waive the deposit", 2),
    )
    if_refused = "lapses"

    type: Literal["waive_deposit"] = "waive_deposit"
    reason: Reason


class DepositWaived(AccountEvent):
    topic: ClassVar[str] = "deposit.waived"
    reason: str

    def apply(self, account: Account) -> None:
        deposits = account.deposits
        deposits.required, deposits.required_by, deposits.waived = NO_CENTS, None, self.reason

    def describe(self) -> str:
        return f"Deposit waived: {self.reason}"


@rule(WaiveDeposit)
def waive_deposit(command: WaiveDeposit, facts: Facts) -> Events:
    account = facts.open_account(command.account, command.on)
    yield DepositWaived(on=command.on, account=account.id, reason=command.reason)


class RecordLetterOfCredit(AccountCommand):
    """Accept a letter of credit in place of a deposit. A draw on it is entered as a payment."""

    offered = Offered(
        line=Line("deposit letter", "account amount", "Accept a letter of credit.", 4),
        form=Form("Deposits, plans and advances", "Accept a letter of credit", 3),
    )
    if_refused = "stays"

    type: Literal["record_letter_of_credit"] = "record_letter_of_credit"
    amount: Money
    """What the letter is good for."""

    issuer: Text = Field(description="The bank that issued it")
    expires_on: Day | None = None
    """The day on which it expires."""


class LetterOfCreditRecorded(AccountEvent):
    topic: ClassVar[str] = "deposit.letter_of_credit"
    amount: Decimal
    issuer: str
    expires_on: date | None = None

    def apply(self, account: Account) -> None:
        deposits = account.deposits
        deposits.letter_of_credit, deposits.letter_expires_on = self.amount, self.expires_on
        deposits.required = max(NO_CENTS, deposits.required - self.amount)
        deposits.required_by = deposits.required_by if deposits.required else None

    def describe(self) -> str:
        return f"Letter of credit for {dollars(self.amount)} from {self.issuer}"


@rule(RecordLetterOfCredit)
def record_letter_of_credit(command: RecordLetterOfCredit, facts: Facts) -> Events:
    account = facts.open_account(command.account, command.on)
    terms = facts.books.rules(command.on, account).deposits.stated()
    if account.customer_class not in terms.letter_of_credit:
        raise Refusal(
            "not_eligible", f"a {account.customer_class} customer may not give one ({terms.clause})"
        )
    if command.expires_on and command.expires_on < command.on:
        raise Refusal("invalid_command", f"the letter expired on {command.expires_on}")
    yield LetterOfCreditRecorded(**command.particulars())
