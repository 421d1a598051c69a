"""What the clerk and the accountant ask of the books each month."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from functools import partial
from inspect import signature

from pydantic import TypeAdapter

from ledger.commands import RunBilling
from projections.accounting import (
    activity,
    balances,
    by_fund,
    eia,
    energy,
    owed,
    reconciliation,
    register,
    repairs,
    sample,
    soundness,
    summary,
    unbilled,
    users,
)
from projections.accounting.period import Period
from projections.accounting.reconciliation import Reconciliation
from projections.funds.sheets import ALL, chosen, together
from projections.sheets import Cell, Sheet
from projections.views import Views
from tariffs.dates import DAY, add_months, month_span
from tariffs.money import exact
from tariffs.refusal import Refusal
from tariffs.values import Month

_MONTH = TypeAdapter(Month)
REPORTS: dict[str, Callable[..., Sheet]] = {
    "aging": owed.aging,
    "delinquent": owed.delinquent,
    "trial-balance": balances.trial_balance,
    "funds": by_fund.side_by_side,
    "deposits": owed.deposits,
    "deferrals": owed.deferrals,
    "revenue": activity.revenue,
    "taxes": activity.taxes,
    "adjustments": activity.adjustments,
    "forgiven": activity.forgiven,
    "receipts": activity.receipts,
    "repairs": repairs.report,
    "journal": activity.journal_sheet,
    "journal-summary": summary.report,
    "unbilled": unbilled.report,
    "eia-861": eia.report,
    "energy": energy.report,
    "purchases": energy.purchases,
    "sample": sample.report,
    "users": users.report,
}
"""Each takes a period, and any options of its own by name."""


def options_of(name: str) -> list[str]:
    return list(signature(REPORTS[name]).parameters)[1:]


def _fiscal_year(last_month: str) -> tuple[date, date]:
    try:
        following = month_span(_MONTH.validate_python(last_month))[1]
    except ValueError:
        raise Refusal(
            "invalid_date", f"name a fiscal year by its last month, YYYY-MM, not {last_month!r}"
        ) from None
    return add_months(following, -12), following - DAY


def _one(period: Period, fund: str | None) -> Period:
    """The period of a fund, unless that is the whole."""
    if fund is None or chosen(fund, period.log.books(), period.terms) == list(period.funds):
        return period
    return replace(period, fund=fund)


def _each(period: Period, fund: str | None, make: Callable[[Period], list[Sheet]]) -> list[Sheet]:
    if fund is None:
        return make(period)
    made = {f: make(_one(period, f)) for f in chosen(fund, period.log.books(), period.books)}
    alike = zip(*made.values(), strict=True)
    return [together(dict(zip(made, sheets, strict=True)), fund) for sheets in alike]


class Accounting:
    def __init__(self, views: Views) -> None:
        self._views = views

    @contextmanager
    def _period(self, since: date | None, as_of: date | None) -> Iterator[Period]:
        log = self._views.log
        self._views.catch_up()
        with log.database.reading():
            last = as_of or self._views.today()
            if since and since > last:
                raise Refusal(
                    "invalid_date", f"the period starts on {since}, after its end on {last}"
                )
            yield Period(log, since or last.replace(day=1), last)

    @exact
    def report(
        self,
        name: str,
        *,
        as_of: date | None = None,
        since: date | None = None,
        fiscal_year: str | None = None,
        basis: str | None = None,
        seed: int | None = None,
        size: int | None = None,
        fund: str | None = None,
    ) -> Sheet:
        """One of `REPORTS`. Those of activity run from `since`, by default the month's start.

        `fiscal_year` is the last month of twelve, as YYYY-MM, and stands for both dates. `basis` is
        the journal summary's, and `seed` and `size` are the sample's. `fund` is one of the
        books' funds, or `all` for each in turn.
        """
        if name not in REPORTS:
            raise Refusal(
                "unknown_report", f"there is no report {name!r}; there are: {', '.join(REPORTS)}"
            )
        given = {"basis": basis, "seed": seed, "size": size}
        options = {option: value for option, value in given.items() if value is not None}
        if others := [option for option in options if option not in options_of(name)]:
            raise Refusal("invalid_option", f"the report {name} takes no {' or '.join(others)}")
        if fiscal_year is not None:
            if since or as_of:
                raise Refusal("invalid_option", "give a fiscal year or dates, but not both")
            since, as_of = _fiscal_year(fiscal_year)
        elif name == "eia-861" and not since:  # the form is for a calendar year
            since = (as_of or self._views.today()).replace(month=1, day=1)
        with self._period(since, as_of) as period:
            return by_fund.report(name, partial(REPORTS[name], **options), period, fund)

    @exact
    def reconcile(self, month: str, *, fund: str | None = None) -> Reconciliation:
        """`month` is YYYY-MM."""
        try:
            first, following = month_span(month)
        except (ValueError, OverflowError):
            raise Refusal("invalid_date", f"{month!r} is not a month written YYYY-MM") from None
        with self._period(first, following - DAY) as period:
            own = _one(period, fund)
            result = reconciliation.reconcile(period)
            if fund not in (None, ALL):
                result = reconciliation.of_fund(result, fund or "", next(iter(own.funds)))
            if not result.difference:
                soundness.require_sound(period)
        return result

    def _require_sound(self, month: str) -> None:
        first, following = month_span(month)
        with self._period(first, following - DAY) as period:
            soundness.require_sound(period)

    @exact
    def _stream(
        self,
        report: owed.ByAccount,
        write: Callable[[Sheet, Iterator[dict[str, Cell]]], None],
        since: date | None,
        as_of: date | None,
    ) -> None:
        """Hand `write` a report's heading and then its rows, of which few are ever held."""
        with self._period(since, as_of) as period:
            write(*report.streamed(period))

    @exact
    def journal(
        self,
        write: Callable[[Iterator[dict[str, Cell]]], None],
        *,
        since: date | None = None,
        as_of: date | None = None,
        fund: str | None = None,
    ) -> None:
        """Hand `write` every posting, from the beginning unless `since` is given."""
        with self._period(since or date.min, as_of) as period:
            write(activity.journal_rows(_one(period, fund)))

    @exact
    def exceptions(self, run: RunBilling) -> Sheet:
        with self._period(None, run.on) as period:
            return register.exceptions(period.log, run)

    @exact
    def trial(self, run: RunBilling, *, fund: str | None = None) -> list[Sheet]:
        """The register that a run would give: by class, the accounts not billed, and each bill."""
        with self._period(None, run.on) as period:
            return _each(period, fund, lambda own: register.trial(own.log, run, own.fund))

    @exact
    def register(
        self, run: RunBilling, *, since: date | None = None, fund: str | None = None
    ) -> list[Sheet]:
        """The same, of the bills booked from the month's first day, or `since`, to the run's."""
        with self._period(since, run.on) as period:
            return _each(period, fund, lambda own: register.register(own, run))
