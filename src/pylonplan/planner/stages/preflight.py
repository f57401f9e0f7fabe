"""The checks that need no server, so that a mistyped name is reported in a second and not after Prefect's start."""

from pylonplan.planner.project import Project
from pylonplan.planner.reports.calendar_days import check_calendar
from pylonplan.planner.sites.offices import read_offices
from pylonplan.planner.stages.calibrate import CalibrateStage
from pylonplan.planner.stages.fingerprint import fingerprint
from pylonplan.planner.stages.listing import office_and_pylons, whole_list
from pylonplan.planner.stages.matrix import MatrixStage
from pylonplan.planner.stages.offices_file import has_several_offices
from pylonplan.planner.stages.plan import PlanStage
from pylonplan.planner.stages.publish import PublishStage
from pylonplan.planner.stages.stage import STAGES
from pylonplan.planner.travel.providers.choice import open_provider
from pylonplan.planner.travel.terrain import Terrain

FIRST_STAGE = {
    "matrix": MatrixStage,
    "replan": MatrixStage,
    "calibrate": CalibrateStage,
    "plan": PlanStage,
    "publish": PublishStage,
}


def check_before(command: str, project: Project) -> None:
    """Raises the InputError that the command's flow would begin with."""
    settings = project.settings
    if command in ("run", "plan"):
        check_calendar(settings)
    if command in FIRST_STAGE:
        # While another run is at work its files may look stale; the flow waits for it and checks then.
        if not project.is_busy():
            (MatrixStage if has_several_offices(project, "matrix") else FIRST_STAGE[command])(project)
        return
    fingerprint(settings, STAGES["crawl"] if command == "crawl" else [name for own in STAGES.values() for name in own])
    if settings.offices:
        whole_list(settings)
        read_offices(settings.offices, datum=settings.datum, epsg=settings.epsg)
    else:
        office_and_pylons(settings)
    open_provider(settings)
    Terrain(settings.dem)
