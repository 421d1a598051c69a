"""Keeping a host's own migrations away from the ledger's tables."""

from collections.abc import Mapping
from typing import Any


def include_name(name: str | None, type_: str, parent_names: Mapping[Any, str | None]) -> bool:
    """For Alembic's `context.configure`. Without it, autogenerate proposes to drop the ledger."""
    if type_ == "schema":
        return not (name or "").startswith("mb_jobs_")
    return not (type_ == "table" and (name or "").startswith("mb_"))
