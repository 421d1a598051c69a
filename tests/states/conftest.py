import re
from itertools import count
from pathlib import Path

import pytest

from tests.paper.conftest import printed  # noqa: F401

PAGE = (Path(__file__).parents[2] / "docs/reference/rule-books.md").read_text()
RECIPES = {
    heading: found[1]
    for heading, text in re.findall(r"(?ms)^###? ([^\n]+)\n(.*?)(?=^##|\Z)", PAGE)
    if (found := re.search(r"(?s)```toml\n(.*?)```", text))
}


@pytest.fixture
def book(tmp_path):
    """A file of the manual's bare book, with its recipes by heading and any other TOML."""
    numbers = count()

    def write(*parts):
        added = "\n".join(RECIPES.get(part, part) for part in parts)
        bare = RECIPES["Starting from nothing"]
        bare = bare.partition("[due_dates]")[0] if "[due_dates]" in added else bare
        (path := tmp_path / f"book-{next(numbers)}.toml").write_text(f"{bare}\n{added}")
        return path

    return write


@pytest.fixture
def new_db(tmp_path):
    """These rules hold no SQL, so one database is enough."""
    numbers = count()
    return lambda: str(tmp_path / f"ledger-{next(numbers)}.db")


@pytest.fixture
def town(story, book):
    """FLAT is a home and SHOP a business. 1,000 kWh is $110, billed on the 5th."""
    return lambda *parts: story(book(*parts))
