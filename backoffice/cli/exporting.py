"""Commands that write reports, the journal and the autopay file."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated

import typer

from backoffice.cli.options import Actor, AsOf, Db, Fund, Json, day, local_today, opened
from backoffice.cli.output import print_json, print_sheets, print_streamed
from backoffice.cli.showing import Account

if TYPE_CHECKING:
    from projections import Sheet
    from projections.sheets import Cell

Out = Annotated[Path | None, typer.Option(help="A new file; by default, standard output")]
Since = Annotated[
    date | None, typer.Option("--from", parser=day, metavar="DATE", help="The period's first day")
]
OfMonth = Annotated[
    str | None, typer.Option(metavar="YYYY-MM", help="In the place of --from and --as-of")
]
On = Annotated[date | None, typer.Option(parser=day, metavar="DATE", help="By default, today")]


class ReportFormat(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"
    xlsx = "xlsx"


class Basis(StrEnum):
    accrual = "accrual"
    cash = "cash"


Format = Annotated[
    ReportFormat | None, typer.Option("--format", help="By default a table, or by the file's name")
]


class JournalFormat(StrEnum):
    beancount = "beancount"
    csv = "csv"
    xlsx = "xlsx"


class AccountKind(StrEnum):
    checking = "checking"
    savings = "savings"


@contextmanager
def _written(out: Path | None, form: str) -> Iterator[IO[bytes]]:
    """A file that is removed again if it cannot be finished."""
    if out is None:
        if form == "xlsx" and sys.stdout.isatty():
            raise typer.BadParameter("name the workbook with --out")
        yield sys.stdout.buffer
        return
    with out.open("xb") as file:
        try:
            if form == "csv":
                file.write(b"\xef\xbb\xbf")  # Excel reads UTF-8 only if it is marked
            yield file
        except BaseException:
            out.unlink()
            raise


def _period(
    month: str | None, since: date | None, as_of: date | None
) -> tuple[date | None, date | None]:
    from tariffs.dates import DAY, add_months

    if month is None:
        return since, as_of
    if since or as_of:
        raise typer.BadParameter("give --month or dates, but not both")
    try:
        first = day(f"{month}-01")
    except typer.BadParameter:
        raise typer.BadParameter(f"{month!r} is not a month written YYYY-MM") from None
    return first, add_months(first, 1) - DAY


def _chosen(form: ReportFormat | None, out: Path | None, as_json: bool) -> str:
    chosen = form or ("json" if as_json else out.suffix.lower().lstrip(".") if out else "table")
    if chosen not in ("csv", "xlsx") and out:
        raise typer.BadParameter("--out is for csv and xlsx")
    return chosen


def _give(sheet: "Sheet", form: str, out: Path | None) -> None:
    from backoffice.exports.spreadsheets import SPREADSHEETS

    if form in ("table", "json"):
        return print_json(sheet) if form == "json" else print_sheets([sheet])
    with _written(out, form) as file:
        return SPREADSHEETS[form](sheet.columns, sheet.rows, file)


def _stream(form: str, out: Path | None, sheet: "Sheet", rows: Iterator[dict[str, "Cell"]]) -> None:
    from backoffice.exports.spreadsheets import SPREADSHEETS

    if form == "table":
        return print_streamed(sheet, rows)
    with _written(out, form) as file:
        return SPREADSHEETS[form](sheet.header, rows, file)


def list_(
    name: Annotated[str | None, typer.Argument(help="Leave it out to see the names")] = None,
    as_of: AsOf = None,
    since: Since = None,
    fund: Fund = None,
    form: Format = None,
    out: Out = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Print one of the clerk's lists: held bills, delinquents, deposits and more."""
    from projections.lists.names import LISTS

    if name is None:
        return print_json(list(LISTS)) if as_json else print(*LISTS, sep="\n")
    chosen = _chosen(form, out, as_json)
    with opened(db) as (_, views):
        sheet = views.sheet(name, as_of, since=since, fund=fund)
    return _give(sheet, chosen, out)


def report(
    name: Annotated[str | None, typer.Argument(help="Leave it out to see the names")] = None,
    as_of: AsOf = None,
    since: Since = None,
    fiscal_year: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="The twelve months that end with this one")
    ] = None,
    basis: Annotated[
        Basis | None, typer.Option(help="Of journal-summary; by default, accrual")
    ] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="Of sample; by default, 1")] = None,
    size: Annotated[int | None, typer.Option(help="Of sample; by default, 25 bills")] = None,
    fund: Fund = None,
    form: Format = None,
    out: Out = None,
    db: Db = None,
    as_json: Json = False,
    month: OfMonth = None,
) -> None:
    """Print or write a report: aging, trial balance, revenue, taxes and more."""
    from projections.accounting.owed import ByAccount
    from projections.books import REPORTS, Accounting

    if name is None:
        return print(*REPORTS, sep="\n")
    since, as_of = _period(month, since, as_of)
    chosen = _chosen(form, out, as_json)
    plain = all(each is None for each in (fiscal_year, basis, seed, size, fund))
    with opened(db) as (_, views):
        if plain and chosen != "json" and isinstance(make := REPORTS.get(name), ByAccount):
            return Accounting(views)._stream(make, partial(_stream, chosen, out), since, as_of)
        sheet = Accounting(views).report(
            name,
            as_of=as_of,
            since=since,
            fiscal_year=fiscal_year,
            basis=basis,
            seed=seed,
            size=size,
            fund=fund,
        )
    return _give(sheet, chosen, out)


def export_journal(
    form: Annotated[JournalFormat, typer.Option("--format", help="The kind of file")],
    out: Out = None,
    since: Since = None,
    as_of: AsOf = None,
    fund: Fund = None,
    db: Db = None,
    month: OfMonth = None,
) -> None:
    """Write the journal for the accountant; by default, all of it."""
    from backoffice.exports.journal import with_columns, write_beancount
    from backoffice.exports.spreadsheets import SPREADSHEETS, Rows
    from projections import Accounting

    since, as_of = _period(month, since, as_of)
    with opened(db) as (_, views), _written(out, form) as file:

        def write(rows: Rows) -> None:
            if form is JournalFormat.beancount:
                return write_beancount(rows, file, views.log.books())
            return SPREADSHEETS[form](*with_columns(rows), file)

        Accounting(views).journal(write, since=since, as_of=as_of, fund=fund)


def export_route(
    layout: Annotated[Path, typer.Option(help="The TOML file that describes its records")],
    route: Annotated[str | None, typer.Option(help="By default, every route")] = None,
    cycle: Annotated[str | None, typer.Option(help="By default, every cycle")] = None,
    on: On = None,
    out: Out = None,
    db: Db = None,
) -> None:
    """Write the meters to be read, as a fixed-width file for a meter-reading system."""
    from backoffice.cli.outcomes import plural
    from backoffice.exports.route import route_file

    with opened(db) as (ledger, _):
        day = on or local_today(ledger)
        content, meters = route_file(ledger, layout, day, route=route, cycle=cycle)
    with _written(out, "fixed") as file:
        file.write(content)
    if out:
        print(f"Wrote {out}: {plural(meters, 'meter')}.")


def start_autopay(
    account: Account,
    routing: Annotated[str, typer.Option(prompt="Routing number", help="Asked for, if left out")],
    number: Annotated[str, typer.Option(prompt="Account number", help="Asked for, if left out")],
    kind: Annotated[AccountKind, typer.Option(help="Of the bank account")] = AccountKind.checking,
    on: On = None,
    db: Db = None,
    by: Actor = None,
) -> None:
    """Start autopay, or change its bank details. They are kept out of the log."""
    from ledger.interior import bank_details

    details = bank_details.BankDetails(
        routing, number, "savings" if kind is AccountKind.savings else "checking"
    )
    with opened(db, by) as (ledger, _), ledger.transaction():
        key = f"autopay-{ledger.position}"
        ledger.apply(
            {"type": "set_autopay", "on": on or local_today(ledger), "account": account, "key": key}
        )
        bank_details.save(ledger.log.database, account.strip(), details)
    print(f"{account}: autopay is on, from the {kind} account ending {number[-4:]}")


def stop_autopay(account: Account, on: On = None, db: Db = None, by: Actor = None) -> None:
    """Stop autopay, and erase the bank details."""
    from ledger.interior import bank_details

    with opened(db, by) as (ledger, _), ledger.transaction():
        fields = {"account": account, "enrolled": False, "key": f"autopay-{ledger.position}"}
        ledger.apply({"type": "set_autopay", "on": on or local_today(ledger), **fields})
        bank_details.erase(ledger.log.database, account.strip())
    print(f"{account}: autopay is off, and its bank details are erased")


def collect_autopay(
    out: Annotated[Path, typer.Option(help="The NACHA file to write")],
    on: Annotated[
        date, typer.Option(parser=day, metavar="DATE", help="The bank day of the debits")
    ],
    company_id: Annotated[
        str, typer.Option(envvar="METERBOOK_ACH_COMPANY_ID", help="As the bank assigned it")
    ],
    routing: Annotated[
        str, typer.Option(envvar="METERBOOK_ACH_ROUTING", help="Of the utility's bank")
    ],
    bank: Annotated[str, typer.Option(envvar="METERBOOK_ACH_BANK", help="The bank's name")] = "",
    offset_account: Annotated[
        str | None,
        typer.Option(
            envvar="METERBOOK_ACH_OFFSET_ACCOUNT",
            help="The utility's account, if the bank wants a balanced file",
        ),
    ] = None,
    prenotes: Annotated[
        bool, typer.Option("--prenotes", help="Test new bank details with entries of no amount")
    ] = False,
    db: Db = None,
    by: Actor = None,
) -> None:
    """Post a payment of each autopay bill that has fallen due, and write the debit file."""
    from backoffice.cli.outcomes import plural
    from backoffice.exports.autopay import collect
    from backoffice.exports.nacha import Originator
    from ledger.interior import dollars
    from tariffs.money import total

    left: list[str] = []
    with opened(db, by) as (ledger, views), _written(out, "nacha") as file, ledger.transaction():
        out.chmod(0o600)
        utility = ledger.log.books().utility(on)
        origin = Originator(utility, company_id, routing, bank, offset_account)
        content, entries = collect(ledger, views, origin, on, prenotes=prenotes, tell=left.append)
        file.write(content)
        file.flush()
    debits = [each.amount for each in entries if each.amount]
    tests = f", and {plural(len(entries) - len(debits), 'prenote')}" * (len(debits) < len(entries))
    print(
        f"Wrote {out}: {plural(len(debits), 'debit')} for {dollars(total(debits))} on {on}{tests}."
    )
    for each in left:
        print(f"{each}.")
