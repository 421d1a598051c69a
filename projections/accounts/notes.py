"""The private notes of an account, with the entry that each came with."""

from datetime import date

from ledger.interior import Account, Log, Row, events, private_texts
from projections.accounts.excerpts import ROUTINE
from projections.sheets import Sheet


def notes(log: Log, number: str) -> Sheet:
    """One that has been amended or voided is listed too, since it is still kept."""
    sheet, first = Sheet(f"Private notes of account {number}"), dict[str, Row]()
    own = events.c.stream == Account.named(number), events.c.topic.not_in(ROUTINE)
    for row in reversed(log.recorder.rows(*own, order=[events.c.version])):
        first |= dict.fromkeys(private_texts.markers_in(row), row)
    for each in sorted(private_texts.named(log.database, first), key=lambda t: first[t.marker][0]):
        row = first[each.marker]
        sheet.rows.append(
            {
                "position": row.position,
                "on": date.fromisoformat(row.effective_on),
                "command": row.command,
                "by": row.actor,
                "field": each.field,
                "text": each.text,
                "erased_utc": each.erased_at and each.erased_at[:19].replace("T", " "),
            }
        )
    return sheet
