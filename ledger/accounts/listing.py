"""What is said of a service when it starts, alone or in the list of an account's opening."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, TypeAdapter, ValidationError, model_validator

from ledger.accounts.attributes import Attributes
from ledger.meters.assignment import MeterFields
from ledger.state.registers import Registers
from tariffs.rates.units import UNITS, Unit
from tariffs.values import Frozen, Name, OptionValue, Quantity

Options = Annotated[dict[Name, OptionValue], Field(description="Such as inside_city=true")]
ScheduleName = Annotated[Name, Field(description="The rate book's designation, such as EL-100")]
Months = Annotated[int, Field(ge=1, le=12)]


def _split(figures: Any) -> Any:
    return figures.replace("/", " ").split() if isinstance(figures, str) else figures


Past = Annotated[tuple[Quantity | None, ...], BeforeValidator(_split), Field(max_length=24)]


class ServiceFields(MeterFields):
    schedule: ScheduleName
    meter: Name | None = Field(
        default=None, description="A new meter is installed; a known one, taken over"
    )
    reads: Registers = {}
    options: Options = {}
    """The service's options, such as inside_city=true."""

    attributes: Attributes = {}
    every_months: Months | None = Field(
        default=None,
        description="How often this service is billed; by default, as its schedule says",
    )
    past_use: dict[Unit, Past] = Field(
        default={},
        max_length=1,
        description="Water or gas in each earlier period, the latest first: gallons=7000/5000",
    )


class Listed(ServiceFields, Frozen):
    """A further service of an account that is being opened."""

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, given: Any) -> Any:
        """As it is typed: `WATER,meter=W1,gallons=0`. Any other name is an option or, if its value
        is no number, an attribute."""
        if not isinstance(given, str):
            return given
        fields: dict[str, Any] = {}
        for index, item in enumerate(given.split(",")):
            name, equals, value = map(str.strip, item.partition("="))
            if not equals and index:
                raise ValueError(f"{item!r} is not NAME=VALUE")
            field, dot, inner = name.partition(".")
            if not equals:
                fields["schedule"] = name
            elif dot and isinstance(within := fields.setdefault(field, {}), dict):
                within[inner] = value
            elif name in cls.model_fields:
                fields[name] = value
            else:
                if isinstance(within := fields.setdefault(_group(name, value), {}), dict):
                    within[name] = value
        return fields


def _group(name: str, value: str) -> str:
    if name in UNITS or name.split("_")[0] == "kwh":
        return "reads"
    try:
        TypeAdapter(OptionValue).validate_python(value)
    except ValidationError:
        return "attributes"
    return "options"
