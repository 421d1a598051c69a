import re
from contextlib import chdir
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import pytest

from tests.console.visitor import Visitor
from tests.guides.auditor import GUIDE, follow_the_guide, look, run
from tests.web.serving import serving


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    """Making it runs each of the guide's commands, and checks what they print."""
    folder = tmp_path_factory.mktemp("sample")
    with chdir(folder), pytest.MonkeyPatch.context() as patch:
        patch.delenv("METERBOOK_DB", raising=False)
        follow_the_guide()
        yield folder


def by_hand(on_peak, off_peak, factor):
    """MVEC 28.2 and 28.21, and 1% of tax. The use is within the first block and under the cap."""

    def cents(amount):
        return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)

    priced = (1, "33.25"), (on_peak, "0.16"), (off_peak, "0.08"), (on_peak + off_peak, factor)
    lines = [cents(quantity * Decimal(price)) for quantity, price in priced]
    lines.append(cents(sum(lines) / 100))
    return [*lines, sum(lines)]


def test_guides_figures_are_the_tariffs(sample):
    page = GUIDE.read_text("utf-8")
    table = [Decimal(each) for each in re.findall(r"\| \$([\d.]+) \|\n", page)]
    assert table == by_hand(112, 408, "0.00473")
    assert table[-1] == Decimal("87.13")
    for *use, factor in ((104, 364, "0.004"), (112, 408, "0.00473"), (130, 494, "0.005")):
        billed = by_hand(*use, factor)[-1]
        right = by_hand(*(round(each / Decimal("1.04")) for each in use), factor)[-1]
        assert re.search(rf"{billed} +{right} +{right - billed}\n", page)


def test_ledger_that_was_written_again_verifies_alone_but_not_against_the_minutes(sample):
    other = Path("2022.jsonl").read_text("utf-8").replace("0.00473", "0.00573")
    Path("other.jsonl").write_text(other, "utf-8")
    run("init --rules mvec --rates mvec --db other.db")
    run("apply other.jsonl --by pat --db other.db")
    run("verify --db other.db")
    assert "anchor_differs" in run("verify --anchor minutes.pdf --db other.db", status=1)


def test_console_shows_the_bill_as_it_was_and_as_it_is(sample, browser):
    with serving("meterbook.db") as served, browser.new_context(base_url=served.url) as context:
        look(Visitor(context.new_page()).sign_in("auditor", served), lambda *_: None)
