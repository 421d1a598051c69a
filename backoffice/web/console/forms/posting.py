"""The forms that enter a new command."""

from dataclasses import dataclass
from typing import Any

from fastapi import APIRouter, Request, Response
from starlette.datastructures import ImmutableMultiDict

from backoffice.access.roles import role_for
from backoffice.web.console import query
from backoffice.web.console.catalogue import GROUPS, Form
from backoffice.web.console.forms import sending
from backoffice.web.console.forms.before_notices import lacking
from backoffice.web.console.forms.filling import Filled
from backoffice.web.console.forms.services import assembled, with_sections
from backoffice.web.console.forms.subject import EVERY, Subject
from backoffice.web.console.pages import Sent, go_to, page
from backoffice.web.service import Caller, Signed
from ledger import Command, Refusal
from projections.accounts.glance import figures
from projections.daily.drawers import open_drawer_of

router = APIRouter()
_OF_CONTACT = ("set_contact", "move")


@dataclass(frozen=True)
class Draft:
    """A form with what has been typed in it."""

    form: Form
    subject: Subject
    filled: Filled

    @classmethod
    def read(
        cls, caller: Caller, name: str, given: ImmutableMultiDict[str, Any], fresh: bool = False
    ) -> "Draft":
        form = Form.named(name)
        caller.require(role_for(name), form.title.lower())
        account = query.text(given, "account") if form.needs_account else None
        item = EVERY if query.text(given, "earlier") else query.text(given, "item")
        subject = Subject(caller, account, query.text(given, "only"), item)
        return cls(form, subject, Filled.read(with_sections(form, subject), given, fresh))

    @property
    def reviewed(self) -> bool:
        return self.form.reviewed

    @property
    def slow(self) -> bool:
        return self.form.slow

    @property
    def context(self) -> dict[str, Any]:
        account = self.subject.account
        return {
            "title": self.form.title,
            "section": "Forms",
            "template": "form.html",
            "type": self.form.type,
            "action": f"/forms/{self.form.type}",
            "carried": {"account": account and account.account, "only": self.subject.only},
            "worksheet": self.form.corrects,
            "form": self.form,
            "filled": self.filled,
            "view": self.subject.owing,
            "offers_from": self.subject.offers_from,
            "meters": self.subject.meters,
            "customer": self.subject.customer if self.form.type in _OF_CONTACT else None,
        }

    def command(self) -> Command | None:
        fixed = {"type": self.form.type}
        if self.subject.account and "account" in self.form.model.model_fields:
            fixed["account"] = self.subject.account.account
        return assembled(self.filled, fixed)


@router.get("/forms")
def forms(request: Request, caller: Signed) -> Response:
    number = query.text(request.query_params, "account")
    view = figures(caller.ledger.log, number) if number else None
    allowed = {group: [Form.named(n) for n in GROUPS[group] if caller.may(n)] for group in GROUPS}
    groups = {g: [f for f in own if f.needs_account or not view] for g, own in allowed.items()}
    return page(request, "forms.html", title="Forms", section="Forms", groups=groups, view=view)


@router.get("/forms/{name}")
def form_page(request: Request, caller: Signed, name: str) -> Response:
    draft = Draft.read(caller, name, request.query_params, fresh=True)
    if draft.form.needs_account and not draft.subject.account:
        return go_to("/search", **{"for": name, "item": query.text(request.query_params, "item")})
    is_money = name in ("record_payment", "take_deposit")
    drawer = open_drawer_of(caller.ledger.log, caller.name) if is_money else None
    view, on = draft.subject.account, draft.subject.today
    is_notice = name == "record_notice"
    wanting = lacking(caller.ledger.log, on, [view.customer_class]) if view and is_notice else []
    return page(request, drawer=drawer, lacking=wanting, **draft.context)


@router.post("/forms/{name}")
def post_form(request: Request, caller: Signed, sent: Sent, name: str) -> Response:
    draft = Draft.read(caller, name, sent)
    if draft.form.needs_account and not draft.subject.account:
        raise Refusal("invalid_command", "this form names no account; load it again")
    return sending.send(request, caller, draft, sent)


sending.READERS["forms"] = lambda caller, steps, sent: Draft.read(caller, steps[0], sent)
