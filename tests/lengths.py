"""Which tests are long, besides those that are marked so. `scripts/test --all` runs them."""

from collections import Counter
from pathlib import Path

_WHOLE = {"projections", "store"}
"""Every case in these folders is quick, on both databases."""
_SERVED = {"background", "console", "mail", "web"}
"""In these, nearly every test starts a server."""
_SERVED_IN_A_FILE = 2


def long_among(items):
    cases, served = Counter(), Counter()
    for item in items:
        folder = item.path.relative_to(Path(__file__).parent).parts[0]
        given = item.callspec.params if hasattr(item, "callspec") else {}
        if folder in _WHOLE or item.get_closest_marker("long"):
            continue
        if _is_dear(item, given):
            yield item
            continue
        cases[test := (item.parent.nodeid, item.originalname)] += 1
        # A test that makes a ledger has a temporary folder. Those with none take no time.
        if cases[test] > 1 and ("seed" in given or "tmp_path" in item.fixturenames):
            yield item
        elif folder in _SERVED:
            served[item.path] += 1
            if served[item.path] > _SERVED_IN_A_FILE:
                yield item


def _is_dear(item, given):
    return (
        given.get("new_db") == "postgresql"
        or not {"browser", "postgres_url"}.isdisjoint(item.fixturenames)
        or hasattr(item.function, "hypothesis")
    )
