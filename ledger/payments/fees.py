"""The fees in the rule book, and waiving a fee or a late charge."""

from collections.abc import Iterable
from datetime import date, time
from decimal import Decimal
from typing import ClassVar, Literal

from msgspec.structs import replace
from pydantic import Field

from ledger.payments.events import late_item
from ledger.payments.unit_fees import priced
from ledger.state.accounts import Account
from ledger.state.collections import LocalTime
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import (
    AccountCommand,
    Posted,
    Postings,
    Reason,
    against,
    dollars,
    opposite,
    post,
)
from ledger.state.offering import Form, Line, Offered
from ledger.state.receivables import Credit, Debt
from tariffs.pricing.taxes import Tax, name_of, on_a_fee
from tariffs.refusal import Refusal
from tariffs.values import Money, Name, Positive, Text


class ChargeFee(AccountCommand):
    """Charge one of the rule book's fees."""

    offered = Offered(
        line=Line("fee charge", "account fee", "Charge a fee.", 1),
        form=Form("Fees and adjustments", "Charge a fee", 1),
    )
    if_refused = "stays"

    type: Literal["charge_fee"] = "charge_fee"
    fee: Name = Field(description="Its name in the rule book, such as service_call")
    amount: Money | None = Field(
        default=None, description="Where the book gives none, or only a limit"
    )
    note: Text | None = None
    """What it is for. It stays in the log."""

    at: LocalTime | None = Field(default=None, description="The local time of the trip")
    quantity: Positive | None = Field(
        default=None, description="Of a fee that is priced by the unit"
    )
    """How many units, for a fee that is priced by the unit."""


class FeeCharged(Posted):
    topic: ClassVar[str] = "fee.charged"
    kind: ClassVar[str] = "fee"
    item: str
    fee: str
    label: str
    amount: Decimal
    taxes: tuple[Tax, ...] = ()
    clause: str
    note: str | None = None

    @property
    def role(self) -> str:
        return "fees"

    def apply(self, account: Account) -> None:
        on, tax = self.on, self.change - self.amount
        debt = Debt(item=self.item, kind="fee", on=on, amount=self.change, tax=tax, due_on=on)
        account.receivables.owe(debt)

    def describe(self) -> str:
        taxed = f", {dollars(self.amount)} plus tax" if self.change != self.amount else ""
        return self.label + taxed + (f": {self.note}" if self.note else "")


class FeeTaxCorrected(Posted):
    topic: ClassVar[str] = "fee.tax_corrected"
    kind: ClassVar[str] = "adjustment"
    item: str
    charged_on: date
    taxes: tuple[Tax, ...] = ()
    """Those that the fee should have borne."""

    version: int = 0
    """That of the books, if they were what was wrong."""

    def apply(self, account: Account) -> None:
        on, tax, name = self.on, self.change, f"{self.item}+{self.on}"
        if tax < 0:  # it was never owed
            account.receivables.credit(Credit(name, self.charged_on, -tax, self.item))
        else:
            account.receivables.owe(
                Debt(item=name, kind="fee", on=on, amount=tax, tax=tax, due_on=on)
            )

    def describe(self) -> str:
        return f"The tax on the fee of {self.charged_on} is corrected"


def standing_fees(account: Account, facts: Facts) -> dict[str, FeeCharged]:
    """Those that are not waived, each with its taxes as they have been corrected."""
    fees: dict[str, FeeCharged] = {}
    for event in facts.history(account.id):
        if isinstance(event, FeeCharged):
            fees[event.item] = event
        elif isinstance(event, FeeTaxCorrected) and event.item in fees:
            postings = fee_postings(fees[event.item].amount, event.taxes, fees[event.item].role)
            right = {"taxes": event.taxes, "postings": postings}
            fees[event.item] = fees[event.item].model_copy(update=right)
        elif isinstance(event, FeeWaived):
            fees.pop(event.item, None)
    return fees


def fee_postings(amount: Decimal, taxes: Iterable[Tax], role: str = "fees") -> Postings:
    levied = {f"tax:{name_of(line)}": line.amount for line in on_a_fee(amount, taxes)}
    return against("receivable", {role: amount} | levied)


def for_the_hour(name: str, on: date, at: time | None, facts: Facts) -> str:
    """The fee for a trip that was made at some time of day."""
    rules, dearer = facts.books.rules(on), f"{name}_after_hours"
    if at is None or dearer not in rules.fees:
        return name
    if rules.service_hours is None:
        facts.warnings.append(
            f"the rule book has no service hours, so {at:%H:%M} counts as in them"
        )
        return name
    return name if rules.holidays.is_workday(on) and rules.service_hours.hold(at) else dearer


def charge(
    account: Account,
    name: str,
    on: date,
    facts: Facts,
    amount: Decimal | None = None,
    note: str | None = None,
) -> Events:
    """With no amount given, a fee that the book lacks or does not price is passed over."""
    fees = facts.books.rules(on).fees
    fee = fees.get(name)
    if fee is None:
        if amount:
            raise Refusal(
                "unknown_fee", f"there is no fee {name!r}; there are: {', '.join(fees) or 'none'}"
            )
        return
    if fee.working_days_only and not facts.books.rules(on).holidays.is_workday(on):
        raise Refusal("outside_hours", f"it is not done on a weekend or a holiday ({fee.clause})")
    if amount and fee.amount is not None and not fee.unit_price:
        too_low, too_high = amount < fee.amount, amount > fee.amount
        if (too_low and not fee.at_most) or (too_high and not fee.at_least):
            limit = "at least " if fee.at_least else "at most " if fee.at_most else ""
            raise Refusal(
                "wrong_fee_amount", f"{name} is {limit}{dollars(fee.amount)} ({fee.clause})"
            )
    amount = amount or fee.amount
    if not amount or (fee.waived_for_government and account.government):
        return
    meters = sum(bool(each.meter) for each in account.services if not each.ends_on)
    if fee.per_meter and meters > 1:
        amount, note = amount * meters, note or f"{meters} meters"
    names, exemptions = account.taxed_on(on)
    taxes = facts.books.taxes_on(on, names if fee.taxed else (), exemptions, account.customer_class)
    yield FeeCharged(
        on=on,
        account=account.id,
        item=account.new_item("fee"),
        fee=name,
        label=fee.label,
        amount=amount,
        taxes=taxes,
        clause=fee.cite("amount", "taxed"),
        note=note,
        postings=fee_postings(amount, taxes),
    )


@rule(ChargeFee)
def charge_fee(command: ChargeFee, facts: Facts) -> Events:
    account, fees = facts.account(command.account, command.on), facts.books.rules(command.on).fees
    if command.fee not in fees:
        raise Refusal(
            "unknown_fee",
            f"there is no fee {command.fee!r}; there are: {', '.join(fees) or 'none'}",
        )
    fee = fees[name := for_the_hour(command.fee, command.on, command.at, facts)]
    amount, note = priced(name, fee, command.quantity, command.amount, command.note)
    if not (amount or fee.amount):
        raise Refusal(
            "amount_needed", f"the rule book does not price {command.fee}; give the amount"
        )
    if fee.waived_for_government and account.government:
        raise Refusal("exempt_from_fee", f"government accounts do not pay it ({fee.clause})")
    yield from charge(account, name, command.on, facts, amount, note)


class Waive(AccountCommand):
    """Waive a fee or a late charge."""

    offered = Offered(
        line=Line("fee waive", "account item", "Waive a fee or a late charge.", 2),
        form=Form("Fees and adjustments", "Waive a fee or late charge", 2),
    )
    if_refused = "lapses"

    type: Literal["waive"] = "waive"
    item: Name = Field(description="As `show` names it, such as late-2025-03-31")
    reason: Reason


class Waived(Posted):
    discretionary: ClassVar[bool] = True
    item: str
    reason: str

    def apply(self, account: Account) -> None:
        account.receivables.credit(Credit(f"waiver-{self.item}", self.on, -self.change, self.item))

    def describe(self) -> str:
        return f"{self.item} waived: {self.reason}"


class FeeWaived(Waived):
    topic: ClassVar[str] = "fee.waived"
    kind: ClassVar[str] = "fee"


class LateChargeWaived(Waived):
    topic: ClassVar[str] = "late_charge.waived"
    kind: ClassVar[str] = "late_charge"
    charged_on: date

    def apply(self, account: Account) -> None:
        receivables = account.receivables
        receivables.touch(self.charged_on)
        super().apply(account)
        waived = replace(receivables.assessments[self.charged_on], waived=True)
        receivables.assessments[self.charged_on] = waived


def waive_fee(account: Account, item: str, on: date, reason: str, facts: Facts) -> Events:
    """Take a fee back with its taxes, if it still stands."""
    if (fee := standing_fees(account, facts).get(item)) and fee.on <= on:
        yield FeeWaived(
            on=on, account=account.id, item=item, reason=reason, postings=opposite(fee.postings)
        )


@rule(Waive)
def waive(command: Waive, facts: Facts) -> Events:
    account, on = facts.account(command.account, command.on), command.on
    yield from facts.catch_up(account, on)
    facts.recall(account)
    version = account.version
    for day, assessment in list(account.receivables.assessments.items()):
        if (
            late_item(day) == command.item
            and day <= on
            and not (assessment.forgiven or assessment.waived)
        ):
            yield LateChargeWaived(
                on=on,
                account=account.id,
                item=command.item,
                charged_on=day,
                reason=command.reason,
                postings=post("late_charges", "receivable", assessment.amount),
            )
    yield from waive_fee(account, command.item, on, command.reason, facts)
    if account.version == version:
        raise Refusal("unknown_item", f"no fee or late charge {command.item!r} stands on {on}")
