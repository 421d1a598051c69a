"""Disconnecting a service, for cause or at the customer's wish."""

from datetime import date, datetime, time, timedelta
from typing import ClassVar, Literal

from pydantic import Field

from ledger.billing.periods import lead_of
from ledger.collections.bars import Bar, bars, cited, same_day
from ledger.collections.services import ServiceNames, to_cut, which
from ledger.payments.fees import charge, for_the_hour
from ledger.state.accounts import Account
from ledger.state.collections import LocalTime
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, AccountEvent, dollars
from ledger.state.offering import Form, Line, Offered
from tariffs.dates import add_months
from tariffs.refusal import Refusal
from tariffs.values import Text

Cause = Literal[
    "nonpayment", "rule_violation", "hazard", "tampering", "unauthorized_use", "request"
]


class Disconnect(AccountCommand):
    """Record a disconnection. One that the rules forbid is refused."""

    offered = Offered(
        line=Line("collect disconnect", "account", "Record a disconnection.", 8),
        form=Form("Collections", "Record a disconnection", 7),
    )
    may_be_late = True
    if_refused = "stays"
    personal = ("note",)

    type: Literal["disconnect"] = "disconnect"
    cause: Cause = Field(default="nonpayment", description="`request` is a temporary disconnection")
    at: LocalTime | None = Field(default=None, description="The local time, needed for nonpayment")
    after_hours: bool = False
    """A requested disconnection bears the after-hours fee."""

    can_reconnect: bool = Field(
        default=False,
        description="The utility is ready to reconnect that day, a weekend or a holiday",
    )
    note: Text | None = None
    """What the clerk should know. It is private, and can be erased."""

    services: ServiceNames = ()


class Disconnected(AccountEvent):
    topic: ClassVar[str] = "service.disconnected"
    cause: str
    at: time | None = None
    note: str | None = None
    unbilled: bool = False
    services: tuple[int, ...] = ()
    """None are named where they all go off as one."""

    def apply(self, account: Account) -> None:
        collections = account.collections
        if not (self.services and collections.off):
            collections.disconnected_on, collections.cause = self.on, self.cause
        collections.off |= dict.fromkeys(self.services, (self.on, self.cause))
        if self.unbilled:
            billed_to = min(service.billed_to for service in account.services)
            open_spells = [spell for spell in collections.idle if spell[1] > billed_to]
            collections.idle = [*open_spells, (self.on, date.max)]

    def describe(self) -> str:
        return (
            f"{which(self.services, 'Disconnected')}: {self.note or self.cause.replace('_', ' ')}"
        )


@rule(Disconnect)
def disconnect(command: Disconnect, facts: Facts) -> Events:
    account, on, cause = facts.open_account(command.account, command.on), command.on, command.cause
    rules = facts.books.rules(on, account)
    services = to_cut(account, command.services, on)
    if services and cause == "request":
        raise Refusal("invalid_command", "a temporary disconnection is of all the services as one")
    if on < (back_on := account.collections.reconnected_on or on):
        raise Refusal("change_is_retroactive", f"it was reconnected later, on {back_on}")
    yield from facts.catch_up(account, on)
    if cause == "nonpayment":
        if command.at is None:
            raise Refusal("invalid_command", "give `at`, the local time of the disconnection")
        at = datetime.combine(on, command.at)
        _forbid(bars(account, at, facts, command.can_reconnect, command.services))
    elif cause == "rule_violation":
        notice, terms = account.collections.violation_notice_on, rules.disconnection.stated()
        if notice is None or on <= notice + timedelta(terms.notice_days):
            clause = terms.cite_for("violation", "notice_days")
            reason = f"it needs {terms.notice_days} days' notice of the violation ({clause})"
            raise Refusal("disconnection_forbidden", reason)
        _forbid([] if command.can_reconnect else cited(same_day(on, rules), terms))
    elif cause == "request":
        _check_temporary(account, on, facts)
    yield Disconnected(
        on=on,
        account=account.id,
        cause=cause,
        at=command.at,
        note=command.note,
        unbilled=cause == "request" and not rules.temporary_disconnection.billed,
        services=services,
    )
    if cause == "request":
        fee = "temporary_disconnection" + "_after_hours" * command.after_hours
        yield from charge(account, for_the_hour(fee, on, command.at, facts), on, facts)


def _forbid(found: list[Bar]) -> None:
    if found:
        reasons = "; ".join(f"{bar.reason} ({bar.clause})" for bar in found)
        raise Refusal("disconnection_forbidden", reasons)


def _check_temporary(account: Account, on: date, facts: Facts) -> None:
    terms = facts.books.rules(on, account).temporary_disconnection.stated()
    if on < (earliest := add_months(account.opened_on, terms.after_months)):
        raise Refusal(
            "not_eligible", f"the service contract runs until {earliest} ({terms.clause})"
        )
    if on < (billed_to := lead_of(account).billed_to):
        raise Refusal("change_is_retroactive", f"service is billed up to {billed_to}")
    if terms.needs_bills_paid and (due := account.receivables.standing(on).due) > 0:
        raise Refusal("bills_unpaid", f"{dollars(due)} must be paid first ({terms.clause})")
