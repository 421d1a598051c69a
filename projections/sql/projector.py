"""Keeping the tables level with the log, and making them again from nothing."""

from collections.abc import Iterator, Sequence

from eventsourcing.persistence import Tracking
from sqlalchemy import Connection, Table, delete, inspect
from sqlalchemy.exc import IntegrityError

from ledger import Recorded
from ledger.interior import (
    Account,
    Log,
    Progress,
    Unit,
    batches,
    bulk,
    events,
    recorded,
    schema,
    snapshot_of,
    snapshots,
)
from ledger.interior import tables as store_tables
from projections.sql import directory, folding, rows, tables, totals
from projections.sql.standings import keeping
from tariffs.refusal import Refusal


class Projector:
    def __init__(self, log: Log) -> None:
        self.log, self.database = log, log.database
        self._tables_exist = False

    @property
    def position(self) -> int | None:
        """None if the tables are missing or of an old shape."""
        with self.database.reading() as connection:
            if not self._tables_exist:
                if not set(tables.metadata.tables) <= schema.table_names(connection):
                    return None
                self._tables_exist = True
            return self.log.recorder.max_tracking_id(tables.NAME)

    def follow(self, records: Sequence[Recorded], accounts: Sequence[Account]) -> None:
        """Project events in the transaction that stores them, unless that would skip others."""
        if self.position == records[0].position - 1:
            self._project(records, accounts)
            keeping.follow(self.log, records, accounts)

    def catch_up(self) -> None:
        with self.database.reading():
            if self.position == self.log.position:
                return
        with self.database.writing():
            position = self.position
            if position is None:
                self._remake()
            elif position > self.log.position:
                raise Refusal(
                    "log_damaged",
                    "the projections are ahead of the log, which may have been cut; restore a "
                    "backup or, if your latest anchor shows that it is whole, `meterbook rebuild`",
                )
            self._catch_up_standings(position := self.position or 0)
            for page in self.log.pages(position):
                records, unit = list(map(recorded, page)), Unit(self.log, "")
                named = dict.fromkeys(record.originator_id.partition(":") for record in records)
                numbers = [number for kind, _, number in named if kind == Account.prefix]
                unit.load(map(Account.named, numbers))
                self._project(records, [unit.state(Account, number) for number in numbers])

    def _catch_up_standings(self, position: int) -> None:
        """Account by account, since a page of the log may end before an account's state does."""
        for names in batches(self.log.changed_since(Account.prefix, position), 50):
            unit = Unit(self.log, "")
            unit.load(names)
            new = self.log.recorder.rows(
                events.c.stream.in_(names), events.c.position + 0 > position
            )
            accounts = [unit.state(Account, name.partition(":")[2]) for name in names]
            keeping.follow(self.log, list(map(recorded, new)), accounts)

    def _project(self, records: Sequence[Recorded], accounts: Sequence[Account]) -> None:
        with self.database.writing() as connection:
            for table in (tables.accounts, tables.open_items):
                bulk.delete(connection, table, [account.id for account in accounts])
            touched = directory.touched(records, accounts)
            for table in directory.TABLES:
                bulk.delete(connection, table, [account.id for account in touched])
            try:
                self._insert(rows.of_events(records) | rows.of_accounts(accounts))
                self._insert(directory.rows_of(touched) if touched else {})
            except IntegrityError as error:
                raise Refusal(
                    "projection_differs",
                    "the projections already hold rows for new events; run `meterbook rebuild`",
                ) from error
            self.log.recorder.insert_tracking(Tracking(tables.NAME, records[-1].position))

    def _insert(self, projected: rows.Rows) -> None:
        for table, values in projected.items():
            self.database.insert(table, values)
        totals.add(self.log, projected.get(tables.journal, ()))

    def rebuild(self, progress: Progress | None = None) -> None:
        """Throw away every cache and make it again from the log, in one transaction."""
        with self.database.writing() as connection:
            _empty(connection, store_tables.snapshots, keep=not self.database.is_sqlite)
            self._remake(progress)

    def _remake(self, progress: Progress | None = None) -> None:
        tracking = store_tables.tracking
        with self.database.writing() as connection:
            current = self.log.recorder.max_tracking_id(tables.NAME) is not None
            for table in tables.metadata.sorted_tables:
                _empty(connection, table, keep=current and not self.database.is_sqlite)
            connection.execute(delete(tracking).where(tracking.c.name.like("projections:%")))
            for lot in rows.gathered(self._replayed(progress)):
                snapshots.save(self.database, lot.pop(store_tables.snapshots, ()))
                self._insert(lot)
            self.log.recorder.insert_tracking(Tracking(tables.NAME, self.log.position))

    def _replayed(self, progress: Progress | None) -> Iterator[rows.Rows]:
        """The rows of every cache, snapshots included."""
        done, total = 0, self.log.position
        for first, last in self.log.ranges(folding.RANGE):
            for stretch in folding.stretches(self.log, first, last):
                for position, reason in stretch.broken:
                    raise Refusal("stream_broken", f"at position {position}: {reason}")
                taken = [snapshot_of(*each) for each in stretch.states.items()]
                yield {store_tables.snapshots: list(taken), **stretch.rows()}
                done += stretch.size
            if progress:
                progress(done, total)


def _empty(connection: Connection, table: Table, keep: bool) -> None:
    """On PostgreSQL a reader would find a table empty if it were dropped or truncated under it."""
    if keep and table.name in schema.table_names(connection):
        columns = [column["name"] for column in inspect(connection).get_columns(table.name)]
        if columns == table.columns.keys():
            connection.execute(delete(table))
            return
    table.drop(connection, checkfirst=True)
    table.create(connection)
