"""A rule book's seasons and holidays."""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import Annotated, Literal, get_args

from pydantic import AfterValidator, BeforeValidator, Field

from tariffs.dates import DAY, add_months, is_bank_day
from tariffs.rules.section import Section

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
_MONTHS = (
    "january february march april may june july august september october november december"
).split()
_WEEKS = ["first", "second", "third", "fourth", "last"]
_MOVABLE = re.compile(
    rf"(?:easter|({'|'.join(_WEEKS)}) ({'|'.join(WEEKDAYS)}) of ({'|'.join(_MONTHS)}))"
    r"(?: ?([+-]) ?([0-9]{1,2}))?"
)

MonthDay = Annotated[str, Field(pattern=r"^(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])$")]


def _real_days(season: tuple[str, str]) -> tuple[str, str]:
    for day in season:
        try:
            date.fromisoformat(f"2000-{day}")
        except ValueError:
            raise ValueError(f"{day} is not a day of the year") from None
    return season


Season = Annotated[tuple[MonthDay, MonthDay], AfterValidator(_real_days)]


def in_season(day: date, first: str, last: str) -> bool:
    today = f"{day:%m-%d}"
    return first <= today <= last if first <= last else today >= first or today <= last


def _falls(holiday: str, year: int, observed: bool) -> date:
    if found := _MOVABLE.fullmatch(holiday):
        week, weekday, month, sign, days = found.groups()
        if week:
            first = date(year, _MONTHS.index(month) + 1, 1)
            start = first + 7 * _WEEKS.index(week) * DAY
            start = add_months(first, 1) - 7 * DAY if week == "last" else start
            day = start + (WEEKDAYS.index(weekday) - start.weekday()) % 7 * DAY
        else:
            from dateutil.easter import easter

            day = easter(year)
        return day + timedelta(int(f"{sign}{days}") if sign else 0)
    if not re.fullmatch(r"([0-9]{4}-)?[0-9]{2}-[0-9]{2}", holiday):
        raise ValueError(holiday)
    if len(holiday) > len("MM-DD"):
        return date.fromisoformat(holiday)
    day = date.fromisoformat(f"{year}-{holiday}")
    return day + timedelta({5: -1, 6: 1}.get(day.weekday(), 0) if observed else 0)


def _holiday(value: object) -> str:
    text = " ".join(str(value).lower().split())
    try:
        _falls(text, 2001, False)
    except ValueError:
        raise ValueError(
            f'{text[:40]!r} is not a day like "12-24", "2027-07-06", "easter - 2" or '
            '"fourth thursday of november + 1"'
        ) from None
    return text


@lru_cache(maxsize=64)
def _around(year: int, holidays: tuple[str, ...], observed: bool) -> frozenset[date]:
    """One may be observed in the year before its own, or after."""
    return frozenset(_falls(each, year + n, observed) for each in holidays for n in (-1, 0, 1))


class Holidays(Section):
    federal: bool = Field(description="Whether the Federal Reserve's holidays count too")
    days: tuple[Annotated[str, BeforeValidator(_holiday)], ...] = Field(default=(), max_length=200)
    """Each is like `12-24`, `2027-07-06`, `easter - 2` or `fourth thursday of november + 1`."""

    observed: bool = Field(
        default=False, description="An MM-DD on a weekend moves to Friday or Monday"
    )

    def is_workday(self, day: date) -> bool:
        is_open = is_bank_day(day) if self.federal else day.weekday() < 5
        return is_open and day not in _around(day.year, self.days, self.observed)

    def first_workday(self, day: date) -> date:
        while not self.is_workday(day):
            day += DAY
        return day
