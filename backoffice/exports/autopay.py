"""Collecting by autopay: one batch of payments, and the same as a file for the bank."""

from collections.abc import Callable, Collection, Iterator
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from itertools import groupby
from typing import NamedTuple

from sqlalchemy import or_, select

from backoffice.exports.autopay_history import BATCH, day_of, past_of
from backoffice.exports.autopay_rules import Draw, after_prenote, draws, open_items
from backoffice.exports.nacha import (
    ORDINARY,
    UTILITIES,
    Debit,
    Originator,
    customer_field,
    debit_file,
)
from backoffice.imports.ach import RETRY, RETURN_FEE, ach_key, ach_reference
from backoffice.imports.ach_codes import PRENOTED
from ledger import Command, Ledger, Refusal, commands
from ledger.interior import Batch, bank_details, events, register_of, until_held
from projections import Views
from projections.accounts.loading import loaded
from projections.sql.receipts import netted
from projections.sql.rows import from_cents
from projections.sql.tables import accounts, cash
from tariffs.dates import is_bank_day
from tariffs.money import NO_CENTS, exact, total
from tariffs.rates.services import ELECTRIC

_PRENOTE = "prenote"
"""A prenote's key is this, its day and its trace number."""


class _Planned(NamedTuple):
    account: str
    entry_class: str
    draw: Draw


@exact
def collect(
    ledger: Ledger,
    views: Views,
    origin: Originator,
    on: date,
    *,
    prenotes: bool = False,
    tell: Callable[[str], None] = lambda note: None,
) -> tuple[bytes, list[Debit]]:
    """Debit what has fallen due by a day. A day already collected gives the same file again,
    less any debit that has been voided.

    `tell` hears of what is due but may not be debited.
    """
    if not is_bank_day(on):
        raise Refusal("not_a_bank_day", f"banks are closed on {on}")
    details = bank_details.load(ledger.log.database)
    if on not in (files := files_made(ledger)):
        # A file is made days ahead, and a customer may yet pay on time.
        ledger.apply(commands.RunDaily(on=min(on, views.today())))
        left: list[str] = []
        if not (planned := list(_plan(ledger, details, on, prenotes, left))):
            listed = "".join(f"\n  {each}" for each in left)
            raise Refusal("nothing_due", f"autopay has nothing to debit on {on}{listed}")
        ledger.apply_all(_commands(planned, origin, on, ledger.position))
        for each in left:
            tell(each)
        files = files_made(ledger)
    views.catch_up()
    kinds = frozenset().union(*ledger.log.books().funds.values())
    debits, usual = [], ORDINARY if kinds == {ELECTRIC} else UTILITIES
    for number, name, customer_class, amount, reference in _entries(ledger, on):
        if number not in details:
            raise Refusal(
                "no_bank_details", f"account {number} has left autopay since {BATCH}{on} was made"
            )
        description = next((each for each in (RETRY, RETURN_FEE) if each in reference), usual)
        sorting = _entry_class(customer_class), description
        debits.append(Debit(number, name, amount, details[number], reference[-15:], *sorting))
    if not debits:
        raise Refusal("nothing_due", f"every debit of {on} is void; collect on the next bank day")
    made = files[on]
    earlier = [each.date() for each in files.values()][: list(files).index(on)].count(made.date())
    return debit_file(origin, debits, on, made, earlier), debits


def _entry_class(customer_class: str) -> str:
    return "PPD" if customer_class == "residential" else "CCD"


def files_made(ledger: Ledger) -> dict[date, datetime]:
    """When each day's file was first made, in order. A copy keeps that, so a bank can spot it."""
    closed = (events.c.topic == "batch.closed") & events.c.stream.like(f"{Batch.named(BATCH)}%")
    query = select(events.c.stream, events.c.command_key, events.c.recorded_at)
    query = query.where(events.c.topic.in_(("batch.closed", "autopay.set")))
    query = query.where(or_(closed, events.c.command_key.like(f"key:{_PRENOTE} %")))
    zone, files = ledger.log.books().zone(), dict[date, datetime]()
    with ledger.log.database.reading() as connection:
        for stream, key, made in connection.execute(query.order_by(events.c.position + 0)):
            prenoted = key.startswith(f"key:{_PRENOTE} ")
            if day := day_of(BATCH + key.split(" ")[1] if prenoted else stream.partition(":")[2]):
                files.setdefault(day, datetime.fromisoformat(made).astimezone(zone))
    return files


def _entries(ledger: Ledger, on: date) -> Iterator[tuple[str, str, str, Decimal, str]]:
    """Account, name, class, amount and reference of each debit and prenote, as the log has them."""
    who = select(accounts.c.account, accounts.c.name, accounts.c.customer_class)
    net = netted(cash.c.batch == f"{BATCH}{on}").subquery()
    debits = who.add_columns(net.c.cents, net.c.reference).where(
        net.c.account == accounts.c.account, net.c.cents > 0
    )
    prenotes = select(events.c.stream, events.c.command_key).where(
        events.c.command_key.like(f"key:{_PRENOTE} {on} %"), events.c.topic == "autopay.set"
    )
    void = register_of(ledger.log).void()
    with ledger.log.database.reading() as connection:
        for row in connection.execute(debits.order_by(net.c.position)).all():
            yield (
                row.account,
                row.name,
                row.customer_class,
                from_cents(int(row.cents)),
                row.reference,
            )
        for stream, key in connection.execute(prenotes.order_by(events.c.position)).all():
            if key in void:
                continue
            number, trace = stream.partition(":")[2], key[-15:]
            row = connection.execute(who.where(accounts.c.account == number)).one()
            yield row.account, row.name, row.customer_class, NO_CENTS, trace


def _ever_enrolled(ledger: Ledger) -> set[str]:
    """Voiding what stopped autopay starts it again, but cannot bring its bank details back."""
    with ledger.log.database.reading() as connection:
        return set(
            connection.scalars(select(events.c.stream).where(events.c.topic == "autopay.set"))
        )


def _plan(
    ledger: Ledger, details: Collection[str], on: date, prenotes: bool, left: list[str]
) -> Iterator[_Planned]:
    def tell(number: str, note: str) -> None:
        left.append(f"Account {number}: {note}")

    for number, unit in loaded(ledger.log, sorted(_ever_enrolled(ledger))):
        account = unit.account(number)
        if not account.autopay or account.opened_on > on:
            continue
        # Only tried: an instalment or a refund that falls by then changes what is debited.
        unit.carry_out(until_held(unit.catch_up(unit.account(number, on), on), number, []))
        account = unit.account(number, on)
        items = open_items(account, on)
        if not (prenotes or any(i.ready_on <= on or i.kind == "fee" for i in items)):
            continue
        if account.collections.cash_only or number not in details:
            why = "it must pay in cash" if number in details else "it has no bank details"
            if any(item.ready_on <= on for item in items):
                tell(number, f"{why}, so nothing is debited")
            continue
        past = past_of(unit.history(number))
        found = list(draws(items, past, on, partial(tell, number)))
        # Debits wait after a prenote, so none is sent that would make a bill late.
        unhurried = all(item.ready_on >= after_prenote(on) for item in items)
        untried = not (found or past.proven or account.summary or account.closed_on)
        if prenotes and unhurried and untried and past.authorized_on <= on:
            found = [Draw(NO_CENTS, on)]
        yield from (_Planned(number, _entry_class(account.customer_class), each) for each in found)


def _commands(planned: list[_Planned], origin: Originator, on: date, serial: int) -> list[Command]:
    """Trace numbers follow the log's position, so that no two files share one."""

    def batch_of(each: _Planned) -> tuple[str, str]:
        return each.draw.purpose or "", each.entry_class

    result: list[Command] = []
    batch = f"{BATCH}{on}"
    for _, group in groupby(sorted(planned, key=batch_of), batch_of):
        entries = list(group)
        for number, _, draw in entries:
            trace, serial = f"{origin.routing[:8]}{serial % 10**7:07}", serial + 1
            if not draw.amount:
                note, key = f"{PRENOTED}, trace {trace}", f"{_PRENOTE} {on} {trace}"
                result.append(commands.SetAutopay(on=on, account=number, note=note, key=key))
                continue
            result.append(
                commands.RecordPayment(
                    on=draw.paid_on,
                    account=number,
                    amount=draw.amount,
                    pays=draw.pays,
                    method="ach",
                    reference=ach_reference(on, trace, draw.purpose),
                    key=ach_key(on, trace, draw.amount, customer_field(number).strip()),
                    batch=batch,
                )
            )
        serial += any(each.draw.amount for each in entries)  # For the batch's offset.
    if amount := total(each.draw.amount for each in planned):
        result.append(commands.CloseBatch(on=on, batch=batch, total=amount))
    return result
