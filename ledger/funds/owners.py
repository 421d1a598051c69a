"""The fund of a service, and those that the rule book gives other money to."""

from collections.abc import Collection, Sequence
from datetime import date

from ledger.funds.allocation import Order, Tier
from ledger.state.accounts import Account
from ledger.state.books import Books
from ledger.state.services import Service
from tariffs.refusal import Refusal
from tariffs.rules.funds import USUAL, Funds


def terms_on(books: Books, day: date) -> Funds:
    return books.rules(day).funds or USUAL


def fund_of(schedule: str, books: Books, day: date) -> str:
    """By the rate book in force or, for a schedule that is not in it, the latest that has it."""
    for since in (day, *(since for since, _ in reversed(books.rate_versions))):
        if rate := books.rates(since).rates.get(schedule):
            return rate.fund
    return next(iter(books.funds))


def owner(service: Service, books: Books, day: date) -> str:
    return fund_of(service.terms_on(day).schedule, books, day)


def in_use(account: Account, day: date) -> list[Service]:
    return [s for s in account.services if s.started_on <= day < (s.ends_on or date.max)]


def services_named(account: Account, names: Sequence[str], on: date) -> list[Service]:
    """Each name is a service's number, or a kind, which stands for all of that kind."""
    every = in_use(account, on)
    found: dict[int, Service] = {}
    for name in names:
        if not (own := {s.number: s for s in every if name in (str(s.number), s.kind)}):
            has = ", ".join(f"{each.number} ({each.kind})" for each in every) or "none"
            raise Refusal(
                "unknown_service", f"account {account.id} has no service {name!r} on {on}: {has}"
            )
        found |= own
    return [found[number] for number in sorted(found)]


def unassigned(books: Books, day: date) -> str:
    return terms_on(books, day).unassigned or next(iter(books.funds))


def order_on(books: Books, day: date, favoured: Collection[str] = ()) -> Order:
    """`favoured` funds are paid before any other, whatever the rule book says."""
    terms = terms_on(books, day)
    stated: Sequence[Tier] = [fund.__eq__ for fund in terms.order]
    first = [fund.__eq__ for fund in terms.order if fund in favoured]
    before = [*first, favoured.__contains__] if favoured else []
    return Order([*before, *(stated if terms.across_ages else ())], [*stated, bool])
