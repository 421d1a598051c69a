"""The jobs that the schedule starts."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from backoffice.access.roles import Role
from backoffice.background.jobs import Job
from backoffice.background.running import Running
from backoffice.background.schedule import Entry
from backoffice.background.tidying import SCHEDULE
from backoffice.copies.copying import back_up
from backoffice.web import actions
from backoffice.web.jobs import job_kind
from backoffice.web.service import Caller, Service
from tariffs.refusal import Refusal

BACKUPS = f"meterbook-{'[0-9]' * 8}T{'[0-9]' * 6}Z.db"


@dataclass(frozen=True)
class BackedUp:
    file: str
    """Its name in the folder."""
    head: str


def fall_due(service: Service, entry: Entry, at: datetime) -> Job:
    """Its key makes one job of it, if the hour comes twice or a server dies meanwhile."""
    caller = Caller(SCHEDULE, Role.supervisor, "", service)
    day = at.astimezone(service.ledger.log.books().zone()).date()
    key = f"{entry.kind} {day} {entry.at}"
    if entry.kind == "daily":
        return actions.start_command(caller, {"type": "run_daily", "on": day}, key=key)
    if entry.kind == "verify":
        extent = actions.Extent((), "last" if entry.full_every else None, entry.full_every)
        return actions.start_verify(caller, extent, key=key)
    return backup.start(caller, entry, key=key)


@job_kind("backup", writes=False)
def backup(caller: Caller, entry: Entry, running: Running) -> BackedUp:
    """Older ones go only once this is whole."""
    folder, at = Path(entry.folder or ""), running.job.submitted_at.astimezone(UTC)
    file = folder / f"meterbook-{at:%Y%m%dT%H%M%S}Z.db"
    url = caller.ledger.log.database.engine.url.render_as_string(hide_password=False)
    try:
        for left in folder.glob(f"{file.name}*") if running.is_resumed else ():
            left.unlink()
        copied = back_up(caller.ledger.log.database.file or url, file, progress=running.progress)
        older = sorted(each for each in folder.glob(BACKUPS) if each.name < file.name)
        for old in older[::-1][entry.keep - 1 :] if entry.keep else ():
            old.unlink()
    except OSError as error:
        raise Refusal("file_error", f"{error.filename or folder}: {error.strerror}") from None
    return BackedUp(file.name, copied.head)
