"""Closing a month. What is recorded later but dated in it is booked in the first open month."""

from typing import Literal

from pydantic import Field

from ledger.books.events import MonthClosed
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import Command
from ledger.state.offering import Offered
from tariffs.dates import month_span
from tariffs.refusal import Refusal
from tariffs.values import Month, Text


class CloseMonth(Command):
    """Freeze the reports of a month, and of every month before it."""

    offered = Offered(role="supervisor")

    type: Literal["close_month"] = "close_month"
    month: Month
    """The month that is closed."""

    despite: Text | None = Field(default=None, description="Why it is closed with a difference")


@rule(CloseMonth)
def close_month(command: CloseMonth, facts: Facts) -> Events:
    _, following = month_span(command.month)
    if following <= facts.books.open_from:
        raise Refusal("month_closed", f"{command.month} is closed already")
    if command.on < following:
        raise Refusal("month_not_over", f"{command.month} cannot be closed before {following}")
    yield MonthClosed(
        on=command.on, month=command.month, open_from=following, despite=command.despite
    )
