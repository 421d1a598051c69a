"""Commands that import spreadsheets and bank files."""

from collections.abc import Callable
from dataclasses import asdict
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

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
from backoffice.cli.output import print_json, progress_bar
from backoffice.imports.moving.kinds import MOVING

if TYPE_CHECKING:
    from backoffice.imports.posting import Imported

_ABOUT = {
    "accounts": "Open accounts, with their balances, deposits and past use.",
    "reads": "Enter meter reads.",
    "payments": "Take payments, as one batch.",
    "factors": "Publish monthly factors.",
    "stops": "Set the walking order of routes.",
    "bank": "Take in NACHA or lockbox payments and returns, or a BAI2, OFX or CSV statement.",
    **{kind: f"{title}, from an old system." for kind, title in MOVING.items()},
}


def importer(kind: str) -> Callable[..., None]:
    moving = kind in MOVING

    def run(
        file: Annotated[Path, typer.Argument(help="CSV, Excel or fixed-width")],
        good_rows: GoodRows = False,
        anew: Anew = False,
        dry_run: DryRun = False,
        column: Columns = None,
        date_order: Order = None,
        decimal_comma: DecimalComma = None,
        sheet: SheetName = None,
        ignore: Ignore = None,
        code: OwnCodes = None,
        fixed_width: FixedWidth = None,
        count: Annotated[
            int | None, typer.Option(help="The control count", hidden=kind != "payments")
        ] = None,
        total: Annotated[
            str | None, typer.Option(help="The control total", hidden=kind != "payments")
        ] = None,
        bank_account: Annotated[
            str | None,
            typer.Option(help="A name for it, if there are several", hidden=kind != "bank"),
        ] = None,
        as_of: Annotated[
            date | None,
            typer.Option(parser=day, metavar="DATE", help="The day of the move", hidden=not moving),
        ] = None,
        update: Annotated[
            bool, typer.Option("--update", help="Make the changes that it lists", hidden=not moving)
        ] = False,
        db: Db = None,
        by: Actor = None,
        as_json: Json = False,
    ) -> None:
        from backoffice.cli.as_typed import import_as_typed
        from backoffice.cli.outcomes import report
        from backoffice.imports.files import import_file

        if (
            (not moving and (as_of or update))
            or (kind != "payments" and (count is not None or total))
            or (kind != "bank" and bank_account)
        ):
            raise typer.BadParameter(f"that option is not for a file of {kind}")
        control = control_of(count, total)
        layout = layout_of(column, date_order, decimal_comma, sheet, ignore, code, fixed_width)
        with opened(db, by) as (ledger, views), progress_bar("Importing") as progress:
            work = partial(
                import_file,
                kind,
                file,
                views=views,
                layout=layout,
                control=control,
                bank_account=bank_account,
                good_rows=good_rows,
                anew=anew,
                progress=progress,
                as_of=as_of,
                update=update,
            )
            tried = import_as_typed(ledger, work, dry_run)
            if tried.request:
                return report(tried.request, views, as_json, dry_run)
        _report(tried.result, dry_run, as_json, update)
        if tried.result.differences:
            raise typer.Exit(1)
        return None

    run.__doc__ = f"{_ABOUT[kind]} Nothing is posted if a row is bad."
    return run


def _report(result: "Imported", dry_run: bool, as_json: bool, update: bool) -> None:
    from backoffice.cli.outcomes import plural
    from ledger.interior import dollars

    if as_json:
        return print_json(asdict(result) | {"dry_run": dry_run})
    batch = (
        f", with {dollars(result.amount)} of payments in batch {result.batch}"
        if result.batch
        else ""
    )
    print(
        f"{plural(result.added, 'row')} {'would be ' * dry_run}added{batch}; "
        f"{result.repeated:,} already in the ledger."
    )
    if result.taken:
        print(f"Columns read: {as_read(result.taken)}.")
    for note in result.notes:
        print(f"{note}.")
    if result.changes:
        made = "Changed:" if update and not dry_run else "These would change, with --update:"
        print(made, *result.changes, sep="\n  ")
    if result.differences:
        print("These differ, and are not changed:", *result.differences, sep="\n  ")
    if result.skipped:
        print("Not counted:", *result.skipped, sep="\n  ")
    if result.bad:
        print("Left out:", *result.bad, sep="\n  ")
    return None


IMPORTERS = {kind: importer(kind) for kind in _ABOUT}
