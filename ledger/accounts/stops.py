"""A location's place in the walking order of its route."""

from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from ledger.accounts.changes import ChangeAccount
from ledger.state.accounts import Location
from ledger.state.facts import RULES, Events, Facts, rule
from ledger.state.messages import AccountCommand, Event
from ledger.state.offering import Form, Line, Offered
from tariffs.values import Name, Quantity


class SetStop(AccountCommand):
    """Say where an account's location comes in its route. The next customer there keeps it."""

    offered = Offered(
        line=Line("account stop", "account stop", "Set its place in the walking order.", 20),
        form=Form("Meters", "Set a place in the route", 9),
    )
    if_refused = "lapses"

    type: Literal["set_stop"] = "set_stop"
    stop: Quantity = Field(description="Lower is read first; 12.5 comes between 12 and 13")
    route: Name | None = Field(default=None, description="If it moves to another")
    """The new route, if it moves to another."""


class StopSet(Event):
    topic: ClassVar[str] = "location.stop_set"

    location: str
    stop: Decimal

    @property
    def stream(self) -> str:
        return Location.named(self.location)

    def apply(self, location: Location) -> None:
        location.stop = self.stop

    def describe(self) -> str:
        return f"Location {self.location} is stop {self.stop} of its route"


@rule(SetStop)
def set_stop(command: SetStop, facts: Facts) -> Events:
    account, on = facts.account(command.account, command.on), command.on
    if command.route not in (None, account.route):
        move = ChangeAccount(on=on, account=account.id, route=command.route)
        yield from RULES[ChangeAccount](move, facts)
    if facts.state(Location, account.location).stop != command.stop:
        yield StopSet(on=on, location=account.location, stop=command.stop)
