"""Energy bought, to be set against energy billed. Paying for it is for the city's own books."""

from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import Command, Event, dollars
from ledger.state.offering import Form, Line, Offered
from ledger.state.supply import Supply
from tariffs.dates import DAY, month_span
from tariffs.refusal import Refusal
from tariffs.values import Money, Month, Name, Quantity, Text


class RecordPurchase(Command):
    """Enter the energy that a supplier, or the utility's own plant, delivered in a month."""

    offered = Offered(
        line=Line("meter purchase", "month kwh", "Enter a month's wholesale energy.", 20),
        form=Form("Meters", "Enter energy bought", 20),
    )

    type: Literal["record_purchase"] = "record_purchase"
    month: Month = Field(description="The month in which it was delivered, as YYYY-MM")
    kwh: Quantity
    """The energy that was delivered."""

    supplier: Text
    """Who delivered it."""

    cost: Money | None = Field(default=None, description="What it cost; nothing is posted")
    invoice: Name | None = Field(default=None, description="The invoice's number")


class PurchaseRecorded(Event):
    """It is dated on the last day of its month."""

    topic: ClassVar[str] = "purchase.recorded"
    kwh: Decimal
    supplier: str
    cost: Decimal | None = None
    invoice: str | None = None

    @property
    def stream(self) -> str:
        return Supply.named(f"{self.on:%Y-%m}")

    @property
    def thread(self) -> str | None:
        return self.topic

    @property
    def known_as(self) -> tuple[str, str]:
        return self.supplier.casefold(), (self.invoice or "").casefold()

    def apply(self, supply: Supply) -> None:
        supply.invoices.append(self.known_as)

    def describe(self) -> str:
        cost = "" if self.cost is None else f", for {dollars(self.cost)}"
        return f"{self.kwh:,} kWh bought from {self.supplier} in {self.on:%B %Y}{cost}"


@rule(RecordPurchase)
def record_purchase(command: RecordPurchase, facts: Facts) -> Events:
    month, last = command.month, month_span(command.month)[1] - DAY
    if command.on < last:
        raise Refusal("month_not_over", f"the energy of {month} is not known before {last}")
    fields = command.model_dump(include={"kwh", "supplier", "cost", "invoice"})
    purchase = PurchaseRecorded(on=last, **fields)
    if purchase.known_as in facts.state(Supply, month).invoices:
        raise Refusal(
            "purchase_exists",
            f"{month} already has this purchase from {command.supplier}; amend that one, "
            "or give a second invoice its own number",
        )
    if last < facts.books.open_from:
        facts.warnings.append(
            f"{month} is closed, so only a report that runs on to {facts.books.open_from} "
            "counts this purchase"
        )
    yield purchase
