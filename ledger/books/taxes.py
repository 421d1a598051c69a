"""Setting a tax or a franchise fee, and the base that it is on."""

from decimal import Decimal
from typing import Annotated, Literal

from msgspec.structs import asdict, replace
from pydantic import Field

from ledger.books.events import TaxSet
from ledger.state.books import Books
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import Command
from ledger.state.offering import Form, Line, Offered
from tariffs.money import ZERO
from tariffs.pricing.taxes import FEES, PLAIN, Levy, taxes_under
from tariffs.rates.bases import WORDS
from tariffs.rates.book import CustomerClass
from tariffs.rates.services import ServiceKind
from tariffs.refusal import Refusal
from tariffs.values import Money, Name, Percent, Positive, Quantity, Text

PerKwh = Annotated[Quantity, Field(description="Dollars for each kWh sold, with a percent of 0")]
PerUnit = Annotated[Quantity, Field(description="Dollars for each unit, with a percent of 0")]


def checked_rate(percent: Decimal, per_kwh: Decimal, per_unit: Decimal, terms: Levy) -> Decimal:
    """The dollars for each unit, if the tax has one rate and its terms fit that."""
    if sum(map(bool, (percent, per_kwh, per_unit))) > 1:
        raise Refusal("invalid_command", "a tax is a percentage or is by the kWh; set two for both")
    if terms.of != "kwh" and (percent or per_kwh):
        raise Refusal(
            "invalid_command", f"it is by the {terms.of}; give per_unit, or set it afresh"
        )
    on_dollars = terms.base or terms.excluding or terms.on_taxes or terms.grossed_up
    if (per_kwh or per_unit) and on_dollars:
        raise Refusal("invalid_command", "only a percentage has a base, or is grossed up")
    if terms.grossed_up and percent == 100:
        raise Refusal("invalid_command", "a tax of 100 percent cannot be grossed up")
    return per_kwh or per_unit


class SetTax(Command):
    """Set the rate of a tax or franchise fee, from a day on."""

    offered = Offered(
        role="supervisor",
        line=Line("publish tax", "name percent", "Set a tax or franchise fee.", 3),
        form=Form("Prices and settings", "Set a tax", 3),
    )
    published_ahead = True

    type: Literal["set_tax"] = "set_tax"
    name: Name = Field(description="The name by which accounts are given it")
    percent: Percent
    """The rate. By default it is on every taxable line of the bill."""

    clause: Text | None = Field(default=None, description="The law or ordinance that imposes it")
    exempt_classes: tuple[CustomerClass, ...] = Field(
        default=(), description="Classes that do not pay it"
    )
    replaces: Name | None = Field(
        default=None, description="A tax that is not due where this one is"
    )
    afresh: bool = Field(default=False, description="Keep none of the terms of the rate before")
    per_kwh: PerKwh = ZERO
    per_unit: PerUnit = ZERO
    of: Name | None = Field(default=None, description="The unit: a service's quantity, or bill")
    services: tuple[ServiceKind, ...] = Field(default=(), description="The only kinds that bear it")
    base: tuple[Name, ...] = Field(
        default=(), description="Groups or ids, in place of the taxable lines"
    )
    excluding: tuple[Name, ...] = Field(default=(), description="Groups or ids that it is not on")
    on_taxes: tuple[Name, ...] = Field(default=(), description="Other taxes that it is also on")
    taxable: bool | None = Field(default=None, description="Other taxes are levied on this one")
    grossed_up: bool = Field(
        default=False, description="It is that percentage of the base and itself"
    )
    first: Positive | None = Field(
        default=None, description="Only on so many dollars, or units, a bill"
    )
    most: Money | None = Field(default=None, description="The most that it comes to on a bill")


@rule(SetTax)
def set_tax(command: SetTax, facts: Facts) -> Events:
    books, kept = facts.books, ("clause", "exempt_classes", "replaces")
    fields = {name: getattr(command, name) for name in ("on", "name", "percent", *kept)}
    terms = PLAIN
    if command.name in books.taxes and not command.afresh:
        # A new percentage alone must not start taxing a class that was exempt.
        before = books.tax_rate(command.name, command.on)
        fields |= {name: fields[name] or getattr(before, name) for name in kept}
        terms = before.terms or PLAIN
    elif command.taxable is None and (clause := _in_sales_price(command, books)):
        terms = Levy(taxable=True)
        facts.warnings.append(f"other taxes are levied on {command.name} too ({clause})")
    given = {name: value for name in asdict(PLAIN) if (value := getattr(command, name))}
    terms = replace(terms, **given | ({"taxable": False} if command.taxable is False else {}))
    per_unit = checked_rate(command.percent, command.per_kwh, command.per_unit, terms)
    _check_replaced(command, fields["replaces"], books)
    _check_names(command, terms, books)
    yield TaxSet(**fields, per_kwh=per_unit, terms=None if terms == PLAIN else terms)


def _in_sales_price(command: SetTax, books: Books) -> str | None:
    """The clause that has a tax of this name bear the others, if one does."""
    law, name = books.rules(command.on).taxes, command.name.casefold()
    return law.clause if law and any(w.casefold() in name for w in law.in_sales_price) else None


def _check_replaced(command: SetTax, replaced: str | None, books: Books) -> None:
    chain = [command.name]
    while replaced:
        if replaced in chain:
            raise Refusal("invalid_command", f"the tax {replaced!r} would replace itself")
        if replaced not in books.taxes:
            raise Refusal("unknown_tax", f"there is no tax {replaced!r} to replace; set it first")
        chain.append(replaced)
        replaced = books.tax_rate(replaced, command.on).replaces


def _check_names(command: SetTax, terms: Levy, books: Books) -> None:
    book = books.rates(command.on)
    if command.name in book.taxes:
        raise Refusal("invalid_command", f"the rate book levies {command.name!r} itself")
    if command.per_unit and terms.of == "kwh" and not command.of:
        raise Refusal("invalid_command", "say what per_unit is of: a quantity, or bill")
    if terms.of not in ("kwh", "bill") and not terms.services:
        raise Refusal("invalid_command", f"name the services that have {terms.of}")
    taxes = {*books.taxes, *book.taxes}
    for name in command.on_taxes:
        if name not in taxes:
            raise Refusal("unknown_tax", f"there is no tax {name!r} to levy it on; set that first")
    known = {*WORDS, FEES, *(each.id for each in book.all_charges() if each.id), *book.taxes}
    for name in (*command.base, *(each for each in command.excluding if each not in taxes)):
        if name not in known:
            raise Refusal(
                "unknown_base",
                f"{name!r} is not a group or a charge's id; there are {', '.join(sorted(known))}"
                + ("; another tax goes in on_taxes" if name in taxes else ""),
            )
    others = {name: books.tax_rate(name, command.on).terms or PLAIN for name in books.taxes}
    taxes_under(others | {command.name: terms}, Refusal)
