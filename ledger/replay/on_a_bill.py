"""The order in which subjects act on each bill, and wind an account up with its last."""

from datetime import date

from msgspec.structs import replace

from ledger.advances import advances
from ledger.advances import shares as advance_shares
from ledger.agreements import agreed_debt
from ledger.billing.demand_history import across_change
from ledger.billing.inputs import Served
from ledger.billing.periods import is_billed_out, next_periods
from ledger.billing.rendering import AccountSettled, render
from ledger.budget import leaving
from ledger.deposits import refunds
from ledger.repricing import interest
from ledger.repricing.history import billed
from ledger.repricing.worksheet import BillsCorrected
from ledger.state.accounts import Account
from ledger.state.facts import Events, Facts
from tariffs.refusal import Held


def bill(account: Account, on: date, facts: Facts) -> Events:
    """A bill for each period that has ended. Raises Held at one that cannot be priced."""
    if account.settled_on:
        return
    while periods := next_periods(account, on, facts.books):
        if account.recent and on < account.recent[-1].on:
            raise Held("before_latest_bill", f"its latest bill is dated {account.recent[-1].on}")
        for at, served in enumerate(periods):
            if served.newly_chosen:
                periods[at] = _looking_back(account, served, facts)
        rendered = render(account, periods, on, facts.books)
        yield rendered
        if account.budget.deferred:
            yield from leaving.settle_with_bill(account, rendered)
        if account.advances:
            yield from advances.credit_bill(account, rendered)
    if account.closed_on and account.closed_on <= on and all(map(is_billed_out, account.services)):
        yield from leaving.settle_at_closing(account, on, facts)
        yield from advances.forfeit(account, on)
        yield from refunds.apply_at_closing(account, on, facts)
        yield AccountSettled(on=on, account=account.id)


def _looking_back(account: Account, served: Served, facts: Facts) -> Served:
    earlier = [part for each in billed(facts.history(account.id)) for part in each.right.parts]
    return replace(served, carried=across_change(served, earlier, facts.books))


def corrected(account: Account, correction: BillsCorrected, facts: Facts) -> Events:
    """A correction reaches all that followed from its bills."""
    yield from advance_shares.follow(account, correction, facts)
    yield from agreed_debt.follow(account, correction, facts)
    yield from interest.follow(account, correction, facts)
