"""Any report for one fund or for each, and the funds side by side."""

from collections.abc import Callable
from dataclasses import replace

from ledger.interior import summed, whole
from projections.accounting import activity
from projections.accounting.balances import posted_by_role
from projections.accounting.period import Period
from projections.funds import columns
from projections.funds.sheets import ALL, chosen, together
from projections.sheets import Sheet
from projections.sql.people import named
from tariffs.money import NO_CENTS
from tariffs.rates.services import ELECTRIC
from tariffs.refusal import Refusal

_ON_THE_CHART = ("trial-balance", "revenue", "journal-summary", "unbilled")
"""Each fund has a chart of its own, so these are never added up over funds."""
WITHOUT_FUND = ("repairs", "funds")
_OF_ENERGY = ("eia-861", "energy", "purchases")


def report(name: str, make: Callable[[Period], Sheet], period: Period, fund: str | None) -> Sheet:
    asked = fund or (ALL if name in _ON_THE_CHART and len(period.funds) > 1 else None)
    if asked is None:
        return make(period)
    funds = chosen(asked, period.log.books(), period.terms)
    if name in WITHOUT_FUND:
        raise Refusal("invalid_option", f"the report {name} takes no fund")
    if name in _OF_ENERGY:
        electric = [each for each, kinds in period.funds.items() if ELECTRIC in kinds]
        if asked != ALL and electric != funds:
            raise Refusal("invalid_option", f"the report {name} is of all electric service only")
        return make(period)
    if funds == list(period.funds) and len(funds) == 1:
        return together({funds[0]: make(period)}, asked)
    if name == "journal" and asked == ALL:
        return activity.journal_sheet(period)
    if maker := columns.REPORTS.get(name):
        sheets = columns.shared(
            make(period), maker, funds, period.by_fund, period.first, period.last
        )
    else:
        sheets = {each: make(replace(period, fund=each, shared=period.by_fund)) for each in funds}
    return together(sheets, asked)


def side_by_side(period: Period) -> Sheet:
    """Each role's balance in each fund."""
    if len(period.funds) > 1:
        balances = period.by_fund.balances(period.last)
    else:
        (fund,) = period.funds
        balances = summed({(fund, role): a} for role, a in posted_by_role(period).items())
    funds = list(dict.fromkeys([*period.funds, *(fund for fund, _ in balances)]))
    # A fund may be called anything, even "role" or "total".
    names = {fund: f"{fund}_fund" for fund in funds}
    sheet = Sheet(f"The funds as of {period.last}", header=["role", *names.values(), "total", "by"])
    sums, order = whole(balances), list(period.rules.chart)
    for role in sorted({role for _, role in balances}, key=lambda r: (_place(r, order), r)):
        cells = {names[fund]: balances.get((fund, role), NO_CENTS) for fund in funds}
        by = named(period.people(role))
        sheet.rows.append({"role": role, **cells, "total": sums.get(role, NO_CENTS), "by": by})
    sheet.notes.append("Debits are above zero and credits below, so each fund adds up to nothing.")
    return sheet.totalled("role")


def _place(role: str, order: list[str]) -> int:
    return order.index(own) if (own := role.partition(":")[0]) in order else len(order)
