"""The projections' tables. They are caches: `rebuild` makes them again. Money is in cents."""

from sqlalchemy import BigInteger, Column, Date, Integer, LargeBinary, MetaData, Table, Text

from ledger.interior import Key, Position

NAME = "projections:3"
"""Their position is tracked under this name. A change of shape takes a new one."""

metadata = MetaData()

accounts = Table(
    "mb_accounts",
    metadata,
    Column("account", Key, primary_key=True),
    Column("name", Text, nullable=False),
    Column("address", Text),
    Column("location", Text, nullable=False),
    Column("customer_class", Text, nullable=False),
    Column("schedule", Text, nullable=False),
    Column("meter", Text),
    Column("opened_on", Date, nullable=False),
    Column("closed_on", Date),
    Column("balance_cents", BigInteger, nullable=False),
    Column("deferred_cents", BigInteger, nullable=False),
    Column("deposit_cents", BigInteger, nullable=False),
    Column("deposit_interest_cents", BigInteger, nullable=False),
    Column("advances_cents", BigInteger, nullable=False),
)

open_items = Table(
    "mb_open_items",
    metadata,
    Column("account", Key, primary_key=True),
    Column("line", Integer, primary_key=True),
    Column("item", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("asked_on", Date, nullable=False),
    Column("due_on", Date),
    Column("cents", BigInteger, nullable=False),
    Column("tax_cents", BigInteger, nullable=False),
    sqlite_with_rowid=False,
)

entries = Table(
    "mb_entries",
    metadata,
    Column("account", Key, primary_key=True),
    Column("position", BigInteger, primary_key=True),
    Column("effective_on", Date, nullable=False),
    Column("booked_on", Date, nullable=False),
    Column("topic", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("item", Text),
    Column("number", BigInteger),
    Column("memo", Text, nullable=False),
    Column("cents", BigInteger, nullable=False),
    Column("pays", Text),
    sqlite_with_rowid=False,
)

journal = Table(
    "mb_journal",
    metadata,
    Column("position", BigInteger, primary_key=True),
    Column("role", Key, primary_key=True),
    Column("account", Key, nullable=False),
    Column("effective_on", Date, nullable=False),
    Column("booked_on", Date, nullable=False),
    Column("kind", Text, nullable=False),
    Column("cents", BigInteger, nullable=False),
    sqlite_with_rowid=False,
)

bills = Table(
    "mb_bills",
    metadata,
    Column("position", Position, primary_key=True, autoincrement=False),
    Column("number", BigInteger, nullable=False),
    Column("account", Key, nullable=False),
    Column("rendered_on", Date, nullable=False),
    Column("booked_on", Date, nullable=False, index=True),
    Column("service_from", Date, nullable=False),
    Column("service_to", Date, nullable=False),
    Column("schedule", Text, nullable=False),
    Column("customer_class", Text, nullable=False),
    Column("kwh", Text, nullable=False),
    Column("cents", BigInteger, nullable=False),
    Column("flags", Text, nullable=False),
)

cash = Table(
    "mb_cash",
    metadata,
    Column("position", Position, primary_key=True, autoincrement=False),
    Column("account", Key, nullable=False),
    Column("effective_on", Date, nullable=False),
    Column("booked_on", Date, nullable=False, index=True),
    Column("kind", Text, nullable=False),
    Column("item", Text),
    Column("number", BigInteger),
    Column("reference", Text),
    Column("batch", Text),
    Column("cents", BigInteger, nullable=False),
    Column("cash_cents", BigInteger, nullable=False),
)
"""Money in and out. A payment that only changes accounts has `cents`, but no `cash_cents`."""

totals = Table(
    "mb_totals",
    metadata,
    Column("month", Key, primary_key=True),
    Column("role", Key, primary_key=True),
    Column("cents", BigInteger, nullable=False),
    sqlite_with_rowid=False,
)
"""The journal, by the month in which it was booked. No one stream gives these rows."""

standings = Table(
    "mb_standings",
    metadata,
    Column("account", Key, primary_key=True),
    Column("day", Integer, primary_key=True),
    Column("said", LargeBinary, nullable=False),
    sqlite_with_rowid=False,
)
"""A packed `Card` for each day on which something was booked. The days are ordinals."""

particulars = Table(
    "mb_particulars",
    metadata,
    Column("account", Key, primary_key=True),
    Column("day", Integer, primary_key=True),
    Column("until", Integer, nullable=False),
    Column("said", LargeBinary, nullable=False),
    sqlite_with_rowid=False,
)
"""Packed `Particulars`, from a day up to the one on which they changed."""

directory = Table(
    "mb_directory",
    metadata,
    Column("account", Key, primary_key=True),
    Column("words", Key, nullable=False),
    sqlite_with_rowid=False,
)

details = Table(
    "mb_details",
    metadata,
    Column("account", Key, primary_key=True),
    Column("detail", Key, primary_key=True),
    Column("part", Key, primary_key=True),
    Column("value", Key, nullable=False, index=True),
    sqlite_with_rowid=False,
)
"""Contact details, parties, notes and hosts' fields. A private one's `value` is its marker."""
