"""Telling when a 4x4 would reach pylons that a car cannot."""

from itertools import compress

import numpy as np

from .. import cache
from ..geo.distance import distances_m
from ..geo.points import Point, rounded
from ..messages import Message, counted, some_of
from ..progress import Progress
from ..travel.providers.base import RefusedError, Request
from ..travel.providers.engine import Engine
from ..travel.survey import Survey
from .dropoffs import DropOffChooser
from .foot.network import FootNetwork
from .foot.threads import for_each_place
from .walks import NO_WAY

# The reasons for leaving a pylon out that lie in the extract's roads.
NO_ROAD = ("access.beyond_roads", "access.drop_off_beyond_roads", "access.no_route_there", "access.no_route_back")


def advise_four_by_four(
    survey: Survey, engine: Engine | None, network: FootNetwork | None, limit_m: float, progress: Progress
) -> None:
    """Builds a second graph, but only where a car leaves pylons out."""
    sites, office = survey.sites, survey.office.position
    no_road = [site for site in sites if site.reason and site.reason.code in NO_ROAD]
    no_way = [site for site in sites if site.reason and site.reason.code == NO_WAY and not site.pylon.drop]
    if engine is None or network is None or engine.vehicle.kind == "4x4" or not (no_road or no_way):
        return
    rugged = engine.for_a_few_drives(engine.vehicle._replace(kind="4x4"), progress)
    chooser = DropOffChooser(rugged, office, network, limit_m=limit_m)
    points = tuple(site.asked for site in no_road)
    question = cache.key(__file__, rugged.options("drive"), office, points, limit_m)
    near = network.stored.answer(question, lambda: _near_a_road(points, office, rugged, limit_m))
    reached = list(compress(no_road, near))
    places = {at: rounded(site.pylon.position) for at, site in enumerate(no_way)}
    ways = for_each_place(
        places, lambda at: chooser.choose(places[at])[1], progress, Message("roads.trying_four_by_four")
    )
    reached += [site for at, site in enumerate(no_way) if ways[at]]
    if reached:
        names = some_of([str(site.pylon.id) for site in reached])
        progress.warn(Message("roads.four_by_four_would_reach", pylons=counted(len(reached), "pylon"), names=names))


def _near_a_road(points: tuple[Point, ...], office: Point, engine: Engine, limit_m: float) -> list[bool]:
    """Which are within the limit of a road that leads from the office and back."""
    if not points:
        return []
    try:
        there, back = engine.ask(Request("drive", (office,), points)), engine.ask(Request("drive", points, (office,)))
    except RefusedError:
        return []
    gaps_m = distances_m(*np.array(points).T, *np.array(there.destinations_used).T)
    return list(((gaps_m <= limit_m) & np.isfinite(there.seconds + back.seconds)).tolist())
