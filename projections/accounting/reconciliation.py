"""Rolling a month forward, and holding the result against the customers' accounts and the journal.

`rolling` says where each figure comes from.
"""

from decimal import Decimal

from pydantic import Field, computed_field

from ledger.interior import DepositReturned, DepositTaken, dollars
from projections.accounting import bank, fund_rolls
from projections.accounting.balances import posted_by_role
from projections.accounting.bank import BankMatch
from projections.accounting.period import Period
from projections.accounting.rolling import BALANCES, ITEMS_SHOWN, LINES, ROLES, Sums, figures
from tariffs.money import NO_CENTS, total
from tariffs.refusal import Refusal
from tariffs.values import Frozen

_HELD = {
    DepositTaken.topic: "taken",
    DepositReturned.topic: "returned",
    "opening_balance": "brought_forward",
    "transfer": "transferred",
    "deposit_interest": "accrued",
    "deposit_applied": "applied",
}


class RollForward(Frozen):
    opening: Decimal
    movements: Sums
    closing: Decimal
    customers: Decimal
    """The sum of the customers' accounts."""
    control: Decimal | None
    """The journal's control account. Budget deferrals have none of their own."""
    difference: Decimal


class FundRolls(RollForward):
    """One fund's receivables, with its other balances beside them."""

    prior_period: Decimal
    deposits: RollForward
    deposit_interest: RollForward
    budget_deferrals: RollForward
    cash: Decimal
    """Its share of the cash."""


class Reconciliation(RollForward):
    """Receivables, with the other balances beside them. `difference` is that of them all."""

    month: str
    closed: bool
    prior_period: Decimal
    """The part of the movements that is dated in a month that was closed."""
    deposits: RollForward
    deposit_interest: RollForward
    budget_deferrals: RollForward
    bank: BankMatch | None
    items: tuple[str, ...]
    """Where to look for the difference."""

    fund: str | None = Field(default=None, exclude_if=lambda fund: not fund)
    """Whose the figures are. The bank match and the difference are always those of all funds."""

    funds: dict[str, FundRolls] = Field(default={}, exclude_if=lambda funds: not funds)
    """Where there are several."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def verdict(self) -> str:
        """A month reconciles only against a statement that came from the bank."""
        bank, difference = self.bank, f"There is a difference of {dollars(self.difference)}."
        if bank and bank.imported:
            by_hand = total(abs(item.amount) for item in bank.entered_by_hand)
            typed = f" Bank lines for {dollars(by_hand)} were entered by hand." * bool(by_hand)
            return (difference if self.difference else "The month reconciles.") + typed
        why = "its only bank lines were entered by hand" if bank else "it has no statement"
        books = difference if self.difference else "The books agree with each other."
        return f"{books} The month is not matched to the bank: {why}."


def reconcile(period: Period) -> Reconciliation:
    found, posted = figures(period), posted_by_role(period)
    controls = {name: 0 - posted.get(role, NO_CENTS) for name, role in ROLES.items()}
    controls["receivables"] = 0 - controls["receivables"]
    rolls = {n: _rolled(found.moved[n], found.customers[n], controls.get(n)) for n in BALANCES}
    items = found.items
    matched = bank.match(period)
    difference = total(roll.difference for roll in rolls.values()) + (
        matched.difference if matched else 0
    )
    funds, wrong = _of_funds(period, rolls) if len(period.funds) > 1 else ({}, {})
    items += wrong
    difference += total(map(abs, wrong.values()))
    if items or any(roll.difference for roll in rolls.values()):
        items = [
            *items[:ITEMS_SHOWN],
            "`meterbook verify` tells whether the log or a projection is wrong",
        ]
    return Reconciliation(
        **dict(rolls.pop("receivables")) | {"difference": difference},
        **rolls,
        month=f"{period.first:%Y-%m}",
        closed=period.known_at is not None,
        prior_period=found.prior_period,
        bank=matched,
        items=tuple(items),
        funds=funds,
    )


def _of_funds(period: Period, rolls: dict[str, RollForward]) -> tuple[dict[str, FundRolls], Sums]:
    """With each thing that is wrong, in words, and its amount."""
    found, funds = fund_rolls.roll(period), {}
    wrong = fund_rolls.out_of_balance(period, found)
    for fund in dict.fromkeys([*period.funds, *(fund for fund, _ in found.control)]):
        own = {
            name: _rolled(*found.figures(fund, role, LINES if role == "receivable" else _HELD))
            for name, role in ROLES.items()
        }
        was, now = (each.get(fund, NO_CENTS) for each in (found.deferred_before, found.deferred))
        own["budget_deferrals"] = _rolled({"opening": was, "change": now - was}, now, None)
        for name, roll in own.items():
            if off := roll.difference:
                wrong[f"the {fund} fund's {name} are out by {dollars(off)}"] = off
        funds[fund] = FundRolls(
            **dict(own.pop("receivables")),
            **own,
            prior_period=found.prior_period(fund),
            cash=found.control.get((fund, "cash"), NO_CENTS),
        )
    for name, roll in rolls.items():
        if off := total(getattr(f, name, f).closing for f in funds.values()) - roll.closing:
            wrong[f"the funds' {name} differ from the whole's by {dollars(off)}"] = off
    return funds, wrong


def of_fund(whole: Reconciliation, fund: str, only: str) -> Reconciliation:
    """`only` is the month's first fund, which has everything if there was no other."""
    if fund == only and not whole.funds:
        return whole.model_copy(update={"fund": fund})
    if fund not in whole.funds:
        raise Refusal("unknown_fund", f"there was no {fund} fund when {whole.month} was closed")
    own = {name: value for name, value in whole.funds[fund] if name not in ("difference", "cash")}
    return whole.model_copy(update=own | {"fund": fund, "funds": {fund: whole.funds[fund]}})


def _rolled(movements: Sums, customers: Decimal, control: Decimal | None) -> RollForward:
    closing = total(movements.values())
    figures = [closing, customers, closing if control is None else control]
    return RollForward(
        opening=movements.pop("opening", NO_CENTS),
        movements=dict(movements),
        closing=closing,
        customers=customers,
        control=control,
        difference=max(figures) - min(figures),
    )
