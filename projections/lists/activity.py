"""Lists of what was done during a period: by default, the twelve months up to a day."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

from ledger import Event
from ledger.interior import Log, Posted, SummaryBilled, SummaryPaid, events, recorded
from projections.accounts.statement import item_of
from projections.sheets import Cell, Sheet, headed
from tariffs.dates import DAY, add_months
from tariffs.money import total


def _on_account(event: Event) -> dict[str, Cell]:
    assert isinstance(event, Posted)
    return {
        "account": event.account,
        "item": item_of(event),
        "what": event.describe(),
        "amount": event.change,
    }


def _on_summary(event: Event) -> dict[str, Cell]:
    assert isinstance(event, SummaryBilled | SummaryPaid)
    amount = total(event.totals.values()) if isinstance(event, SummaryBilled) else -event.amount
    return {"summary": event.summary, "what": event.describe(), "amount": amount}


@dataclass(frozen=True)
class ActivityList:
    title: str
    topics: Sequence[str]
    row: Callable[[Event], dict[str, Cell]] = _on_account
    header: str = "account item what amount"

    def __call__(self, log: Log, on: date, since: date | None = None) -> Sheet:
        when = f"from {since}" if since else "in the twelve months"
        sheet = headed(f"{self.title} {when} to {on}", f"on {self.header} by")
        first = since or add_months(on, -12) + DAY
        days = (events.c.effective_on + "").between(first.isoformat(), on.isoformat())
        rows = log.recorder.rows(
            events.c.topic.in_(self.topics), days, order=[events.c.position + 0]
        )
        found = log.that_stand(list(map(recorded, rows)))
        for record in sorted(found, key=lambda each: each.event.on):
            if first <= (event := record.event).on <= on:
                sheet.rows.append({"on": event.on, **self.row(event), "by": record.stamp.actor})
        return sheet


LISTS = {
    "fees": ActivityList(
        "Fees and waivers", ("fee.charged", "charge.added", "fee.waived", "late_charge.waived")
    ),
    "refunds": ActivityList("Credits paid out", ("credit.refunded", "credit.remitted")),
    "moved": ActivityList(
        "Moved payments and offsets",
        ("payment.moved_out", "payment.moved_in", "offset.taken", "offset.credited"),
    ),
    "summary-bills": ActivityList(
        "Summary bills and payments",
        (SummaryBilled.topic, SummaryPaid.topic),
        _on_summary,
        "summary what amount",
    ),
}
