"""What a service's meters measured in a period, from registers or from interval data."""

from datetime import tzinfo
from decimal import Decimal

from ledger.billing.inputs import Blocks, Served, Span, is_delivered
from ledger.billing.time_of_use import added_again, with_periods
from tariffs.money import ZERO, tidy
from tariffs.pricing.usage import Quantities
from tariffs.rates.book import Rate
from tariffs.rates.registers import is_energy, totals
from tariffs.refusal import Held


def measured(
    served: Served, rate: Rate, zone: tzinfo, blocks: Blocks, notes: list[str]
) -> Quantities:
    uses = span_uses(served, rate, zone, blocks, notes)
    if len(uses) == 1:
        return uses[0]
    # Time-of-use energy from only one of two meters would leave the other's unpriced.
    running = [use for use in uses if use.get("kwh")] or uses
    combined: Quantities = {}
    for use in uses:
        for name, value in use.items():
            if name == "power_factor":
                combined[name] = value
            elif not is_energy(name):
                combined[name] = max(value, combined.get(name, ZERO))
            elif "received" in name or all(name in other for other in running):
                combined[name] = value + combined.get(name, ZERO)
    read = [use for use in uses if "power_factor" in use and use.get("kwh")]
    if read and served.averages_power_factor:
        weighted = sum(use["power_factor"] * use["kwh"] for use in read)
        combined["power_factor"] = tidy(weighted / sum((use["kwh"] for use in read), ZERO))
    return combined


def span_uses(
    served: Served, rate: Rate, zone: tzinfo, blocks: Blocks, notes: list[str]
) -> list[Quantities]:
    """The true use on each of the period's meters."""
    uses, by_registers = [], True
    for span in served.spans:
        uses.append(use := with_periods(registered(span), rate, span.meter))
        by_registers = by_registers and not span.blocks and "kwh" in use
    if not by_registers:
        from ledger.billing.interval_use import with_intervals  # numpy is slow to import

        uses = with_intervals(served, uses, rate, zone, blocks, notes)
    for at, span in enumerate(served.spans):
        uses[at] = _true_use(span, uses[at], served, rate)
    return uses


def _true_use(span: Span, use: Quantities, served: Served, rate: Rate) -> Quantities:
    start, end = span.start, span.end
    if span.dials.errors:
        use = span.dials.true_use(use, start.on, end.on)
        use = use | added_again(use, end, served, rate)
    return {name: tidy(value) for name, value in use.items()}


def registered(span: Span) -> Quantities:
    """What the registers alone say, with the totals that follow from them."""
    use = span.dials.use(span.start, span.end)
    if span.end.source == "intervals":
        use = {name: value for name, value in use.items() if not name.startswith("kwh")}
    return use | totals(use) if len(use) > 1 else use


def less(main: Quantities, behind: Quantities, meter: str) -> Quantities:
    """The main meter's use without what a meter behind it measured."""
    whole, part = main.get("kwh", ZERO), behind.get("kwh", ZERO)
    result = dict(main)
    for name, value in main.items():
        if is_delivered(name) and part:
            result[name] = tidy(value - behind.get(name, value * part / (whole or part)))
            if result[name] < 0:
                raise Held(
                    "subtractive_meter_too_high",
                    f"meter {meter} measured more {name} than the main meter; check both reads",
                )
    return result


def in_normal_weather(use: Quantities, factor: Decimal) -> Quantities:
    return {name: tidy(v * factor) if is_delivered(name) else v for name, v in use.items()}
