"""The lists of the day's work: cut-offs, service orders, drawers and rules for bank lines."""

from collections.abc import Callable
from datetime import date, datetime, time

from msgspec.structs import asdict

from ledger.interior import (
    BankRuleAdded,
    BankRules,
    BatchJoined,
    DrawerClosed,
    DrawerOpened,
    Log,
    replay,
    work_in_words,
)
from projections.accounts.view import effective
from projections.daily import cutting, orders
from projections.daily.batches import unclosed
from projections.lists import standing
from projections.sheets import Sheet, headed
from tariffs.money import total

USUAL_HOUR = time(10)
"""The hour for which the cut-off list is judged, unless another is named."""


def noticed(log: Log, on: date) -> dict[str, str | None]:
    """The accounts under a notice for nonpayment, each with who recorded it."""
    rows = standing.LISTS["notices"](log, on).rows
    return {
        str(r["account"]): str(r["by"]) if r["by"] else None
        for r in rows
        if r["for"] == "nonpayment"
    }


def cut_off(log: Log, on: date) -> Sheet:
    title = f"Cut-off list for {USUAL_HOUR:%H:%M}, as of {on}"
    sheet, by = headed(title, "account name past_due may_disconnect only why by"), noticed(log, on)
    for each in cutting.for_cutting(log, by, datetime.combine(on, USUAL_HOUR)):
        sheet.rows.append(
            {
                "account": each.account.id,
                "name": each.account.name,
                "past_due": each.past_due,
                "may_disconnect": not each.bars,
                "only": each.only,
                "why": "; ".join(bar.reason for bar in each.bars) or None,
                "by": by[each.account.id],
            }
        )
    return sheet


def order_list(log: Log, on: date, since: date | None = None) -> Sheet:
    title = (
        f"Service orders that are open{f', or ended since {since},' if since else ''} as of {on}"
    )
    sheet = headed(title, "account name item what on wanted_on status ended_on detail by")
    for each in orders.orders(log, on, since):
        sheet.rows.append(
            {
                "account": each.account.id,
                "name": each.account.name,
                "item": each.issued.item,
                "what": work_in_words(each.issued.order),
                "on": each.issued.on,
                "wanted_on": each.issued.order.wanted_on,
                "status": "barred" if each.barred else each.status,
                "ended_on": each.ended.on if each.ended else None,
                "detail": each.warning,
                "by": each.by,
            }
        )
    return sheet


def drawer_list(log: Log, on: date, since: date | None = None) -> Sheet:
    when = f"since {since}" if since else "in the month"
    sheet = headed(
        f"Cash drawers that are open, or were closed {when}, as of {on}",
        "batch opened_on cashier float total closed_on cash checks cards over reason by",
    )
    first, every = since or on.replace(day=1), standing.streams_with(log, [DrawerOpened.topic])
    for streams in log.streams(unclosed(log, every, [DrawerClosed.topic], first, on)):
        for records in (effective(each, on) for each in streams.values()):
            events = [record.event for record in records]
            end = next((event for event in events if isinstance(event, DrawerClosed)), None)
            if end and end.on < first:
                continue
            sheet.rows += (
                {
                    "batch": event.batch,
                    "opened_on": event.on,
                    "cashier": event.cashier,
                    "float": event.opening_cash,
                    "total": total(e.amount for e in events if isinstance(e, BatchJoined)),
                    "closed_on": end.on if end else None,
                    **{n: getattr(end, n, None) for n in "cash checks cards over reason".split()},
                    "by": record.stamp.actor,
                }
                for record in records
                if isinstance(event := record.event, DrawerOpened)
            )
    return sheet


def bank_rules(log: Log, on: date) -> Sheet:
    name = BankRules.named(BankRules.only)
    records = effective(log.stream(name), on)
    state = replay(name, (record.event for record in records))
    assert isinstance(state, BankRules)
    made = {r.event.rule: r for r in records if isinstance(r.event, BankRuleAdded)}
    sheet = headed(f"Rules that set bank lines aside, as of {on}", "words money reason on by")
    sheet.rows = [
        {**asdict(rule), "on": made[rule].event.on, "by": made[rule].stamp.actor}
        for rule in state.rules.values()
    ]
    return sheet


LISTS: dict[str, Callable[..., Sheet]] = {
    "cut-off": cut_off,
    "orders": order_list,
    "drawers": drawer_list,
    "bank-rules": bank_rules,
}
