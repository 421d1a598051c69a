"""Commands that read meter and bank files."""

from dataclasses import asdict
from datetime import date
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from backoffice.cli.layout import (
    Anew,
    Columns,
    DecimalComma,
    FixedWidth,
    GoodRows,
    Ignore,
    Order,
    OwnCodes,
    SheetName,
    as_read,
    control_of,
    layout_of,
)
from backoffice.cli.options import Actor, Db, DryRun, Json, day, opened
from backoffice.cli.output import print_json, print_sheets, progress_bar


class Kind(StrEnum):
    accounts = "accounts"
    reads = "reads"
    payments = "payments"
    factors = "factors"
    stops = "stops"
    bank = "bank"
    intervals = "intervals"


def inspect(
    file: Annotated[Path, typer.Argument(help="A table, a meter file or a bank file")],
    kind: Annotated[Kind | None, typer.Option(help="By default, what it looks like")] = None,
    column: Columns = None,
    date_order: Order = None,
    decimal_comma: DecimalComma = None,
    sheet: SheetName = None,
    ignore: Ignore = None,
    code: OwnCodes = None,
    fixed_width: FixedWidth = None,
    count: Annotated[int | None, typer.Option(help="Payments' control count")] = None,
    total: Annotated[str | None, typer.Option(help="Payments' control total")] = None,
    as_json: Json = False,
) -> None:
    """Say what a meter file, a bank file or a table holds. Nothing is posted."""
    from backoffice.files.inspection import inspect_file

    layout = layout_of(column, date_order, decimal_comma, sheet, ignore, code, fixed_width)
    if (control := control_of(count, total)) != (None, None):
        if kind not in (None, Kind.payments):
            raise typer.BadParameter(f"--count and --total are not for a file of {kind}")
        kind = Kind.payments
    found = inspect_file(file, layout, kind.value if kind else None, control)
    if as_json:
        return print_json(found)
    for name, value in found.items():
        value = as_read(value) if isinstance(value, dict) else value
        values = value if isinstance(value, list) else [value or ""]
        print(f"{name.replace('_', ' ')}: {'; '.join(map(str, values)) or 'none'}")
    return None


def import_intervals(
    file: Annotated[Path, typer.Argument(help="CSV, Excel or Green Button")],
    meter: Annotated[
        str | None, typer.Option(help="The meter, if the file does not name it")
    ] = None,
    revises: Annotated[
        bool, typer.Option("--revises", help="Replace the data that it overlaps")
    ] = False,
    on: Annotated[
        date | None,
        typer.Option(
            parser=day,
            metavar="DATE",
            help="By default the day the data ends; for a revision, today",
        ),
    ] = None,
    good_rows: GoodRows = False,
    anew: Anew = False,
    dry_run: DryRun = False,
    column: Columns = None,
    date_order: Order = None,
    decimal_comma: DecimalComma = None,
    sheet: SheetName = None,
    ignore: Ignore = None,
    code: OwnCodes = None,
    db: Db = None,
    by: Actor = None,
    as_json: Json = False,
) -> None:
    """Record interval data. Gaps, overlaps and duplicates are reported, and hold the bill."""
    from backoffice.cli.as_typed import import_as_typed
    from backoffice.cli.outcomes import LINES_SHOWN, plural, report
    from backoffice.imports import files

    layout = layout_of(column, date_order, decimal_comma, sheet, ignore, code)
    with opened(db, by) as (ledger, views):
        views.catch_up()
        with progress_bar("Importing") as progress:
            work = partial(
                files.import_intervals,
                file,
                layout=layout,
                meter=meter,
                revises=revises,
                on=on,
                good_rows=good_rows,
                anew=anew,
                progress=progress,
            )
            tried = import_as_typed(ledger, work, dry_run)
        if tried.request:
            return report(tried.request, views, as_json, dry_run)
        done = tried.result
        worksheets = views.worksheets(done.events)
    if as_json:
        counts = {"intervals": done.recorded, "passed_over": done.passed_over, "dry_run": dry_run}
        counts["void"] = done.void
        table = {"taken": done.table.taken, "left": done.table.left, "notes": done.notes}
        bad = {"bad": list(map(asdict, done.left_out))}
        return print_json(counts | table | bad | {"faults": done.faults, "worksheets": worksheets})
    if not done.recorded:
        print("Nothing is recorded." if done.void else "This data is already in the ledger.")
    else:
        print(f"{plural(done.recorded, 'interval')} {'would be ' * dry_run}recorded.")
        if done.passed_over:
            print(
                f"{plural(done.passed_over, 'interval')} passed over: already in the ledger, "
                "or from days on which the meter served no account."
            )
    if done.table.taken:
        print(f"Columns read: {as_read(done.table.taken)}.")
    for remark in done.notes:
        print(f"{remark}.")
    if done.left_out:
        print("Left out:", *done.left_out, sep="\n  ")
    for fault in done.faults[:LINES_SHOWN]:
        print(f"This will hold a bill: {fault}")
    if len(done.faults) > LINES_SHOWN:
        print(f"There are {len(done.faults):,} faults in all; --json lists them.")
    if done.faults:
        print("Import the right data for those times with --revises.")
    return print_sheets(worksheets)
