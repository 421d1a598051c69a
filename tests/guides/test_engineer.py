import re
from pathlib import Path

import pytest
from sqlalchemy import event, text
from sqlalchemy.orm import Session

from tests.embedding.host import url_for

GUIDE = (Path(__file__).parents[2] / "docs/engineer.md").read_text("utf-8")
CODE = "".join(re.findall(r"```python\n(.*?)```", GUIDE, re.DOTALL))


@pytest.fixture
def portal(db, capsys):
    names = {"__name__": __name__, "URL": url_for(db)}
    exec(CODE.replace('"sqlite:///portal.db"', "URL"), names)
    yield names | {"printed": capsys.readouterr().out.splitlines()}
    names["engine"].dispose()


def test_portal_prints_what_its_comments_say(portal):
    said = re.findall(r"print\(.*\)  # (.*)", CODE)
    # $12.00 and 500 kWh at 12 cents, less $30, the same $30 again, and another $30.
    assert said[:3] == ["You owe $42.00", "You owe $42.00", "You owe $12.00"]
    assert portal["printed"] == said
    assert portal["views"].verify().holds


def test_payment_goes_when_the_portals_own_row_fails(portal):
    def fail(*_):
        raise OSError("the portal's own fault")

    event.listen(portal["Checkout"], "before_insert", fail)
    with pytest.raises(OSError, match="own fault"):
        portal["client"].put("/checkouts/d", json=portal["thirty"])
    assert portal["views"].account("1001").balance == 42
    with Session(portal["engine"]) as session:
        assert sorted(session.scalars(text("SELECT id FROM checkouts"))) == ["a", "b"]
