"""How a water, sewer or gas schedule gets from what was metered to the use that it prices."""

from typing import Literal, Self

from pydantic import Field, model_validator

from tariffs.money import ONE
from tariffs.rates.charges import Blocks, Charge, Factored
from tariffs.rates.units import UNITS, WORDS, Unit, Volume
from tariffs.values import Frozen, MonthNumber, Name, Percent, Positive, Quantity, Text


class WinterAverage(Frozen):
    """Sewer use is taken from the months in which little water goes on the ground."""

    months: tuple[MonthNumber, ...] = Field(min_length=1, description="Those that are averaged")
    """The billing months that are averaged. A period of several months counts by its middle day, so
    name a month that one of them has in its middle.
    """

    starts: MonthNumber = Field(description="The billing month in which a new average takes over")
    lesser: bool = Field(default=False, description="The period's own use is billed if it is less")
    """The period's own use is billed if it is less. Otherwise the average is billed, whatever is
    used.
    """

    applies_in: tuple[MonthNumber, ...] = Field(
        default=(), description="By default, in every month"
    )
    """Only in these billing months. In the others, the period's own use is billed."""

    least_months: int | None = Field(
        default=None, ge=1, description="Of history; by default, all of them"
    )
    """The months of history that make an average; by default, all of them."""

    default: Quantity | None = Field(
        default=None,
        description="A month's use with too little history; by default, the period's own",
    )

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        if len(set(self.months)) < len(self.months):
            raise ValueError("`months` names a month twice")
        if (self.least_months or 0) > len(self.months):
            raise ValueError("`least_months` is more than there are `months`")
        return self


class Use(Frozen):
    clause: Text
    """Where the tariff says so."""

    unit: Unit | None = Field(
        default=None, description="By default, the first that a charge prices"
    )
    """The unit of this table's figures, and of the use that bills show. By default, the first that
    a charge prices.
    """

    whole_reads: Volume | None = Field(default=None, description="Reads are cut down to whole ones")
    """Each read is cut down to whole ones of this unit, so the rest goes on the next bill. What is
    left on a meter that is exchanged is not billed.
    """

    round_to: Positive | None = Field(
        default=None, description="The billed use is a multiple of this"
    )
    rounding: Literal["nearest", "up", "down"] = "nearest"
    """Which way `round_to` goes. Nothing is carried."""

    without_meter: Quantity | None = Field(
        default=None, description="A month's use where none is metered"
    )

    heat_factor: Name | None = Field(
        default=None, description="Gas: the factor that is therms in a ccf"
    )
    pressure_factor: Positive = Field(
        default=ONE, description="Gas: of a meter that has none of its own"
    )

    to_sewer: bool = Field(default=True, description="Water: whether the sewer service counts it")
    deducted: bool = Field(
        default=False, description="Sewer: its meter's use comes off the sewer's"
    )
    percent: Percent | None = Field(
        default=None, description="Sewer: the share of the water that it bills"
    )
    winter_average: WinterAverage | None = None
    """Sewer: its use is that of the winter."""

    @model_validator(mode="after")
    def _rounding_has_a_step(self) -> Self:
        if self.rounding != "nearest" and not self.round_to:
            raise ValueError("`rounding` needs `round_to`")
        return self


AS_METERED = Use(clause="As metered")


def unit_of(use: Use | None, charges: list[Charge], names: frozenset[str]) -> str | None:
    """The unit in which a schedule's use is stated, if it says or prices one."""
    priced = (each.of for each in charges if isinstance(each, Blocks | Factored))
    named = (name for name in (*priced, *sorted(names)) if name in UNITS)
    return (use and use.unit) or next(named, None)


def with_unit(charge: Charge, unit: str | None) -> Charge:
    """A charge of a service that is not electric, which cannot be in kWh by default."""
    if isinstance(charge, Blocks | Factored) and charge.unit in (None, "kWh"):
        said = WORDS.get(charge.of) or WORDS.get(unit or "") or charge.of.replace("_", " ")
        return charge.model_copy(update={"unit": said})
    return charge
