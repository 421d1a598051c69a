"""Rules for meter tests and for putting past bills right."""

from datetime import date
from typing import Literal

from pydantic import Field

from tariffs.dates import add_months
from tariffs.rules.cases import Varying
from tariffs.rules.section import Count, Section
from tariffs.values import MoneyOrZero, Percent, Positive


class MeterErrors(Varying):
    tolerance_percent: Percent
    """Bills are corrected if the meter's accuracy is further off than this."""

    demand_tolerance_percent: Percent
    """The same, for the demand register."""

    full_load_weight: Positive
    """The weight of the full-load test in the accuracy."""

    light_load_weight: Positive
    """The weight of the light-load test."""

    unknown_start_percent: Percent = Field(description="Of the time since installation or test")
    """If an error's start is unknown, the share of the time since installation or the last test
    that is corrected.
    """

    creep_percent: Percent
    """The share of the time for which a meter is taken to have crept."""

    slow_months: Count | None = Field(default=None, description="The most that is back-billed")
    """The most months that are back-billed."""

    fast_months: Count | None = Field(default=None, description="The most that is refunded")
    """The most months that are refunded."""

    longer_by_order: bool = Field(
        default=False, description="Whether an order can lift `slow_months`"
    )
    deadline_months: Count | None = Field(
        default=None, description="From the test to its back bill"
    )
    """The longest time from a test to its back bill."""

    failed_demand: bool = Field(
        default=False, description="Whether a failed meter's demand is estimated"
    )


class Refunds(Varying):
    present: MoneyOrZero = Field(description="The least that is refunded to a present customer")
    former: MoneyOrZero
    """The least that is refunded to a former customer."""

    customers: Count | None = Field(
        default=None, description="How many of the meter's latest customers"
    )
    """How many of the meter's latest customers are refunded."""

    claim_months: Count | None = None
    """The time that a former customer is given to claim it."""

    for_billing_errors: bool = Field(description="Whether the minimums go beyond meter tests")


class BackBills(Varying):
    present: MoneyOrZero
    """The least that is back-billed to a present customer."""

    former: MoneyOrZero
    """The least that is back-billed to a former customer."""

    must_exceed: bool = Field(description="Whether exactly the minimum is too little")


class BillingErrors(Varying):
    years: Count | None = Field(
        default=None, description="For whichever of the two windows is not given"
    )
    """The window for refunds or for back bills, where that is not given. With neither, there is no
    limit.
    """

    refund_months: Count | None = None
    """How far back an overcharge is refunded."""

    back_bill_months: Count | None = None
    """How far back an undercharge is billed."""

    cap_months: Count | None = None
    """A back bill is at most what the same kind of charge rightly came to in so many months."""

    lifted_by_fraud: bool = Field(
        default=False, description="Whether fraud lifts the limits on back bills"
    )

    def window(self, on: date, refund: bool) -> tuple[date, str, str]:
        """The first day of service that is put right, how long ago that is, and the clause."""
        setting = "refund_months" if refund else "back_bill_months"
        if (months := getattr(self, setting)) is not None:
            return add_months(on, -months), f"{months} months", self.cite(setting)
        if self.years is None:
            return date.min, "", self.clause
        return add_months(on, -12 * self.years), f"{self.years} years", self.cite("years")


class OverbillingInterest(Varying):
    percent: Percent | None = Field(
        default=None, description="A year; by default, the rate on deposits"
    )
    """The rate for a year, by the day over 365 and rounded once. By default, each day's rate on
    deposits.
    """

    runs_from: Literal["bill", "payment"]
    """The day that the bill was rendered, or that the excess was paid, which is the last of a bill
    to be paid.
    """

    after_months: Count = Field(
        default=0, description="A bill that is corrected within these bears none"
    )
    compound_monthly: bool = False
    """Interest joins the principal on the first of each month."""

    for_meter_errors: bool = True
    """Whether a refund for a meter's error bears it too."""


class RequestedTests(Section):
    every_months: Count
    """The least time between requested tests of one meter."""

    fee_in_advance: bool = Field(description="Else it is charged once the meter proves accurate")
    """Whether the fee is charged with the request, or only once the meter proves accurate."""

    each_load: bool = Field(
        default=False, description="Whether one load out of tolerance spares the fee"
    )
    routine_years: Count | None = Field(
        default=None, description="After which a meter is due for test"
    )
    """A meter is due for a test after so many years."""


class Grounds(Section):
    method: Literal["none", "share_of_price", "lowest_price"]
    """Lost energy gets no relief, a share of each price, or the schedule's lowest price."""

    percent: Percent | None = Field(default=None, description="Of the price, for `share_of_price`")
    """For `share_of_price`, the share of each price that is charged."""

    floor_per_kwh: Positive | None = None
    """The least that a lost kWh costs, in dollars."""

    months: Count | None = None
    """How far back from its finding the relief reaches."""
