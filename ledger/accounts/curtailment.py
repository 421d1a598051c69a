"""Load that a customer has agreed to shed: the election, each event, and a share of any fine."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from ledger.accounts.terms_history import takes_effect, terms_history
from ledger.payments.fees import charge
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, AccountEvent, dollars
from ledger.state.offering import Form, Line, Offered
from ledger.state.services import Service
from tariffs.dates import add_months, billing_month
from tariffs.money import ZERO, cents, tidy
from tariffs.pricing.usage import Quantities
from tariffs.refusal import Refusal
from tariffs.rules.contracts import Curtailment
from tariffs.values import Day, Money, Positive, Quantity


def election_doubts(
    terms: Curtailment | None,
    service: Service | None,
    options: Quantities,
    on: date,
    elected_on: date | None = None,
    tested_on: date | None = None,
) -> Iterator[str]:
    """Where taking up, changing or leaving the rider on a day departs from its calendar."""
    had = service.terms[-1].options if service else {}
    if terms is None or options.get(terms.option, ZERO) == had.get(terms.option, ZERO):
        if elected_on or tested_on:
            yield "elected_on and tested_on are for a change in curtailable load, and this is none"
        return
    start = takes_effect(service, on) if service else on
    month = billing_month(start, add_months(start, 1))
    if int(month[5:]) != terms.first_month:
        yield (
            f"{terms.option} would change with the bill for {month}, but its year starts with "
            f"billing month {terms.first_month} ({terms.clause})"
        )
    if service and options.get(terms.option, ZERO) > had.get(terms.option, ZERO):
        days = ("elected_on", elected_on, terms.elect_by), ("tested_on", tested_on, terms.test_by)
        for name, day, last in days:
            if not day or day.isoformat() > f"{month[:4]}-{last}":
                yield (
                    f"{terms.option} needs {name} by {month[:4]}-{last}, and it is "
                    f"{day or 'not given'} ({terms.clause})"
                )


class RecordCurtailment(AccountCommand):
    """Record what a customer shed in a curtailment, and charge its share of any fine."""

    offered = Offered(
        line=Line("account curtailment", "account shed_kw", "Record a curtailment event.", 12),
        form=Form("Fees and adjustments", "Record a curtailment", 9),
    )
    if_refused = "lapses"

    type: Literal["record_curtailment"] = "record_curtailment"
    shed_kw: Quantity = Field(description="The load that it shed")
    hours: Positive = Field(description="How long the event lasted")
    held_on: Day | None = Field(default=None, description="If it was before the day it is recorded")
    """The day of the event, if that was before it is recorded."""

    fine: Money | None = Field(
        default=None, description="All that the utility was fined for the event"
    )
    all_short_kw: Positive | None = Field(
        default=None, description="What all customers failed to shed"
    )
    service: int = Field(default=1, ge=1, description="Which of the account's services")


class CurtailmentRecorded(AccountEvent):
    topic: ClassVar[str] = "curtailment.recorded"
    service: int
    held_on: date
    hours: Decimal
    agreed_kw: Decimal
    shed_kw: Decimal
    fine: Decimal | None = None

    def describe(self) -> str:
        shed = f"{self.shed_kw:,} of {self.agreed_kw:,} kW shed"
        return f"Curtailment of {self.hours} hours on {self.held_on}: {shed}"


@rule(RecordCurtailment)
def record_curtailment(command: RecordCurtailment, facts: Facts) -> Events:
    account, on = facts.account(command.account, command.on), command.on
    day, service = command.held_on or on, account.service(command.service)
    if (terms := facts.books.rules(day).curtailment) is None:
        raise Refusal("not_in_rule_book", "the rule book has no curtailment")
    if day > on:
        raise Refusal("invalid_command", f"{day} is after the day of the entry, {on}")
    history = facts.history(account.id)
    had = [each for each in terms_history(history, service.number) if each.since <= day]
    agreed = had[-1].options.get(terms.option) if had else None
    if not agreed or day > (service.ends_on or day):
        raise Refusal("not_curtailable", f"service {service.number} had no {terms.option} on {day}")
    earlier = [
        event
        for event in history
        if isinstance(event, CurtailmentRecorded) and event.service == service.number
    ]
    _check_event(command, day, earlier, terms)
    yield CurtailmentRecorded(
        on=on,
        account=account.id,
        service=service.number,
        held_on=day,
        hours=command.hours,
        agreed_kw=agreed,
        shed_kw=command.shed_kw,
        fine=command.fine,
    )
    short = tidy(agreed - command.shed_kw)
    if command.fine:
        share, working = _share(command.fine, short, command.all_short_kw)
        yield from charge(account, "curtailment_fine", on, facts, share, f"{working}, on {day}")
    elif command.all_short_kw:
        raise Refusal("invalid_command", "all_short_kw shares out a fine; give the fine too")
    if short > 0:
        facts.warnings.append(
            f"it fell {short:,} kW short; the utility may end its {terms.option} ({terms.clause})"
        )


def _check_event(
    command: RecordCurtailment, day: date, earlier: list[CurtailmentRecorded], terms: Curtailment
) -> None:
    """An event may be entered a second time, when its fine is known."""
    if any(each.held_on == day and (each.fine or not command.fine) for each in earlier):
        raise Refusal("duplicate_curtailment", f"the event of {day} is recorded; amend that entry")
    year = day.year - (day.month < terms.first_month)
    first, last = date(year, terms.first_month, 1), date(year + 1, terms.first_month, 1)
    days = {day, *(each.held_on for each in earlier if first <= each.held_on < last)}
    if command.hours > terms.most_hours or len(days) > terms.most_a_year:
        raise Refusal(
            "outside_curtailment_terms",
            f"a customer is held to {terms.most_a_year} events a year, of {terms.most_hours} hours "
            f"at most, and this is number {len(days)}, of {command.hours} ({terms.clause})",
        )


def _share(fine: Decimal, short: Decimal, all_short: Decimal | None) -> tuple[Decimal, str]:
    if short <= 0:
        raise Refusal("nothing_short", "it shed all that it agreed to; leave the fine out")
    if all_short is None or all_short < short:
        raise Refusal(
            "invalid_command",
            f"give all_short_kw, which is at least the {short:,} kW that this customer was short",
        )
    return cents(fine * short / all_short), f"{short:,} of {all_short:,} kW x {dollars(fine)}"
