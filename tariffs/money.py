"""Exact decimal arithmetic, whatever the host's decimal context is."""

from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from decimal import (
    ROUND_DOWN,
    ROUND_HALF_EVEN,
    ROUND_HALF_UP,
    ROUND_UP,
    Context,
    Decimal,
    DivisionByZero,
    InvalidOperation,
    getcontext,
    localcontext,
)
from functools import wraps
from typing import Literal, ParamSpec, TypeVar

CONTEXT = Context(
    prec=60,
    rounding=ROUND_HALF_EVEN,
    Emin=-999_999,
    Emax=999_999,
    capitals=1,
    clamp=0,
    traps=[InvalidOperation, DivisionByZero],
)
ZERO = Decimal(0)
ONE = Decimal(1)
CENT = Decimal("0.01")
NO_CENTS = Decimal("0.00")
_NOISE = Decimal("1e-30")
_SHOWN = Decimal("1e-10")

Direction = Literal["nearest", "up", "down"]
_ROUNDING = {"nearest": ROUND_HALF_UP, "up": ROUND_UP, "down": ROUND_DOWN}

_own: ContextVar[Context | None] = ContextVar("own", default=None)

P = ParamSpec("P")
T = TypeVar("T")


def exact(function: Callable[P, T]) -> Callable[P, T]:
    """Run an entry point in Meterbook's own decimal context."""

    @wraps(function)
    def in_context(*args: P.args, **kwargs: P.kwargs) -> T:
        if _own.get() is getcontext():
            return function(*args, **kwargs)
        with localcontext(CONTEXT) as context:
            _own.set(context)
            return function(*args, **kwargs)

    return in_context


def half_up(value: Decimal, step: Decimal = ONE) -> Decimal:
    """Round to a power of ten, halves away from zero."""
    # 22.35 x 7/30 is exactly 5.215, but comes out as 5.21499...: drop the division's noise first.
    rounded = value.quantize(_NOISE, None, CONTEXT).quantize(step, ROUND_HALF_UP, CONTEXT)
    return rounded or rounded.copy_abs()


def cents(value: Decimal) -> Decimal:
    """`half_up` to a cent, written out since every line of every bill comes here."""
    return value.quantize(_NOISE, None, CONTEXT).quantize(CENT, ROUND_HALF_UP, CONTEXT) or NO_CENTS


def to_step(value: Decimal, step: Decimal, direction: Direction) -> Decimal:
    """Round to a multiple of any step. Up is away from zero, as halves go."""
    steps = CONTEXT.divide(value, step).quantize(_NOISE, None, CONTEXT)
    rounded = CONTEXT.multiply(steps.quantize(ONE, _ROUNDING[direction], CONTEXT), step)
    return rounded or rounded.copy_abs()


def total(amounts: Iterable[Decimal]) -> Decimal:
    return sum(amounts, NO_CENTS)


def tidy(value: Decimal) -> Decimal:
    """A quantity as it is written down: ten places at most, no trailing zeros, no exponent."""
    if value and value.same_quantum(ONE):
        return value
    short = value.quantize(_SHOWN, None, CONTEXT)
    whole = short.quantize(ONE, None, CONTEXT)
    return short.normalize(CONTEXT) if short != whole else whole or ZERO


def scaled(parts: Mapping[T, Decimal], share: Decimal) -> dict[T, Decimal]:
    """Each part times `share`, in cents that add up to the whole times `share`."""
    result, before, running = {}, NO_CENTS, ZERO
    for name, amount in parts.items():
        running += amount * share
        result[name] = cents(running) - before
        before += result[name]
    return result


def instalments(amount: Decimal, count: int) -> list[Decimal]:
    """Even amounts that add up to the cent. The earliest take the odd cents."""
    each, odd = divmod(int(amount / CENT), count)
    return [(each + (index < odd)) * CENT for index in range(count)]
