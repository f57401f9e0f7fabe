"""Marking in a plan what the map warns of: closed land, fords and seasonal closures."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Literal

from ..access.hazards import Hazard, Hazards
from ..geo.way import Corners
from ..plans.document import Caution, PlanDocument
from ..plans.timetable import position


def with_cautions(document: PlanDocument, hazards: Hazards, drives: Mapping[int, Sequence[Corners]]) -> PlanDocument:
    """`drives` has each team's ways by road: to each of its stops, and back to the office."""
    teams = []
    for team in document.teams:
        *there, back = (_cautions("drive", met) for met in hazards.along(drives[team.number], "drive"))
        walks = [[walk.points for walk in (stop.walk, stop.span_walk, stop.walk_back) if walk] for stop in team.stops]
        on_walks, stops = iter(hazards.along(list(chain(*walks)), "walk")), []
        for stop, on_drive, own in zip(team.stops, there, walks, strict=True):
            lands = hazards.closed_land_at(top).values() if (top := position(stop)) else ()
            on_foot = _cautions("walk", chain(*islice(on_walks, len(own))))
            at_pylon = _cautions("pylon", (Hazard("permit", name) for name in lands))
            stops.append(stop.model_copy(update={"cautions": [*on_drive, *on_foot, *at_pylon]}))
        teams.append(team.model_copy(update={"stops": stops, "return_cautions": back}))
    return document.model_copy(update={"teams": teams})


def _cautions(where: Literal["drive", "walk", "pylon"], hazards: Iterable[Hazard]) -> list[Caution]:
    return [Caution(kind=each.kind, where=where, detail=each.detail) for each in dict.fromkeys(hazards)]
