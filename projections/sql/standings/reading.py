"""Looking up the accounts as they stood on a day."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date

from ledger.interior import Log, batches, bulk
from projections.sql.standings.cards import (
    Card,
    Particulars,
    card_from,
    particulars_from,
    unreadable,
)
from projections.sql.standings.deriving import FOR_EVER

PAGE = 500
_PARTICULARS = f"""
SELECT account, said FROM mb_particulars
WHERE account > ? AND day <= ? AND until > ? ORDER BY account LIMIT {PAGE}
"""
_EVERY = f"""
SELECT account FROM mb_particulars WHERE account > ? AND until = ? ORDER BY account LIMIT {PAGE}
"""
_AMONG = "SELECT account, said FROM mb_particulars WHERE day <= ? AND until > ? AND account {among}"
# As a subquery it is one look into the index for each account, whatever the planner believes.
_CARDS = """
SELECT p.account, (
    SELECT said FROM mb_standings s WHERE s.account = p.account AND s.day <= ?
    ORDER BY s.day DESC LIMIT 1
) FROM mb_particulars p WHERE p.until = ? AND p.account {among}
"""


def pages(log: Log, on: date) -> Iterator[dict[str, Particulars]]:
    """The accounts that had been opened, in order, a few at a time."""
    after, day = "", on.toordinal()
    while True:
        with log.database.reading() as connection:
            page = bulk.fetch(connection, _PARTICULARS, after, day, day)
        yield {number: particulars_from(number, said) for number, said in page if said}
        if len(page) < PAGE:
            return
        after = page[-1][0]


def every_page(log: Log) -> Iterator[list[str]]:
    """The numbers of all accounts, even void ones."""
    after = ""
    while True:
        with log.database.reading() as connection:
            page = [number for (number,) in bulk.fetch(connection, _EVERY, after, FOR_EVER)]
        yield from [page] if page else ()
        if len(page) < PAGE:
            return
        after = page[-1]


def on(log: Log, numbers: Sequence[str], day: date | None) -> dict[str, tuple[Particulars, Card]]:
    """Those of a page of accounts that had been opened by a day."""
    if day is None:
        return {}
    with log.database.reading() as connection:
        found = bulk.fetch(connection, _AMONG, day.toordinal(), day.toordinal(), among=numbers)
    page = {number: particulars_from(number, said) for number, said in sorted(found) if said}
    own = of_page(log, page, day)
    return {number: (rest, own[number]) for number, rest in page.items()}


def of_page(log: Log, numbers: Collection[str], day: date) -> dict[str, Card]:
    """Of accounts that had been opened."""
    found = cards(log, list(numbers), day.toordinal())
    if len(found) < len(numbers):
        raise unreadable(next(number for number in numbers if number not in found))
    return found


def cards(log: Log, numbers: Sequence[str], day: int) -> dict[str, Card]:
    """Each account's last card up to a day, if it has one."""
    with log.database.reading() as connection:
        return {
            number: card_from(number, said)
            for some in batches(numbers, 1000)
            for number, said in bulk.fetch(connection, _CARDS, day, FOR_EVER, among=some)
            if said is not None
        }
