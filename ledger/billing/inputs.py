"""A bill's inputs and the lines that they come to. Given the books, one follows from the other."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise

from ledger.state.blocks import Block
from ledger.state.registers import PLAIN_DIALS, Dials, Read
from ledger.state.volumes import Used
from tariffs.dates import DAY, billing_month, days_served
from tariffs.money import CONTEXT, NO_CENTS, ONE, ZERO, exact, half_up, scaled, tidy, total
from tariffs.pricing.taxes import Levied, Tax, Taxable, levy, name_of, plain_taxes
from tariffs.pricing.usage import NOTHING_CARRIED, Carried, Line, Quantities
from tariffs.rates.services import ELECTRIC, PIPED
from tariffs.rates.units import UNITS, WORDS
from tariffs.structs import Value

Blocks = Mapping[int, Block]
Amounts = dict[str, Decimal]
"""Money by kind and ledger role: `usage:residential`, `fixed:residential`, `tax:state`.

That of a fund other than the electric one has the fund's name after a tab, which no name holds.
"""

GIFT = "gift:donations"
_add = CONTEXT.add


class Span(Value, frozen=True, kw_only=True):
    """One meter's part of a period."""

    meter: str
    dials: Dials = PLAIN_DIALS
    start: Read
    end: Read
    blocks: tuple[int, ...] = ()
    """The blocks of interval data that touch it."""


METER_SIZE = "meter_size"
"""The attribute by which prices see it."""


class Leak(Value, frozen=True, kw_only=True):
    """What is forgiven of a period's water above the usual."""

    usual: Decimal
    unit: str
    water_percent: Decimal
    sewer_percent: Decimal
    clause: str


class Sewage(Value, frozen=True, kw_only=True):
    """Where a sewer's use comes from."""

    sources: tuple[int, ...] = ()
    """The services whose meters may add to it, or come off it."""
    main: int | None = None
    """The one whose periods it follows."""
    days: tuple[int, int] | None = None
    """How many it takes of the days of that one's period, if it began or ended inside it."""
    winter: tuple[Used, ...] = ()
    brought: tuple[Used, ...] = ()
    """On its first bill: an earlier system's periods, which a correction may come to need."""


class Served(Value, frozen=True, kw_only=True):
    """One service's period, as it was known when it was priced."""

    service: int
    start: date
    end: date
    schedule: str
    options: Quantities = {}
    attributes: dict[str, str] = {}
    newly_chosen: bool = False
    """The customer's choice starts here, and displaces any move that the rules had made."""
    spans: tuple[Span, ...] = ()
    behind: int | None = None
    partial: bool = False
    idle_days: int = 0
    grounded_kwh: Decimal = ZERO
    rates: tuple[tuple[date, int], ...]
    """The rate book's versions, each with its first day in the period."""
    factors: Quantities = {}
    carried: Carried = NOTHING_CARRIED
    customer_class: str | None = None
    """The account's own, where that is not left to the schedule."""

    averages_power_factor: bool = False
    """Over two meters. Without it, the last meter's stands for the period."""

    by_period: bool = False
    """Interval data is netted, and put right, by each of its periods. Without it, pro rata."""

    mid_month: bool = False
    """Its monthly and demand charges wait for the next bill."""

    weather: Decimal = ONE
    """In an estimate, what turns its use into that of normal weather."""

    months: int = 1
    """The usual length of the service's periods."""
    leak: Leak | None = None
    sewage: Sewage | None = None
    other_factors: dict[str, Quantities] = {}
    """Those shared by days, for each month of the period but its billing month."""

    exemptions: Quantities = {}
    """The percentage that is exempt, of taxes that the rate book levies."""

    last_day_counts: bool = False
    """The last read date is a day of service, and the first is not."""

    @property
    def days_served(self) -> tuple[date, date]:
        """The first day of service, and the day after the last."""
        return days_served(self.start, self.end, self.last_day_counts)

    @property
    def month(self) -> str:
        return billing_month(*self.days_served)

    @property
    def days(self) -> int:
        return (self.end - self.start).days

    @property
    def estimated(self) -> bool:
        for span in self.spans:  # noqa: SIM110 (a generator takes three times as long)
            if span.end.source == "estimated":
                return True
        return False


class Part(Value, frozen=True, kw_only=True):
    """One service on a bill."""

    served: Served
    schedule: str
    customer_class: str
    kind: str = ELECTRIC
    fund: str = ELECTRIC
    measured: Quantities = {}
    determinants: Quantities = {}
    lines: tuple[Line, ...]
    notes: tuple[str, ...] = ()
    carried: Carried = NOTHING_CARRIED
    unit: str = ""
    """Of water or gas: the one in which its use is stated."""
    leaked: Decimal = ZERO
    sewage: Decimal | None = None
    """What the sewer counts of it; negative on a deduct meter."""

    @property
    def used(self) -> Used | None:
        """What a water or gas meter leaves for later bills."""
        served = self.served
        if not (self.unit and served.spans):
            return None
        normal = CONTEXT.subtract(self.measured[self.unit], self.leaked)
        period = served.service, served.start, served.end
        return Used(*period, normal, self.unit, self.sewage, served.estimated)

    @property
    def volume(self) -> Decimal:
        """The water or gas that is priced, in `unit`."""
        return self.determinants.get(self.unit, self.measured.get(self.unit, ZERO))

    @property
    def sold(self) -> Decimal:
        """The same, but none on a deduct meter, whose water comes off another's."""
        return ZERO if (self.sewage or 0) < 0 else self.volume

    def countable(self) -> Quantities:
        """What a tax by the unit may be on."""
        found = self.served.options | self.measured | self.determinants
        return found | dict.fromkeys(UNITS, ZERO) if self.unit and not self.sold else found

    @property
    def kwh(self) -> Decimal:
        kwh = self.measured.get("kwh")
        return self.determinants.get("kwh", ZERO) if kwh is None else kwh


class Reckoning(Value, frozen=True, kw_only=True):
    method: int
    rules: int
    """The rule book's version."""
    parts: tuple[Part, ...]
    taxes: tuple[Tax, ...] = ()
    tax_lines: tuple[Line, ...] = ()
    earlier: tuple["Earlier", ...] = ()
    """After an error that began inside the period: the terms of the days before, in order."""
    gift: Line | None = None
    """What rounded the bill up. A correction leaves it as it was given."""

    @property
    def start(self) -> date:
        return self.parts[0].served.start

    @property
    def end(self) -> date:
        return self.parts[0].served.end

    @property
    def last_day(self) -> date:
        """Of service. Its taxes are the bill's."""
        return self.parts[0].served.days_served[1] - DAY

    @property
    def kwh(self) -> Decimal:
        kwh = ZERO
        for part in self.parts:
            kwh = _add(kwh, part.kwh)
        return kwh

    @property
    def is_electric(self) -> bool:
        """Whether any of it is."""
        return any(part.kind == ELECTRIC for part in self.parts)

    @exact
    def use_in_words(self) -> str:
        """What its meters measured or, with none, its kinds of service."""
        volumes: dict[tuple[str, str], Decimal] = {}
        for part in self.parts:
            if part.unit and part.served.spans and (part.kind != "sewer" or part.served.sewage):
                key = part.unit, PIPED[part.kind]
                volumes[key] = volumes.get(key, ZERO) + part.measured[part.unit]
        said = [f"{self.kwh:,} kWh"] * self.is_electric
        said += (
            f"{tidy(half_up(value, Decimal('0.001'))):,} {WORDS[unit]} of {kind}"
            for (unit, kind), value in volumes.items()
        )
        return ", ".join(said or dict.fromkeys(part.kind for part in self.parts))

    @property
    @exact
    def total(self) -> Decimal:
        return total(self.amounts().values() if self.earlier else (x.amount for x in self.lines()))

    def lines(self) -> Iterator[Line]:
        for part in self.parts:
            yield from part.lines
        yield from self.tax_lines
        if self.gift:
            yield self.gift

    @exact
    def amounts(self) -> Amounts:
        """Each change of terms counts for its share of the period's days."""
        if not self.earlier:
            return self._line_amounts()
        stages = [*(each.bill.amounts() for each in self.earlier), self._line_amounts()]
        amounts = stages[0]
        for each, (before, after) in zip(self.earlier, pairwise(stages), strict=True):
            start, end = each.period or (self.start, self.end)
            share = Decimal((end - each.until).days) / (end - start).days
            amounts = added(amounts, scaled(added(after, before, -1), share))
        return amounts

    def _line_amounts(self) -> Amounts:
        amounts: Amounts = {}
        all_electric = True
        for part in self.parts:
            all_electric = all_electric and part.fund == ELECTRIC
            customer_class = _in_fund(part.customer_class, part.fund)
            for line in part.lines:
                key = f"{line.basis}:{customer_class}"
                amounts[key] = amounts.get(key, NO_CENTS) + line.amount
        if all_electric:
            for line in self.tax_lines:
                key = f"tax:{name_of(line)}"
                amounts[key] = amounts.get(key, NO_CENTS) + line.amount
        else:
            funds = {part.served.service: part.fund for part in self.parts}
            for each in self.levies():
                for service, share in each.shares().items():
                    key = _in_fund(f"tax:{name_of(each.line)}", funds[service])
                    amounts[key] = amounts.get(key, NO_CENTS) + share
        if self.gift:
            amounts[_in_fund(GIFT, self.parts[0].fund)] = self.gift.amount
        return amounts

    @exact
    def levies(self) -> list[Levied]:
        """Each tax line, with what each service put into its base."""
        if len(self.parts) == 1 or not self.tax_lines:
            return [Levied(line, {self.parts[0].served.service: ONE}) for line in self.tax_lines]
        again = levied(self.parts, self.tax_lines, self.taxes)
        weights = {name_of(each.line): each.weights for each in again}
        return [
            Levied(line, {line.service: ONE} if line.service else weights[name_of(line)])
            for line in self.tax_lines
        ]


class Earlier(Value, frozen=True, kw_only=True):
    until: date
    bill: Reckoning
    """The whole period, priced on the terms of the days up to then."""
    period: tuple[date, date] | None = None
    """Of the service whose terms changed, if it is not the bill's own."""


def levied(parts: Sequence[Part], own: Sequence[Line], taxes: Sequence[Tax]) -> list[Levied]:
    """The ledger's taxes on some services. `own` are the rate book's, which they may be on."""
    by_unit = [tax for tax in taxes if tax.per_kwh]
    services = [
        Taxable(
            part.served.service,
            part.kind,
            part.customer_class,
            [*part.lines, *(e for e in own if e.service == part.served.service)]
            if own
            else part.lines,
            part.countable() if by_unit else {},
        )
        for part in parts
    ]
    return levy(services, taxes)


def tax_lines_on(parts: Sequence[Part], own: Sequence[Line], taxes: Sequence[Tax]) -> list[Line]:
    """The same lines. Who put what into a base matters only to a tax with terms of its own."""
    lines = list(own)
    for part in parts:
        lines += part.lines
    if (plain := plain_taxes(lines, taxes)) is not None:
        return plain
    return [each.line for each in levied(parts, own, taxes)]


def _in_fund(key: str, fund: str) -> str:
    return key if fund == ELECTRIC else f"{key}\t{fund}"


@lru_cache(maxsize=1024)
def fund_and_role(key: str) -> tuple[str, str]:
    key, _, fund = key.partition("\t")
    return fund or ELECTRIC, key if key.startswith("tax:") else key.partition(":")[2]


def added(first: Amounts, second: Amounts, sign: int = 1) -> Amounts:
    sums = {k: first.get(k, NO_CENTS) + sign * second.get(k, NO_CENTS) for k in first | second}
    return {key: amount for key, amount in sums.items() if amount}


def by_role(amounts: Amounts) -> dict[str, Decimal]:
    roles: dict[str, Decimal] = {}
    for key, amount in amounts.items():
        role = fund_and_role(key)[1]
        roles[role] = roles.get(role, NO_CENTS) + amount
    return roles


def tax_in(amounts: Amounts) -> Decimal:
    return total(amount for key, amount in amounts.items() if key.startswith("tax:"))


ESTIMATED_DATA = "Estimated interval data"
"""How the note begins on a bill that rests on some."""


def has_estimated_data(notes: Iterable[str]) -> bool:
    return any(note.startswith(ESTIMATED_DATA) for note in notes)


def is_delivered(name: str) -> bool:
    """Whether a quantity is energy that the customer took, in all or in a time-of-use period."""
    return name.startswith("kwh") and "received" not in name
