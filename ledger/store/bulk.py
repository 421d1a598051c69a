"""Many rows at a time, without SQLAlchemy's cost for each."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Table
from sqlalchemy.exc import DBAPIError

from ledger.store.drivers import is_sqlite, marked, typed

Values = tuple[Any, ...]
_ROWS_A_STATEMENT = 50


def _statement(
    connection: Connection, sql: str, values: Sequence[Any], among: Sequence[Any] | None
) -> tuple[str, Values]:
    """`?` marks each of `values`, and after them `{among}` stands for `IN (...)`."""
    if among is None:
        return marked(connection, sql), tuple(values)
    if is_sqlite(connection):
        return sql.format(among=f"IN ({','.join('?' * len(among))})"), (*values, *among)
    return marked(connection, sql.format(among="= ANY(?)")), (*values, list(among))


def fetch(
    connection: Connection, sql: str, *values: Any, among: Sequence[Any] | None = None
) -> list[Values]:
    """The rows as the driver gives them, with binary values as bytes."""
    with connection.exec_driver_sql(*_statement(connection, sql, values, among)) as result:
        try:
            rows: list[Values] = list(result.cursor.fetchall())
        except connection.dialect.loaded_dbapi.Error as error:
            raise _wrapped(connection, sql, error) from error
    if connection.dialect.driver == "psycopg2":
        return [tuple(bytes(v) if isinstance(v, memoryview) else v for v in row) for row in rows]
    return rows


def delete(connection: Connection, table: Table, keys: Sequence[Any]) -> None:
    """The rows whose first column is one of some values."""
    sql = f'DELETE FROM {table.name} WHERE "{table.columns[0].name}" {{among}}'
    for start in range(0, len(keys), 1000):
        connection.exec_driver_sql(*_statement(connection, sql, (), keys[start : start + 1000]))


def insert(
    connection: Connection, table: Table, rows: Sequence[Sequence[Any]], replace: bool
) -> None:
    """With `replace`, a row takes the place of one with its key, which is the first column."""
    names = ", ".join(f'"{column.name}"' for column in table.columns)
    into = f"{table.name} ({names})"
    marks = ", ".join("?" * len(table.columns))
    if is_sqlite(connection):
        # To undo one statement, SQLite copies every page that it touches. So a statement takes many
        # rows and, with FAIL, leaves the undoing to the transaction, as on PostgreSQL.
        start, end = f"INSERT OR FAIL INTO {into} VALUES ", ""
        if replace:
            key, *others = (f'"{column.name}"' for column in table.columns)
            changes = ", ".join(f"{name} = excluded.{name}" for name in others)
            end = f" ON CONFLICT ({key}) DO UPDATE SET {changes}"
        many = _ROWS_A_STATEMENT
        whole = len(rows) - len(rows) % many
        for size, part in ((many, rows[:whole]), (1, rows[whole:])):
            if values := [_joined(part[at : at + size]) for at in range(0, len(part), size)]:
                connection.exec_driver_sql(start + ", ".join([f"({marks})"] * size) + end, values)
        return
    if replace:
        delete(connection, table, [row[0] for row in rows])
    if connection.dialect.driver == "psycopg" and not connection.dialect.is_async:
        _copy(connection, f"COPY {into} FROM STDIN", rows)
    else:
        sql = marked(connection, f"INSERT INTO {into} VALUES ({marks})")
        connection.exec_driver_sql(sql, typed(connection, table, rows))


def _joined(rows: Sequence[Sequence[Any]]) -> Values:
    values: list[Any] = []
    for row in rows:
        values += row
    return tuple(values)


def _copy(connection: Connection, sql: str, rows: Sequence[Sequence[Any]]) -> None:
    driver: Any = connection.connection.driver_connection
    try:
        with driver.cursor() as cursor, cursor.copy(sql) as copy:
            for row in rows:
                copy.write_row(row)
    except connection.dialect.loaded_dbapi.Error as error:
        raise _wrapped(connection, sql, error) from error


def _wrapped(connection: Connection, sql: str, error: Exception) -> Exception:
    """The error that SQLAlchemy would have raised."""
    dialect = connection.dialect
    wrapped = DBAPIError.instance(sql, None, error, dialect.loaded_dbapi.Error, dialect=dialect)
    assert isinstance(wrapped, Exception)
    return wrapped
