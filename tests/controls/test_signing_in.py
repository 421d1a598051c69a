"""Second factors, providers, and the record of who came in and who changed what."""

import re
import time

import pyotp
import pytest
from joserfc.jwk import ECKey
from sqlalchemy import select, text

from backoffice import back_up, restore
from backoffice.access import tables
from backoffice.access.entrance import Access
from backoffice.access.provider import Provider
from backoffice.access.roles import Role
from ledger import Ledger, Refusal
from tests.console.desk import Page
from tests.controls.provider import CLIENT, SECRET, providing
from tests.web.serving import PASSWORD, serving

pytestmark = pytest.mark.long


def sign_in(served, **fields):
    """Who it signs in as, if anyone."""
    client = served.stranger()
    form = Page(client.get("/sign-in")).forms["/sign-in"]
    client.post("/sign-in", data=form | {"name": "clerk", "password": PASSWORD} | fields)
    return client.get("/api/me").json().get("name")


def enrol(desk):
    page = desk.post("/authenticator", action="begin", password=PASSWORD)
    totp = pyotp.TOTP(re.search("[A-Z2-7]{32}", page.text)[0])
    assert desk.post("/authenticator", action="confirm", otp="12345").status == 422
    page = desk.post("/authenticator", action="confirm", otp=totp.now())
    return totp, re.findall("(?:[a-z2-7]{4}-){3}[a-z2-7]{4}", page.text)


def test_a_code_works_once_and_there_are_two_ways_back_in(town):
    served, clerk = town.served, town.desk()
    assert clerk.post("/authenticator", action="begin", password="a guess").status == 422
    totp, recovery = enrol(clerk)
    served.later(300)
    code = totp.at(int(time.time()) + 300)
    assert [sign_in(served), sign_in(served, otp=totp.now())] == [None, None]
    assert [sign_in(served, otp=code) for _ in range(2)] == ["clerk", None]
    assert [sign_in(served, otp=recovery[0].upper()) for _ in range(2)] == ["clerk", None]
    link = served.access.new_link("clerk")
    assert [sign_in(served, code=link), sign_in(served, code=link, otp=recovery[1])] == [
        None,
        "clerk",
    ]
    with town.ledger.log.database.reading() as connection:
        stored = str([connection.execute(select(t)).all() for t in tables.metadata.sorted_tables])
    assert totp.secret not in stored
    assert recovery[2].replace("-", "") not in stored
    town.desk("administrator").post("/users", action="remove_authenticator", name="clerk")
    assert sign_in(served) == "clerk"


def test_guessing_codes_is_slowed_and_a_lost_key_leaves_the_recovery_codes(
    town, monkeypatch, tmp_path
):
    totp, recovery = enrol(town.desk())
    access = town.served.access
    monkeypatch.setenv("METERBOOK_KEY_FILE", str(tmp_path / "lost.key"))
    with pytest.raises(Refusal, match="use a recovery code"):
        access.sign_in("clerk", PASSWORD, totp.now(), "here")
    assert access.sign_in("clerk", PASSWORD, recovery[0], "here").name == "clerk"
    link = access.new_link("clerk")
    for expected in [*["second_factor_needed"] * 5, "too_many_attempts"]:
        with pytest.raises(Refusal, match=expected):
            access.use_link(link, "wrong", "here")


def test_the_record_says_who_did_what_and_cannot_be_changed(town, tmp_path):
    served, admin = town.served, town.desk("administrator")
    start = len(served.access.record.all())
    for fields in (
        {"action": "role", "role": "supervisor"},
        {"action": "tie", "account": "A"},
        {"action": "add_token", "name": "ami", "role": "clerk", "commands": "record_read"},
        {"action": "revoke", "name": "ami"},
    ):
        assert admin.post("/users", **{"name": "clerk"} | fields).status == 200
    sign_in(served, name="mypassword123")
    sign_in(served)
    noted = served.access.record.all()
    assert [(each.by, each.what, each.name, each.role) for each in noted[start:]] == [
        ("administrator", "role_changed", "clerk", "supervisor"),
        ("administrator", "account_tied", "clerk", None),
        ("administrator", "token_added", "token:ami", "clerk"),
        ("administrator", "token_revoked", "token:ami", None),
        (None, "sign_in_failed", "", None),
        ("clerk", "signed_in", "clerk", None),
    ]
    assert "Role changed" in town.desk("auditor").get("/access-record").text
    admin.post("/users", action="tie", name="administrator", account="A")
    assert admin.post("/users", action="untie", name="administrator", account="A").status == 422

    back_up(town.db, tmp_path / "backup.db")
    restore(tmp_path / "backup.db", tmp_path / "again.db")
    with Ledger(tmp_path / "again.db") as copy:
        assert Access(copy).record.all()[:-1] == noted
        for ledger in (town.ledger, copy):
            for change in (
                "DELETE FROM mb_access_record",
                "UPDATE mb_access_record SET actor = ''",
            ):
                database = ledger.log.database
                with (
                    pytest.raises(Exception, match="append-only"),
                    database.writing() as connection,
                ):
                    connection.execute(text(change))


def test_released_users_and_tokens_go_on_and_begin_the_record(story):
    s = story()
    Access(s.ledger).users.add("pat", Role.clerk, PASSWORD)
    secret = Access(s.ledger).tokens.add("cis", Role.clerk)
    released = tables.access_format, tables.users, tables.tokens, tables.sessions, tables.links
    with s.ledger.log.database.writing() as connection:
        for table in set(tables.metadata.sorted_tables) - set(released):
            table.drop(connection)
        connection.execute(tables.access_format.update().values(version=1))
    access = Access(s.ledger)
    assert access.sign_in("pat", PASSWORD, "", "here").name == "pat"
    assert access.tokens.bearer(secret).may("record_payment")
    assert {(each.name, each.by) for each in access.record.grants()} == {
        ("pat", None),
        ("token:cis", None),
    }


@pytest.fixture
def linked(story):
    s = story()
    with providing() as own, serving(s.db, provider=Provider(own.url, CLIENT, SECRET)) as served:
        served.access.identities.link("clerk", own.url, own.subject)
        own.served = served
        yield own


def come_in(served):
    return Page(served.stranger().get("/sign-in/provider?next=/month", follow_redirects=True))


def test_a_provider_signs_in_only_a_linked_and_enabled_user(linked):
    served = linked.served
    assert "/sign-in/provider" in Page(served.stranger().get("/sign-in")).links
    page = come_in(served)
    assert (page.address, "clerk · Clerk" in page.text) == ("/month", True)
    assert linked.url in served.access.record.all()[-1].detail
    served.access.users.change("clerk", disabled=True)
    assert come_in(served).status == 401
    linked.subject = "supervisor"
    assert "linked to no user" in come_in(served).text


def test_an_id_token_that_is_not_for_this_sign_in_is_refused(linked):
    for claims in (
        {"iss": "https://other.invalid"},
        {"aud": "another client"},
        {"aud": [CLIENT, "another client"], "azp": "another client"},
        {"nonce": "an earlier one"},
        {"exp": int(time.time()) - 600},
        {"sub": None},
    ):
        linked.claims = claims
        assert come_in(linked.served).status == 401, claims
    linked.claims, linked.signs_with = {}, ECKey.generate_key("P-256")
    assert come_in(linked.served).status == 401


def test_the_way_back_works_once_and_only_in_the_browser_that_set_out(linked):
    browser, other = linked.served.stranger(), linked.served.stranger()
    at_provider = browser.get("/sign-in/provider").headers["location"]
    back, flow = browser.get(at_provider).headers["location"], dict(browser.cookies)
    other.get("/sign-in/provider")
    assert [each.get(back).status_code for each in (other, browser)] == [401, 303]
    assert linked.served.stranger(cookies=flow).get(back).status_code == 401


def test_a_provider_must_be_reached_over_https():
    with pytest.raises(Refusal, match="invalid_provider"):
        Provider("http://login.invalid", CLIENT)
