"""Asking for a fund, and giving several funds' sheets as one."""

from collections.abc import Mapping
from decimal import Decimal

from ledger.interior import Books
from projections.sheets import Cell, Sheet

ALL = "all"
_NOT_SUMMED = ("use",)


def chosen(fund: str, books: Books, then: Books) -> list[str]:
    """`then` are the books of the period, which may have had fewer funds."""
    if fund == ALL:
        return list(then.funds)
    books.check_fund(fund)
    return [fund]


def is_total(row: Mapping[str, Cell]) -> bool:
    return "Total" in row.values() and not row.get("by")


def together(sheets: Mapping[str, Sheet], asked: str) -> Sheet:
    """One fund's sheet, or each one's rows in turn under a column `fund`."""
    first = next(iter(sheets.values()))
    if asked != ALL:
        return Sheet(f"{first.title}, {asked} fund", first.rows, first.notes, first.header)
    header = dict.fromkeys(name for sheet in sheets.values() for name in sheet.header)
    notes = dict.fromkeys(note for sheet in sheets.values() for note in sheet.notes)
    result = Sheet(f"{first.title}, by fund", [], list(notes), ["fund", *header])
    for fund, sheet in sheets.items():
        result.rows += ({"fund": fund, **row} for row in sheet.rows)
    if totals := [s.rows[-1] for s in sheets.values() if s.rows and is_total(s.rows[-1])]:
        sums: dict[str, Cell] = {"fund": ALL}
        sums |= {n: c for n, c in totals[0].items() if c in ("Total", "")}
        for name in (each for each in header if each not in _NOT_SUMMED):
            if cells := [cell for row in totals if isinstance(cell := row.get(name), Decimal)]:
                sums[name] = sum(cells[1:], cells[0])
        result.rows.append(sums)
    return result
