"""Every page of the console, as an administrator asks for it, and what each one reads."""

import asyncio
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from functools import partial
from types import SimpleNamespace
from typing import Any, cast

import time_machine
from fastapi.routing import iter_route_contexts
from httpx import ASGITransport, AsyncClient, Response
from sqlalchemy import event, select

from backoffice.access.roles import Role
from backoffice.web import console
from backoffice.web.app import create_app
from backoffice.web.console import catalogue, reports, tasks
from backoffice.web.console.wording import url
from backoffice.web.signing_in import SESSION
from ledger import Ledger
from ledger.interior import Account, events
from projections import Accounting, Views
from tariffs.dates import DAY, month_span

Visit = Callable[[], object]
_USER = "crawler"


@dataclass
class Read:
    queries: int = 0
    rows: int = 0
    events: int = 0
    """Of the rows, those that hold an event or a snapshot."""
    steps: int = 0
    """Hundreds of instructions of SQLite's machine, which show a scan that gives few rows."""


class Crawl:
    """The clock stands on the day after the ledger's last, so each is seen as its clerk sees it."""

    def __init__(self, ledger: Ledger, account: str) -> None:
        self.ledger, self.views, self.account = ledger, Views(ledger), account
        self.today = ledger.log.latest_date(ledger.position) + DAY
        app = create_app(ledger)
        # Once it has run and stopped, no request starts it, and so its queries are not counted.
        app.state.service.runner.start()
        app.state.service.runner.stop()
        self._transport, access = ASGITransport(app), app.state.service.access
        if _USER not in {user.name for user in access.users.all()}:
            access.users.add(_USER, Role.administrator, None)
        with self.clock():
            self._cookies = {SESSION: access.sessions.start(access.users.named(_USER))}

    def clock(self) -> time_machine.travel:
        return time_machine.travel(datetime.combine(self.today, time(18), UTC))

    def get(self, address: str) -> Response:
        async def ask() -> Response:
            async with AsyncClient(
                transport=self._transport, cookies=self._cookies, trust_env=False
            ) as client:
                return await client.get(f"http://localhost{address}")

        if (response := asyncio.run(ask())).status_code >= 500:
            raise AssertionError(f"{address} answered {response.status_code}")
        return response

    def pages(self) -> dict[str, Visit]:
        """Each route as it is, then those that are about an account or show the present."""
        number, found = self.account, dict[str, str]()
        for route in iter_route_contexts(console.router.routes):
            if "GET" in (route.methods or ()):
                found[str(route.path_format)] = re.sub(r"\{\w+\}", "1", str(route.path_format))
        for name in catalogue.TITLES:
            found[f"/forms/{name}"] = url(f"/forms/{name}", account=number)
        found |= {
            "/search": url("/search", q="a"),
            "/account": url("/account", number=number),
            "/account, everything": url("/account", number=number, show="all"),
            "/customer": url("/customer", account=number),
            "/forms": url("/forms", account=number),
            "/moving-in/history": url("/moving-in/history", account=number),
            "/day/counter, an account": url("/day/counter", find=number),
            "/repairs, the bank": url("/repairs", kind="bank"),
        }
        # Each of these is asked for again with a position that means something.
        for path in [path for path in found if re.search("{position}|{bill_number}", path)]:
            del found[path]
        return {name: partial(self.get, address) for name, address in found.items()}

    def of_month(self, month: str) -> dict[str, Visit]:
        last = month_span(month)[1] - DAY
        bill, paid = (self._last(topic, last) for topic in ("bill.rendered", "payment.recorded"))
        found = {
            "/account, as of": url("/account", number=self.account, as_of=last),
            "/bills/{bill_number}": f"/bills/{bill.serial}",
            "/entries/{position}": f"/entries/{paid.position}",
            "/posted/{position}": f"/posted/{paid.position}",
            "/repairs/{position}/{how}": f"/repairs/{paid.position}/amend",
            "/day/counter, a receipt": url("/day/counter", receipt=paid.serial),
            "/month": url("/month", month=month),
            "/day/bank": url("/day/bank", month=month),
        }
        return {name: partial(self.get, address) for name, address in found.items()}

    def results(self, month: str) -> dict[str, Visit]:
        """The work behind the pages that a job makes."""
        first, following = month_span(month)
        last = str(min(following - DAY, self.today))
        asked = {f"list {name}": ("list", {"name": name, "as_of": last}) for name in reports.LISTS}
        asked["examine"] = "examine", {"since": str(first), "as_of": last}
        asked["print bills"] = "bills", {"since": str(first), "on": last}
        return {name: partial(self._work, *each) for name, each in asked.items()}

    def _work(self, task: str, given: dict[str, str]) -> object:
        caller = SimpleNamespace(
            ledger=self.ledger, views=self.views, accounting=Accounting(self.views)
        )
        return tasks._READING[task](cast(Any, caller), given)[1](lambda done, total: None)

    def _last(self, topic: str, by: date) -> Any:
        own = events.c.stream == Account.named(self.account), events.c.topic == topic
        query = select(events.c.position, events.c.serial).where(*own)
        query = query.where(events.c.effective_on <= str(by)).order_by(events.c.version.desc())
        with self.ledger.log.database.reading() as connection:
            return connection.execute(query).first()

    @contextmanager
    def counting(self) -> Iterator[Read]:
        """On SQLite, whose driver can be asked."""
        read, engine = Read(), self.ledger.log.database.engine

        def row(_: object, values: tuple[Any, ...]) -> tuple[Any, ...]:
            read.rows += 1
            read.events += any(type(value) is bytes for value in values)
            return values

        def step() -> None:
            read.steps += 1

        def before(connection: Any, cursor: Any, *_: object) -> None:
            read.queries += 1
            cursor.row_factory = row
            cursor.connection.set_progress_handler(step, 100)

        event.listen(engine, "before_cursor_execute", before)
        try:
            yield read
        finally:
            event.remove(engine, "before_cursor_execute", before)
            engine.dispose()
