"""Looking into a ledger's files, and making one as format 1 left it."""

import re
import sqlite3
import subprocess
from contextlib import closing, suppress
from pathlib import Path
from unittest.mock import patch

from sqlalchemy import MetaData, Table
from zstandard import (
    FRAME_HEADER,
    ZstdCompressionDict,
    ZstdDecompressor,
    ZstdError,
)

from ledger.store import schema
from ledger.store.database import Database
from ledger.store.packing import DICTIONARY
from ledger.store.tables import bank_accounts
from tests.formats import stored

ROUTING = "011000015"


def on_disk(db):
    """Every byte of a SQLite ledger. Closing one of its files in this process drops locks."""
    files = [f"{db}{end}" for end in ("", "-wal", "-shm") if Path(f"{db}{end}").exists()]
    raw = subprocess.run(["cat", *files], capture_output=True, check=True).stdout
    return raw + _packed_in(raw)


def _packed_in(raw):
    """What every frame among some bytes unpacks to, whether or not a row still has it."""
    words = ZstdCompressionDict(DICTIONARY)
    found, unpack = [], ZstdDecompressor(dict_data=words)
    for start in re.finditer(re.escape(FRAME_HEADER), raw):
        with suppress(ZstdError):
            found.append(
                unpack.decompressobj().decompress(raw[start.start() : start.end() + 16_384])
            )
    return b"".join(found)


def in_tables(ledger):
    with ledger.log.database.reading() as connection:
        tables = sorted(schema.table_names(connection))
        rows = (
            row for name in tables for row in connection.exec_driver_sql(f"SELECT * FROM {name}")
        )
        return repr([*rows, *ledger.log.recorder.rows()])


def number(index):
    return f"77{index:06}5551234"


def in_format_1(db, path, count):
    """The released ledger, with bank details in the clear. The last third have been erased."""
    stored.unpack(1, path)
    if "://" in db:
        with closing(sqlite3.connect(path)) as old:
            rows = old.execute("SELECT * FROM mb_events ORDER BY position").fetchall()
    else:
        db, rows = str(path), []
    with closing(Database(db)) as database, database.writing() as connection:
        if rows:
            with patch.object(schema, "FORMAT", 1):
                schema.create(database, connection)
            database.insert(Table("mb_events", MetaData(), autoload_with=connection), rows)
        else:
            connection.exec_driver_sql("PRAGMA secure_delete = OFF")
        accounts = ["LAST", *map(str, range(1, count))]
        details = [
            (each, ROUTING, number(index), "checking") for index, each in enumerate(accounts)
        ]
        database.insert(bank_accounts, details)
        gone = accounts[count // 3 * 2 :]
        connection.execute(bank_accounts.delete().where(bank_accounts.c.account.in_(gone)))
    return db
