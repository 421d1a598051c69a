"""The stretch of an account's history that its page lists: thirteen bills' worth at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from sqlalchemy import func, select

from backoffice.web.console import wording
from backoffice.web.console.seen import Seen
from backoffice.web.service import Caller
from ledger import Recorded
from ledger.interior import Account
from projections.accounts import statement
from projections.accounts.excerpts import excerpt, latest_bills_from
from projections.accounts.view import bills_of
from projections.sql.rows import from_cents
from projections.sql.tables import entries
from tariffs.dates import DAY
from tariffs.money import exact


@dataclass(frozen=True)
class History:
    seen: Seen
    """With the bills and entries of this stretch."""
    rows: Sequence[Recorded | statement.Entry]
    """The latest first."""
    before: date | None

    @classmethod
    def of(cls, caller: Caller, seen: Seen, everything: bool, before: date | None) -> "History":
        """`everything` lists each event, and not only the statement's entries."""
        if before and date.min < before <= seen.view.as_of and not seen.emptied:
            seen = _until(caller, seen, before - DAY)
        else:
            before = None
        if not everything:
            return cls(seen, seen.view.entries[::-1], before)
        last = before - DAY if before else date.max
        return cls(
            seen, [r for r in seen.records[::-1] if seen.first <= r.event.on <= last], before
        )

    @property
    def first(self) -> date | None:
        """None if there is nothing earlier."""
        return self.seen.first if self.seen.first > date.min else None

    @property
    def days(self) -> str:
        """Nothing, if it is the whole history."""
        if not self.before:
            return f"From {wording.day(self.first)} on" if self.first else ""
        last = wording.day(self.before - DAY)
        return f"From {wording.day(self.first)} to {last}" if self.first else f"Up to {last}"


@exact
def _until(caller: Caller, seen: Seen, last: date) -> Seen:
    view, log, name = seen.view, caller.ledger.log, Account.named(seen.view.account)
    caller.views.catch_up()
    with log.database.reading() as connection:
        first = latest_bills_from(log, name, last)
        known = [r for r in excerpt(log, name, first, last) if r.position <= view.position]
        own = entries.c.account == view.account, entries.c.position <= view.position
        earlier = select(func.sum(entries.c.cents)).where(*own, entries.c.effective_on < first)
        brought_forward = from_cents(connection.scalar(earlier))
    entered = statement.entries((r for r in known if first <= r.event.on <= last), brought_forward)
    then = view.model_copy(update={"bills": bills_of(known, first, last), "entries": (*entered,)})
    return replace(seen, view=then, first=first, known=known)
