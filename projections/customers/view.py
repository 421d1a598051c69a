"""A customer: the accounts that are linked as one customer's, seen from one of them."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ledger.interior import (
    FIELD,
    MAILING,
    Account,
    Location,
    Log,
    NoteAdded,
    Owner,
    Unit,
    private_texts,
    related,
    standing,
)
from projections.accounts.excerpts import apart_from_routine
from projections.customers.mailing import Mailing, mailing
from tariffs.money import total
from tariffs.values import Frozen

_OWN = "same_customer"


class HeldAccount(Frozen):
    account: str
    name: str
    relation: str
    """`same_customer`, `spouse` or `occupant`."""

    address: str | None
    opened_on: date
    closed_on: date | None
    balance: Decimal
    deposit: Decimal
    written_off: Decimal


class Note(Frozen):
    account: str
    on: date
    by: str
    text: str


class Customer(Frozen):
    account: str
    """The one that was asked about. The name and the details are its own."""

    name: str
    accounts: tuple[HeldAccount, ...]
    """The customer's own, the oldest first."""

    related: tuple[HeldAccount, ...]
    balance: Decimal
    deposit: Decimal
    mailing: Mailing
    mailing_address: dict[str, str]
    """In parts, as it was given."""

    phone: str | None
    other_phone: str | None
    fields: dict[str, str]
    parties: dict[str, dict[str, str]]
    """The landlord and the third party for notices."""

    owner: Owner | None
    """Whom its location reverts to."""

    notes: tuple[Note, ...]
    """Of all the customer's accounts, the latest first."""


def customer(log: Log, number: str) -> Customer:
    """What is erased is left out."""
    unit = Unit(log, "")
    account = unit.account(number)
    relations = {number: _OWN, **related(account, unit)}
    every = sorted(map(unit.account, relations), key=lambda each: (each.opened_on, each.id))
    own = [each for each in every if relations[each.id] == _OWN]
    parts = contact_parts(log, account)
    fields = {
        name.removeprefix(FIELD): detail.parts["value"]
        for name, detail in account.details.items()
        if name.startswith(FIELD)
    }
    address = account.details.get(MAILING)
    parties = {
        str(party): kept(log, {"name": told.name, "address": told.address, "phone": told.phone})
        for party, told in account.collections.parties.items()
    }
    return Customer(
        account=number,
        name=account.name,
        accounts=tuple(_held(each, _OWN) for each in own),
        related=tuple(_held(a, relations[a.id]) for a in every if relations[a.id] != _OWN),
        balance=total(each.balance for each in own),
        deposit=total(each.deposits.amount for each in own),
        mailing=mailing(account.name, account.address, parts),
        mailing_address=kept(log, address.parts) if address else {},
        phone=parts.get("phone"),
        other_phone=parts.get("other_phone"),
        fields=kept(log, fields),
        parties={party: told for party, told in parties.items() if told},
        owner=unit.state(Location, account.location).owner,
        notes=tuple(_notes(log, own)),
    )


def contact_parts(log: Log, account: Account) -> dict[str, str]:
    details = (each for name, each in account.details.items() if not name.startswith(FIELD))
    return kept(log, {part: value for each in details for part, value in each.parts.items()})


def kept(log: Log, values: Mapping[str, str | None]) -> dict[str, str]:
    """With each marker's text in its place, less those that are erased."""
    markers = [each for each in values.values() if each and private_texts.is_marker(each)]
    texts: dict[str | None, str | None] = dict.fromkeys(markers)
    texts |= {each.marker: each.text for each in private_texts.named(log.database, markers)}
    return {name: text for name, value in values.items() if (text := texts.get(value, value))}


def _held(account: Account, relation: str) -> HeldAccount:
    return HeldAccount(
        account=account.id,
        name=account.name,
        relation=relation,
        address=account.address,
        opened_on=account.opened_on,
        closed_on=account.closed_on,
        balance=account.balance,
        deposit=account.deposits.amount,
        written_off=account.collections.written_off,
    )


def _notes(log: Log, accounts: list[Account]) -> list[Note]:
    added = [
        (record.position, record.stamp.actor, record.event)
        for account in accounts
        if account.notes
        for record in standing(apart_from_routine(log, Account.named(account.id)))
        if isinstance(record.event, NoteAdded)
    ]
    texts = kept(log, {event.note: event.note for _, _, event in added})
    return [
        Note(account=event.account, on=event.on, by=actor, text=texts[event.note])
        for _, actor, event in sorted(added, key=lambda each: (each[2].on, each[0]), reverse=True)
        if event.note in texts
    ]
