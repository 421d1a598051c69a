"""Rules for water and gas: how their meters are tested, and what is forgiven of a leak."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from tariffs.rules.section import Count, Section
from tariffs.values import Frozen, Name, Percent, Positive, Quantity


def _water_or_gas(kind: str) -> str:
    if kind not in ("water", "gas"):
        raise ValueError(f"meters are tested by flow for water or gas, not {kind!r}")
    return kind


WaterOrGas = Annotated[str, AfterValidator(_water_or_gas)]


class Flow(Frozen):
    weight: Quantity = Field(description="In the meter's accuracy")
    """The flow's weight in the meter's accuracy."""

    least: Positive | None = Field(
        default=None, description="Below this percentage, the meter fails"
    )
    most: Positive | None = None
    """Above this percentage, the meter fails."""

    def describe(self) -> str:
        limits = (("at least", self.least), ("at most", self.most))
        return ", ".join([f"weight {self.weight}", *(f"{w} {n}%" for w, n in limits if n)])


class FlowTests(Section):
    flows: dict[Name, Flow] = Field(min_length=1, description="Those that a test is run at")
    """The flows that a test is run at."""

    fast_percent: Percent = Field(description="Bills are corrected if it is faster than this")
    slow_percent: Percent
    """Bills are corrected if it is slower than this."""

    slow_months: Count | None = Field(
        default=None, description="By default, that of `meter_errors`"
    )
    """The most months that are back-billed; by default, as in `meter_errors`."""

    fast_months: Count | None = Field(default=None, description="Likewise")
    """The most months that are refunded; by default, as in `meter_errors`."""

    unknown_start_percent: Percent | None = Field(default=None, description="Likewise")
    """The share of the time that is corrected if the start is unknown; by default, as in
    `meter_errors`.
    """

    routine_years: Count | None = Field(
        default=None, description="By default, that of `requested_tests`"
    )
    """A meter is due for a test after so many years; by default, as in `requested_tests`."""

    @model_validator(mode="after")
    def _something_is_weighed(self) -> Self:
        if not any(flow.weight for flow in self.flows.values()):
            raise ValueError("at least one flow needs a `weight` above zero")
        return self


class Leaks(Section):
    every_months: Count = Field(description="The least time between an account's adjustments")
    bills: int = Field(ge=1, le=24, description="The most that one adjustment reaches")
    usual: Literal["average", "year_before"] = "average"
    """Usual use is the average of `usual_months`, or that of the year before."""

    usual_months: int = Field(
        default=12, ge=1, le=24, description="Before the leak, that are averaged"
    )
    """How many months before the leak are averaged."""

    times_usual: Positive | None = Field(default=None, description="A bill's use must reach this")
    """A bill's use must reach so many times the usual."""

    within_days: Count | None = Field(default=None, description="From the repair to the adjustment")
    """The longest time from the repair to the adjustment."""

    water_percent: Percent = Field(description="Of the use above the usual, that is forgiven")
    """The share of the use above the usual that is forgiven on the water."""

    sewer_percent: Percent
    """The same, on the sewer."""

    drained_percent: Percent | None = Field(
        default=None, description="On sewer, if the leak ran into it; by default, `water_percent`"
    )
