"""What a form is about: its account, and the things on it and in the books to choose among."""

from datetime import date
from functools import cached_property
from typing import get_args

from backoffice.paper.words import price
from backoffice.web.actions import today
from backoffice.web.console import wording
from backoffice.web.console.catalogue import Form
from backoffice.web.service import Caller
from ledger.interior import METER_SIZE, Account, Read, dollars, standing, work_in_words
from projections import AccountView, Customer
from projections.accounts.excerpts import excerpt, latest_bills_from
from projections.accounts.glance import NO_DAYS, Glance, glance
from projections.accounts.history import meters_of
from projections.accounts.owing import owing
from projections.accounts.statement import entries
from projections.accounts.view import ServiceView
from projections.lists import controls
from tariffs.rates.attributes import Attribute
from tariffs.rates.book import Rate
from tariffs.rates.factors import weather_factors
from tariffs.rates.metering import offered_by
from tariffs.rates.registers import REGISTERS, in_order
from tariffs.rates.services import ELECTRIC, PIPED, ServiceKind
from tariffs.rates.units import THERMS, UNITS
from tariffs.rules.book import recorded_protections

EVERY = "*"
_ENTRIES = {
    "return_payment": ("payment",),
    "move_payment": ("payment",),
    "waive": ("fee", "late_charge"),
    "dispute_bill": ("bill",),
}
"""The kinds of entry that a command's `item` may name."""
_OF_KINDS = {
    "adjust_leak": ("water", "sewer"),
    **dict.fromkeys(("record_flow_test", "correct_meter"), tuple(PIPED)),
    **dict.fromkeys(("record_meter_test", "record_creep"), (ELECTRIC,)),
}
"""The services whose meters a command can be about, where that is not all."""


class Subject:
    def __init__(self, caller: Caller, account: str | None, only: str = "", item: str = "") -> None:
        """`only` is the one meter that the form is about, of an account that has several.

        Entries from before the latest bills are offered only if `item` is one of them, or `EVERY`.
        """
        views = caller.views
        self._views, self._books = views, views.log.books()
        self._seen = glance(views.log, account, days=NO_DAYS) if account else None
        self.account: AccountView | None = self._seen.view if self._seen else None
        self.today: date = today(caller)
        self.only, self._item = only, item
        self.offers_from: date | None = None
        """Set once a choice of entries has left out those before this day."""

    @cached_property
    def owing(self) -> AccountView | None:
        return self.account and owing(self._views.log, self.account, self.today)

    @cached_property
    def meters(self) -> dict[str, Read | None]:
        """The meters now in service, each with its latest read."""
        return {
            each.meter: (each.last_billed_read, *each.unbilled_reads)[-1]
            for each in self._metered
            if each.meter and not each.ends_on
        }

    @cached_property
    def _metered(self) -> list[ServiceView]:
        services = self.account.services if self.account else ()
        return [each for each in services if each.meter and self.only in ("", each.meter)]

    @cached_property
    def metered_kinds(self) -> set[str]:
        return {each.kind for each in self._metered}

    @cached_property
    def rates_by_kind(self) -> dict[str, list[Rate]]:
        rates = self._books.rates(self.today).rates.values()
        found = {k: [r for r in rates if r.schedule.service == k] for k in get_args(ServiceKind)}
        return {kind: own for kind, own in found.items() if own}

    @property
    def meter_sizes(self) -> dict[str, str]:
        sizes = self.attributes.get(METER_SIZE)
        return {size: size for size in sizes.values} if sizes else {}

    @cached_property
    def flows(self) -> dict[str, list[str]]:
        """Those at which its meters are tested, each with the kinds of meter."""
        found: dict[str, list[str]] = {}
        measured = {PIPED.get(kind) for kind in self.metered_kinds}
        for kind, test in self._books.rules(self.today).flow_tests.items():
            for flow in test.flows if kind in measured else ():
                found.setdefault(flow, []).append(kind)
        return found

    def volume_units(self, water: bool = False) -> list[str]:
        """What its meters count, or only its water meters."""
        own = (each for each in self._metered if each.kind == "water" or not water)
        reads = (each.last_billed_read for each in own)
        return in_order(n for read in reads if read for n in read.registers if n in UNITS)

    @cached_property
    def customer(self) -> Customer | None:
        return self._views.customer(self.account.account) if self.account else None

    def registers(self, meter: str | None = None) -> list[str]:
        """Those that a meter, or any of them, had on its latest read."""
        reads = [self.meters[meter]] if meter else self.meters.values()
        found = {name for read in reads if read for name in read.registers}
        return in_order(found) or self.volume_units() or ["kwh"]

    def possible_registers(self, meter: str | None, new: bool) -> list[str]:
        """A water or gas meter has its one register, but a new one may count in any unit."""
        kinds = {each.kind for each in self._metered if meter in (None, each.meter)}
        kinds = kinds or set(self.rates_by_kind)
        found = self.registers(meter) + ([] if meter else self.volume_units())
        if ELECTRIC in kinds:
            offered = offered_by(self._books.rates(self.today))
            found += (name for name in (*REGISTERS, *offered) if name not in UNITS)
        if new and not kinds.isdisjoint(PIPED):
            found += (unit for unit in UNITS if unit != THERMS or "gas" in kinds)
        return in_order(found)

    @property
    def options(self) -> dict[str, str]:
        return self._books.rates(self.today).options

    @property
    def attributes(self) -> dict[str, Attribute]:
        return self._books.rates(self.today).attributes

    def choices(self, form: Form, name: str) -> dict[str, str] | None:
        """What a field may be, and how to show each. None where it is typed."""
        books = self._books
        if name in ("schedule", "next_schedule"):
            rates = books.rates(self.today).rates
            return {key: f"{key}: {rate.schedule.name}" for key, rate in rates.items()}
        if name == METER_SIZE:
            return self.meter_sizes or None
        if name in ("tax", "on_taxes"):
            return {t: wording.label(t) for t in (*books.taxes, *books.rates(self.today).taxes)}
        if name in ("taxes", "replaces") or (form.type, name) == (
            "correct_tax_rate",
            "name",
        ):
            return {tax: wording.label(tax) for tax in books.taxes}
        if name == "name" and form.type.endswith("_factor"):
            return {
                factor: factor for factor in books.rates(self.today).factors | weather_factors()
            }
        if (form.type, name) == ("charge_fee", "fee"):
            return {
                key: f"{fee.label}, {price(fee.amount)}" if fee.amount else fee.label
                for key, fee in books.rules(self.today).fees.items()
            }
        if (form.type, name) == ("record_protection", "kind"):
            kinds = recorded_protections(books.rules(self.today))
            return {kind: wording.label(kind) for kind in kinds}
        if (form.type, name) == ("take_advance", "kind"):
            return {key: each.label for key, each in books.rules(self.today).advances.items()}
        if name == "item" and form.type.endswith("_suspense"):
            return {
                str(row["item"]): ", ".join(
                    wording.dated(str(cell))
                    for cell in (row["on"], f"${row['amount']:,}", row["payer"], row["reference"])
                    if cell
                )
                for row in controls.suspense(self._views.log, date.max).rows
            }
        return self._on_account(self._seen, form, name) if self._seen else None

    def _on_account(self, seen: Glance, form: Form, name: str) -> dict[str, str] | None:
        view, state = seen.view, seen.state
        if name == "meter" and form.type != "add_service":
            ever = meters_of(standing(seen.known))
            past = sorted(ever - self.meters.keys()) if form.corrects or not self.meters else []
            kinds = {each.meter: each.kind for each in view.services}
            named = len(set(kinds.values())) > 1
            now = {m: f"{m}, {kinds[m]}" if named else m for m in self.meters}
            found = now | {m: f"{m} (no longer in use)" for m in past if not self.only}
            wanted = _OF_KINDS.get(form.type)
            return {m: found[m] for m in found if not wanted or kinds.get(m) in (None, *wanted)}
        if name == "service":
            return {str(s.number): f"{s.schedule} {s.meter or ''}" for s in view.services}
        if name == "pays":
            return {
                each.item: f"{wording.label(each.kind)} of {wording.day(each.on)}"
                for each in view.open_items
            }
        if name != "item":
            return None
        if form.type in ("approve", "decline"):
            return {item: f"{r.what}, {dollars(r.amount)}" for item, r in state.requests.items()}
        if form.type.endswith("_order"):
            return {item: f"{item}: {work_in_words(each)}" for item, each in state.orders.items()}
        if form.type == "settle_dispute":
            return {d.item: f"{dollars(d.amount)} of {d.item}" for d in view.disputes}
        if form.type.endswith("_advance"):
            return {a.item: f"{a.label} of {wording.day(a.on)}" for a in view.advances}
        stream = Account.named(view.account)
        if form.type in _ENTRIES and self._item != EVERY:
            first = latest_bills_from(self._views.log, stream, date.max)
            found = self._entries(form, stream, first)
            if first > date.min and (not self._item or self._item in found):
                self.offers_from = first
            if self.offers_from or first == date.min:
                return found
        return self._entries(form, stream, date.min) if form.type in _ENTRIES else {}

    def _entries(self, form: Form, stream: str, first: date) -> dict[str, str]:
        sign = -1 if form.type.endswith("_payment") else 1
        return {
            e.item: f"{wording.day(e.on)}: {wording.dated(e.memo)}, {dollars(abs(e.amount))}"
            for e in reversed(entries(standing(excerpt(self._views.log, stream, first))))
            if e.item and e.on >= first and e.kind in _ENTRIES[form.type] and e.amount * sign > 0
        }
