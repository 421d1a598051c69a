"""Entries dated back into closed months, or far ahead."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from ledger.interior import (
    FAR_AHEAD,
    TYPES,
    Amended,
    BalanceBroughtForward,
    BillsCorrected,
    CreditRefunded,
    FactsRepaired,
    OffsetCredited,
    PaymentCredited,
    PaymentWithdrawn,
    Posted,
    events,
    findings,
    lookups,
    recorded,
    register_of,
)
from projections.examiner.entries import REPAIRS, Entry
from projections.examiner.evidence import Evidence, grouped
from projections.examiner.findings import Act, Finding, act, counted, each_person, spread
from projections.examiner.lapping import LATE_DAYS, replaces_one
from projections.examiner.patterns import COMMON, Usual, unusual
from tariffs.money import NO_CENTS, total

_NO_CAUSE_TO = Usual(0.2, least=2, again=2, chance=0.1, telling=True)
"""A credit or a refund has no true earlier date, as a payment has."""
_SELDOM = Usual(0.3, least=3, again=3, chance=0.05)
_ONE_SITTING = 8


def back_dated(evidence: Evidence) -> Iterator[Finding]:
    credits, long_after, soon_after = (list[Act]() for _ in range(3))
    for entry in evidence.standing(Posted):
        event, repair = entry.event, entry.repair
        if not (entry.is_back_dated and event.change and entry.actor):
            continue
        if entry.command in REPAIRS:
            moved = repair and isinstance(repair.event, Amended) and "on" in repair.event.changes
            if repair and moved and not event.automatic:
                long_after.append(act(repair, abs(event.change), entry))
        elif isinstance(event, PaymentCredited):
            if entry.command == "record_payment" and not replaces_one(entry, evidence):
                is_late = (entry.made_on - entry.on).days > LATE_DAYS
                (long_after if is_late else soon_after).append(act(entry, event.amount))
        elif isinstance(event, PaymentWithdrawn):  # the bank's notice may be days in coming
            soon_after.append(act(entry, event.change))
        elif _is_by_hand(event) and (not event.automatic or entry.command == "write_off"):
            credits.append(act(entry, abs(event.change)))
    revised = grouped((e for e in evidence.ever(Posted) if e.repair), lambda e: e.repair)
    for made in evidence.standing(FactsRepaired):
        if made.is_back_dated and (
            own := [e for e in revised.get(made, ()) if not e.event.automatic]
        ):
            long_after.append(act(made, total(abs(e.first.change) for e in own), *own))
    sittings = grouped((*long_after, *soon_after), lambda a: (a.actor, a.entry.office_day))
    bulk = {each for own in sittings.values() if len(own) >= _ONE_SITTING for each in own}
    bulk = {each for each in bulk if each in soon_after or each.entry.imported}
    found = [
        *unusual(credits, _NO_CAUSE_TO, evidence),
        *unusual([each for each in long_after if each not in bulk], _SELDOM, evidence),
        *unusual([each for each in soon_after if each not in bulk], COMMON, evidence),
    ]

    def why(actor: str, own: list[Act]) -> str:
        return (
            f"{actor} dated {counted(len(own), 'entry', 'entries')} on {spread(own)} back into "
            "months that were already closed, and that nobody will look at again."
        )

    return each_person("backdated", found, evidence, why)


def _is_by_hand(event: Posted) -> bool:
    if isinstance(event, BillsCorrected):
        return event.change < 0 and not isinstance(event.finding, findings.EstimatesFound)
    if isinstance(event, BalanceBroughtForward):
        return event.change < 0
    return event.discretionary or isinstance(event, CreditRefunded | OffsetCredited)


def dated_ahead(evidence: Evidence) -> Iterator[Finding]:
    """What was recorded in the period, which is not where its date puts it."""
    log, first = evidence.log, max(evidence.first, date(1970, 1, 2))
    after = log.position_at(datetime.combine(first, time.min, UTC))
    made = log.recorder.rows(events.c.position == after + 1)
    if not made:
        return
    horizon = date.fromisoformat(made[0].recorded_at[:10]) + FAR_AHEAD
    register = register_of(log)
    until = evidence.last + timedelta(days=2)  # the log's times are UTC
    through = log.position_at(datetime.combine(until, time.min, UTC))
    # Joined to nothing, the date cannot lead the database through every later year.
    day = events.c.effective_on + ""
    rows = log.recorder.rows(
        events.c.position.between(after + 1, through),
        day > str(horizon),
        day > events.c.recorded_at,
        events.c.recorded_at < str(until),
    )
    acts: dict[object, Act] = {}
    zone, reached = log.books().zone(), date.min
    for row in rows:
        on, name = date.fromisoformat(row.effective_on), lookups.name_of(row)
        today = datetime.fromisoformat(row.recorded_at).astimezone(zone).date()
        kind, amended = TYPES.get(row.command), register.amended_by(name)
        if on - today <= FAR_AHEAD or today > evidence.last or not kind or kind.published_ahead:
            continue
        if register.voided_by(name) or (amended and "on" in vars(amended.event)["changes"]):
            continue
        event, is_run = recorded(row).event, row.command in lookups.RUNS
        if row.command == "void" or row.topic.endswith((".revised", ".restated")):
            continue
        if event.automatic and not is_run:
            continue
        account = "" if is_run else getattr(event, "account", "")
        what = event, event, row.position, account, on, on, row.actor, row.command, name
        entry: Entry[Any] = Entry(*what, max(today, first), on)
        amount = abs(event.change) if isinstance(event, Posted) and not is_run else NO_CENTS
        reached = max(reached, on) if is_run else reached
        acts.setdefault((row.command, row.command_digest) if is_run else name, act(entry, amount))

    def why(actor: str, own: list[Act]) -> str:
        return (
            f"{actor} dated {counted(len(own), 'command')} more than {FAR_AHEAD.days} days after "
            "the day of recording, which keeps the effect out of today's reports."
        )

    # Where the runs themselves are ahead, as in a trial ledger, they stand for all the rest.
    found = [
        each
        for each in acts.values()
        if each.entry.command in lookups.RUNS or each.entry.on - FAR_AHEAD > reached
    ]
    yield from each_person("dated_ahead", found, evidence, why)
