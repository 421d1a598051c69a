"""The SMTP server that an administrator has named. Each change is in the access record."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from ipaddress import ip_address
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, StrictInt, ValidationError, model_validator
from sqlalchemy import Row, delete, insert, select, update

from backoffice.access.entrance import Access
from backoffice.mail.tables import are_made, metadata, server
from ledger import Ledger, Refusal
from ledger.interior import BadFields, decrypt, encrypt
from tariffs.refusal import faults
from tariffs.values import Frozen, Model

Security = Literal["starttls", "tls", "none"]
PORTS = {"starttls": 587, "tls": 465, "none": 25}
_LABEL, _ATOM = "[A-Za-z0-9](?:[A-Za-z0-9-]{0,61}[A-Za-z0-9])?", r"[\w!#$%&'*+/=?^`{|}~-]+"
_HOST = re.compile(rf"{_LABEL}(?:\.{_LABEL})*")
_ADDRESS = re.compile(rf"{_ATOM}(?:\.{_ATOM})*@{_LABEL}(?:\.{_LABEL})+", re.ASCII)


def _host(text: str) -> str:
    with suppress(ValueError):
        return str(ip_address(_plain(text)))
    if not _HOST.fullmatch(text):
        raise ValueError("is not a host's name, such as smtp.example.gov")
    return text.lower()


def _address(text: str) -> str:
    if not _ADDRESS.fullmatch(text):
        raise ValueError("is not one e-mail address, such as billing@example.gov")
    return text


def _plain(text: str) -> str:
    if not (text and text.isascii() and text.isprintable()):
        raise ValueError("must be one line of ASCII characters")
    return text


def _is_this_machine(host: str) -> bool:
    with suppress(ValueError):
        return ip_address(host).is_loopback
    return host == "localhost"


Address = Annotated[str, Field(max_length=254), AfterValidator(_address)]
_Plain = Annotated[str, Field(max_length=1000), AfterValidator(_plain)]


class NewMailServer(Frozen):
    host: Annotated[str, Field(max_length=253), AfterValidator(_host)]
    """The server's name or address."""

    security: Security = Field(
        default="starttls", description="`none` is for a relay on this machine"
    )
    """A server that does not offer it is sent nothing. `none` is only for a relay on this machine,
    with no user.
    """

    port: Annotated[StrictInt, Field(ge=1, le=65535)] | None = Field(
        default=None, description="By default 587 for starttls, 465 for tls and 25 for none"
    )
    user: _Plain | None = None
    """The name to sign in with, in ASCII."""

    password: _Plain | None = Field(
        default=None,
        repr=False,
        description="Left out, it is kept if the host, port and user are the same",
    )
    sender: Address
    """The address that bills come from. The name beside it is the utility's."""

    reply_to: Address | None = None
    """The address for replies, if it is another."""

    @model_validator(mode="after")
    def _keeps_secrets(self) -> Self:
        if self.security == "none" and (self.user or not _is_this_machine(self.host)):
            raise ValueError("mail goes unencrypted only to a relay on this machine, with no user")
        if self.password and not self.user:
            raise ValueError("a password needs its user")
        return self

    @property
    def chosen_port(self) -> int:
        return self.port or PORTS[self.security]


class TestMessage(Frozen):
    to: Address


@dataclass(frozen=True)
class MailServer:
    host: str
    port: int
    security: Security
    user: str | None
    sender: str
    reply_to: str | None
    paused: bool
    fault: str | None
    """Why nothing could be sent at the last try."""
    attempts: int
    retry_at: datetime | None


def read(model: type[Model], given: Mapping[str, object]) -> Model:
    try:
        return model.model_validate(given)
    except ValidationError as error:
        found = faults(error)
    said = (": ".join([*map(str, place), fault]) for place, fault in found)
    refusal = BadFields("invalid_request", "; ".join(said))
    refusal.faults = found
    raise refusal


def not_set_up() -> Refusal:
    said = "no mail server has been named, which an administrator does; see `meterbook mail setup`"
    return Refusal("mail_not_set_up", said)


def _whose(host: str, port: int, user: str) -> str:
    return f"the password of {user} at the mail server {host}:{port}"


class Settings:
    def __init__(self, ledger: Ledger, access: Access) -> None:
        self._database, self._store, self._record = ledger.log.database, access.store, access.record

    def _row(self) -> Row[Any] | None:
        with self._store.reading() as connection:
            return connection.execute(select(server)).first() if are_made(connection) else None

    def find(self) -> MailServer | None:
        if not (row := self._row()):
            return None
        own = {name: value for name, value in row._asdict().items() if name != "password"}
        own["retry_at"] = row.retry_at and datetime.fromtimestamp(row.retry_at, UTC)
        return MailServer(**own)

    def get(self) -> MailServer:
        if not (found := self.find()):
            raise not_set_up()
        return found

    def password_for(self, own: MailServer) -> str:
        if not ((row := self._row()) and row.password and own.user):
            return ""
        return decrypt(self._database, row.password, _whose(own.host, own.port, own.user))

    def _kept_password(self, new: NewMailServer) -> str | None:
        """It is never offered to another server than the one that it was given for."""
        old = self._row()
        same = old and (old.host, old.port, old.user) == (new.host, new.chosen_port, new.user)
        return old.password if old and same else None

    def set(self, new: NewMailServer, *, by: str | None = None) -> MailServer:
        """It replaces them whole. Sending that is paused stays so."""
        port, password = new.chosen_port, self._kept_password(new)
        if new.user and not (new.password or password):
            said = f"give the password of {new.user}: a new host, port or user needs it anew"
            raise Refusal("password_needed", said)
        if new.user and new.password:
            password = encrypt(self._database, new.password, _whose(new.host, port, new.user))
        with self._database.writing() as connection:
            metadata.create_all(connection)
            paused = bool(connection.scalar(select(server.c.paused)))
            row = dict(new) | {"port": port, "password": password, "paused": paused}
            connection.execute(delete(server))
            connection.execute(insert(server).values(row))
            detail = f"set to {new.host}:{port}, {new.security}, from {new.sender}"
            self._record.change(connection, by, "mail_server_changed", "mail:server", detail=detail)
        return self.get()

    def pause(self, *, by: str | None = None) -> MailServer:
        self._change(update(server).values(paused=True), by, "paused")
        return self.get()

    def resume(self, *, by: str | None = None) -> MailServer:
        self._change(update(server).values(paused=False, retry_at=None), by, "resumed")
        return self.get()

    def remove(self, *, by: str | None = None) -> None:
        self._change(delete(server), by, "removed")

    def _change(self, statement: Any, by: str | None, how: str) -> None:
        self.get()
        with self._store.writing() as connection:
            connection.execute(statement)
            self._record.change(connection, by, "mail_server_changed", "mail:server", detail=how)
