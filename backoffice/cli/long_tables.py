"""Tables too long to lay out cell by cell. Their rows wait on disk until the widths are known."""

import marshal
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice, zip_longest
from tempfile import SpooledTemporaryFile
from typing import IO

from rich.cells import cell_len, chop_cells

from projections.sheets import Cell

_LOT, _IN_MEMORY, _NARROWEST, _GAP = 1000, 2**21, 12, "  "
_FIGURES = {int, Decimal, type(None)}
_UNPRINTED = dict.fromkeys([*range(32), *range(127, 160)], " ")


@dataclass
class _Column:
    heading: str
    width: int = 0
    numeric: bool = True
    prose: bool = False

    def take(self, cells: list[Cell], text: Callable[[Cell], str]) -> list[str]:
        texts = list(map(text, cells))
        if not set(map(type, cells)) <= _FIGURES:
            self.numeric = self.numeric and all(
                type(cell) in _FIGURES for cell, said in zip(cells, texts, strict=True) if said
            )
        if not (joined := "".join(texts)).isprintable():
            texts = [each.translate(_UNPRINTED) for each in texts]
        self.width = max(self.width, *map(len if joined.isascii() else cell_len, texts))
        self.prose = self.prose or " " in joined
        return texts

    def padded(self, text: str) -> str:
        room = self.width - cell_len(text) + len(text)
        return text.rjust(room) if self.numeric else text.ljust(room)

    def folded(self, text: str) -> list[str]:
        lines = [""]
        for word in text.split():
            if cell_len(longer := f"{lines[-1]} {word}".lstrip()) <= self.width:
                lines[-1] = longer
            else:
                lines = [*filter(None, lines), *chop_cells(word, self.width)]
        return lines


def write_table(
    headings: Mapping[str, str],
    rows: Iterable[Mapping[str, Cell]],
    text: Callable[[Cell], str],
    file: IO[str],
    width: int,
) -> None:
    """A column with nothing in it is left out. A figure is never cut or folded; prose gives way."""
    columns, source = [_Column(each) for each in headings.values()], iter(rows)
    with SpooledTemporaryFile(_IN_MEMORY) as waiting:
        sizes = []
        while lot := list(islice(source, _LOT)):
            named = zip(headings, columns, strict=True)
            texts = [column.take([row.get(name) for row in lot], text) for name, column in named]
            sizes.append(waiting.write(marshal.dumps(texts)))
        used = [at for at, column in enumerate(columns) if column.width]
        columns = _fitted([columns[at] for at in used], width)
        rule = "─" if (getattr(file, "encoding", None) or "utf").lower().startswith("utf") else "-"
        file.writelines(_folded(columns, [column.heading for column in columns]))
        file.write(rule * _width(columns) + "\n")
        waiting.seek(0)
        for size in sizes:
            texts = marshal.loads(waiting.read(size))
            file.write("".join(_lines(columns, zip(*(texts[at] for at in used), strict=True))))


def _width(columns: Sequence[_Column]) -> int:
    return sum(column.width + len(_GAP) for column in columns) - len(_GAP)


def _fitted(columns: list[_Column], width: int) -> list[_Column]:
    for column in columns:
        column.width = max(column.width, *map(len, column.heading.split()))
    while _width(columns) > width:
        prose = (column for column in columns if column.prose and column.width > _NARROWEST)
        if not (widest := max(prose, key=lambda column: column.width, default=None)):
            break
        widest.width -= 1
    return columns


def _lines(columns: Sequence[_Column], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    form = _GAP.join(f"%{'' if c.numeric else '-'}{c.width}s" for c in columns)
    width = _width(columns)
    for row in rows:
        if len(line := form % tuple(row)) == width and line.isascii():
            yield line.rstrip() + "\n"
        else:
            yield from _folded(columns, row)


def _folded(columns: Sequence[_Column], row: Sequence[str]) -> Iterator[str]:
    cells = (column.folded(text) for column, text in zip(columns, row, strict=True))
    for line in zip_longest(*cells, fillvalue=""):
        yield _GAP.join(map(_Column.padded, columns, line)).rstrip() + "\n"
