"""What may be given as a ledger's database, and the engine that reaches it."""

from __future__ import annotations

import sqlite3
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, UnboundExecutionError
from sqlalchemy.util.concurrency import in_greenlet

from ledger.store import drivers, private_files
from tariffs.refusal import Refusal

if TYPE_CHECKING:
    from sqlalchemy.orm import Session, scoped_session

Host: TypeAlias = "Connection | Session | scoped_session[Session]"
"""Something of the host's that has a transaction."""
Target: TypeAlias = "str | PathLike[str] | Engine | Host"

LOCK_WAIT_SECONDS = 120


def url_of(target: str | PathLike[str]) -> URL:
    target = fspath(target)
    try:
        url = make_url(target) if "://" in target else URL.create("sqlite", database=target)
    except (ArgumentError, ValueError):
        raise Refusal("bad_database_url", "the database URL cannot be read") from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise Refusal("bad_database_url", "name a SQLite file, or give a postgresql:// URL")
    return url.set(drivername="sqlite")


def name_of(url: URL) -> str:
    """For messages, so with no password."""
    if url.get_backend_name() == "sqlite":
        return url.database or ":memory:"
    return url.set(drivername="postgresql").difference_update_query(["password"]).render_as_string()


def place_of(target: str) -> str:
    """The same, with a file's whole path."""
    name = name_of(url := url_of(target))
    return str(Path(name).absolute()) if url.get_backend_name() == "sqlite" else name


def own_engine(url: URL, create: bool) -> Engine:
    # Bank details must not reach a log or a traceback.
    settings = {"hide_parameters": True, "pool_timeout": LOCK_WAIT_SECONDS}
    if url.get_backend_name() != "sqlite":
        try:
            return create_engine(url, pool_pre_ping=True, **settings)
        except ImportError:
            raise Refusal(
                "driver_missing", 'PostgreSQL needs its driver: pip install "psycopg[binary]"'
            ) from None
    if not create and not Path(name_of(url)).exists():
        raise Refusal(
            "no_ledger",
            f"there is no ledger at {name_of(url)}; name one with --db or METERBOOK_DB, "
            "or make one with `meterbook init` or `meterbook serve --new`",
        )
    if create and "uri" not in url.query:
        private_files.reserve(Path(name_of(url)))
    engine = create_engine(url, connect_args={"timeout": LOCK_WAIT_SECONDS}, **settings)
    event.listen(engine, "connect", _prepare_sqlite)
    return engine


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.isolation_level = None
    # It counts only in a new file. Bills of 2 KB would waste a third of the usual pages.
    connection.execute("PRAGMA page_size = 16384")
    connection.execute("PRAGMA cache_size = -32000")  # KiB
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA secure_delete = FAST")


def hosts_engine(given: Engine | Host) -> Engine:
    if type(given).__module__.startswith("sqlalchemy.ext.asyncio") or hasattr(given, "run_sync"):
        raise _unsupported(
            f"give what an {type(given).__name__}'s `run_sync` hands to its function"
        )
    try:
        bind = given.get_bind() if hasattr(given, "get_bind") else given
    except UnboundExecutionError:
        raise _unsupported("the session has no default bind; give one of its connections") from None
    if not isinstance(bind, Engine | Connection):
        raise _unsupported(
            f"{type(given).__name__} is not a path, a URL, or a SQLAlchemy Engine, "
            "Connection or Session"
        )
    if (driver := f"{bind.dialect.name}+{bind.dialect.driver}") not in drivers.KNOWN:
        raise _unsupported(f"{driver} is not one of {', '.join(drivers.KNOWN)}")
    if (bind.get_execution_options().get("schema_translate_map") or {}).get(None):
        raise _unsupported("choose the ledger's schema by search_path, not schema_translate_map")
    if bind.dialect.name == "sqlite" and not event.contains(bind.engine, "savepoint", _begin_first):
        event.listen(bind.engine, "savepoint", _begin_first)
    return bind.engine


def _begin_first(connection: Connection, name: str | None) -> None:
    """sqlite3 sends no BEGIN before a SAVEPOINT, so releasing it would commit for good."""
    if not (drivers.is_open(connection) or drivers.autocommits(connection)):
        connection.exec_driver_sql("BEGIN")


def check_callable_here(host: Connection | Session) -> None:
    bind = host if isinstance(host, Connection) else host.get_bind()
    if bind.dialect.is_async and not in_greenlet():
        raise _unsupported("an asyncio session can be used only inside its `run_sync`")


def _unsupported(message: str) -> Refusal:
    return Refusal("unsupported_database", message)
