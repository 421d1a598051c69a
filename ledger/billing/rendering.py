"""Rendering a bill."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import ClassVar

from ledger.billing.bill import BillRendered
from ledger.billing.due_dates import due_after, due_date
from ledger.billing.inputs import Blocks, Reckoning, Served, by_role, has_estimated_data
from ledger.billing.measuring import span_uses
from ledger.billing.reckoning import customer_classes, reckon
from ledger.billing.round_up import rounded_up
from ledger.billing.usual_volumes import volume_flags
from ledger.state.accounts import Account
from ledger.state.books import Books
from ledger.state.messages import AccountEvent, against
from ledger.state.registers import Read
from tariffs.dates import DAY, iso
from tariffs.money import NO_CENTS, ZERO, total
from tariffs.rates.services import ELECTRIC
from tariffs.refusal import Held
from tariffs.rules.billing import Reads
from tariffs.values import LARGEST, unchecked

_LARGEST = Decimal(LARGEST)


class AccountSettled(AccountEvent):
    topic: ClassVar[str] = "account.settled"

    def apply(self, account: Account) -> None:
        account.settled_on = self.on
        account.receivables.ask_for_waiting(self.on, self.on)
        account.done_through(self.on)

    def describe(self) -> str:
        return "All service is billed"


def render(account: Account, periods: Sequence[Served], on: date, books: Books) -> BillRendered:
    first, rules = periods[0], books.rules(on)
    blocks = {b.number: b for s in account.services for m in s.meterings for b in m.blocks}
    taxes = books.taxes_on(
        first.days_served[1] - DAY, *account.taxed_on(on), *customer_classes(periods, books)
    )
    reckoning = reckon(periods, taxes, books.rules_version(on), books, blocks)
    amounts = reckoning.amounts()
    for amount in amounts.values():
        if abs(amount) >= _LARGEST:
            raise Held(
                "amount_too_large", "the bill is beyond belief; check the reads and multiplier"
            )

    final = first.end == account.closed_on
    due_on: date | None
    key = books.version, on, final, account.customer_class, account.government, account.due_day
    due_on, clause = books.due_dates.get(key) or books.due_dates.keep(
        key, due_date(account, on, rules, final)
    )
    late_after = None
    if rules.frequent_billing and account.billing_days(first.start) and not final:
        late_after, clause = due_on, rules.frequent_billing.clause
        due_on = due_after(rules.frequent_billing.due_days, account, on, rules)
    budget_amount = None if final else account.budget.amount_due(due_on)
    if budget_amount and (account.budget.asked_month or "") >= first.month:
        budget_amount = NO_CENTS  # it is asked for once, however many bills the month has
    if budget_amount and first.months > 1:
        budget_amount *= max(1, round(first.days * 12 / 365))
    if rules.summary_billing and account.summary and not final:
        due_on, late_after, clause = None, None, rules.summary_billing.clause
    # A budget plan asks for its own amount, so a gift there would be deferred unseen.
    for served in periods if budget_amount is None else ():
        if served.options.get("round_up"):
            reckoning = rounded_up(reckoning, rules.round_up)
            amounts = reckoning.amounts()
            break
    restarts = {}
    for served in periods:
        if served.spans and not served.spans[-1].end.has_dials:
            restarts[served.service] = _restart(served, books, blocks)
    item = f"bill-{iso(first.end)}"
    fields = {
        "on": on,
        "postings": against("receivable", by_role(amounts)),
        "account": account.id,
        "item": item if first.service == 1 else f"{item}-{first.service}",
        "reckoning": reckoning,
        "total": total(amounts.values()),
        "budget_amount": budget_amount,
        "due_on": due_on,
        "late_after": late_after,
        "due_clause": clause,
        "final": final,
        "flags": _flags(account, reckoning, rules.reads),
        "restarts": restarts,
        "asked_later": (),
        "forgone": {},
    }
    return unchecked(BillRendered, fields)


def _restart(served: Served, books: Books, blocks: Blocks) -> Read:
    """Where the registers would stand after a period billed from intervals, should they be read."""
    span, rate = served.spans[-1], books.editions(served.rates)[-1][1].rates[served.schedule]
    use = span_uses(served, rate, books.zone(served.start), blocks, [])[-1]
    multiplier = span.dials.multiplier_during(span.start.on, span.end.on)
    registers = {
        name: span.dials.shown(span.start.registers[name] + use.get(name, ZERO) / multiplier)
        for name in sorted(span.start.cumulative)
    }
    return Read(on=served.end, registers=registers, source="intervals")


def _flags(account: Account, reckoning: Reckoning, rule: Reads) -> tuple[str, ...]:
    flags, parts = [], reckoning.parts
    estimated = minimum = False
    for part in parts:
        estimated = estimated or part.served.estimated
        if part.notes:
            estimated = estimated or has_estimated_data(part.notes)
            minimum = minimum or "Minimum bill" in part.notes
    if estimated:
        flags.append("estimated")
    if minimum:
        flags.append("minimum")
    electric = parts[0]
    if len(parts) > 1 or electric.kind != ELECTRIC:
        flags += dict.fromkeys(volume_flags(account, parts, rule))
        electric = next((part for part in parts if part.kind == ELECTRIC), electric)
    if electric.kind == ELECTRIC and (served := electric.served).spans:
        daily, kwh, days = reckoning.kwh / served.days, ZERO, 0
        bills, months = account.remembered()
        for bill in bills:
            kwh, days = kwh + bill.kwh, days + bill.days
        for past in months:
            kwh, days = kwh + past.measured["kwh"], days + (past.end - past.start).days
        usual = kwh / days if days else ZERO
        if not daily:
            flags.append("zero_use")
        elif usual and daily > usual * rule.high_use_times:
            flags.append("high_use")
        elif daily < usual * rule.low_use_times:
            flags.append("low_use")
    return tuple(flags)
