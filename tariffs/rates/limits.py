"""A tariff's conditions of size, load and class. A clerk judges a breach; it changes no price."""

from typing import Literal, Self

from pydantic import Field, model_validator

from tariffs.rates import conditions
from tariffs.rates.conditions import Condition
from tariffs.rates.registers import REGISTERS
from tariffs.values import Frozen, Name, Quantity, Text

CustomerClass = Literal["residential", "commercial", "industrial", "lighting"]


class Limit(Frozen):
    label: Text = Field(description="What is limited, such as `generating capacity`")
    clause: Text
    """Where the tariff says so."""

    when: tuple[Condition, ...] = Field(
        default=(), description="On options; only if all of these hold"
    )
    classes: tuple[CustomerClass, ...] = Field(
        default=(), description="The classes that may take it"
    )
    """The classes that may take it. This is checked where an account was given a class of its own.
    """

    of: tuple[Name, ...] = Field(default=(), description="The options, or the registers, to add up")
    """The options, or the registers, that are added up. An option that is not set is zero."""

    unit: Name = "kW"
    """What the sum is in."""

    most: Quantity | None = None
    """The most that the sum may be."""

    least: Quantity | None = None
    """The least that it may be. Too little use shows only after twelve months."""

    raised_to: Name | None = Field(default=None, description="An option that stands in for `most`")
    per: Literal["month", "year"] = Field(
        default="month", description="What registers are added over"
    )
    """Whether each of the last twelve billing months is held to it, or their sum."""

    months_spared: int = Field(
        default=0, ge=0, le=11, description="Of a year's, that may be outside it"
    )
    """How many of those months may be outside it."""

    among: Literal["service", "account", "utility"] = Field(
        default="service", description="Whose quantities are added up"
    )
    """Whose quantities are added up. For the whole utility, those that came after it was filled are
    listed.
    """

    @property
    def is_measured(self) -> bool:
        return any(name in REGISTERS for name in self.of)

    def names(self) -> set[str]:
        """The options and registers that it refers to."""
        return {*self.of, *self.switches(), *([self.raised_to] if self.raised_to else [])}

    def switches(self) -> set[str]:
        return {conditions.parse(condition)[0] for condition in self.when}

    def describe(self) -> str:
        bounds = ("at most", self.most), ("at least", self.least)
        said = [f"{word} {n:,} {self.unit}" for word, n in bounds if n is not None]
        said += [f"a {self.per}"] * self.is_measured + [" or ".join(self.classes)]
        said += [f"but for {self.months_spared} months in twelve"] * bool(self.months_spared)
        said += [f"over the {self.among}"] * (self.among != "service")
        said += [f"if {' and '.join(self.when)}"] * bool(self.when)
        return f"{self.label}: {' '.join(filter(None, said))} ({self.clause})"

    @model_validator(mode="after")
    def _limits_one_thing(self) -> Self:
        bounded = self.most is not None or self.least is not None
        if bool(self.of) != bounded or bounded == bool(self.classes):
            raise ValueError("a limit has either `classes`, or `of` with `most` or `least`")
        if self.switches().intersection(REGISTERS) or any(map(conditions.choice, self.when)):
            raise ValueError("a limit's `when` is on options, not registers")
        if self.is_measured and (set(self.of) - set(REGISTERS) or self.among == "utility"):
            raise ValueError("registers are not added to options, nor over the whole utility")
        if not self.is_measured and (self.per == "year" or self.months_spared):
            raise ValueError("`per` and `months_spared` are for registers")
        if self.among == "utility" and self.most is None:
            raise ValueError("a limit over the whole utility needs `most`")
        return self
