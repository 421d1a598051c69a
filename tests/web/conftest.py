import time

import pytest

from tests.story import Story
from tests.web.serving import serving


def _billed(story):
    """Account A has bill 1, of 2025-02-05: $10 and 1,000 kWh at 10 cents, so it owes $110."""
    story.open("2025-01-01")
    story.months(1, paid=False)
    return story


@pytest.fixture
def town(story):
    return _billed(story())


@pytest.fixture
def served(town):
    """On both databases."""
    with serving(town.db) as server:
        yield server


@pytest.fixture
def file_db(tmp_path):
    """The same town in a SQLite file, for what no database can affect."""
    story = _billed(Story(str(tmp_path / "town.db"), copied=True))
    story.ledger.close()
    return story.db


@pytest.fixture
def site(file_db):
    with serving(file_db) as server:
        yield server


@pytest.fixture
def finish():
    """Follows a job that was accepted, and gives its last status."""

    def follow(client, response):
        assert response.status_code == 202, response.text
        while (job := client.get(response.headers["location"]).json())["state"] in (
            "waiting",
            "running",
        ):
            time.sleep(0.02)
        return job

    return follow
