"""A command and the host's row commit together or fail loudly, wherever the host runs them."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from typing import Annotated

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from fastapi import Depends, FastAPI, HTTPException
from fastapi.testclient import TestClient
from sqlalchemy.ext.asyncio import AsyncSession, create_async_engine
from sqlalchemy.orm import Session

from ledger import Ledger, Refusal, include_name
from projections import Views
from tests.embedding.host import metadata, note, notes, opening, payment, url_for


def _paid(ledger):
    return -Views(ledger).account("A").balance


def _client(dependency, ledger_of):
    app = FastAPI()

    @app.post("/pay/{amount}")
    def pay(amount: int, session: Annotated[Session, Depends(dependency)]):
        note(session, str(amount))
        ledger_of(session).apply(payment(amount))
        if amount == 2:
            raise HTTPException(409)

    return TestClient(app)


def test_ledger_that_joins_a_def_dependencys_session_commits_with_it(engine, ledger):
    def session():
        with Session(engine) as each, each.begin():
            yield each

    client = _client(session, ledger.joining)
    assert [client.post(f"/pay/{n}").status_code for n in (1, 2, 4)] == [200, 409, 200]
    assert (_paid(ledger), notes(engine)) == (5, ["1", "4"])


@pytest.mark.parametrize("block", ["using", "transaction"])
def test_block_in_a_def_dependency_is_refused_before_anything_is_stored(connect, ledger, block):
    engine = connect()

    def session():
        with Session(engine) as each, each.begin():  # noqa: SIM117
            with ledger.using(each) if block == "using" else ledger.transaction():
                yield each

    with pytest.raises(Refusal, match=r"transaction_out_of_reach.*ledger\.joining"):
        _client(session, lambda _: ledger).post("/pay/1")
    assert (_paid(ledger), notes(engine)) == (0, [])


def test_using_holds_in_an_async_dependency_and_in_a_helper_of_a_pools_job(connect, ledger):
    engine = connect()

    @contextmanager
    def unit():
        with Session(engine) as each, each.begin(), ledger.using(each):
            yield each

    async def session():
        with unit() as each:
            yield each

    def job():
        with unit() as each:
            note(each, "4")
            ledger.apply(payment(4))

    client = _client(session, lambda _: ledger)
    assert [client.post(f"/pay/{n}").status_code for n in (1, 2)] == [200, 409]
    with ThreadPoolExecutor() as pool:
        pool.submit(job).result()
    assert (_paid(ledger), notes(engine)) == (5, ["1", "4"])


def test_task_that_outlives_its_block_can_look_but_not_post(connect, ledger):
    with Session(connect()) as session, ledger.using(session):
        task = copy_context()
    assert task.run(_paid, ledger) == 0
    with pytest.raises(Refusal, match=r"transaction_out_of_reach.*has ended"):
        task.run(ledger.apply, payment(1))


def test_block_that_ends_elsewhere_says_so(connect, ledger):
    with Session(connect()) as session:
        block = ledger.using(session)
        copy_context().run(block.__enter__)
        with pytest.raises(Refusal, match="transaction_out_of_reach"):
            block.__exit__(None, None, None)


def test_joined_ledger_shows_its_own_work_and_keeps_out_of_another_transaction(engine, ledger):
    with Session(engine) as session:
        joined = ledger.joining(session)
        with ledger.transaction(), pytest.raises(Refusal, match="transaction_open"):
            joined.apply(payment(2))
        joined.apply(payment(1))
        assert _paid(joined) == 1
        joined.close()
    assert _paid(ledger) == 0


@pytest.fixture(params=["aiosqlite", "psycopg", "asyncpg"])
def async_engine(request, db):
    url, driver = url_for(db, request.param), request.param
    if (driver == "aiosqlite") == ("://" in db):
        pytest.skip("a driver of the other database")
    if driver == "aiosqlite":
        return create_async_engine(url.set(drivername="sqlite+aiosqlite"))
    if driver == "psycopg":
        return create_async_engine(url)
    settings = {"search_path": url.query["options"].partition("=")[2]}
    url = url.difference_update_query(["options"])
    return create_async_engine(url, connect_args={"server_settings": settings})


def test_async_sessions_join_through_run_sync_side_by_side(async_engine, connect, ledger):
    Views(ledger).catch_up()

    async def pay(amount):
        async with AsyncSession(async_engine) as session:
            await session.run_sync(lambda own: ledger.joining(own).apply(payment(amount)))
            with pytest.raises(Refusal, match="unknown_account"):
                await session.run_sync(lambda own: ledger.joining(own).apply(payment(amount, "Z")))
            note(session, str(amount))
            await (session.rollback() if amount in (2, 8) else session.commit())

    def month(session):
        joined = Ledger(session)
        views = Views(joined)
        joined.apply(opening("B"))
        joined.apply(
            {"type": "record_read", "on": "2023-02-01", "meter": "MB", "reads": {"kwh": 9}}
        )
        assert joined.apply({"type": "run_billing", "on": "2023-02-02"}).bills == 1
        joined.apply({"type": "void", "on": "2023-02-03", "position": last, "reason": "a slip"})
        return views.account("B").balance, views.verify().holds

    async def main():
        nonlocal last
        await asyncio.gather(*map(pay, (1, 2, 4, 8, 16)))
        await pay(32)
        last = ledger.position
        async with AsyncSession(async_engine) as session, session.begin():
            with pytest.raises(Refusal, match="run_sync"):
                ledger.joining(session)
            with pytest.raises(Refusal, match="run_sync"):
                ledger.joining(session.sync_session).apply(payment(64))
        async with AsyncSession(async_engine) as session, session.begin():
            found = await session.run_sync(month)
        await async_engine.dispose()
        return found

    last = 0
    owed, holds = asyncio.run(main())
    assert (owed > 0, holds) == (True, True)
    assert (_paid(ledger), notes(connect())) == (21, ["1", "16", "32", "4"])


def test_hosts_autogenerate_leaves_the_ledgers_tables_alone(connect, ledger):
    Views(ledger).catch_up()
    with connect().connect() as connection:
        plain = MigrationContext.configure(connection)
        assert "mb_events" in [each[1].name for each in compare_metadata(plain, metadata)]
        filtered = MigrationContext.configure(connection, opts={"include_name": include_name})
        assert compare_metadata(filtered, metadata) == []
    schemas = [None, "sales", "mb_jobs_public"]
    assert [include_name(name, "schema", {}) for name in schemas] == [True, True, False]


def test_payment_in_a_savepoint_that_comes_first_is_rolled_back_with_the_host(engine, ledger):
    with Session(engine) as session:
        with session.begin_nested():
            ledger.joining(session).apply(payment(5))
        note(session, "paid")
        session.rollback()
    assert (_paid(ledger), notes(engine)) == (0, [])


def test_attempt_takes_dictionaries_and_refuses_each_bad_one_in_its_place(ledger):
    results = ledger.attempt([payment(1), {"type": "record_payment"}, payment(2)])
    assert [isinstance(each, Refusal) for each in results] == [False, True, False]
    assert _paid(ledger) == 3


def test_keyless_command_that_is_dropped_as_a_repeat_is_warned_of(ledger):
    cash = {"type": "record_payment", "on": "2023-01-10", "account": "A", "amount": 5}
    assert ledger.apply(cash).warnings == []
    (warning,) = ledger.apply(cash).warnings
    assert "give it a key" in warning
    assert [ledger.apply(cash | {"key": "2"}).warnings for _ in range(2)] == [[], []]
    assert _paid(ledger) == 10
