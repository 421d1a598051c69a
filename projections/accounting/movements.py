"""What an event does to deposits, their interest and budget deferrals, by its own fields."""

from collections.abc import Iterator
from decimal import Decimal

from ledger import Event
from ledger.interior import (
    AdvanceCredited,
    AdvanceShareCorrected,
    BillRendered,
    BillsCorrected,
    BudgetBroughtForward,
    DeferredBalanceReleased,
    DepositApplied,
    DepositBroughtForward,
    DepositMovedIn,
    DepositMovedOut,
    DepositReturned,
    DepositTaken,
    InterestAccrued,
    InterestPaid,
    Revised,
)
from tariffs.money import NO_CENTS


def movements(event: Event) -> Iterator[tuple[str, str, Decimal]]:
    match event:
        case Revised():
            yield from ((name, line, -amount) for name, line, amount in movements(event.before))
            yield from movements(event.after) if event.after else ()
        case DepositTaken():
            yield "deposits", "taken", event.deposit.amount
        case DepositBroughtForward():
            yield "deposits", "brought_forward", event.deposit.amount
            yield "deposit_interest", "brought_forward", event.deposit.accrued
        case BudgetBroughtForward() if event.change:
            yield "budget_deferrals", "brought_forward", event.change
        case DepositReturned():
            for role in ("deposits", "deposit_interest"):
                yield role, "returned", -event.postings.get(role, NO_CENTS)
        case DepositMovedIn() | DepositMovedOut():
            for role in ("deposits", "deposit_interest"):
                yield role, "transferred", -event.postings.get(role, NO_CENTS)
        case AdvanceCredited() if event.deferred:
            yield "budget_deferrals", "advances", -event.deferred
        case AdvanceShareCorrected() if event.deferred:
            yield "budget_deferrals", "advances", event.deferred
        case InterestAccrued():
            yield "deposit_interest", "accrued", event.postings.get("interest_expense", NO_CENTS)
        case InterestPaid():
            yield "deposit_interest", "paid", event.change
        case DepositApplied():
            yield "deposits", "applied", -event.principal
            yield "deposit_interest", "applied", -event.interest
        case BillRendered() if event.budget_amount is not None:
            yield "budget_deferrals", "charges", event.charged
            yield "budget_deferrals", "budget_amounts", -event.budget_amount
        case BillsCorrected() if event.deferred:
            yield "budget_deferrals", "corrections", event.deferred
        case DeferredBalanceReleased():
            yield "budget_deferrals", "released", -event.amount
