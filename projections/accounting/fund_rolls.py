"""Rolling each fund forward, and holding the funds together against the journal.

A fund's closing figure is its opening one and the month's entries. Its customers' figure is their
open items, allocated afresh. All the funds' balances must then come to the journal table's, which
knows nothing of funds, and each fund's debits must equal its credits.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from decimal import Decimal

from ledger.interior import Parts, Split, add, by_fund, dollars, summed, whole
from projections.accounting.balances import posted_by_role
from projections.accounting.period import Period
from projections.funds.journal import Entry, entries_of
from tariffs.dates import DAY
from tariffs.money import NO_CENTS, total

_SIGNS = {"receivable": 1, "deposits": -1, "deposit_interest": -1}


@dataclass
class Rolled:
    """Each figure is by fund and role, with what the utility owes as positive."""

    opening: Split = field(default_factory=dict)
    entries: list[Entry] = field(default_factory=list)
    customers: Split = field(default_factory=dict)
    control: Split = field(default_factory=dict)
    deferred_before: Parts = field(default_factory=dict)
    deferred: Parts = field(default_factory=dict)

    def figures(
        self, fund: str, role: str, lines: dict[str, str]
    ) -> tuple[dict[str, Decimal], Decimal, Decimal]:
        """The opening and the movements, the customers' accounts, and the control account."""
        key, sign = (fund, role), _SIGNS[role]
        moved = defaultdict(lambda: NO_CENTS, opening=0 + sign * self.opening.get(key, NO_CENTS))
        for entry in (each for each in self.entries if key in each.split):
            line = lines.get(entry.topic) or lines.get(entry.kind, entry.kind)
            amount = sign * entry.split[key]
            if role == "receivable" and entry.kind not in _PAYING:
                # It is another fund's credit that pays a part of it, or the other way about.
                shifted = -entry.split.get((fund, "cash"), NO_CENTS)
                add(moved, {"between_funds": shifted})
                amount -= shifted
            moved[line] += amount
        held, control = (each.get(key, NO_CENTS) for each in (self.customers, self.control))
        return moved, 0 + sign * held, 0 + sign * control

    def prior_period(self, fund: str) -> Decimal:
        late = (each for each in self.entries if each.booked_on != each.effective_on)
        return total(each.split.get((fund, "receivable"), NO_CENTS) for each in late)


_PAYING = ("payment", "refund", "unclaimed", "offset", "deposit", "advance")


def roll(period: Period) -> Rolled:
    found, first, last = Rolled(), period.first, period.last
    found.entries += period.by_fund.in_suspense(first, last)
    found.control = summed(each.split for each in period.by_fund.in_suspense(first.min, last))
    for account in period.by_fund.accounts(last=last):
        add(found.opening, account.opening(first))
        found.entries += entries_of(account, first, last)
        add(found.control, account.balances(last))
        shares = account.shares(last)
        add(found.customers, shares.placed())
        add(found.deferred, shares.deferred)
        if any(record.event.topic.startswith("budget.") for record in account.records):
            add(found.deferred_before, account.shares(first - DAY).deferred)
    return found


def out_of_balance(period: Period, found: Rolled) -> dict[str, Decimal]:
    """Each thing that is wrong, in words, with its amount."""
    off = add(whole(found.control), posted_by_role(replace(period, fund=None)), -1)
    wrong = {f"the funds differ from the journal by {dollars(a)} in {r}": a for r, a in off.items()}
    for split in (found.control, *(entry.split for entry in found.entries)):
        wrong |= {f"the {f} fund is out by {dollars(a)}": a for f, a in by_fund(split).items()}
    return wrong
