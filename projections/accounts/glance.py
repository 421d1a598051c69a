"""An account with only its latest bills and entries, at a cost that its age does not raise."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import cast

from ledger import Recorded
from ledger.interior import Account, Books, Log, snapshots, standing
from projections.accounts.excerpts import excerpt, last_day, latest_bills_from
from projections.accounts.view import AccountView, state_on, view_of
from tariffs.money import exact
from tariffs.refusal import Refusal

NO_DAYS = date.max, date.min


@dataclass(frozen=True)
class Glance:
    view: AccountView
    """Its figures are whole, its `bills` and `entries` are of `days`, and it has no `funds`."""
    state: Account
    days: tuple[date, date]
    known: list[Recorded]
    """An excerpt, which has at least those days."""
    later: list[Recorded]
    """What the excerpt has after the view's position."""


@exact
def glance(
    log: Log,
    number: str,
    as_of: date | None = None,
    position: int | None = None,
    days: tuple[date, date] | None = None,
) -> Glance:
    """`Views.account`, but for the routine outside `days`: by default, the latest bills'."""
    name = Account.named(number)
    with log.database.reading():
        head, books = log.position, log.books(position)
        if not number.isprintable() or not (found := snapshots.stored(log.database, [name])):
            raise _unknown(number)
        if position is None and (kept := found[name]):
            state, latest = cast(Account, snapshots.decoded(kept)), last_day(log, name)
            day = as_of or _latest_standing(log, name, _today(books), latest)
            is_level = (not as_of or latest <= day) and state.receivables.folded_through <= day
            if state.exists and is_level:
                first, last = days or (latest_bills_from(log, name, day), date.max)
                records = excerpt(log, name, first, last)
                view = view_of(state, records, books, day, head, first, last)
                return Glance(view, state, (first, last), records, [])
        position = head if position is None else position
        records = excerpt(
            log, name, last=max(as_of, days[1]) if as_of and days else as_of or date.max
        )
    known = [each for each in records if each.position <= position]
    stands = _stands(number, known, position)
    day = as_of or max(_today(books), *(each.event.on for each in stands))
    state, (first, last) = state_on(known, day), days or (_from(log, name, known, day), date.max)
    view = view_of(state, known, books, day, position, first, last)
    return Glance(view, state, (first, last), known, records[len(known) :])


def figures(log: Log, number: str, as_of: date | None = None) -> AccountView:
    """With no bills or entries."""
    return glance(log, number, as_of, days=NO_DAYS).view


def _today(books: Books) -> date:
    return datetime.now(books.zone()).date()


def _latest_standing(log: Log, name: str, today: date, latest: date) -> date:
    """Today or, if later, the date of the last event that stands."""
    for first in (latest, today) if latest > today else ():
        days = (each.event.on for each in standing(excerpt(log, name, first)))
        if (day := max(days, default=date.min)) >= first:
            return day
    return today


def _from(log: Log, name: str, known: Sequence[Recorded], day: date) -> date:
    """Bills that were not yet known do not count."""
    billed = (each.event.on for each in known if each.event.series == "bill")
    return latest_bills_from(log, name, min(day, max(billed, default=date.min)))


def _stands(number: str, known: Sequence[Recorded], position: int) -> Sequence[Recorded]:
    if not known:
        raise _unknown(number, f" at position {position}")
    if not (stands := standing(known)):
        raise Refusal(
            "unknown_account",
            f"the opening of account {number} is void; see `meterbook events {number}`",
        )
    return stands


def _unknown(number: str, when: str = "") -> Refusal:
    return Refusal("unknown_account", f"there is no account {number!r}{when}; check the number")
