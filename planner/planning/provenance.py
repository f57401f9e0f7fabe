"""What a project's plan says of its office, and of where its times came from."""

from collections import Counter

from ..plans.document import OfficeSite, PlanDocument, Times, Traffic
from ..project.settings import Settings
from ..travel.plausibility import FASTEST_MPS
from ..travel.providers.baidu import SHORTEST_ON_EMPTY_ROADS, chosen_tactics
from ..travel.survey import Survey
from .problem import PlanningProblem


def add_provenance(document: PlanDocument, problem: PlanningProblem) -> None:
    assert problem.ground
    survey, settings = problem.ground.survey, problem.settings
    lon, lat = survey.office.position
    document.office = OfficeSite(name=survey.office.name, lon=lon, lat=lat)
    document.estimate, document.calibration = survey.provider == "estimate", problem.ground.calibration
    document.times = Times(
        provider=survey.provider,
        map=", ".join(file.name for file in settings.osm_files) or None,
        elevation=bool(settings.dem),
        sparse=survey.sparse,
        floor_kmh=round(FASTEST_MPS * 3.6) if survey.sparse else None,
        traffic=_traffic(survey, settings),
        legs=document.times.legs,
        walks=Counter(stop.walk_source for team in document.teams for stop in team.stops if not stop.flight),
    )


def _traffic(survey: Survey, settings: Settings) -> Traffic | None:
    if survey.provider != "baidu":
        return "when_crawled" if survey.provider == "amap" else None
    if settings.baidu_service == "directionlite":
        return "perhaps_when_crawled"
    tactics = chosen_tactics(settings.baidu_service, settings.baidu_tactics)
    return "shortest_on_empty_roads" if tactics == SHORTEST_ON_EMPTY_ROADS else "when_crawled"
