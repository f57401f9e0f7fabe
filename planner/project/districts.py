"""`offices.json`: which pylons each of several offices looks after."""

from pydantic import BaseModel

from ..errors import InputError
from ..files import read_model
from ..geo.points import Point
from ..messages import Message, verbatim
from ..sites.model import PylonId
from .folder import Project
from .records import read_record

OFFICES_FILE = "offices.json"
OFFICES_FORMAT = 1


class District(BaseModel):
    name: str
    position: Point
    pylons: list[PylonId]


class Districts(BaseModel):
    format: int = OFFICES_FORMAT
    offices: list[District]


def has_several_offices(project: Project, first_stage: str) -> bool:
    """Whether a flow that begins with this stage is for all of several offices."""
    if project.office is not None:
        return False
    if first_stage == "crawl":
        return project.settings.offices is not None
    crawled = read_record(project.out, "crawl")
    return crawled is not None and OFFICES_FILE in crawled.outputs


def read_districts(project: Project) -> list[District]:
    return read_model(project.top / OFFICES_FILE, Districts, supported=OFFICES_FORMAT).offices


def offices_of(project: Project, first_stage: str) -> list[Project]:
    """Each of several offices that has pylons, or else the project itself."""
    if not has_several_offices(project, first_stage):
        return [project]
    return [Project(project.root, project.flags, each.name) for each in read_districts(project) if each.pylons]


def of_office(office: str | None, text: str) -> Message:
    """With the office's name before it, where a project has several."""
    return Message("runs.of_office", office=office, text=text) if office else verbatim(text)


def own_district(project: Project) -> District:
    for district in read_districts(project):
        if district.name == project.office:
            return district
    raise InputError(Message("stages.no_such_office", office=project.office, path=project.top / OFFICES_FILE))


def pylons_of_other_offices(project: Project) -> list[PylonId]:
    """Those that a side file may name without fault, although this office does not have them."""
    others = [] if project.office is None else [each for each in read_districts(project) if each.name != project.office]
    return [pylon for district in others for pylon in district.pylons]
