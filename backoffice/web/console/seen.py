"""An account at two times, with the events that count at them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from backoffice.web.console.query import When
from ledger import Recorded, Refusal
from ledger.interior import Account, Billed, BillRendered, Emptied, Log, Reckoning, billed, standing
from projections import AccountView, Sheet, Views
from projections.accounts.excerpts import excerpt
from projections.accounts.glance import figures, glance
from projections.accounts.view import FundView, funds_of, state_on
from projections.lists.search import has_account
from projections.sheets import Cell
from tariffs.money import exact


def account_if_open(views: Views, number: str | None) -> AccountView | None:
    """None if there is no such account, or its opening is void."""
    try:
        return figures(views.log, number) if number else None
    except Refusal as refusal:
        if refusal.code != "unknown_account":
            raise
        return None


def differ(one: Reckoning, other: Reckoning) -> bool:
    """In what a reader would see. A repair may change no more than the version of a book."""
    first, second = (
        (each.start, each.end, each.kwh, each.total, list(each.lines())) for each in (one, other)
    )
    return first != second


@dataclass(frozen=True)
class Seen:
    view: AccountView
    """If the account's opening is void, the last that there was."""
    state: Account
    first: date
    """The view's bills and entries are from this day on."""
    known: list[Recorded]
    """An excerpt: as they were recorded, whether they stand or not."""
    later: list[Recorded]
    day: date | None
    """The day that was asked for."""
    emptied: Recorded | None = None
    """The repair that left nothing standing."""

    @classmethod
    def at(
        cls, views: Views, number: str, when: When, about: Recorded | None = None
    ) -> "Seen | None":
        """With its latest bills, or else what is `about` an event. None if not yet recorded."""
        with views.log.database.reading():
            position = None if when.moment is None else views._position(when.moment)
            days = (about.event.on, about.event.on) if about else None
            try:
                found = glance(views.log, number, when.day, position, days)
            except Refusal as refusal:
                if refusal.code == "unknown_account" and has_account(views.log, number):
                    return cls._void(views, number, when)
                raise
        return cls(found.view, found.state, found.days[0], found.known, found.later, when.day)

    @classmethod
    def _void(cls, views: Views, number: str, when: When) -> "Seen | None":
        try:
            count = len(views.events(number, known_at=when.moment).rows)
        except Refusal:
            return None
        stream = views.log.stream(Account.named(number))
        emptied = next(
            record
            for record in reversed(stream[:count])
            if isinstance(record.event, Emptied)
            and standing(stream[: record.originator_version - 1])
        )
        last = views.account(number, known_at=emptied.position - 1)
        state = state_on(stream[: emptied.originator_version - 1], last.as_of)
        return cls(last, state, date.min, stream[:count], stream[count:], when.day, emptied)

    @property
    def records(self) -> list[Recorded]:
        """Those of the known that had taken effect. With no day asked for, a struck one too."""
        return [record for record in self.known if record.event.on <= (self.day or date.max)]

    @property
    def standing(self) -> list[Recorded]:
        """Those that stand and had taken effect, as they stand."""
        return [record for record in standing(self.known) if record.event.on <= self.view.as_of]

    @cached_property
    def bills(self) -> list[Billed]:
        """With their corrections. A back-dated correction may name a bill of a later day."""
        day, events = self.view.as_of, (record.event for record in standing(self.known))
        every = billed(e for e in events if e.on <= day or isinstance(e, BillRendered))
        return [each for each in every if each.bill.on <= day]

    def funds(self, log: Log) -> dict[str, FundView]:
        """Shares are not stored, so where there are several funds this reads the whole stream."""
        view = self.view
        if len((books := log.books(view.position)).funds) == 1:
            return {}
        stream = excerpt(log, Account.named(view.account), last=view.as_of)
        known = [record for record in stream if record.position <= view.position]
        return exact(funds_of)(known, books, view.as_of, view.deposits)

    @cached_property
    def corrected(self) -> dict[str, Reckoning]:
        """By item, each bill that is no longer as it was rendered."""
        rendered = {bill.position: bill.item for bill in self.view.bills}
        first = {
            rendered[record.position]: record.event.reckoning
            for record in self.known
            if record.position in rendered and isinstance(record.event, BillRendered)
        }
        return {
            each.bill.item: each.right
            for each in self.bills
            if each.bill.item in first and differ(each.right, first[each.bill.item])
        }

    def only_known(self, views: Views, sheets: Iterable[Sheet]) -> list[Sheet]:
        """An explanation, without what came after these two times."""
        unknown = views.worksheets(self.later)
        return [
            replace(sheet, rows=list(filter(self._counts, sheet.rows)))
            if sheet.title == "What has changed it since"
            else sheet
            for sheet in sheets
            if not (sheet in unknown and sheet.title.startswith("Worksheet for account"))
        ]

    @property
    def _known_to(self) -> int:
        return self.known[-1].position if self.emptied else self.view.position

    def _counts(self, row: dict[str, Cell]) -> bool:
        position, on = row["position"], row["on"]
        assert isinstance(position, int)
        assert isinstance(on, date)
        return position <= self._known_to and on <= (self.day or date.max)
