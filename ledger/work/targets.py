"""Finding what a void or an amendment names."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from ledger.corrections.reversal import BuiltOn
from ledger.payments.fees import FeeTaxCorrected
from ledger.repairs import Repair, Void
from ledger.replay.register import Register
from ledger.replay.scope import Fact
from ledger.replay.wording import in_words
from ledger.repricing.worksheet import BillsCorrected
from ledger.state.accounts import Account
from ledger.state.books import STREAM
from ledger.state.controls import Waiting
from ledger.state.messages import Command
from ledger.state.revisions import Emptied, Restated
from ledger.store import lookups
from ledger.store.chain import Row
from ledger.store.log import Log
from ledger.store.lookups import name_of
from ledger.store.mapper import recorded
from ledger.store.tables import events
from ledger.work.archive import Archive, version_found
from ledger.work.registers import register_of
from ledger.work.rounds import CORRECTING
from tariffs.refusal import Refusal


@dataclass(frozen=True)
class Target:
    rows: dict[str, list[Row]]
    """By fact, the events that it first recorded."""

    what: str
    is_run: bool = False

    @property
    def first(self) -> Row:
        return next(iter(self.rows.values()))[0]


@dataclass(frozen=True)
class Entered:
    position: int
    """That of its first event, by which to void or amend it."""

    what: str
    command: Command | None
    """None if format 1 stored too little of it."""

    part_of: Literal["run", "import"] | None
    voided_at: int | None


def entered(log: Log, position: int) -> Entered:
    archive, register = Archive(log), register_of(log)
    row = _named(Void(on=date.today(), position=max(position, 1), reason="-"), archive)
    kind, _, account = row.stream.partition(":")
    whose = account if kind == Account.prefix else None
    if row.stream != STREAM and not _is_first_hand(log, row):
        every = archive.histories([row.stream])[row.stream].every
        name = [name_of(row), *(e.fact for e in every if e.version == row.version)][-1]
        runs = [each for each in lookups.runs(log) if name_of(each) == name]
        row = next(iter(lookups.of_keys(log, [name]).get(name) or runs), row)
        if (old := name.partition("@"))[0] in lookups.RUNS and old[2].isdigit():
            row = lookups.at(log, int(old[2])) or row
    name = lookups.name_at(log, row)
    voided = register.voided_by(name, whose)
    rows = lookups.of_keys(log, [name]).get(name) or lookups.of_run(log, row)
    fact, is_run = archive.fact(rows), row.command_key is None
    told = next(iter(fact.told.commands), None) if rows[0].fact or not is_run else None
    return Entered(
        position=rows[0].position,
        what=(_run_in_words(rows, archive) if is_run else what_is(fact, rows[0], register)).rstrip(
            ","
        ),
        command=register.as_it_stands(name, told, whose) or told
        if isinstance(told, Command)
        else None,
        part_of="run" if is_run else "import" if lookups.is_imported(rows[0]) else None,
        voided_at=voided.position if voided else None,
    )


def _is_first_hand(log: Log, row: Row) -> bool:
    """Whether its own stamp names the command that it follows from."""
    if not row.command_key or row.command == CORRECTING:
        return False
    markers = (events.c.topic + "").in_((Restated.topic, Emptied.topic))
    found = map(recorded, log.recorder.rows(events.c.stream == row.stream, markers))
    return not any(row.version in vars(each.event)["facts"] for each in found)


def void_of(built_on: BuiltOn, log: Log) -> Void:
    """The void of the command that made a correction."""
    wrong, command = built_on.wrong, built_on.command
    position = next(r.position for r in log.standing(wrong.stream) if r.event == wrong)
    return Void(
        on=command.on,
        position=entered(log, position).position,
        alone=True,
        reason=command.reason,
        order=command.order,
    )


def find(command: Repair, archive: Archive, register: Register) -> Target:
    log, row = archive.log, _named(command, archive)
    if row.command_key is None:
        return _run(command, row, archive, register)
    own = lookups.of_keys(log, [row.command_key])[row.command_key]
    lot = [] if command.of or command.alone else lookups.of_import(log, own[0])
    if not lot:
        if command.accounts:
            raise Refusal(
                "invalid_command", f"`accounts` is for a run or an import, not for {row.command}"
            )
        _check_stands(register, row.command_key)
        return Target({row.command_key: own}, what_is(archive.fact(own), own[0], register))
    rows = _of_accounts(by_fact(lot), command, "the import")
    standing = {name: each for name, each in rows.items() if not register.voided_by(name)}
    if not standing:
        _check_stands(register, next(iter(rows)))
    file = (own[0].source or "a file").rpartition(", row ")[0] or own[0].source
    count = len({each[0].source for each in standing.values()} - {file})
    size = f", of {count:,} row{'s' * (count > 1)}" if count else ""
    aside = _only(command) + size
    return Target(standing, f"The import of {file}{aside}{',' * bool(aside)}")


def _named(command: Repair, archive: Archive) -> Row:
    log = archive.log
    if command.of:
        if not (found := lookups.of_keys(log, [f"key:{command.of}"])):
            raise Refusal("unknown_key", f"no command has the key {command.of[:100]!r}")
        return next(iter(found.values()))[0]
    if (row := lookups.at(log, command.position or 0)) is None:
        raise Refusal(
            "unknown_position",
            f"the log has no position {command.position}; it ends at {log.position}",
        )
    if row.stream.startswith(Waiting.named("")):
        raise Refusal("not_reversible", "decline a request that waits, or void what it posted")
    if row.command != CORRECTING:
        return row
    # A correction to the books reaches each account after the command that made it.
    own = [r.event for r in log.stream(row.stream)[: row.version]]
    carried = (
        version_found(e) for e in own[::-1] if isinstance(e, BillsCorrected | FeeTaxCorrected)
    )
    name = archive.found_by(next(carried, 0) or vars(own[-1])["version"])
    return lookups.of_keys(log, [name])[name][0]


def _run(command: Repair, row: Row, archive: Archive, register: Register) -> Target:
    if command.alone:
        raise Refusal("invalid_command", "`alone` is for an import; give a run's `accounts`")
    rows = by_fact(lookups.of_run(archive.log, row))
    if row.command_digest is None:
        rows = _of_accounts(rows, command, "the run")
    elif command.accounts:
        _of_accounts(rows, command, "the run", only_known=archive)
    rows = {name: own for name, own in rows.items() if not register.voided_by(name)} or rows
    for number in command.accounts or [None]:
        _check_stands(register, next(iter(rows)), number)
    every = [each for own in rows.values() for each in own]
    return Target(
        rows,
        _run_in_words(every, archive) + _only(command) + "," * bool(command.accounts),
        is_run=True,
    )


def _run_in_words(every: list[Row], archive: Archive) -> str:
    billed = [each.effective_on for each in every if each.series == "bill"]
    told = archive.fact(every[:1]).on if every[0].fact else None
    on = told or max(billed or [each.effective_on for each in every])
    return f"The {'bill' if every[0].command == 'run_billing' else 'daily'} run of {on}"


def by_fact(rows: list[Row]) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    for name, row in zip(lookups.names_of((r.stream, r) for r in rows), rows, strict=True):
        found.setdefault(name, []).append(row)
    return found


def _of_accounts(
    rows: dict[str, list[Row]], command: Repair, what: str, only_known: Archive | None = None
) -> dict[str, list[Row]]:
    """A later repair may have brought a run to an account, so for a run any account will do."""
    streams = {Account.named(number) for number in command.accounts}
    reached = {row.stream for own in rows.values() for row in own}
    if only_known:
        reached = {name for name, each in only_known.histories(streams).items() if each.stored}
    if missed := streams - reached:
        number = min(missed).partition(":")[2]
        raise Refusal("unknown_account", f"{what} recorded nothing on account {number}")
    wanted = (name for name, own in rows.items() if any(row.stream in streams for row in own))
    return {name: rows[name] for name in wanted} if streams else rows


def _only(command: Repair) -> str:
    whose = "account" if len(command.accounts) == 1 else "accounts"
    return f", on {whose} {', '.join(command.accounts[:10])}" if command.accounts else ""


def _check_stands(register: Register, name: str, account: str | None = None) -> None:
    if made := register.voided_by(name, account):
        raise Refusal(
            "already_void",
            f"it was voided at position {made.position}; void that to bring it back",
        )


def what_is(fact: Fact, first: Row, register: Register) -> str:
    told = fact.told.commands[0] if fact.told.commands else None
    if first.stream == STREAM or not isinstance(told, Command) or isinstance(told, Repair):
        said = recorded(first).event.describe()
        return f'"{said}", at position {first.position},'
    return f"{in_words(register.as_it_stands(fact.name, told) or told)},"
