"""What must hold after every command."""

from collections import Counter
from itertools import pairwise, zip_longest

from ledger.repricing.history import billed
from tests.formats.stored import differences
from tests.simulator.model.arithmetic import exactly


def check_same(first, second, what):
    """Two lists of events, or the codes of two refusals."""
    if isinstance(first, str) or isinstance(second, str):
        assert first == second, f"{what} differ: {first!r} and {second!r}"
    for one, other in zip_longest(first, second):
        if one != other:
            where = f"{_named(one)} and {_named(other)}"
            if type(one) is type(other):
                where = [_named(one), *differences(one.model_dump(), other.model_dump())]
            raise AssertionError(f"{what} differ: {where}")


def _named(event):
    return event and f"{event.topic} of {event.stream} on {event.on}"


def check_postings(events):
    for event in events:
        amounts = getattr(event, "postings", {}).values()
        assert sum(amounts) == 0, f"{event!r} does not balance"
        assert all(amount * 100 % 1 == 0 for amount in amounts), f"{event!r} splits a cent"


def check_use(events):
    """A register never runs backward through most of its dials, on a bill or a correction of it."""
    bills = [event.reckoning for event in events if event.topic == "bill.rendered"]
    bills += [
        c.right for event in events if event.topic == "bills.corrected" for c in event.changes
    ]
    for span in (span for bill in bills for part in bill.parts for span in part.served.spans):
        whole = 10 ** (span.dials.count or 0)
        for name in span.start.cumulative & span.end.cumulative:
            before, after = span.start.registers[name], span.end.registers[name]
            assert after >= before or after + whole - before < whole / 2, f"{span!r} runs backward"


def check_balance(view, model):
    """On any day."""
    name, day = f"{view.account} as of {view.as_of}", view.as_of
    owed, expected = view.balance + view.written_off, model.accounts[view.account].owed(day)
    assert exactly(owed) == expected, f"{name} owes {owed}; the model has {float(expected):.2f}"
    assert view.balance == sum(entry.amount for entry in view.entries), f"{name}: entries differ"
    check_funds(view)
    running = view.agreement and view.agreement.status == "current"
    to_come = sum(amount for on, amount in view.agreement.instalments if on > day) if running else 0
    assert view.balance == view.due + view.budget_deferred + to_come, (
        f"{name} has a balance of {view.balance}, but {view.due} is due, "
        f"{view.budget_deferred} deferred and {to_come} in instalments to come"
    )
    assert view.written_off >= 0, f"{name} has recovered more than was written off"


def check_held(view, history):
    """On any day, what is held for a customer is what the journal has by then."""
    journal = Counter()
    for event in history:
        journal.update(getattr(event, "postings", {}) if event.on <= view.as_of else {})
    held = {"deposits": view.deposit, "advances": sum(each.left for each in view.advances)}
    for role, amount in (held if view.deposits else held | {"deposit_interest": 0}).items():
        assert amount == -journal[role] >= 0, (
            f"{view.account} as of {view.as_of} holds {amount} in {role}, "
            f"and the journal {-journal[role]}"
        )


def check_account(view, model):
    """Once all that is known has taken effect."""
    check_balance(view, model)
    name, account = view.account, model.accounts[view.account]
    assert not (view.written_off and view.due < 0), f"{name} has a credit and a debt written off"
    if account.settled:
        left = view.deposit, view.budget_deferred, view.budget_since
        assert not any(left), f"{name} is settled, but has a deposit or a budget plan: {left}"
    held = {each.item: (each.on, exactly(each.amount)) for each in view.deposits}
    assert held == {item: each[:2] for item, each in account.deposits.items()}, f"{name}: deposits"
    left = {each.item: exactly(each.left) for each in view.advances}
    assert left == {i: each for i, each in account.advances.items() if each}, f"{name}: advances"
    for item in view.open_items:
        assert 0 <= item.tax <= item.amount, f"{name}: the tax in {item!r}"


def check_late_charges(model, through):
    for number, account in model.accounts.items():
        if account.lateness_known and model.knows_rules:
            expected = account.dues.charges(through, account.closed_on, model.rules)
            made = {day: each[:2] for day, each in account.late.items() if day <= through}
            for day in sorted({*expected, *made}):
                assert made.get(day) == expected.get(day), (
                    f"{number}'s late charge of {day}, and whether it is forgiven, is "
                    f"{made.get(day)}; the model has {expected.get(day)}"
                )
            account.late_checked = len(made)


def check_periods(events):
    """Each service's bills run end to end from its first day and, once settled, to its last."""
    days, counts = {}, {}
    for event in events["service.started"]:
        counts[event.account] = counts.get(event.account, 0) + 1
        days[event.account, counts[event.account]] = [(None, event.on)]
    for bill in events["bill.rendered"]:
        for served in (part.served for part in bill.reckoning.parts):
            assert served.start < served.end <= bill.on, f"{bill.account} {bill.item}: its days"
            days[bill.account, served.service].append((served.start, served.end))
    settled = {event.account for event in events["account.settled"]}
    for event in events["service.ended"]:
        if event.account in settled:
            days[event.account, event.service].append((event.on, None))
    for service, periods in days.items():
        for (_, end), (start, _) in pairwise(periods):
            assert end == start, f"service {service} is billed to {end}, and then from {start}"


def check_each_unit_once(histories, warnings):
    """Over each meter's bills as corrected, whoever had them."""
    spans = {}
    for account, history in histories.items():
        if any(getattr(event, "disregarded", False) for event in history):
            continue  # the tariff has left a wrong read on its bills
        for part in (part for each in billed(history) for part in each.right.parts):
            _check_gallons(part)
            for span in part.served.spans:
                spans.setdefault(span.meter, []).append((span.start.on, span.end.on, account, span))
    for own in spans.values():
        for (_, end, one, first), (start, _, other, second) in pairwise(
            sorted(own, key=lambda e: e[:2])
        ):
            dials = first.end.cumulative & second.start.cumulative & {"kwh", "gallons", "ccf"}
            turned = any(first.end.registers[n] != second.start.registers[n] for n in dials)
            if one == other and end == start:
                assert not turned, (first, second)
            elif one != other and first.end.cumulative:
                assert end <= start, f"{one} and {other} are billed for the same days: {first!r}"
                assert first.dials.follows(first.end, second.start, 10), (first, second)
                told = any(each.startswith(f"meter {first.meter} went from") for each in warnings)
                mended = any(
                    e.topic == "bills.corrected" for e in histories[one] + histories[other]
                )
                assert told or mended or not turned, f"{first!r} turned on, and nobody was told"


def _check_gallons(part):
    """A sound meter's water is what its dials turned, and all of it is priced but for a leak."""
    if part.kind != "water" or any(span.dials.errors for span in part.served.spans):
        return
    turned = 0
    for span in part.served.spans:
        run = span.end.registers["gallons"] - span.start.registers["gallons"]
        multiplier = span.dials.multiplier_during(span.start.on, span.end.on)
        turned += (run + 10**span.dials.count * (run < 0)) * multiplier
    assert abs(part.measured["gallons"] - turned) < 1, f"{turned} gallons turned: {part!r}"
    priced = sum(line.quantity * 1000 for line in part.lines if line.unit == "kgal")
    assert part.served.leak or abs(priced - turned) <= 1, f"{turned} gallons turned: {part!r}"


def check_funds(view):
    for name in next(iter(view.funds.values())).model_dump() if view.funds else ():
        shares = sum(getattr(fund, name) for fund in view.funds.values())
        assert shares == getattr(view, name), f"{view.account}: its funds' {name} is {shares}"


def check_forfeitable(history):
    """What a low-use advance has returned is never a credit that could be paid out."""
    terms = {e.item: e.advance.terms for e in history if e.topic == "advance.taken"}
    topics = ("advance.credited", "advance.share_corrected")
    own = (e for e in history if e.topic in topics and terms[e.item].returned_by == "bills")
    charged = sum(max(0, sum(each.charged.values())) for each in billed(history))
    assert -sum(event.change for event in own) <= charged, "an advance has passed its bills"
