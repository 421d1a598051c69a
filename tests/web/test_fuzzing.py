"""Schemathesis against a real server. METERBOOK_FUZZ_EXAMPLES makes the run longer."""

import os
from collections import Counter
from random import Random

import pytest
import schemathesis
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.errors import FailureGroup
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from ledger.parsing import TYPES

pytestmark = pytest.mark.long

EXAMPLES = int(os.environ.get("METERBOOK_FUZZ_EXAMPLES", 2))
MODES = list(GenerationMode) if EXAMPLES > 2 else [GenerationMode.POSITIVE]
CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]
DAYS = ["1900-01-01", "2025-01-01", "2025-02-10", "2025-03-01", "2026-02-28", "2199-12-31"]
AMOUNTS = ["0.01", "5", "110.00", "999999999999.99"]
REAL = {
    "account": ["A", "B"],
    "meter": ["MA", "MB"],
    "number": [1],
    "schedule": ["FLAT", "TIERED"],
    "month": ["1900-01", "2025-01", "2199-12"],
    "item": ["bill-1", "budget", "interest"],
    "reads": [{"kwh": "0"}, {"kwh": "1500"}, {"kwh": "999999999999"}],
    **dict.fromkeys(("on", "as_of", "since", "read_on", "at"), DAYS),
    **dict.fromkeys(("amount", "total", "cost", "multiplier"), AMOUNTS),
}


def aim(case, random):
    """Made-up names are all unknown, so most are swapped for ones that reach the rules."""
    for part in (case.path_parameters, case.query, case.body):
        for name in sorted(REAL.keys() & part.keys()) if isinstance(part, dict) else ():
            if random.random() < 0.9:
                part[name] = random.choice(REAL[name])


# PostgreSQL refuses values that SQLite stores, so a short run goes there.
@pytest.mark.parametrize("new_db", ["postgresql", *["sqlite"] * (EXAMPLES > 2)], indirect=True)
def test_no_request_is_a_server_error_and_every_answer_is_as_described(served, town, caplog):
    town.open("2025-01-01", "B")
    town.do("set_deposit_rate", "2025-01-01", percent="5")
    schema = schemathesis.openapi.from_dict(served.stranger().get("/openapi.json").json())
    operations = [each.ok() for each in schema.get_all_operations()]
    assert {f"/api/commands/{name}" for name in TYPES} < {each.path for each in operations}
    headers = {"Authorization": f"Bearer {served.token('administrator')}"}
    statuses, failures = Counter(), {}

    def send(case, seed):
        aim(case, Random(f"{case.path} {seed}"))
        # Tried and undone, or one closed account would leave little else to be tried.
        if case.path.startswith("/api/commands/"):
            case.query = {"dry_run": "true"}
        if case.path == "/api/webhooks" and isinstance(case.body, dict):
            case.body["url"] = ""  # or the server would post to an address that was made up
        if case.path == "/api/mail/server" and isinstance(case.body, dict):
            case.body["host"] = ""  # or it would send mail to a host that was made up
        caplog.clear()
        response = case.call(base_url=served.url, headers=headers, timeout=120)
        statuses[response.status_code] += 1
        for job in served.service.jobs.unfinished():
            served.service.jobs.named(job.id, 120)
        try:
            case.validate_response(response, checks=CHECKS)
        except FailureGroup as failure:
            failures[case.operation.label] = failure.message[:1500]
        if any(record.name == "meterbook" for record in caplog.records):
            failures[case.operation.label] = f"{case.query} {case.body} {caplog.text[-1500:]}"

    for operation in operations:
        cases = st.one_of([operation.as_strategy(mode) for mode in MODES])
        runs = settings(max_examples=EXAMPLES, phases=[Phase.generate])
        runs(given(cases, st.integers(0, 10**6))(send))()
    assert not failures, "\n\n".join(f"{label}: {why}" for label, why in failures.items())
    assert {200, 202, 404, 422} <= statuses.keys()
    assert 401 not in statuses
