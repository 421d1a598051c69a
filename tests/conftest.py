import gc
import os
from itertools import count
from uuid import uuid4

import pytest
from hypothesis import HealthCheck, settings
from sqlalchemy import create_engine, make_url

from tests import lengths, postgres
from tests.story import Story

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# At the usual threshold, a fifth of the time goes on searching loaded modules for garbage.
gc.set_threshold(50_000, 10, 10)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in lengths.long_among(items):
        item.add_marker("long")


def pytest_collection_finish():
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _own_keys(tmp_path_factory):
    """No test reads or makes a key of the person who runs it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CONFIG_HOME", str(tmp_path_factory.mktemp("settings")))
        patch.delenv("METERBOOK_KEY_FILE", raising=False)
        patch.delenv("METERBOOK_SIGNING_KEY", raising=False)
        yield


@pytest.fixture(scope="session")
def postgres_url():
    if url := os.environ.get("METERBOOK_TEST_POSTGRES"):
        yield url
    elif bin_folder := postgres.binaries():
        with postgres.server(bin_folder) as url:
            yield url
    else:
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("no PostgreSQL: install its server, or set METERBOOK_TEST_POSTGRES to a URL")


@pytest.fixture(params=["sqlite", "postgresql"])
def new_db(request, tmp_path):
    """Makes an empty place for a ledger. A test that uses it runs on both databases."""
    if request.param == "postgresql":
        return request.getfixturevalue("new_schema")
    numbers = count()
    return lambda: str(tmp_path / f"ledger-{next(numbers)}.db")


@pytest.fixture
def new_schema(postgres_url):
    url = make_url(postgres_url).set(drivername="postgresql+psycopg")
    admin, schemas = create_engine(url, isolation_level="AUTOCOMMIT"), []

    def make():
        schemas.append(f"test_{uuid4().hex}")
        with admin.connect() as connection:
            connection.exec_driver_sql(f"CREATE SCHEMA {schemas[-1]}")
        own = url.update_query_dict({"options": f"-csearch_path={schemas[-1]}"})
        return own.render_as_string(hide_password=False)

    yield make
    with admin.connect() as connection:
        for schema in schemas:
            connection.exec_driver_sql(f"DROP SCHEMA {schema} CASCADE")
            connection.exec_driver_sql(f"DROP SCHEMA IF EXISTS mb_jobs_{schema} CASCADE")
    admin.dispose()


@pytest.fixture
def db(new_db):
    return new_db()


@pytest.fixture
def story(new_db, request):
    """Starts a story on a new ledger. Each must verify when its test ends."""
    stories = []

    def start(rules="ames", rates=None):
        # A second ledger must differ from the first, and a patch may bear on how one is made.
        copied = not stories and "monkeypatch" not in request.fixturenames
        stories.append(Story(new_db(), rules, rates, copied))
        return stories[-1]

    yield start
    try:
        faults = [each.views.verify().fault for each in stories if not each.damaged]
        assert not any(faults), faults
    finally:
        for each in stories:
            each.ledger.close()
