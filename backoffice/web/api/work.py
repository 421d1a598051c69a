"""Imports, verifying and rebuilding, and following any job."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Annotated, Literal

from fastapi import Depends, File, Query, Request, Response, UploadFile
from pydantic import BaseModel, Field

from backoffice.access.roles import Role
from backoffice.background.jobs import Job, State
from backoffice.background.running import Running
from backoffice.files.tables import BadCell, Layout
from backoffice.imports import files, posting
from backoffice.imports.moving.kinds import MOVING
from backoffice.web import actions, uploads
from backoffice.web.api.answers import Done, answer, done
from backoffice.web.api.requests import DryRun, Key, api_router, needs
from backoffice.web.jobs import job_kind
from backoffice.web.problems import Problem, invalid_request, problem, status_of
from backoffice.web.scheduled import BackedUp
from backoffice.web.service import Caller, Signed, open_to_auditors
from ledger import Outcome
from projections import Sheet, Verification
from projections.audit.last import LastVerification
from projections.audit.replaying import Fault
from tariffs.values import Day, Name, Number, Text

router = api_router("Jobs")


class TableRead(BaseModel):
    taken: Mapping[str, str] = Field(description="Each column that was read, to its heading")
    left: Sequence[str] = Field(description="The file's other headings")


class RowsImported(TableRead):
    dry_run: bool
    added: int
    repeated: int
    amount: Decimal = Field(description="Of the payments that were added")
    batch: str | None
    bad: Sequence[BadCell]
    notes: Sequence[str]
    skipped: Sequence[BadCell] = Field(description="Rows that say that they do not count")


class IntervalsImported(TableRead):
    dry_run: bool
    intervals: int
    passed_over: int
    faults: Sequence[str]
    notes: Sequence[str]
    bad: Sequence[BadCell]
    worksheets: Sequence[Sheet]


class Verified(BaseModel):
    holds: bool
    events: int
    repriced: int
    head: str
    fault: Fault | None
    differences: Sequence[Fault] = ()
    since: str | None = None
    notes: Sequence[str] = ()


Result = Done | RowsImported | IntervalsImported | Verified | BackedUp


class JobSummary(BaseModel):
    id: str
    kind: str
    by: str
    submitted_at: datetime
    state: State
    done: int
    total: int | None
    cancelled_by: str | None = Field(default=None, description="Who asked for it to be cancelled")


class JobStatus(JobSummary):
    result: Result | None
    problem: Problem | None = Field(description="Why it failed")


def _summary(job: Job) -> JobSummary:
    return JobSummary.model_validate(job, from_attributes=True)


def _status(caller: Caller, job: Job) -> JobStatus:
    return JobStatus.model_construct(
        **dict(_summary(job)),
        result=_result(caller, job) if job.state == "done" else None,
        problem=problem(job.refusal, status_of(job.refusal)) if job.refusal else None,
    )


def _result(caller: Caller, job: Job) -> Result | None:
    match result := caller.service.jobs.result(job):
        case Outcome():
            return done(result, caller.views, job.dry_run)
        case posting.Imported():
            return RowsImported(dry_run=job.dry_run, **vars(result))
        case files.IntervalsImported():
            return IntervalsImported(
                dry_run=job.dry_run,
                intervals=result.recorded,
                passed_over=result.passed_over,
                faults=result.faults,
                notes=result.notes,
                bad=result.left_out,
                taken=result.table.taken,
                left=result.table.left,
                worksheets=caller.views.worksheets(result.events),
            )
        case Verification():
            return Verified(holds=result.holds, **vars(result))
        case BackedUp():
            return result
    return None


def accepted(caller: Caller, job: Job) -> Response:
    return answer(_status(caller, job), 202, {"Location": f"/api/jobs/{job.id}"})


@router.get("/jobs", response_model=list[JobSummary])
def list_jobs(caller: Signed) -> Response:
    """The latest first."""
    return answer(list(map(_summary, caller.service.jobs.all())))


@router.get("/jobs/{id}", response_model=JobStatus)
def get_job(caller: Signed, id: str) -> Response:
    return answer(_status(caller, caller.service.jobs.named(id)))


@router.post("/jobs/{id}/cancel", status_code=202, response_model=JobStatus)
@open_to_auditors
def cancel_job(caller: Signed, id: str) -> Response:
    """For whoever started it, or a supervisor. Unless it ends first, it fails as job_cancelled."""
    return accepted(caller, actions.cancel(caller, id))


async def _only_the_file(request: Request) -> None:
    """A `dry_run` sent as a field of the form would otherwise be ignored, and the file posted."""
    names = [name for name, _ in (await request.form()).multi_items() if name != "csrf"]
    if others := [n for n in names if n not in ("file", "layout") or names.count(n) > 1]:
        raise invalid_request([((others[0],), "the form takes one file; options go in the query")])


@router.post(
    "/imports/{kind}",
    status_code=202,
    response_model=JobStatus,
    dependencies=[Depends(_only_the_file)],
)
def import_file(
    request: Request,
    caller: Signed,
    kind: uploads.Kind,
    file: UploadFile,
    layout: Annotated[UploadFile | None, File(description="For a fixed-width file")] = None,
    key: Key = None,
    dry_run: DryRun = False,
    good_rows: Annotated[bool, Query(description="Post the good rows if others are bad")] = False,
    anew: Annotated[bool, Query(description="Enter again what was imported and voided")] = False,
    column: Annotated[
        list[Text], Query(description="NAME=HEADING, for a heading that is not recognized")
    ] = [],  # noqa: B006 (FastAPI copies it)
    ignore: Annotated[list[Text], Query(description="A heading that means nothing here")] = [],  # noqa: B006
    code: Annotated[list[Text], Query(description="CODE=MEANING, for the file's own")] = [],  # noqa: B006
    date_order: Literal["mdy", "dmy"] | None = None,
    decimal_mark: Literal[".", ","] | None = None,
    sheet: Name | None = None,
    count: Annotated[int | None, Query(ge=0, le=10**9, description="Payments' count")] = None,
    total: Annotated[Number | None, Query(description="Payments' control total")] = None,
    bank_account: Annotated[Name | None, Query(description="If there are several")] = None,
    meter: Annotated[Name | None, Query(description="If interval data names none")] = None,
    revises: Annotated[bool, Query(description="Replace the intervals it overlaps")] = False,
    on: Annotated[Day | None, Query(description="The day interval data is recorded on")] = None,
    as_of: Annotated[Day | None, Query(description="The day of a move")] = None,
    update: Annotated[bool, Query(description="In a move, make the changes it lists")] = False,
) -> Response:
    """Take in a file, wholly or not at all. Needs the role of clerk."""
    for name in request.query_params:
        only_moving = name in ("as_of", "update") and kind not in MOVING
        if only_moving or uploads.ONLY_FOR.get(name, kind) != kind:
            raise invalid_request([((name,), f"is not for a file of {kind}")])
    headings = {name: heading for name, _, heading in (each.partition("=") for each in column)}
    if len(headings) < len(column) or not all(headings.values()):
        raise invalid_request([(("column",), "give each name once, as NAME=HEADING")])
    codes = {own: word for own, _, word in (each.partition("=") for each in code)}
    if len(codes) < len(code) or not all(codes.values()):
        raise invalid_request([(("code",), "give each code once, as CODE=MEANING")])
    options = uploads.ImportOptions(
        dry_run=dry_run,
        good_rows=good_rows,
        anew=anew,
        as_of=as_of,
        update=update,
        layout=Layout(headings, date_order, decimal_mark, sheet, tuple(ignore), codes),
        count=count,
        total=total,
        bank_account=bank_account,
        meter=meter,
        revises=revises,
        on=on,
    )
    upload = uploads.Upload.sent(file.filename, file.file)
    upload.layout = uploads.Upload.sent(layout.filename, layout.file) if layout else None
    tried = uploads.Tried(kind, options)
    return accepted(caller, uploads.start_import(caller, tried, upload, key=key))


@router.post("/verify", status_code=202, response_model=JobStatus)
@open_to_auditors
def verify(
    caller: Signed,
    key: Key = None,
    anchor: Annotated[list[Name], Query(description="A head that was kept elsewhere")] = [],  # noqa: B006
    since: Annotated[
        Name | None,
        Query(description="Check only what is new since a head, or the `last` verified"),
    ] = None,
    full_every: Annotated[
        int | None, Query(description="With `last`: the days after which all is checked again")
    ] = None,
) -> Response:
    """Check the chain, the postings, every bill and the projections."""
    extent = actions.Extent(tuple(anchor), since, full_every)
    return accepted(caller, actions.start_verify(caller, extent, key=key))


@router.get("/verify", response_model=LastVerification | None)
def last_verification(caller: Signed) -> Response:
    return answer(caller.views.last_verification())


@router.post(
    "/rebuild", status_code=202, response_model=JobStatus, dependencies=[needs(Role.administrator)]
)
def rebuild(caller: Signed, key: Key = None) -> Response:
    """Make every projection again from the log. Needs the role of administrator."""
    return accepted(caller, rebuild_job.start(caller, None, key=key))


@job_kind("rebuild")
def rebuild_job(caller: Caller, _: None, running: Running) -> None:
    with caller.service.writing(patient=True):
        running.check()
        caller.views.rebuild(progress=running.progress)
