"""The files that a planner keeps beside the list, read against the pylons of one survey."""

import datetime as dt
from collections.abc import Collection, Sequence
from pathlib import Path

from ...access.foot.network import FootNetwork
from ...access.pedestrian import Pedestrian
from ...access.spans import Spans, span_pairs, span_ways, walkable_spans
from ...calibration.comparison import calibrate_survey
from ...calibration.model import Calibration, Observation
from ...calibration.observed import Observed, read_observed
from ...messages import Message, some_of
from ...project.districts import pylons_of_other_offices
from ...sites.done import Done, read_done
from ...sites.inspections import Inspection, Inspections, inspection_files, read_inspections, until
from ...sites.legs import GivenLeg, Legs, read_legs
from ...sites.model import Pylon, PylonIndex
from ...sites.span_rules import SpanRule, SpanRules, read_span_rules
from ...travel.matrix import Matrix
from ...travel.survey import Survey
from ..stage import Stage
from .crawled_times import crawled_store
from .tracks import inspections_from_tracks


def given_legs(stage: Stage, survey: Survey) -> Sequence[GivenLeg]:
    if (path := stage.settings.legs) is None:
        return ()
    found = read_legs(path, survey.pylons, pylons_of_other_offices(stage.project))
    _report(stage, path, found)
    return found.legs


def done_pylons(stage: Stage, survey: Survey) -> set[PylonIndex]:
    if (path := stage.settings.done) is None:
        return set()
    found = read_done(path, survey.pylons, pylons_of_other_offices(stage.project))
    _report(stage, path, found)
    return {PylonIndex(position + 1) for position, _ in _having_come(stage, survey, found.records)}


def recorded_inspections(stage: Stage, survey: Survey) -> set[Inspection]:
    """Every inspection that the project has a record of, whatever its source. The list's `last` is not one."""
    records = inspections_from_tracks(stage)
    for path in inspection_files(stage.settings.inspections):
        found = read_inspections(path, survey.pylons, pylons_of_other_offices(stage.project))
        _report(stage, path, found)
        records |= found.records
    return _having_come(stage, survey, records)


def _having_come(stage: Stage, survey: Survey, records: Collection[Inspection]) -> set[Inspection]:
    """A stage that asks for the date runs again each day, so it is asked only where a record may lie ahead."""
    surely_past = dt.date.today() - dt.timedelta(2)
    if not stage.settings.today and all(record.date <= surely_past for record in records):
        return set(records)
    past, warnings = until(stage.today, records, survey.pylons)
    stage.warn_of_all(warnings)
    return past


def span_rules(stage: Stage, pylons: Sequence[Pylon]) -> Sequence[SpanRule]:
    if (path := stage.settings.spans) is None:
        return ()
    found = read_span_rules(path, pylons, pylons_of_other_offices(stage.project))
    _report(stage, path, found)
    return found.rules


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
    found = read_observed(path, survey.pylons, pylons_of_other_offices(stage.project), columns=stage.settings.columns)
    return calibrate_survey(
        survey, matrix, found.seconds, recorded=recorded, unknown_ids=_report(stage, path, found), progress=stage
    )


def _report(stage: Stage, path: Path, found: Done | Inspections | Legs | Observed | SpanRules) -> list[str]:
    """Pass on the reader's warnings, and return the ids in the file that match no pylon."""
    stage.warn_of_all(found.warnings)
    if unknown := list(found.unknown_ids):
        stage.warn(Message("travel.unknown_pylons", file=path.name, names=some_of(unknown)))
    return unknown
