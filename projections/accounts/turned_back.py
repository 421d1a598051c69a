"""The ledger as it stood at the end of a day, for lists that ask the rules about that day."""

from collections.abc import Sequence
from datetime import date, datetime
from functools import cached_property

from sqlalchemy import ColumnElement, TextClause, func, select, text

from ledger import Recorded
from ledger.interior import (
    STREAM,
    Account,
    Books,
    Emptied,
    FactorPublished,
    Log,
    Meter,
    Restated,
    batches,
    events,
    replay_books,
)
from projections.accounts.excerpts import ROUTINE, SELDOM, apart_from_routine, excerpt
from projections.accounts.publications import publications
from projections.accounts.view import effective

_LISTED = Account.named(""), Meter.named("")
_MARKERS = Restated.topic, Emptied.topic
_ALWAYS_FOLDED = "account.opened", "service.started"


def moved_since(log: Log, day: date, prefix: str = "", but: Sequence[str] = ()) -> set[str]:
    """The streams with an event after a day, `but` for some topics."""
    query = select(events.c.stream + "").where(events.c.effective_on > day.isoformat()).distinct()
    with log.database.reading() as connection:
        found = connection.scalars(query.where(events.c.topic.not_in(but)) if but else query)
        return {name for name in found if name.startswith(prefix)} - {STREAM}


def is_far_back(log: Log, day: date) -> bool:
    """Whether most of the log seems to be later. It only decides from which end to read."""
    middle = [log.position * share // 100 for share in (45, 50, 55)]
    query = select(func.min(events.c.effective_on + "")).where(events.c.position.in_(middle))
    with log.database.reading() as connection:
        return bool((connection.scalar(query) or "") > day.isoformat())


def last_versions(log: Log, *where: ColumnElement[bool]) -> dict[str, int]:
    """Of each stream, that of the last among some events."""
    # Joined to nothing, the name cannot lead the database to go through every stream.
    name = (events.c.stream + "").label("name")
    query = select(name, func.max(events.c.version)).where(*where).group_by("name")
    with log.database.reading() as connection:
        return {row[0]: row[1] for row in connection.execute(query)}


class TurnedBack(Log):
    """Nothing is stored through it."""

    def __init__(self, log: Log, day: date) -> None:
        super().__init__(log.database)
        self.day, self._log, self.is_far_back = day, log, is_far_back(log, day)

    @cached_property
    def moved(self) -> set[str]:
        """Accounts and meters. Any other of them stood then as it stands now."""
        if self.is_far_back:
            meters = (events.c.stream > f"{Meter.prefix}:") & (events.c.stream < f"{Meter.prefix};")
            return {*self._log.names(Account.prefix, void=True), *self._later(meters)}
        return {name for name in moved_since(self._log, self.day) if name.startswith(_LISTED)}

    @cached_property
    def changed(self) -> set[str]:
        """Those of them that may have had more than reads, bills, payments and late charges."""
        if self.is_far_back or not self.moved:
            return self.moved
        return self.moved & moved_since(self._log, self.day, but=ROUTINE)

    @cached_property
    def reshaped(self) -> set[str]:
        """The accounts that may have had more than what is `RECURRING`."""
        return self._later(text(SELDOM)) if self.is_far_back else self.changed

    def _later(self, which: ColumnElement[bool] | TextClause) -> set[str]:
        """The streams of those of a few events that are dated after the day."""
        query = select(events.c.stream).where(which, events.c.effective_on + "" > str(self.day))
        with self.database.reading() as connection:
            return set(connection.scalars(query))

    def may_have_moved(self, name: str) -> bool:
        return name in self.moved or not name.startswith(_LISTED)

    def stream(self, name: str, after_version: int = 0) -> list[Recorded]:
        return self.excerpt(name) if self.may_have_moved(name) else super().stream(name)

    def excerpt(self, name: str, first: date = date.min) -> list[Recorded]:
        """What stood of a stream, with its routine from a day on."""
        end = [self._ends.get(name, 0)] if self.is_far_back else []
        return effective(excerpt(self._log, name, first, self.day, *end), self.day)

    def emptied(self) -> set[str]:
        return self._not_there

    def books(self, position: int | None = None) -> Books:
        return self._books_then

    def moved_accounts(self) -> list[str]:
        there = sorted(self.moved - self._not_there)
        return [name.partition(":")[2] for name in there if name.startswith(Account.named(""))]

    @cached_property
    def _dated(self) -> dict[str, int]:
        return last_versions(self._log, events.c.effective_on <= self.day.isoformat())

    @cached_property
    def _ends(self) -> dict[str, int]:
        later = last_versions(self._log, events.c.topic.in_((*_MARKERS, *_ALWAYS_FOLDED)))
        return {name: max(end, later.get(name, 0)) for name, end in self._dated.items()}

    @cached_property
    def _not_there(self) -> set[str]:
        gone = self._log.emptied()
        if self.is_far_back:
            gone |= self.moved - self._dated.keys()
        maybe = self.moved - gone
        doubtful = maybe & last_versions(self._log, events.c.topic.in_(_MARKERS)).keys()
        late = events.c.version == 1, events.c.effective_on + "" > self.day.isoformat()
        for names in batches(maybe):
            doubtful.update(last_versions(self._log, events.c.stream.in_(names), *late))
        for name in doubtful:
            then = effective(apart_from_routine(self._log, name), self.day)
            gone |= set() if then and then[0].event.on <= self.day else {name}
        return gone

    @cached_property
    def _books_then(self) -> Books:
        """Prices and taxes go by their own dates. A factor counts once it has been published."""
        books, every = self._log.books(), publications(self._log)
        known = {
            each.originator_version: each.event
            for each in every
            if not (each.event.on > self.day and isinstance(each.event, FactorPublished))
        }
        if len(known) == len(every) or self.day >= datetime.now(books.zone()).date():
            return books
        then = replay_books(known)
        then.documents |= books.documents  # which have been checked already
        return then
