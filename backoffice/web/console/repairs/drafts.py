"""The form that voids or corrects what an entry follows from."""

from dataclasses import dataclass
from typing import Any, Literal

from starlette.datastructures import ImmutableMultiDict

from backoffice.access.roles import role_for
from backoffice.typed import check_year
from backoffice.web.console import query
from backoffice.web.console.catalogue import LABELS, TITLES
from backoffice.web.console.entries import record_at
from backoffice.web.console.forms.filling import Filled
from backoffice.web.console.forms.inputs import Input
from backoffice.web.console.forms.subject import EVERY, Subject
from backoffice.web.console.repairs.amending import Present
from backoffice.web.console.seen import account_if_open
from backoffice.web.console.wording import label
from backoffice.web.service import Caller
from ledger import Command, Recorded, Refusal
from ledger.interior import (
    STREAM,
    TYPES,
    AccountEvent,
    Entered,
    FactsRepaired,
    LateChargeFell,
    changed,
)

How = Literal["void", "amend"]
_OWN = "repair"
"""The repair's own inputs are under this name, since a command may have a date and a reason too."""
_STALE = "Someone corrected this after you opened the form. It is shown as it now stands."


@dataclass(frozen=True)
class RepairDraft:
    caller: Caller
    how: How
    line: Recorded
    entered: Entered
    first: Recorded
    """The first event of the command that the line follows from."""
    subject: Subject
    present: Present | None
    filled: Filled

    reviewed = True

    @classmethod
    def read(
        cls, caller: Caller, how: How, position: int, sent: ImmutableMultiDict[str, Any] | None
    ) -> "RepairDraft":
        caller.require(role_for(how), "putting an entry right")
        log = caller.ledger.log
        line, entered = record_at(log, position), caller.views.entered(position)
        first = record_at(log, entered.position)
        kinds = first.event.kinds if isinstance(first.event, FactsRepaired) else ()
        for kind in (first.stamp.command, *kinds):
            caller.require(role_for(kind), f'putting "{TITLES.get(kind, label(kind))}" right')
        named = getattr(entered.command, "account", None) or _account(line)
        subject = Subject(
            caller, named if account_if_open(caller.views, named) else None, item=EVERY
        )
        present, inputs, values = None, [], {}
        if how == "amend" and entered.part_of == "run":
            day = str(entered.command.on) if entered.command else ""
            inputs = [Input(("on",), "Date of the run", "date", required=True, default=day)]
        elif how == "amend" and entered.command and not kinds:
            present = Present(entered.command, subject)
            inputs, values = present.inputs, present.values
        inputs = [*inputs, *_own_inputs(how, entered, _account(line), subject)]
        stale = present and sent is not None and query.text(sent, "stood") != present.mark
        if sent is None or stale:
            filled = Filled.read(inputs, ImmutableMultiDict(), defaults=True)
            filled.values |= values
            filled.faults |= {"": _STALE} if stale else {}
        else:
            filled = Filled.read(inputs, sent)
        filled.start = inputs[0].name if present else None
        return cls(caller, how, line, entered, first, subject, present, filled)

    @property
    def bar(self) -> str | None:
        """Why it cannot be done at all."""
        if self.first.stamp.command == "close_month":
            return "A closed month stays closed. What is in it can still be voided or corrected."
        if self.entered.voided_at:
            return "This is void already."
        if self.how == "void" or self.present or self.entered.part_of == "run":
            return None
        if isinstance(self.first.event, FactsRepaired):
            return "A void or a correction is not itself corrected. Void it instead."
        return "An earlier Meterbook stored too little of this. Void it, and enter it again."

    @property
    def slow(self) -> bool:
        """It may go through every account."""
        first = self.first.event
        if isinstance(first, FactsRepaired):
            return not (len(first.facts) == 1 and all(map(_on_one_account, first.kinds)))
        return self.first.originator_id == STREAM or bool(self.entered.part_of and self._whole)

    @property
    def _whole(self) -> bool:
        return self.filled.values.get(f"{_OWN}.scope", ["all"]) == ["all"]

    @property
    def context(self) -> dict[str, Any]:
        title = "Void an entry" if self.how == "void" else "Correct an entry"
        return {
            "title": title,
            "section": "Forms",
            "template": "repair.html",
            "type": self.how,
            "action": f"/repairs/{self.line.position}/{self.how}",
            "carried": {"stood": self.present and self.present.mark},
            "worksheet": True,
            "filled": self.filled,
            "view": self.subject.account,
            "draft": self,
            "fell_due": isinstance(self.line.event, LateChargeFell),
        }

    def command(self) -> Command | None:
        if self.filled.faults or self.bar:
            return None
        typed = self.filled.data()
        own = typed.pop(_OWN, {})
        if own.pop("scope", None) == "row":
            own["alone"] = True
        elif self.entered.part_of and not self._whole:
            if not (self.entered.part_of == "run" and _account(self.line)):
                raise Refusal("invalid_command", "choose how much of it is meant")
            own["accounts"] = [_account(self.line)]
        own |= {"type": self.how, "position": self.entered.position}
        if self.how == "amend":
            own["changes"] = self._changes(typed) or {"on": None}  # so that the rest is checked
        return self.filled.parsed(own, within=(_OWN,))

    def _changes(self, typed: dict[str, Any]) -> dict[str, Any] | None:
        """It leaves a fault wherever it gives none."""
        if not self.present:
            run = self.filled.parsed({"type": self.first.stamp.command, **typed})
            changes = run and {"on": run.on.isoformat()}
        else:
            changes = self.present.changes(self.filled, typed)
            run = changed(self.present.command, changes) if changes and "on" in changes else None
        if run:
            check_year(run, self.caller.views)
        if changes == {}:
            self.filled.faults[""] = "Nothing has been changed. Type over what is wrong."
        return changes or None


def _account(record: Recorded) -> str | None:
    return record.event.account if isinstance(record.event, AccountEvent) else None


def _on_one_account(command_type: str) -> bool:
    fields = TYPES[command_type].model_fields if command_type in TYPES else {}
    return "account" in fields or "meter" in fields or command_type in ("void", "amend")


def _own_inputs(how: How, entered: Entered, account: str | None, subject: Subject) -> list[Input]:
    scopes = {}
    if entered.part_of == "import":
        scopes = {"row": "Only this row", "all": "The whole import"}
    elif entered.part_of == "run" and account:
        scopes = {"account": f"Only this account, {account}", "all": "The whole run"}
    why = "Why it is void" if how == "void" else "Why it is corrected"
    least = next(iter(scopes), "")
    scope = Input((_OWN, "scope"), "How much of it", "choice", "", True, scopes, least)
    return [
        *([scope] if scopes else []),
        Input((_OWN, "reason"), why, hint="It is kept for the auditor", required=True),
        Input((_OWN, "on"), "Put right on", "date", default=str(subject.today), more=True),
        Input((_OWN, "order"), f"{LABELS['order']} that lifts the limits", more=True),
    ]
