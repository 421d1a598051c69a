"""Routes are found in the application, so a new one is walked without being named here."""

import re

import pytest
from fastapi.routing import iter_route_contexts

from backoffice.access.roles import Identity, Role
from ledger.parsing import TYPES
from tests.web.serving import refusal

ROLES = ["auditor", "clerk", "supervisor", "administrator"]
PUBLIC = {"/openapi.json", "/health", "/health/jobs", "/sign-in"}
PROVIDERS = {"/sign-in/provider", "/sign-in/callback"}
SUPERVISORS = {
    *("approve", "decline", "close_month", "publish_rates", "publish_rules", "set_tax"),
    "name_utility",
    "set_logo",
    *("set_deposit_rate", "set_letterhead", "correct_factor", "correct_tax_rate", "correct_rates"),
    "erase_notes",
}
AUDITORS_POSTS = {"/api/verify", "/api/rate-impact", "/api/jobs/{id}/cancel"}


def routes(app):
    found = [
        (method, route.path_format, route.endpoint)
        for route in iter_route_contexts(app.routes)
        for method in sorted(route.methods or ())
        if method != "HEAD"
    ]
    assert len(found) > len(TYPES) + 30
    # Signing out would end the walk.
    return sorted(found, key=lambda each: each[1] == "/sign-out")


def filled(path):
    path = path.replace("/imports/{kind}", "/imports/reads").replace("{account}", "A")
    return re.sub(r"\{\w+\}", "1", path)


def least_role(method, path):
    if path.startswith(("/api/users", "/api/tokens", "/api/rebuild", "/api/webhooks")):
        return "administrator"
    if path.startswith("/api/mail/server"):
        return "administrator"
    if path.removeprefix("/api/commands/") in SUPERVISORS:
        return "supervisor"
    return "auditor" if method == "GET" or path in AUDITORS_POSTS else "clerk"


def test_without_credentials_only_sign_in_health_and_the_description_answer(site):
    position, stranger = site.ledger.position, site.stranger()
    for method, path, _ in routes(site.app):
        response = stranger.request(method, filled(path))
        if path in PUBLIC:
            assert response.status_code == (200 if method == "GET" else 403), path
        elif path in PROVIDERS:
            assert response.status_code == 404, path  # this server has none
        elif path.startswith("/api/"):
            assert refusal(response) == (401, "not_signed_in"), path
            assert response.headers["www-authenticate"] == "Bearer"
        else:
            assert response.status_code == 303, path
            assert response.headers["location"].startswith("/sign-in"), path
        assert "default-src 'none'" in response.headers["content-security-policy"], path
    assert site.ledger.position == position


def test_a_route_added_later_is_closed_without_being_told(site):
    site.app.post("/api/new")(lambda: "secret")
    site.app.mount("/files", lambda *_: pytest.fail("a stranger reached it"))
    assert site.stranger().post("/api/new").status_code == 401
    assert site.stranger().get("/files/a").status_code == 303
    assert site.program("auditor").post("/api/new").status_code == 403
    assert site.program("clerk").post("/api/new").json() == "secret"


@pytest.mark.long
@pytest.mark.parametrize("role", ROLES)
def test_each_role_reaches_its_routes_of_the_api_and_no_others(site, role):
    person = site.person(role)
    person.headers["X-CSRF-Token"] = person.csrf
    for client in (site.program(role), person):
        for method, path, _ in routes(site.app):
            if path.startswith("/api/"):
                status = client.request(method, filled(path), json={}).status_code
                allowed = ROLES.index(role) >= ROLES.index(least_role(method, path))
                assert (status != 403) == allowed, (method, path, status)
                assert status not in (401, 500), (method, path)


@pytest.mark.parametrize("role", ROLES)
def test_each_role_walks_the_console_and_an_auditor_changes_nothing(site, role):
    position, person = site.ledger.position, site.person(role)
    for method, path, endpoint in routes(site.app):
        if path.startswith("/api/") or path in PUBLIC:
            continue
        form = None if method == "GET" else {"csrf": person.csrf}
        response = person.request(method, filled(path), data=form)
        assert response.status_code < 500, (method, path)
        if path.startswith(("/users", "/tokens", "/webhooks")) and role != "administrator":
            assert response.status_code == 403, (method, path)
        if path == "/mail/server":
            assert (response.status_code == 403) == (role != "administrator"), method
        if role == "auditor" and form and not hasattr(endpoint, "open_to_auditors"):
            assert response.status_code == 403, (method, path)
    assert role != "auditor" or site.ledger.position == position


def test_every_write_by_a_session_needs_its_csrf_token(site):
    person, other = site.person("administrator"), site.person("administrator")
    for method, path, _ in routes(site.app):
        for form in ({}, {"csrf": other.csrf}) if method != "GET" else ():
            response = person.request(method, filled(path), data=form)
            assert response.status_code == 403, (method, path)
            assert "out of date" in response.text, (method, path)


def test_every_command_has_a_role_and_a_new_one_is_for_administrators():
    assert all("offered" in vars(kind) for kind in TYPES.values())
    assert not Identity("pat", Role.supervisor).may("a_new_command")
    assert Identity("pat", Role.administrator).may("a_new_command")
