"""Commands for the month: before and after the bill run, reconciling, and closing."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from backoffice.cli.options import Actor, Db, Fund, Json, day, local_today, opened
from backoffice.cli.output import print_json, print_sheets, show

if TYPE_CHECKING:
    from ledger import Command, Ledger
    from ledger.commands import RunBilling
    from projections import MonthEnd, Reconciliation, Sheet, Views

On = Annotated[
    date | None, typer.Option(parser=day, metavar="DATE", help="The run's day; by default, today")
]
Cycle = Annotated[str | None, typer.Option(help="Only this cycle's accounts")]
Route = Annotated[str | None, typer.Option(help="Only this route's")]
Detail = Annotated[bool, typer.Option("--detail", help="List every bill too")]
Estimate = Annotated[bool, typer.Option("--estimate", help="With missing reads estimated")]
Month = Annotated[str, typer.Argument(metavar="YYYY-MM", help="The month")]
Out = Annotated[
    Path | None, typer.Option(help="A new file for the month-end report: NAME.pdf, or else text")
]


def _run(
    ledger: "Ledger", on: date | None, cycle: str | None, route: str | None, estimate: bool = False
) -> "RunBilling":
    from ledger.commands import RunBilling
    from ledger.interior import parse

    run = parse(
        {
            "type": "run_billing",
            "on": on or local_today(ledger),
            "cycle": cycle,
            "route": route,
            "estimate": estimate,
        }
    )
    assert isinstance(run, RunBilling)
    return run


def exceptions(
    on: On = None, cycle: Cycle = None, route: Route = None, db: Db = None, as_json: Json = False
) -> None:
    """List missing reads, unusual use, long runs of estimates and held bills."""
    from projections import Accounting

    with opened(db) as (ledger, views):
        sheet = Accounting(views).exceptions(_run(ledger, on, cycle, route))
    return print_json(sheet) if as_json else print_sheets([sheet])


def trial(
    on: On = None,
    cycle: Cycle = None,
    route: Route = None,
    estimate: Estimate = False,
    detail: Detail = False,
    fund: Fund = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Show the register that a bill run would give. Nothing is posted."""
    from projections import Accounting

    with opened(db) as (ledger, views):
        sheets = Accounting(views).trial(_run(ledger, on, cycle, route, estimate), fund=fund)
    show(sheets if detail or as_json else sheets[:2], as_json)


def register(
    on: On = None,
    cycle: Cycle = None,
    route: Route = None,
    detail: Detail = False,
    fund: Fund = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Show the month's bills up to a day by class, and the accounts not billed and why."""
    from projections import Accounting

    with opened(db) as (ledger, views):
        sheets = Accounting(views).register(_run(ledger, on, cycle, route), fund=fund)
    show(sheets if detail or as_json else sheets[:2], as_json)


def reconcile(
    month: Annotated[str, typer.Option(metavar="YYYY-MM", help="The month")],
    fund: Fund = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Roll a month forward and match it with the bank. A difference exits 1."""
    from projections import Accounting

    with opened(db) as (_, views):
        result = Accounting(views).reconcile(month, fund=fund)
    if as_json:
        print_json(result)
    else:
        print_sheets(reconciliation_sheets(result))
    raise typer.Exit(1 if result.difference else 0)


def close(
    month: Month,
    on: On = None,
    despite: Annotated[
        str | None, typer.Option(help="Why it is closed although it has a difference")
    ] = None,
    db: Db = None,
    by: Actor = None,
    out: Out = None,
) -> None:
    """Do the month's daily work, reconcile it, freeze its reports, and sign one for the minutes."""
    from ledger.commands import CloseMonth
    from ledger.interior import dollars, parse
    from projections.closing import close_month

    with _reserved(out), opened(db, by) as (ledger, views):
        on = on or local_today(ledger)
        command = parse({"type": "close_month", "on": on, "month": month, "despite": despite})
        assert isinstance(command, CloseMonth)
        closed = close_month(ledger, views, command)
        print(f"{month} is closed, with receivables of {dollars(closed.reconciliation.closing)}.")
        if closed.open_batches:
            print(f"These batches are still open: {', '.join(closed.open_batches)}.")
        assert closed.report
        print(end="" if out else "\n")
        _give(views, closed.report, out)


def report(month: Month, out: Out = None, db: Db = None) -> None:
    """Print a closed month's one-page report again."""
    from projections.closing import month_end

    with _reserved(out), opened(db) as (_, views):
        _give(views, month_end(views, month), out)


def sign(month: Month, out: Out = None, db: Db = None) -> None:
    """Sign the report of a month that was closed with no signing key."""
    from projections.closing import month_end

    with _reserved(out), opened(db) as (_, views):
        _give(views, month_end(views, month, sign=True), out)


@contextmanager
def _reserved(out: Path | None) -> Iterator[None]:
    """A file that cannot be written is found out before the month is closed."""
    if out:
        out.open("xb").close()
    try:
        yield
    except BaseException:
        if out:
            out.unlink()
        raise


def _give(views: "Views", made: "MonthEnd", out: Path | None) -> None:
    if not out:
        return print(made.text, end="")
    if out.suffix.lower() == ".pdf":
        from backoffice.paper.month_end import month_end_page

        out.write_bytes(month_end_page(views.log.database, made))
    else:
        out.write_bytes(str(made.text).encode())
    signed = f"signed with the key {made.signed_by}" if made.signed_by else "which is unsigned"
    return print(f"Wrote {out}, {signed}.\nHead: {made.head}")


def sign_closings(views: "Views", commands: "Iterable[Command]") -> None:
    """Of months that a file of commands has closed, if there is a key."""
    from ledger.commands import CloseMonth

    if months := [each.month for each in commands if isinstance(each, CloseMonth)]:
        from projections.audit.signatures import Signer
        from projections.closing import month_end

        for month in months if Signer.of(views.log.database) else ():
            month_end(views, month, sign=True)


def reconciliation_sheets(result: "Reconciliation") -> Iterator["Sheet"]:
    from ledger.interior import dollars
    from projections import Sheet
    from projections.accounting.bank_sheets import bank_sheets
    from projections.accounting.fund_sheets import fund_sheets

    whose = f", {result.fund} fund" if result.fund else ""
    rolls = {
        f"Receivables, {result.month}{' (closed)' * result.closed}{whose}": result,
        "Deposits": result.deposits,
        "Deposit interest": result.deposit_interest,
        "Budget deferrals": result.budget_deferrals,
    }
    for title, roll in rolls.items():
        lines = {"opening": roll.opening, **roll.movements, "closing": roll.closing}
        lines |= {"customers' accounts": roll.customers}
        lines |= {} if roll.control is None else {"control account": roll.control}
        if roll is result or any(lines.values()):
            sheet = Sheet(
                title,
                [{"line": n.replace("_", " ").capitalize(), "amount": a} for n, a in lines.items()],
            )
            if roll is result and result.prior_period:
                sheet.notes.append(
                    f"{dollars(result.prior_period)} of this is dated in closed months."
                )
            yield sheet
    yield from fund_sheets(result)
    yield from bank_sheets(result.bank)
    yield Sheet("Result", notes=[result.verdict, *result.items])
