"""The examples give the bills that were published, and the right ones for another use."""

import json
import tomllib
from decimal import Decimal
from pathlib import Path

import pytest

from tests.story import Story

ROOT = Path(__file__).parents[2]

PUBLISHED = {
    "seymour-winter": ("7.50 16.00 22.05 22.30 102.00 1.70", "171.55"),
    "goodland-demand": ("15.00 90.00 95.00", "200.00"),
    "runestone": ("100.00 0.77", "100.77"),
    "pwc-tou": ("19.50 72.02", "91.52"),
    "svce": ("16.15 49.27 1.31 0.17", "66.90"),
    "seattle": ("22.13 518.15 22.85 534.95 3.47 3.58", "1105.13"),
    "gru-electric": ("12.75 7.75 21.00 12.85 70.43 3.20 5.76", "133.74"),
    "ngrid-g3": (
        "200.00 1157.84 757.85 -45.31 4257.17 1658.16 1723.75 98.50 22852.00 1428.25",
        "34088.21",
    ),
    "xcel": (
        "34.64 111.38 242.09 422.26 473.77 179.35 101.47 4.73 26.66 52.03 -1.29 46.67 33.87 "
        "51.83 142.36",
        "1921.82",
    ),
    "midcarolina": ("28.50 53.14 136.05 3.25 0.06", "221.00"),
    "lawrenceville": ("272.25", "272.25"),
    "dc-stormwater": ("53.40", "53.40"),
    "goodland-residential": ("15.00 127.00 20.00 13.50 0.24 14.00 16.50", "206.24"),
    "wildwood": ("11.08 5.76 22.49 16.20 19.98 0.84", "76.35"),
    "allerton": ("15.68 4.00 34.00 18.60 0.94", "73.22"),
    "clintonville": ("17.00 29.00", "46.00"),
    "santarosa": ("0.00 76.74", "76.74"),
    "gru-gas": ("9.75 11.34 1.00 4.14 0.85 2.29", "29.37"),
    "pseg-gas": ("8.62 6.35 5.70", "20.67"),
}
ANOTHER_USE = {
    # 50 kWh are in the second block, and the tax is 1% of 51.45.
    "seymour-winter": ({"kwh": 300}, "7.50 16.00 2.45 25.50 0.51"),
    "goodland-demand": ({"kwh": 2500, "kw": 12}, "15.00 225.00 114.00"),
    "runestone": ({"kwh": 1000, "kw": 4}, "40.00 77.00"),
    "pwc-tou": ({"kwh_on": 200, "kwh_off": 1000}, "26.00 84.73"),
    # 2% of 36.15, and 300 x 0.0003.
    "svce": ({"kwh_on": 100, "kwh_off": 200}, "13.04 23.11 0.72 0.09"),
    # All within 60 x 16 kWh: 400 at 0.0461 and 400 at 0.0476.
    "seattle": ({"kwh": 800}, "18.44 19.04 3.47 3.58"),
    # 58.00 x 2.5 / 97.5 is 1.487, and 10% of 26.80 + 1.49 is 2.829.
    "gru-electric": ({"kwh": 400}, "12.75 7.75 6.30 31.20 1.49 2.83"),
    # 100 kW is more than 90% of 105 kVA.
    "ngrid-g3": (
        {"kwh_on": 10000, "kwh_off": 10000, "kw_on": 100, "kva": 105},
        "200.00 141.20 65.90 -4.60 432.20 392.00 175.00 10.00 2320.00 145.00",
    ),
    # 10 kW; 21,000 and 8,000 kWh. 5.76% of 322.83, 2% of 1,266.28, 3% of 1,291.60, 8% of 1,330.35.
    "xcel": (
        {"kwh": 29000, "kw": "10.4"},
        "34.64 133.69 56.30 98.20 568.68 215.28 121.80 1.10 6.20 12.10 -0.30 18.59 25.32 "
        "38.75 106.43",
    ),
    # The charges come to 118.06.
    "midcarolina": ({"kwh": 500, "kw_on": 5}, "28.50 25.92 60.39 3.25 0.94"),
    "lawrenceville": ({"parcel_sq_ft": 10000}, "12.50"),
    "dc-stormwater": ({"impervious_sq_ft": 1500}, "4.01"),
    # 40 ccf at 1.35 and 10 at 1.50; the fee is on 37.4 thousand gallons.
    "goodland-residential": (
        {"cubic_feet": 5000},
        "15.00 127.00 20.00 54.00 15.00 1.20 14.00 16.50",
    ),
    # The sewer takes 9,000 gallons, and the tax is 5% of 30.28.
    "wildwood": ({"gallons": 10_000}, "11.08 19.20 22.49 54.00 19.98 1.51"),
    # 2.4 x 6.25, and 6% of 30.68.
    "allerton": ({"gallons": 3400}, "15.68 15.00 4.00 34.00 18.60 1.84"),
    # From 5 whole thousands to 7.
    "clintonville": ({"gallons": 7999}, "17.00 14.50"),
    # 4,000 gallons is under the average of 6,000.
    "santarosa": ({"gallons": 58_000}, "0.00 51.16"),
    # 51.867 therms are billed as 52, and the city's tax is 10% of 46.25.
    "gru-gas": ({"ccf": 50}, "9.75 32.76 2.89 11.96 0.85 4.63"),
    # 104.742 therms.
    "pseg-gas": ({"ccf": 100}, "8.62 37.35 33.53"),
}


def billed(name, tmp_path, use=None):
    folder = ROOT / "examples" / "utilities" / name
    s = Story(str(tmp_path / "ledger.db"), folder / "rules.toml", folder / "rates.toml")
    commands = [json.loads(line) for line in (folder / "commands.jsonl").read_text().splitlines()]
    if use and (reads := [each for each in commands if each["type"] == "record_read"]):
        reads[-1]["reads"] = use
    elif use:
        commands[0]["options"] = use
    for command in commands:
        s.ledger.apply(command)
    bill = s.show(account="1").bills[-1]
    assert not s.views.verify().fault
    s.ledger.close()
    return " ".join(str(line.amount) for line in bill.lines), bill.total


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_published_bill_comes_out_line_by_line(name, tmp_path):
    lines, total = PUBLISHED[name]
    assert billed(name, tmp_path) == (lines, Decimal(total))
    row = f"| `{name}` | ${Decimal(total):,} |"
    assert row in (ROOT / "docs/reference/ready-books.md").read_text()


@pytest.mark.parametrize("name", PUBLISHED)
def test_another_use_is_priced_from_the_same_book(name, tmp_path):
    use, lines = ANOTHER_USE[name]
    assert billed(name, tmp_path, use)[0] == lines


def test_every_example_is_here_and_takes_no_rule_from_iowa():
    folders = list((ROOT / "examples" / "utilities").iterdir())
    assert {each.name for each in folders} == PUBLISHED.keys()
    for each in folders:
        assert tomllib.loads((each / "rules.toml").read_text())["extends"] == "nothing"
