"""What was known when a document was made. Nothing recorded later may reach a reprint."""

import re
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, TypeVar

from ledger import Event, Recorded
from ledger.interior import (
    MAILING,
    Account,
    BillMessageSet,
    BillRendered,
    Books,
    DueDateSet,
    LetterheadSet,
    Log,
    LogoSet,
    Restated,
    replay_books,
    served_at,
    standing,
)
from projections.accounts.excerpts import through
from projections.accounts.publications import publications
from projections.customers.mailing import mailing
from projections.customers.view import contact_parts

_Kind = TypeVar("_Kind", bound=Event)


@dataclass(frozen=True)
class Letterhead:
    name: str
    address: tuple[str, ...] = ()
    phone: str | None = None
    logo: str | None = None
    """In base64."""


@dataclass(frozen=True)
class Heading:
    """Who sends a document to whom, and when."""

    utility: Letterhead
    on: date
    account: str
    name: str
    lines: tuple[str, ...] = ()
    """The address beneath the name, in postal form."""
    zip: str | None = None
    location: str | None = None

    @property
    def is_deliverable(self) -> bool:
        """It has a street or a box, and a last line. Whether they exist is not known."""
        if len(self.lines) == 1:
            return bool(self.zip and re.search("[0-9]", self.lines[0].removesuffix(self.zip)))
        return bool(self.lines)

    def to(self, name: str, address: str | None) -> "Heading":
        """For someone other than the customer."""
        other = mailing(name, address, {})
        return replace(self, name=name, lines=other.lines, zip=other.zip)


class Published:
    """The books, letterhead and messages at any position, read once for a run of documents."""

    def __init__(
        self, log: Log, latest_letterhead: bool = False, latest_message: bool = False
    ) -> None:
        self._log, self._latest_letterhead = log, latest_letterhead
        self._latest_message = latest_message
        records = publications(log)
        self._positions = [record.position for record in records]
        self._records = records
        self._standing: dict[tuple[type[Event], int], list[Any]] = {}
        self._books: dict[int, Books] = {}

    def books(self, position: int) -> Books:
        last = self._positions[bisect(self._positions, position) - 1]
        if last not in self._books:
            known = self._records[: bisect(self._positions, last)]
            is_latest = (now := self._log.books()).version == known[-1].originator_version
            events = {each.originator_version: each.event for each in known}
            self._books[last] = now if is_latest else replay_books(events)
        return self._books[last]

    def letterhead(self, position: int, on: date) -> Letterhead:
        """Like a book, the first letterhead also serves the days before its own."""
        utility = self.books(position).utility(on)
        if self._latest_letterhead:
            position, on = self._positions[-1], date.max
            utility = self.books(position).utility(on) if self.books(position).names else utility
        logo = next((each.image for each in self._in_force(LogoSet, position, on)), None)
        for found in self._in_force(LetterheadSet, position, on):
            return Letterhead(utility, found.address, found.phone, logo)
        return Letterhead(utility, logo=logo)

    def messages(self, position: int, on: date, account: Account) -> tuple[tuple[str, ...], bool]:
        """Those on an account's bill of a day, and whether it would now have others."""

        def known_at(position: int) -> tuple[str, ...]:
            found = {
                (each.cycle, each.customer_class): each.message
                for each in self._stood(BillMessageSet, position)
                if each.on <= on <= each.until
                and each.cycle in (None, account.cycle)
                and each.customer_class in (None, account.customer_class)
            }
            return tuple(found.values())

        now = known_at(self._positions[-1])
        shown = now if self._latest_message else known_at(position)
        return shown, shown != now

    def _stood(self, kind: type[_Kind], position: int) -> list[_Kind]:
        """By date, and then as they were entered."""
        if (key := (kind, bisect(self._positions, position))) not in self._standing:
            stood = (each.event for each in standing(self._records[: key[1]]))
            own = (event for event in stood if isinstance(event, kind))
            self._standing[key] = sorted(own, key=lambda event: event.on)
        return self._standing[key]

    def _in_force(self, kind: type[_Kind], position: int, on: date) -> list[_Kind]:
        known = self._stood(kind, position)
        return [event for event in known if event.on <= max(on, known[0].on)][-1:]

    def heading(self, record: Recorded, account: Account, known: Sequence[Recorded]) -> Heading:
        """Mail goes to the mailing address, or the account's; service stays where it was opened."""
        on, place = record.event.on, served_at(each.event for each in standing(known))
        parts = contact_parts(self._log, account) if MAILING in account.details else {}
        to = mailing(account.name, account.address, parts)
        return Heading(
            utility=self.letterhead(record.position, on),
            on=on,
            account=account.id,
            name=to.addressee,
            lines=to.lines,
            zip=to.zip,
            location=place or account.location,
        )


def through_command(stream: Sequence[Recorded], record: Recorded) -> Sequence[Recorded]:
    """An account's events up to the end of the command that recorded one of them.

    A command that renders several bills is cut before the next, so that each bill brings the
    one before it forward.
    """
    version = record.originator_version
    end = len(known := through(stream, version))
    repairs = (each.event.through for each in known if isinstance(each.event, Restated))
    if (last := max(repairs, default=0)) >= version:
        return through(stream, last)
    for following, later in enumerate(stream[end:], version + 1):
        if later.originator_version != following or not _follows_on(record, later):
            break
        end += 1
    return stream[:end]


def _follows_on(first: Recorded, later: Recorded) -> bool:
    # Runs have no key, and two share a time if the clock was set back: hence the test of dates.
    return (
        _cause(later) == _cause(first)
        and later.event.on <= first.event.on
        and not isinstance(later.event, BillRendered | DueDateSet)
    )


def _cause(record: Recorded) -> tuple[str, str, str | None]:
    return record.stamp.recorded_at, record.stamp.command, record.stamp.command_key
