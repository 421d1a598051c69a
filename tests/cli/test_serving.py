import re
import signal
import socket
import subprocess
import sys

import httpx
import pytest

from backoffice.access.entrance import Access
from backoffice.access.roles import Role
from backoffice.cli.serving import RoleName
from ledger import Ledger, Refusal

PASSWORD = "seven green meters"


def test_users_are_added_changed_and_disabled(town, db):
    town("user add Pat --role clerk", stdin=f"{PASSWORD}\r\n".encode())
    assert "user_exists" in town("user add pat --role clerk", 1, PASSWORD.encode()).err
    assert "weak_password" in town("user add lee --role clerk", 1, b"short\n").err
    assert "unknown_user" in town("user role lee auditor", 1).err
    town("user role pat supervisor")
    with Ledger(db) as ledger:
        access = Access(ledger)
        assert access.check_password("pat", PASSWORD, "").role == "supervisor"
        town("user password pat", stdin=b"another long one\n")
        town("user disable pat")
        with pytest.raises(Refusal, match="sign_in_failed"):
            access.check_password("pat", "another long one", "")
        assert [(u["name"], u["disabled"]) for u in town("user list --json").json] == [
            ("pat", True)
        ]
        town("user enable pat")
        assert access.check_password("pat", "another long one", "").name == "pat"
        assert (
            access.use_link(town("user link pat").out.strip().partition("code=")[2]).name == "pat"
        )


def test_a_token_is_printed_once_and_can_be_revoked(town, db):
    token = town("token add cis --role auditor").out.strip()
    listed = town("token list").out
    assert "cis" in listed
    assert token not in listed
    with Ledger(db) as ledger:
        assert Access(ledger).tokens.bearer(token).role == "auditor"
        town("token revoke cis")
        assert Access(ledger).tokens.bearer(token) is None


def test_the_command_line_offers_every_role():
    assert list(RoleName) == list(Role)


def test_a_port_that_is_taken_is_refused(cli):
    cli("init --rules ames --rates example")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "port_in_use" in cli(f"serve --port {taken.getsockname()[1]}", 1).err


@pytest.mark.long
def test_the_first_start_is_on_loopback_and_says_how_to_make_a_user(cli):
    cli("init --rules ames --rates example")
    command = [sys.executable, "-c", "from backoffice.cli.main import run; run()"]
    with subprocess.Popen(
        [*command, "serve", "--port", "0"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as server:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0]
            token = cli("token add cis --role clerk").out.strip()
            headers = {"Authorization": f"Bearer {token}"}
            me = httpx.get(f"{url}/api/me", headers=headers, trust_env=False, timeout=60)
            assert me.json()["name"] == "token:cis"
        finally:
            server.send_signal(signal.SIGINT)
        told = server.stdout.read()
        assert (server.wait(), server.stderr.read()) == (0, "")
    assert "meterbook user add NAME --role administrator" in told


def test_the_demo_ends_with_a_way_in_that_works_once(cli):
    told = cli("demo --accounts 1 --months 2").out
    assert "serve --db demo.db" in told
    code = told.strip().splitlines()[-1].partition("http://127.0.0.1:8000/sign-in?code=")[2]
    with Ledger("demo.db") as ledger:
        assert Access(ledger).use_link(code).role == "administrator"
        with pytest.raises(Refusal, match="link_expired"):
            Access(ledger).use_link(code)


def test_a_missing_ledger_is_refused_with_the_way_to_make_one(cli):
    assert "serve --new" in cli("serve --port 0", 1).err
