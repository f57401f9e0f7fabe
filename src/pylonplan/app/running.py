"""Starting flow runs from the page, and showing how far one has come."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse

from pylonplan.app.actions import Posted, Reply, action
from pylonplan.app.faults import setup_faults
from pylonplan.app.run import STAGES
from pylonplan.app.visit import PageVisit
from pylonplan.app.workspace import comparison_key
from pylonplan.planner.editing.drafts import prepare_publishing
from pylonplan.planner.editing.locks import RoutesTable
from pylonplan.planner.editing.own_files import FieldError, adopt_flags
from pylonplan.planner.project.folder import Project

router = APIRouter()
_THEN = {"draft": "/plan", "publish_draft": "/handout", "compare": "/setup"}


@action(router, "/run/draft", writes=False)
def plan_draft(posted: Posted) -> Reply:
    RoutesTable(_checked(posted)).check_origin()
    posted.workspace.start("draft", fresh=bool(posted.form.text("fresh")))
    return Reply(has_started=True)


@action(router, "/run/compare", writes=False)
def compare(posted: Posted) -> Reply:
    posted.workspace.comparison = comparison_key(_checked(posted)), posted.workspace.start("compare")
    return Reply(has_started=True)


@action(router, "/run/publish")
def publish(posted: Posted) -> Reply:
    adopt_flags(posted.workspace.root)
    notice = prepare_publishing(Project(posted.workspace.root))
    posted.workspace.start("publish_draft")
    return Reply(has_started=True, notice=notice)


@router.post("/run/cancel")
def cancel(request: Request) -> Response:
    if run := PageVisit(request).workspace.run:
        run.cancel()
    return progress(request)


@router.get("/run")
def progress(request: Request) -> Response:
    visit = PageVisit(request)
    if (run := visit.workspace.run) is None:
        return JSONResponse({"state": None})
    state, stages = run.state, STAGES[run.kind]
    reached = stages.index(run.stage) if run.stage in stages else -1
    html = visit.html("run.html", run=run, state=state, stages=stages, reached=reached)
    return JSONResponse({"state": state, "html": html, "go": visit.link(_THEN[run.kind])})


def _checked(posted: Posted) -> Project:
    for field, fault in setup_faults(posted).items():
        raise FieldError(fault, field=field)
    adopt_flags(posted.workspace.root)
    return Project(posted.workspace.root)
