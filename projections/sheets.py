"""A titled table: what lists and explanations are made of, however they are shown."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

Cell = str | int | bool | Decimal | date | None


@dataclass
class Sheet:
    title: str
    rows: list[dict[str, Cell]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    header: Sequence[str] = ()
    """The columns that it has even with no rows. Every list and report gives them."""

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys([*self.header, *(name for row in self.rows for name in row)]))

    def totalled(self, label: str, but: str = "") -> "Sheet":
        """Add a last row that sums every column of numbers, and says so in another."""
        sums: dict[str, Cell] = {label: "Total"}
        for name in self.columns:
            cells = (row.get(name) for row in self.rows)
            numbers = [c for c in cells if isinstance(c, int | Decimal) and not isinstance(c, bool)]
            if numbers and name != but:
                sums[name] = sum(numbers)
        self.rows += [sums] if self.rows else []
        return self


def with_total(rows: Iterable[dict[str, Cell]], label: str) -> Iterator[dict[str, Cell]]:
    """The rows and their total, as they come. They have the same columns, and no counts."""
    sums: dict[str, Any] | None = None
    for row in rows:
        if sums is None:
            sums = {}
        for name, cell in row.items():
            if type(cell) is Decimal:
                sums[name] = sums.get(name, 0) + cell
        yield row
    if sums is not None:
        yield {label: "Total"} | {name: sums[name] for name in row if name in sums}


def headed(title: str, header: str) -> Sheet:
    return Sheet(title, header=header.split())
