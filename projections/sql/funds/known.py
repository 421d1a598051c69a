"""What was known of a day: all that is recorded or, once its month is closed, what was by then."""

import json
from bisect import bisect_right
from dataclasses import replace
from functools import cached_property
from hashlib import sha256
from itertools import groupby
from typing import Any

from sqlalchemy import func, select

from ledger.interior import STREAM, Books, Emptied, Log, Restated, events


class Known:
    """Use it within one reading of the log."""

    def __init__(self, log: Log) -> None:
        self.log = log
        self._positions: dict[int, int] = {}
        self._books: dict[int | None, Books] = {}
        self._terms: dict[int | None, str] = {}

    @cached_property
    def now(self) -> Books:
        return self.log.books()

    @cached_property
    def _is_repaired(self) -> bool:
        markers = events.c.topic.in_((Restated.topic, Emptied.topic))
        query = select(func.count()).where(events.c.stream == STREAM, markers)
        with self.log.database.reading() as connection:
            return bool(connection.scalar(query))

    def _closing(self, day: str) -> int | None:
        """Its version in the books."""
        closings = self.now.closings
        at = bisect_right(closings, day, key=lambda each: each[0].isoformat())
        return closings[at][1] if at < len(closings) else None

    def position_of(self, version: int) -> int:
        if version not in self._positions:
            query = select(events.c.position)
            query = query.where(events.c.stream == STREAM, events.c.version == version)
            with self.log.database.reading() as connection:
                self._positions[version] = connection.execute(query).scalar_one()
        return self._positions[version]

    def known_at(self, day: str) -> int | None:
        return None if (version := self._closing(day)) is None else self.position_of(version)

    def books(self, day: str) -> Books:
        """As far as rate books and rule books go. The rest may be later."""
        if (version := self._closing(day)) is None:
            return self.now
        if version not in self._books:
            self._books[version] = self._as_at(version)
        return self._books[version]

    def _as_at(self, version: int) -> Books:
        if self._is_repaired:
            return self.log.books(self.position_of(version))
        rates, rules = (
            [each for each in dated if each[1] <= version]
            for dated in (self.now.rate_versions, self.now.rule_versions)
        )
        return replace(self.now, rate_versions=rates, rule_versions=rules)

    def terms(self, day: str) -> str:
        """The same for any two days whose books share money alike, whatever their prices."""
        if (version := self._closing(day)) not in self._terms:
            self._terms[version] = _digest(self.books(day))
        return self._terms[version]


def _digest(books: Books) -> str:
    """Of all that `ledger.funds.owners` reads. Opening the books would take time."""
    content = {version: each.content for version, each in books.documents.items()}
    rates = [(since, _owners(content[version])) for since, version in books.rate_versions]
    rules = [(since, content[version].get("funds")) for since, version in books.rule_versions]
    changes = [
        [next(same) for _, same in groupby(dated, key=lambda each: each[1])]
        for dated in (rates, rules)
    ]
    said = json.dumps([next(iter(books.funds)), changes], default=str, sort_keys=True)
    return sha256(said.encode()).hexdigest()[:16]


def _owners(book: Any) -> dict[str, tuple[str | None, str | None]]:
    return {
        name: (schedule.get("fund"), schedule.get("service"))
        for schedule in book.get("schedules", ())
        for designation in schedule.get("designations", ())
        for name in designation["names"]
    }
