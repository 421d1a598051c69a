"""What an account really owes on a day, whether or not the daily work has been posted."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from ledger import Recorded, Refusal
from ledger.interior import Account, Log, Unit, agenda, until_held
from projections.accounts.excerpts import last_day
from projections.accounts.loading import loaded
from projections.accounts.view import AccountView, state_on, view_of
from tariffs.money import exact


class _Trial(Unit):
    def turn_back(self, known: Sequence[Recorded]) -> None:
        stream = known[0].originator_id
        self._stored_events[stream] = [record.event for record in known]
        self._fold_again(stream)


def _unposted(unit: Unit, number: str, on: date) -> list[Recorded]:
    # What the daily run could not do is not owed yet, and must not stop a payment.
    with suppress(Refusal):
        duties = until_held(unit.catch_up(unit.account(number, on), on), number, [])
        return [r for r in unit.carry_out(duties) if r.originator_id == Account.named(number)]
    return []


@exact
def owing(log: Log, view: AccountView, on: date) -> AccountView:
    """Its figures with all that has fallen due through a day; the same view if that is posted."""
    name, day = Account.named(view.account), view.as_of
    with log.database.reading():
        unit, known = _Trial(log, ""), None
        if view.position < log.position:
            known = [record for record in log.stream(name) if record.position <= view.position]
            unit.turn_back(known)
        if not (unposted := _unposted(unit, view.account, on)):
            return view
        if known or max(last_day(log, name), *(each.event.on for each in unposted)) > day:
            state = state_on([*(known or log.stream(name)), *unposted], day)
        else:
            state = unit.state(Account, view.account)
        return view_of(state, (), unit.books, day, view.position)


@exact
def is_behind(log: Log, on: date) -> bool:
    """Whether a daily run through that day would post anything."""
    with log.database.reading():
        streams = map(Account.named, agenda.accounts_with_work(log, on, billing=False))
        return any(_unposted(unit, number, on) for number, unit in loaded(log, streams))
