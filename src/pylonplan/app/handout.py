"""The published files, for printing and downloading."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse

from pylonplan.app.plan import crews_of
from pylonplan.app.visit import PageVisit, view
from pylonplan.planner.messages import Message
from pylonplan.planner.project.records import read_record
from pylonplan.planner.reports.manifest import read_manifest
from pylonplan.planner.reports.route_files import calendar_name, gpx_name, page_name
from pylonplan.server.published import published_file

router = APIRouter()


@view(router, "/handout")
def handout(visit: PageVisit) -> Response:
    project = visit.project
    plan, manifest = visit.workspace.published(project), read_manifest(project.out / "plan")
    if not (plan and manifest):
        return visit.page("no_plan.html")
    return visit.page(
        "handout.html",
        plan,
        shown=visit.workspace.shown(project),
        manifest=manifest,
        warnings=record.warnings if (record := read_record(project.out, "publish")) else [],
        changes=manifest.changes,
        folder=project.shown(project.out / "plan"),
        teams=sorted(plan.teams, key=lambda team: (team.day or 0, team.crew or 0, team.number)),
        crews=crews_of(plan),
        address=lambda name: visit.published(manifest.beside.get(name) or name),
        page_name=page_name,
        gpx_name=gpx_name,
        calendar_name=calendar_name,
    )


@router.get("/published/{name:path}")
def file(request: Request, name: str) -> Response:
    visit = PageVisit(request)
    return published_file(visit.project.top, name) or PlainTextResponse(visit.text(Message("runs.not_published")), 404)
