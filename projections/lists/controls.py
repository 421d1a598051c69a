"""Lists of what the controls are waiting on: suspense, approvals and batches."""

from collections.abc import Sequence
from datetime import date
from typing import cast

from msgspec.structs import asdict

from ledger import Recorded
from ledger.interior import (
    Account,
    Asked,
    Batch,
    BatchClosed,
    BatchJoined,
    Books,
    DrawerClosed,
    HeldInSuspense,
    Log,
    Suspense,
    SuspenseCleared,
    Unit,
    replay,
    requests_waiting,
    standing,
)
from projections.accounts.excerpts import excerpt, last_day
from projections.accounts.loading import as_they_stood
from projections.accounts.turned_back import TurnedBack
from projections.accounts.view import effective
from projections.daily.batches import unclosed
from projections.lists.standing import Rows, StandingList, streams_with
from projections.sheets import Sheet, headed
from projections.sql.people import named
from tariffs.money import total

_OF_SUSPENSE = HeldInSuspense.topic, SuspenseCleared.topic


def suspense(log: Log, on: date) -> Sheet:
    name = Suspense.named(Suspense.only)
    if last_day(log, name) <= on:
        state = Unit(log, "").state(Suspense, Suspense.only)
        records = _since_the_oldest(log, name, state)
    else:
        records = effective(log.stream(name), on)
        state = cast(Suspense, replay(name, (record.event for record in records)))
    by = {r.event.item: r.stamp.actor for r in records if isinstance(r.event, HeldInSuspense)}
    sheet = headed(f"Payments in suspense as of {on}", "item on amount reference method payer by")
    sheet.rows = [{"item": i, **asdict(payment), "by": by[i]} for i, payment in state.items.items()]
    return sheet


def _since_the_oldest(log: Log, name: str, state: Suspense) -> Sequence[Recorded]:
    """The standing receipts of suspense, from the day of the oldest that is still there."""
    first = min((each.on for each in state.items.values()), default=date.max)
    return standing(excerpt(log, name, first, routine=_OF_SUSPENSE)) if state.items else ()


def approvals(log: Log, on: date) -> Sheet:
    sheet = headed(f"Waiting for approval as of {on}", "account item on by what amount")
    asked = streams_with(log, ["approval.requested"])
    for account in as_they_stood(TurnedBack(log, on), asked) if asked else ():
        sheet.rows += (
            dict(zip(sheet.header, (account.id, item, r.on, r.by, r.what, r.amount), strict=True))
            for item, r in account.requests.items()
        )
    if count := len(requests_waiting(log, on)):
        sheet.notes.append(f"Requests over a month's limit wait too: {count:,} in `list requests`.")
    return sheet


def requests(log: Log, on: date) -> Sheet:
    sheet = headed(
        f"Requests over a limit, waiting for a second person as of {on}",
        "request on by what amount",
    )
    for asked in requests_waiting(log, on):
        made = asked.made
        sheet.rows.append(
            {
                "request": made.request,
                "on": made.on,
                "by": asked.by,
                "what": made.what,
                "amount": total(made.amounts.values()),
            }
        )
    return sheet


def request_sheet(asked: Asked, *, notes: bool = True) -> Sheet:
    made, decision = asked.made, asked.decision
    sheet = Sheet(
        f"What request {made.request} credits or pays out",
        [{"account": account, "amount": amount} for account, amount in made.amounts.items()],
    )
    if notes:
        sheet.notes.append(f"{made.what}. Asked for by {asked.by} on {made.on}: {made.why}.")
    if notes and decision:
        sheet.notes.append(f"{decision.event.describe()}. Decided by {decision.stamp.actor}.")
    return sheet


def batches(log: Log, on: date, since: date | None = None) -> Sheet:
    when = f"since {since}" if since else "in the month"
    sheet = headed(
        f"Batches that are open, or were closed {when}, as of {on}",
        "batch payments total closed_on by closed_by",
    )
    first, closings = since or on.replace(day=1), (BatchClosed.topic, DrawerClosed.topic)
    for streams in log.streams(unclosed(log, log.names(Batch.prefix), closings, first, on)):
        for name, records in streams.items():
            own = effective(records, on)
            batch = cast(Batch, replay(name, (record.event for record in own)))
            if batch.count and (batch.closed_on or on) >= first:
                joined = [r for r in own if isinstance(r.event, BatchJoined)]
                closed = [r for r in own if isinstance(r.event, BatchClosed)]
                sheet.rows.append(
                    {
                        "batch": batch.id,
                        "payments": batch.count,
                        "total": batch.total,
                        "closed_on": batch.closed_on,
                        "by": named(r.stamp.actor for r in joined),
                        "closed_by": closed[-1].stamp.actor if closed else None,
                    }
                )
    return sheet


def _autopay(account: Account, on: date, books: Books) -> Rows:
    if account.autopay:
        yield {"due": account.receivables.standing(on).due}


autopay = StandingList("Accounts on autopay", ("autopay.set",), _autopay, "due")
