"""The kinds of charge that every schedule is composed of."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from tariffs.money import ONE, ZERO, Direction
from tariffs.rates import conditions
from tariffs.rates.conditions import Condition
from tariffs.rates.figures import Figure, Formula, Size, Table, names_of
from tariffs.values import Day, Frozen, MonthNumber, Name, Number, Percent, Quantity, Text

Group = Literal["schedule", "adjustment", "discount", "rider", "credit", "tax"]
GROUPS: tuple[Group, ...] = ("schedule", "adjustment", "discount", "rider", "credit", "tax")
"""Charges are priced, and printed, in this order."""

Per = Literal["month", "day", "year", "bill", "two_months", "quarter", "half_year"]
MONTHS_IN = {"two_months": 2, "quarter": 3, "half_year": 6, "year": 12}


class BaseCharge(Frozen):
    label: Text
    """What the bill calls it."""

    clause: Text = Field(description="Where the tariff says so")
    since: Day = Field(description="The first day of service that it applies to")
    until: Day | None = Field(
        default=None, description="The first day that it no longer applies to"
    )
    group: Group = "schedule"
    """Groups are priced and printed in this order."""

    season: Name | None = Field(
        default=None, description="Only in the billing months of this season"
    )
    when: tuple[Condition, ...] = Field(default=(), description="Only if all of these hold")
    taxable: bool = True
    """False keeps it out of the taxable amount."""

    reduced_by: Name | None = Field(
        default=None, description="An option: the percentage taken off it"
    )
    assumed: Text | None = Field(
        default=None, description="What was assumed where the tariff is silent"
    )
    id: Name | None = Field(default=None, description="Its name in a base. Charges may share one")
    tax: Name | None = Field(
        default=None, description="It is this tax, or a part of it, and not revenue"
    )
    round: Direction = Field(default="nearest", description="How its lines come to whole cents")

    @model_validator(mode="before")
    @classmethod
    def _a_tax_is_untaxed(cls, given: Any) -> Any:
        is_tax = isinstance(given, dict) and given.get("tax")
        return {"group": "tax", "taxable": False} | given if is_tax else given

    def figures(self) -> list[Table | Formula]:
        """Its prices and limits that are not plain numbers."""
        holders = (self, *getattr(self, "blocks", ()))
        return [v for each in holders for _, v in each if isinstance(v, Table | Formula)]

    def in_force(self, day: date) -> bool:
        return self.since <= day and (self.until is None or day < self.until)

    def names(self) -> set[str]:
        """The options and determinants that it refers to."""
        named = {conditions.parse(condition)[0] for condition in self.when}
        named |= names_of(self.figures())
        return named | {self.reduced_by} if self.reduced_by else named

    @model_validator(mode="after")
    def _dates_in_order(self) -> Self:
        if self.until and self.until <= self.since:
            raise ValueError("`until` must be after `since`")
        return self

    @model_validator(mode="after")
    def _taxes_keep_to_their_group(self) -> Self:
        if bool(self.tax) != (self.group == "tax"):
            raise ValueError("a tax gives its name in `tax`, and needs no `group`")
        return self


class Fixed(BaseCharge):
    """A price for a length of time."""

    kind: Literal["fixed"]
    price: Figure
    """The price, in dollars. A credit is negative."""

    per: Per = "month"
    """What the price is for, and not how often it is billed."""

    times: Name | None = Field(
        default=None, description="An option that counts the items, such as lights"
    )
    """An option or a determinant that counts the items, such as lights."""

    def names(self) -> set[str]:
        return super().names() | ({self.times} if self.times else set())


class Block(Frozen):
    """A block ends at the lesser of its limits, and never before the block ahead of it."""

    price: Figure | None = None
    """The price of each unit in it."""

    amount: Figure | None = Field(
        default=None, description="Due once it is reached; the first, always"
    )
    """A flat amount that is due once the block is reached. The first block's always is."""

    adjustment: Number = Field(
        default=ZERO, description="Added to the price; not credited on exports"
    )
    up_to: Size | None = Field(
        default=None, description="Counted from zero, not from the last block"
    )
    """Where it ends, counted from zero. The last block has no limit."""

    hours: Quantity | None = Field(default=None, description="A limit of this many hours of demand")
    daily: bool = Field(default=False, description="The limits are for a day, not a month")

    @model_validator(mode="after")
    def _has_a_price(self) -> Self:
        if self.price is None and (self.amount is None or self.adjustment):
            raise ValueError("`price` is required, or else a flat `amount`")
        return self


class Blocks(BaseCharge):
    """Prices for energy or demand, in one block or several."""

    kind: Literal["energy", "demand"]
    of: Name = Field(description="The determinant that is priced")
    blocks: tuple[Block, ...] = Field(min_length=1, max_length=50)
    """In rising order. The bill has a line for each one that is reached."""

    demand: Name = Field(default="kw", description="The determinant that `hours` multiplies")
    counted_on: Name | None = Field(
        default=None, description="Blocks fill on this; `of` takes its share"
    )
    """The blocks fill on this quantity, and `of` takes its share."""

    per: Literal["month", "day"] = Field(default="month", description="What a demand price is for")
    unit: Name | None = Field(
        default=None, description="What `of` is in, if not kWh or kW, such as kVA"
    )
    times: Name | None = Field(default=None, description="An option that multiplies the prices")
    price_per: int = Field(
        default=1, ge=1, le=10**9, description="The prices are for this many units"
    )
    blocks_per: Per = Field(
        default="month", description="What energy blocks' limits and amounts are for"
    )
    for_each: Name | None = Field(
        default=None, description="A count that multiplies limits and amounts"
    )
    all_units: bool = Field(default=False, description="The block that is reached prices the whole")
    one_line: bool = Field(default=False, description="Its blocks are added up, and rounded once")

    def names(self) -> set[str]:
        hours = any(block.hours is not None for block in self.blocks)
        return super().names() | {
            self.of,
            self.counted_on or self.of,
            self.times or self.of,
            self.for_each or self.of,
            self.demand if hours else self.of,
        }

    @model_validator(mode="after")
    def _terms_fit_the_kind(self) -> Self:
        if self.kind == "energy" and self.per != "month":
            raise ValueError(
                "`per` is for demand; for a daily block size, set `daily` on the block"
            )
        if self.kind == "demand" and any(b.daily or b.hours is not None for b in self.blocks):
            raise ValueError("`hours` and `daily` are for energy blocks; demand blocks are in kW")
        if self.kind == "demand" and self.blocks_per != "month":
            raise ValueError("`blocks_per` is for energy blocks; demand blocks are in kW")
        return self

    @model_validator(mode="after")
    def _every_unit_has_a_price(self) -> Self:
        limited = [block.up_to is not None or block.hours is not None for block in self.blocks]
        if limited[-1] or not all(limited[:-1]):
            raise ValueError("every block but the last needs `up_to` or `hours`; the last, neither")
        by_size = (b for b in self.blocks if b.hours is None)
        plain = [(b.daily, b.up_to) for b in by_size if isinstance(b.up_to, Decimal)]
        if len({daily for daily, _ in plain}) == 1 and plain != sorted(set(plain)):
            raise ValueError("`up_to` counts from zero, so it must rise from block to block")
        return self


class Factored(BaseCharge):
    """A quantity priced by the month's published factors."""

    kind: Literal["factor"]
    group: Group = "adjustment"
    of: Name
    """The quantity that is priced."""

    factors: dict[Name, Number] = Field(
        min_length=1, description="Each factor's weight in the price"
    )
    unit: Name = Field(default="kWh", description="A price per kW is prorated like a demand charge")
    times: Number = Field(default=ONE, description="Multiplies the weighted factors")

    def names(self) -> set[str]:
        return super().names() | {self.of}


class OnABase(BaseCharge):
    """A charge that is worked out from other lines."""

    usual_base: ClassVar[tuple[Group, ...]] = ("schedule",)

    base: tuple[Name, ...] = Field(
        default=(), description="Ids of charges, groups, `all` or `taxable`"
    )
    excluding: tuple[Name, ...] = Field(default=(), description="The same, to leave out")


class Bound(OnABase):
    price: Size
    """The amount, in dollars."""

    per: Per = "month"
    """What the amount is for. A yearly one needs monthly bills, and cannot be a maximum."""

    times: Name | None = Field(default=None, description="A count that multiplies it")

    def names(self) -> set[str]:
        return super().names() | ({self.times} if self.times else set())

    @field_validator("price")
    @classmethod
    def _more_than_zero(cls, price: Size) -> Size:
        if price == 0:
            raise ValueError(f"{price} must be more than zero")
        return price

    @model_validator(mode="after")
    def _can_be_settled(self) -> Self:
        if self.tax and not self.base:
            raise ValueError("a limit on a tax names that tax in `base`")
        if self.per == "year" and (self.tax or isinstance(self, Maximum)):
            raise ValueError("only a minimum on charges is settled by the year")
        return self


class Minimum(Bound):
    """Raises its base, by default the `schedule` group. A yearly one is settled in December."""

    kind: Literal["minimum"]


class Maximum(Bound):
    """Lowers its base, by default the `schedule` group, to an amount."""

    kind: Literal["maximum"]


class Discount(OnABase):
    """A percentage off its base: by default the schedule's charges, adjustments and discounts."""

    usual_base = ("schedule", "adjustment", "discount")

    kind: Literal["discount"]
    group: Group = "discount"
    percent: Percent
    """The percentage that is taken off."""


class Percentage(OnABase):
    """A surcharge or a tax on its base or, below zero, a credit."""

    kind: Literal["percent"]
    group: Group = "rider"
    base: tuple[Name, ...] = Field(min_length=1, description="Ids, groups, `all` or `taxable`")
    percent: Figure
    """The percentage that is added."""

    grossed_up: bool = Field(
        default=False, description="It is that percentage of the base and itself"
    )
    first: Size | None = Field(
        default=None, description="Only on this many dollars of a bill's base"
    )
    over: Size | None = Field(default=None, description="Only on the dollars beyond these")
    most: Size | None = Field(default=None, description="The most that it comes to on a bill")


class Cap(BaseCharge):
    """Credits a share of the amount by which the charges exceed another schedule's."""

    kind: Literal["cap"]
    group: Group = "discount"
    schedule: Name
    """The designation that it is compared with."""

    percent: Percent
    """The share of the excess that is credited. 100 gives the lower of the two."""

    compare: tuple[Group, ...] = Field(
        default=("schedule",), description="The groups that are compared"
    )


Charge = Annotated[
    Fixed | Blocks | Factored | Minimum | Maximum | Discount | Percentage | Cap,
    Field(discriminator="kind"),
]
Seasons = dict[Name, tuple[MonthNumber, ...]]
