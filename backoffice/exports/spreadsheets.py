"""Rows as CSV or Excel. Text stays text, whatever it begins with."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import IO, Any

from projections.sheets import Cell, Sheet
from tariffs.refusal import Refusal

Rows = Iterable[Mapping[str, Cell]]
_Page = tuple[str | None, Sequence[str], Rows]
EXCEL_ROWS = 1_048_575
_FORMULA = ("=", "+", "-", "@", "\t", "\r")
_WIDE = ("name", "what", "memo", "ledger_name", "working", "clause", "finding", "line")


def write_csv(columns: Sequence[str], rows: Rows, file: IO[bytes]) -> None:
    text = io.TextIOWrapper(file, encoding="utf-8", newline="", write_through=True)
    try:
        writer = csv.writer(text)
        writer.writerow(columns)
        writer.writerows(map(_csv_cell, map(row.get, columns)) for row in rows)
    finally:
        text.detach()


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, Decimal):
        return f"{cell:f}" if "E" in (said := str(cell)).upper() else said
    if isinstance(cell, str):
        # A spreadsheet would run it. The apostrophe is how spreadsheets mark text.
        return f"'{cell}" if cell.lstrip(" ").startswith(_FORMULA) else cell
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return "" if cell is None else str(cell)


def write_xlsx(columns: Sequence[str], rows: Rows, file: IO[bytes]) -> None:
    _write_pages([(None, columns, rows)], file)


def write_workbook(sheets: Iterable[Sheet], file: IO[bytes]) -> None:
    """A worksheet for each, named by its title, with its notes below."""
    pages: list[_Page] = []
    for each in sheets:
        columns = each.columns
        notes = [{}, *({columns[0]: note} for note in each.notes)] if each.notes else []
        pages.append((re.sub(r"[][:*?/\\']", " ", each.title)[:31], columns, [*each.rows, *notes]))
    _write_pages(pages, file)


def _write_pages(pages: Iterable[_Page], file: IO[bytes]) -> None:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        for page in pages:
            _write_page(book, *page)
    file.write(content.getvalue())


def _write_page(book: Any, title: str | None, columns: Sequence[str], rows: Rows) -> None:
    sheet = book.add_worksheet(title)
    money, day = (book.add_format({"num_format": form}) for form in ("#,##0.00", "yyyy-mm-dd"))
    sheet.freeze_panes(1, 0)
    for column, name in enumerate(columns):
        sheet.set_column(column, column, 40 if name in _WIDE else max(14, len(name) + 2))
        sheet.write_string(0, column, name, book.add_format({"bold": True}))
    for number, row in enumerate(rows, 1):
        if number > EXCEL_ROWS:
            raise Refusal(
                "too_many_rows",
                f"Excel holds {EXCEL_ROWS:,} rows; take a shorter period, or CSV",
            )
        for column, cell in enumerate(map(row.get, columns)):
            if isinstance(cell, str | bool):
                sheet.write_string(
                    number, column, cell if isinstance(cell, str) else _csv_cell(cell)
                )
            elif isinstance(cell, date):
                sheet.write_datetime(number, column, cell, day)
            elif cell is not None:
                in_cents = isinstance(cell, Decimal) and cell.as_tuple().exponent == -2
                sheet.write_number(number, column, cell, money if in_cents else None)


SPREADSHEETS = {"csv": write_csv, "xlsx": write_xlsx}
