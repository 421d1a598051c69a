"""Everything that can be asked of a ledger.

Each view loads what it needs when it is first asked for, so that showing an account starts quickly.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from ledger import Recorded
from ledger.interior import (
    STREAM,
    Account,
    BillRendered,
    agenda,
    events,
    private_texts,
    recorded,
    standing,
)
from projections.accounts import statement
from projections.accounts.statement import Bill
from projections.accounts.view import AccountView, account_view, effective
from projections.sheets import Sheet
from tariffs.money import exact
from tariffs.refusal import Refusal

if TYPE_CHECKING:
    from ledger import Hold, Ledger
    from ledger.interior import Bar, Entered, Progress
    from projections.audit.last import LastVerification
    from projections.audit.signatures import KeyFiles
    from projections.audit.verifying import Verification
    from projections.customers.mailing import Mailing
    from projections.customers.view import Customer
    from projections.examiner.findings import Examination
    from projections.examiner.staff import Staff
    from projections.lists.search import Found
    from projections.sql.projector import Projector
    from tariffs import RateBook

T = TypeVar("T")
Moment = int | datetime
"""A position in the log, or a time. A time with no zone is the utility's local time."""


class Views:
    """Making one also has the ledger keep the SQL projections level as it writes."""

    def __init__(self, ledger: Ledger) -> None:
        self.log = ledger.log
        if not any(isinstance(getattr(f, "__self__", None), Views) for f in ledger.followers):
            ledger.followers.append(self._follow)

    @cached_property
    def _projector(self) -> Projector:
        from projections.sql.projector import Projector

        return Projector(self.log)

    def _follow(self, records: Sequence[Recorded], accounts: Sequence[Account]) -> None:
        self._projector.follow(records, accounts)

    @exact
    def account(
        self, number: str, *, as_of: date | None = None, known_at: Moment | None = None
    ) -> AccountView:
        """Both times are inclusive. `as_of` defaults to today, or the account's last date."""
        with self.log.database.reading():
            position = self._position(known_at)
            books = self.log.books(None if known_at is None else position)
            records = self._records(number, position)
            if not (stands := standing(records)):
                raise Refusal(
                    "unknown_account",
                    f"the opening of account {number} is void; see `meterbook events {number}`",
                )
            today = datetime.now(books.zone()).date()
            as_of = as_of or max(today, *(record.event.on for record in stands))
            return account_view(records, books, as_of, position)

    @exact
    def bill(self, number: int) -> Bill:
        record = self._bill(number)
        assert isinstance(record.event, BillRendered)
        bill = statement.bill(record, record.event)
        if self.log.that_stand([record], as_first=True):
            return bill
        return bill.model_copy(update={"flags": (*bill.flags, "cancelled")})

    @exact
    def deposit_statement(self, number: str, *, as_of: date | None = None) -> list[Sheet]:
        """Every transaction on an account's deposits, and the interest on each, year by year."""
        from ledger.interior import InterestAccrued
        from projections.audit import explaining

        with self.log.database.reading():
            view = self.account(number, as_of=as_of)
            records = effective(self._records(number, view.position), view.as_of)
        own = [record for record in records if record.event.topic.startswith("deposit.")]
        years = {r.event.item: r.event.years for r in own if isinstance(r.event, InterestAccrued)}
        years |= {deposit.item: deposit.years for deposit in view.deposits}
        heading = Sheet(f"Deposits of account {number}, {view.name}, as of {view.as_of}")
        heading.rows = [{"on": r.event.on, "what": r.event.describe()} for r in own]
        heading.notes = [f"Held: ${view.deposit:,}, with ${view.deposit_interest:,} interest"]
        return [
            heading,
            *(explaining.interest_sheet(i, y, own) for i, y in years.items()),
        ]

    @exact
    def holds(self, number: str, on: date | None = None) -> list[Hold]:
        """What keeps an account from being billed."""
        with self.log.database.reading():
            on = on or self.today()
            self._records(number, self.log.position)
            if not agenda.accounts_with_work(
                self.log, on, billing=True, duties=False, only=[number]
            ):
                return []
            from projections.lists import attention

            return attention.holds(self.log, [number], on)

    @exact
    def disconnection_bars(
        self,
        number: str,
        at: datetime,
        *,
        can_reconnect: bool = False,
        services: Sequence[str] = (),
    ) -> list[Bar]:
        """Every reason why an account may not be disconnected for nonpayment. Empty: it may be."""
        from ledger.interior import Unit, bars

        with self.log.database.reading():
            unit = Unit(self.log, "")
            at = at.astimezone(unit.books.zone(at.date())) if at.tzinfo else at
            account = unit.account(number, at.date())
            unit.carry_out(unit.catch_up(account, at.date()))
            return bars(account, at, unit, can_reconnect, services)

    @exact
    def sheet(
        self,
        name: str,
        as_of: date | None = None,
        *,
        since: date | None = None,
        fund: str | None = None,
    ) -> Sheet:
        """One of the clerk's lists, by the name that `meterbook list` gives it."""
        from projections.lists.names import LISTS, listed

        if name not in LISTS:
            raise Refusal(
                "unknown_list", f"there is no list {name!r}; there are: {', '.join(LISTS)}"
            )
        self._projector.catch_up()
        with self.log.database.reading():
            return listed(name, self.log, as_of or self.today(), since, fund)

    @exact
    def search(self, text: str, *, offset: int = 0, limit: int = 50) -> list[Found]:
        """The accounts that have every word in their number, name, address, meter or details."""
        from projections.lists.search import search

        self._projector.catch_up()
        return search(self.log, text, offset=offset, limit=limit)

    @exact
    def customer(self, number: str) -> Customer:
        """An account's customer: all their accounts, and how they are reached now."""
        from projections.customers.view import customer

        with self.log.database.reading():
            self._records(number, self.log.position)
            return customer(self.log, number)

    @exact
    def mailings(self, numbers: Iterable[str]) -> dict[str, Mailing]:
        """Each account's addressee, postal lines, ZIP Code and e-mail, for many at once."""
        from projections.customers.mailing import mailings

        self._projector.catch_up()
        return mailings(self.log, numbers)

    @exact
    def with_field(self, field: str, value: str) -> list[str]:
        """The accounts on which a field of your own, such as an id, has just this value."""
        from projections.lists.search import with_field

        self._projector.catch_up()
        return with_field(self.log, field, value)

    @exact
    def events(self, number: str, *, known_at: Moment | None = None) -> Sheet:
        from projections.accounts import history

        with self.log.database.reading():
            records = self._records(number, self._position(known_at))
            rows = history.marked(self.log, records, history.event_rows(records))
        return self._revealed(Sheet(f"Events of account {number}", rows))

    def notes(self, number: str) -> Sheet:
        """What is kept beside the log about an account's people, and what has been erased."""
        from projections.accounts.notes import notes

        with self.log.database.reading():
            self._records(number, self.log.position)
            return notes(self.log, number)

    def _revealed(self, value: T) -> T:
        return private_texts.revealed(self.log.database, value)

    @exact
    def changes(
        self, number: str, since: Moment, until: Moment | None = None, *, as_of: date | None = None
    ) -> list[Sheet]:
        """What changed in an account between two moments of knowledge."""
        from projections.accounts import history

        with self.log.database.reading():
            first, final = sorted((self._position(since), self._position(until)))
            records, after = (
                self._records(number, final),
                self.account(number, as_of=as_of, known_at=final),
            )
            before = None
            if records[0].position <= first:
                before = self.account(number, as_of=after.as_of, known_at=first)
        learned = (r for r in records if r.position > first)
        return self._revealed(history.changes(before, after, learned))

    @exact
    def explain(
        self,
        *,
        bill: int | None = None,
        position: int | None = None,
        account: str | None = None,
        item: str | None = None,
    ) -> list[Sheet]:
        """How something came about. Name a bill, a position, or an account and one of its items."""
        with self.log.database.reading():
            if bill is not None:
                record = self._bill(bill)
            elif position is not None:
                found = self.log.recorder.rows(events.c.position == self._position(position))
                if not found:
                    raise Refusal("unknown_position", "positions start at 1")
                record = recorded(found[0])
            else:
                return self._explain_item(account or "", item or "")
            return self._explained(record)

    def _explain_item(self, number: str, item: str) -> list[Sheet]:
        own = self._records(number, self.log.position)
        if item == "interest":
            return self.deposit_statement(number)
        if item == "budget":
            from projections.lists.standing import BUDGET_TOPICS

            named = [r for r in standing(own) if r.event.topic in BUDGET_TOPICS][-1:]
        else:
            item = item.partition("+")[0]  # the part of it that was asked for later
            named = [record for record in own if statement.item_of(record.event) == item]
            named = self.log.that_stand(named, as_first=True) or named
        if not named:
            raise Refusal(
                "unknown_item", f"account {number} has no {item!r}; see `meterbook show {number}`"
            )
        return self._explained(named[0])

    def _explained(self, record: Recorded) -> list[Sheet]:
        from projections.accounts import history
        from projections.audit import explaining, pack

        own = self.log.stream(record.originator_id)
        tests = list(map(recorded, pack.meter_tests(self.log, own)))
        sheets = explaining.explain(record, explaining.Records(own, self.log.stream(STREAM), tests))
        if record.stamp.source:
            history.marked(self.log, [record], sheets[0].rows)
        return self._revealed(sheets)

    @exact
    def worksheets(self, records: Iterable[Recorded]) -> list[Sheet]:
        """The worksheet of each correction or repair among some events, posted or previewed."""
        from ledger.interior import BillsCorrected
        from projections.audit import explaining, repairs

        records = list(records)
        return self._revealed([*repairs.worksheets(records)]) or [
            explaining.worksheet(event, explaining.numbers(self.log.stream(event.stream)))
            for event in (record.event for record in records)
            if isinstance(event, BillsCorrected)
        ]

    @exact
    def entered(self, position: int) -> Entered:
        """The command that the event at a position follows from, as it now stands."""
        from ledger.interior import entered

        with self.log.database.reading():
            return self._revealed(entered(self.log, position))

    @exact
    def compare_schedules(
        self, number: str, *, service: int = 1, as_of: date | None = None
    ) -> Sheet:
        from ledger.interior import Unit
        from projections import what_if

        with self.log.database.reading():
            return what_if.compare_schedules(
                number, service, as_of or self.today(), Unit(self.log, "")
            )

    @exact
    def rate_impact(
        self, proposed: RateBook, *, as_of: date | None = None, prices_on: date | None = None
    ) -> list[Sheet]:
        """`prices_on` compares the two books as of that day, and adds typical bills."""
        from projections import what_if

        with self.log.database.reading():
            return what_if.rate_impact(self.log, proposed, as_of or self.today(), prices_on)

    @exact
    def audit_pack(self, number: str) -> bytes:
        """The account's whole history, as the file that `AuditPack.read` takes."""
        from projections.audit import pack

        with self.log.database.reading():
            return pack.export(self.log, self._records(number, self.log.position), self.today())

    @exact
    def verify(
        self,
        anchors: Iterable[str] = (),
        *,
        progress: Progress | None = None,
        keys: KeyFiles = (),
        since: str | None = None,
        full_every: int | None = None,
    ) -> Verification:
        """Check everything, and that the log still holds some earlier heads and each signed one.

        With keys, one of those must have signed each signed month, and the latest closing.
        With `since`, check only what came after a head: one that is given, the "last" that was
        verified, or the latest "signed". With "last", `full_every` is the days between full ones.
        """
        from projections.audit.extent import verify

        return verify(self.log, self._projector, anchors, keys, since, full_every, progress)

    @exact
    def examine(
        self, *, since: date | None = None, as_of: date | None = None, staff: Staff | None = None
    ) -> Examination:
        """Look for theft in a period, by default the whole history."""
        from projections.examiner.examining import examine

        self._projector.catch_up()
        with self.log.database.reading():
            return examine(self.log, since, as_of or self.today(), staff)

    def last_verification(self) -> LastVerification | None:
        from projections.audit import last

        return last.recall(self.log.database)

    @exact
    def rebuild(self, *, progress: Progress | None = None) -> None:
        self._projector.rebuild(progress)

    @exact
    def catch_up(self) -> None:
        """Bring the SQL tables level with the log, for a program that reads them itself."""
        self._projector.catch_up()

    def _position(self, moment: Moment | None) -> int:
        head = self.log.position
        if isinstance(moment, datetime):
            local = (
                moment
                if moment.tzinfo
                else moment.replace(tzinfo=self.log.books().zone(moment.date()))
            )
            return self.log.position_at(local)
        if moment is not None and not 0 <= moment <= head:
            raise Refusal(
                "unknown_position", f"the log has no position {moment}; it ends at {head}"
            )
        return head if moment is None else moment

    def today(self, position: int | None = None) -> date:
        """Today where the utility is or, if later, the date of the latest run that stands."""
        today, position = (
            datetime.now(self.log.books().zone()).date(),
            position or self.log.position,
        )
        with self.log.database.reading():
            if self.log.latest_date(position) <= today:
                return today
            from ledger.interior import latest_run

            return max(today, latest_run(self.log, position))

    def _records(self, number: str, position: int) -> list[Recorded]:
        known = number.isprintable() and self.log.stream(Account.named(number))
        if not (records := [record for record in known or () if record.position <= position]):
            when = f" at position {position}" if known else ""
            raise Refusal(
                "unknown_account", f"there is no account {number!r}{when}; check the number"
            )
        return records

    def _bill(self, number: int) -> Recorded:
        found = 0 < number < 2**63 and self.log.recorder.rows(
            events.c.series == "bill", events.c.serial == number
        )
        if not found:
            raise Refusal("unknown_bill", f"there is no bill {number}")
        return recorded(found[0])
