"""A route's meters in walking order."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from threading import Lock

from ledger.interior import Account, Dials, Location, Log, Read, Unit
from projections.accounts.loading import loaded
from tariffs.money import ZERO

_ONE_ROUND = timedelta(days=7)
"""A route may take some days to walk, so an unbilled read as recent as this is the round's."""


@dataclass(frozen=True)
class Stop:
    """One meter to read."""

    stop: Decimal | None
    account: str
    name: str
    address: str | None
    service: int
    meter: str
    dials: Dials
    last: Read
    """Its latest good read before the day. A new one needs the same registers."""

    entered: Read | None
    """Its read of the day, until that is billed."""

    low: bool
    done: bool
    off: bool


def walking_order(stop: Decimal | None, account: str) -> tuple[bool, Decimal, str]:
    """Those with no place come last."""
    return stop is None, stop or ZERO, account


def in_natural_order(name: str) -> list[str]:
    """Route 2 comes before route 10."""
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"([0-9]+)", name)]


class Routes:
    """Which accounts are on which route. Once it is made, it reads only those that have changed."""

    def __init__(self, log: Log) -> None:
        self._log, self._lock, self._position = log, Lock(), 0
        self._of: dict[str, str] = {}

    def _level(self) -> dict[str, str]:
        with self._lock, self._log.database.reading():
            position, of = self._log.position, dict(self._of)
            if position <= self._position:
                return of
            if self._position:
                changed = self._log.changed_since(Account.prefix, self._position)
            else:
                changed = self._log.names(Account.prefix)
            for stream in changed:
                of.pop(stream.partition(":")[2], None)
            for number, unit in loaded(self._log, changed):
                account = unit.account(number)
                if not account.closed_on and any(each.meter for each in account.services):
                    of[number] = account.route or ""
            self._position, self._of = position, of
            return of

    def sizes(self) -> dict[str, int]:
        """The accounts on each route, and under "" those on none."""
        counts = Counter(self._level().values())
        return {name: counts[name] for name in sorted(counts, key=in_natural_order)}

    def stops(self, route: str, on: date) -> list[Stop]:
        numbers = [number for number, own in self._level().items() if own == route]
        with self._log.database.reading():
            found = list(_stops(Unit(self._log, ""), numbers, on))
        return sorted(found, key=lambda each: walking_order(each.stop, each.account))


def _stops(unit: Unit, numbers: Sequence[str], on: date) -> Iterator[Stop]:
    unit.load(Account.named(number) for number in numbers)
    accounts = [account for number in numbers if (account := unit.find(Account, number))]
    unit.load(Location.named(account.location) for account in accounts)
    percent = unit.books.rules(on).reads.rollover_percent
    for account, service in ((a, service) for a in accounts for service in a.services):
        if not service.meterings or (service.ends_on or date.max) <= on or service.started_on > on:
            continue
        metering = service.meterings[-1]
        good = [metering.start, *metering.good_reads(percent)]
        last = next((read for read in reversed(good) if read.on < on), metering.start)
        if metering.blocks or last.source == "intervals" or not last.registers:
            continue  # it sends its own data
        entered = next((read for read in metering.reads if read.on == on), None)
        low = entered is not None and entered not in good
        recent = any(read.on >= on - _ONE_ROUND for read in good[1:])
        yield Stop(
            stop=unit.state(Location, account.location).stop,
            account=account.id,
            name=account.name,
            address=unit.state(Location, account.location).address or account.address,
            service=service.number,
            meter=metering.meter,
            dials=metering.dials,
            last=last,
            entered=entered,
            low=low,
            done=low or recent or metering.start.on >= on,
            off=bool(account.collections.off_since(service.number) or service.off_since),
        )
