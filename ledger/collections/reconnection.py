"""Reconnecting a service, and the fee for it."""

from datetime import date, timedelta
from typing import ClassVar, Literal

from pydantic import Field

from ledger.accounts.links import related
from ledger.billing.periods import lead_of
from ledger.collections.cause import deposit_overdue
from ledger.collections.old_debts import old_debts
from ledger.collections.services import ServiceNames, to_reconnect, to_restore, which
from ledger.funds.owners import in_use
from ledger.payments.fees import charge, for_the_hour
from ledger.state.accounts import Account
from ledger.state.collections import LocalTime
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, AccountEvent, dollars
from ledger.state.offering import Form, Line, Offered
from ledger.state.services import Service
from tariffs.dates import DAY, add_months
from tariffs.refusal import Refusal
from tariffs.rules.book import RuleBook
from tariffs.values import Day, Money


class Reconnect(AccountCommand):
    """Record a reconnection, and charge its fee."""

    offered = Offered(
        line=Line("collect reconnect", "account", "Record a reconnection.", 9),
        form=Form("Collections", "Record a reconnection", 8),
    )
    may_be_late = True
    if_refused = "stays"

    type: Literal["reconnect"] = "reconnect"
    how: Literal["regular", "after_hours", "remote"] = "regular"
    """How it was made, which picks the fee."""

    fee: Money | None = Field(default=None, description="Where the rule book does not price it")
    at: LocalTime | None = Field(default=None, description="The local time")
    requested_on: Day | None = Field(default=None, description="When the customer asked for it")
    services: ServiceNames = ()


class Reconnected(AccountEvent):
    topic: ClassVar[str] = "service.reconnected"
    services: tuple[int, ...] = ()
    still_off: dict[int, tuple[date, str]] = {}
    """Since when and why. Both are empty where it leaves nothing off."""

    def apply(self, account: Account) -> None:
        collections = account.collections
        collections.off, collections.reconnected_on = dict(self.still_off), self.on
        if self.still_off:
            collections.disconnected_on, collections.cause = min(self.still_off.values())
            collections.restored += self.services
            return
        collections.notice_for = collections.restored = ()
        collections.disconnected_on = collections.cause = None
        collections.notice_on = collections.violation_notice_on = None
        collections.idle = [(since, min(until, self.on)) for since, until in collections.idle]

    def describe(self) -> str:
        return which(self.services, "Reconnected")


@rule(Reconnect)
def reconnect(command: Reconnect, facts: Facts) -> Events:
    account, on = facts.open_account(command.account, command.on), command.on
    rules, collections = facts.books.rules(on, account), account.collections
    off_since, cause = collections.disconnected_on, collections.cause
    if off_since is None or on < off_since:
        raise Refusal("not_disconnected", f"account {account.id} is not disconnected on {on}")
    services = to_reconnect(account, command.services, on)
    off = collections.off or {s.number: (off_since, cause or "") for s in in_use(account, on)}
    back = {each.number: off[each.number] for each in services}
    still_off = {
        s.number: off[s.number] for s in in_use(account, on) if s.number in off.keys() - back
    }
    unpaid = [each for each in services if off[each.number][1] == "nonpayment"]
    if collections.off:
        cause = "nonpayment" if unpaid else None
        off_since = min((off[each.number][0] for each in unpaid), default=off_since)
    yield from facts.catch_up(account, on)
    terms = rules.disconnection
    if command.at and terms.reconnects_from and f"{command.at:%H:%M}" < terms.reconnects_from:
        raise Refusal(
            "outside_hours",
            f"none is made before {terms.reconnects_from} ({terms.cite_for('reconnection')})",
        )
    free = False
    if cause == "request":
        _check_temporary(account, off_since, on, rules)
        asked_on = command.requested_on
        workday = rules.holidays.first_workday
        in_time = asked_on is not None and workday(workday(asked_on) + DAY) <= on
        free = in_time and rules.temporary_disconnection.free_with_notice
    elif cause == "nonpayment":
        verified_by = off_since + timedelta(terms.health_restores_days)
        free = any(
            each.kind == "health"
            and each.since <= min(on, verified_by)
            and on <= (each.through or on)
            for each in collections.protections
        )
        if not free:
            yield from _check_paid(account, unpaid, on, facts)
    yield Reconnected(
        on=on, account=account.id, services=tuple(back) if still_off else (), still_off=still_off
    )
    name = "temporary_reconnection" if cause == "request" else "reconnection"
    special = f"{name}_{command.how}"
    if not free:
        fee = special if special in rules.fees else for_the_hour(name, on, command.at, facts)
        yield from charge(account, fee, on, facts, command.fee)


def _check_temporary(account: Account, off_since: date, on: date, rules: RuleBook) -> None:
    terms = rules.temporary_disconnection
    if terms.most_months and on > add_months(off_since, terms.most_months):
        raise Refusal(
            "disconnected_too_long",
            f"after {terms.most_months} months it is a new service; close this account and "
            f"open another ({terms.clause})",
        )
    if on < (billed_to := lead_of(account).billed_to):
        raise Refusal("change_is_retroactive", f"it is billed as disconnected up to {billed_to}")


def _check_paid(account: Account, services: list[Service], on: date, facts: Facts) -> Events:
    """All that stands in the way is named at once, so that paying it is enough."""
    rules, sums = facts.books.rules(on, account), []
    clause = rules.disconnection.cite_for("reconnection")
    for other in (linked := related(account, facts)):
        yield from facts.catch_up(facts.account(other), on)
    if owed := to_restore(account, services, on, facts):
        sums.append(dollars(owed))
    on_agreement = account.agreement and account.agreement.status == "current"
    if not on_agreement and (deposit := deposit_overdue(account, on, on, rules.disconnection)):
        sums.append(f"a deposit of {dollars(deposit)}")
    for debt in (each for each in old_debts(account, on, facts) if each.account in linked):
        if debt.is_ground and rules.old_debts.before_reconnection:
            cite = rules.old_debts.cite("before_reconnection")
            sums.append(f"{dollars(debt.amount)} on account {debt.account} ({cite})")
        else:
            facts.warnings.append(str(debt))
    if sums:
        raise Refusal(
            "bills_unpaid",
            f"{' and '.join(sums)} must be paid, or an agreement made, first ({clause})",
        )
