"""A rule book's terms for a construction advance."""

from typing import Literal

from pydantic import Field

from tariffs.rules.section import Count, Section
from tariffs.values import Name, Percent, Positive, Text


class Advance(Section):
    label: Text
    """What the statement calls it."""

    returned_by: Literal["bills", "instalments", "kwh", "refunds", "settlement"]
    """It pays whole bills, is credited in even instalments or by the kWh, is refunded as others
    join the line, or is settled against the work's cost.
    """

    months: Count | None = Field(default=None, description="How long credits on bills run")
    per_kwh: Positive | None = None
    """The credit for each kWh, in dollars."""

    excluded_schedules: tuple[Name, ...] = Field(default=(), description="Whose kWh earn no credit")
    refund_years: Count | None = Field(
        default=None, description="How long new attachments earn refunds"
    )
    lot_percent: Percent | None = Field(
        default=None, description="Of the advance over its lots, for each"
    )
    """The refund for each lot, as a percentage of its share of the advance."""

    lot_kwh_months: Count | None = Field(
        default=None, description="Times a new home's kWh and `per_kwh`"
    )
    """A new home's refund is at most this, times its monthly kWh, times `per_kwh`."""
