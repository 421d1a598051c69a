"""What one priced period says of others that differ from it only in how much was used.

Where a rate is linear in its registers, such periods have the same lines but for those that end on
a register's reading, for as long as that reading stays in the same block.
"""

from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from tariffs.money import ZERO, tidy
from tariffs.pricing import lines
from tariffs.pricing.sheet import Draft, Sheet, amount_of
from tariffs.pricing.usage import NOTHING_CARRIED, Priced, Quantities
from tariffs.rates import conditions
from tariffs.rates.charges import Blocks, Charge, Factored, Fixed
from tariffs.rates.figures import names_of

_ENDLESS = Decimal("Infinity")


class _Open(NamedTuple):
    """A line whose quantity is a register's, less what earlier blocks took."""

    place: int
    register: str
    over: Decimal
    up_to: Decimal
    draft: Draft


class Pattern(NamedTuple):
    priced: Priced
    open_lines: tuple[_Open, ...]
    unused: tuple[str, ...]
    """Registers that gave no line, having measured nothing."""

    def fitted(self, measured: Quantities) -> Priced | None:
        """None if this use would have other lines."""
        for register in self.unused:
            if measured[register]:
                return None
        priced = self.priced
        own = list(priced.lines)
        for place, register, over, up_to, draft in self.open_lines:
            if not over < (used := measured[register]) <= up_to:
                return None
            quantity = used - over
            amount = amount_of(quantity * draft.price, draft.shares, draft.charge.round)
            own[place] = replace(own[place], quantity=tidy(quantity), amount=amount)
        return replace(priced, lines=tuple(own))


def pattern_of(sheet: Sheet, priced: Priced) -> Pattern | None:
    """None unless it is sure that what was measured bears on the sheet in no other way."""
    usage, schedule = sheet.usage, sheet.rate.schedule
    registers = usage.measured.keys()
    if (
        priced.carried is not NOTHING_CARRIED
        or sheet.exported
        or usage.grounded_kwh
        or schedule.rounds == "total"
        or any(sheet.values[name] is not value for name, value in usage.measured.items())
        or any("received" in name or value < 0 for name, value in usage.measured.items())
    ):
        return None
    for each in schedule.determinants:
        if not registers.isdisjoint(_tested(each.when)) or sheet.holds(each.when):
            return None
    open_lines, unused = [], set()
    for charge in sheet.charges:
        if not registers.isdisjoint(_tested(charge.when)):
            return None
        if not lines.applies(charge, sheet):
            continue
        if charge.tax or not _is_linear(charge, set(registers)):
            return None
        if isinstance(charge, Blocks | Factored) and charge.of in registers:
            own = [(n, draft) for n, draft in enumerate(sheet.drafts) if draft.charge is charge]
            if not usage.measured[charge.of]:
                unused.add(charge.of)
                continue
            if sum(other is charge for other in sheet.charges) > 1:
                return None
            place, last = own[-1]
            over, up_to = last.block or (ZERO, None)
            open_lines.append(_Open(place, charge.of, over, up_to or _ENDLESS, last))
    return Pattern(priced, tuple(open_lines), tuple(unused))


def _tested(when: tuple[str, ...]) -> list[str]:
    return [conditions.parse(condition)[0] for condition in when]


def _is_linear(charge: Charge, registers: set[str]) -> bool:
    """Whether a register is at most the quantity that it prices, and no other line bears on it."""
    if isinstance(charge, Fixed):
        return registers.isdisjoint(charge.names())
    if not isinstance(charge, Blocks | Factored):
        return False
    others = {charge.reduced_by, *names_of(charge.figures())}
    if isinstance(charge, Blocks):
        if charge.counted_on or charge.all_units or charge.one_line:
            return False
        if any(each.hours is not None or each.amount is not None for each in charge.blocks):
            return False
        others |= {charge.times, charge.for_each}
    return registers.isdisjoint(others)
