"""Open accounts that no bill run would reach, where the runs go by cycle or route."""

import json
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from functools import cache

from msgspec import Struct
from msgspec.json import Decoder
from sqlalchemy import select

from ledger.accounts.changes import AccountChanged
from ledger.accounts.events import AccountOpened
from ledger.parsing import parse
from ledger.runs import RunBilling
from ledger.state.accounts import Account
from ledger.state.holds import Hold
from ledger.state.revisions import Restated
from ledger.store import bulk, lookups
from ledger.store.database import batches
from ledger.store.log import Log
from ledger.store.packing import unpacked
from ledger.store.tables import events
from ledger.work.registers import register_of
from ledger.work.unit import Unit

CODE = "no_run_reaches"
_A_MONTH, _A_YEAR = timedelta(days=35), timedelta(days=400)
_NAMED = 10


class _Place(Struct, frozen=True):
    cycle: str | None = None
    route: str | None = None


def unreached(log: Log, run: RunBilling) -> list[Hold]:
    """A run of every account is judged by those before it: it may be only a clerk's trial."""
    with log.database.reading():
        runs = [each for each in (*_earlier(log, run.on), run) if not each.accounts]
        if not (run.cycle or run.route):
            runs = [each for each in runs if each is not run]
        if not (runs and (runs[-1].cycle or runs[-1].route)):
            return []
        parts = {_Place(each.cycle, each.route) for each in runs if each.cycle or each.route}
        whole = [each.on for each in runs if not (each.cycle or each.route)] + _old_run(log)
        swept = max((day for day in whole if day >= run.on - _A_MONTH), default=date.min)

        @cache
        def is_covered(place: _Place) -> bool:
            return bool(parts & {place, _Place(place.cycle), _Place(None, place.route)})

        return [
            Hold(account.id, CODE, _why(account, runs[-1]))
            for account in _perhaps_outside(log, is_covered)
            if swept < account.opened_on <= run.on
            and not (account.settled_on or is_covered(_Place(account.cycle, account.route)))
        ]


def warnings_of(log: Log, run: RunBilling) -> list[str]:
    """For a run's outcome. One of every account has reached them all."""
    reasons: dict[str, list[str]] = {}
    for each in unreached(log, run) if (run.cycle or run.route) and not run.accounts else ():
        reasons.setdefault(each.reason, []).append(each.account)
    return [
        f"no bill run reaches account{'s' * (len(numbers) > 1)} {', '.join(numbers[:_NAMED])}"
        + (f" and {len(numbers) - _NAMED:,} more" if numbers[_NAMED:] else "")
        + f": {reason}"
        for reason, numbers in reasons.items()
    ]


def of_message(log: Log, cycle: str) -> list[str]:
    """No refusal, since a cycle may be filled after its message is entered."""
    found = _perhaps_outside(log, lambda place: place.cycle != cycle)
    if any(each.cycle == cycle and not each.settled_on for each in found):
        return []
    return [f"no account is in cycle {cycle!r}, so no bill will have the message"]


def _earlier(log: Log, on: date) -> list[RunBilling]:
    """The last year's bill runs that stand, in order of date."""
    register, found = register_of(log), []
    for row in (each for each in lookups.runs(log) if each.command == "run_billing"):
        told = {name: v for name, v in json.loads(row.fact or "").items() if name != "whole"}
        run = register.as_it_stands(lookups.name_of(row), parse(told))
        if isinstance(run, RunBilling) and on - _A_YEAR <= run.on <= on:
            found.append(run)
    return sorted(found, key=lambda each: each.on)


def _old_run(log: Log) -> list[date]:
    """Format 1 did not keep what a run went by, so its last is taken to have reached everyone."""
    if not (last := lookups.last_of_format_1(log)):
        return []
    bills = select(events.c.effective_on).where(
        events.c.position <= last, events.c.command == "run_billing"
    )
    with log.database.reading() as connection:
        day = connection.scalar(bills.order_by(events.c.position.desc()).limit(1))
    return [date.fromisoformat(day)] if day else []


def _perhaps_outside(log: Log, is_covered: Callable[[_Place], bool]) -> Iterator[Account]:
    """Only these are loaded: those last put where no run goes, and any that has been repaired."""
    query = "SELECT position, stream, state FROM mb_events WHERE topic {among}"
    repaired = select(events.c.stream).where(events.c.topic == Restated.topic).distinct()
    with log.database.reading() as connection:
        rows = bulk.fetch(connection, query, among=[AccountOpened.topic, AccountChanged.topic])
        streams = {name for name in connection.scalars(repaired) if name.startswith("account:")}
    latest = {stream: unpacked(state) for _, stream, state in sorted(rows)}
    decode = Decoder(_Place).decode
    streams.update(name for name, state in latest.items() if not is_covered(decode(state)))
    for some in batches(sorted(streams)):
        unit = Unit(log, "")
        unit.load(some)
        yield from filter(None, (unit.find(Account, name.partition(":")[2]) for name in some))


def _why(account: Account, run: RunBilling) -> str:
    by = [name for name in ("cycle", "route") if getattr(run, name)]
    if lacks := " and ".join(name for name in by if not getattr(account, name)):
        return f"the runs go by {lacks}, and none is given"
    return "no run has covered " + " with ".join(f"{name} {getattr(account, name)}" for name in by)
