"""Connections and transactions on SQLite or PostgreSQL."""

from __future__ import annotations

import logging
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from copy import copy
from dataclasses import dataclass, field
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from eventsourcing import persistence
from sqlalchemy import Connection, Engine, Table, exc

from ledger.store import bulk, failures, overwriting, targets, transactions
from ledger.store.lending import Loans
from ledger.store.targets import Host, Target
from tariffs.refusal import Refusal

T = TypeVar("T")
READER_WAIT_SECONDS = 5.0
"""How long an erasure waits for readers to let go of the write-ahead log."""


def batches(items: Iterable[T], size: int = 500) -> Iterator[list[T]]:
    source = iter(items)
    while batch := list(islice(source, size)):
        yield batch


@dataclass
class _Open:
    """A thread's or a task's outermost transaction."""

    connection: Connection
    write: bool
    host: Host | None
    thread: int | None = field(default_factory=threading.get_ident)
    """None once it has ended."""

    lent: bool = False
    """The code now running is a caller's, which may catch an error and carry on."""

    erased_from: set[Table] = field(default_factory=set)


class _Callers(Exception):
    """Carries a caller's own error past the place where ours become refusals."""


def _already_open() -> Refusal:
    return Refusal("transaction_open", "join your transaction before `transaction`, not inside it")


class Database:
    """A thread's or a task's transactions nest: an inner one is part of the outermost."""

    def __init__(self, target: Target, *, create: bool = False, lock: str = "meterbook") -> None:
        self._host: Host | None = None
        self.is_own = isinstance(target, str | PathLike)
        """Whether the engine was made here. A host's is never disposed of."""
        if isinstance(target, str | PathLike):
            self.engine = targets.own_engine(targets.url_of(target), create)
        else:
            self.engine = targets.hosts_engine(target)
            self._host = None if isinstance(target, Engine) else target
        self.is_sqlite = self.engine.dialect.name == "sqlite"
        self.name = targets.name_of(self.engine.url)
        self._path = Path(self.name.removeprefix("file:")).resolve() if self.is_sqlite else None
        self._lock = lock
        self._erased_in_wal = False
        self._current: ContextVar[_Open | None] = ContextVar("transaction", default=None)
        self._loans = Loans()

    @property
    def _open(self) -> _Open | None:
        found = self._current.get()
        return found if found and found.thread == threading.get_ident() else None

    @property
    def file(self) -> Path | None:
        """None on PostgreSQL, or in a host's memory."""
        return self._path if self._path and self._path.is_file() else None

    @property
    def commits_at_once(self) -> bool:
        """Whether a write begun now is a transaction of its own, which other processes will see."""
        return not (self._open or self._loans.host() or self._host)

    @contextmanager
    def using(self, host: Host) -> Iterator[None]:
        """Work in a host's transaction, in this thread or task only."""
        self._check_host(host)
        with self._loans.of(host):
            yield

    def joining(self, host: Host) -> Database:
        """The same database, always in a host's transaction."""
        self._check_host(host)
        other = copy(self)
        other._host, other._loans, other.is_own = host, Loans(), False
        return other

    def _check_host(self, host: Host) -> None:
        engine = targets.hosts_engine(host)
        if isinstance(host, Engine) or engine.dialect.name != self.engine.dialect.name:
            raise Refusal("unsupported_database", f"give a connection or session on {self.name}")
        if self._open:
            raise _already_open()

    def reading(self) -> AbstractContextManager[Connection]:
        """A transaction that sees the log as it was at one moment."""
        return self._transaction(write=False)

    def writing(self) -> AbstractContextManager[Connection]:
        """A transaction under the ledger's one write lock, so positions become visible in order."""
        return self._transaction(write=True)

    @contextmanager
    def lending(self) -> Iterator[Connection]:
        """A write in which a caller's code runs. An error undoes just this, and passes unchanged.

        Each write begun directly inside it has a savepoint. Those nested deeper need none.
        """
        outer, host = self._outer(), self._loans.host(write=True) or self._host
        session = None if isinstance(host, Connection) else host
        if session:
            session.flush()  # or its earlier rows could be flushed, and undone, in here
        try:
            with self._apart(outer, True) if outer else self._outermost(True) as connection:
                assert self._open
                self._open.lent = True
                try:
                    # The session must know of a savepoint, to forget the objects that it undoes.
                    with session.begin_nested() if session else nullcontext():
                        yield session.connection() if session else connection
                except Exception as error:
                    raise _Callers(error) from None
            return
        except _Callers as carrier:
            theirs = carrier.args[0]
        raise theirs

    @contextmanager
    def undone_on_error(self) -> Iterator[None]:
        """A part of a write that an error undoes, while the rest stands."""
        with self.writing() as connection, transactions.savepoint(connection):
            yield

    def _outer(self) -> _Open | None:
        outer = self._open
        if outer and self._host and outer.host is not self._host and not self._loans.host():
            raise _already_open()
        return outer

    def _transaction(self, write: bool) -> AbstractContextManager[Connection]:
        outer = self._outer()
        if outer is None:
            return self._outermost(write)
        if outer.lent or write > outer.write:
            return self._apart(outer, write)
        return nullcontext(outer.connection)

    @contextmanager
    def _apart(self, outer: _Open, write: bool) -> Iterator[Connection]:
        if write and not outer.write:
            raise RuntimeError("a write cannot begin inside a read")
        lent, outer.lent = outer.lent, False
        try:
            with (
                self._refusing(outer.host),
                transactions.savepoint(outer.connection) if write else nullcontext(),
            ):
                yield outer.connection
        finally:
            outer.lent = lent

    @contextmanager
    def _outermost(self, write: bool) -> Iterator[Connection]:
        host = self._loans.host(write) or self._host
        with self._refusing(host), ExitStack() as stack:
            if host:
                connection = stack.enter_context(self._joined(host, write))
            else:
                connection = stack.enter_context(self.engine.connect())
                stack.enter_context(connection.begin())
                stack.enter_context(transactions.whole(connection, write, self._lock))
            token = self._current.set(own := _Open(connection, write, host))
            try:
                yield connection
                for table in own.erased_from:
                    transactions.check_alive(connection)
                    overwriting.rewrite(connection, table)
            finally:
                own.thread = None
                with suppress(ValueError):  # it was begun in another context
                    self._current.reset(token)
        if own.erased_from:
            self._empty_wal(0 if host else READER_WAIT_SECONDS, warn=not host)
        elif self._erased_in_wal:
            self._empty_wal(0, warn=False)

    def has_erased(self, table: Table) -> None:
        """When this write ends, no copy of what it took from the table is to be left in SQLite."""
        assert self._open
        if self.is_sqlite:
            self._open.erased_from.add(table)

    def _empty_wal(self, wait_seconds: float, warn: bool) -> None:
        """If a reader or the host's transaction is in the way, each later one tries again."""
        self._erased_in_wal = False
        if self.file and not overwriting.empty_write_ahead_log(self.file, wait_seconds):
            self._erased_in_wal = True
            if warn:
                logging.getLogger("meterbook").warning(
                    "What was erased is still in the files of %s, which is in use. "
                    "Run `meterbook scrub` to be sure that it has gone.",
                    self.name,
                )

    @contextmanager
    def _joined(self, host: Host, write: bool) -> Iterator[Connection]:
        own = host() if callable(host) else host  # a scoped session gives this thread's
        targets.check_callable_here(own)
        begun = None if own.in_transaction() else own.begin()
        connection = own if isinstance(own, Connection) else own.connection()
        join = transactions.joined_write if write else transactions.joined_read
        before = transactions.changes(connection) if begun and not write else object()
        try:
            with join(connection, self._lock):
                yield connection
        finally:
            # Having left nothing to commit, it must not stand in the way of the host's `begin()`.
            if begun and (connection.invalidated or transactions.is_bare(connection, before)):
                begun.close()

    @contextmanager
    def _refusing(self, host: Host | None) -> Iterator[None]:
        try:
            yield
        except (exc.IntegrityError, persistence.IntegrityError) as error:
            if sealed := failures.sealed(error, self.name):
                raise sealed from error
            self._check_current(host, error)
            raise
        except Refusal as refusal:
            if isinstance(refusal.__cause__, exc.IntegrityError):
                self._check_current(host, refusal)
            raise
        except (
            exc.DBAPIError,
            exc.TimeoutError,
            exc.PendingRollbackError,
            self.engine.dialect.loaded_dbapi.Error,
        ) as error:
            raise failures.refusal_for(error, self.name, bool(host)) from error

    def _check_current(self, host: Host | None, clash: Exception) -> None:
        """At REPEATABLE READ a host's transaction may clash with rows that it will never see."""
        if host and not self.is_sqlite:
            connection = host if isinstance(host, Connection) else host.connection()
            level = connection.exec_driver_sql("SHOW transaction_isolation").scalar()
            if level in ("repeatable read", "serializable"):
                raise failures.conflict(self.name) from clash

    def use_write_ahead_log(self) -> None:
        """Let readers of a SQLite file carry on beside its writer. The file remembers this."""
        if self.is_sqlite and self.is_own:
            with self._refusing(None), self.engine.connect() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")

    def insert(self, table: Table, rows: Sequence[Sequence[Any]], *, replace: bool = False) -> None:
        """Insert plain values, in column order, without SQLAlchemy's cost for each row.

        Dates are given as ISO text. With `replace`, a row takes the place of one with its key.
        """
        if rows:
            with self.writing() as connection:
                bulk.insert(connection, table, rows, replace)

    def close(self) -> None:
        if self._erased_in_wal:
            self._empty_wal(0, warn=True)
        if self.is_own:
            self.engine.dispose()
