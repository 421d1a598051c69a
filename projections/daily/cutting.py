"""Who is due a disconnection notice, and who may then be cut off. The rules are asked."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal

from ledger import Refusal
from ledger.commands import RecordNotice
from ledger.interior import (
    Account,
    Bar,
    Log,
    Unit,
    bars,
    batches,
    earliest_day,
    is_all_off,
    lasting_bars,
    services_at_risk,
)
from projections.daily.debts import Judging
from tariffs.money import total


@dataclass(frozen=True)
class Debtor:
    account: Account
    past_due: Decimal
    services: tuple[str, ...]
    """Those that are judged, where the debts or the notice do not reach them all."""

    bars: list[Bar]
    """What now stands in the way of their disconnection."""

    needs_notice: bool
    """It has had none, or its last will not serve."""

    refused: str | None = None
    """Why the rules would not record a notice."""

    @property
    def only(self) -> str | None:
        return ", ".join(self.services) or None

    @property
    def order(self) -> str | None:
        own = self.account.orders.items()
        return next((item for item, order in own if order.cause == "nonpayment"), None)


def _debtor(
    account: Account, on: date, services: tuple[str, ...], found: list[Bar], unit: Unit
) -> Debtor:
    earliest = earliest_day(account, on, unit.books.rules(on).disconnection)
    spent = any(bar.code in ("notice", "third_party") for bar in found) and earliest == on
    past_due = total(item.amount for item in account.receivables.standing(on).past_due(on))
    return Debtor(account, past_due, services, found, needs_notice=earliest is None or spent)


def _caught_up(log: Log, numbers: Iterable[str], on: date) -> Iterator[tuple[Account, Unit]]:
    gone = log.emptied()
    for some in batches((each for each in numbers if Account.named(each) not in gone), 200):
        unit = Judging(log, "")
        unit.load(map(Account.named, some))
        yield from ((unit.caught_up(number, on), unit) for number in some)


def for_notices(log: Log, numbers: Iterable[str], on: date) -> Iterator[Debtor]:
    for account, unit in _caught_up(log, numbers, on):
        services = services_at_risk(account, on, unit)
        debtor = _debtor(account, on, services, lasting_bars(account, on, unit, services), unit)
        try:
            # The rule changes nothing until its event is taken, and that is never done here.
            next(unit.decide(RecordNotice(on=on, account=account.id)), None)
        except Refusal as refusal:
            debtor = replace(debtor, refused=refusal.message)
        if is_all_off(account, on):
            off_since = account.collections.disconnected_on
            debtor = replace(debtor, refused=debtor.refused or f"it has been off since {off_since}")
        yield debtor


def for_cutting(log: Log, numbers: Iterable[str], at: datetime) -> Iterator[Debtor]:
    for account, unit in _caught_up(log, numbers, at.date()):
        services = services_at_risk(account, at.date(), unit)
        found = bars(account, at, unit, services=services)
        yield _debtor(account, at.date(), services, found, unit)
