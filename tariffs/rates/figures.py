"""A price or a limit: a number, a table to look it up in, or a formula."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from tariffs.rates.attributes import OTHERWISE, Attribute, listed
from tariffs.rates.formulas import FormulaText, names_in
from tariffs.values import Frozen, Name, checked_number

_ROW = re.compile(r"(up to |under )?([0-9]+(?:\.[0-9]+)?)")
_FLAGS = {"yes": "yes", "true": "yes", "no": "0", "false": "0"}


def _numbers(rows: dict[str, Any]) -> dict[str, Any]:
    if not rows:
        raise ValueError("has no rows")
    return {
        key: _numbers(row) if isinstance(row, dict) else checked_number(row)
        for key, row in rows.items()
    }


class Table(Frozen):
    by: Name | tuple[Name, ...] = Field(description="Attributes, options or quantities")
    values: Annotated[dict[str, Any], AfterValidator(_numbers)] = Field(
        description="A number for each value, nested one level for each name in `by`"
    )

    @property
    def keys(self) -> tuple[str, ...]:
        return (self.by,) if isinstance(self.by, str) else self.by

    def rows(self) -> Iterator[tuple[tuple[str, ...], Decimal]]:
        """Each number, after the keys that lead to it."""
        return _rows((), self.values)

    @model_validator(mode="after")
    def _a_level_for_each_name(self) -> Self:
        for path, _ in self.rows():
            if len(path) != len(self.keys):
                raise ValueError(
                    f"`values` needs one level for each name in `by`, which {'.'.join(path)} "
                    "has not; a key such as 1.5 goes in quotes"
                )
        return self


def _rows(path: tuple[str, ...], row: Any) -> Iterator[tuple[tuple[str, ...], Decimal]]:
    if isinstance(row, dict):
        for key, inner in row.items():
            yield from _rows((*path, key), inner)
    else:
        yield path, row


class Formula(Frozen):
    formula: FormulaText
    """Numbers, names, `+ - * /`, brackets and functions."""


@lru_cache(maxsize=1024)
def bound(key: str) -> tuple[str, Decimal] | None:
    """A row for a number: how it compares (`is`, `yes`, `under`, `up to`), and with what."""
    if (key := _FLAGS.get(key.lower(), key.lower())) == "yes":
        return key, Decimal(0)
    found = _ROW.fullmatch(key)
    return ((found[1] or "is").strip(), Decimal(found[2])) if found else None


def row_for_number(keys: Iterable[str], value: Decimal) -> str:
    """The row for just that number, or else the lowest band that holds it."""
    fitting = []
    for key in keys:
        for how, limit in filter(None, map(bound, listed(key))):
            holds = {"is": value == limit, "under": value < limit, "up to": value <= limit}
            if holds.get(how, bool(value)):
                fitting.append((how != "is", how == "yes", limit, how, key))
    return min(fitting)[-1] if fitting else OTHERWISE


def row_for_value(keys: Iterable[str], attribute: Attribute, value: str) -> str:
    return next((key for key in keys if attribute.among(value, key)), OTHERWISE)


def _figure(value: Any) -> Any:
    if isinstance(value, dict):
        return (Formula if "formula" in value else Table).model_validate(value)
    return value if isinstance(value, Table | Formula) else checked_number(value)


def _not_negative(figure: Any) -> Any:
    for number in [n for _, n in figure.rows()] if isinstance(figure, Table) else [figure]:
        if isinstance(number, Decimal) and number < 0:
            raise ValueError(f"{number} is negative")
    return figure


Figure = Annotated[Decimal | Table | Formula, BeforeValidator(_figure)]
Size = Annotated[Figure, AfterValidator(_not_negative)]
"""A figure that is not below zero."""


def names_of(figures: Iterable[object]) -> set[str]:
    """What some figures are looked up by, or worked out from."""
    names: set[str] = set()
    for each in figures:
        if isinstance(each, Table):
            names.update(each.keys)
        elif isinstance(each, Formula):
            names |= names_in(each.formula)
    return names
