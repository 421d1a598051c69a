"""Rules for what a customer has contracted to take, or to give up."""

from pydantic import Field

from tariffs.rules.calendar import MonthDay
from tariffs.rules.section import Count, Section
from tariffs.values import MonthNumber, Name, Positive


class Contracts(Section):
    months: Count = Field(description="The least term; a deposit may be kept against the rest")


class Curtailment(Section):
    option: Name = Field(description="The rate book's option for the load that is to be shed")
    elect_by: MonthDay
    """The last day of the year on which more load may be elected, as MM-DD."""

    test_by: MonthDay
    """The last day on which that load may be tested, as MM-DD."""

    first_month: MonthNumber = Field(description="The billing month in which each year starts")
    most_hours: Positive = Field(description="Of one event")
    """The most that one event may last."""

    most_a_year: Count
    """The most events in a year."""
