"""Format 2: each command is stored with its events, and a void frees what its fact had claimed.

New events are packed. Text about people and month-end reports get tables beside the log.
"""

import sqlalchemy as sa
from alembic import op

from ledger.store.packing import DICTIONARY

revision = "2"
down_revision = "1"
_SELDOM = """stream < 'account;' AND topic NOT IN (
    'bill.rendered', 'read.recorded', 'intervals.recorded', 'payment.recorded',
    'late_charge.assessed', 'late_charge.forgiven',
    'deposit.interest_accrued', 'deposit.interest_paid', 'budget.computed'
)"""


def upgrade() -> None:
    op.add_column("mb_events", sa.Column("fact", sa.Text))
    op.drop_index("mb_events_claim", "mb_events")
    for name, columns, where in (
        ("mb_events_claim", ["claim"], "claim IS NOT NULL"),
        (
            "mb_events_runs",
            ["command_digest", "position"],
            "fact IS NOT NULL AND command_key IS NULL",
        ),
        ("mb_events_seldom", ["stream", "version"], _SELDOM),
    ):
        given = sa.text(where)
        op.create_index(name, "mb_events", columns, sqlite_where=given, postgresql_where=given)
    _beside_the_log()
    op.add_column("mb_format", sa.Column("dictionary", sa.LargeBinary))
    stating = sa.text("UPDATE mb_format SET version = 2, dictionary = :words")
    op.execute(stating.bindparams(sa.bindparam("words", DICTIONARY, sa.LargeBinary)))


def _beside_the_log() -> None:
    key = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
    op.create_table(
        "mb_private_texts",
        sa.Column("marker", key, primary_key=True),
        sa.Column("about", key, nullable=False),
        sa.Column("field", sa.Text, nullable=False),
        sa.Column("text", sa.Text),
        sa.Column("erased_at", sa.String(32)),
        sa.Column("words", key),
    )
    op.create_index("mb_private_texts_about", "mb_private_texts", ["about"])
    op.create_table(
        "mb_month_ends",
        sa.Column("month", key, primary_key=True),
        sa.Column("report", sa.Text, nullable=False),
    )
    # Opening a ledger looks for bank details that are not yet encrypted.
    clear = sa.text("routing <> ''")
    op.create_index(
        "mb_bank_details_clear",
        "mb_bank_details",
        ["account"],
        sqlite_where=clear,
        postgresql_where=clear,
    )
    if op.get_bind().dialect.name == "postgresql":
        # The planner's statistics hold samples of a column. Restating its type drops them.
        for table, column in (
            ("mb_private_texts", "text"),
            ("mb_bank_details", "routing"),
            ("mb_bank_details", "number"),
        ):
            op.execute(f'ALTER TABLE {table} ALTER "{column}" TYPE text')
            op.execute(f'ALTER TABLE {table} ALTER "{column}" SET STATISTICS 0')
        op.execute("ALTER TABLE mb_private_texts ALTER words SET STATISTICS 0")
