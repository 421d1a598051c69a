"""Where the marks of the charts go. The templates draw them as SVG."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from backoffice.paper import words
from ledger.interior import OldPeriod, Reckoning, dial_unit
from projections.accounts.excerpts import BILLS
from projections.accounts.statement import Bill, Entry
from projections.accounts.use import stated
from projections.accounts.view import AccountView, ServiceView
from tariffs.dates import add_months
from tariffs.money import ONE, ZERO
from tariffs.rates.services import ELECTRIC
from tariffs.rates.units import THERMS, WORDS, convert

WIDTH, HEIGHT = 540, 180
LEFT, RIGHT, TOP, BOTTOM = 62, 536, 10, 154
MONTHS = 24


class Mark(NamedTuple):
    at: float
    text: str


class Bar(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    bill: Bill | OldPeriod
    use: Decimal
    billed: Decimal
    estimated: bool


@dataclass
class Chart:
    low: Decimal
    high: Decimal
    levels: list[Mark] = field(default_factory=list)
    labels: list[Mark] = field(default_factory=list)
    bars: list[Bar] = field(default_factory=list)
    trace: str = ""
    title: str = ""
    unit: str = ""

    width, height, left, right = WIDTH, HEIGHT, LEFT, RIGHT

    @property
    def has_corrections(self) -> bool:
        return any(bar.use != bar.billed for bar in self.bars)

    def y(self, value: Any) -> float:
        return round(
            BOTTOM - float((value - self.low) / (self.high - self.low)) * (BOTTOM - TOP), 1
        )


def _scaled(values: Sequence[Decimal], sign: str = "") -> Chart:
    """An axis that takes in zero and every value, in at most four round steps or so."""
    low, high = min(ZERO, *values), max(ONE, *values)
    rough = (high - low) / 4
    step = next(s for n in (1, 2, 5, 10) if (s := n * 10 ** max(0, rough.adjusted())) >= rough)
    first, last = int(low // step) - bool(low % step), int(high // step) + bool(high % step)
    chart = Chart(Decimal(first * step), Decimal(last * step))
    for value in range(first * step, last * step + 1, step):
        chart.levels.append(Mark(chart.y(value), f"{'-' * (value < 0)}{sign}{_short(abs(value))}"))
    return chart


def _short(value: int) -> str:
    for size, letter in ((10**6, "M"), (10**4, "k")):
        if value >= size:
            return f"{value / (size if letter == 'M' else 1000):,g}{letter}"
    return f"{value:,}"


def _month(on: date) -> str:
    return f"{words.MONTHS[on.month - 1][:3]} {on.year}"


class _Use(NamedTuple):
    bill: Bill | OldPeriod
    right: Decimal
    billed: Decimal
    estimated: bool


def use_charts(
    view: AccountView, corrected: dict[str, Reckoning], old: dict[int, list[OldPeriod]]
) -> Iterator[Chart]:
    """One for all its electricity, and one for each meter of water or gas.

    `old` has, by service, the periods that an earlier system billed.
    """
    kinds = [each.kind for each in view.services]
    if ELECTRIC in kinds:
        uses = _old_electric(each for s in view.services for each in old.get(s.number, ()))
        uses += [
            _Use(bill, corrected.get(bill.item, bill).kwh, bill.kwh, "estimated" in bill.flags)
            for bill in view.bills
            if any(each.kind == ELECTRIC for each in bill.services)
        ]
        yield _bars("Electric use" if len(set(kinds)) > 1 else "Use", "kwh", uses)
    for service in (each for each in view.services if each.meter and each.kind != ELECTRIC):
        which = f", meter {service.meter}" * (kinds.count(service.kind) > 1)
        unit, uses = _volumes(service, view, corrected)
        before = [(each, of) for each in old.get(service.number, ()) if (of := dial_unit(each.use))]
        unit = unit or (before[-1][1] if before else "")
        for each, of in reversed(before):
            if (of == THERMS) == (unit == THERMS):
                use = stated(convert(each.use[of], of, unit))
                uses.insert(0, _Use(each, use, use, each.estimated))
        yield _bars(f"{service.kind.capitalize()} use{which}", unit, uses)


def _old_electric(periods: Iterable[OldPeriod]) -> list[_Use]:
    """Meters that were read on the same day make one bar."""
    by_end: dict[date, _Use] = {}
    for each in (each for each in periods if "kwh" in each.use):
        kwh = each.use["kwh"] + (by_end[each.end].right if each.end in by_end else ZERO)
        by_end[each.end] = _Use(each, kwh, kwh, each.estimated)
    return [by_end[end] for end in sorted(by_end)]


def _volumes(
    service: ServiceView, view: AccountView, corrected: dict[str, Reckoning]
) -> tuple[str, list[_Use]]:
    """What its meter measured, in the unit of its latest bill."""
    own = [(b, s) for b in view.bills for s in b.services if s.number == service.number]
    unit, uses = (own[-1][1].unit if own else None) or "", []
    for bill, part in own:
        right = corrected[bill.item].parts if bill.item in corrected else ()
        now = next((p for p in right if p.served.service == service.number and p.unit), None)
        was = part.metered, part.unit
        figures = [
            stated(convert(quantity, of, unit))
            for quantity, of in ((now.measured[now.unit], now.unit) if now else was, was)
            if quantity is not None and of and (of == THERMS) == (unit == THERMS)
        ]
        if len(figures) == 2:
            uses.append(_Use(bill, figures[0], figures[1], "estimated" in bill.flags))
    return unit, uses


def _bars(title: str, unit: str, uses: Sequence[_Use]) -> Chart:
    """A bar for each of the latest bills, at its corrected use if it has any."""
    uses = uses[-MONTHS:]
    chart, slot = _scaled([ZERO, *(u.right for u in uses)]), (RIGHT - LEFT) / max(len(uses), 12)
    chart.title, chart.unit = title, WORDS.get(unit, "")
    for index, use in enumerate(uses):
        x, (top, foot) = LEFT + slot * index, sorted((chart.y(use.right), chart.y(0)))
        width, height = round(slot * 0.7, 1), round(max(foot - top, 1), 1)
        chart.bars.append(Bar(round(x + slot * 0.15, 1), top, width, height, *use))
        if index % (6 if len(uses) > BILLS else 3) == 0 and x < RIGHT - 55:
            chart.labels.append(Mark(round(x, 1), _month(use.bill.end)))
    return chart


def balance_chart(entries: Sequence[Entry], as_of: date) -> Chart | None:
    """The balance at the end of each day, as steps."""
    if not entries:
        return None
    start = max(entries[0].on, add_months(as_of, -MONTHS))
    closing = {max(entry.on, start): entry.balance for entry in entries}
    chart, days = _scaled(list(closing.values()), "$"), max((as_of - start).days, 1)

    def x(on: date) -> float:
        return round(LEFT + (RIGHT - LEFT) * (on - start).days / days, 1)

    steps = "".join(f"H{x(on)}V{chart.y(balance)}" for on, balance in closing.items())
    chart.trace = f"M{LEFT} {chart.y(closing[start])}{steps}H{RIGHT}"
    every = max(1, -(-days // 124))
    firsts = (add_months(start, n) for n in range(0, MONTHS, every))
    chart.labels = [Mark(x(on), _month(on)) for on in firsts if x(on) < RIGHT - 70]
    return chart
