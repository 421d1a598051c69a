"""A move: one customer's final bill, and the next one's account, from the same reads."""

from typing import ClassVar, Literal, Self

from msgspec.structs import replace
from pydantic import Field, model_validator

from ledger.accounts.closing import CloseAccount, close_account
from ledger.accounts.links import same_customers
from ledger.accounts.opening import OpenAccount
from ledger.accounts.premises import Premises
from ledger.accounts.service_address import served_at
from ledger.customers.contacts import Parts, give
from ledger.customers.owners import LocationEvent
from ledger.customers.taking_over import last_reads, take_over
from ledger.customers.values import ADDRESS, Addressed, Email, Phone
from ledger.state.accounts import Account, Location
from ledger.state.contacts import MAILING, Owner
from ledger.state.facts import Events, Facts, rule
from ledger.state.offering import Form, Line, Offered
from tariffs.refusal import Refusal
from tariffs.values import Name, Text

_OF_A_TENANT = ("next_earlier_account", "next_schedule", "next_phone", "next_email")


class Move(Addressed, CloseAccount):
    """Close an account with its final bill, and open the next one on its meters and terms."""

    offered = Offered(
        line=Line("customer move", "account reads", "Move one out, and the next one in.", 0),
        form=Form("Daily work", "Record a move", 4),
    )
    personal = (*ADDRESS, "next_phone", "next_email")
    of_others = ("next_phone", "next_email")

    type: Literal["move"] = "move"  # type: ignore[assignment]
    next_name: Text | None = Field(
        default=None,
        description="The next tenant's. With none, service reverts to the owner, if any",
    )
    next_account: Name | None = Field(default=None, description="The number of the account to open")
    next_earlier_account: Name | None = Field(
        default=None, description="Another of the next tenant's"
    )
    next_schedule: Name | None = Field(default=None, description="By default, the same")
    """The schedule of the next tenant's first service; by default, the same."""

    next_phone: Phone | None = None
    """The next tenant's phone number."""

    next_email: Email | None = None
    """The next tenant's e-mail address."""

    vacant: bool = Field(default=False, description="Open no account, even for the owner")

    @model_validator(mode="after")
    def _says_who_is_next(self) -> Self:
        if self.vacant and (self.next_name or self.next_account):
            raise ValueError("name who is next or say `vacant`, not both")
        if self.next_name and not self.next_account:
            raise ValueError("give the next tenant's account number")
        if not self.next_name and any(getattr(self, name) for name in _OF_A_TENANT):
            raise ValueError("give the next tenant's name")
        return self


class Moved(LocationEvent):
    """The command is stored with it, which keeps the next tenant out of the last one's pack."""

    topic: ClassVar[str] = "location.moved"
    out_of: str
    into: str | None = None
    reverted: bool = False

    def apply(self, location: Location) -> None:
        if self.reverted and location.owner and not location.owner.account:
            location.owner = replace(location.owner, account=self.into)

    def describe(self) -> str:
        then = f"{'reverts to its owner, on' if self.reverted else 'goes to'} account {self.into}"
        return f"Location {self.location} leaves account {self.out_of}, and " + (
            then if self.into else "is vacant"
        )


@rule(Move)
def move(command: Move, facts: Facts) -> Events:
    old, on = facts.open_account(command.account, command.on), command.on
    owner = None if command.next_name or command.vacant else _owner(old, facts)
    number = command.next_account or (f"{old.id}-O" if owner else None)
    name = owner.name if owner else command.next_name
    if number and not name:
        raise Refusal(
            "no_next_customer",
            f"location {old.location} has no other owner to revert to; give the next tenant's name",
        )
    running = [each.number for each in old.services if not each.ends_on]
    yield Moved(on=on, location=old.location, out_of=old.id, into=number, reverted=bool(owner))
    yield from _forward(old, command, facts)
    yield from close_account(command, facts)
    if not (number and name):
        return
    main, *others = map(old.service, running)
    opening = OpenAccount(
        on=on,
        account=number,
        name=name,
        address=facts.state(Location, old.location).address or served_at(facts.history(old.id)),
        location=old.location,
        schedule=command.next_schedule or main.schedule,
        meter=main.meter,
        reads=last_reads(main.meter, facts) if main.meter else {},
        earlier_account=owner.account if owner else command.next_earlier_account,
    )
    yield from take_over(opening, Premises(old, main, others), facts)
    new, told = facts.account(number), {"phone": command.next_phone, "email": command.next_email}
    if given := {name: {name: value} for name, value in told.items() if value}:
        yield from give(new, given, True, on, facts)
    if owner and MAILING not in new.details:
        yield from _to_the_owner(new, facts)


def _owner(old: Account, facts: Facts) -> Owner | None:
    """Service does not revert to an owner who is the one leaving."""
    owner = facts.state(Location, old.location).owner
    return None if not owner or owner.account in same_customers(old.id, facts) else owner


def _forward(old: Account, command: Move, facts: Facts) -> Events:
    parts: Parts = command.address_parts
    if not parts and command.transfer_to:
        parts = _mail_of(facts.account(command.transfer_to))
    if parts:
        yield from give(old, {MAILING: parts}, False, command.on, facts)
    elif MAILING not in old.details:
        facts.warnings.append(
            f"account {old.id} has no forwarding address, so its mail goes to the service address"
        )


def _mail_of(account: Account) -> Parts:
    if mailing := account.details.get(MAILING):
        return mailing.parts
    return {"line1": account.address} if account.address else None


def _to_the_owner(new: Account, facts: Facts) -> Events:
    """Mail should not go to empty premises: it goes to the landlord's address, or their home."""
    landlord = new.collections.parties.get("landlord")
    parts: Parts = {"line1": landlord.address} if landlord and landlord.address else None
    owner = facts.state(Location, new.location).owner
    home = facts.account(owner.account) if owner and owner.account else new
    if not (parts or home is new or home.closed_on):
        parts = _mail_of(home)
    if parts:
        yield from give(new, {MAILING: parts}, False, new.opened_on, facts)
    else:
        facts.warnings.append(f"the owner has no mailing address; give account {new.id} one")
