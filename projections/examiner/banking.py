"""Deposits that are short, late, or not made of what was taken in."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from ledger.interior import BankLineRecorded, BankLineSetAside, BatchClosed, DrawerClosed, dollars
from projections.examiner.entries import Entry
from projections.examiner.evidence import Evidence, grouped
from projections.examiner.findings import Act, Finding, act, counted, each_person, finding
from projections.examiner.matching import Deposit, Lines, Matcher, Receipts
from projections.examiner.patterns import TELLING, by_one_person
from projections.examiner.receipts import RECEIPTS, Fates, cash_in, is_cash, is_traceable
from tariffs.money import NO_CENTS, total

_TRIFLE = Decimal(1)
_CASH = re.compile(r"\b(?:cash|currency)\b(?:[ :=$]{1,3}(\d[\d,]*\.\d\d))?", re.IGNORECASE)
_CHECKS = re.compile(r"\b(?:checks?|cheques?)\b", re.IGNORECASE)


def examine(fates: Fates, evidence: Evidence) -> Iterator[Finding]:
    transit = timedelta(evidence.rules.controls.transit_days)
    every, aside = evidence.standing(BankLineRecorded), evidence.standing(BankLineSetAside)
    not_ours = {each.event.line for each in aside}
    # A line that was typed in shows no deposit where the bank's own file has none.
    sent_to = {_month(e.on): e.on for e in sorted(every, key=lambda e: e.on) if e.imported}
    sent = (e for e in every if e.imported or e.on > sent_to.get(_month(e.on), date.min))
    lines = [e for e in sent if e.event.amount > 0 and e.event.line not in not_ours]
    taken: Receipts = evidence.standing(*RECEIPTS)
    receipts = [each for each in taken if each not in fates.never_banked]
    # What a drawer was over or short is in its deposit, and is judged where it was counted.
    receipts += (each for each in evidence.standing(DrawerClosed) if each.event.over)
    months = {_month(line.on) for line in lines}
    if unseen := sorted({_month(e.on) for e in receipts if e.on >= evidence.first} - months):
        evidence.notes.append(
            f"Deposits were not tested in {counted(len(unseen), 'month')} with no bank statement, "
            f"from {unseen[0]} to {unseen[-1]}."
        )
    latest = max((line.on for line in every), default=date.min)

    def should_show(deposit: Deposit) -> bool:
        on = deposit.taken_on
        return on + transit <= latest and {_month(on), _month(on + transit)} <= months

    seen = [e for e in receipts if _month(e.on) in months or _month(e.on + transit) in months]
    # Old statements may have been loaded late, and can pair with nothing that is in evidence.
    earliest = min((each.on for each in seen), default=date.max)
    near = [each for each in lines if earliest - each.on <= transit + timedelta(1)]
    deposits = Matcher(seen, near, transit).deposits()
    short = [d for d in deposits if d.short >= _TRIFLE and (d.lines or should_show(d))]
    over = [each for each in deposits if each.short < 0]
    late = [_act(d, _taken(d)) for d in deposits if d.receipts and d.lines and d.wait > transit]
    missing = []
    for each in short:
        if made_up := _made_up(each, over, transit):
            over.remove(made_up)
            if made_up.lines[0].on - each.taken_on > transit:
                late.append(_act(Deposit(each.receipts, made_up.lines), each.short))
        elif not _is_net_of_a_return(each, fates, transit):
            missing.append(_act(each, each.short, name_account=True))
    known = {each.entry for each in late}
    late += (each for each in _batches_held(receipts, transit, evidence) if each.entry not in known)
    swapped = [_act(each, gap) for each in deposits if (gap := _cash_gap(each)) >= _TRIFLE]

    for kind, acts, least, why in (
        ("short_deposit", missing, 1, "reached the bank {sum} short, or not at all"),
        ("late_deposit", late, 2, f"took more than {transit.days} days to go to the bank"),
        ("deposit_mix", swapped, 1, "had {sum} less cash than was taken, and checks in its place"),
    ):
        own = [each for each in acts if evidence.holds(each.entry)]
        if own and len(acts) >= least:
            said = why.format(sum=dollars(total(each.amount for each in own)))
            yield finding(kind, _with_common_hands(own), f"{counted(len(own), 'deposit')} {said}.")
    yield from _typed(every, evidence)


def _month(on: date) -> str:
    return on.isoformat()[:7]


def _taken(deposit: Deposit) -> Decimal:
    return total(cash_in(each.event) for each in deposit.receipts)


def _made_up(short: Deposit, over: list[Deposit], transit: timedelta) -> Deposit | None:
    """A deposit that is over by the same amount, as when a receipt misses the day's bag."""
    since = short.taken_on - transit
    return next((d for d in over if d.short == -short.short and d.lines[0].on >= since), None)


def _is_net_of_a_return(short: Deposit, fates: Fates, transit: timedelta) -> bool:
    """Some banks take an earlier day's returned check out of the day's deposit."""
    return any(
        each.amount == short.short
        and abs(each.entry.on - short.taken_on) <= transit
        and each.related[0] not in short.receipts
        and not is_cash(each.related[0].event)
        for each in fates.returned
    )


def _act(deposit: Deposit, amount: Decimal, name_account: bool = False) -> Act:
    """Those who paid that day did nothing, so only a receipt that is the very gap is named."""
    receipts = deposit.receipts
    exact = [each for each in receipts if cash_in(each.event) == amount]
    held = exact or [each for each in receipts if not is_traceable(each.event)] or receipts
    accounts = (exact[0].account,) if name_account and len(exact) == 1 else ()
    hands = tuple(sorted({each.actor for each in held}))
    return Act(held[-1], amount, tuple(filter(None, accounts)), (*held, *deposit.lines), "", hands)


def _with_common_hands(acts: list[Act]) -> list[Act]:
    """If some people had a hand in every one, the others are left out."""
    common = set.intersection(*(set(each.others) for each in acts))
    return [replace(each, others=tuple(common)) for each in acts] if common else acts


def _batches_held(receipts: Receipts, transit: timedelta, evidence: Evidence) -> Iterator[Act]:
    """A batch is closed when it is counted for the bank, so this needs no statement."""
    batches = grouped(receipts, lambda each: getattr(each.event, "batch", None))
    for closing in evidence.standing(BatchClosed):
        own = sorted(batches.get(closing.event.batch, ()), key=lambda each: each.on)
        if own and closing.on - own[-1].on > transit and not closing.imported:
            found = _act(Deposit(own, []), closing.event.total)
            yield replace(found, related=(*found.related, closing))


def _cash_gap(deposit: Deposit) -> Decimal:
    """Of a deposit whose total is right, where the bank's lines say how much of it was cash."""
    if deposit.short or (banked := _cash_banked(deposit.lines)) is None:
        return NO_CENTS
    return total(cash_in(each.event) for each in deposit.receipts if is_cash(each.event)) - banked


def _cash_banked(lines: Lines) -> Decimal | None:
    cash = NO_CENTS
    for line in lines:
        memo = line.event.memo or ""
        said, has_checks = _CASH.search(memo), _CHECKS.search(memo)
        if said and said[1]:
            cash += Decimal(said[1].replace(",", ""))
        elif said and not has_checks:
            cash += line.event.amount
        elif said or not has_checks:
            return None
    return cash


def _typed(lines: list[Entry[Any]], evidence: Evidence) -> Iterator[Finding]:
    """A month that came in the bank's own file needs no line by hand."""
    imported = {(_month(e.on), e.event.bank_account) for e in lines if e.imported}
    typed = [
        act(each, abs(each.event.amount))
        for each in lines
        if (_month(each.on), each.event.bank_account) in imported and not each.imported
    ]

    def why(actor: str, own: list[Act]) -> str:
        return f"{actor} typed {counted(len(own), 'line')} into statements that the bank had sent."

    large = (each for each in typed if each.amount > evidence.rules.controls.approval_over)
    found = [*by_one_person(typed, TELLING, evidence), *large]
    return each_person("typed_bank_lines", found, evidence, why)
