"""Contact details, notes and a host's own fields. The log holds only that they changed."""

from collections.abc import Mapping
from datetime import date
from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from ledger.accounts.details import DetailsChanged, changing, detail_in_words
from ledger.accounts.links import same_customers
from ledger.customers.values import ADDRESS, Addressed, Email, Phone
from ledger.state.accounts import Account
from ledger.state.contacts import FIELD, MAILING, Detail
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, AccountEvent
from ledger.state.offering import Form, Line, Offered
from tariffs.refusal import Refusal
from tariffs.values import Name, Text

Parts = dict[str, str] | None


class SetContact(Addressed, AccountCommand):
    """Set how a customer is reached, on all their accounts. What is left out stays as it is."""

    offered = Offered(
        line=Line("customer contact", "account", "Set the mailing address, phones or e-mail.", 1),
        form=Form("Account changes", "Change contact details", 0),
    )
    personal = (*ADDRESS, "phone", "other_phone", "email")

    type: Literal["set_contact"] = "set_contact"
    phone: Phone | None = None
    """The customer's phone number."""

    other_phone: Phone | None = None
    """A second phone number."""

    email: Email | None = None
    """The customer's e-mail address."""

    bills_by: Literal["paper", "email", "both"] | None = Field(
        default=None, description="How bills are sent; at first, on paper"
    )
    remove: tuple[Literal["mailing", "phone", "other_phone", "email"], ...] = Field(
        default=(), description="What the customer no longer has"
    )
    only_this_account: bool = Field(default=False, description="Not the customer's other accounts")

    @property
    def given(self) -> dict[str, Parts]:
        single = ("phone", "other_phone", "email", "bills_by")
        found = {MAILING: self.address_parts}
        found |= {name: {name: value} for name in single if (value := getattr(self, name))}
        return {name: parts for name, parts in found.items() if parts}

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if both := sorted(self.given.keys() & set(self.remove)):
            raise ValueError(f"give the {detail_in_words(both[0])} or remove it, not both")
        if not (self.given or self.remove):
            raise ValueError("give a mailing address, a phone, an e-mail address or how bills go")
        return self


class SetField(AccountCommand):
    """Keep an id or another value of your own with an account. Search finds it."""

    offered = Offered(
        line=Line("customer field", "account field value", "Keep an id or a field of your own.", 3),
        form=Form("Account changes", "Set a field of your own", 13),
    )
    personal = ("value",)

    type: Literal["set_field"] = "set_field"
    field: Name = Field(description="Its name, such as crm_id")
    value: Text | None = Field(default=None, description="With none, the field is removed")
    whole_customer: bool = Field(default=False, description="On the customer's other accounts too")


class AddNote(AccountCommand):
    """Add a note about a customer. It lies beside the log, and can be erased."""

    offered = Offered(
        line=Line("customer note", "account note", "Add a note.", 2),
        form=Form("Account changes", "Add a note", 12),
    )
    personal = ("note",)

    type: Literal["add_note"] = "add_note"
    note: Text
    """What there is to say."""


class NoteAdded(AccountEvent):
    topic: ClassVar[str] = "account.note_added"
    note: str

    def apply(self, account: Account) -> None:
        account.notes.append(self.note)

    def describe(self) -> str:
        return "A note is added"


@rule(AddNote)
def add_note(command: AddNote, facts: Facts) -> Events:
    facts.account(command.account, command.on)
    yield NoteAdded(**command.particulars())


@rule(SetContact)
def set_contact(command: SetContact, facts: Facts) -> Events:
    account = facts.account(command.account, command.on)
    given = command.given | {str(name): None for name in command.remove}
    yield from give(account, given, not command.only_this_account, command.on, facts)
    wanted = account.details.get("bills_by")
    if wanted and wanted.parts["bills_by"] != "paper" and "email" not in account.details:
        if command.bills_by:
            raise Refusal("email_needed", "give the e-mail address that the bills are to go to")
        facts.warnings.append("with no e-mail address, its bills go on paper")


@rule(SetField)
def set_field(command: SetField, facts: Facts) -> Events:
    account, name = facts.account(command.account, command.on), FIELD + command.field
    if not command.value and name not in account.details:
        facts.warnings.append(f"account {account.id} had no field {command.field!r} to remove")
    parts = {"value": command.value} if command.value else None
    yield from give(account, {name: parts}, command.whole_customer, command.on, facts)


def give(
    account: Account, given: Mapping[str, Parts], shared: bool, on: date, facts: Facts
) -> Events:
    """Another account that is open keeps what was entered for it alone."""
    details = {
        name: Detail(parts=parts, given_on=account.id, shared=shared) if parts else None
        for name, parts in given.items()
    }
    # Even if it changes nothing, since a repair of an earlier fact may give it something to change.
    yield DetailsChanged(on=on, account=account.id, details=details)
    for other in map(facts.account, same_customers(account.id, facts)[1:] if shared else ()):
        own = [n for n in details if n in other.details and not other.details[n].shared]
        kept = [] if other.closed_on else own
        facts.warnings += (f"account {other.id} keeps its own {detail_in_words(n)}" for n in kept)
        yield from changing(other, {n: each for n, each in details.items() if n not in kept}, on)
