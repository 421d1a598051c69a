"""What the API and the console do to the ledger, each with its check of the caller's role."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any
from uuid import uuid4

from sqlalchemy import select

from backoffice.access.roles import Role
from backoffice.background.jobs import Job, key_reused
from backoffice.background.running import Running
from backoffice.controls.posting import check_typed, post_as_person, tried_outcome
from backoffice.typed import check_year
from backoffice.web.jobs import job_kind
from backoffice.web.service import Caller
from ledger import BankDetails, Command, Ledger, Outcome, Refusal
from ledger.commands import CloseMonth, SetAutopay
from ledger.interior import (
    TYPES,
    BookCorrection,
    FactsRepaired,
    Privacy,
    Progress,
    Repair,
    Run,
    batches,
    digest,
    events,
    lookups,
    parse,
    private_texts,
)
from projections import Verification
from projections.audit.extent import check_choice
from projections.closing import close_month
from tariffs.money import exact

LONG = (Run, BookCorrection, CloseMonth)
"""Commands that go through every account, and so are done as jobs."""
KEY_CHARACTERS = 255
RESUMED = (
    "its server stopped, and it was taken up again: what was posted before is not counted here"
)


def today(caller: Caller) -> date:
    """Where the utility is."""
    return datetime.now(caller.ledger.log.books().zone()).date()


@exact
def carry_out(
    caller: Caller,
    data: Mapping[str, Any],
    *,
    key: str | None = None,
    dry_run: bool = False,
    bank: BankDetails | None = None,
) -> Outcome:
    """Apply or preview one command. `bank` goes with starting autopay.

    Sent again under its key, it gives the first events again, with `repeated` set.
    """
    command = _checked(caller, data, key)
    with caller.service.writing():
        return _apply(caller, command, dry_run, bank=bank)


@exact
def carry_out_each(
    caller: Caller, keyed: Mapping[str, Mapping[str, Any]]
) -> list[Outcome | Refusal]:
    """Those of a person's commands that can be, by their keys, and the refusal of each other."""
    commands, results = [_checked(caller, data, key) for key, data in keyed.items()], []
    for some in batches(commands, 200):
        with caller.service.writing():
            caller.views.catch_up()
            results += _attempt(caller.ledger, some)
    return results


def _attempt(ledger: Ledger, commands: Sequence[Command]) -> list[Outcome | Refusal]:
    """The controls judge them as one, so they are halved until a person's own account is alone."""
    try:
        tried = post_as_person(ledger, lambda own: own.attempt(commands))
    except Refusal as refusal:
        if refusal.code != "tied_account":
            raise
        if not (half := len(commands) // 2):
            return [refusal]
        return _attempt(ledger, commands[:half]) + _attempt(ledger, commands[half:])
    return [Refusal("needs_approval", tried.why)] * len(commands) if tried.why else tried.result


@exact
def start_command(
    caller: Caller,
    data: Mapping[str, Any],
    *,
    key: str | None = None,
    dry_run: bool = False,
    page: object = None,
) -> Job:
    """The same as a job, for the commands in `LONG`. Its result is an `Outcome`."""
    command = _checked(caller, data, key)
    content = digest(command)
    return command_job.start(
        caller, command, kind=command.type, key=key, content=content, dry_run=dry_run, page=page
    )


@job_kind("command")
def command_job(caller: Caller, command: Command, running: Running) -> Outcome:
    """The command has its key already, so doing it again posts only what is left."""
    dry_run = running.job.dry_run
    in_batches = _in_batches(caller, command) and not dry_run
    with nullcontext() if in_batches else caller.service.writing(patient=True):
        running.check()
        outcome = _apply(caller, command, dry_run, progress=running.progress)
    if in_batches and running.is_resumed:
        outcome.warnings.append(RESUMED)
    return outcome


@dataclass(frozen=True)
class Extent:
    anchors: tuple[str, ...]
    since: str | None
    full_every: int | None


def start_verify(caller: Caller, extent: Extent, *, key: str | None = None) -> Job:
    check_choice(extent.since, extent.full_every)
    return _verify.start(caller, extent, key=checked_key(key), content=repr(extent))


@job_kind("verify", writes=False)
def _verify(caller: Caller, extent: Extent, running: Running) -> Verification:
    return caller.views.verify(**vars(extent), progress=running.progress)


def may_cancel(caller: Caller, job: Job) -> bool:
    return job.by == caller.name or (caller.role.covers(Role.supervisor) and not caller.commands)


def cancel(caller: Caller, id: str) -> Job:
    if not may_cancel(caller, job := caller.service.jobs.named(id)):
        raise Refusal("forbidden", f"only {job.by}, who started it, or a supervisor may cancel it")
    return caller.service.jobs.cancel(id, caller.name)


def checked_key(key: str | None) -> str | None:
    if key is not None and not (key.strip() and len(key) <= KEY_CHARACTERS and key.isprintable()):
        raise Refusal("invalid_key", f"a key is one line of up to {KEY_CHARACTERS} characters")
    return key


def _checked(caller: Caller, data: Mapping[str, Any], key: str | None) -> Command:
    if isinstance(name := data.get("type"), str) and name in TYPES:
        caller.require_command(name)
    command = parse(data)
    check_year(command, caller.views)
    if caller.is_person:
        check_typed(caller.ledger, command)
    if command.key and key:
        raise Refusal("invalid_key", "give an Idempotency-Key or the command's `key`, not both")
    if isinstance(command, Repair) and command.of:
        own_key = f"{caller.name}/{command.of}"
        if lookups.contents_of(caller.ledger.log, [f"key:{own_key}"]):
            command = command.model_copy(update={"of": own_key})
    # A caller's keys are its own. With none, a command is new each time, as one typed at the
    # command line is: two equal cash payments are two payments.
    own = command.key or f"{caller.name}/{checked_key(key) or uuid4().hex}"
    return command.model_copy(update={"key": own})


def _apply(
    caller: Caller,
    command: Command,
    dry_run: bool,
    *,
    bank: BankDetails | None = None,
    progress: Progress | None = None,
) -> Outcome:
    ledger = caller.ledger
    caller.views.catch_up()
    if _in_batches(caller, command) and not dry_run:
        return ledger.apply(command, progress=progress)

    def work(own: Ledger) -> Outcome:
        outcome = own.apply(command, progress=progress)
        check_role_for_repair(caller, outcome)
        if isinstance(command, SetAutopay):
            _keep_bank_details(caller, command, bank)
        return outcome

    with ledger.transaction(keep=not dry_run):
        if earlier := _earlier(caller, command):
            return earlier
        if isinstance(command, CloseMonth):
            return close_month(ledger, caller.views, command, progress=progress).outcome
        if caller.is_person and not isinstance(command, Run):
            return tried_outcome(post_as_person(ledger, work), dry_run)
        return work(ledger)


def _in_batches(caller: Caller, command: Command) -> bool:
    """It takes the ledger's lock a batch at a time, so other writers get their turns.

    A person's correction to the books is held to the limits as a whole, so it cannot.
    """
    return isinstance(command, Run if caller.is_person else Run | BookCorrection)


def check_role_for_repair(caller: Caller, outcome: Outcome) -> None:
    """Only one who may send a command may void or amend it. Call it before the commit."""
    for event in (record.event for record in outcome.events[:1]):
        for kind in event.kinds if isinstance(event, FactsRepaired) else ():
            caller.require_command(kind, f"putting {kind} right")


def _earlier(caller: Caller, command: Command) -> Outcome | None:
    """What its key stored before. The log remembers that, so it outlasts a restart or a restore."""
    log, keyed = caller.ledger.log, events.c.command_key == f"key:{command.key}"
    with log.database.reading() as connection:
        content = connection.scalar(select(events.c.command_digest).where(keyed).limit(1))
    if content is None:
        return None
    if content != digest(Privacy(log).concealed(command)):
        raise key_reused()
    outcome = Outcome()
    outcome.add([private_texts.readable(log.database, row) for row in log.recorder.rows(keyed)])
    outcome.repeated = True
    return outcome


def _keep_bank_details(caller: Caller, command: SetAutopay, bank: BankDetails | None) -> None:
    ledger = caller.ledger
    if bank or not command.enrolled:
        ledger.set_bank_details(command.account, bank if command.enrolled else None)
    elif not ledger.bank_details(command.account):
        raise Refusal("bank_details_needed", "autopay needs a routing number and an account number")
