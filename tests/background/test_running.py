"""The service unit, HTTPS and the metrics."""

import os
import re
import shutil
import signal
import ssl
import subprocess
import sys

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.background.parties import ROOT, certificate_in, server_process
from tests.web.serving import refusal

UNIT = (ROOT / "examples" / "meterbook.service").read_text()


def test_systemd_finds_no_fault_in_the_unit(tmp_path):
    if not (program := shutil.which("systemd-analyze")):
        pytest.skip("no systemd-analyze")
    unit = tmp_path / "meterbook.service"
    unit.write_text(UNIT.replace("/opt/meterbook/bin/meterbook", sys.executable))
    checked = subprocess.run([program, "verify", unit], capture_output=True, text=True)
    assert (checked.returncode, "meterbook" in checked.stderr) == (0, False), checked.stderr


@pytest.mark.long
def test_the_units_command_serves_https_and_stops_when_told(file_db, tmp_path):
    certificate, _ = certificate_in(tmp_path)
    line = re.search("ExecStart=(.*)", UNIT.replace("\\\n", ""))[1]
    line = line.replace("0.0.0.0", "127.0.0.1").replace("443", "0")
    words = [word.replace("%d", str(tmp_path)) for word in line.split()[1:]]
    trusting = ssl.create_default_context(cafile=certificate)
    with (
        server_process(file_db, words) as process,
        httpx.Client(base_url=process.url, verify=trusting, trust_env=False, timeout=60) as client,
    ):
        assert process.url.startswith("https://")
        assert client.get("/health/jobs").json() == {"status": "ok"}
        page = client.get("/sign-in", headers={"Host": "billing.example.gov"})
        assert "Secure" in page.headers["set-cookie"]
        assert "strict-transport-security" in page.headers
        process.terminate()
        assert process.wait(60) == -signal.SIGTERM


def test_a_certificate_that_cannot_be_used_is_refused_by_name(file_db, tmp_path, typed):
    certificate, key = certificate_in(tmp_path)
    _, other = certificate_in(tmp_path / "other")
    for given, why in (
        ((certificate, "--private-key", other), "is not the key of"),
        ((key, "--private-key", key), "must be a certificate"),
        ((certificate, "--private-key", tmp_path / "none"), f"{os.sep}none: No such file"),
    ):
        assert why in typed(
            "serve", "--port", 0, "--db", file_db, "--certificate", *given, status=1
        )


def test_metrics_need_a_token_and_name_no_customer(site, finish):
    client = site.program("auditor")
    assert refusal(site.stranger().get("/api/metrics")) == (401, "not_signed_in")
    for address in ("/api/accounts/A", "/api/accounts/secret-1", "/api/secret-2"):
        client.get(address)
    site.person().get("/account?number=A")
    finish(client, client.post("/api/verify"))
    text = client.get("/api/metrics").text
    found = {
        (sample.name.removeprefix("meterbook_"), *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    assert found["log_position",] == site.ledger.position
    assert found["jobs", "done"] == found["verification_holds",] == found["background_up",] == 1
    for route in ("/api/accounts/{account}", "/account"):
        assert found["request_seconds_count", "GET", route, "200"] == 1
    assert "secret" not in text
