"""Finding the bills and notices to print."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date

from ledger import Recorded
from ledger.interior import (
    Account,
    BillRendered,
    Log,
    Restated,
    SummaryBilled,
    events,
    private_texts,
    recorded,
)
from projections.paper.bills import BillPaper, bill_paper, first_day_shown
from projections.paper.known import Published
from projections.paper.notices import KINDS, NoticePaper, notice_kind, notice_paper
from projections.paper.summaries import SummaryPaper, summary_paper
from projections.sql.abridged import Abridger
from tariffs.money import exact
from tariffs.refusal import Refusal

Paper = BillPaper | SummaryPaper | NoticePaper


def numbered(log: Log, series: str, number: int) -> list[Recorded]:
    """A bill or a summary bill, by its number."""
    where = events.c.series == series, events.c.serial == number
    if not (found := 0 < number < 2**63 and log.recorder.rows(*where)):
        name = "bill" if series == "bill" else "summary bill"
        raise Refusal("unknown_bill", f"there is no {name} {number}; check the number")
    return [recorded(found[0])]


def bills_between(log: Log, first: date, last: date) -> list[Recorded]:
    found = _dated(log, [BillRendered.topic, SummaryBilled.topic], first, last)
    return _some(found, f"no bill was rendered {_days(first, last)}; see `meterbook list bills`")


def notices_between(log: Log, kinds: Collection[str], first: date, last: date) -> list[Recorded]:
    found = _dated(log, [KINDS[kind].topic for kind in kinds], first, last)
    found = [record for record in found if notice_kind(record.event) in kinds]
    return _some(found, f"no such notice is dated {_days(first, last)}; check the date")


def notices_of(log: Log, kind: str, account: str, on: date | None) -> list[Recorded]:
    """An account's notices of one kind on a day, or else its latest."""
    if not (stream := account.isprintable() and log.stream(Account.named(account))):
        raise Refusal("unknown_account", f"there is no account {account!r}; check the number")
    found = [r for r in stream if notice_kind(r.event) == kind]
    found = log.that_stand(found, as_first=True)
    found = [record for record in found if record.event.on == on] if on else found[-1:]
    when = f" dated {on}" if on else ""
    return _some(
        found, f"account {account} has no {kind} notice{when}; see `meterbook events {account}`"
    )


def papers(
    log: Log,
    records: Sequence[Recorded],
    latest_letterhead: bool = False,
    latest_message: bool = False,
) -> Iterator[Paper]:
    """What each record's document shows, with one account in memory at a time."""
    published, abridger = Published(log, latest_letterhead, latest_message), Abridger(log)
    for record in records:
        with log.database.reading():
            paper = _paper(record, abridger, log, published)
        yield paper


@exact
def _paper(record: Recorded, abridger: Abridger, log: Log, published: Published) -> Paper:
    name, version = record.originator_id, record.originator_version
    if isinstance(bill := record.event, BillRendered):
        for abridged in abridger.tries(name, first_day_shown(bill), bill.on, version):
            if paper := bill_paper(record, abridged, published):
                repaired = any(isinstance(each.event, Restated) for each in abridged.records)
                stands = not repaired or log.that_stand([record], as_first=True)
                return replace(paper, cancelled=not stands)
    if isinstance(record.event, SummaryBilled):
        return summary_paper(record, log, published)
    shown = private_texts.revealed(log.database, record)
    return notice_paper(shown, log.stream(name), log, published)


def _dated(log: Log, topics: list[str], first: date, last: date) -> list[Recorded]:
    days = events.c.effective_on.between(first.isoformat(), last.isoformat())
    found = list(map(recorded, log.recorder.rows(days, events.c.topic.in_(topics))))
    return log.that_stand(found, as_first=True)


def _days(first: date, last: date) -> str:
    return f"on {last}" if first == last else f"from {first} to {last}"


def _some(found: list[Recorded], otherwise: str) -> list[Recorded]:
    if not found:
        raise Refusal("nothing_to_print", otherwise)
    return found
