"""The published files, for printing and downloading."""

from itertools import islice

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse

from pylonplan.app.plan import crews_of
from pylonplan.app.visit import PageVisit, view
from pylonplan.planner.messages import Message
from pylonplan.planner.plans.changes import changed_routes
from pylonplan.planner.plans.document import PlanDocument, Team
from pylonplan.planner.plans.terms import crew_label
from pylonplan.planner.project.folder import Project
from pylonplan.planner.project.records import read_record
from pylonplan.planner.reports.history import published_plans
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
        news=visit.workspace.remembered("news", (project.out, manifest.plan_digest), lambda: _news(project, plan)),
        folder=project.shown(project.out / "plan"),
        teams=sorted(plan.teams, key=lambda team: (team.day or 0, team.crew or 0, team.number)),
        crews=crews_of(plan),
        address=lambda name: visit.published(manifest.beside.get(name) or name),
        saved_as=lambda team, name: _saved_as(visit, team, name),
        page_name=page_name,
        gpx_name=gpx_name,
        calendar_name=calendar_name,
    )


def _news(project: Project, plan: PlanDocument) -> list[tuple[Team | None, Team | None]]:
    earlier = islice(published_plans(project.out), 2, None)  # the history begins with this plan itself
    return next((changed_routes(before, plan) for before in earlier), [])


def _saved_as(visit: PageVisit, team: Team, name: str) -> str:
    """In a chat, only its name tells whose day a file is."""
    crew = visit.text(crew_label(team.crew, team.crew_name)) if team.crew else ""
    return " ".join(filter(None, [str(team.date or ""), crew, name]))


@router.get("/published/{name:path}")
def file(request: Request, name: str) -> Response:
    visit = PageVisit(request)
    return published_file(visit.project.top, name) or PlainTextResponse(visit.text(Message("runs.not_published")), 404)
