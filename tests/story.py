"""The builder through which a test tells an account's story."""

from collections import Counter
from datetime import date, timedelta
from decimal import Decimal
from functools import cache, lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from ledger import Ledger, Refusal
from projections import Views
from tariffs import load_rates, load_rules
from tariffs.dates import add_months

PLAIN = Path(__file__).with_name("plain.toml")
_rates, _rules = cache(load_rates), cache(load_rules)


def day(value):
    return date.fromisoformat(value) if isinstance(value, str) else value


def money(*texts):
    """`money("1.50")` is a Decimal, and `money("1", "2")` a list of them."""
    return Decimal(texts[0]) if len(texts) == 1 else list(map(Decimal, texts))


@lru_cache(maxsize=32)
def _new_file(rules, rates):
    with TemporaryDirectory() as folder:
        Story(path := Path(folder, "new.db"), rules, rates).ledger.close()
        assert list(Path(folder).iterdir()) == [path]
        return path.read_bytes()


class Story:
    """Account A has meter MA, B has MB, and so on. FLAT is $10 a month and 10 cents a kWh."""

    def __init__(self, db, rules="ames", rates=None, copied=False):
        """A SQLite file may be `copied` from a new ledger made earlier, which is much quicker."""
        self.db, self.damaged = db, False
        if copied and "://" not in db:
            Path(db).touch(0o600, exist_ok=False)
            Path(db).write_bytes(_new_file(rules, rates))
            self.ledger = Ledger(db, actor="clerk")
        else:
            books = {"rules": _rules(rules), "rates": _rates(rates or PLAIN)}
            self.ledger = Ledger.create(db, **books, actor="clerk")
        self.views = Views(self.ledger)
        self.views.catch_up()
        self._last = {}
        self._payments = Counter()

    def do(self, type, on, **fields):
        return self.ledger.apply({"type": type, "on": on, **fields})

    def refused(self, code, type, on, **fields):
        """Checks that a command is refused with this code and stores nothing. Gives the message."""
        position = self.ledger.position
        with pytest.raises(Refusal) as caught:
            self.do(type, on, **fields)
        assert (caught.value.code, self.ledger.position) == (code, position), caught.value
        return caught.value.message

    def open(self, on, account="A", schedule="FLAT", kwh=0, **fields):
        fields = {
            "name": f"Customer {account}",
            "meter": f"M{account}",
            "reads": {"kwh": kwh},
        } | fields
        self._last[account] = day(on), fields["meter"], kwh
        return self.do("open_account", on, account=account, schedule=schedule, **fields)

    def read(self, on, kwh=None, account="A", estimated=False, meter=None, **registers):
        meter = meter or self._last[account][1]
        if kwh is not None:
            registers["kwh"] = kwh
            self._last[account] = day(on), meter, kwh
        return self.do("record_read", on, meter=meter, reads=registers, estimated=estimated)

    def bill(self, on, **fields):
        return self.do("run_billing", on, **fields)

    def daily(self, on):
        return self.do("run_daily", on)

    def pay(self, on, amount, account="A", **fields):
        """Its reference is P1, P2 and so on, unless one is given."""
        self._payments[account] += 1
        fields = {"reference": f"P{self._payments[account]}"} | fields
        return self.do("record_payment", on, account=account, amount=amount, **fields)

    def months(self, count, kwh=1000, account="A", paid=True):
        """Each month a read, a bill four days later and, ten days after that, all that is due.

        `kwh` is each month's use, or a list of them.
        """
        for use in kwh if isinstance(kwh, list) else [kwh] * count:
            last_on, _, register = self._last[account]
            read_on = add_months(last_on, 1)
            self.read(read_on, register + use, account)
            self.bill(read_on + timedelta(4))
            if paid and (due := self.show(read_on + timedelta(14), account).due) > 0:
                self.pay(read_on + timedelta(14), due, account)

    def factors(self, month, **values):
        for name, value in values.items():
            self.do("publish_factor", f"{month}-01", name=name, month=month, value=value)

    def show(self, as_of=None, account="A", known_at=None):
        return self.views.account(account, as_of=day(as_of), known_at=known_at)

    def totals(self, account="A"):
        return [bill.total for bill in self.show(account=account).bills]

    def entries(self, kind, account="A"):
        """The date and amount of each entry of a kind, as text."""
        found = self.show(account=account).entries
        return [(str(e.on), f"{e.amount:.2f}") for e in found if e.kind == kind]

    def sum(self, kind, account="A"):
        return sum(Decimal(amount) for _, amount in self.entries(kind, account))

    def listed(self, name, as_of=None):
        return self.views.sheet(name, day(as_of)).rows
