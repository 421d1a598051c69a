"""Commands that serve a ledger, and say who may use it."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from backoffice.cli.options import DEFAULT_DB, Actor, Db, Json, named_db
from backoffice.cli.output import print_json, print_sheets

if TYPE_CHECKING:
    from backoffice.access.entrance import Access

HOST, PORT = "127.0.0.1", 8000


class RoleName(StrEnum):
    """`access.roles.Role`, which is too slow to import for `--help`."""

    auditor = "auditor"
    clerk = "clerk"
    supervisor = "supervisor"
    administrator = "administrator"


UserName = Annotated[str, typer.Argument(help="The name that is signed in with, and recorded")]
TokenName = Annotated[str, typer.Argument(help="Its events are recorded as by token:NAME")]
RoleOption = Annotated[RoleName, typer.Option(help="Each may do all that those before it may")]
TiedAccount = Annotated[str, typer.Argument(help="The account's number")]


def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one")] = PORT,
    host: Annotated[str, typer.Option(help="The address to listen on")] = HOST,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A name that it is reached by, as through a proxy"),
    ] = None,
    oidc_issuer: Annotated[
        str | None,
        typer.Option(
            metavar="URL", envvar="METERBOOK_OIDC_ISSUER", help="An OpenID Connect provider"
        ),
    ] = None,
    oidc_client: Annotated[
        str | None,
        typer.Option(
            metavar="ID",
            envvar="METERBOOK_OIDC_CLIENT",
            help="This server's name there; its secret is in METERBOOK_OIDC_SECRET",
        ),
    ] = None,
    db: Db = None,
    certificate: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Speak HTTPS, with this PEM certificate and its chain"),
    ] = None,
    private_key: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The certificate's key, if that has none")
    ] = None,
    new: Annotated[
        bool, typer.Option("--new", help="There is no ledger yet: set one up in the browser")
    ] = False,
) -> None:
    """Serve the console and the HTTP API, and do the jobs, the webhooks and the schedule."""
    from ipaddress import ip_address

    from fastapi import FastAPI

    from backoffice.cli.no_ledger_yet import is_to_be_set_up
    from backoffice.web.app import LOOPBACK, create_app
    from backoffice.web.first_run import PATH, FirstRun
    from backoffice.web.server import listen, secured, server_for
    from ledger import Ledger
    from ledger.interior import place_of

    if private_key and not certificate:
        raise typer.BadParameter("--private-key goes with --certificate")
    provider, tls = None, secured(certificate, private_key) if certificate else None
    if bool(oidc_issuer) != bool(oidc_client):
        raise typer.BadParameter("give both --oidc-issuer and --oidc-client, or neither")
    if oidc_issuer and oidc_client:
        from backoffice.access.provider import Provider

        provider = Provider(oidc_issuer, oidc_client, os.environ.get("METERBOOK_OIDC_SECRET"))
    target, is_first = named_db(db) or DEFAULT_DB, is_to_be_set_up(named_db(db), new)
    with nullcontext() if is_first else Ledger(target) as ledger, listen(host, port) as listener:
        address, port = listener.getsockname()[:2]
        local, name = ip_address(address).is_loopback, f"[{host}]" if ":" in host else host
        names = [each.lower() for each in (*LOOPBACK, name, *(allow_host or ()))]
        hosts = names if local or allow_host else None
        url = f"{'https' if tls else 'http'}://{name}:{port}/"

        def console(ledger: Ledger) -> FastAPI:
            app = create_app(ledger, hosts=hosts, provider=provider)
            app.state.service.runner.wanted = True
            print(f"Serving {ledger.log.database.name} at {url} (Ctrl-C stops it)")
            if not any(not user.disabled for user in app.state.service.access.users.all()):
                print("Nobody can sign in yet. Make the first user, with the same --db:\n")
                print("  meterbook user add NAME --role administrator\n")
            sys.stdout.flush()
            return app

        app = console(ledger) if ledger else FirstRun(target, hosts, console)
        if isinstance(app, FirstRun):
            print(f"There is no ledger at {place_of(target)}.")
            print("If you have one, press Ctrl-C, and name it with --db.")
            print("To set up a new one there, open this link. It works once, within a day.\n")
            print(f"  {url.rstrip('/')}{PATH}?code={app.code}\n")
        if not (local or tls):
            print("Other machines can reach it, and it is not encrypted: give it a --certificate.")
        sys.stdout.flush()
        with suppress(KeyboardInterrupt):
            server_for(app, tls).run([listener])


@contextmanager
def _access(db: str | None, by: str | None = None) -> Iterator["Access"]:
    from backoffice.access.entrance import Access
    from ledger import Ledger

    with Ledger(named_db(db) or DEFAULT_DB, actor=by) as ledger:
        yield Access(ledger)


def _password() -> str:
    """Never an argument, which other users and the shell's history could see."""
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    return sys.stdin.buffer.readline(4096).decode(errors="replace").rstrip("\r\n")


def add_user(name: UserName, role: RoleOption, db: Db = None, by: Actor = None) -> None:
    """Add a user. The password is asked for, or read from standard input."""
    from backoffice.access.credentials import checked_name
    from backoffice.access.roles import Role

    with _access(db, by) as access:
        user = access.users.add(checked_name(name), Role(role), _password())
    print(f"{user.name} can sign in, as {user.role}.")


def set_password(name: UserName, db: Db = None, by: Actor = None) -> None:
    """Set a password, and end the user's sessions."""
    with _access(db, by) as access:
        user = access.users.change(access.users.named(name).name, password=_password())
    print(f"{user.name} has a new password{', but is disabled' * user.disabled}.")


def set_role(
    name: UserName,
    role: Annotated[RoleName, typer.Argument(help="The new one")],
    db: Db = None,
    by: Actor = None,
) -> None:
    """Change a role, at once."""
    from backoffice.access.roles import Role

    with _access(db, by) as access:
        user = access.users.change(name, role=Role(role))
    print(f"{user.name} now has the role of {user.role}.")


def disable(name: UserName, db: Db = None, by: Actor = None) -> None:
    """Stop a user from signing in, and end their sessions."""
    with _access(db, by) as access:
        print(f"{access.users.change(name, disabled=True).name} is disabled.")


def enable(name: UserName, db: Db = None, by: Actor = None) -> None:
    """Let a disabled user sign in again."""
    with _access(db, by) as access:
        print(f"{access.users.change(name, disabled=False).name} can sign in again.")


def sign_in_link(code: str, url: str = f"http://{HOST}:{PORT}") -> str:
    return f"{url.rstrip('/')}/sign-in?code={code}"


def link(
    name: UserName,
    url: Annotated[str, typer.Option(help="The server's address")] = f"http://{HOST}:{PORT}",
    db: Db = None,
    by: Actor = None,
) -> None:
    """Print a link that signs a user in once, within a day."""
    with _access(db, by) as access:
        print(sign_in_link(access.new_link(name), url))


def list_users(db: Db = None, as_json: Json = False) -> None:
    """List the users."""
    with _access(db) as access:
        ties, factors = access.ties.all(), access.second_factors.holders()
        users = [
            vars(user)
            | {"authenticator": user.name in factors, "tied_to": sorted(ties.get(user.name, ()))}
            for user in access.users.all()
        ]
    names = "name", "role", "disabled", "created_at", "authenticator", "tied_to"
    _list("Users", users, names, as_json)


def tie(name: UserName, account: TiedAccount, db: Db = None, by: Actor = None) -> None:
    """Tie a user to their own or their family's account, which they may then not post to."""
    with _access(db, by) as access:
        access.ties.add(name, account)
    print(f"{name} may not post to account {account}.")


def untie(name: UserName, account: TiedAccount, db: Db = None, by: Actor = None) -> None:
    """Undo a tie."""
    with _access(db, by) as access:
        access.ties.remove(name, account)
    print(f"{name} is no longer tied to account {account}.")


def remove_authenticator(name: UserName, db: Db = None, by: Actor = None) -> None:
    """Let a user who has lost their authenticator sign in without it."""
    with _access(db, by) as access:
        access.second_factors.remove(access.users.named(name).name)
    print(f"{name} needs no code until they set an authenticator up again.")


def link_identity(
    name: UserName,
    subject: Annotated[str, typer.Argument(help="The provider's `sub`, shown when it is refused")],
    issuer: Annotated[
        str, typer.Option(metavar="URL", envvar="METERBOOK_OIDC_ISSUER", help="The provider")
    ],
    db: Db = None,
    by: Actor = None,
) -> None:
    """Let a user sign in through an OpenID Connect provider."""
    with _access(db, by) as access:
        access.identities.link(name, issuer, subject)
    print(f"{name} can sign in through {issuer}.")


def unlink_identity(name: UserName, db: Db = None, by: Actor = None) -> None:
    """Stop a user from signing in through a provider."""
    with _access(db, by) as access:
        access.identities.unlink(name)
    print(f"{name} can no longer sign in through a provider.")


def history(
    name: Annotated[
        str | None, typer.Argument(help="Only what was done to or by this name")
    ] = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """List every sign-in, and every change to users, roles and tokens."""
    from backoffice.access.record import record_sheet

    with _access(db) as access:
        noted = access.record.all(name)
    if as_json:
        return _list(
            "",
            list(map(vars, noted)),
            ("number", "at", "by", "what", "name", "role", "detail"),
            True,
        )
    return print_sheets([record_sheet(noted)])


def add_token(
    name: TokenName,
    role: RoleOption,
    days: Annotated[
        int | None, typer.Option(min=1, max=3660, help="By default, it does not expire")
    ] = None,
    command: Annotated[
        list[str] | None,
        typer.Option(metavar="TYPE", help="It may send only these, such as record_read"),
    ] = None,
    db: Db = None,
    by: Actor = None,
) -> None:
    """Make a token for a program, and print it. It is never shown again."""
    from backoffice.access.roles import Role

    with _access(db, by) as access:
        print(access.tokens.add(name, Role(role), days, command or ()))


def revoke_token(name: TokenName, db: Db = None, by: Actor = None) -> None:
    """Revoke a token, at once."""
    with _access(db, by) as access:
        access.tokens.revoke(name)
    print(f"The token {name} is revoked.")


def list_tokens(db: Db = None, as_json: Json = False) -> None:
    """List the tokens."""
    with _access(db) as access:
        tokens = list(map(vars, access.tokens.all()))
    _list(
        "Tokens",
        tokens,
        ("name", "role", "created_at", "expires_at", "revoked_at", "commands"),
        as_json,
    )


def _list(
    title: str, records: Sequence[dict[str, Any]], names: tuple[str, ...], as_json: bool
) -> None:
    from projections import Sheet

    def cell(value: Any) -> Any:
        if isinstance(value, list | tuple) and not as_json:
            return ", ".join(value)
        return value.isoformat() if isinstance(value, datetime) else value

    rows = [{name: cell(record[name]) for name in names} for record in records]
    return print_json(rows) if as_json else print_sheets([Sheet(title, rows)])


USER_COMMANDS: dict[str, Callable[..., None]] = {
    "add": add_user,
    "password": set_password,
    "role": set_role,
    "disable": disable,
    "enable": enable,
    "link": link,
    "tie": tie,
    "untie": untie,
    "remove-authenticator": remove_authenticator,
    "link-identity": link_identity,
    "unlink-identity": unlink_identity,
    "list": list_users,
    "history": history,
}
TOKEN_COMMANDS: dict[str, Callable[..., None]] = {
    "add": add_token,
    "revoke": revoke_token,
    "list": list_tokens,
}
