"""A rule book: every number and choice in which one utility's rules differ from another's."""

from datetime import date
from typing import Self

from pydantic import Field, model_validator

from tariffs.rates.book import ZoneName
from tariffs.rates.charges import Charge
from tariffs.rates.limits import Limit
from tariffs.rules import billing, corrections, service
from tariffs.rules.advances import Advance
from tariffs.rules.calendar import Holidays
from tariffs.rules.cases import Customer, Varying
from tariffs.rules.chart import OTHER
from tariffs.rules.chart import LedgerAccount as LedgerAccount
from tariffs.rules.contracts import Contracts, Curtailment
from tariffs.rules.funds import USUAL, Funds
from tariffs.rules.piped import FlowTests, Leaks, WaterOrGas
from tariffs.rules.protections import Shield
from tariffs.rules.taxes import Taxes
from tariffs.values import Frozen, Name, Text


class Rider(Frozen):
    """A charge that the rules add to any rate book."""

    schedules: tuple[Name, ...] = Field(
        default=(), description="Designations that it is for; if none, all electric ones"
    )
    charge: Charge
    """The charge."""


class Restriction(Frozen):
    """A limit that the rules add to any rate book."""

    schedules: tuple[Name, ...] = Field(
        default=(), description="Designations that it is for; if none, all electric ones"
    )
    limit: Limit
    """The limit."""


class RuleBook(Frozen):
    name: Text
    """The book's name."""

    utility: Text
    """The utility's name, until it gives itself another."""

    timezone: ZoneName
    """Local time, unless the rate book names a zone."""

    periods: billing.Periods
    """How long a month is, when charges are prorated, and which read date is a day of service."""

    reads: billing.Reads
    """Rollover, and which use is flagged."""

    estimates: billing.Estimates
    """How often bills may be estimated, and the reads that the utility must take itself."""

    net_metering: billing.NetMetering | None = None
    """What received energy earns, for a service with the option `net_metering`."""

    large_power: billing.LargePower | None = None
    """Moves a service between two designations by its demand and use. It does nothing if the rate
    book lacks either.
    """

    riders: tuple[Rider, ...] = ()
    """Charges, written as in a rate book, that are added to designations."""

    limits: tuple[Restriction, ...] = ()
    """Limits of size or class, written as in a rate book, that are added to designations."""

    taxes: Taxes | None = None
    """Which taxes are themselves taxed."""

    round_up: billing.RoundUp | None = None
    """The gift on the bills of an account with the option `round_up`. Without it, a bill is rounded
    up to the next dollar.
    """

    contracts: Contracts | None = None
    """The least term of a service."""

    curtailment: Curtailment | None = None
    """The dates for electing curtailable load, and the most events and hours."""

    frequent_billing: billing.FrequentBilling | None = None
    """Weekly and daily billing."""

    summary_billing: billing.SummaryBilling | None = None
    """Many accounts on one bill."""

    holidays: Holidays = Holidays(clause="No rule in the book", absent=True, federal=True)
    """The days, beside weekends, that are not workdays. Without it, the Federal Reserve's."""

    due_dates: billing.DueDates
    """The last day on which a bill is paid on time."""

    changed_due_dates: billing.ChangedDueDates
    """Who may move their due date, and how far."""

    late_charges: billing.LateCharges
    """The amount of a late charge, its grace and forgiveness, and what bears it."""

    deposits: service.Deposits
    """Caps on deposits, their interest and their refund."""

    budget: service.Budget
    """Who may have a budget plan, notice of a new amount, and settling up."""

    agreements: service.Agreements
    """The length and grace of payment agreements."""

    returned_payments: service.ReturnedPayments
    """When an account must pay cash."""

    fees: dict[Name, service.Fee] = {}
    """Each fee, by its name."""

    service_hours: billing.ServiceHours | None = None
    """A trip at any other time, or on a weekend or holiday, bears its fee's `_after_hours` form."""

    disconnection: service.Disconnection
    """The notices, hours and protections that a disconnection for nonpayment must heed."""

    protections: dict[Name, Shield] = {}
    """The book's own protections. Each bars a disconnection for nonpayment while all of its
    conditions are met, and its name is its code in `may-disconnect`.
    """

    # A stored book that is older than these two sections is an Iowa book.
    notices: service.Notices = service.Notices(clause="Iowa Code 476.20")
    """Whom a disconnection notice tells the customer to turn to, and what else it says."""

    old_debts: service.OldDebts = service.OldDebts(clause="Common practice")
    """Which debts on other accounts, for the same class of service, are grounds to deny it."""

    temporary_disconnection: service.TemporaryDisconnection
    """Who may have a disconnection at their own wish, and whether it is billed."""

    advances: dict[Name, Advance] = {}
    """Each kind of construction advance, and how it is returned."""

    controls: service.Controls
    """The limits above which a second person must approve, and the time for banking receipts."""

    meter_errors: corrections.MeterErrors
    """The tolerances of electric meters, and the time that is corrected."""

    refunds: corrections.Refunds
    """Who is refunded after a correction, and the least amounts."""

    back_bills: corrections.BackBills
    """The least amounts that are back-billed after a meter test."""

    billing_errors: corrections.BillingErrors
    """The windows and the cap of corrections."""

    overbilling_interest: corrections.OverbillingInterest | None = None
    """Interest on a correction that comes to a refund."""

    requested_tests: corrections.RequestedTests
    """How often a customer may ask for a meter test, and when it is paid for."""

    grounds: corrections.Grounds
    """The price of energy lost to an accidental ground."""

    flow_tests: dict[WaterOrGas, FlowTests] = {}
    """How meters are tested, under the name `water` or `gas`."""

    leaks: Leaks | None = None
    """What is forgiven of a leak."""

    funds: Funds | None = Field(default=None, exclude_if=lambda funds: funds is None)
    """With several services: whose a part payment, a fee or a deposit is, and what can be cut off.
    """

    chart: dict[Name, LedgerAccount] = Field(description="The general ledger account of each role")

    @model_validator(mode="after")
    def _funds_fit(self) -> Self:
        funds = self.funds or USUAL
        if unknown := funds.fee_funds.keys() - self.fees.keys():
            raise ValueError(f"`funds.fee_funds` names {min(unknown)}, which is not a fee")
        for fund, chart in funds.chart.items():
            if roles := [
                r
                for r in chart
                if r.partition(":")[0]
                not in (*self.chart, "unbilled", "donations", "over_short", OTHER)
            ]:
                raise ValueError(f"`funds.chart.{fund}` has {roles[0]}, which is not a role")
        return self


def as_it_is_for(book: RuleBook, customer: Customer, on: date) -> RuleBook:
    own = {
        name: section.of(customer, on)
        for name, section in vars(book).items()
        if getattr(section, "cases", None) and isinstance(section, Varying)
    }
    return book.model_copy(update=own) if own else book


def recorded_protections(book: RuleBook) -> list[str]:
    """The kinds that may be recorded on an account. The book's own displace their namesakes."""
    standard = (kind for kind in book.disconnection.protects if kind != "agreement")
    own = (kind for kind, terms in book.protections.items() if terms.recorded)
    return [*own, *(kind for kind in standard if kind not in book.protections)]
