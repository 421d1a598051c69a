"""Makes the pages of docs/reference that are written from the code: `python -m scripts.reference`.

A field's meaning is its attribute docstring, which only this script reads, or else the short
`description` that `--help` and the forms show.
"""

import ast
import inspect
import json
import tomllib
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, time
from decimal import Decimal
from enum import EnumType
from functools import cache
from importlib.resources import files
from itertools import pairwise
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from typer.main import get_command

from backoffice.cli.main import application
from backoffice.cli.menu import MENU
from backoffice.mail.settings import NewMailServer
from backoffice.typed import bare_type
from backoffice.web.actions import LONG
from ledger import Command
from ledger.interior import TYPES
from tariffs import RateBook, RuleBook
from tariffs.rates.book import STANDARD_OPTIONS
from tariffs.rates.charges import BaseCharge, Charge
from tariffs.rates.determinants import BaseDeterminant, Determinant
from tariffs.rules.cases import Varying
from tariffs.rules.extending import STATELESS
from tariffs.rules.section import Section

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
Model = type[BaseModel]
Lines = Iterator[str]
BAR = r"\|"

_WORDS = {str: "text", int: "integer", Decimal: "number", bool: "boolean", date: "date"}
_WORDS |= {time: "time"}
VARIABLES = {
    "METERBOOK_DB": "The ledger, where `--db` is not given: a file or a PostgreSQL URL",
    "METERBOOK_KEY_FILE": "The file of [the key](accounts.md#the-key) that encrypts secrets",
    "METERBOOK_SIGNING_KEY": "The file of the key that [signs](auditing.md#signatures) reports",
    "METERBOOK_OIDC_SECRET": "The server's secret at its [provider](access.md#openid-connect)",
    "XDG_CONFIG_HOME": "Where a PostgreSQL ledger's keys are kept, in place of `~/.config`",
    "PGHOST": "PostgreSQL's host, if the URL names none",
    "FORWARDED_ALLOW_IPS": "The [proxies](running.md#serving-other-machines) that are believed",
    "SSL_CERT_FILE": "A file of the authorities that mail and webhooks trust",
}
"""Those that stand for no option. A test holds this list to the source."""

_SHARED_FLAGS = {"--db", "--by", "--json", "--dry-run", "--workers"}


class Undescribed(Exception):
    pass


def sentences(what: str, *texts: str | None) -> str:
    said = [" ".join(text.split()).removesuffix(".") for text in texts if text]
    if not said:
        raise Undescribed(f"{what} has no description")
    return ". ".join(said) + "."


@cache
def _docstrings(kind: type) -> dict[str, str]:
    if not kind.__module__.startswith(("backoffice.", "ledger.", "tariffs.")):
        return {}
    found = {}
    for pair in pairwise(getattr(ast.parse(inspect.getsource(kind)).body[0], "body", ())):
        match pair:
            case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                found[name] = text
    return found


def docstring(model: Model, name: str) -> str | None:
    """That of the class which last declared the field."""
    declaring = (kind for kind in model.__mro__ if name in inspect.get_annotations(kind))
    return next((_docstrings(kind).get(name) for kind in declaring), None)


def meaning(model: Model, name: str) -> str:
    inherited = next(filter(None, (_docstrings(kind).get(name) for kind in model.__mro__)), None)
    text = docstring(model, name) or model.model_fields[name].description or inherited
    return sentences(f"{model.__name__}.{name}", text)


def models_in(annotation: Any) -> Iterator[Model]:
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for each in get_args(annotation):
        yield from models_in(each)


def parts_of(models: Iterable[Model]) -> list[Model]:
    """The models that these hold, at any depth, each once."""
    found: list[Model] = []
    for field in (field for model in models for field in model.model_fields.values()):
        for part in models_in(field.annotation):
            found += [part, *parts_of([part])]
    return list(dict.fromkeys(found))


def title(model: Model) -> str:
    words = "".join(f" {c.lower()}" if c.isupper() else c for c in model.__name__)
    return words.strip().removeprefix("base ").capitalize()


def link(model: Model, page: str) -> str:
    """To where its fields are listed. The rate book's parts are listed only on its own page."""
    name = title(model).lower()
    if model in (RateBook, RuleBook):
        return f"[{name}]({name.replace(' ', '-')}-settings.md)"
    elsewhere = page != "rates" and model.__module__.startswith("tariffs.rates")
    return f"[{name}]({'rate-book-settings.md' * elsewhere}#{name.replace(' ', '-')})"


def type_of(annotation: Any, page: str = "") -> str:
    origin, args = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return type_of(args[0], page)
    if origin in (Union, UnionType):
        return " or ".join(dict.fromkeys(type_of(a, page) for a in args if a is not NoneType))
    if origin is Literal:
        return ", ".join(f"`{each}`" for each in args)
    if origin is tuple:
        return f"{'list' if ... in args else 'pair'} of {type_of(args[0], page)}"
    if origin is dict:
        return f"table of {type_of(args[1], page)}"
    for model in models_in(annotation):
        family = (base for base in (BaseCharge, BaseDeterminant) if issubclass(model, base))
        return link(next(family, model), page)
    return _WORDS.get(annotation) or {"Any": "any", "AwareDatetime": "moment"}[annotation.__name__]


def bounds(field: FieldInfo) -> str:
    limits = [*field.metadata]
    for each in get_args(field.annotation):  # an optional field keeps them inside
        limits += (m for info in get_args(each)[1:] for m in getattr(info, "metadata", ()))
    least, most = (
        next((getattr(each, name) for each in limits if hasattr(each, name)), None)
        for name in ("ge", "le")
    )
    return "" if least is None else f", from {least}" if most is None else f", {least} to {most:,}"


def shown(value: Any) -> str:
    if value is None or value in ((), [], {}) or isinstance(value, BaseModel):
        return ""
    is_plain = isinstance(value, str | Decimal)
    return f"`{value if is_plain else json.dumps(value, default=str)}`"


def default(field: FieldInfo) -> str:
    return "required" if field.is_required() else shown(field.default)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Lines:
    lines = [f"| {' | '.join(cell.replace('|', BAR) for cell in row)} |" for row in rows]
    if lines:
        yield "\n".join([f"| {' | '.join(header)} |", "|---" * len(header) + "|", *lines])


def rows(model: Model, without: Iterable[str] = (), page: str = "") -> list[list[str]]:
    left_out = {*without}
    return [
        [f"`{name}`", type_of(f.annotation, page) + bounds(f), default(f), meaning(model, name)]
        for name, f in model.model_fields.items()
        if name not in left_out
    ]


def fields(model: Model, without: Iterable[str] = (), page: str = "") -> Lines:
    return table(("Field", "Type", "Default", "Meaning"), rows(model, without, page))


def parts(models: Iterable[Model], level: str, page: str = "") -> Lines:
    for model in models:
        yield f"{level} {title(model)}"
        yield inspect.cleandoc(model.__doc__ or "")
        yield from fields(model, page=page)


def commands() -> Lines:
    yield "# Ledger commands"
    yield (
        "Every command that changes the ledger, by its `type`. "
        "[Giving commands](giving-commands.md) says how to send one.\n"
        "The role is the least that may send it to [the server](access.md#roles). "
        "Every command has these fields,\nbeside its own:"
    )
    yield from fields(Command, ["type"])
    for name, kind in sorted(TYPES.items()):
        line = kind.offered.line
        words = line and line.words.replace(" ", "-")
        yield f"## {name}"
        yield sentences(name, kind.__doc__)
        ways = [
            kind.offered.role,
            f"[`meterbook {line.words}`](command-line.md#meterbook-{words})" if line else "",
            f"`POST /api/commands/{name}`" + ", as a job" * issubclass(kind, LONG),
            f"`{kind.__name__}`",
        ]
        yield from table(("Role", "Command line", "Route", "In `ledger.commands`"), [ways])
        yield from fields(kind, Command.model_fields)
    yield "## Parts of commands"
    yield from parts((m for m in parts_of(TYPES.values()) if "ledger." in m.__module__), "###")


@cache
def _typed() -> dict[tuple[str, ...], Any]:
    """Each command line and group, by its words. One is built in full only if it is named."""
    groups = getattr(get_command(application(())), "commands", ())
    entries = (usage.split()[0] for section in MENU.values() for usage, *_ in section)
    return dict(_within((), get_command(application([*groups, *entries]))))


def _within(words: tuple[str, ...], command: Any) -> Iterator[tuple[tuple[str, ...], Any]]:
    yield words, command
    for word in sorted(getattr(command, "commands", ())):
        yield from _within((*words, word), command.commands[word])


def _option(command: Any, option: Any, model: Model | None = None) -> list[str]:
    is_argument = option.param_type_name == "argument"
    kind = bare_type(inspect.signature(command.callback).parameters[option.name].annotation)
    choices = "|".join(kind) if isinstance(kind, EnumType) else ""
    flags = ", ".join([*option.opts, *option.secondary_opts])
    value = "" if is_argument or option.is_flag else f" {option.metavar or choices or 'VALUE'}"
    written = (option.metavar or option.name).upper() if is_argument else flags + value
    text = option.help or (meaning(model, option.name) if model else None)
    return [
        f"`{written}`" + ", repeated" * bool(option.multiple or option.nargs < 0),
        "required" if option.required else shown(option.default or None),
        sentences(written, text),
    ]


def command_line() -> Lines:
    yield "# The command line"
    yield (
        "Every `meterbook` command, with its arguments and options. "
        "[Giving commands](giving-commands.md#the-command-line) explains\n"
        "the options that many of them share, which are only named here. "
        "Where one sends a ledger command, its\noptions are that command's fields."
    )
    sends = {kind.offered.line.words: name for name, kind in TYPES.items() if kind.offered.line}
    for words, command in _typed().items():
        name, sent = " ".join(["meterbook", *words]), sends.get(" ".join(words))
        yield f"{'###' if words[1:] else '##'} {name}"
        yield sentences(name, command.help, sent and f"It sends [`{sent}`](commands.md#{sent})")
        flags = _SHARED_FLAGS | ({"--on", "--key"} if sent else set())
        shared = [each for each in command.params if each.opts[0] in flags]
        model = TYPES.get(sent or "")
        own = (_option(command, p, model) for p in command.params if p not in shared)
        yield from table(("Argument or option", "Default", "Meaning"), own)
        yield f"It takes {', '.join(f'`{each.opts[0]}`' for each in shared)}." if shared else ""


def rule_book() -> Lines:
    common, nothing = (
        tomllib.loads((files("tariffs") / "bundled" / "rules" / f"{name}.toml").read_text("utf-8"))
        for name in ("common", "nothing")
    )
    yield "# Rule-book settings"
    yield (
        "Every section and setting of a [rule book](rule-books.md). The default is what a "
        'book has with `extends = "nothing"`.\nA book that names no other extends `common`, '
        "whose values are given too. A section that is *optional* is off\nuntil a book gives it."
    )
    sections = {
        name: model
        for name, field in RuleBook.model_fields.items()
        for model in models_in(field.annotation)
    }
    yield from fields(RuleBook, sections)
    yield "Each section but `riders`, `limits` and `chart` also has these settings:"
    yield from fields(Section)
    for name, model in sections.items():
        field, own, iowa = RuleBook.model_fields[name], nothing.get(name, {}), common.get(name, {})
        origin: Any = get_origin(field.annotation)
        heading = {dict: f"[{name}.NAME]", tuple: f"[[{name}]]"}.get(origin, f"[{name}]")
        yield f"## {name}"
        yield f"`{heading}`. " + sentences(
            name,
            meaning(RuleBook, name),
            None if field.is_required() or field.default else "It is optional",
            "It may have [cases](#case)" if issubclass(model, Varying) else None,
        )
        found = rows(model, Varying.model_fields if issubclass(model, Section) else ())
        if name in STATELESS and origin is None:
            own = iowa
        for row in found:
            setting = row[0].strip("`")
            row[2] = shown(own[setting]) if setting in own else row[2]
            row[2] = "required" if setting in own.get("needs", ()) else row[2]
            value = iowa.get(setting)
            row.insert(3, "Iowa's" if isinstance(value, dict) else shown(value))
        yield from table(("Setting", "Type", "Default", "In `common`", "Meaning"), found)
    yield "## Parts of sections"
    inner = (m for m in parts_of(sections.values()) if m.__module__.startswith("tariffs.rules"))
    yield from parts(inner, "###")


def rate_book() -> Lines:
    yield "# Rate-book settings"
    yield "Every field of a [rate book](rate-books.md). These are at the top of the file:"
    yield from fields(RateBook, page="rates")
    families: dict[Model, Any] = {BaseCharge: Charge, BaseDeterminant: Determinant}
    yield from parts(
        (m for m in parts_of([RateBook]) if not issubclass(m, tuple(families))), "##", "rates"
    )
    for base, union in families.items():
        yield f"## {title(base)}"
        yield "Each has one of the values of `kind` below, and these fields:"
        yield from fields(base, page="rates")
        for model in models_in(union):
            kinds = get_args(model.model_fields["kind"].annotation)
            yield f"### Kind {' or '.join(f'`{kind}`' for kind in kinds)}"
            yield sentences(model.__name__, model.__doc__)
            same = base.model_fields.items()
            same_names = (n for n, f in same if model.model_fields[n].default == f.default)
            yield from fields(model, ["kind", *same_names], "rates")
    yield "## Standard options"
    yield "A service may have these [options](rate-books.md#options), though no book declares them."
    options = ([f"`{name}`", sentences(name, text)] for name, text in STANDARD_OPTIONS.items())
    yield from table(("Option", "Meaning"), options)


def environment() -> Lines:
    yield "# The environment, and the server's settings"
    yield "## Environment variables"
    said = {name: sentences(name, text) for name, text in VARIABLES.items()}
    typed = _typed()
    for words, command in typed.items():
        for each in (each for each in command.params if each.envvar):
            where = "" if each.opts[0] in _SHARED_FLAGS else f" of `meterbook {' '.join(words)}`"
            text = sentences(each.envvar, each.help, f"It stands for `{each.opts[0]}`{where}")
            said[each.envvar] = text if words == ("serve",) else said.get(each.envvar, text)
    yield from table(("Variable", "Meaning"), ([f"`{n}`", said[n]] for n in sorted(said)))
    yield "## The server"
    yield "These are the options of `meterbook serve`. [Running a server](running.md) has more."
    serve = typed["serve",]
    options = (_option(serve, each) for each in serve.params)
    yield from table(("Option", "Default", "Meaning"), options)
    yield "## The mail server"
    yield "An administrator sets these for [e-mailed bills](delivery.md#the-mail-server)."
    yield from fields(NewMailServer)


PAGES = {
    "commands.md": commands,
    "command-line.md": command_line,
    "rule-book-settings.md": rule_book,
    "rate-book-settings.md": rate_book,
    "environment.md": environment,
}


def page(name: str) -> str:
    notice = "<!-- Made from the code by `python -m scripts.reference`. Do not edit it. -->"
    return "\n\n".join(filter(None, [notice, *PAGES[name]()])) + "\n"


if __name__ == "__main__":
    for each in PAGES:
        (FOLDER / each).write_text(page(each), encoding="utf-8")
