"""Opening an account, and adding services to it."""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any, Literal

from pydantic import Field, model_validator

from ledger.accounts.conversion import BroughtForward, bring_forward
from ledger.accounts.curtailment import election_doubts
from ledger.accounts.doubts import about_terms
from ledger.accounts.eligibility import checked_rate
from ledger.accounts.events import AccountOpened, ServiceStarted
from ledger.accounts.fitting import check_own_period, check_together
from ledger.accounts.links import link
from ledger.accounts.listing import Listed, Months, ServiceFields
from ledger.accounts.listing import Options as Options
from ledger.accounts.listing import ScheduleName as ScheduleName
from ledger.accounts.past_use import bring_volumes
from ledger.accounts.premises import premises_doubts
from ledger.billing.inputs import METER_SIZE
from ledger.billing.sizes import same_size
from ledger.meters.assignment import LocationServed, MeterTerms, assign, metering_for
from ledger.meters.known_registers import check_registers
from ledger.meters.odd_use import between_customers
from ledger.state.accounts import Account, Location
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, Event
from ledger.state.meters import Meter
from ledger.state.offering import Form, Line, Offered
from ledger.state.registers import Read, Registers
from ledger.state.services import Terms
from tariffs.money import ONE
from tariffs.pricing.attributes import check_complete, spelt
from tariffs.rates.book import CustomerClass, Rate, RateBook
from tariffs.rates.services import ELECTRIC, PIPED
from tariffs.rates.units import THERMS
from tariffs.refusal import Refusal
from tariffs.values import Name, Text


class ServiceTerms(ServiceFields, MeterTerms, AccountCommand):
    def comes_late(self, facts: Facts) -> bool:
        """If the last customer's leaving came late, the reads since then wait for this one."""
        named = (each.meter for each in (self, *getattr(self, "services", ())) if each.meter)
        meters = (facts.find(Meter, number) for number in named)
        return any(meter and meter.version == meter.restated_at for meter in meters)

    def doubts(self, facts: Facts) -> list[str]:
        on, books, metered = self.on, facts.books, bool(self.meter)
        own_class = getattr(self, "customer_class", None)
        account = facts.account(self.account) if isinstance(self, AddService) else None
        if not (self.options or own_class or account):
            return []
        checked_rate(self.schedule, self.options, metered, on, books)
        number = len(account.services) + 1 if account else 1
        terms = Terms(since=on, schedule=self.schedule, options=self.options)
        return [
            *about_terms(account, number, terms, metered, self.options, facts, own_class),
            *election_doubts(books.rules(on).curtailment, None, self.options, on),
        ]


class OpenAccount(BroughtForward, ServiceTerms):
    """Open an account."""

    offered = Offered(
        line=Line("open", "account", "Open an account.", 1),
        form=Form("Daily work", "Open an account", 3),
    )
    may_be_late = True

    type: Literal["open_account"] = "open_account"
    name: Text = Field(description="The customer's name")
    address: Text | None = None
    """The service address."""

    location: Name | None = Field(
        default=None, description="By default, where the meter already is"
    )
    """The place that is served; by default, where the meter already is."""

    taxes: tuple[Name, ...] = Field(default=(), description="The taxes that it pays")
    customer_class: CustomerClass | None = Field(
        default=None, description="By default, the schedule's"
    )
    """A class of its own; by default, the schedule's."""

    government: bool = False
    """The customer is a government body, which some rules treat otherwise."""

    cycle: Name | None = Field(default=None, description="The bill run that it belongs to")
    route: Name | None = Field(default=None, description="The meter reader's")
    earlier_account: Name | None = Field(default=None, description="Another of the same customer's")
    as_before: bool = Field(
        default=False, description="Take the cycle, route, taxes and services here"
    )
    other_reads: dict[Name, Registers] = Field(
        default={}, description="Of the other meters that it takes"
    )
    """The opening reads of the other meters that it takes."""

    services: tuple[Listed, ...] = Field(
        default=(),
        max_length=50,
        description="Its further services, such as WATER,meter=W1,gallons=0",
    )
    account_every_months: Months | None = Field(
        default=None, description="How often it is billed, for each service that does not say"
    )

    @model_validator(mode="before")
    @classmethod
    def _first_of_the_list(cls, given: Any) -> Any:
        """With no `schedule` of its own, the first that is listed is its first service."""
        if not isinstance(given, dict) or "schedule" in given:
            return given
        if not isinstance(listed := given.get("services"), list | tuple) or not listed:
            return given
        if stray := given.keys() & Listed.model_fields.keys():
            raise ValueError(f"{min(stray)} belongs to a service; put it in the list")
        first = Listed.model_validate(listed[0])
        return given | first.model_dump(exclude_unset=True) | {"services": listed[1:]}

    def doubts(self, facts: Facts) -> list[str]:
        found = super().doubts(facts)
        for number, each in enumerate(self.services, 2):
            if each.options:
                terms = Terms(since=self.on, schedule=each.schedule, options=each.options)
                found += about_terms(None, number, terms, bool(each.meter), each.options, facts)
        return [*found, *premises_doubts(vars(self), facts)]


class AddService(ServiceTerms):
    """Add a service to an account's bill: another meter, lights, water, refuse and so on."""

    offered = Offered(
        line=Line("account add-service", "account", "Add a service.", 5),
        form=Form("Account changes", "Add a service", 5),
    )

    type: Literal["add_service"] = "add_service"
    behind: Name | None = Field(
        default=None, description="The main meter, for a subtractive schedule"
    )


def new_locations(command: "OpenAccount") -> Iterator[str]:
    """Names for a location given none. They outlive the customer, so come from the meter."""
    name = f"L-{command.meter or command.account}"
    yield name
    yield from (f"{name}-{number}" for number in count(2))


def open_account(command: OpenAccount, facts: Facts, more: Iterable[Event] = ()) -> Events:
    """`more` starts further services. All are judged together, so may come in any order."""
    number, on = command.account, command.on
    if existing := facts.find(Account, number):
        raise Refusal("account_exists", f"account {number} was opened for {existing.name} already")
    rate = checked_rate(command.schedule, command.options, bool(command.meter), on, facts.books)
    meters = (facts.find(Meter, each.meter) for each in (command, *command.services) if each.meter)
    location = command.location or next((m.location for m in meters if m and not m.removed), None)
    if location is None:
        location = next(name for name in new_locations(command) if not facts.find(Location, name))
    known = facts.find(Location, location)
    yield AccountOpened(
        on=on,
        account=number,
        name=command.name,
        address=command.address or (known.address if known else None),
        location=location,
        customer_class=command.customer_class or rate.customer_class,
        own_class=command.customer_class,
        taxes=tuple(dict.fromkeys(command.taxes)),
        government=command.government,
        cycle=command.cycle,
        route=command.route,
        every_months=command.account_every_months,
    )
    account = facts.account(number)
    yield from _start(account, command, rate, command.options, None, facts)
    for index, listed in enumerate(command.services, 2):
        try:
            fields = listed.model_dump(exclude_defaults=True) | {"on": on, "account": number}
            yield from start_another(account, AddService.model_validate(fields), facts)
        except Refusal as refusal:
            raise refusal.at(f"service {index} ({listed.schedule})") from None
    yield from more
    check_together(account, account.services, on, facts)
    for service, given in zip(account.services, (command, *command.services), strict=False):
        check_own_period(account, service, given.every_months, facts)
    yield from bring_forward(account, command, facts)
    if command.earlier_account:
        yield from link(account, facts.account(command.earlier_account), "same_customer", on, facts)


@rule(AddService)
def add_service(command: AddService, facts: Facts) -> Events:
    account = facts.open_account(command.account, command.on)
    yield from start_another(account, command, facts)
    check_together(account, account.services[-1:], command.on, facts)
    check_own_period(account, account.services[-1], command.every_months, facts)


def start_another(
    account: Account, command: AddService, facts: Facts, as_given: bool = False
) -> Events:
    """With `as_given`, it gains no option from the services beside it."""
    on = command.on
    rate = checked_rate(command.schedule, command.options, bool(command.meter), on, facts.books)
    book, options = facts.books.rates(on), command.options
    others = (
        book.rates.get(each.schedule)
        for each in account.services
        if each.meter and not each.ends_on
    )
    # Only a meter that bears a once-a-premises charge itself spares the next one from it.
    spared = any(other and "additional_meter" in other.names & rate.names for other in others)
    if spared and not as_given:
        options = {"additional_meter": ONE} | options
    behind = _main_service(account, rate, command.behind)
    if behind and command.every_months not in (None, account.service(behind).months):
        raise Refusal("no_main_meter", "a subtractive meter is billed as often as its main meter")
    yield from _start(account, command, rate, options, behind, facts)


def _main_service(account: Account, rate: Rate, meter: str | None) -> int | None:
    terms = rate.schedule.subtractive
    if terms is None:
        if meter:
            raise Refusal("not_subtractive", f"schedule {rate.designation} is billed on its own")
        return None
    for service in account.services:
        if (
            service.schedule in terms.main
            and not service.ends_on
            and meter in (None, service.meter)
        ):
            return service.number
    raise Refusal(
        "no_main_meter",
        f"schedule {rate.designation} needs a main meter on "
        f"{' or '.join(terms.main)} ({terms.clause})",
    )


def _with_one_size(command: ServiceTerms, book: RateBook) -> ServiceTerms:
    """The field and the attribute are two ways of saying it."""
    attributes = dict(command.attributes)
    if not (size := attributes.pop(METER_SIZE, None)):
        return command
    if command.meter_size and not same_size(size, command.meter_size, book):
        raise Refusal(
            "invalid_command", f"its size is given as both {command.meter_size} and {size}"
        )
    size = spelt(book, {METER_SIZE: size})[METER_SIZE]
    return command.model_copy(update={"meter_size": size, "attributes": attributes})


def _start(
    account: Account,
    command: ServiceTerms,
    rate: Rate,
    options: Options,
    behind: int | None,
    facts: Facts,
) -> Events:
    on, metering, kind, use = command.on, None, rate.schedule.service, rate.schedule.use
    book = facts.books.rates(on)
    if kind in PIPED:
        command = _with_one_size(command, book)
    if command.meter:
        if "reads" not in command.model_fields_set:
            raise Refusal("read_needed", f"give the opening read of meter {command.meter}")
        metering = metering_for(
            command.meter, Read(on=on, registers=command.reads), command, kind, facts
        )
        check_registers(command.reads, command.schedule, on, facts)
        if THERMS in rate.names and THERMS not in command.reads and not (use and use.heat_factor):
            raise Refusal(
                "wrong_registers",
                f"{command.schedule} prices therms and names no heat factor, so needs a meter "
                "that counts them",
            )
        facts.warnings += filter(
            None, [between_customers(metering, facts.find(Meter, command.meter))]
        )
    elif command.reads:
        raise Refusal("meter_needed", "there are reads, but no meter is named")
    elif command.pressure_factor or (command.meter_size and kind == ELECTRIC):
        raise Refusal("meter_needed", "there are a meter's particulars, but no meter is named")
    months = account.service(behind).months if behind else account.every_months
    chosen = {name: value for name, value in options.items() if value}
    size = {METER_SIZE: command.meter_size} if command.meter_size and not metering else {}
    attributes = {n: v for n, v in (size | spelt(book, command.attributes)).items() if v}
    if kind == ELECTRIC:  # any other may yet take its size from a service that is listed later
        check_complete(book, rate, attributes, chosen, on)
    terms = Terms(since=on, schedule=command.schedule, options=chosen, attributes=attributes)
    yield ServiceStarted(
        on=on,
        account=account.id,
        terms=terms,
        metering=metering,
        behind=behind,
        kind=kind,
        months=command.every_months or months or rate.schedule.every_months,
        deducts=bool(use and use.deducted),
    )
    if command.past_use:
        past = {str(unit): figures for unit, figures in command.past_use.items()}
        yield from bring_volumes(account, account.services[-1], rate, past, on)
    if metering:
        yield from assign(metering, account.id, account.location, command, kind, facts)
    yield LocationServed(
        on=on,
        location=account.location,
        account=account.id,
        meter=command.meter,
        address=account.address,
    )
