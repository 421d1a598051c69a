"""What a service has that is named and not counted, such as a meter's size or a zone."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import Annotated, Self

from pydantic import Field, model_validator

from tariffs.values import Frozen, Name, Text

OTHERWISE = "otherwise"
"""In a table, the row for whatever has no other."""

AttributeName = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$", max_length=100)]
_SIZE = re.compile(
    r"(?:(?:([0-9]+)[ -]+)?([0-9]+)/([1-9][0-9]*)|([0-9]*\.?[0-9]+))"
    r"[ -]*(?:inch(?:es)?|in\.?|[\"'\u201d\u2019\u2032]{1,2})?"
)
_FRACTION_SIGN = re.compile("([\xbc-\xbe\u2150-\u215e])")


@lru_cache(maxsize=4096)
def _meaning(text: str) -> str | tuple[Fraction, ...]:
    """A size as its measures in inches, and anything else without case or punctuation."""
    plain = unicodedata.normalize("NFKC", _FRACTION_SIGN.sub(r" \1", text))
    plain = plain.replace("\u2044", "/").replace("_", " ").casefold()
    sizes = []
    for part in re.split("[x\xd7]", plain):
        if not (found := _SIZE.fullmatch(part.strip())):
            return " ".join(plain.replace("-", " ").split())
        whole, above, below, decimal = found.groups()
        sizes.append(Fraction(decimal or f"{above}/{below}") + int(whole or 0))
    return tuple(sizes)


@lru_cache(maxsize=4096)
def _match(text: str, values: tuple[str, ...]) -> str | None:
    wanted = _meaning(text)
    found = [each for each in values if _meaning(each) == wanted]
    if not found and isinstance(wanted, tuple):
        # A 5/8 x 3/4 meter is a 5/8 meter with 3/4 connections.
        bore, sizes = wanted[:1], ((each, _meaning(each)) for each in values)
        found = [each for each, size in sizes if size[:1] == bore and bore in (size, wanted)]
    return found[0] if len(found) == 1 else None


def listed(values: str) -> list[str]:
    """A table's row, or a condition, may be for several values: `5/8, 3/4`."""
    return [each.strip() for each in values.split(",")]


class Attribute(Frozen):
    about: Text | None = None
    """What it means."""

    values: tuple[Name, ...] = Field(min_length=1, description="All that it may be")
    default: Name | None = Field(default=None, description="For a service that is given none")

    def match(self, text: str) -> str | None:
        """The book's own spelling of a value, if it is one of them."""
        return _match(text, self.values)

    def among(self, value: str, values: str) -> bool:
        return value in map(self.match, listed(values))

    @model_validator(mode="after")
    def _values_can_be_told_apart(self) -> Self:
        seen: dict[object, str] = {}
        for value in self.values:
            if "," in value or value == OTHERWISE:
                raise ValueError(f"a value cannot have a comma, or be `{OTHERWISE}`: {value!r}")
            if (meaning := _meaning(value)) in seen:
                raise ValueError(f"{seen[meaning]!r} and {value!r} are the same value")
            seen[meaning] = value
        if self.default and not self.match(self.default):
            raise ValueError(f"the default {self.default!r} is not among its `values`")
        return self
