"""What the servers do each day unasked. It is kept beside the log, so a backup has it."""

import re
from dataclasses import asdict, dataclass
from pathlib import Path

from sqlalchemy import (
    Boolean,
    Column,
    Integer,
    MetaData,
    Table,
    Text,
    delete,
    insert,
    inspect,
    select,
)

from ledger.interior import Database, Key
from tariffs.refusal import Refusal

KINDS = ("daily", "backup", "verify")

table = Table(
    "mb_schedule",
    MetaData(),
    Column("kind", Key, primary_key=True),
    Column("at", Text, nullable=False),
    Column("folder", Text),
    Column("keep", Integer),
    Column("paused", Boolean, nullable=False),
    Column("full_every", Integer),
)


@dataclass(frozen=True)
class Entry:
    kind: str
    at: str
    """HH:MM, where the utility is."""
    folder: str | None = None
    keep: int | None = None
    """How many of the folder's backups. None is all."""
    paused: bool = False
    full_every: int | None = None
    """The days between full verifications. The others check what is new. None makes all full."""

    @property
    def cron(self) -> str:
        hour, minute = map(int, self.at.split(":"))
        return f"{minute} {hour} * * *"


def entries(database: Database) -> list[Entry]:
    with database.reading() as connection:
        if not inspect(connection).has_table(table.name):
            return []
        return [Entry(*row) for row in connection.execute(select(table).order_by(table.c.at))]


def put(database: Database, entry: Entry) -> None:
    if entry.kind not in KINDS:
        raise Refusal("invalid_schedule", f"{entry.kind[:40]!r} is not one of {', '.join(KINDS)}")
    if not re.fullmatch("([01][0-9]|2[0-3]):[0-5][0-9]", entry.at):
        raise Refusal("invalid_schedule", f"{entry.at[:40]!r} is not a time of day, such as 01:30")
    if entry.kind != "backup" and (entry.folder or entry.keep):
        raise Refusal("invalid_schedule", "only a backup has a folder, and a number to keep")
    if entry.full_every is not None and not (entry.kind == "verify" and 0 < entry.full_every < 367):
        raise Refusal("invalid_schedule", "only a verification is done in full every 1 to 366 days")
    if entry.kind == "backup" and not entry.folder:
        raise Refusal("invalid_schedule", "name the folder for the backups, with --to")
    if entry.folder and not Path(entry.folder).is_dir():
        raise Refusal("file_error", f"there is no folder {entry.folder}; make it first")
    with database.writing() as connection:
        table.create(connection, checkfirst=True)
        connection.execute(delete(table).where(table.c.kind == entry.kind))
        connection.execute(insert(table).values(asdict(entry)))


def remove(database: Database, kind: str) -> None:
    with database.writing() as connection:
        if kind not in (each.kind for each in entries(database)):
            raise Refusal("invalid_schedule", f"{kind[:40]!r} is not on the schedule")
        connection.execute(delete(table).where(table.c.kind == kind))
