"""The taxes and franchise fees that are set in the ledger, each a line on the base that it has."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from msgspec.structs import replace

from tariffs.money import ONE, ZERO, cents, scaled, tidy, total
from tariffs.pricing.usage import Line
from tariffs.rates.services import ELECTRIC
from tariffs.refusal import Held
from tariffs.structs import Value

_HUNDRED = Decimal(100)
FEES = "fees"
"""In a base: the fees that the rule book says are taxed."""


class Levy(Value, frozen=True, kw_only=True):
    """How a tax differs from a plain one on every taxable line."""

    services: tuple[str, ...] = ()
    base: tuple[str, ...] = ()
    excluding: tuple[str, ...] = ()
    on_taxes: tuple[str, ...] = ()
    taxable: bool = False
    """It is part of the price on which the taxes that are not so marked are levied."""
    grossed_up: bool = False
    first: Decimal | None = None
    most: Decimal | None = None
    of: str = "kwh"
    """What a tax by the unit counts: a quantity, or `bill`."""

    def described(self) -> list[str]:
        said = {
            f"for {', '.join(self.services)}": self.services,
            f"on {', '.join(self.base)}": self.base,
            f"not on {', '.join(self.excluding)}": self.excluding,
            f"also on {', '.join(self.on_taxes)}": self.on_taxes,
            "other taxes are on it": self.taxable,
            "grossed up": self.grossed_up,
            f"on the first {self.first}": self.first,
            f"at most ${self.most}": self.most,
        }
        return [words for words, holds in said.items() if holds]


PLAIN = Levy()


class Tax(Value, frozen=True, kw_only=True):
    """A tax as it applies to one account on one day."""

    name: str
    percent: Decimal
    exempt_percent: Decimal = ZERO
    clause: str | None = None
    classes: tuple[str, ...] = ()
    """On a bill whose services do not all pay it, the customer classes that do."""
    per_kwh: Decimal = ZERO
    """In place of a percentage: dollars for each kWh, or whatever else its terms count."""
    terms: Levy | None = None


class Taxable(NamedTuple):
    """One service's part of a bill, with the taxes that its rate book levies among the lines."""

    service: int
    kind: str
    customer_class: str
    lines: Sequence[Line]
    quantities: Mapping[str, Decimal]


class Levied(NamedTuple):
    line: Line
    weights: dict[int, Decimal]
    """What each service that pays it put into its base."""

    def shares(self) -> dict[int, Decimal]:
        """The amount by service, pro rata, in cents that add up to it."""
        weights = {service: max(ZERO, weight) for service, weight in self.weights.items()}
        if not any(weights.values()):
            weights[next(iter(weights))] = ONE
        return scaled(weights, self.line.amount / sum(weights.values()))


def levy(services: Sequence[Taxable], taxes: Iterable[Tax]) -> list[Levied]:
    """Each tax that any of the services pays, after the taxes that it is on."""
    due = {tax.name: tax for tax in taxes if tax.percent or tax.per_kwh}
    under = {}
    if [tax for tax in due.values() if tax.terms]:
        under = taxes_under({n: t.terms or PLAIN for n, t in due.items()}, Held)
    levied: dict[str, Levied] = {}
    for name in under or due:
        tax = due[name]
        terms = tax.terms or PLAIN
        kinds = terms.services or ((ELECTRIC,) if tax.per_kwh and terms.of == "kwh" else ())
        weights = {}
        for each in services:
            in_class = not tax.classes or each.customer_class in tax.classes
            if in_class and (not kinds or each.kind in kinds):
                weight = _units(each, tax) if tax.per_kwh else _base(each.lines, tax.terms)
                weights[each.service] = weight
        for other in under[name] if under and tax.percent else ():
            for service, share in levied[other].shares().items() if other in levied else ():
                if service in weights:
                    weights[service] += share
        if weights:
            levied[name] = Levied(_line(tax, terms, weights.values()), weights)
    return list(levied.values())


def plain_taxes(lines: Sequence[Line], taxes: Iterable[Tax]) -> list[Line] | None:
    """The lines that `levy` gives, if every tax is a percentage of all that is taxable."""
    due, base = {}, [_base(lines, None)]
    for tax in taxes:
        if tax.terms or tax.per_kwh or tax.classes:
            return None
        if tax.percent:
            due[tax.name] = _line(tax, PLAIN, base)
    return list(due.values())


def taxes_under(taxes: Mapping[str, Levy], error: type[Exception]) -> dict[str, list[str]]:
    """Each tax with those that it is on, which come before it."""

    def is_on(name: str, other: str) -> bool:
        own, theirs = taxes[name], taxes[other]
        usual = theirs.taxable and not own.taxable and "taxable" in (own.base or ["taxable"])
        return other in own.on_taxes or (usual and other not in own.excluding)

    under = {name: [other for other in taxes if is_on(name, other)] for name in taxes}
    try:
        return {name: under[name] for name in TopologicalSorter(under).static_order()}
    except CycleError as circle:
        names = " and ".join(dict.fromkeys(circle.args[1]))
        raise error("tax_on_itself", f"{names} would be levied on itself; set it afresh") from None


def _base(lines: Iterable[Line], terms: Levy | None) -> Decimal:
    if terms is None:
        return total([line.amount for line in lines if line.taxable])
    from tariffs.rates.bases import tags, takes_in  # a view of an account loads no rate book

    base = (*(terms.base or ["taxable"]), *terms.on_taxes)
    return total(
        line.amount
        for line in lines
        if takes_in(base, terms.excluding, tags(line.group, line.taxable, line.id, line.tax))
    )


def _units(service: Taxable, tax: Tax) -> Decimal:
    of = (tax.terms or PLAIN).of
    if of == "bill":
        return max(ZERO, _base(service.lines, None))
    if of != "kwh" and of not in service.quantities:
        raise Held(
            "missing_determinant",
            f"the tax {tax.name} is by {of}, which service {service.service} does not have; "
            "add a determinant of that name to its schedule",
        )
    return service.quantities.get(of, ZERO)


def _line(tax: Tax, terms: Levy, weights: Iterable[Decimal]) -> Line:
    label = tax.name
    shares: list[tuple[Decimal | int, Decimal | int]] = []
    if tax.per_kwh:
        quantity = ONE if terms.of == "bill" else sum(weights, ZERO)
        unit, price = _unit(terms.of), tax.per_kwh
    else:
        quantity, unit, price = max(ZERO, total(weights)), "$", tax.percent / _HUNDRED
        if terms.grossed_up:
            shares.append((100, tidy(100 - tax.percent)))
    if terms.first is not None:
        quantity = min(quantity, terms.first)
    if terms.most is not None and _amount(quantity * price, shares) > terms.most:
        label, quantity, unit, price = f"{label}, at its maximum", ONE, "bill", terms.most
        shares = []
    if tax.exempt_percent:
        shares.append((100 - tax.exempt_percent, 100))
    return Line(
        label=label,
        quantity=quantity,
        unit=unit,
        price=price,
        share=" x ".join(f"{a}/{b}" for a, b in shares) if shares else None,
        amount=_amount(quantity * price, shares),
        clause=tax.clause or "The rate in force on the last day of service",
        group="tax",
        taxable=False,
        tax=None if label == tax.name else tax.name,
    )


def _amount(value: Decimal, shares: Iterable[tuple[Decimal | int, Decimal | int]]) -> Decimal:
    for part, whole in shares:
        value = value * part / whole
    return cents(value)


def _unit(of: str) -> str:
    return "kWh" if of == "kwh" else of


def tax_lines(lines: Sequence[Line], taxes: Iterable[Tax]) -> list[Line]:
    """The taxes on some lines that are of no service, and have no quantities."""
    return [each.line for each in levy([Taxable(1, "", "", lines, {})], taxes)]


def on_a_fee(amount: Decimal, taxes: Iterable[Tax]) -> list[Line]:
    """A tax that names its base or its services is on a fee only if its base says so."""
    due = []
    for tax in (each for each in taxes if not each.per_kwh):
        if (terms := tax.terms) and FEES in terms.base:
            due.append(replace(tax, classes=(), terms=replace(terms, services=())))
        elif not (terms and (terms.base or terms.services or FEES in terms.excluding)):
            due.append(replace(tax, classes=()))
    fee = Line(
        label=FEES, quantity=ONE, unit="", price=amount, amount=amount, clause="", group=FEES
    )
    return tax_lines([fee], due)


def name_of(line: Line) -> str:
    """The tax that a line belongs to."""
    return line.tax or line.label


def in_words(percent: Decimal, per_unit: Decimal, of: str = "kwh") -> str:
    return f"${per_unit:f} a {_unit(of)}" if per_unit else f"{percent}%"
