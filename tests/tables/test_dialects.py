"""However a known table is written, it gives the same postings or is refused."""

from contextlib import suppress
from datetime import date
from random import Random

import pytest

from backoffice import import_file
from backoffice.files.inspection import inspect_file
from ledger import Refusal
from tests.tables.dialects import Money, written

SEEDS = range(120)
DAYS = [date(2025, 7, day) for day in (3, 11, 31)]


def payments(random):
    """The table, whether it has an odd column, and each account's payment."""
    amounts = [Money(f"{random.randint(200, 300_000)}e-2") for _ in DAYS]
    columns = {
        random.choice(["Account", "Acct No", "Customer Number"]): [1001, 1002, 1001],
        random.choice(["Date", "Payment Date", "Paid On"]): DAYS,
        (paid := random.choice(["Amount", "Amount Paid", "Payment Amount", "Paid"])): amounts,
    }
    if paid != "Amount" and random.random() < 0.5:
        columns["Amount"] = [Money(each + 10) for each in amounts]
    counts = [True, True, True]
    if odd := random.random() < 0.5:
        heading, good, bad = random.choice(
            [
                *(
                    (heading, good, bad)
                    for heading in ("Status", "Result", "Disposition", "Stand", "Remark")
                    for good in ("Approved", "Settled")
                    for bad in ("Declined", "Voided", "Refunded", "NSF")
                ),
                *[(each, "N", "Y") for each in ("Voided", "Reversal", "Chargeback", "NSF")] * 5,
                *[("Status", "1", "2"), ("Txn Code", "22", "27"), ("Devise", "USD", "CAD")] * 3,
            ]
        )
        counts[random.randrange(3)] = False
        columns[heading] = [good if each else bad for each in counts]
    rows = zip(("1001", "1002", "1001"), DAYS, amounts, counts, strict=True)
    return columns, odd, {(account, day, -amount) for account, day, amount, ok in rows if ok}


def payments_posted(s):
    return {(a, e.on, e.amount) for a in ("1001", "1002") for e in s.show(account=a).entries}


def reads(random):
    present = [4000 + random.randint(1, 2500) for _ in range(2)]
    columns = {random.choice(["Meter", "Meter #"]): ["M1001", "M1002"], "Read Date": DAYS[:2]}
    odd = random.random() < 0.5
    register = random.choice(["Stand", "Rdg 2", None] if odd else ["Reading", "Present", "Current"])
    columns |= {register: present} if register else {}
    if odd or random.random() < 0.5:
        columns[random.choice(["kWh", "Usage"])] = [each - 4000 for each in present]
        columns[random.choice(["Alt", "Rdg 1"] if odd else ["Previous", "Last Read"])] = [4000] * 2
    heading, actual, estimate = random.choice(
        [("Read Type", "AMR", "Estimate"), ("Est", "", "X"), ("Read Code", "A", "E")]
        + [("Note", "", "estimated"), ("Read Source", "1", "2")] * odd
    )
    columns[heading] = [actual, estimate]
    return columns, odd, [(DAYS[0], present[0], False), (DAYS[1], present[1], True)]


def reads_posted(s):
    found = (s.show(account=each).services[0].unbilled_reads for each in ("1001", "1002"))
    return [(read.on, read.registers["kwh"], read.estimated) for each in found for read in each]


def accounts(random):
    balances = [Money(f"{sign * random.randint(200, 300_000)}e-2") for sign in (1, -1)]
    registers = [random.randint(1, 99_999) for _ in balances]
    odd = random.random() < 0.5
    columns = {
        "Account": [2001, 2002],
        "Customer Name": ["José Peña", "Park, Dee"],
        "Rate": ["FLAT", "FLAT"],
        "As Of": DAYS[:2],
        "Meter": ["M21", "M22"],
        random.choice(["Reading", "Last Read"] + ["Last Rdg"] * odd): registers,
        random.choice(["Balance", "Total Due"] + ["Bal"] * odd): balances,
    }
    if random.random() < 0.5:
        columns |= {"Current": balances, "Over 30": [Money(0)] * 2}
    if random.random() < 0.3:
        columns = {
            h: [Money(abs(b)) for b in c] if c is balances else c for h, c in columns.items()
        }
        columns["Side" if odd else "DR/CR"] = ["DR", "CR"]
    return columns, odd, list(zip(DAYS, balances, registers, strict=False))


def accounts_posted(s):
    found = (s.show(account=each) for each in ("2001", "2002"))
    return [
        (a.opened_on, a.balance, a.services[0].last_billed_read.registers["kwh"]) for a in found
    ]


KINDS = {
    "payments": (payments, payments_posted),
    "reads": (reads, reads_posted),
    "accounts": (accounts, accounts_posted),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_table_in_any_dialect_gives_the_same_postings_or_is_refused(s, tmp_path, kind):
    make, posted = KINDS[kind]
    path, taken = tmp_path / "table", 0
    for seed in SEEDS:
        columns, odd, expected = make(random := Random(seed))
        path.write_bytes(written(random, columns))
        with s.ledger.transaction(keep=False):
            try:
                import_file(s.ledger, s.views, kind, path)
            except Refusal as refusal:
                # With ordinary headings, only a number such as 4.500 may be in doubt.
                assert odd or "decimal mark" in refusal.message, (seed, refusal)  # noqa: PT017
                continue
            assert posted(s) == expected, seed
            taken += 1
    assert taken > len(SEEDS) / 4


@pytest.mark.long
@pytest.mark.parametrize("kind", KINDS)
def test_a_damaged_table_is_summarized_or_refused(tmp_path, kind):
    path = tmp_path / "table"
    for seed in SEEDS:
        random = Random(seed)
        data = bytearray(written(random, KINDS[kind][0](random)[0]))
        for _ in range(3):
            at = random.randrange(len(data))
            data[at : at + random.randrange(6)] = random.choices(
                b'",;\n-.:/#0e\xff', k=random.randrange(4)
            )
        path.write_bytes(data)
        with suppress(Refusal):
            inspect_file(path, kind=random.choice([kind, None]))
