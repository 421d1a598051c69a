"""What every part of a rule book has: its clause, and the settings that are assumed."""

import re
from typing import Annotated, Self

from pydantic import Field, model_validator

from tariffs.refusal import Refusal
from tariffs.values import Frozen, Name, Text

Count = Annotated[int, Field(ge=0, le=1200)]


class Section(Frozen):
    clause: Text
    """Where the utility's rules say so. It is cited wherever the section is used."""

    assumed: tuple[Name, ...] = Field(
        default=(), description="Settings that the tariff does not state"
    )
    absent: bool = Field(default=False, description="The book has no rule on this subject")

    @model_validator(mode="after")
    def _assumed_are_settings(self) -> Self:
        if unknown := [name for name in self.assumed if name not in type(self).model_fields]:
            raise ValueError(f"`assumed` names {', '.join(unknown)}, which is not a setting here")
        return self

    def cite(self, *settings: str) -> str:
        """The clause, marked if any of the settings that were used is an assumption."""
        assumed = [name for name in settings if name in self.assumed]
        return f"{self.clause} (assumed: {', '.join(assumed)})" if assumed else self.clause

    def stated(self) -> Self:
        """For what cannot be done without a rule."""
        if self.absent:
            name = re.sub(r"\B([A-Z])", r"_\1", type(self).__name__).lower()
            raise Refusal(
                "not_in_rule_book", f"the rule book has no [{name}]; publish one that has it"
            )
        return self
