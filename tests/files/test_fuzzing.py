"""Seeded damage to whole fields, lines and tags. `METERBOOK_FUZZ_ROUNDS` asks for more of it."""

import os
import random
import re
import time
from contextlib import suppress
from zoneinfo import ZoneInfo

import pytest

from backoffice.files.bank import read_bank_file
from backoffice.files.intervals.formats import read_meter_file
from tariffs.refusal import Refusal
from tests.files import samples

pytestmark = pytest.mark.long

ROUNDS = int(os.environ.get("METERBOOK_FUZZ_ROUNDS", "60"))
BANK = {
    "nacha": samples.NACHA,
    "return": samples.ach_answer("R73", 100, "1", "073000220000001", "250211", "   0" * 6),
    "notice": samples.ach_answer("C07", 0, "1", "073000220000001", "250211", "0110000155 37"),
    "bai2": samples.BAI2,
    "ofx": samples.ofx("DEP 200 A", "FEE 7 B", "DEP 20 C A REPLACE"),
    "camt": samples.CAMT,
    "csv": "Date,Amount,Type,Status,Currency,Balance\n" + "2/3/25,5.00,Fee,Posted,USD,9\n" * 3,
    "no header": "2/4/2025,CHECK 301,-30.00,1170.00\n2/3/2025,BRANCH DEPOSIT,200.00,1200.00\n",
}
METER = {
    "green button": samples.feed(
        *map(samples.usage_point, "AB"),
        samples.channel("A", [1, 2]),
        samples.channel("B", [3], flow=19),
    ),
    "duke": samples.DUKE,
    "sce": samples.SCE,
    "ends": "Date,Hour Ending,TZ,Usage,Unit,Flow,Status,Duration\n"
    + "".join(f"11/2/25,{hour},CT,5,Wh,Net,A,60\n" for hour in (1, 2, 2, 24)),
    "stamps": "Meter,Time,kWh,Export,Net\n"
    + "".join(f"M,3/9/25 {h}:00,2,1,1\n" for h in (0, 1, 3)),
}
JUNK = [
    "",
    "0",
    "-1",
    ".",
    "9" * 30,
    "1e99",
    "NaN",
    "\u0663",
    "\u00b2",
    "24:00",
    "1/1/1900",
    "2199-12-31",
]
JUNK += [",", "\n", '"', "/", "<", " " * 94, "88,", "Z", "00000000", "999999", "CR", "%s{0}"]


def damaged(text, chance):
    for _ in range(chance.randint(1, 4)):
        unit = chance.choice([r"(<[^>]*>|[,\n])", r"(\W)", r"(\n)", r"(.{3})"])
        parts = re.split(unit, text)
        at, other = chance.randrange(len(parts)), chance.choice(parts)
        parts[at] = chance.choice([chance.choice(JUNK), other, parts[at] * 2, parts[at] + other])
        text = "".join(parts)
    return text.encode()


def read(name, data):
    with suppress(Refusal):
        if name in BANK:
            assert read_bank_file(data).credits >= 0
        else:
            assert all(read_meter_file(data, ZoneInfo("America/Chicago")).meters.values())


@pytest.mark.parametrize("name", BANK | METER)
def test_a_damaged_file_is_read_or_refused(name):
    for seed in range(ROUNDS):
        read(name, damaged((BANK | METER)[name], random.Random(seed)))


@pytest.mark.parametrize("name", BANK | METER)
def test_no_long_run_of_one_thing_makes_a_reader_hang(name):
    text, chance = (BANK | METER)[name], random.Random(name)
    for piece in (" ", "1", "<", ",", "<a>", "1:", " to", "\n88,"):
        at, began = chance.randrange(len(text)), time.process_time()
        read(name, (text[:at] + piece * 20_000 + text[at:]).encode())
        assert time.process_time() - began < 5, (piece, at)
