"""The lines of a charge for a quantity, in one block or several."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import lru_cache
from math import prod

from tariffs.money import ONE, ZERO, cents, tidy
from tariffs.pricing.figures import figure
from tariffs.pricing.sheet import Draft, Sheet
from tariffs.rates.charges import Block, Blocks


def blocks(charge: Blocks, sheet: Sheet) -> Iterable[Draft]:
    unit = charge.unit or ("kWh" if charge.kind == "energy" else "kW")
    if not charge.one_line:
        return by_block(charge, unit, sheet)
    if len(drafts := list(by_block(charge, unit, sheet))) < 2:
        return drafts
    amount = tidy(sum((each.unrounded for each in drafts), ZERO))
    label = f"{charge.label}, {_short(sheet.value(charge.of))} {unit}"
    return [Draft(charge, label, ONE, "bill", amount, "usage")]


def unit_price(block: Block, charge: Blocks, sheet: Sheet) -> Decimal:
    """For one unit, whatever the number that the book prices at a time."""
    return figure(block.price, sheet) / charge.price_per


def by_block(charge: Blocks, unit: str, sheet: Sheet) -> Iterator[Draft]:
    quantity = sheet.value(charge.of)
    counted = sheet.value(charge.counted_on) if charge.counted_on else quantity
    shares = () if charge.kind == "energy" else sheet.shares(charge.per)
    if charge.price_per != 1:
        shares = ((1, charge.price_per), *shares)
    reached, first = ZERO, charge.blocks[0]
    for block in charge.blocks:
        is_minimum = block is first and block.amount is not None
        if (not quantity or reached >= counted) and not is_minimum:
            return
        limit = _limit(block, charge, sheet)
        end = counted if limit is None else min(limit, counted)
        if end <= reached and not is_minimum:
            continue
        label, start, reached = charge.label, reached, max(end, reached)
        if charge.all_units and end < counted:
            continue
        if len(charge.blocks) > 1:
            label += f", {_range(start, limit)} {unit}"
        if block.amount is not None:
            yield _flat(block, charge, label, sheet)
        if block.price is not None and quantity and end > start:
            inside = end if charge.all_units else end - start
            if charge.counted_on:
                inside = inside * quantity / counted
            price = figure(block.price, sheet) + block.adjustment
            if charge.times:
                price *= sheet.value(charge.times)
            yield Draft(charge, label, inside, unit, price, "usage", shares, (start, limit))


def _flat(block: Block, charge: Blocks, label: str, sheet: Sheet) -> Draft:
    count, unit = (sheet.count(charge.for_each), "each") if charge.for_each else (ONE, "bill")
    shares = sheet.shares(charge.blocks_per if charge.kind == "energy" else charge.per)
    draft = Draft(charge, label, count, unit, figure(block.amount, sheet), "usage", shares)
    if block is charge.blocks[0]:
        draft.basis = "fixed"
    return draft


def _limit(block: Block, charge: Blocks, sheet: Sheet) -> Decimal | None:
    limit = None if block.up_to is None else figure(block.up_to, sheet)
    if limit is not None and charge.for_each:
        limit *= sheet.count(charge.for_each)
    if block.hours is not None:
        by_hours = block.hours * sheet.value(charge.demand)
        limit = by_hours if limit is None else min(limit, by_hours)
    if limit is None or charge.kind == "demand":
        return limit
    if not (shares := sheet.shares("day" if block.daily else charge.blocks_per)):
        return limit
    # One division: a third of a limit, times three, would fall just short of it.
    return limit * prod(part for part, _ in shares) / prod(whole for _, whole in shares)


@lru_cache(maxsize=1024)
def _range(start: Decimal, end: Decimal | None) -> str:
    if end is None:
        return f"over {_short(start)}"
    return f"{_short(start)} to {_short(end)}" if start else f"first {_short(end)}"


def _short(quantity: Decimal) -> str:
    return f"{tidy(cents(quantity)):,}"
