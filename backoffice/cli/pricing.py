"""Commands about books and prices. None of them posts anything."""

from pathlib import Path
from typing import Annotated

import typer

from backoffice.cli.options import AsOf, Db, Json, opened, pairs
from backoffice.cli.output import print_json, print_sheets, show
from backoffice.cli.showing import Account

Rates = Annotated[
    str, typer.Option(metavar="NAME|FILE", help="A bundled rate book, or a TOML or URDB file")
]
Book = Annotated[str, typer.Argument(metavar="NAME|FILE", help="A rate book or a rule book")]
_HINTS = {
    "missing_factor": "give each with --factor NAME=VALUE",
    "missing_attribute": "give it with --attribute NAME=VALUE",
    "missing_option": "give it with --option NAME=VALUE",
    "missing_power_factor": "for a quote, give --option power_factor=PERCENT",
    "missing_peak": "give each month's with --peak YYYY-MM-DDTHH:MM",
    "missing_determinant": "for a quote, --option gives power_factor, kva, kvar or hp",
    "schedule_needed": "use --schedule",
}


def quote(
    rates: Rates,
    intervals: Annotated[Path, typer.Option(help="Interval data: CSV, Excel or Green Button")],
    timezone: Annotated[
        str | None, typer.Option(help="By default the book's, else America/Chicago")
    ] = None,
    schedule: Annotated[str | None, typer.Option(help="Needed if the book has several")] = None,
    meter: Annotated[str | None, typer.Option(help="Needed if the file has several")] = None,
    option: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="One of the service's options")
    ] = None,
    attribute: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="One that the schedule is priced by"),
    ] = None,
    factor: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="For every month")
    ] = None,
    rules: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="For its net metering")
    ] = None,
    lines: Annotated[bool, typer.Option("--lines", help="Print each month's lines")] = False,
    as_json: Json = False,
    peak: Annotated[
        list[str] | None,
        typer.Option(metavar="YYYY-MM-DDTHH:MM", help="The system's peak, once for each month"),
    ] = None,
) -> None:
    """Price an interval file on a tariff, a calendar month at a time, with no ledger."""
    import tariffs
    from backoffice.files.meter_data import read_meter_data
    from tariffs.dates import time_zone
    from tariffs.money import total

    book, terms = tariffs.load_rates(rates), tariffs.load_rules(rules or "common")
    zone = timezone or book.timezone or terms.timezone
    meters = read_meter_data(intervals, time_zone(zone))
    if meter not in meters and (meter or len(meters) != 1):
        names = ", ".join(str(name) for name in meters) or "none"
        raise tariffs.Refusal(
            "meter_needed", f"name one of the file's meters with --meter: {names}"
        )
    data = meters[meter] if meter in meters else next(iter(meters.values()))
    try:
        bills = tariffs.quote(
            book,
            data,
            timezone=zone,
            schedule=schedule,
            options=pairs(option),
            attributes=pairs(attribute),
            factors=pairs(factor),
            rules=terms,
            peaks=peak or (),
        )
    except tariffs.Refusal as refusal:
        if refusal.code not in _HINTS:
            raise
        raise tariffs.Refusal(refusal.code, f"{refusal.message}; {_HINTS[refusal.code]}") from None
    whole = total(bill.total for bill in bills)
    if as_json:
        return print_json({"timezone": zone, "bills": bills, "total": whole})
    from projections import Sheet
    from projections.audit.explaining import lines_sheet

    summary = Sheet(f"Quote before tax, in {zone} time")
    summary.rows = [
        {"month": b.month, "kwh": b.kwh, "kw": b.determinants.get("kw"), "total": b.total}
        for b in bills
    ]
    summary.rows.append({"month": "All", "kwh": sum(bill.kwh for bill in bills), "total": whole})
    months = [lines_sheet(bill.month, bill.lines, bill.notes) for bill in bills]
    summary.notes = (
        [] if lines else list(dict.fromkeys(note for month in months for note in month.notes))
    )
    return print_sheets([*(months if lines else ()), summary])


def compare(
    account: Account,
    service: Annotated[int, typer.Option(help="Which of its services")] = 1,
    as_of: AsOf = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Price an account's last twelve months on each schedule that it may take."""
    with opened(db) as (_, views):
        sheet = views.compare_schedules(account, service=service, as_of=as_of)
    return print_json(sheet) if as_json else print_sheets([sheet])


def impact(rates: Rates, as_of: AsOf = None, db: Db = None, as_json: Json = False) -> None:
    """Show what a proposed rate book would do to revenue and to each customer."""
    from tariffs import load_rates

    proposed = load_rates(rates)
    with opened(db) as (_, views):
        show(views.rate_impact(proposed, as_of=as_of), as_json)


def check_book(book: Book, as_json: Json = False) -> None:
    """Check a book, name the place of every fault, and list what it takes from Iowa's rules."""
    from backoffice.cli.book_sheets import inherited_sheet
    from tariffs import RateBook
    from tariffs.library import inherited_rules, load_book

    loaded = load_book(book)
    kind = "rate book" if isinstance(loaded, RateBook) else "rule book"
    inherited = {} if isinstance(loaded, RateBook) else inherited_rules(book)
    if as_json:
        more = {} if isinstance(loaded, RateBook) else {"inherited": inherited}
        return print_json({"holds": True, "kind": kind, "name": loaded.name, **more})
    print(f"{book} is a sound {kind}: {loaded.name}")
    return print_sheets([inherited_sheet(inherited)] if inherited else [])


def show_book(
    book: Book,
    rules: Annotated[
        bool, typer.Option("--rules", help="The bundled rule book of that name")
    ] = False,
    schedule: Annotated[str | None, typer.Option(help="List this designation's prices")] = None,
    as_json: Json = False,
) -> None:
    """List a rate book's schedules, options and factors, or a rule book's settings."""
    from backoffice.cli.book_sheets import book_sheets, price_sheet
    from tariffs.library import load_book, load_rates, load_rules

    if schedule:
        if rules:
            raise typer.BadParameter("a rule book has no schedules", param_hint="--schedule")
        return show([price_sheet(load_rates(book), schedule)], as_json)
    loaded = load_rules(book) if rules else load_book(book)
    return print_json(loaded) if as_json else print_sheets(book_sheets(loaded))


def schema(
    rules: Annotated[
        bool, typer.Option("--rules", help="Of a rule book, once it is merged")
    ] = False,
) -> None:
    """Print the JSON Schema of a rate book."""
    from backoffice.cli.book_schema import schema_of
    from tariffs import RateBook, RuleBook

    print_json(schema_of(RuleBook if rules else RateBook))
