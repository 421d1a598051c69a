"""Checking one stream's events against each other and against the books."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from ledger import Recorded
from ledger.interior import (
    STREAM,
    Account,
    Amounts,
    BillRendered,
    BillsCorrected,
    Block,
    Books,
    FactorPublished,
    IntervalsRecorded,
    Journaled,
    Posted,
    Reckoning,
    Restated,
    Revised,
    added,
    against,
    as_it_stands,
    by_role,
    reckon,
    versions_standing,
)
from tariffs.dates import iso
from tariffs.money import total
from tariffs.pricing.usage import METHOD
from tariffs.refusal import Refusal


@dataclass(frozen=True, order=True)
class Fault:
    position: int
    """Where in the log it shows, or 0 if it is not in one place."""
    code: str
    reason: str

    def __str__(self) -> str:
        return (
            f"{self.code}{f' at position {self.position}' if self.position else ''}: {self.reason}"
        )


class Replayer:
    def __init__(self, books: Books, book_records: Sequence[Recorded], whole: bool = False) -> None:
        """`whole` says that none of the books' events is left out."""
        self.books = books
        positions = {r.originator_version: r.position for r in book_records}
        self._closings = [(positions[v], iso(day)) for day, v in books.closings if v in positions]
        self._has_closings = whole
        self.repriced = 0
        self._repaired_at = self._books_repaired_at = min(
            (r.position for r in book_records if isinstance(r.event, Restated)), default=2**63
        )
        self._factors: dict[tuple[str, str], list[tuple[int, Decimal]]] = {}
        for record in book_records:
            if isinstance(event := record.event, FactorPublished):
                published = self._factors.setdefault((event.month, event.name), [])
                published.append((record.position, event.value))

    def faults(
        self, records: Sequence[Recorded], before: int = 0, unbilled: Iterable[Block] = ()
    ) -> Iterator[Fault]:
        """`before` events of the stream are left out, and with them the `unbilled` intervals."""
        blocks = {block.number: block for block in unbilled}
        repairs = (r.position for r in records if isinstance(r.event, Restated))
        self._repaired_at = min([self._books_repaired_at, *repairs])
        for version, record in enumerate(records, before + 1):
            event, stream = record.event, record.originator_id
            if record.originator_version != version or event.stream != stream:
                reason = f"{stream}: event {version} of its stream is missing or out of place"
                yield Fault(record.position, "stream_broken", reason)
            found = [*_of_repair(records, version - before)] if not before else []
            found += self._of_stamp(record)
            event = as_it_stands(event)
            if isinstance(event, IntervalsRecorded):
                blocks[event.block.number] = event.block
            if isinstance(event, Journaled):
                found += self._of_money(record, event, blocks)
            for code, reason in found:
                yield Fault(record.position, code, f"{stream}: {reason}")

    def _of_stamp(self, record: Recorded) -> Iterator[tuple[str, str]]:
        """Reports go by the dates and the claims that are stored beside an event."""
        event, stamp = record.event, record.stamp
        closed = (day for position, day in self._closings if position < record.position)
        on = iso(event.on)
        booked_on = max([on, *closed]) if self._has_closings else max(on, stamp.booked_on)
        if (stamp.effective_on, stamp.claim) != (on, event.claim) or (
            stamp.booked_on != booked_on and event.stream != STREAM
        ):
            yield (
                "stamp_differs",
                f"the dates or the reference beside {event.topic} are not its own",
            )

    def _of_money(
        self, record: Recorded, event: Journaled, blocks: dict[int, Block]
    ) -> Iterator[tuple[str, str]]:
        if off := total(event.postings.values()):
            yield "postings_unbalanced", f"the postings of {event.topic} are out by {off}"
        if isinstance(event, BillRendered):
            name = f"bill {record.number}"
            yield from self._repriced(event.reckoning, name, blocks)
            yield from self._unpublished(event.reckoning, name, record.position)
            amounts = event.reckoning.amounts()
            owed = against("receivable", by_role(added(amounts, event.forgone, -1)))
            if event.total != total(amounts.values()) or event.postings != owed:
                yield "bill_differs", f"the total or postings of {name} are not those of its lines"
        elif isinstance(event, BillsCorrected):
            posted: Amounts = {}
            for change in event.changes:
                yield from self._repriced(change.right, f"{change.item} in {event.item}", blocks)
                for each in change.right.earlier:
                    yield from self._repriced(each.bill, f"{change.item} in {event.item}", blocks)
                posted = added(posted, change.posted)
                if (
                    not event.reverses
                    and change.amount + total(c.amount for c in change.cuts) != change.difference
                ):
                    yield (
                        "correction_differs",
                        f"{event.item} does not account for all of {change.item}",
                    )
            if event.postings != against("receivable", by_role(posted)):
                yield (
                    "correction_differs",
                    f"the postings of {event.item} are not those of its worksheet",
                )

    def _repriced(
        self, stored: Reckoning, name: str, blocks: dict[int, Block]
    ) -> Iterator[tuple[str, str]]:
        self.repriced += 1
        if stored.method != METHOD:
            yield (
                "unknown_method",
                f"{name} was priced by method {stored.method}; upgrade Meterbook",
            )
            return
        try:
            fresh = reckon(
                [part.served for part in stored.parts],
                stored.taxes,
                stored.rules,
                self.books,
                blocks,
            )
        except (Refusal, LookupError) as error:
            yield "bill_differs", f"{name} cannot be priced again from its inputs: {error}"
            return
        if _outputs(fresh) != _outputs(stored):
            pairs = zip(stored.lines(), fresh.lines(), strict=False)
            line = next((f"; first at {a.label!r}" for a, b in pairs if a != b), "")
            yield (
                "bill_differs",
                f"{name} is for {stored.total}, and its inputs come to {fresh.total}{line}",
            )

    def _unpublished(
        self, stored: Reckoning, name: str, position: int
    ) -> Iterator[tuple[str, str]]:
        for served in (part.served for part in stored.parts):
            months = {served.month: served.factors} | served.other_factors
            for month, factor, value in ((m, *e) for m in months for e in months[m].items()):
                every = self._factors.get((month, factor), ())
                published = [each for at, each in every if at < position]
                # A repair prices with the factor of its place in the past, or withdraws the latest.
                if value not in (published if self._repaired_at < position else published[-1:]):
                    yield (
                        "bill_differs",
                        f"{name} used {factor} of {value}, which was not the published one",
                    )


def _of_repair(records: Sequence[Recorded], version: int) -> Iterator[tuple[str, str]]:
    """A repair must account for every event that it takes out, and post just the difference."""
    event = records[version - 1].event
    if isinstance(event, Revised):
        known = event.replaces < version and as_it_stands(records[event.replaces - 1].event)
        now, was = (getattr(each, "postings", {}) for each in (event.after, event.before))
        whose = {vars(each).get("account") for each in (event, event.before)}
        if (
            (isinstance(event, Posted) and len(whose) > 1)
            or known != event.before
            or event.postings != added(now, was, -1)
        ):
            yield "repair_differs", "it does not post the difference from the event that it revises"
        old, new = event.before, event.after
        if isinstance(old, BillRendered) and isinstance(new, BillRendered):
            least, most = sorted([old.charged, new.total])
            if not least <= new.charged <= most:
                yield "repair_differs", "a limit cuts more than the difference in the bill"
    elif isinstance(event, Restated) and event.through <= len(records):
        kept = versions_standing([r.event for r in records[: version - 1]])
        stood = set(range(1, version) if kept is None else kept)
        for at, each in enumerate((r.event for r in records[version : event.through]), version + 1):
            stood -= {each.replaces} if isinstance(each, Revised) else set()
            stood |= {at} if not isinstance(each, Revised) or each.now else set()
        if sorted(stood) != sorted(event.versions()):
            yield (
                "repair_differs",
                "the events that it leaves standing are not those that it should",
            )


def _outputs(bill: Reckoning) -> object:
    return bill.tax_lines, [(part.lines, part.measured, part.carried) for part in bill.parts]


def unaccounted(account: Account, position: int) -> Iterator[Fault]:
    """The balance from the postings must equal the one from the open items."""
    by_items = account.receivables.standing().due + account.budget.deferred
    if by_items != account.balance:
        reason = f"account {account.id} has a balance of {account.balance}, but items of {by_items}"
        yield Fault(position, "balance_differs", reason)
