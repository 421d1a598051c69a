"""`python -m tests.audit.mutating` changes each field of each kind of event, and lists what passes.

It asks only what the log's own checks find, as if the chain had been hashed again and the
projections rebuilt.
"""

import json
import re
import tempfile
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

from sqlalchemy import text

from ledger import Ledger, Refusal
from ledger.state.books import STREAM
from ledger.work.proving import Prover
from projections.audit.ranges import Checked
from projections.audit.replaying import Replayer
from tariffs.money import exact
from tests.formats import stored

_WORDING = {"what", "said", "why", "kinds", "position", "dated", "notes", "figures"}
_NOTHING_FOLLOWS = {("book_error.corrected", "version"), ("summary.opened", "summary")}


def excuse(topic, name):
    """Why a change may pass, if there is a reason."""
    if topic.startswith(("fact.", "stream.")) and name in _WORDING:
        return "it only describes a repair, whose facts and events are checked"
    if topic == "request.made" or (topic, name) == ("request.declined", "reason"):
        return "a request posts nothing, and what its approval posted is derived"
    if name == "book":
        return "a book is known only by its event, and this part of it priced nothing"
    return "it only tells a run where to look" if (topic, name) in _NOTHING_FOLLOWS else None


def changed(value):
    """Another value of the same kind. Postings stay balanced."""
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return value + 1
    if isinstance(value, list):
        return [changed(value[0]), *value[1:]] if value else value
    if isinstance(value, dict):
        figures = {name: each for name, each in value.items() if _is_figure(each)}
        names = figures or list(value)[-1:]
        return value | {name: changed(value[name]) for name in names}
    if _is_figure(value):
        return str(Decimal(value) * 2 or 1)
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value) and value < "9":
        return str(date.fromisoformat(value) + timedelta(1))
    return value and f"{value}x"


def _is_figure(value):
    return isinstance(value, str) and re.fullmatch(r"-?\d+(\.\d+)?", value)


def mutations(ledger):
    """For the last standing event of each kind: its row, a field, and its changed state."""
    log, rows = ledger.log, ledger.log.recorder.rows()
    standing = {r.position for name in {row.stream for row in rows} for r in log.standing(name)}
    latest = {row.topic: row for row in sorted(rows, key=lambda row: row.position in standing)}
    for _, row in sorted(latest.items()):
        state = json.loads(row.state)
        for name, value in state.items():
            if (other := changed(value)) != value:
                yield row, name, json.dumps(state | {name: other}).encode()


@exact
def is_noticed(ledger, row, state):
    with ledger.transaction(keep=False), ledger.log.database.writing() as connection:
        connection.execute(text("DROP TRIGGER mb_events_no_update"))
        change = text("UPDATE mb_events SET state = :state WHERE position = :at")
        connection.execute(change, {"state": state, "at": row.position})
        log, checked = type(ledger.log)(ledger.log.database), Checked()
        try:
            accounts = log.names("account") if row.stream == STREAM else []
            replayer = Replayer(log.books(), log.stream(STREAM), whole=True)
            for name in (row.stream, *accounts):
                checked.found(replayer.faults(log.stream(name)))
            whose = [r.stream for r in log.recorder.rows() if abs(r.position - row.position) < 9]
            if not checked.fault:
                names = dict.fromkeys(n for n in (row.stream, *whose, *accounts) if n != STREAM)
                checked.derived((prover := Prover(log)).discrepancies(names), "it")
                checked.derived(prover.of_books() if STREAM in whose else (), "it")
        except (Refusal, LookupError):
            return True
    return bool(checked.fault or checked.differences)


def unnoticed(number, folder, wanted=lambda count: True):
    """The count that was tried, and each topic and field that passed."""
    with Ledger(stored.unpack(number, folder / f"{number}.db")) as ledger:
        tried = [each for count, each in enumerate(mutations(ledger)) if wanted(count)]
        return len(tried), [
            (r.topic, n) for r, n, state in tried if not is_noticed(ledger, r, state)
        ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        count, passed = unnoticed(2, Path(scratch))
    print(f"{len(passed)} of {count} changes went unnoticed")
    for topic, name in passed:
        print(f"  {topic} {name}: {excuse(topic, name) or 'NO REASON'}")
