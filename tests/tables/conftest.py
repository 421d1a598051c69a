import pytest

from backoffice import Layout, import_file
from ledger import Refusal
from tests.story import Story


@pytest.fixture
def s(tmp_path):
    """Accounts 1001 and 1002 owe nothing. Their meters, M1001 and M1002, stand at 4,000."""
    s = Story(str(tmp_path / "ledger.db"), copied=True)
    for account in ("1001", "1002"):
        s.open("2025-06-01", account, kwh=4000)
    with s.ledger:
        yield s
        assert s.views.verify().holds


@pytest.fixture
def load(s, tmp_path):
    """Imports some lines of text. Other arguments are the fields of a `Layout`."""

    def load(kind, *lines, good_rows=False, total=None, **layout):
        path = tmp_path / "file.csv"
        path.write_text("\n".join(lines), encoding="utf-8")
        return import_file(
            s.ledger, s.views, kind, path, layout=Layout(**layout), good_rows=good_rows, total=total
        )

    return load


@pytest.fixture
def stopped(s, load):
    """Checks that an import is refused and stores nothing. Gives the message."""

    def stopped(kind, *lines, **options):
        position = s.ledger.position
        with pytest.raises(Refusal) as caught:
            load(kind, *lines, **options)
        assert s.ledger.position == position
        return str(caught.value)

    return stopped
