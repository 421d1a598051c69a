"""The rate book that the manual on electric rates is made of."""

import re
from pathlib import Path

from tariffs import load_rates

MANUAL = (Path(__file__).parents[2] / "docs/reference/rate-books.md").read_text()
PAGE = MANUAL.partition("\n## Electric rates\n")[2]
TEXT = "\n".join(re.findall(r"```toml\n(.*?)```", PAGE, re.DOTALL))
CROSSES = ('surplus = "stays"', 'surplus = "crosses"')
MONTHLY = ('netting = "bank"', 'netting = "monthly"')


def written(folder, *changes):
    text = TEXT
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (path := folder / "rates.toml").write_text(text)
    return path


def recipes(folder, *changes):
    return load_rates(written(folder, *changes))


def timed(quantity, on, shoulder, off):
    return {f"{quantity}_on": on, f"{quantity}_shoulder": shoulder, f"{quantity}_off": off}
