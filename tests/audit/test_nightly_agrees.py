"""Over made-up histories, checking only what is new finds what the full verification does."""

import json
from collections import Counter
from contextlib import suppress
from random import Random

import pytest
from sqlalchemy import select, update

from ledger import Refusal
from ledger.store.chain import METADATA, link
from ledger.store.tables import checkpoint_streams, events
from projections import Views
from tests.audit.mutating import changed
from tests.simulator.run import Plan, create, simulate
from tests.simulator.utility import RULE_BOOKS


def kept(ledger):
    with ledger.log.database.reading() as connection:
        return dict(connection.execute(select(*checkpoint_streams.c["stream", "digest"])).all())


def forgery_is_found(ledger, head, dice):
    """A field of a new event is changed for a moment. Nothing may pass that the full one finds."""
    position, previous = int(head[:-65]), head[-64:]
    rows = ledger.log.recorder.rows(events.c.position > position)
    forged = dice.choice(rows)
    name = dice.choice(sorted(state := json.loads(forged.state)))
    state = json.dumps(state | {name: changed(state[name])}).encode()
    with ledger.transaction(keep=False), ledger.log.database.writing() as connection:
        connection.exec_driver_sql("DROP TRIGGER mb_events_no_update")
        for row in (each._replace(state=state) if each is forged else each for each in rows):
            previous = link(previous, row[:METADATA], row.state, row.fact)
            change = update(events).values(state=row.state, hash=previous)
            connection.execute(change.where(events.c.position == row.position))
        views = Views(ledger)
        with suppress(Refusal, ValueError, ArithmeticError):
            views.rebuild()
        if not views.verify(since="last").holds:
            return True
        assert (fault := views.verify().fault) is None, (forged.topic, name, fault)
    return False


def live(plan, folder, chance=0.15, forging=0.3):
    """Enters a simulated town's commands anew, with repairs and nights at random among them."""
    sent = simulate(plan, folder / "simulated.db", None).sent
    dice, nights, entered = Random(plan.seed), Counter(), []
    with create(plan, folder / "town.db") as ledger:
        views = Views(ledger)
        head = views.verify().head
        for command, actor in sent:
            before = ledger.position
            with suppress(Refusal):
                ledger.acting_as(actor).apply(command)
            entered += [before + 1] * (ledger.position > before)
            if dice.random() < 0.04:
                void = {"type": "void", "on": command["on"], "reason": "a slip"}
                with suppress(Refusal):
                    ledger.apply(void | {"position": dice.choice(entered[-40:])})
            if dice.random() < chance:
                if head != ledger.head() and dice.random() < forging:
                    nights["forgeries found"] += forgery_is_found(ledger, head, dice)
                result = views.verify(since="last")
                assert result.holds, (plan, result)
                assert result.since in (head, None)
                nights["partial" if result.since else result.notes[0]] += 1
                nights["events"] += result.events * bool(result.since)
                head = result.head
        assert views.verify(since="last").holds
        nights["repairs"], by_nights = len(ledger.log.stream("repairs:all")), kept(ledger)
        assert views.verify().holds
        assert kept(ledger) == by_nights
    return nights


@pytest.mark.long
def test_nights_at_random_hold_and_leave_what_a_full_verification_does(tmp_path):
    nights = live(Plan(2, RULE_BOOKS[2], 0.2, 7), tmp_path)
    assert nights["partial"] > 10
    assert nights["repairs"] > 2
    assert nights["forgeries found"] > 2
