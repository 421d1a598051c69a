"""Lists that come from the SQL projections, but for accounts that have moved on since the day."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import Any

from sqlalchemy import case, exists, func, select

from ledger.interior import Account, BillRendered, Log, batches, bulk, events, recorded, standing
from projections.accounting.activity import journal_sheet
from projections.accounting.balances import trial_balance
from projections.accounting.by_fund import report
from projections.accounting.period import Period
from projections.accounts.excerpts import excerpt
from projections.accounts.loading import as_they_stood, loaded
from projections.accounts.statement import item_of
from projections.accounts.turned_back import TurnedBack
from projections.accounts.use import use_cells, with_use_columns
from projections.sheets import Cell, Sheet, headed
from projections.sql import people
from projections.sql.abridged import Abridger
from projections.sql.rows import CANCELLED, from_cents
from projections.sql.tables import accounts, bills, entries, open_items
from tariffs.dates import add_months
from tariffs.money import NO_CENTS

_LAST_ADDED = "SELECT max(position) FROM mb_entries WHERE account = ? AND item = ? AND cents > 0"


def account_list(log: Log, on: date, offset: int = 0, limit: int | None = None) -> Sheet:
    own, then = accounts.c, TurnedBack(log, on)
    query = select(
        *own["account", "name", "schedule", "meter", "opened_on"],
        case((own.closed_on <= on, own.closed_on)).label("closed_on"),
        own.balance_cents.label("balance"),
    ).where(own.opened_on <= on)
    with log.database.reading() as connection:
        found = connection.execute(query.order_by(own.account).offset(offset).limit(limit))
        rows = {r.account: {**r._asdict(), "balance": from_cents(r.balance)} for r in found}
    names = set(map(Account.named, rows))
    changed, moved_by = names & then.reshaped, entered(log, on, since=not then.is_far_back)
    for number, row in rows.items():
        amount = moved_by.get(number, NO_CENTS)
        row["balance"] = amount if then.is_far_back else row["balance"] - amount
    more = "other_services" * log.books().has_other_services()
    now = (unit.state(Account, number) for number, unit in loaded(log, names - changed))
    abridger, there = Abridger(log), changed - then.emptied() if changed else ()
    for account in chain((abridger.state_on(name, on) for name in there), now if more else ()):
        first, *rest = account.services
        row = rows[account.id]
        row |= {"name": account.name, "schedule": first.schedule, "meter": first.meter}
        if more:
            others = (s for s in rest if s.started_on <= on <= (s.ends_on or on))
            row[more] = ", ".join(f"{s.schedule} {s.meter or ''}".strip() for s in others)
    by = people.of_opening(log, rows)
    sheet = headed(
        f"Accounts as of {on}", f"account name schedule meter {more} opened_on closed_on balance by"
    )
    sheet.rows = [row | {"by": by.get(number)} for number, row in rows.items()]
    return sheet


def entered(log: Log, day: date, since: bool) -> dict[str, Decimal]:
    """By account, what has changed its balance and is dated after a day, or else by it."""
    number = func.substr(events.c.stream, len(Account.named("")) + 1)
    own = entries.c.account == number, entries.c.position == events.c.position
    cents = select(entries.c.cents).where(*own).scalar_subquery()
    every = select(number.label("number"), cents.label("cents"))
    dated = events.c.effective_on > str(day) if since else events.c.effective_on <= str(day)
    found = every.where(dated).subquery().c
    query = select(found.number, func.sum(found.cents)).group_by(found.number)
    with log.database.reading() as connection:
        return {number: from_cents(cents) for number, cents in connection.execute(query)}


def bill_list(log: Log, on: date, since: date | None = None, flagged: bool = False) -> Sheet:
    """By default, those of the day's month or, if there are none yet, of the last that had any."""
    with log.database.reading() as connection:
        # The log has an index by date, and the table of bills only one by the day of booking.
        day, is_bill = events.c.effective_on, exists().where(bills.c.position == events.c.position)
        last = select(day).where(day <= on.isoformat(), is_bill).order_by(day.desc()).limit(1)
        latest = date.fromisoformat(connection.scalar(last) or on.isoformat())
        days = day.between((since or latest.replace(day=1)).isoformat(), on.isoformat())
        query = select(bills).where(bills.c.position.in_(select(events.c.position).where(days)))
        found = connection.execute(query.where(bills.c.flags != "") if flagged else query).all()
    cancelled = {row.number for row in found if row.flags == CANCELLED}
    when = f"from {since} to {on}" if since else f"in {latest:%B %Y}"
    sheet = headed(
        f"{'Flagged bills' if flagged else 'Bills'} rendered {when}",
        "bill account schedule to kwh total flags by",
    )
    by = people.at(log, (row.position for row in found))
    uses = _uses(log, by) if log.books().has_other_services() else {}
    sheet.rows = [
        {
            "bill": row.number,
            "account": row.account,
            "schedule": row.schedule,
            "to": row.service_to,
            **(uses.get(row.position) or {"kwh": Decimal(row.kwh)}),
            "total": from_cents(row.cents),
            "flags": CANCELLED if row.number in cancelled else row.flags,
            "by": by[row.position],
        }
        for row in sorted(found)
        if row.flags != CANCELLED and not (flagged and row.number in cancelled)
    ]
    return with_use_columns(sheet)


def _uses(log: Log, positions: Iterable[int]) -> dict[int, dict[str, Cell]]:
    """The table of bills has only kWh."""
    rows = (log.recorder.rows(events.c.position.in_(some)) for some in batches(positions))
    return {
        record.position: use_cells(record.event.reckoning)
        for some in rows
        for record in map(recorded, some)
        if isinstance(record.event, BillRendered)
    }


def open_item_list(log: Log, on: date) -> Sheet:
    sheet = headed(f"Items that were open on {on}", "account item on due_on amount by")
    then, own = TurnedBack(log, on), open_items.c
    added = entries.c.account == own.account, entries.c.item == own.item, entries.c.cents > 0
    last = select(entries.c.position).where(*added).order_by(entries.c.position.desc()).limit(1)
    query = select(*own["account", "item", "asked_on", "due_on", "cents"], last.scalar_subquery())
    query = query.where(own.asked_on <= on).order_by(own.account, own.line)
    with log.database.reading() as connection:
        found: list[Sequence[Any]] = [
            (*row[:4], from_cents(row.cents), row[-1])
            for row in connection.execute(query)
            if Account.named(row.account) not in then.moved
        ]
        for account in _with_their_debts(log, then):
            for each in account.receivables.standing(on).items:
                debt, item = each.debt, (account.id, each.debt.item)
                due_on = None if debt.due_on == date.max else debt.due_on
                (position,) = bulk.fetch(connection, _LAST_ADDED, *item)[0]
                found.append((*item, debt.on, due_on, each.amount, position))
    by = people.at(log, (row[-1] for row in found if row[-1]))
    for *row, position in sorted(found, key=lambda row: str(row[0])):
        maker = by.get(position) or _maker(log, *row[:3])
        sheet.rows.append(dict(zip(sheet.header, (*row, maker), strict=True)))
    return sheet


def _with_their_debts(log: Log, then: TurnedBack) -> Iterator[Account]:
    """The routine only adds movements, so a state that has not folded a day away still tells it."""
    moved = set(map(Account.named, then.moved_accounts()))
    for number, unit in loaded(log, moved - then.changed):
        if (account := unit.state(Account, number)).receivables.folded_through <= then.day:
            moved.remove(Account.named(number))
            yield account
    yield from as_they_stood(then, moved)


def _maker(log: Log, number: str, item: str, on: date) -> str | None:
    """Of one that is no entry. An instalment, or any other part, adds its day to the name."""
    names = item, item[: -len("-YYYY-MM-DD")]
    for first in (add_months(on, -12), date.min):
        records = standing(excerpt(log, Account.named(number), first))
        if own := next((each for each in records if item_of(each.event) in names), None):
            return own.stamp.actor
    return None


def journal_list(log: Log, on: date, since: date | None = None, fund: str | None = None) -> Sheet:
    return report("journal", journal_sheet, Period(log, since or on.replace(day=1), on), fund)


def trial_balance_list(log: Log, on: date, fund: str | None = None) -> Sheet:
    return report("trial-balance", trial_balance, Period(log, on.replace(day=1), on), fund)
