"""Time-of-use calendars: which period each local minute belongs to."""

import re
from datetime import date, time
from typing import Annotated, Any, Literal, NamedTuple, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from tariffs.values import Frozen, MonthNumber, Name, Text

MOST_PERIODS = 256
Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]


class Holiday(Frozen):
    """A fixed date, or the nth weekday of a month (`week = -1` is the last)."""

    name: Text
    """The holiday's name."""

    month: MonthNumber
    """Its month."""

    day: int | None = Field(default=None, ge=1, le=31)
    """Its day, if that is fixed."""

    weekday: Weekday | None = None
    """Its day of the week, if not."""

    week: Literal[1, 2, 3, 4, -1] = 1
    """Which of the month's such weekdays it is."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.day is None) == (self.weekday is None):
            raise ValueError("give either `day` or `weekday`")
        self.falls_on(2001)
        return self

    def falls_on(self, year: int) -> date:
        if self.weekday is None:
            return date(year, self.month, self.day or 1)
        from dateutil.relativedelta import relativedelta, weekday

        nth = weekday(get_args(Weekday).index(self.weekday), self.week)
        return date(year, self.month, 1) + relativedelta(
            day=31 if self.week < 0 else 1, weekday=nth
        )


def _time_of_day(value: Any) -> int | str:
    """A whole hour as its number, and any other time as `HH:MM`."""
    text = value.isoformat() if isinstance(value, time) else str(value).strip()
    found = re.fullmatch(r"([0-9]{1,2})(?:\.0*|:([0-5][0-9])(?::00)?)?", text)
    if not found or (int(found[1]), int(found[2] or 0)) > (24, 0):
        raise ValueError(f'{text[:40]} is not an hour from 0 to 24, nor a time such as "16:30"')
    return f"{int(found[1]):02}:{found[2]}" if int(found[2] or 0) else int(found[1])


TimeOfDay = Annotated[int | str, BeforeValidator(_time_of_day)]


def _minute(when: int | str) -> int:
    return when * 60 if isinstance(when, int) else int(when[:2]) * 60 + int(when[3:])


class Window(Frozen):
    period: Name
    """The period that its hours belong to, such as `on`."""

    days: Literal["all", "weekdays", "weekends"] = Field(
        default="all", description="Holidays are weekends"
    )
    months: tuple[MonthNumber, ...] = Field(default=(), description="Billing months; all if empty")
    start: TimeOfDay = Field(description='Its first hour, or a time such as "16:30"')
    end: TimeOfDay = Field(description="The hour or the time at which it stops")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if _minute(self.end) <= _minute(self.start):
            raise ValueError("`end` must be after `start`; write a window over midnight as two")
        return self


class Timetable(NamedTuple):
    """A calendar laid out for looking up."""

    holidays: tuple[Holiday, ...]
    periods: list[str]
    by_month: dict[int, bytes]
    """The index in `periods` of each hour of a weekday, then of a weekend day."""
    by_minute: bool
    """It has each minute in place of each hour."""


class Calendar(Frozen):
    """A period named `on` gives the registers `kwh_on`, `kw_on`, `kva_on` and the like."""

    clause: Text
    """Where the tariff says so."""

    assumed: Text | None = None
    """What was assumed where the tariff is silent."""

    otherwise: Name = Field(
        default="off", description="The period of every hour outside the windows"
    )
    windows: tuple[Window, ...] = Field(description="The first that holds an hour decides it")
    holidays: tuple[Holiday, ...] = ()
    """The days that count as weekends."""

    straddling: Literal["share", "hold"] = Field(
        default="share", description="What is done with an interval that lies in two periods"
    )

    def periods(self) -> list[str]:
        return list(dict.fromkeys([self.otherwise, *(window.period for window in self.windows)]))

    @model_validator(mode="after")
    def _few_periods(self) -> Self:
        if len(self.periods()) > MOST_PERIODS:
            raise ValueError(f"has more than {MOST_PERIODS} periods")
        return self

    def timetable(self) -> Timetable:
        periods = self.periods()
        by_minute = any(isinstance(at, str) for w in self.windows for at in (w.start, w.end))
        step = 1 if by_minute else 60
        by_month = {month: self._laid_out(periods, month, step) for month in range(1, 13)}
        return Timetable(self.holidays, periods, by_month, by_minute)

    def _laid_out(self, periods: list[str], month: int, step: int) -> bytes:
        day = 24 * 60 // step
        table = bytearray(2 * day)
        for window in reversed(self.windows):
            if not window.months or month in window.months:
                start, end = _minute(window.start) // step, _minute(window.end) // step
                filled = bytes([periods.index(window.period)]) * (end - start)
                for offset in {"all": (0, day), "weekdays": (0,), "weekends": (day,)}[window.days]:
                    table[offset + start : offset + end] = filled
        return bytes(table)
