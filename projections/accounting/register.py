"""A bill run before and after: its exceptions, its trial, and the billing register."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from ledger import Hold
from ledger.interior import (
    Account,
    BillRendered,
    Facts,
    Log,
    RunBilling,
    about_account,
    check_span,
    cycle_end,
    lead_of,
    odd_use,
    owner,
    unreached,
    until_held,
)
from projections.accounting.activity import bills_of
from projections.accounting.period import Period
from projections.accounts.loading import loaded
from projections.accounts.terms import beyond_quotas
from projections.accounts.use import use_cells, with_use_columns
from projections.funds.bills import narrowed
from projections.sheets import Cell, Sheet, headed
from projections.sql.people import named
from projections.sql.rows import CANCELLED
from tariffs.money import total


@dataclass(frozen=True)
class _Tried:
    account: Account
    facts: Facts
    bills: list[BillRendered]
    code: str | None = None
    reason: str = ""
    """Why there is no bill, or no further one."""


def _trial(log: Log, run: RunBilling) -> Iterator[_Tried]:
    """The run, in memory, for every account that it covers."""
    check_span(run.on)
    for number, unit in loaded(log, log.names(Account.prefix)):
        account, held = unit.account(number), list[Hold]()
        if not run.covers(account) or account.opened_on > run.on:
            continue
        done = unit.carry_out(until_held(run.work(account, unit), number, held))
        bills = [record.event for record in done if isinstance(record.event, BillRendered)]
        service = lead_of(account)
        if held:
            yield _Tried(account, unit, bills, held[0].code, held[0].reason)
        elif bills or account.settled_on:
            yield _Tried(account, unit, bills)
        elif (
            account.collections.idle_days(service.billed_to, run.on)
            and account.collections.disconnected_on
        ):
            yield _Tried(account, unit, bills, None, "it is temporarily disconnected")
        elif service.off_since:
            yield _Tried(account, unit, bills, None, "it is shut off for a time")
        elif cycle_end(service, account) <= run.on:
            yield _Tried(
                account,
                unit,
                bills,
                "missing_read",
                f"meter {service.meter} has no read since {service.billed_to}",
            )
        else:
            yield _Tried(
                account, unit, bills, None, f"its period began only on {service.billed_to}"
            )


def _who(account: Account) -> dict[str, Cell]:
    return {"account": account.id, "name": account.name, "route": account.route}


def exceptions(log: Log, run: RunBilling) -> Sheet:
    sheet = headed(f"Exceptions in the bill run of {run.on}", "account name route exception detail")
    limit = log.books().rules(run.on).estimates.in_a_row
    beyond = beyond_quotas(log, run.on)
    for tried in _trial(log, run):
        found = [(tried.code, tried.reason)] if tried.code else []
        found += odd_use(tried.account, tried.bills, tried.facts)
        for bill in tried.bills:
            priced = bill.reckoning
            use = f"{priced.use_in_words()} from {priced.start} to {priced.end}"
            found += ((flag, use) for flag in bill.flags if flag.endswith("_use"))
        for service in tried.account.services:
            if (
                service.estimates >= limit
                and not service.ends_on
                and tried.code != "too_many_estimates"
            ):
                found.append(
                    ("too_many_estimates", f"meter {service.meter}: {service.estimates} in a row")
                )
        doubts = about_account(tried.account, run.on, tried.facts)
        found += ((each.code, each.why) for each in (*doubts, *beyond.get(tried.account.id, ())))
        sheet.rows += (
            {**_who(tried.account), "exception": code, "detail": detail} for code, detail in found
        )
    missed = {each.account: each for each in unreached(log, run)}
    for number, unit in loaded(log, map(Account.named, missed)):
        why = {"exception": missed[number].code, "detail": missed[number].reason}
        sheet.rows.append({**_who(unit.account(number)), **why})
    return sheet


def _sheets(more: str = "") -> tuple[Sheet, Sheet]:
    bills = headed("Bills", f"class bill account name schedule kwh charges tax total {more}")
    return bills, headed("Not billed", "account name route why")


def trial(log: Log, run: RunBilling, fund: str | None = None) -> list[Sheet]:
    bills, left_out = _sheets()
    for tried in _trial(log, run):
        own = filter(None, (narrowed(bill, fund) for bill in tried.bills))
        bills.rows += (_row(None, bill, tried.account) for bill in own)
        if tried.reason:
            left_out.rows.append({**_who(tried.account), "why": tried.reason})
    return _by_class(f"Trial of the bill run of {run.on}; nothing is posted", bills, left_out)


def tried_bills(log: Log, run: RunBilling) -> Iterator[tuple[Account, list[BillRendered], str]]:
    """Each account that a run covers, with the bills that it would get, and why not more."""
    return ((each.account, each.bills, each.reason) for each in _trial(log, run))


def register(period: Period, run: RunBilling) -> list[Sheet]:
    """The bills that were booked in a period, and the accounts that have none."""
    rendered: dict[str, list[dict[str, Cell]]] = {}
    for record, bill, sign in bills_of(period):
        own, row = rendered.setdefault(bill.account, []), _row(record.number, bill, None)
        if sign < 0:
            # It counts for nothing in its own month, and against a later one.
            times = 0 if any(each["bill"] == row["bill"] for each in own) else -1
            own[:] = [each for each in own if each["bill"] != row["bill"]]
            row |= {n: 0 + times * v for n, v in row.items() if isinstance(v, Decimal)}
            row["note"] = CANCELLED
        own.append(row | {"by": record.stamp.actor})
    bills, left_out = _sheets("note by")
    # A closed month has the accounts, and the names, that it had then.
    then = period.names() if period.known_at else None
    for tried in _trial(period.log, run):
        account = tried.account
        if then is not None:
            if account.id not in then:
                continue
            account.name = then[account.id]
        bills.rows += (row | {"name": account.name} for row in rendered.get(account.id, ()))
        served = not account.settled_on or account.settled_on >= period.first
        served = served and _serves(account, period)
        if served and all("note" in row for row in rendered.pop(account.id, ())):
            why = tried.reason or (
                "it is ready; run billing" if tried.bills else "it was not billed then"
            )
            later = any(bill.on > period.last for bill in account.recent)
            left_out.rows.append({**_who(account), "why": "it was billed later" if later else why})
    void = {name.partition(":")[2] for name in period.log.emptied()}
    bills.rows += (row for number in sorted(void) for row in rendered.get(number, ()))
    return _by_class(f"Billing register, {period}", bills, left_out)


def _serves(account: Account, period: Period) -> bool:
    funds = (owner(each, period.books, period.last) for each in account.services)
    return not period.fund or period.fund in funds


def _row(number: int | None, bill: BillRendered, account: Account | None) -> dict[str, Cell]:
    priced = bill.reckoning
    tax = total(line.amount for line in priced.tax_lines)
    return {
        "class": priced.parts[0].customer_class,
        "bill": str(number) if number else None,
        "account": bill.account,
        "name": account.name if account else None,
        "schedule": priced.parts[0].schedule,
        **use_cells(priced),
        "charges": bill.total - tax - (priced.gift.amount if priced.gift else 0),
        "tax": tax,
        **({"donated": priced.gift.amount} if priced.gift else {}),
        "total": bill.total,
    }


def _by_class(title: str, bills: Sheet, left_out: Sheet) -> list[Sheet]:
    bills.rows.sort(key=lambda row: str(row["class"]))
    summary = headed(title, "class bills kwh charges tax total" + " by" * ("by" in bills.header))
    for name in dict.fromkeys(row["class"] for row in bills.rows):
        own = [row for row in bills.rows if row["class"] == name]
        sums = Sheet("", own[:]).totalled("class").rows[-1]
        count = sum("note" not in row for row in own)
        summary.rows.append({"class": name, "bills": count} | sums | {"class": name})
        if "by" in summary.header:
            summary.rows[-1]["by"] = named(str(row["by"]) for row in own)
    return [with_use_columns(summary.totalled("class")), left_out, with_use_columns(bills)]
