"""Settings that differ by the kind of customer and by the time of year."""

from datetime import date
from itertools import product
from typing import Any, NamedTuple, Protocol, Self, get_args

from pydantic import ConfigDict, Field, ValidationError, model_validator

from tariffs.rates.limits import CustomerClass
from tariffs.refusal import faults
from tariffs.rules.calendar import Season, in_season
from tariffs.rules.section import Section
from tariffs.values import Frozen


class Customer(Protocol):
    @property
    def customer_class(self) -> str: ...
    @property
    def government(self) -> bool: ...


class Classed(NamedTuple):
    customer_class: str
    government: bool


class Scope(Frozen):
    """Whom something is for, and when. What is left out does not narrow it."""

    classes: tuple[CustomerClass, ...] = ()
    """The classes of customer that it is for."""

    government: bool | None = None
    """True is only for government accounts, and false only for the others."""

    season: Season | None = Field(default=None, description="Its first and last day, as MM-DD")

    def covers(self, customer: Customer, on: date) -> bool:
        return (
            (not self.classes or customer.customer_class in self.classes)
            and self.government in (None, customer.government)
            and (not self.season or in_season(on, *self.season))
        )

    def in_words(self) -> str:
        whose = {None: "", True: "government", False: "not government"}[self.government]
        season = " through ".join(self.season or ())
        return "; ".join(filter(None, [", ".join(self.classes), whose, season]))


class Case(Scope):
    """Beside its scope, it holds the settings of its section that are otherwise there."""

    model_config = ConfigDict(extra="allow")

    @property
    def settings(self) -> dict[str, Any]:
        return self.model_extra or {}


class Varying(Section):
    """A section that may have cases. Its rules read it through `of` or `Books.rules(on, who)`."""

    cases: tuple[Case, ...] = Field(
        default=(), description="All that fit apply, a later over an earlier"
    )

    def of(self, customer: Customer, on: date) -> Self:
        """The section as it is for a customer on a day."""
        if not self.cases:
            return self
        changes: dict[str, Any] = {"assumed": self.assumed}
        for case in (each for each in self.cases if each.covers(customer, on)):
            kept = (name for name in changes["assumed"] if name not in case.settings)
            changes |= case.settings | {"assumed": (*kept, *case.settings.get("assumed", ()))}
        return self.model_copy(update=changes | {"cases": ()})

    @model_validator(mode="after")
    def _cases_are_sound(self) -> Self:
        for number, case in enumerate(self.cases, 1):
            if not case.in_words():
                raise ValueError(f"case {number} needs `classes`, `government` or `season`")
            if not case.settings.keys() - {"clause", "assumed"}:
                raise ValueError(f"case {number} changes no setting")
            if barred := case.settings.keys() & {"cases", "absent"}:
                raise ValueError(f"case {number} cannot have `{min(barred)}`")
            alone = self._checked(dict(self) | case.settings | {"cases": ()}, f"case {number}")
            case.settings.update({name: getattr(alone, name) for name in case.settings})
        if len(self.cases) > 1:
            edges = {day for case in self.cases for day in case.season or ()} or {"01-01"}
            for name, government, day in product(get_args(CustomerClass), (False, True), edges):
                met = self.of(Classed(name, government), date.fromisoformat(f"2000-{day}"))
                self._checked(dict(met), f"the cases together, for {name} on {day}")
        return self

    def _checked(self, settings: dict[str, Any], where: str) -> Self:
        try:
            return self.model_validate(settings)
        except ValidationError as error:
            found = (": ".join([*map(str, place), fault]) for place, fault in faults(error))
            raise ValueError(f"{where}: {'; '.join(found)}") from None
