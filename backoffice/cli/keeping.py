"""Commands that make, feed, check and rebuild a ledger."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

import typer

from backoffice.cli.jobs import FullEvery, tidy_after
from backoffice.cli.month import sign_closings
from backoffice.cli.options import DEFAULT_DB, Actor, Db, Json, named_db, opened
from backoffice.cli.output import print_json, progress_bar
from backoffice.cli.workers import Workers, helped


def init(
    rules: Annotated[
        str,
        typer.Option(metavar="NAME|FILE", help="ames, cfu, ipl, maquoketa, mvec, or a TOML file"),
    ],
    rates: Annotated[
        str, typer.Option(metavar="NAME|FILE", help="cfu, mvec, example, or a TOML or URDB file")
    ],
    name: Annotated[
        str | None, typer.Option(help="The utility's own; by default, that in its rule book")
    ] = None,
    db: Db = None,
    by: Actor = None,
    as_json: Json = False,
) -> None:
    """Make a new ledger."""
    from ledger import Ledger
    from projections import Views

    target = named_db(db) or DEFAULT_DB
    with Ledger.create(target, rules=rules, rates=rates, actor=by, name=name) as ledger:
        Views(ledger).catch_up()
        if as_json:
            print_json({"ledger": ledger.log.database.name, "position": ledger.position})
        else:
            print(
                f"Made {ledger.log.database.name}, on the rules of {rules} "
                f"and the rates of {rates}."
            )


def apply(
    file: Annotated[
        str, typer.Argument(help="JSON Lines, one command a line; - for standard input")
    ],
    workers: Workers = 1,
    db: Db = None,
    by: Actor = None,
    as_json: Json = False,
) -> None:
    """Carry out a file of commands in order. Applying it again changes nothing."""
    from backoffice.cli.json_lines import read_commands
    from backoffice.cli.outcomes import plural, print_holds, print_warnings
    from backoffice.controls.own_accounts import warnings_since
    from ledger import Refusal, Stopped
    from ledger.interior import DROPPED

    commands = read_commands(file)
    lines = list(commands)
    with helped(db, workers), opened(db, by) as (ledger, views):
        views.catch_up()
        before = ledger.position
        try:
            with progress_bar("Applying") as progress:
                outcomes = ledger.apply_all(commands.values(), progress=progress)
        except Stopped as stopped:
            kept = (
                f"\nThe {plural(stopped.index, 'command')} before it stand."
                if stopped.index
                else ""
            )
            raise Refusal(
                stopped.code, f"line {lines[stopped.index]}: {stopped.message}{kept}"
            ) from None
        finally:
            tidy_after(ledger, commands.values())
        position, tied = ledger.position, warnings_since(ledger, before)
        sign_closings(
            views, (c for c, o in zip(commands.values(), outcomes, strict=True) if o.count)
        )
    stored, bills = sum(each.count for each in outcomes), sum(each.bills for each in outcomes)
    repeated = [line for line, outcome in zip(lines, outcomes, strict=True) if outcome.repeated]
    runs = [o for c, o in zip(commands.values(), outcomes, strict=True) if c.type == "run_billing"][
        -1:
    ]
    said = ((n, w) for n, o in zip(lines, outcomes, strict=True) for w in o.warnings)
    warnings = [f"line {n}: {w}" for n, w in said if w != DROPPED]  # repeats are named together
    warnings += tied + [
        f"line {n}: nothing is posted until a second person approves it; see `list approvals`"
        for n, outcome in zip(lines, outcomes, strict=True)
        if any(record.event.topic == "approval.requested" for record in outcome.events)
    ]
    if as_json:
        held = [hold for outcome in runs for hold in outcome.held]
        counts = {"commands": len(lines), "stored": stored, "bills": bills, "position": position}
        print_json(counts | {"repeated_lines": repeated, "held": held, "warnings": warnings})
        return
    print(
        f"{plural(len(lines), 'command')} stored {plural(stored, 'event')}, "
        f"with {plural(bills, 'bill')}."
    )
    if repeated:
        shown = ", ".join(map(str, repeated[:10])) + (" ..." if len(repeated) > 10 else "")
        print(f"Already in the ledger: {plural(len(repeated), 'line')} ({shown}).")
    print_holds(runs)
    print_warnings(warnings)


def verify(
    pack: Annotated[
        Path | None,
        typer.Argument(help="An audit pack or a month-end report, in place of a ledger"),
    ] = None,
    anchor: Annotated[
        list[str] | None,
        typer.Option(metavar="HEAD|FILE", help="A head that was kept elsewhere, or a file of them"),
    ] = None,
    report: Annotated[
        Path | None, typer.Option(help="With a pack: write its readable report here")
    ] = None,
    workers: Workers = 1,
    db: Db = None,
    as_json: Json = False,
    key: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="A public key. What is checked must be signed with it"),
    ] = None,
    since: Annotated[
        str | None,
        typer.Option(
            metavar="last|signed|HEAD|FILE",
            help="Check only what is new since the last verified head, the latest signed, or this",
        ),
    ] = None,
    full_every: FullEvery = None,
) -> None:
    """Check the chain, derive everything again from the facts, and check the projections."""
    from backoffice.cli.auditing import anchors_from, on_signature, verify_month_end, write_report
    from backoffice.cli.outcomes import plural
    from projections import AuditPack
    from projections.audit import chain
    from projections.audit.month_ends import is_report
    from tariffs import Refusal

    if (anchor and pack) or (report and not pack):
        raise typer.BadParameter("--anchor is for a ledger, and --report is for an audit pack")
    if (since is not None and pack) or (full_every and since != "last"):
        raise typer.BadParameter("--since is for a ledger, and --full-every goes with --since last")
    if since is not None and workers > 1 and not full_every:
        raise typer.BadParameter("--workers share only a full verification")
    if pack and is_report(pack) and not report:
        return verify_month_end(pack, key or [], as_json)
    signed = {}
    if pack:
        read = AuditPack.read(pack)
        result, signed = read.verify(key or []), {"signed_by": read.signed_by}
        if report and result.holds:
            write_report(read, report)
    else:
        with helped(db, workers), opened(db) as (_, views), progress_bar("Verifying") as progress:
            anchors = list(anchors_from(anchor or [], key or []))
            if since is not None and since not in ("last", "signed"):
                anchors += (given := list(anchors_from([since], key or [])))
                since = max(given, key=chain.anchor)
            result = views.verify(
                anchors, progress=progress, keys=key or [], since=since, full_every=full_every
            )
    if as_json:
        print_json({"holds": result.holds, **vars(result), **signed})
    if fault := result.fault:
        raise Refusal(
            fault.code, (f"at position {fault.position}: " if fault.position else "") + fault.reason
        )
    if not as_json:
        caches = "" if pack else ", and the projections match a fresh replay"
        caches = ", and their projections match" if result.since else caches
        what = "Verified what is new" if result.since else "Verified"
        print(f"{what}: {plural(result.events, 'event')} are intact and their postings balance;")
        print(f"{plural(result.repriced, 'bill')} priced again came to the same lines{caches}.")
        which = "Every new" if result.since else "Every"
        print(f"{which} bill, charge and credit follows from the facts{_but(result.differences)}")
        for note in result.notes:
            print(note)
        if pack:
            print(on_signature("The pack", read.signed_by, bool(key)))
        elif key and result.since:
            print("The latest closing was signed with your key, and its head is in the log.")
        elif key:
            print("The log up to the latest closing is the one that was signed with your key.")
    return None


def _but(differences: Sequence[object]) -> str:
    if not differences:
        return "."
    said = "".join(f"\n  {each}" for each in differences)
    return f", but for these, which are no fault:{said}"


def rebuild(db: Db = None, as_json: Json = False) -> None:
    """Make every projection and snapshot again from the log."""
    with opened(db) as (ledger, views):
        with progress_bar("Rebuilding") as progress:
            views.rebuild(progress=progress)
        if as_json:
            print_json({"position": ledger.position})
        else:
            print(f"Rebuilt from {ledger.position:,} events.")


def head(db: Db = None, as_json: Json = False) -> None:
    """Print the log's head, to keep elsewhere for `verify --anchor`."""
    with opened(db) as (ledger, _):
        if as_json:
            print_json({"head": ledger.head()})
        else:
            print(ledger.head())


def demo(
    accounts: Annotated[int, typer.Option(min=1, max=1_000_000, help="The size of the town")] = 120,
    months: Annotated[
        int | None, typer.Option(min=1, max=240, help="From January 2025; by default, up to today")
    ] = None,
    seed: Annotated[int, typer.Option(help="The same seed makes the same town")] = 1,
    town: Annotated[
        Literal["electric", "full"], typer.Option(help="The full town has five services")
    ] = "electric",
    db: Db = None,
) -> None:
    """Make up a town, bill it, verify the log and rebuild an old bill."""
    from backoffice.cli.tour import run

    run(named_db(db), accounts, months, seed, full=town == "full")
