"""Interest on a deposit: by the day, at the rate in force, rounded at each anniversary."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from ledger.state.deposits import Deposit
from tariffs.dates import DAY, add_months
from tariffs.money import ZERO, cents, total
from tariffs.rules.service import Deposits
from tariffs.values import Frozen

Rates = Sequence[tuple[date, int, Decimal]]
_Year = tuple[Decimal, int, list[tuple[date, date, Decimal]], Decimal]
"""The fields of an `InterestYear`, which is too slow to make for a report."""


class Stretch(Frozen):
    start: date
    end: date
    percent: Decimal


class InterestYear(Frozen):
    """A year of a deposit, or as much of it as has passed."""

    principal: Decimal
    days_in_year: int
    stretches: tuple[Stretch, ...]
    interest: Decimal

    def working(self) -> str:
        terms = " + ".join(f"{s.percent}% x {(s.end - s.start).days}" for s in self.stretches)
        return f"${self.principal:,} x ({terms}) / {self.days_in_year}"


def rate_on(rates: Rates, day: date) -> Decimal | None:
    return next((percent for since, _, percent in reversed(rates) if since <= day), None)


def _years(deposit: Deposit, rates: Rates, until: date) -> Iterator[_Year]:
    if not deposit.earns or until < (deposit.vests_on or until):
        return
    principal, first, start = deposit.amount, deposit.earns_from or deposit.on, deposit.on
    changes = sorted({first, *(since for since, _, _ in rates if since > first)}, reverse=True)
    percent, number = ZERO, 0
    while start < until:
        anniversary = add_months(deposit.on, 12 * (number := number + 1))
        for day, amount in deposit.compounding:
            principal += amount if day == start else 0
        end, days = min(anniversary, until), (anniversary - start).days
        stretches, percent_days = [], ZERO
        while start < end:
            while changes and changes[-1] <= start:
                percent = rate_on(rates, changes.pop()) or ZERO
            stop = changes[-1] if changes and changes[-1] < end else end
            stretches.append((start, stop, percent))
            percent_days, start = percent_days + percent * (stop - start).days, stop
        interest = cents(principal * percent_days / days / 100)
        yield principal, days, stretches, interest
        if deposit.compounds:
            principal += interest


def years(deposit: Deposit, rates: Rates, until: date) -> Iterator[InterestYear]:
    """Up to, but not including, a day."""
    for principal, days, stretches, interest in _years(deposit, rates, until):
        own = tuple(Stretch(start=a, end=b, percent=percent) for a, b, percent in stretches)
        yield InterestYear(principal=principal, days_in_year=days, stretches=own, interest=interest)


def earned(deposit: Deposit, rates: Rates, until: date) -> Decimal:
    """What has not been paid of its interest."""
    return total([year[-1] for year in _years(deposit, rates, until)]) - deposit.paid


def on_terms(item: str, on: date, amount: Decimal, earns: bool, terms: Deposits) -> Deposit:
    """A deposit keeps the terms of the day on which it was made."""
    vests_on = max(
        add_months(on, terms.interest_after_months), on + terms.interest_after_days * DAY
    )
    return Deposit(
        item=item,
        on=on,
        amount=amount,
        earns=earns,
        compounds=terms.compound,
        refundable_on=add_months(on, terms.refund_months) if terms.refund_months else date.max,
        vests_on=date.max
        if amount <= (terms.interest_over or 0)
        else (vests_on if vests_on > on else None),
        paid_yearly=terms.interest_paid_yearly,
    )
