"""A region as the plan stage would have it, with its reference matrix in place of the crawl's files."""

from functools import cache

import numpy as np
import pandas as pd

from benchmarks.instances import SHARED, region
from pylonplan.planner.geo.points import Point
from pylonplan.planner.planning.problem import Ground
from pylonplan.planner.planning.workload import Workload
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.sites.crew_model import Crew, CrewList
from pylonplan.planner.sites.model import Office, Pylon, PylonId
from pylonplan.planner.travel.matrix import Matrix
from pylonplan.planner.travel.survey import Survey, SurveyedPylon


@cache
def ground(name: str) -> Ground:
    rows = pd.read_csv(SHARED / "data/regions" / name / "pylons.csv", dtype={"pylon": str})
    pylons = [Pylon(PylonId(row.line, row.pylon), Point(row.lon, row.lat)) for row in rows.itertuples()]
    sites = tuple(SurveyedPylon(pylon.position, pylon.position, "pylon", pylon=pylon) for pylon in pylons)
    travel_s, no_walk = region(name).problem.travel_s.astype(np.float32), np.zeros(len(sites) + 1, np.float32)
    matrix = Matrix(travel_s, no_walk, no_walk, np.zeros(travel_s.shape, np.uint8))
    return Ground(Survey(Office("office", sites[0].drop), sites, "engine"), matrix)


def workload(name: str, settings: Settings, **given) -> Workload:
    crews = CrewList(tuple(map(Crew, range(1, (settings.crews or 0) + 1))))
    return Workload(settings, ground(name), **{"crews": crews} | given)
