"""Parts of URDB tariffs, made up for these tests."""

from tariffs import quote
from tests.pricing.loads import CHICAGO, load

FLAT = {"energyratestructure": [[{"rate": 0.1}]]}
SELLING = {"energyratestructure": [[{"rate": 0.1, "sell": 0.04}]]}
DEMAND = {"flatdemandstructure": [[{"rate": 10}]], "flatdemandmonths": [0] * 12}
APRIL = ("2025-04-01", "2025-05-01")  # 720 hours, and 22 weekdays


def afternoons(kind):
    """Period 1 is noon to 6 p.m. on weekdays."""
    return {
        f"{kind}weekdayschedule": [[0] * 12 + [1] * 6 + [0] * 6] * 12,
        f"{kind}weekendschedule": [[0] * 24] * 12,
    }


TIMED = {"energyratestructure": [[{"rate": 0.05}], [{"rate": 0.2}]], **afternoons("energy")}
TIMED_DEMAND = {"demandratestructure": [[{"rate": 1}], [{"rate": 7}]], **afternoons("demand")}


def tiers(*rows):
    keys = ("rate", "max", "unit")
    return {"energyratestructure": [[dict(zip(keys, row, strict=False)) for row in rows]]}


def april(book, options=None, **shape):
    (quoted,) = quote(book, [load(*APRIL, **shape)], timezone=CHICAGO, options=options)
    return quoted
