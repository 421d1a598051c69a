"""The host's decimal context, time zone and logging neither matter nor change."""

import dataclasses
import decimal
import inspect
import json
import os
import subprocess
import sys
from datetime import date, datetime
from pathlib import Path

import pytest
from msgspec import Struct
from pydantic import BaseModel

from backoffice import bill_pdf
from ledger import Ledger
from ledger.parsing import parse
from projections import Accounting, AuditPack, Views
from projections.lists.names import LISTS
from tests.formats import make, script, stored
from tests.story import Story

pytestmark = pytest.mark.long

DAY = date(2025, 5, 31)
PACKAGES = ("ledger", "projections", "tariffs", "backoffice")


def hostile():
    """Two digits, and an exception for any rounding at all."""
    traps = list(decimal.getcontext().traps)
    return decimal.Context(2, decimal.ROUND_UP, -3, 3, capitals=0, clamp=1, traps=traps)


class HostsStory(Story):
    def do(self, type, on, **fields):
        """The host builds the command itself, in its own context."""
        return self.ledger.apply(parse({"type": type, "on": on, **fields}))


@pytest.fixture(scope="module")
def told(tmp_path_factory):
    """The story that makes every kind of event, told under each context. Gives both ledgers."""
    folder, ledgers = tmp_path_factory.mktemp("told"), []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ledger.store.recorder.datetime", make.StoppedClock)
        for name, context in (("usual", decimal.Context()), ("hostile", hostile())):
            with decimal.localcontext(context) as entered:
                before = repr(entered)
                story = HostsStory(folder / name, "ames", "example")
                script.tell(story)
                assert (decimal.getcontext(), repr(entered)) == (entered, before)
            ledgers.append(story.ledger)
    yield ledgers
    for ledger in ledgers:
        ledger.close()


def test_same_commands_store_the_same_bytes_in_any_decimal_context(told):
    assert told[0].head() == told[1].head()


def answers(ledger, folder):
    views = Views(ledger)
    records = list(ledger.events())
    numbers = [name.partition(":")[2] for name in ledger.log.names("account")]
    (folder / "pack").write_bytes(views.audit_pack("GOOD"))
    pack = AuditPack.read(folder / "pack")
    return [
        records,
        [views.account(number, as_of=DAY) for number in numbers],
        [views.sheet(name, DAY) for name in LISTS],
        [views.explain(position=r.position) for r in records if r.event.topic.startswith("bill")],
        [views.disconnection_bars("HOME", datetime(2025, 5, 20, 10)), views.bill(1)],
        [Accounting(views).reconcile("2021-06"), stored.reports(ledger), views.verify()],
        [pack.account(), pack.records, pack.verify(), len(bill_pdf(ledger, 1))],
    ]


def members(value):
    """Every property, and every public method without arguments, of a result and of its parts."""
    if isinstance(value, list | tuple | dict):
        for each in value.values() if isinstance(value, dict) else value:
            yield from members(each)
    elif isinstance(value, BaseModel | Struct) or dataclasses.is_dataclass(value):
        kind = type(value)
        for name in set(dir(kind)) - set(dir(BaseModel)):
            member = inspect.getattr_static(kind, name)
            if isinstance(member, property):
                yield f"{kind.__name__}.{name}", member.fget, value
            elif inspect.isfunction(member) and name in ("describe", "amounts"):
                yield f"{kind.__name__}.{name}", member, value
        names = "__pydantic_fields__", "__dataclass_fields__", "__struct_fields__"
        fields = next(getattr(kind, name) for name in names if hasattr(kind, name))
        yield from members([getattr(value, name) for name in fields])


def test_views_and_what_they_return_say_the_same_in_any_decimal_context(told, tmp_path):
    usual = answers(told[0], tmp_path)
    with decimal.localcontext(hostile()):
        found = answers(told[0], tmp_path)
    assert repr(found) == repr(usual)
    tried, differing = set(), set()
    for name, member, value in members(usual):
        tried.add(name)
        expected = member(value)
        try:
            with decimal.localcontext(hostile()):
                found = member(value)
        except decimal.DecimalException as error:
            found = error
        if repr(found) != repr(expected):
            differing.add(name)
    assert {"BillRendered.describe", "Reckoning.total"} <= tried
    assert not differing, " ".join(sorted(differing))


def test_no_stored_byte_names_a_module(told):
    for name in ("usual", "hostile"):
        path = Path(told[0].log.database.name).with_name(name)
        content = b"".join(each.read_bytes() for each in path.parent.glob(f"{name}*"))
        assert b"bill.rendered" in content
        modules = [m for m in sys.modules if m.partition(".")[0] in PACKAGES and "." in m]
        assert len(modules) > 100
        assert [module for module in modules if module.encode() in content] == []
        assert not [
            word for word in (b"__main__", b"pydantic", b"eventsourcing") if word in content
        ]


HOST = """
import decimal, json, logging, os, sys, time, warnings
from datetime import date, datetime
logging.basicConfig(level=sys.argv[2], filename=sys.argv[1] + ".log")

def settings():
    root = logging.getLogger()
    return repr([root.level, root.handlers, root.manager.disable, logging.getLoggerClass(),
                 time.tzname, dict(os.environ), decimal.getcontext(), decimal.DefaultContext])

decimal.DefaultContext.prec = decimal.getcontext().prec = int(sys.argv[3])
before = settings()
import backoffice, ledger, projections, tariffs
for package in (backoffice, ledger, projections, tariffs):
    for name in package.__all__:
        getattr(package, name)
loaded = sorted({name.partition(".")[0] for name in sys.modules})

from tests.formats import make, metering
from tests.story import Story
ledger.store.recorder.datetime = make.StoppedClock
s = Story(sys.argv[1], "ames", "example")
s.do("set_tax", "2020-01-01", name="state", percent=6)
s.do("set_tax", "2020-01-01", name="local", percent=1)
metering.tell(s)
number = next(r.event.account for r in s.ledger.events() if r.event.topic == "account.opened")
known = s.views.account(number, known_at=datetime(2025, 5, 31, 19, 0))
print(json.dumps({"same": settings() == before, "loaded": loaded, "head": s.ledger.head(),
                  "known": known.position, "holds": s.views.verify().holds}))
"""


@pytest.fixture(scope="module")
def hosts(tmp_path_factory):
    """What two very different processes find when they tell a story with interval data in it."""
    folder, found = tmp_path_factory.mktemp("hosts"), []
    for zone, level, digits in (("Pacific/Kiritimati", "DEBUG", "3"), ("UTC", "ERROR", "28")):
        done = subprocess.run(
            [sys.executable, "-c", HOST, folder / level, level, digits],
            cwd=Path(__file__).parents[2],
            env=os.environ | {"TZ": zone, "PERSISTENCE_MODULE": "the.hosts.own"},
            capture_output=True,
            text=True,
        )
        assert (done.returncode, done.stderr) == (0, "")
        found.append(json.loads(done.stdout))
    return found


def test_time_zone_and_logging_neither_matter_nor_change(hosts):
    assert hosts[0] == hosts[1]
    assert hosts[0]["same"]
    assert hosts[0]["holds"]
    # Everything was recorded at midnight UTC, which is 19:00 in Iowa.
    assert hosts[0]["known"] == int(hosts[0]["head"].partition(":")[0])


def test_whole_api_loads_no_web_terminal_or_pdf_library(hosts):
    heavy = {"fastapi", "starlette", "uvicorn", "jinja2", "typer", "click", "rich", "reportlab"}
    assert "sqlalchemy" in hosts[0]["loaded"]
    assert heavy.isdisjoint(hosts[0]["loaded"])


def test_opening_a_ledger_loads_no_orm_and_no_migrations(told):
    code = "import ledger, sys; ledger.Ledger(sys.argv[1]).head(); print(*sys.modules)"
    command = [sys.executable, "-c", code, told[0].log.database.name]
    loaded = subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True).split()
    assert {"sqlalchemy.orm", "alembic", "ledger.work.work", "ledger.commands"}.isdisjoint(loaded)
    assert Ledger.__module__ in loaded
