"""A third party for notices, and a landlord. The log holds only that they changed."""

from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from ledger.state.accounts import Account
from ledger.state.collections import Designation, Party
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, AccountEvent
from ledger.state.offering import Form, Line, Offered
from tariffs.values import Text


class DesignateParty(AccountCommand):
    """Name a third party who gets copies of disconnection notices, or the landlord.

    The name, address and phone are kept beside the log, and removing the party erases them.
    """

    offered = Offered(
        line=Line("collect party", "account party", "Name a third party or a landlord.", 6),
        form=Form("Collections", "Name a third party or a landlord", 3),
    )

    personal = ("name", "address", "phone")

    type: Literal["designate_party"] = "designate_party"
    party: Party
    """Which of the two is named."""

    name: Text | None = None
    """The party's name."""

    address: Text | None = None
    """Where their copy or letter is mailed."""

    phone: Text | None = None
    """Their phone number."""

    remove: bool = Field(default=False, description="There is none now; erase the details")

    @model_validator(mode="after")
    def _can_be_reached(self) -> Self:
        if self.remove:
            if self.name or self.address or self.phone:
                raise ValueError("give the party's details or `remove`, not both")
        elif self.party == "third_party" and not (self.name and self.address):
            raise ValueError("give the name and the address that copies go to")
        elif not (self.name and (self.address or self.phone)):
            raise ValueError("give the landlord's name, with an address or a phone")
        return self


class PartyDesignated(AccountEvent):
    topic: ClassVar[str] = "collections.party"
    party: Party
    name: str | None = None
    """None if the party is removed."""

    address: str | None = None
    phone: str | None = None
    erases: tuple[str, ...] = ()

    def apply(self, account: Account) -> None:
        collections = account.collections
        before = collections.parties.pop(self.party, None)
        if self.name:
            since = before.since if before else self.on
            collections.parties[self.party] = Designation(
                name=self.name, address=self.address, phone=self.phone, since=since
            )
        elif self.party == "third_party":
            collections.copied_on = None

    def describe(self) -> str:
        who = "landlord" if self.party == "landlord" else "third party for notices"
        return f"A {who} is named" if self.name else f"The {who} is removed"


@rule(DesignateParty)
def designate_party(command: DesignateParty, facts: Facts) -> Events:
    account = facts.account(command.account, command.on)
    steps = account.collections
    before = steps.parties.get(command.party)
    details = (before.name, before.address, before.phone) if before else ()
    fields = command.model_dump(include={"on", "account", "party", *command.personal})
    yield PartyDesignated(**fields, erases=tuple(filter(None, details)))
    uncopied = steps.notice_on and steps.notice_on != steps.copied_on and not steps.disconnected_on
    if command.name and command.party == "third_party" and uncopied:
        facts.warnings.append(
            f"the notice of {steps.notice_on} had no copy, so a disconnection needs a new one"
        )
