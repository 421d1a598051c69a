"""Over random histories, the funds add up to the whole, and each balances."""

import os
from collections import Counter
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from random import Random

import pytest

from ledger import Refusal
from projections.funds import columns
from tariffs.dates import DAY
from tests.funds.town import FUNDS, add_flat, add_water, town

pytestmark = pytest.mark.long

FIRST, MONTHS = date(2025, 1, 1), 5
POLICIES = [
    {},
    {"order": ["refuse", "water"], "late_charges": "electric", "deposits": "water"},
    {"order": ["water", "sewer"], "across_ages": True, "fees": "sewer", "unassigned": "refuse"},
]
UNITS = {"M": "kwh", "W": "gallons"}


class History:
    def __init__(self, s, seed):
        self.s, self.random, self.keys, self.registers = s, Random(seed), [], Counter()
        s.do("set_tax", "2020-01-01", name="state", percent="6.5")
        for account in "ABC":
            s.open(FIRST, account, taxes=["state"], options={"round_up": account != "A"})
            add_water(s, FIRST, account)
            for schedule in ("SEWER", "CART")[: self.random.randrange(3)]:
                add_flat(s, FIRST, account, schedule)

    def send(self, type, on, **fields):
        with suppress(Refusal):
            self.s.do(type, on, key=(key := f"k{self.random.random()}"), **fields)
            self.keys.append(key)

    def day(self, on):
        if on.day == 1 and on > FIRST:
            for meter in (kind + account for kind in "MW" for account in "ABC"):
                self.registers[meter] += self.random.randrange(900)
                self.send(
                    "record_read", on, meter=meter, reads={UNITS[meter[0]]: self.registers[meter]}
                )
        if on.day == 5:
            self.s.bill(on)
        if self.random.random() < 0.55:
            self.anything(on)

    def anything(self, on):
        random, why = self.random, {"reason": "a reason"}
        account, other = random.sample("ABC", 2)
        amount, dated = (
            Decimal(random.randrange(1, 15000)) / 100,
            on - DAY * random.choice([0, 0, 9, 40]),
        )
        own, reference = {"account": account}, f"P{random.randrange(8)}"
        items = [each.item for each in self.s.show(on, account).open_items] or ["none"]
        misread = {"meter": random.choice("MW") + account, "read_on": on.replace(day=1)}
        earlier = random.choice(self.keys[-25:] or ["none"])
        type, when, fields = random.choice(
            [
                *[("record_payment", dated, own | {"amount": amount, "reference": reference})] * 5,
                ("record_payment", on, own | {"amount": amount, "pays": items[-1], "batch": "B1"}),
                ("return_payment", on, own | {"reference": reference}),
                ("move_payment", on, own | why | {"reference": reference, "to": other}),
                (
                    "take_deposit",
                    on,
                    own
                    | {
                        "amount": amount,
                        "taxpayer_id_on_file": True,
                        "reference": reference,
                        "service": random.choice([None, "water"]),
                    },
                ),
                ("apply_deposit", on, own | why),
                ("refund_credit", on, own),
                ("charge_fee", dated, own | {"fee": "service_call", "amount": amount}),
                ("waive", on, own | why | {"item": random.choice(items)}),
                (
                    "adjust",
                    on,
                    own | why | {"amount": amount - 90, "fund": random.choice([None, *FUNDS])},
                ),
                ("enroll_budget", on, own | {"annual_amount": 1500}),
                ("end_budget", on, own),
                ("make_agreement", on, own),
                ("write_off", on, own | why),
                ("offset", on, own | why | {"amount": amount / 10 // 1 + 1}),
                ("record_unmatched", on, {"amount": amount}),
                ("assign_suspense", on, own | {"item": f"suspense-{random.randrange(1, 4)}"}),
                (
                    "correct_read",
                    on,
                    misread
                    | {
                        "reads": {
                            UNITS[misread["meter"][0]]: max(
                                0, self.registers[misread["meter"]] - random.randrange(99)
                            )
                        }
                    },
                ),
                *[("void", on, why | {"of": earlier})] * 2,
                ("amend", on, why | {"of": earlier, "changes": {"amount": str(amount)}}),
            ]
        )
        self.send(type, when, **fields)


def sums(rows):
    found = Counter()
    for row in rows:
        if "Total" not in row.values():
            for name in (name for name, cell in row.items() if isinstance(cell, Decimal)):
                found[row.get("account"), name] += row[name]
    return {key: amount for key, amount in found.items() if amount and key[1] != "percent"}


def check_journal(s, last):
    """Entry by entry against the log, and added up against each fund's trial balance."""
    by_entry, by_fund, balances = Counter(), Counter(), Counter()
    for row in s.books.report("journal", since=FIRST - 60 * DAY, as_of=last).rows:
        amount = (row["debit"] or 0) - (row["credit"] or 0)
        by_entry[row["entry"], row["role"]] += amount
        by_fund[row["entry"], row["fund"]] += amount
        balances[row["role"], f"{row['fund']}_fund"] += amount
    for record in s.ledger.events():
        if record.stamp.booked_on <= last.isoformat():
            for role, amount in getattr(record.event, "postings", {}).items():
                by_entry[record.position, role] -= amount
    for row in s.books.report("funds", as_of=last).rows[:-1]:
        for fund in FUNDS:
            balances[row["role"], f"{fund}_fund"] -= row[f"{fund}_fund"]
    assert not any([*by_entry.values(), *by_fund.values(), *balances.values()])


def check_sheets(s, last):
    period = {"since": FIRST, "as_of": last}
    for name in (*columns.REPORTS, "taxes"):
        whole, shared = (s.books.report(name, **period, fund=fund).rows for fund in (None, "all"))
        assert sums(shared) == sums(whole), name
    for name in (*columns.LISTS, "batches"):
        assert sums(s.views.sheet(name, last, fund="all").rows) == sums(
            s.views.sheet(name, last).rows
        ), name
    summaries = [
        s.books.report("journal-summary", **period, basis=b).rows for b in ("accrual", "cash")
    ]
    assert all(r["debit"] == r["credit"] for r in summaries[1] if r["name"] == "Total")
    accrued, paid = ([r for r in rows if r["name"] == "Cash"] for rows in summaries)
    assert [r | {"by": ""} for r in accrued] == [r | {"by": ""} for r in paid]
    aged = {
        r["fund"]: r["balance"]
        for r in s.books.report("aging", as_of=last, fund="all").rows
        if r["account"] == "Total"
    }
    for fund, own in s.books.reconcile(f"{last:%Y-%m}").funds.items():
        assert aged.get(fund, 0) == own.closing


@pytest.mark.parametrize("seed", range(int(os.environ.get("METERBOOK_FUND_SEEDS", "3"))))
@pytest.mark.parametrize("new_db", ["sqlite"], indirect=True)
def test_funds_add_up_to_the_whole_and_each_balances(story, seed):
    s, closed = town(story, **POLICIES[seed % len(POLICIES)]), {}
    history, last = History(s, seed), date(2025, MONTHS + 1, 1) - DAY
    for on in (FIRST + timedelta(days) for days in range((last - FIRST).days + 1)):
        history.day(on)
        if on.day == 12 and on.month in (3, 5):
            end = on.replace(day=1) - DAY
            s.do("close_month", on, month=f"{end:%Y-%m}")
            closed[end] = s.books.report("journal", since=FIRST, as_of=end)
    for end in (*closed, last):
        result = s.books.reconcile(f"{end:%Y-%m}")
        assert not result.difference, result.items
    assert {end: s.books.report("journal", since=FIRST, as_of=end) for end in closed} == closed
    check_journal(s, last - DAY * history.random.randrange(100))
    check_sheets(s, last)
    for view in (s.show(last, account) for account in "ABC"):
        for name, _ in next(iter(view.funds.values())):
            assert sum(getattr(own, name) for own in view.funds.values()) == getattr(view, name)
