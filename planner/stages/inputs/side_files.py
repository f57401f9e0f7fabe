"""The files that a planner keeps beside the list, read against the pylons of one survey."""

from collections.abc import Callable, Sequence
from pathlib import Path

from ...access.foot.network import FootNetwork
from ...access.pedestrian import Pedestrian
from ...access.spans import Spans, span_pairs, span_ways, walkable_spans
from ...calibration.model import Calibration, Observation
from ...calibration.observed import calibrate_survey, read_observed
from ...messages import Message
from ...project.districts import pylons_of_other_offices
from ...sites.legs import GivenLeg, read_legs
from ...sites.lookup import SideTable
from ...sites.model import Pylon
from ...sites.span_rules import SpanRule, read_span_rules
from ...tables.formats.encoding import text_encoding
from ...travel.matrix import Matrix
from ...travel.survey import Survey
from ..stage import Stage
from .crawled_times import crawled_store


def read_side_table[T](
    stage: Stage, read: Callable[..., SideTable[T]], path: Path, pylons: Sequence[Pylon], **options: object
) -> SideTable[T]:
    """In the project's encoding, and with the pylons of its other offices. The stage gets the warnings."""
    with text_encoding(stage.settings.encoding):
        table = read(path, pylons, pylons_of_other_offices(stage.project), **options)
    stage.warn_of_all(table.warnings)
    return table


def given_legs(stage: Stage, survey: Survey) -> Sequence[GivenLeg]:
    path = stage.settings.legs
    return read_side_table(stage, read_legs, path, survey.pylons).content if path else ()


def span_rules(stage: Stage, pylons: Sequence[Pylon]) -> Sequence[SpanRule]:
    path = stage.settings.spans
    return read_side_table(stage, read_span_rules, path, pylons).content if path else ()


def loop_rules(stage: Stage, survey: Survey) -> Sequence[SpanRule]:
    return span_rules(stage, survey.pylons) if stage.settings.walk_loops else ()


def given_span_times(stage: Stage, survey: Survey) -> set[tuple[int, int]]:
    """The nodes of the spans whose time `--spans` gives, in both directions."""
    ends = [(rule.first + 1, rule.second + 1) for rule in span_rules(stage, survey.pylons) if rule.seconds]
    return {*ends, *((destination, origin) for origin, destination in ends)}


def checked_spans(stage: Stage, survey: Survey) -> Spans:
    settings, pylons = stage.settings, survey.pylons
    given = span_rules(stage, pylons)
    unchecked = [] if settings.osm else [Message("access.unchecked_barriers")]
    unchecked += [] if settings.dem else [Message("access.unchecked_slopes")]
    if len(unchecked) == 1:
        stage.warn(Message("access.spans_unchecked", what=unchecked[0]))
    elif unchecked:
        stage.warn(Message("access.spans_unchecked_twice", first=unchecked[0], second=unchecked[1]))
    ways, legs = None, {}
    places = [pylon.position for pylon in pylons]
    if network := FootNetwork.from_settings(settings, places, steepest_degrees=settings.span_slope):
        ways = span_ways(pylons, network, given, limit_m=settings.span_limit, progress=stage)
    else:
        store = crawled_store(stage, "walk")
        legs = store.legs(span_pairs(pylons, limit_m=settings.span_limit))
    return walkable_spans(
        pylons,
        Pedestrian.from_settings(settings),
        ways=ways,
        legs=legs,
        rules=given,
        limit_m=settings.span_limit,
        steepest_degrees=settings.span_slope,
    )


def fitted_calibration(
    stage: Stage, survey: Survey, matrix: Matrix, recorded: Sequence[Observation] = ()
) -> Calibration:
    """The fit to the observed times of the list's own column and of `--observed`, and to the drives in tracks."""
    if (path := stage.settings.observed) is None:
        return calibrate_survey(survey, matrix, recorded=recorded, progress=stage)
    seconds, _, unknown = read_side_table(stage, read_observed, path, survey.pylons, columns=stage.settings.columns)
    return calibrate_survey(survey, matrix, seconds, recorded=recorded, unknown_ids=unknown, progress=stage)
