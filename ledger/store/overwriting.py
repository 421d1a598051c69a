"""Leaving no copy, in a SQLite file or its write-ahead log, of what has been erased."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from sqlalchemy import Connection, Table
from sqlalchemy.exc import SQLAlchemyError

from ledger.store import bulk
from ledger.store.drivers import is_sqlite

_MODES = ("OFF", "ON", "FAST")


@contextmanager
def zeroing(connection: Connection) -> Iterator[None]:
    """Pages that are freed are zeroed. Bill runs would pay for that, so it is not always on."""
    if not is_sqlite(connection):
        yield
        return
    before = connection.exec_driver_sql("PRAGMA secure_delete").scalar_one()
    connection.exec_driver_sql("PRAGMA secure_delete = ON").close()
    try:
        yield
    finally:
        with suppress(SQLAlchemyError):
            connection.exec_driver_sql(f"PRAGMA secure_delete = {_MODES[before]}").close()


def rewrite(connection: Connection, table: Table) -> None:
    """When SQLite moves rows between pages it may leave copies, which no deletion finds."""
    rows = bulk.fetch(connection, f"SELECT * FROM {table.name}")
    with zeroing(connection):
        connection.exec_driver_sql(f"DELETE FROM {table.name}")
        bulk.insert(connection, table, rows, replace=False)


def zero_free_pages(connection: Connection) -> None:
    """Take them all into a table, and drop it. Unlike VACUUM, it works in a transaction."""
    run = connection.exec_driver_sql
    size = run("PRAGMA page_size").scalar_one()
    with zeroing(connection):
        run("CREATE TABLE mb_zeros (zeros BLOB)")
        while free := run("PRAGMA freelist_count").scalar_one():
            run("INSERT INTO mb_zeros VALUES (zeroblob(?))", (min(free, 1000) * size,))
        run("DROP TABLE mb_zeros")


def empty_write_ahead_log(file: Path, wait_seconds: float) -> bool:
    """False if a reader or a writer still needs it."""
    try:
        address = f"{file.as_uri()}?mode=rw"
        with closing(sqlite3.connect(address, timeout=wait_seconds, uri=True)) as connection:
            return not connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]
    except sqlite3.Error:
        return False
