"""The options that say how a table is laid out."""

from collections.abc import Mapping
from decimal import Decimal
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from backoffice.cli.options import pairs

if TYPE_CHECKING:
    from backoffice.files.tables import Layout


class DateOrder(StrEnum):
    mdy = "mdy"
    dmy = "dmy"


Columns = Annotated[
    list[str] | None, typer.Option(metavar="NAME=HEADING", help="A heading that is not recognized")
]
Order = Annotated[DateOrder | None, typer.Option(help="By default, month first")]
DecimalComma = Annotated[
    bool | None,
    typer.Option(
        "--decimal-comma/--decimal-point",
        help="Where the file leaves it in doubt",
        show_default=False,
    ),
]
SheetName = Annotated[str | None, typer.Option(help="Of a workbook")]
Ignore = Annotated[
    list[str] | None, typer.Option(metavar="HEADING", help="A column that means nothing here")
]
OwnCodes = Annotated[
    list[str] | None, typer.Option(metavar="CODE=MEANING", help="A code of the file's own")
]
FixedWidth = Annotated[
    Path | None, typer.Option("--layout", help="The TOML file that describes a fixed-width file")
]
GoodRows = Annotated[
    bool, typer.Option("--good-rows", help="Post the good rows even if others are bad")
]
Anew = Annotated[bool, typer.Option("--anew", help="Enter again what was imported and voided")]


def layout_of(
    columns: list[str] | None,
    order: DateOrder | None,
    comma: bool | None,
    sheet: str | None,
    ignore: list[str] | None = None,
    codes: list[str] | None = None,
    fixed_width: Path | None = None,
) -> "Layout":
    from backoffice.files.tables import Layout

    if not all("=" in each for each in codes or ()):
        raise typer.BadParameter("write --code as CODE=MEANING")
    return Layout(
        pairs(columns),
        None if order is None else "mdy" if order is DateOrder.mdy else "dmy",
        None if comma is None else "," if comma else ".",
        sheet,
        tuple(ignore or ()),
        pairs(codes),
        fixed_width,
    )


def control_of(count: int | None, total: str | None) -> tuple[int | None, Decimal | None]:
    from tariffs.values import checked_number

    try:
        return count, checked_number(total.strip("$").replace(",", "")) if total else None
    except ValueError as error:
        raise typer.BadParameter(f"--total: {error}") from None


def as_read(taken: Mapping[str, str]) -> str:
    return ", ".join(
        name if heading.casefold() == name else f'{name} from "{heading}"'
        for name, heading in taken.items()
    )
