"""The event of rendering a bill."""

from datetime import date
from decimal import Decimal
from typing import ClassVar

from msgspec.structs import replace
from pydantic import Field

from ledger.billing.inputs import Amounts, Part, Reckoning
from ledger.state.accounts import Account, RecentBill
from ledger.state.blocks import earliest_instant
from ledger.state.messages import Posted
from ledger.state.receivables import Debt
from ledger.state.registers import Read
from ledger.state.services import Service
from ledger.state.volumes import KEPT
from tariffs.dates import iso
from tariffs.money import NO_CENTS, cents, total
from tariffs.rates.services import ELECTRIC


class BillRendered(Posted):
    topic: ClassVar[str] = "bill.rendered"
    series: ClassVar[str | None] = "bill"
    kind: ClassVar[str] = "bill"
    shown_if_zero: ClassVar[bool] = True

    item: str
    reckoning: Reckoning
    total: Decimal
    budget_amount: Decimal | None = None
    due_on: date | None
    """None while the bill waits for its summary bill."""
    late_after: date | None = None
    due_clause: str
    final: bool = False
    flags: tuple[str, ...] = ()
    restarts: dict[int, Read] = Field(default_factory=dict)
    """For a service billed from interval data, the read that its next period starts from."""

    asked_later: tuple[Debt, ...] = ()
    """After a repair: the parts that the customer was not asked for until a later day."""

    forgone: Amounts = Field(default_factory=dict)
    """After a repair: what the tariff's limits keep from being charged or given back."""

    @property
    def charged(self) -> Decimal:
        return self.total - total(self.forgone.values()) if self.forgone else self.total

    @property
    def asks(self) -> Decimal:
        return self.charged if self.budget_amount is None else self.budget_amount

    def ask(self, account: Account) -> None:
        """What it does to the account's debts and its budget plan."""
        reckoning, due_on, on = self.reckoning, self.due_on, self.on
        asked, tax = self.asks, NO_CENTS
        for line in reckoning.tax_lines:
            tax += line.amount
        if self.budget_amount is not None:
            tax = cents(tax * asked / self.total) if self.total > 0 else NO_CENTS
        account.receivables.touch(on)
        for later in self.asked_later:
            share = cents(tax * later.amount / asked)
            account.receivables.owe(replace(later, tax=share))
            account.receivables.terms.append((later.on, later.due_on))
            asked, tax = asked - later.amount, tax - share
        account.receivables.owe(
            Debt(
                item=self.item,
                kind="bill",
                on=on,
                amount=asked,
                tax=min(tax, asked),
                gift=reckoning.gift.amount if reckoning.gift else NO_CENTS,
                due_on=due_on or date.max,
                late_after=self.late_after,
            )
        )
        if due_on:
            account.receivables.terms.append((on, self.late_after or due_on))
            account.receivables.ask_for_waiting(on, due_on)
        if self.budget_amount is not None:
            account.budget.deferred += self.charged - self.budget_amount
            month = reckoning.parts[0].served.month
            account.budget.asked_month = max(month, account.budget.asked_month or month)

    def apply(self, account: Account) -> None:
        self.ask(account)
        reckoning, due_on, on = self.reckoning, self.due_on, self.on
        first = reckoning.parts[0].served
        account.recent.append(
            RecentBill(self.item, on, first.end, first.days, reckoning.kwh, self.total, due_on)
        )
        account.done_through(on)
        for part in reckoning.parts:
            number = part.served.service
            _move_on(account.services[number - 1], part, self.restarts.get(number))

    def describe(self) -> str:
        name = "Final bill" if self.final else "Bill"
        estimated = ", estimated" if "estimated" in self.flags else ""
        parts = self.reckoning.parts
        start, end, is_electric = parts[0].served.start, parts[0].served.end, True
        for part in parts:
            if part.kind != ELECTRIC:
                start, end = min(start, part.served.start), max(end, part.served.end)
                is_electric = False
        use = f"{self.reckoning.kwh:,} kWh" if is_electric else self.reckoning.use_in_words()
        return f"{name} for {iso(start)} to {iso(end)}, {use}{estimated}"


def _move_on(service: Service, part: Part, restart: Read | None) -> None:
    served = part.served
    service.billed_to, service.carried = served.end, part.carried
    service.estimates = service.estimates + 1 if served.estimated else 0
    if len(service.terms) > 1:
        del service.terms[: service.terms.index(service.terms_on(served.start))]
    if not served.spans:
        return
    if part.unit and (used := part.used):
        oldest = served.end - KEPT
        service.used = [*(each for each in service.used if each.end > oldest), used]
    del service.meterings[: len(served.spans) - 1]
    metering, end = service.meterings[0], restart or served.spans[-1].end
    metering.before_start = [*metering.before_start, metering.start] if end.estimated else []
    metering.start = end
    metering.reads = [read for read in metering.reads if read.on > served.end]
    if metering.blocks:
        metering.blocks = [b for b in metering.blocks if b.end > earliest_instant(served.end)]
    if (dials := metering.dials).errors or dials.changes:
        metering.dials = dials.from_day(served.end)
