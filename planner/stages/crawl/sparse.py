"""Connects the sparse crawl to a project: its side files, its calibration and its saved plan."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...calibration.fit import calibrated_drive
from ...calibration.model import Calibration
from ...code_version import code_digest
from ...planning.baseline import Baseline
from ...planning.halt_choice import halt_chooser, uses_halts
from ...planning.jobs import Jobs
from ...planning.problem import routing_problem
from ...planning.saved_plan import SPARSE_PLAN_FILE, SavedPlan, is_same_problem, problem_key, spots_of
from ...planning.split_halts import enough_for
from ...project.records import STAGES, read_record
from ...project.settings import HaltSettings, SearchSettings
from ...reports.history import published_plans
from ...routing.problem import Bounds, Problem
from ...sites.branches import line_runs
from ...travel.crawler import Crawler
from ...travel.matrix import ESTIMATED, GIVEN, Matrix, assemble_matrix
from ...travel.sparse.budget import allowance_after_change, sparse_budget
from ...travel.sparse.planning import over_known_legs
from ...travel.sparse.rounds import SparseCrawl
from ...travel.sparse.unknown_drives import upper_bounds
from ...travel.survey import Survey
from ..inputs.fingerprint import changed_fields
from ..inputs.side_files import checked_spans, fitted_calibration, given_legs, loop_rules
from ..stage import Stage

# A sparse crawl buys for one plan, so it depends on whatever shapes that plan. Tracks come daily, and buy nothing.
PLANNING_SETTINGS = (*STAGES["matrix"], "observed", *SearchSettings.model_fields, *HaltSettings.model_fields)


class _ProblemBuilder:
    """What the matrix, calibrate and plan stages will make of a table of drives."""

    def __init__(self, stage: Stage, survey: Survey) -> None:
        self.spans = checked_spans(stage, survey).walk_s if stage.settings.walk_spans else {}
        self._stage, self._survey = stage, survey
        self.jobs = Jobs.of_pylons([pylon.inspect_s for pylon in survey.pylons], stage.settings.inspect)
        self._runs = line_runs(survey.pylons)
        self._given = given_legs(stage, survey)
        self._calibration: Calibration | None = None

    def __call__(self, drives_s: NDArray[np.float32], unknown: NDArray[np.bool_]) -> tuple[Problem, NDArray[np.bool_]]:
        matrix = self._matrix(self._survey, drives_s, unknown)
        matrix = matrix.with_halt_time(self._stage.settings.halt_time, self._survey)
        return routing_problem(
            matrix.travel_s(), self.jobs, self._stage.settings, self._runs
        ), matrix.source == ESTIMATED

    def turn_to_halts(self, crawled_s: NDArray[np.float32]) -> Survey:
        """Choose halts, for which the office's drives are enough. From here on, the problem has a node for each."""
        drives = upper_bounds(crawled_s), np.isnan(crawled_s)
        self._matrix(self._survey, *drives)  # the calibration is fitted to the pylons alone
        places = self._survey.with_launch_nodes()
        rules = loop_rules(self._stage, self._survey)
        chooser = halt_chooser(self._stage.settings, places, self._matrix(places, *drives), rules, self._stage)
        halts = chooser.choose(range(1, len(self._survey.sites) + 1))
        halts = enough_for(self._stage.settings.teams or 0, chooser, halts)
        self.jobs, self._survey, self._given = Jobs.of_halts(halts), chooser.parking.survey_of(halts), ()
        return self._survey

    def _matrix(self, survey: Survey, drives_s: NDArray[np.float32], unknown: NDArray[np.bool_]) -> Matrix:
        matrix = assemble_matrix(survey, drives_s, unknown, given=self._given, span_walk_s=self.spans)
        self._calibration = self._calibration or fitted_calibration(self._stage, survey, matrix)
        return replace(matrix, drive_s=calibrated_drive(matrix.drive_s, matrix.source == GIVEN, self._calibration))


def crawl_sparsely(stage: Stage, survey: Survey, crawler: Crawler, *, daily_quota: int | None) -> None:
    """Buy what a good plan needs, and leave that plan for the plan stage."""
    settings, builder = stage.settings, _ProblemBuilder(stage, survey)
    crawl = whole = SparseCrawl(survey, crawler, builder, stage)
    crawl.buy_first(builder.spans)
    if crawler.dry:
        return
    if uses_halts(settings):
        crawl = SparseCrawl(builder.turn_to_halts(whole.crawled_s()), crawler, builder, stage)
        crawl.buy_first()
    spots = spots_of(builder.jobs, survey.pylons)
    earlier = SavedPlan.read(stage.out / SPARSE_PLAN_FILE)
    key = problem_key(over_known_legs(*crawl.current()), spots, settings) if earlier else ""
    if earlier and earlier.problem == key:
        return
    allowance = sparse_budget(len(survey.sites), daily_quota) - whole.stored_drives() - crawler.needed("walk")
    if earlier and (is_same_problem(earlier.problem, key) or (not crawler.sender.fetched and _only_upgraded(stage))):
        allowance = 0  # an upgrade plans again over the pairs that were bought
    elif earlier:
        new = len(set(spots) - earlier.spots())
        allowance = allowance_after_change(
            allowance, pylon_count=len(spots), new_pylons=new, fetched=crawler.sender.fetched
        )
    if earlier and crawl is whole and (published := next(published_plans(stage.out), None)):
        kept = Baseline(published, survey.pylons).earlier_plan(builder.jobs).routes
        allowance -= crawl.buy_for_routes(kept, allowance=allowance)  # first, so that the plan can hold still
    start = earlier.routes_among(spots) if earlier else ()
    plan = crawl.buy_for_plan(start, allowance=allowance, seed=settings.seed, seconds=settings.seconds)
    key = problem_key(over_known_legs(*crawl.current()), spots, settings)
    # Bounds over the crawled legs alone prove nothing. The plan stage finds true ones.
    SavedPlan.of(replace(plan, bounds=Bounds(0, 0.0)), key, spots).write(stage.out / SPARSE_PLAN_FILE)


def _only_upgraded(stage: Stage) -> bool:
    """Whether other code made the last crawl, from the same list and settings."""
    if (crawl := read_record(stage.out, "crawl")) is None or crawl.code == code_digest():
        return False
    # Version 0.1.0 has the planning settings only in the records of the later stages.
    records = filter(None, (read_record(stage.out, name) for name in STAGES))
    earlier = {name: digest for record in records for name, digest in record.fingerprint.items()}
    shaping = {*STAGES["crawl"], *PLANNING_SETTINGS} - {"url", "foot_url"}
    return not changed_fields(stage.settings, earlier | crawl.further_fingerprint, shaping)
