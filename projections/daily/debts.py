"""Putting the rules of disconnection to an account without its years of bills and payments."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from ledger import Event
from ledger.interior import Account, Log, standing
from projections.accounts.loading import Looking
from projections.sql.abridged import Abridged, Abridger
from tariffs.dates import add_months

_PUT_LAST = "agreement.", "summary.", "bills.corrected"


class Judging(Looking):
    """The rules pay back bills, gifts and disputed amounts last, from the account's beginning on.

    Only where there has never been such a debt do they leave open what a card says was open.
    """

    def __init__(self, log: Log, actor: str) -> None:
        super().__init__(log, actor)
        self._abridger = Abridger(log)
        self._judged: tuple[str, Sequence[Event]] = "", ()

    def caught_up(self, number: str, on: date) -> Account:
        """Ready to be judged on that day, until another account is."""
        self.carry_out(self.catch_up(self.account(number, on), on))
        account, name = self.account(number, on), Account.named(number)
        is_at_hand = account.receivables.folded_through == date.min or name in self._stored_events
        if is_at_hand or len(self.books.funds) > 1 or account.collections.disputes:
            return account
        new = self._new_events.get(name, [])
        for each in self._abridger.tries(name, self._first_day(account, on), date.max):
            if not (whole := each.card and each.state_on(on, new)):
                continue
            # For a day gone by, the rules fold the account again from its history.
            if _is_plain(each, whole) and all(r.event.on <= on for r in each.records):
                whole.receivables.changed_on = date.max
                account.receivables = whole.receivables
                self._judged = number, [*(r.event for r in standing(each.records)), *new]
            break
        return account

    def _first_day(self, account: Account, on: date) -> date:
        """What was billed before it was due before any day that the rules ask about."""
        shields = self.books.rules(on).protections.values()
        days = max((each.debt_days_under or 0 for each in shields), default=0)
        return add_months(min(account.collections.notice_on or on, on - timedelta(days)), -12)

    def recall(self, account: Account) -> None:
        if account.id != self._judged[0]:
            super().recall(account)

    def history(self, account: str) -> Sequence[Event]:
        return self._judged[1] if account == self._judged[0] else super().history(account)

    def catch_up(self, account: Account, through: date) -> Iterator[Event]:
        return iter(()) if account.id == self._judged[0] else super().catch_up(account, through)


def _is_plain(abridged: Abridged, whole: Account) -> bool:
    earlier, folded = abridged.before_the_card().receivables, whole.receivables.folded_through
    if any(each.due_on > add_months(folded, 6) for each in earlier.debts):
        return False
    for debt in (*earlier.debts, *whole.receivables.debts):
        if debt.kind == "adjustment" or debt.gift or debt.arose_on == date.max:
            return False
    for event in (each.event for each in standing(abridged.records)):
        options = getattr(vars(event).get("terms"), "options", {})
        if event.topic.startswith(_PUT_LAST) or options.get("round_up"):
            return False
    return True
