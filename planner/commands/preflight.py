"""The checks that need no server, so that a mistyped name is reported in a second and not after Prefect's start."""

from ..access.terrain import Terrain
from ..planning.halt_choice import check_ways_of_working
from ..planning.shifts import check_calendar
from ..progress import Progress
from ..project.districts import has_several_offices
from ..project.folder import Project
from ..project.records import STAGES
from ..sites.offices import read_offices
from ..stages.calibrate import CalibrateStage
from ..stages.inputs.fingerprint import fingerprint
from ..stages.inputs.listing import office_and_pylons, whole_list
from ..stages.matrix import MatrixStage
from ..stages.plan import PlanStage
from ..stages.publish import PublishStage
from ..travel.providers.choice import open_provider

FIRST_STAGE = {
    "matrix": MatrixStage,
    "replan": MatrixStage,
    "calibrate": CalibrateStage,
    "plan": PlanStage,
    "publish": PublishStage,
}


def check_before(command: str, project: Project, progress: Progress) -> None:
    """Raises the InputError that the command's flow would begin with."""
    settings = project.settings
    fingerprint(settings, project.flags.model_fields_set - {"out"})
    if command in ("run", "plan"):
        check_calendar(settings)
    if command in ("run", "crawl", "replan", "plan"):
        check_ways_of_working(settings)
    if command in FIRST_STAGE:
        # While another run is at work its files may look stale; the flow waits for it and checks then.
        if not project.is_busy():
            (MatrixStage if has_several_offices(project, "matrix") else FIRST_STAGE[command])(project)
        return
    fingerprint(settings, STAGES["crawl"] if command == "crawl" else [name for own in STAGES.values() for name in own])
    if settings.offices:
        whole_list(settings)
        read_offices(settings.offices, datum=settings.datum, epsg=settings.epsg, encoding=settings.encoding)
    else:
        office_and_pylons(settings)
    open_provider(settings, progress=progress)
    Terrain(settings.dem)
