"""Moves drop-offs to where crews really parked. A drop-off in the list stays, and a paid one moves only when asked."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...access.pedestrian import Pedestrian
from ...access.walks import NO_WAY
from ...geo.points import Point
from ...messages import Message, counted, some_of
from ...travel.sparse.budget import pairs_after_change
from ...travel.store import TimeStore
from ...travel.survey import SurveyedPylon
from .walks import is_same_parking

type Parkings = Mapping[int, Sequence[Point]]  # by the position in the list, the latest first


def is_better_parking(site: SurveyedPylon, parking: Point, *, has_no_way: bool = False) -> bool:
    is_free = site.drop_source != "given" and site.fault != "permit"
    return is_free and (has_no_way or bool(site.fault) or not is_same_parking(site.drop, parking))


def with_recorded_parking(
    sites: Sequence[SurveyedPylon], parkings: Parkings, office: Point, *, paid: TimeStore | None, has_network: bool
) -> list[SurveyedPylon]:
    """With `paid`, the store of a service that has been paid, no drive is asked for that would not be anyway."""
    places = {*(site.asked for site in sites), *(place for own in parkings.values() for place in own)}
    bought = {place for _, place in paid.legs([(office, place) for place in places])} if paid else set()
    moved = list(sites)
    for pylon, recorded in parkings.items():
        site = sites[pylon]
        has_no_way = has_network and site.way is None and site.pylon.up_s is None
        is_free = not bought or not (site.fault or site.asked in bought)
        place = next((each for each in recorded if each in bought or is_free), None)
        if place and is_better_parking(site, place, has_no_way=has_no_way):
            moved[pylon] = SurveyedPylon(pylon=site.pylon, asked=place, drop=place, drop_source="recorded")
    return moved


def with_walked_pylons(
    sites: Sequence[SurveyedPylon], parkings: Parkings, pedestrian: Pedestrian, *, is_paid: bool
) -> list[SurveyedPylon]:
    """A pylon that a crew walked to is planned though the map shows no way. Calibration gives it the real times."""
    walked = list(sites)
    for pylon, recorded in parkings.items():
        site = sites[pylon]
        may_join = site.drop_source == "recorded" or (not is_paid and is_same_parking(site.drop, recorded[0]))
        if site.reason and site.reason.code == NO_WAY and may_join:
            ends = site.drop, site.pylon.position
            up_s, down_s = (round(pedestrian.walk(*each).seconds) for each in (ends, ends[::-1]))
            walked[pylon] = replace(site, fault=None, reason=None, up_s=up_s, down_s=down_s, walk_source="estimated")
    return walked


def parked_elsewhere(sites: Sequence[SurveyedPylon], parkings: Parkings) -> list[int]:
    """The pylons whose drop-off is not yet where a crew last parked."""
    return [pylon for pylon, recorded in sorted(parkings.items()) if is_better_parking(sites[pylon], recorded[0])]


def parked_away_from_given(sites: Sequence[SurveyedPylon], parkings: Parkings) -> list[int]:
    """The pylons whose drop-off the list gives, and for which a crew last parked somewhere else."""
    given = (pylon for pylon in sorted(parkings) if sites[pylon].drop_source == "given")
    return [pylon for pylon in given if not is_same_parking(sites[pylon].drop, parkings[pylon][0])]


def price_of_moving(sites: Sequence[SurveyedPylon], pylons: Sequence[int]) -> Message:
    pairs = counted(pairs_after_change(len(sites), len(pylons)), "pair")
    return Message("tracks.price_of_moving", names=some_of([sites[pylon].pylon.id for pylon in pylons]), pairs=pairs)
