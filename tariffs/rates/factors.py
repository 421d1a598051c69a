"""Monthly factors, and the formulas that derive them from cost inputs."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Self

from pydantic import Field, model_validator

from tariffs.money import ONE, exact, half_up
from tariffs.rates.formulas import evaluate, names_in
from tariffs.refusal import Refusal
from tariffs.values import Frozen, Name, Text


class Factor(Frozen):
    about: Text
    """What it is, and its unit."""

    clause: Text
    """Where the tariff says so."""

    formula: Text | None = Field(default=None, description="Inputs, numbers, + - * / and brackets")
    inputs: dict[Name, Text] = Field(
        default={}, description="What each name in the formula stands for"
    )
    places: int = Field(
        default=5, ge=0, le=10, description="The result is rounded half up to these"
    )
    assumed: Text | None = None
    """What was assumed where the tariff is silent."""

    shared_by_days: bool = Field(
        default=False, description="Each day takes its own calendar month's"
    )

    @model_validator(mode="after")
    def _formula_is_arithmetic(self) -> Self:
        for name in sorted(names_in(self.formula) - self.inputs.keys()) if self.formula else ():
            raise ValueError(f"the formula uses {name}, which is not in `inputs`")
        return self

    @exact
    def calculate(self, inputs: Mapping[str, Decimal]) -> Decimal:
        formula = self.formula
        if formula is None:
            raise Refusal("no_formula", "the rate book has no formula for it; publish its value")
        if set(inputs) != set(self.inputs):
            wanted = "; ".join(f"{name} ({about})" for name, about in self.inputs.items())
            raise Refusal("wrong_inputs", f"{formula} takes exactly these inputs: {wanted}")

        try:
            return half_up(evaluate(formula, inputs.__getitem__), ONE.scaleb(-self.places))
        except ArithmeticError:
            raise Refusal("wrong_inputs", f"these inputs make {formula} divide by zero") from None


ANY_BOOK = "Any rate book"


def weather_factors() -> dict[str, Factor]:
    """These can be published under every rate book. They bear on estimates, and on no price."""
    meanings = {
        "HDD": "The month's heating degree days",
        "CDD": "The month's cooling degree days",
        "WEATHER": "What the month's use is multiplied by to give its use in normal weather",
    }
    return {name: Factor(about=about, clause=ANY_BOOK) for name, about in meanings.items()}
