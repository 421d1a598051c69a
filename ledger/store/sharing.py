"""Sharing a job's batches between processes. PostgreSQL does the coordinating.

The process that was given the job posts its batches, works on them like anyone else, and gathers
the results. A batch is claimed by locking its row, so one whose worker dies is free again at once.
Doing a batch twice must be harmless. A job is live while its poster holds an advisory lock, so
nobody carries on with one that has been given up.
"""

import json
import secrets
import time
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, delete, func, insert, select, tuple_
from sqlalchemy.exc import DBAPIError

from ledger.store import failures
from ledger.store.database import Database
from ledger.store.tables import batches_done as done
from ledger.store.tables import batches_to_do as to_do
from tariffs.refusal import Refusal

Json = Any
SILENT_SECONDS = 300
"""A worker that holds a batch this long is taken for dead, as when its machine has lost power."""
_POLL_SECONDS = 0.02
_JOBS = func.hashtext("meterbook job")


@dataclass
class Claim:
    job: int
    number: int
    task: Json
    part: Json
    is_kept: bool = False

    def keep(self, connection: Connection, result: Json) -> None:
        """Record the result. In the batch's own transaction, no crash can come between the two."""
        connection.exec_driver_sql(
            f"INSERT INTO {done.name} VALUES (%s, %s, %s) ON CONFLICT DO NOTHING",
            (self.job, self.number, json.dumps(result)),
        )
        self.is_kept = True


Perform = Callable[[Claim], Json]


@cache
def _release() -> str:
    try:
        return version("meterbook")
    except PackageNotFoundError:
        return ""


def is_possible(database: Database) -> bool:
    """Other processes cannot join a host's transaction, or a dry run's."""
    return not database.is_sqlite and database.is_own and database.commits_at_once


@contextmanager
def aside(database: Database) -> Iterator[Connection]:
    """A transaction beside the one that this thread may have open."""
    try:
        with database.engine.connect() as connection:
            connection.execution_options(isolation_level="READ COMMITTED")
            yield connection
            connection.commit()
    except DBAPIError as error:
        raise failures.refusal_for(error, database.name, False) from error


def _is_over(table: Table) -> ColumnElement[bool]:
    return func.pg_try_advisory_xact_lock_shared(_JOBS, table.c.job)


def _sweep(connection: Connection) -> None:
    for table in (to_do, done):
        over = select(table.c.job, table.c.number).where(_is_over(table))
        key = tuple_(table.c.job, table.c.number)
        connection.execute(delete(table).where(key.in_(over.with_for_update(skip_locked=True))))


def may_post(database: Database) -> bool:
    """An auditor's login, or a standby server, may only read."""
    allowed = (
        func.has_table_privilege(table.name, privilege)
        for table in (to_do, done)
        for privilege in ("INSERT", "UPDATE", "DELETE")
    )
    with aside(database) as connection:
        row = connection.execute(
            select(func.current_setting("transaction_read_only") == "off", *allowed)
        ).one()
    return all(row)


def share(
    database: Database, task: Json, parts: Sequence[Json], perform: Perform
) -> Generator[tuple[int, Json], None, None]:
    """Each part's number and result, as soon as anyone has done it."""
    job, text = secrets.randbelow(2**31), json.dumps([_release(), task])
    rows = [
        {"job": job, "number": number, "task": text, "part": json.dumps(part)}
        for number, part in enumerate(parts)
    ]
    with aside(database) as alive:
        alive.execute(select(func.pg_advisory_xact_lock(_JOBS, job)))
        alive.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
        with aside(database) as connection:
            _sweep(connection)
            connection.execute(insert(to_do), rows)
        waiting = set(range(len(parts)))
        while waiting:
            worked = _do_one(database, perform, to_do.c.job == job)
            for number, result in _results(database, job, waiting, worked):
                waiting.remove(number)
                yield number, json.loads(result)
            if waiting and not worked:
                time.sleep(_POLL_SECONDS)
        _let_finish(database, job)
    with aside(database) as connection:
        _sweep(connection)


def _let_finish(database: Database, job: int) -> None:
    """A worker renews its batch's snapshots after storing it, and may be stopped when this ends."""
    in_hand, until = select(to_do.c.number).where(to_do.c.job == job), time.monotonic() + 2
    with aside(database) as connection:
        while connection.scalar(in_hand.limit(1)) is not None and time.monotonic() < until:
            time.sleep(_POLL_SECONDS)


def _results(database: Database, job: int, waiting: set[int], worked: bool) -> list[Any]:
    posted = select(to_do.c.number).where(to_do.c.job == job).limit(1)
    query = select(done.c.number, done.c.result).where(
        done.c.job == job, done.c.number >= min(waiting)
    )
    with aside(database) as connection:
        left = worked or connection.scalar(posted) is not None
        found = [row for row in connection.execute(query) if row.number in waiting]
    if not left and len(found) < len(waiting):
        raise Refusal("job_lost", "the job's batches were cleared away; run it again to finish it")
    return found


def help_once(database: Database, perform: Perform, passed_over: Collection[int] = ()) -> bool:
    """Do one batch of any live job that this release of Meterbook posted, if there is one."""
    own = to_do.c.task.startswith(json.dumps([_release()])[:-1], autoescape=True)
    return _do_one(database, perform, own, to_do.c.job.not_in(passed_over), ~_is_over(to_do))


def _do_one(database: Database, perform: Perform, *where: ColumnElement[bool]) -> bool:
    free = select(to_do).where(*where).order_by(to_do.c.number).limit(1)
    with aside(database) as connection:
        row = connection.execute(free.with_for_update(skip_locked=True)).first()
        if row is None:
            return False
        connection.exec_driver_sql(
            f"SET LOCAL idle_in_transaction_session_timeout = {SILENT_SECONDS * 1000}"
        )
        result = select(done.c.number).where(done.c.job == row.job, done.c.number == row.number)
        if connection.scalar(result) is None:
            claim = Claim(row.job, row.number, json.loads(row.task)[1], json.loads(row.part))
            found = perform(claim)
            if not claim.is_kept:
                claim.keep(connection, found)
        connection.execute(
            delete(to_do).where(to_do.c.job == row.job, to_do.c.number == row.number)
        )
    return True
