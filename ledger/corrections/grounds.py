"""Energy lost to an accidental ground on the customer's side of the meter."""

from datetime import date
from typing import Literal

from pydantic import Field

from ledger.corrections.billing_errors import check_past
from ledger.meters.estimates import usual_use
from ledger.repricing.findings import GroundFound
from ledger.repricing.history import billed
from ledger.repricing.mechanism import correct
from ledger.repricing.worksheet import Window
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, Reason
from ledger.state.offering import Form, Line, Offered
from tariffs.dates import add_months, days_shared
from tariffs.money import ZERO, half_up
from tariffs.refusal import Refusal
from tariffs.values import Day, Positive


class RecordGround(AccountCommand):
    """Bill the energy lost to an accidental ground at the rule book's lower price."""

    offered = Offered(
        line=Line("correct ground", "account", "Energy lost to an accidental ground.", 6),
        form=Form("Corrections", "Allow for an accidental ground", 6),
    )
    if_refused = "lapses"

    type: Literal["record_ground"] = "record_ground"
    since: Day = Field(description="When the ground began")
    until: Day | None = Field(
        default=None, description="When it was found and removed; by default, `on`"
    )
    reason: Reason
    lost_kwh: Positive | None = Field(
        default=None, description="By default, all use above the usual"
    )
    """The energy that was lost; by default, all use above the usual."""


@rule(RecordGround)
def record_ground(command: RecordGround, facts: Facts) -> Events:
    account, on = facts.account(command.account, command.on), command.on
    until = command.until or on
    check_past(until, on)
    check_past(command.since, until)
    terms = facts.books.rules(on).grounds
    if terms.method == "none":
        raise Refusal(
            "not_in_rule_book", f"no bill is lowered for a ground ({terms.cite('method')})"
        )
    if (service := account.electric) is None:
        raise Refusal("not_electric", f"account {account.id} has no electric service")
    since = max(command.since, add_months(until, -terms.months) if terms.months else date.min)
    parts = [
        p
        for each in billed(facts.history(account.id))
        for p in each.right.parts
        if p.served.service == service.number
    ]
    before = [part for part in parts if part.served.end <= command.since]
    grounded = {
        p.served.end: days_shared(p.served.start, p.served.end, command.since, until) for p in parts
    }
    lost, basis = {}, "the utility's own figure"
    for part in parts:
        start, end = part.served.start, part.served.end
        if not (inside := days_shared(start, end, since, until)):
            continue
        if command.lost_kwh:
            whole = command.lost_kwh * grounded[end] / sum(grounded.values())
        elif usual := usual_use(before, start, end):
            whole, basis = part.kwh - usual[0]["kwh"], "the use before it"
        else:
            raise Refusal("no_history", "there is no bill from before the ground; give lost_kwh")
        lost[end] = half_up(min(part.kwh, max(ZERO, whole)) * inside / grounded[end])
    if not any(lost.values()):
        raise Refusal("nothing_to_correct", f"no bill since {since} shows lost energy")
    limit = f", for {terms.months} months at most" if terms.months else ""
    window = Window(
        since=since, until=until, reason=f"while the ground lasted{limit} ({terms.clause})"
    )
    finding = GroundFound(kind="ground", lost_kwh=lost, basis=basis, service=service.number)
    yield from correct(account, finding, on, facts, reason=command.reason, window=window)
