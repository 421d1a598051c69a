"""A rule book's own protections against disconnection."""

from typing import Literal, Self

from pydantic import Field, model_validator

from tariffs.rules.cases import Scope
from tariffs.rules.section import Count, Section
from tariffs.values import Money, Number, Positive, Text

_WEATHER = ("low_at_most", "high_at_most", "high_at_least", "heat_index_at_least", "advisory")
_OF_A_RECORD = ("days", "renewals", "age_at_least", "age_at_most", "income_percent_at_most")
_NO_CONDITION = {"clause", "assumed", "label", "notice"}


class Shield(Section, Scope):
    """It bars a disconnection for nonpayment while every condition that it gives is met."""

    label: Text = Field(description="The reason, as a clerk is told it")
    notice: Text | None = Field(default=None, description="What a disconnection notice says of it")

    recorded: bool = Field(
        default=False, description="It is only for accounts on which it is recorded"
    )
    days: Count | None = Field(default=None, description="How long one record lasts")
    """How long a record lasts. A renewal runs on from the end of the last. Without this, a record
    lasts until its `ends_on`, if it has one.
    """

    renewals: Count | None = Field(
        default=None, description="How many records may follow the first"
    )
    renewal_months: Count | None = Field(default=None, description="Within which those are counted")
    """The months within which renewals are counted; by default, for ever."""

    age_at_least: Count | None = None
    """The least age of the resident. It is checked when the protection is recorded."""

    age_at_most: Count | None = None
    """The greatest age of the resident."""

    income_percent_at_most: Positive | None = Field(
        default=None, description="Of the state's guideline"
    )
    """The most that the household's income may be, as a percentage of the state's guideline."""

    low_at_most: Number | None = None
    """The forecast low is this or less, in Fahrenheit."""

    high_at_most: Number | None = None
    """The forecast high is this or less."""

    high_at_least: Number | None = None
    """The forecast high is this or more."""

    heat_index_at_least: Number | None = None
    """The heat index is this or more."""

    advisory: Literal["heat", "cold"] | None = None
    """There is such an advisory."""

    weather_days: int = Field(
        default=1, ge=1, le=14, description="The day itself and those before it"
    )
    """How many days' weather is looked at: the day itself and those before it."""

    weather_on: Literal["any", "every"] = Field(default="any", description="Of those days")
    """Whether the weather must be so on any of those days, or on every one."""

    electric_heat: bool | None = None
    """The home does, or does not, need electricity for heat."""

    agreement: Literal["kept", "not_broken"] | None = None
    """`kept` needs a payment agreement in good standing. `not_broken` needs none, but lapses on a
    default.
    """

    debt_under: Money | None = Field(default=None, description="Less than this is cause")
    """The debt that is cause is less than this."""

    debt_days_under: Count | None = Field(
        default=None, description="Nothing has been past due so long"
    )
    """No debt that is cause has been past due for so many days."""

    @property
    def heeds_weather(self) -> bool:
        return any(getattr(self, name) is not None for name in _WEATHER)

    @model_validator(mode="after")
    def _conditions_fit(self) -> Self:
        given = self.model_dump(exclude_defaults=True).keys() - _NO_CONDITION
        if not given:
            raise ValueError("it has no condition, so nobody could ever be disconnected")
        if "absent" in given:
            raise ValueError("leave a protection out, in place of `absent`")
        if not self.recorded and (needing := given & {*_OF_A_RECORD}):
            raise ValueError(f"`{min(needing)}` needs `recorded = true`")
        if "renewal_months" in given and self.renewals is None:
            raise ValueError("`renewal_months` needs `renewals`")
        if not self.heeds_weather and (needing := given & {"weather_days", "weather_on"}):
            raise ValueError(f"`{min(needing)}` needs one of {', '.join(_WEATHER)}")
        return self
