"""Commands for the servers' jobs and their schedule."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from backoffice.cli.options import Actor, Db, Json, opened
from backoffice.cli.output import print_json, print_sheets

if TYPE_CHECKING:
    from backoffice.background.jobs import Jobs
    from ledger import Command, Ledger


class Scheduled(StrEnum):
    daily = "daily"
    backup = "backup"
    verify = "verify"


Kind = Annotated[Scheduled, typer.Argument(help="The daily run, a backup or a verification")]
FullEvery = Annotated[
    int | None,
    typer.Option(
        metavar="DAYS", min=1, max=366, help="Verify all so often, and otherwise only what is new"
    ),
]


@contextmanager
def _jobs(ledger: "Ledger") -> Iterator["Jobs | None"]:
    """None if no server has run."""
    from backoffice.background.jobs import Jobs
    from backoffice.background.store import JobStore

    if store := JobStore.if_made(ledger.log.database):
        with closing(store):
            yield Jobs(ledger, store)
    else:
        yield None


def tidy_after(ledger: "Ledger", commands: Iterable["Command"]) -> None:
    """A note that has been erased must not stay in a job's result."""
    if any(each.type == "erase_notes" for each in commands):
        from backoffice.background.tidying import after_erasure

        after_erasure(ledger.log.database)


def list_(db: Db = None, as_json: Json = False) -> None:
    """List the schedule, and the latest jobs of every server."""
    from dataclasses import asdict

    from backoffice.background.schedule import entries
    from projections import Sheet

    with opened(db) as (ledger, _), _jobs(ledger) as jobs:
        scheduled = list(map(asdict, entries(ledger.log.database)))
        rows: list[dict[str, Any]] = [
            {
                "id": job.id,
                "kind": job.kind,
                "by": job.by,
                "at_utc": f"{job.submitted_at:%Y-%m-%d %H:%M:%S}",
                "state": job.state,
                "problem": job.refusal and job.refusal.message.partition("\n")[0],
            }
            for job in (jobs.all() if jobs else ())
        ]
    if as_json:
        return print_json({"schedule": scheduled, "jobs": rows})
    return print_sheets([Sheet("Every day", scheduled), Sheet("Jobs", rows)])


def cancel(
    id: Annotated[str, typer.Argument(help="As `meterbook job list` gives it")],
    db: Db = None,
    by: Actor = None,
) -> None:
    """Cancel a job. The batches that a run has finished stand, and other work is undone."""
    from ledger import Refusal

    with opened(db, by) as (ledger, _), _jobs(ledger) as jobs:
        if not jobs or not id.isalnum():
            raise Refusal("unknown_job", "there is no such job")
        job = jobs.cancel(id, ledger.actor)
    print("It is cancelled." if job.ended_at else "It will stop when it next reports progress.")


def schedule(
    kind: Kind,
    at: Annotated[str, typer.Argument(metavar="HH:MM", help="The time where the utility is")],
    to: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Where backups go")] = None,
    keep: Annotated[
        int | None,
        typer.Option(min=1, max=100_000, help="Delete all but so many backups. By default, none"),
    ] = None,
    full_every: FullEvery = None,
    db: Db = None,
) -> None:
    """Have it done every day, by one of the servers that are running."""
    from backoffice.background.schedule import Entry, put

    with opened(db) as (ledger, _):
        folder = str(to.resolve()) if to else None
        put(ledger.log.database, Entry(kind.value, at, folder, keep, full_every=full_every))
        zone = ledger.log.books().zone()
    print(f"Scheduled: {kind.value}, every day at {at} ({zone}), while `meterbook serve` runs.")
    if full_every and full_every > 1:
        print(f"It checks the whole log every {full_every} days, and otherwise only what is new.")


def unschedule(kind: Kind, db: Db = None) -> None:
    """Take it off the schedule."""
    from backoffice.background.schedule import remove

    with opened(db) as (ledger, _):
        remove(ledger.log.database, kind.value)
    print(f"No longer scheduled: {kind.value}.")


COMMANDS: dict[str, Callable[..., None]] = {
    "list": list_,
    **{each.__name__: each for each in (cancel, schedule, unschedule)},
}
