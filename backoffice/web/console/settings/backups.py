"""The administrator's page of backups, the daily schedule and rebuilding.

No folder is typed here. It is the one that was scheduled at the server, or one beside the ledger,
so that the console cannot be used to read or delete the server's other files.
"""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import FileResponse

from backoffice.access.roles import Role
from backoffice.background import schedule
from backoffice.background.jobs import Job
from backoffice.background.schedule import Entry
from backoffice.web import actions, scheduled
from backoffice.web.api.work import rebuild_job
from backoffice.web.console import query
from backoffice.web.console.pages import Sent, go_to, page
from backoffice.web.console.progress import PRESENTERS, Page, Result, follow
from backoffice.web.console.wording import said
from backoffice.web.service import Caller, Signed
from ledger import Refusal

router = APIRouter()
_PATH = "/settings/backups"
_USUAL = {"daily": "01:00", "backup": "01:30", "verify": "03:00"}


def _entries(caller: Caller) -> dict[str, Entry]:
    """One that is not on the schedule is paused."""
    caller.require(Role.administrator, "managing backups")
    database = caller.ledger.log.database
    found = {kind: Entry(kind, at, paused=True) for kind, at in _USUAL.items()}
    if database.file:
        found["backup"] = replace(found["backup"], folder=f"{database.file}.backups")
    return found | {each.kind: each for each in schedule.entries(database)}


def _made_folder(entry: Entry) -> None:
    if not entry.folder:
        raise Refusal("no_backup_folder", "whoever runs the server must name a folder for backups")
    try:
        Path(entry.folder).mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        raise Refusal("file_error", f"{entry.folder}: {error.strerror}") from None


def _files(entry: Entry) -> dict[str, Path]:
    found = Path(entry.folder).glob(scheduled.BACKUPS) if entry.folder else ()
    return {each.name: each for each in sorted(found, reverse=True)}


def _page(request: Request, caller: Caller, status: int = 200, **context: Any) -> Response:
    entries = _entries(caller)
    files = [
        (name, datetime.strptime(name, "meterbook-%Y%m%dT%H%M%SZ.db").replace(tzinfo=UTC), size)
        for name, file in _files(entries["backup"]).items()
        if (size := file.stat().st_size)
    ]
    shown: dict[str, Any] = {"title": "Backups and the schedule", "section": "Settings"}
    shown |= {"entries": entries, "files": files, "saved": "saved" in request.query_params}
    return page(request, "settings/backups.html", status, **shown | context)


@router.get(_PATH)
def backups(request: Request, caller: Signed) -> Response:
    return _page(request, caller)


def _started(caller: Caller, sent: Sent, title: str) -> dict[str, Any]:
    key = actions.checked_key(query.text(sent, "key") or None)
    return {"key": key, "page": Page(title, _PATH, caller.ledger.position, {})}


@router.post(_PATH)
def back_up(caller: Signed, sent: Sent) -> Response:
    _made_folder(entry := _entries(caller)["backup"])
    order = _started(caller, sent, "A backup")
    return follow(scheduled.backup.start(caller, replace(entry, keep=None), **order))


def _backed_up(caller: Caller, job: Job, made: scheduled.BackedUp) -> Result:
    return Result("settings/backed_up.html", context={"made": made})


PRESENTERS[scheduled.backup.name] = _backed_up


@router.get(f"{_PATH}/{{name}}")
def backup_file(caller: Signed, name: str) -> Response:
    if not (file := _files(_entries(caller)["backup"]).get(name)):
        raise Refusal("not_found", "there is no such backup")
    return FileResponse(file, filename=name, media_type="application/vnd.sqlite3")


@router.post("/settings/schedule")
def set_schedule(request: Request, caller: Signed, sent: Sent) -> Response:
    entries, database = _entries(caller), caller.ledger.log.database
    for kind, entry in entries.items():
        entries[kind] = replace(entry, at=query.text(sent, f"{kind}_at"), paused=kind not in sent)
    try:
        if (keep := query.whole(sent, "keep")) and keep > 100_000:
            raise Refusal("invalid_schedule", "keep at most 100,000, or leave it empty for all")
        backup = entries["backup"] = replace(entries["backup"], keep=keep)
        entries["verify"] = replace(entries["verify"], full_every=query.whole(sent, "full_every"))
        if backup.folder or not backup.paused:
            _made_folder(backup)
        with caller.service.writing(), database.writing():
            for entry in entries.values():
                if entry.folder or entry is not backup:
                    schedule.put(database, entry)
    except Refusal as refusal:
        return _page(request, caller, 422, entries=entries, fault=said(refusal.message))
    return go_to(_PATH, saved=1)


@router.post("/settings/rebuild")
def rebuild(caller: Signed, sent: Sent) -> Response:
    caller.require(Role.administrator, "rebuilding")
    return follow(rebuild_job.start(caller, None, **_started(caller, sent, "Rebuilding")))
