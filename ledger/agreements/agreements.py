"""Making an agreement to pay arrears by even monthly instalments."""

from copy import deepcopy
from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from ledger.agreements.events import ask_for_instalments
from ledger.payments.write_offs import put_back
from ledger.state.accounts import Account
from ledger.state.agreements import Agreement
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import AccountCommand, AccountEvent, dollars
from ledger.state.offering import Form, Line, Offered
from ledger.state.receivables import Credit, Standing
from tariffs.dates import add_months
from tariffs.money import CENT, instalments, tidy, total
from tariffs.refusal import Refusal
from tariffs.rules.service import Agreements
from tariffs.values import Day, Money


class MakeAgreement(AccountCommand):
    """Spread what is past due over monthly instalments."""

    offered = Offered(
        line=Line("collect agreement", "account", "Make a payment agreement.", 1),
        form=Form("Daily work", "Make a payment agreement", 7),
    )
    may_be_late = True
    if_refused = "lapses"

    type: Literal["make_agreement"] = "make_agreement"
    months: int | None = Field(
        default=None, ge=1, le=120, description="By default, the least that is offered"
    )
    """Its term; by default, the least that must be offered."""

    first_due_on: Day | None = Field(default=None, description="By default, a month from now")
    """When the first instalment is due; by default, a month from now."""

    amount: Money | None = Field(default=None, description="By default, all that is past due")
    """How much it covers; by default, all that is past due."""

    shorter_by_choice: bool = Field(
        default=False, description="The customer turned down the full term"
    )


class AgreementMade(AccountEvent):
    topic: ClassVar[str] = "agreement.made"
    agreement: Agreement
    covers: dict[str, Decimal]
    """The open items that the instalments take the place of."""
    clause: str

    def apply(self, account: Account) -> None:
        agreement = deepcopy(self.agreement)
        for item, amount in self.covers.items():
            account.receivables.credit(Credit(f"under-{agreement.item}", self.on, amount, item))
        ask_for_instalments(account, agreement, self.on)
        account.agreement = agreement
        account.done_through(self.on)

    def describe(self) -> str:
        due = self.agreement.instalments
        amount = dollars(total(amount for _, amount in due))
        return f"Agreement to pay {amount} in {len(due)} instalments from {due[0][0]}"


def _offer(account: Account, on: date, terms: Agreements) -> tuple[int, int]:
    """Which agreement this would be, and the fewest months that must be offered."""
    last = account.agreement
    if last and last.status == "current":
        raise Refusal("agreement_exists", f"the agreement of {last.on} is still running")
    unpaid = [item.debt.kind for item in account.receivables.standing(on).items]
    if last and last.status == "defaulted" and {"arrears", "instalment"} & set(unpaid):
        paid = sum(day < (last.missed or on) for day, _ in last.instalments)
        if last.ordinal == 1 and paid < terms.payments_for_second and not terms.further:
            raise Refusal(
                "not_eligible",
                f"a second agreement needs {terms.payments_for_second} full payments in a row "
                f"under the first, and there were {paid} ({terms.clause})",
            )
        if last.ordinal > 1 and not terms.further:
            raise Refusal(
                "not_eligible", f"the rule book offers no third agreement ({terms.clause})"
            )
        return last.ordinal + 1, len(last.instalments)
    off_since = account.collections.disconnected_on or account.closed_on
    days = terms.long_disconnected_days
    long_off = off_since and days is not None and (on - off_since).days > days
    return 1, terms.long_disconnected_months if long_off else terms.months


def _covered(standing: Standing, on: date, amount: Decimal | None) -> dict[str, Decimal]:
    """All but the bills that are still on time. A given amount reaches those last."""
    arrears = [i for i in standing.items if i.debt.due_on < on or i.debt.kind != "bill"]
    if not arrears:
        raise Refusal("nothing_past_due", f"the account has nothing past due on {on}")
    if amount and amount > standing.due:
        raise Refusal("amount_not_owed", f"only {dollars(standing.due)} is due")
    left, covers = amount or total(item.amount for item in arrears), dict[str, Decimal]()
    for item in [*arrears, *(each for each in standing.items if each not in arrears)]:
        if share := min(left, item.amount):
            covers[item.debt.item] = covers.get(item.debt.item, 0) + share
            left -= share
    return covers


def _back_billed(account: Account, covers: dict[str, Decimal]) -> Decimal:
    kinds, last = {debt.item: debt.kind for debt in account.receivables.debts}, account.agreement
    carried = (covers[item] * last.back_billed for item in covers if last and last.has(item))
    return sum(carried, total(covers[item] for item in covers if kinds[item] == "adjustment"))


@rule(MakeAgreement)
def make_agreement(command: MakeAgreement, facts: Facts) -> Events:
    account, on = facts.account(command.account, command.on), command.on
    terms = facts.books.rules(on, account).agreements.stated()
    if on < account.current_to:
        raise Refusal("change_is_retroactive", f"the account is settled up to {account.current_to}")
    yield from facts.catch_up(account, on)
    ordinal, least = _offer(account, on, terms)
    yield from put_back(account, on, account.collections.written_off)
    covers = _covered(account.receivables.standing(on), on, command.amount)
    amount, months = total(covers.values()), command.months or max(least, 1)
    if months < least and not command.shorter_by_choice:
        raise Refusal("term_too_short", f"at least {least} months must be offered ({terms.clause})")
    if amount < months * CENT:
        raise Refusal("amount_too_small", f"{dollars(amount)} does not make {months} instalments")
    first = command.first_due_on or add_months(on, 1)
    if first < on:
        raise Refusal("invalid_command", "first_due_on is before the agreement")
    agreement = Agreement(
        item=account.new_item("agreement"),
        on=on,
        ordinal=ordinal,
        instalments=[
            (add_months(first, n), each) for n, each in enumerate(instalments(amount, months))
        ],
        grace_days=terms.grace_days,
        graces=terms.graces if ordinal == 1 and terms.grace_days else 0,
        back_billed=tidy(_back_billed(account, covers) / amount),
    )
    yield AgreementMade(
        on=on, account=account.id, agreement=agreement, covers=covers, clause=terms.cite("months")
    )
