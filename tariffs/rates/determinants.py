"""Billing quantities that a schedule derives from what the meter measured."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tariffs.money import ONE, Direction
from tariffs.rates import conditions
from tariffs.rates.conditions import Condition
from tariffs.rates.figures import Formula, Table, names_of
from tariffs.values import Frozen, MonthNumber, Name, Percent, Positive, Quantity, Text


class BaseDeterminant(Frozen):
    name: Name
    """What charges and later determinants call it."""

    clause: Text
    """Where the tariff says so."""

    when: tuple[Condition, ...] = ()
    """Only if all of these hold."""

    assumed: Text | None = None
    """What was assumed where the tariff is silent."""

    def figures(self) -> list[Table | Formula]:
        return [self] if isinstance(self, Table | Formula) else []

    def names(self) -> set[str]:
        """The options and determinants that it refers to."""
        named = {getattr(self, field, None) for field in ("of", "over", "by")}
        if figures := self.figures():
            named = {*names_of(figures)}
        named.update(getattr(self, "among", ()))
        named.update(conditions.parse(condition)[0] for condition in self.when)
        return {name for name in named if name}


class Calculated(BaseDeterminant, Formula):
    """Worked out from registers, options, factors and earlier determinants."""

    kind: Literal["formula"]


class LookedUp(BaseDeterminant, Table):
    """Read from a table, as a meter's equivalent units are from its size."""

    kind: Literal["lookup"]


class Rounded(BaseDeterminant):
    """A quantity brought to a multiple of a step."""

    kind: Literal["rounded"]
    of: Name
    """The quantity that is rounded."""

    step: Positive = ONE
    """It becomes a multiple of this."""

    direction: Direction = "nearest"
    """Which way it goes."""


class Excess(BaseDeterminant):
    """The amount by which one quantity exceeds another, or zero."""

    kind: Literal["excess"]
    of: Name
    """The greater quantity."""

    over: Name
    """The quantity that is taken from it."""


class First(BaseDeterminant):
    """The first of several registers that was read."""

    kind: Literal["first"]
    among: tuple[Name, ...] = Field(min_length=1)
    """The registers, in order."""


class Share(BaseDeterminant):
    """One option as a fraction of the sum of several."""

    kind: Literal["share"]
    of: Name
    """The option."""

    among: tuple[Name, ...] = Field(min_length=1)
    """The options that make the whole."""


class PowerFactor(BaseDeterminant):
    """A demand raised one percent for each percent of power factor below a floor."""

    kind: Literal["power_factor"]
    of: Name
    """The demand. With no power factor read, it is unchanged and marked as assumed."""

    floor: Percent
    """The power factor below which it is raised."""


class Apparent(BaseDeterminant):
    """Demand in kVA: as read or, failing that, a demand in kW over its power factor."""

    kind: Literal["kva"]
    of: Name = "kw"
    """The demand in kW. With no power factor read or `tested_power_factor`, the bill is held."""

    def names(self) -> set[str]:
        return super().names() | {"tested_power_factor"}


class Converted(BaseDeterminant):
    """A quantity in another unit: as read or, failing that, worked out from kW or kWh."""

    kind: Literal["converted"]
    to: Literal["kva", "kvar", "kvarh", "hp", "power_factor"]
    """The unit that is wanted."""

    of: Name = "kw"
    """What it is worked out from."""

    kw_per_hp: Positive | None = Field(
        default=None, description="Without it, horsepower must be given"
    )

    def names(self) -> set[str]:
        return super().names() | {"connected_hp" if self.to == "hp" else "tested_power_factor"}

    @model_validator(mode="after")
    def _like_from_like(self) -> Self:
        if self.to != "power_factor" and (self.to == "kvarh") != ("kwh" in self.of):
            raise ValueError(f"{self.to} cannot be worked out from {self.of}; change `of`")
        if self.kw_per_hp and self.to != "hp":
            raise ValueError("`kw_per_hp` is for horsepower")
        return self


class Raised(BaseDeterminant):
    """A quantity raised by the percentage in an option, as for losses ahead of the meter."""

    kind: Literal["raised"]
    of: Name
    """The quantity that is raised."""

    by: Name
    """The option that holds the percentage."""


class Ratchet(BaseDeterminant):
    """A demand, but no less than a percentage of the highest in earlier months."""

    kind: Literal["ratchet"]
    of: Name
    """The month's own demand."""

    percent: Percent
    """The share of the earlier peak that is the floor."""

    months: int = Field(ge=1, le=36, description="How many billing months it looks back")
    looks_at: Name | None = Field(default=None, description="In earlier months; by default, itself")
    """The quantity whose earlier peaks count; by default, itself."""

    set_in: tuple[MonthNumber, ...] = Field(
        default=(), description="Only these months' demands count"
    )
    applies_in: tuple[MonthNumber, ...] = Field(
        default=(), description="Only these months are raised"
    )

    def names(self) -> set[str]:
        return super().names() | ({self.looks_at} - {self.name} if self.looks_at else set())


class SeasonalAverage(BaseDeterminant):
    """The average demand in the latest of each of some months, the billed one included."""

    kind: Literal["seasonal_average"]
    of: Name
    """The demand. With none of those months on record, it is the month's own."""

    months: tuple[MonthNumber, ...] = Field(min_length=1)
    """The billing months that are averaged."""


class Unmetered(BaseDeterminant):
    """Energy worked out from a count of fixtures and the monthly kWh of each."""

    kind: Literal["unmetered"]
    among: dict[Name, Quantity]
    """For each option that counts fixtures, the monthly kWh of one."""


Determinant = Annotated[
    Calculated
    | LookedUp
    | Rounded
    | Excess
    | First
    | Share
    | PowerFactor
    | Apparent
    | Converted
    | Raised
    | Ratchet
    | SeasonalAverage
    | Unmetered,
    Field(discriminator="kind"),
]
