"""Copying all that is not a cache, a page at a time."""

import json
from hashlib import sha256

from sqlalchemy import Connection, Table, select, update

from backoffice.access import tables as access
from backoffice.background import schedule
from backoffice.exports import originator
from backoffice.imports.remembered import layouts
from backoffice.mail import tables as mail
from backoffice.webhooks.tables import webhooks
from ledger.interior import (
    GENESIS,
    Database,
    Progress,
    Recorder,
    bank_accounts,
    events,
    followers,
    month_ends,
    private_texts,
    schema,
)
from projections.audit.chain import is_intact
from tariffs.refusal import Refusal

PAGE = 1000
_PASSING = (access.sessions, access.links)
"""They are made empty, so everyone signs in to a copy anew."""
RECORDS = [bank_accounts, followers, layouts, *access.metadata.sorted_tables]
"""What is kept beside the log. Some are made only on first use."""
TYPED_BY_PEOPLE = (layouts, private_texts.table, month_ends, mail.outbox)
RECORDS += [private_texts.table, month_ends]
UNATTENDED = (webhooks, schedule.table, mail.server)
RECORDS += [*UNATTENDED, mail.outbox, originator.table]


def present(connection: Connection) -> list[Table]:
    names = schema.table_names(connection)
    return [table for table in RECORDS if table.name in names]


def copy(source: Database, target: Database, progress: Progress | None) -> str:
    """Make a ledger in the target, and give its head. Both must be in a transaction."""
    with source.reading() as old, target.writing() as new:
        schema.create(target, new)
        head = _copy_log(source, target, progress)
        tables = present(old)
        if access.access_format in tables:
            _check_access_format(old, source.name)
        for table in tables:
            table.create(new, checkfirst=True)
            if table not in _PASSING:
                with old.execute(select(table).execution_options(yield_per=PAGE)) as rows:
                    for page in rows.mappings().partitions():
                        new.execute(table.insert(), list(map(dict, page)))
        if not target.is_sqlite:
            # Without statistics, the queries that verify the copy would scan the whole log.
            new.exec_driver_sql(f"ANALYZE {events.name}")
    return head


def _copy_log(source: Database, target: Database, progress: Progress | None) -> str:
    recorder = Recorder(source, old=schema.is_old(source), raw=True)
    position, previous = 0, GENESIS
    last = recorder.max_notification_id() or 0
    while rows := recorder.rows(events.c.position > position, limit=PAGE):
        for row in rows:
            position += 1
            if row.position != position or not is_intact(row, previous):
                raise Refusal(
                    "log_damaged",
                    f"the log of {source.name} is broken at position {position}; nothing was made",
                )
            previous = row.hash
        target.insert(events, rows)
        if progress:
            progress(position, last)
    return f"{position}:{previous}"


def _check_access_format(connection: Connection, name: str) -> None:
    if (connection.scalar(select(access.access_format.c.version)) or 0) > len(access.UPGRADES) + 1:
        raise Refusal(
            "ledger_too_new", f"a later Meterbook stored the users of {name}; upgrade Meterbook"
        )


def digest(connection: Connection) -> str:
    """Of the records beside the log, which no chain protects. It is the same on both databases."""
    found = sha256()
    for table in present(connection):
        if table not in _PASSING:
            query = select(table).order_by(*table.primary_key).execution_options(yield_per=PAGE)
            with connection.execute(query) as rows:
                for row in rows:
                    found.update(json.dumps([table.name, *row], default=repr).encode())
    return found.hexdigest()


def pause_unattended(connection: Connection) -> tuple[str, ...]:
    """A copy that is restored to be looked at must not call receivers, or delete real backups."""
    said = {
        webhooks: "Its webhooks are paused. `meterbook webhook resume` starts each.",
        schedule.table: "Its schedule is paused. `meterbook job schedule` starts each part.",
        mail.server: "Its e-mail is paused. `meterbook mail resume` starts it.",
    }
    tables = (table for table in present(connection) if table in UNATTENDED)
    return tuple(
        said[t] for t in tables if connection.execute(update(t).values(paused=True)).rowcount
    ) + mail.hold_restored(connection)


def follower_positions(connection: Connection) -> dict[str, int]:
    if followers not in present(connection):
        return {}
    rows = connection.execute(select(followers).order_by(followers.c.name))
    return {row.name: row.position for row in rows}
