"""A deposit's yearly interest, and its refund after prompt payment."""

from datetime import date

from ledger.deposits.refunds import accrued, apply_deposits, pay_interest
from ledger.state.accounts import Account
from ledger.state.deposits import Deposit, PaymentRecord
from ledger.state.facts import Events, Facts
from tariffs.dates import DAY, add_months
from tariffs.rules.book import RuleBook


def _anniversary(deposit: Deposit) -> date:
    return add_months(deposit.on, 12 * (deposit.years_accrued + 1))


def _accrued_on(deposit: Deposit) -> list[date]:
    """Past anniversaries, whose review a payment entered late can change."""
    return [add_months(deposit.on, 12 * year) for year in range(1, deposit.years_accrued + 1)]


def _first_review(deposit: Deposit) -> date:
    return max(deposit.refundable_on, deposit.here_since + DAY)


def next_day(account: Account, after: date) -> date | None:
    """An anniversary, or a day on which one more bill has proved to be paid on time."""
    if not (held := account.deposits.held):
        return None
    earliest = min(map(_first_review, held))
    reviews = [earliest, *(day for deposit in held for day in _accrued_on(deposit))]
    reviews += (bill.due_on + DAY for bill in account.recent if bill.due_on)
    return min(
        [*map(_anniversary, held), *(day for day in reviews if day > after and day >= earliest)]
    )


def work(account: Account, day: date, facts: Facts) -> Events:
    rules, ripe = facts.books.rules(day, account), []
    for deposit in account.deposits.held:
        if _anniversary(deposit) == day:
            yield accrued(account, deposit, day, day, facts, anniversary=True)
            yield from pay_interest(account, deposit, day, facts)
        anniversary = day in _accrued_on(deposit)
        if day >= _first_review(deposit) and (
            anniversary or not rules.deposits.refund_on_anniversary_only
        ):
            ripe.append(deposit)
    if not ripe or _has_been_charged_late(account, day, rules):
        return
    facts.recall(account)
    yearly = any(day in (each.refundable_on, *_accrued_on(each)) for each in ripe)
    if _paid_promptly(account, day, rules, yearly):
        yield from apply_deposits(account, ripe, day, day, "refunded for prompt payment", facts)


def _has_been_charged_late(account: Account, day: date, rules: RuleBook) -> bool:
    """Whether the working state alone rules a refund out, so that no history need be read."""
    terms = rules.deposits
    if terms.refund_months is None or terms.late_bills_allowed is not None:
        return False
    since, charges = add_months(day, 1 - terms.refund_months), account.receivables.assessments
    return any(since < on <= day and not each.forgiven for on, each in charges.items())


def payment_record(account: Account, day: date, paid_ahead: bool) -> PaymentRecord:
    """As a day begins. With `paid_ahead`, a bill counts once it is paid, although not yet due."""
    unpaid = {item.debt.item for item in account.receivables.standing(day).items}
    own = [
        bill.due_on
        for bill in account.recent
        if bill.due_on
        and (bill.due_on < day or (paid_ahead and bill.on < day and bill.item not in unpaid))
    ]
    late = [(on, a.forgiven) for on, a in account.receivables.assessments.items() if on <= day]
    earlier = account.deposits.earlier or PaymentRecord()
    before = (each for each in earlier.due_dates if not own or each < own[0])
    return PaymentRecord(due_dates=(*before, *own), late=(*earlier.late, *late))


def _paid_promptly(account: Account, day: date, rules: RuleBook, yearly: bool) -> bool:
    """Whether the year's bills drew no late charge, but for one that was forgiven."""
    months, record = rules.deposits.refund_months, payment_record(account, day, yearly)
    if months is None:
        return False
    since, due_dates = add_months(day, -months), record.due_dates
    if yearly:
        # The twelfth month has not been billed yet on the anniversary itself.
        enough = sum(each >= since for each in due_dates) >= max(1, months - 1)
    elif enough := len(due_dates) >= months:
        since = min(due_dates[-months], add_months(day, 1 - months))
    if (allowed := rules.deposits.late_bills_allowed) is not None:
        return enough and _late_bills(account, since, day) <= allowed
    late = [forgiven for on, forgiven in record.late if on > since]
    in_grace = any(on <= day < falls for on, falls in account.receivables.graces.items())
    return enough and len(late) <= 1 and all(late) and not in_grace


def _late_bills(account: Account, since: date, day: date) -> int:
    """Whether or not they bore a charge. Of an earlier account, only the charges are known."""
    standing, earlier = account.receivables.standing, account.deposits.earlier or PaymentRecord()
    return sum(on > since for on, _ in earlier.late) + sum(
        any(item.debt.item == bill.item for item in standing(bill.due_on).items)
        for bill in account.recent
        if bill.due_on and since <= bill.due_on < day
    )
