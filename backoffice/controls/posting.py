"""Posting for a person. It is tried first, and what the trial posts decides whether it stands."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Generic, TypeVar

from backoffice.controls.drawers import check_own_drawer
from backoffice.controls.own_accounts import check_not_tied, check_run
from ledger import Command, Ledger, Outcome, Refusal
from ledger.commands import Approve, Move
from ledger.interior import (
    UNAPPROVED,
    Account,
    ApprovalRequested,
    FactsRepaired,
    Given,
    Progress,
    RequestMade,
    digest,
    dollars,
    excesses,
    given_away,
    given_since,
    in_words,
    next_request,
    parse,
    record_request,
    requests_waiting,
)
from tariffs.money import exact, total

T = TypeVar("T")
AnyCommand = Command | Mapping[str, Any]


@dataclass(frozen=True)
class Tried(Generic[T]):
    result: T
    """What the work gave. If there is a `request`, none of that was kept."""
    request: Outcome | None = None
    why: str | None = None
    """In words, that it must wait, and for which limit."""


class _OverLimit(Exception):
    pass


class _Noting(Ledger):
    """The same open ledger, keeping a list of the commands that it carries out."""

    def __init__(self, ledger: Ledger) -> None:
        vars(self).update(vars(ledger))
        self.done: list[tuple[Command, Outcome, bool]] = []
        """Each with whether it came in an import."""

    def apply_all(
        self,
        commands: Iterable[AnyCommand],
        *,
        actor: str | None = None,
        progress: Progress | None = None,
    ) -> list[Outcome]:
        parsed = list(map(parse, commands))
        outcomes = super().apply_all(parsed, actor=actor, progress=progress)
        self._note(parsed, outcomes)
        return outcomes

    def attempt(self, commands: Sequence[AnyCommand]) -> list[Outcome | Refusal]:
        self._note(commands, results := super().attempt(commands))
        return results

    def _note(self, commands: Sequence[AnyCommand], results: Sequence[Outcome | Refusal]) -> None:
        for command, result in zip(commands, results, strict=True):
            if isinstance(result, Outcome) and result.count:
                self.done.append((parse(command), without_warning(result), self._lot is not None))


def without_warning(outcome: Outcome) -> Outcome:
    """What a program is told of a limit is not for a person, who is held to it."""
    outcome.warnings[:] = [each for each in outcome.warnings if not each.startswith(UNAPPROVED)]
    return outcome


def check_typed(ledger: Ledger, command: Command) -> None:
    """What a person may not put in a command, whatever it would post."""
    check_run(ledger, command)
    check_own_drawer(ledger, command)
    batch = vars(command).get("changes", vars(command)).get("batch")
    if command.source or (str(batch).startswith("import-") and command.type != "close_batch"):
        raise Refusal(
            "not_an_import",
            "only an import has a `source`, or a batch named import-…; leave that out",
        )


@exact
def post_as_person(ledger: Ledger, work: Callable[[Ledger], T], *, keep: bool = True) -> Tried[T]:
    """Do some work on the ledger that it is handed or, if that is over a limit, ask to."""
    log, noting = ledger.log, _Noting(ledger)
    with ledger.transaction(keep=keep):
        before = log.position
        with suppress(_OverLimit), ledger.transaction():
            result = work(noting)
            check_not_tied(ledger, before)
            for command, outcome, _ in noting.done:
                if isinstance(command, Approve):
                    _check_as_asked(ledger, command, outcome)
            if not ((given := given_since(log, before)) and (over := excesses(log, given))):
                return Tried(result)
            raise _OverLimit
        assert given
        why = f"it is not posted until a second person approves it: {over[0]}"
        return Tried(result, _ask(ledger, noting.done, given, str(over[0])), why)


def tried_outcome(tried: Tried[Outcome], dry_run: bool) -> Outcome:
    """What to show of one command: in a dry run its worksheet, and otherwise what was stored."""
    outcome = tried.result if dry_run else tried.request or tried.result
    outcome.warnings += [tried.why] if tried.why else []
    return outcome


def _check_as_asked(ledger: Ledger, command: Approve, outcome: Outcome) -> None:
    """A write-off takes all that is due on the day of approval, which may have grown."""
    history = (record.event for record in ledger.log.standing(Account.named(command.account)))
    asked = [e for e in history if isinstance(e, ApprovalRequested) and e.item == command.item]
    posted = total(given_away(record.event for record in outcome.events).values())
    if asked and posted > (amount := abs(asked[-1].request.amount)):
        raise Refusal(
            "request_out_of_date",
            f"it would now come to {dollars(posted)} and not {dollars(amount)}; "
            "decline it, and enter it again if it is still wanted",
        )


def _ask(
    ledger: Ledger, done: Sequence[tuple[Command, Outcome, bool]], given: Given, why: str
) -> Outcome:
    """What already waits is not asked for again, or both might be approved."""
    commands, outcome = [command for command, _, _ in done], Outcome()
    for command in commands:
        given_now = vars(command).get("changes", vars(command) if isinstance(command, Move) else {})
        if any(given_now.get(name) for name in Move.personal):
            raise Refusal(
                "request_holds_details",
                f"it needs a second person's approval ({why}), and a request is kept for ever; "
                "leave out the address, phone and e-mail, and enter them apart",
            )
    for each in requests_waiting(ledger.log):
        if each.made.amounts == given.amounts and _same(each.made.commands, commands):
            outcome.add([each.record])
            outcome.repeated = True
            return outcome
    first, imported = done[0][1].events[0].event, done[0][2]
    what = in_words(commands[0])
    if isinstance(first, FactsRepaired):
        what = first.describe()
    elif source := commands[0].source:
        what = f"The import of {source.rpartition(', row ')[0] or source}, {len(done):,} in all"
    tried_at = datetime.fromisoformat(done[0][1].events[0].stamp.recorded_at)
    event = RequestMade(
        on=tried_at.astimezone(ledger.log.books().zone()).date(),
        request=next_request(ledger.log),
        what=what,
        why=why,
        amounts=given.amounts,
        commands=tuple(
            each.model_dump(mode="json", include=each.model_fields_set | {"type"})
            for each in commands
        ),
        imported=imported,
    )
    return record_request(ledger.log, ledger.actor, ledger.followers, event)


def _same(asked: Sequence[Mapping[str, Any]], commands: Sequence[Command]) -> bool:
    return [digest(parse(each)) for each in asked] == list(map(digest, commands))
