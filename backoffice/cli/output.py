"""Tables for people and JSON for programs. Users' text is never read as markup."""

import json
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from itertools import chain, islice
from typing import IO, TYPE_CHECKING, Any

from backoffice.exact_json import plain

if TYPE_CHECKING:
    from projections.sheets import Cell, Sheet

_WIDE = 160
_LONG = 200
"""Rich takes a millisecond for a row, so a table with more is written directly."""
_WORDS = {"kwh": "kWh", "kw": "kW", "mwh": "MWh", "utc": "(UTC)"}


def print_json(value: Any) -> None:
    print(json.dumps(value, default=plain, indent=2))


def _text(cell: "Cell") -> str:
    if isinstance(cell, Decimal):
        return f"{cell:,f}"
    if isinstance(cell, bool):
        return "yes" if cell else ""
    return "" if cell is None else str(cell)


def _heading(name: str) -> str:
    first, *rest = name.split("_")
    return " ".join(
        [_WORDS.get(first, first.capitalize()), *(_WORDS.get(word, word) for word in rest)]
    )


def print_streamed(sheet: "Sheet", rows: Iterator[dict[str, "Cell"]]) -> None:
    """A sheet whose header names all its columns, and its rows as they come."""
    sheet.rows = list(islice(rows, _LONG + 1))
    print_sheets([sheet], more=rows)


def print_sheets(
    sheets: Iterable["Sheet"], file: IO[str] | None = None, more: Iterable[dict[str, "Cell"]] = ()
) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    file = file or sys.stdout
    width = shutil.get_terminal_size().columns if file.isatty() else _WIDE
    console = Console(file=file, width=width, markup=False, highlight=False, emoji=False)
    for sheet in sheets:
        console.print(Text(sheet.title, "bold"), soft_wrap=True)
        columns = [
            name for name in sheet.columns if any(_text(row.get(name)) for row in sheet.rows)
        ]
        if len(sheet.rows) > _LONG:
            from backoffice.cli.long_tables import write_table

            headings = {name: _heading(name) for name in sheet.columns}
            write_table(headings, chain(sheet.rows, more), _text, file, width)
        elif columns:
            table = Table(
                box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
            )
            for name in columns:
                cells = [row.get(name) for row in sheet.rows if _text(row.get(name))]
                numeric = all(
                    isinstance(c, int | Decimal) and not isinstance(c, bool) for c in cells
                )
                longest = max(len(_text(cell)) for cell in cells)
                # A figure is never cut or folded; prose gives way instead.
                prose = any(" " in _text(cell) for cell in cells)
                heading = _heading(name)
                fixed = None if prose else max(longest, *map(len, heading.split()))
                table.add_column(
                    heading,
                    justify="right" if numeric else "left",
                    overflow="fold",
                    width=fixed,
                    no_wrap=False,
                )
            for row in sheet.rows:
                table.add_row(*(Text(_text(row.get(name))) for name in columns))
            if sum((column.width or 0) + 2 for column in table.columns) - 2 > width:
                table.padding = (0, 0, 0, 0)
            console.print(table)
        elif sheet.header:
            console.print(Text("  ".join(map(_heading, sheet.header)), "bold"))
            console.print("None.")
        elif not sheet.notes:
            console.print("None.")
        for note in sheet.notes:
            console.print(Text(note), soft_wrap=not file.isatty())
        console.print()


def show(sheets: "list[Sheet]", as_json: bool) -> None:
    if as_json:
        print_json(sheets)
    else:
        print_sheets(sheets)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None] | None]:
    """A bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
