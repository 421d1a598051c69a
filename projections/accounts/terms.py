"""Services whose options do nothing, or that are outside their schedule's limits."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from ledger.interior import Account, Doubt, Facts, Log, about_account, binding, size, terms_history
from projections.accounts.loading import loaded
from projections.sheets import Sheet
from tariffs.dates import add_months
from tariffs.money import ZERO, tidy
from tariffs.pricing.options import limits_on
from tariffs.rates.conditions import met
from tariffs.rates.limits import Limit

Place = tuple[date, str, int, Decimal]
"""The day from which a service has counted toward a limit; its account, number and size."""


def doubtful_terms(log: Log, on: date) -> Sheet:
    sheet, beyond = Sheet(f"Options and limits to look into on {on}"), beyond_quotas(log, on)
    for number, unit in loaded(log, log.names(Account.prefix)):
        account = unit.account(number)
        if account.opened_on <= on:
            # A limit goes by the twelve billing months up to a service's latest.
            billed_to = (each.billed_to for each in account.services if not each.ends_on)
            unit.history_from = add_months(min(billed_to, default=on), -13)
            sheet.rows += (
                {"account": number, "name": account.name, "service": n, "exception": code}
                | {"detail": why}
                for code, n, why in (*about_account(account, on, unit), *beyond.get(number, ()))
            )
    return sheet


def beyond_quotas(log: Log, on: date) -> dict[str, list[Doubt]]:
    """By account, the services that came after a limit on the whole utility was filled."""
    books = log.books()
    every = (
        each for rate in books.rates(on).rates.values() for each in limits_on(rate, books.rules(on))
    )
    if not any(limit.among == "utility" for limit in every):
        return {}
    queues: dict[Limit, list[Place]] = defaultdict(list)
    waived = set()
    for number, unit in loaded(log, log.names(Account.prefix)):
        unit.history_from = date.max
        for limit, place, is_bound in _places(unit.account(number), on, unit):
            queues[limit].append(place)
            waived |= set() if is_bound else {place}
    found: dict[str, list[Doubt]] = defaultdict(list)
    for limit, queue in queues.items():
        filled = ZERO
        for place in sorted(queue):
            _, number, service, own = place
            if (filled := filled + own) > (limit.most or ZERO) and place not in waived:
                why = (
                    f"it brings the utility's {limit.label} to {tidy(filled):,} {limit.unit}, "
                    f"over the limit of {limit.most:,} ({limit.clause})"
                )
                found[number].append(Doubt("outside_limits", service, why))
    return found


def _places(account: Account, on: date, facts: Facts) -> Iterator[tuple[Limit, Place, bool]]:
    """A service whose limits are waived still takes up its part."""
    books = facts.books
    for service in (each for each in account.services if not each.ends_on):
        terms = service.terms[-1]
        if not (terms.options and (rate := books.rates(on).rates.get(terms.schedule))):
            continue
        for limit in limits_on(rate, books.rules(on)):
            if limit.among == "utility" and met(limit.when, terms.options | rate.options):
                had = terms_history(facts.history(account.id), service.number)
                since = next((t.since for t in had if met(limit.when, t.options)), terms.since)
                place = since, account.id, service.number, size(limit, terms.options)
                yield limit, place, limit in binding(terms, on, books)
