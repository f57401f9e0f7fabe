"""Connects the sparse crawl to a project: its side files, its calibration and its saved plan."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...access.halts.parking import with_launch_sites
from ...calibration.fit import calibrated_drive
from ...calibration.model import Calibration
from ...code_version import code_digest
from ...plans.baseline import Baseline
from ...plans.nodes import Nodes
from ...plans.workday import problem_for
from ...project.records import STAGES, read_record
from ...project.settings import HaltSettings, SearchSettings
from ...reports.history import published_plans
from ...routing.problem import Bounds, Problem
from ...travel.crawler import Crawler
from ...travel.matrix import ESTIMATED, GIVEN, Matrix, assemble_matrix
from ...travel.sparse.budget import allowance_after_change, sparse_budget
from ...travel.sparse.planning import over_known_legs
from ...travel.sparse.rounds import SparseCrawl
from ...travel.sparse.unknown_drives import upper_bounds
from ...travel.survey import Survey
from ..fingerprint import changed_fields
from ..halts import halt_chooser, uses_halts
from ..inputs.side_files import checked_spans, fitted_calibration, given_legs
from ..saved_plan import SavedPlan, is_same_problem, places_of, problem_key
from ..split_halts import enough_for
from ..stage import Stage

SPARSE_PLAN_FILE = "sparse-plan.json"
# A sparse crawl buys for one plan, so it depends on whatever shapes that plan. Tracks come daily, and buy nothing.
PLANNING_SETTINGS = (*STAGES["matrix"], "observed", *SearchSettings.model_fields, *HaltSettings.model_fields)


class _ProblemBuilder:
    """What the matrix, calibrate and plan stages will make of a table of drives."""

    def __init__(self, stage: Stage, survey: Survey) -> None:
        self.spans = checked_spans(stage, survey).walk_s if stage.settings.walk_spans else {}
        self._stage, self._survey = stage, survey
        self._given = given_legs(stage, survey)
        self._calibration: Calibration | None = None

    def __call__(self, drives_s: NDArray[np.float32], unknown: NDArray[np.bool_]) -> tuple[Problem, NDArray[np.bool_]]:
        matrix = self._matrix(self._survey, drives_s, unknown)
        matrix = matrix.with_halt_time(self._stage.settings.halt_time, self._survey)
        inspect_s = [pylon.inspect_s for pylon in self._survey.pylons]
        return problem_for(matrix.travel_s(), inspect_s, self._stage.settings), matrix.source == ESTIMATED

    def turn_to_halts(self, crawled_s: NDArray[np.float32]) -> Survey:
        """Choose halts, for which the office's drives are enough. From here on, the problem has a node for each."""
        drives = upper_bounds(crawled_s), np.isnan(crawled_s)
        self._matrix(self._survey, *drives)  # the calibration is fitted to the pylons alone
        places = with_launch_sites(self._survey)
        chooser = halt_chooser(self._stage, places, self._matrix(places, *drives))
        halts = chooser.choose(range(1, len(self._survey.sites) + 1))
        halts = enough_for(self._stage.settings.teams or 0, chooser, halts)
        self._survey, self._given = chooser.parking.as_nodes(halts)[0], ()
        return self._survey

    def _matrix(self, survey: Survey, drives_s: NDArray[np.float32], unknown: NDArray[np.bool_]) -> Matrix:
        matrix = assemble_matrix(survey, drives_s, unknown, given=self._given, span_walk_s=self.spans)
        self._calibration = self._calibration or fitted_calibration(self._stage, survey, matrix)
        return replace(matrix, drive_s=calibrated_drive(matrix.drive_s, matrix.source == GIVEN, self._calibration))


def crawl_sparsely(stage: Stage, survey: Survey, crawler: Crawler, *, daily_quota: int | None) -> None:
    """Buy what a good plan needs, and leave that plan for the plan stage."""
    settings, places = stage.settings, places_of(survey.pylons)
    builder = _ProblemBuilder(stage, survey)
    crawl = whole = SparseCrawl(survey, crawler, builder, stage)
    crawl.buy_first(builder.spans)
    if crawler.dry:
        return
    if uses_halts(settings):
        halts = builder.turn_to_halts(whole.crawled_s())
        crawl, places = SparseCrawl(halts, crawler, builder, stage), places_of(halts.pylons)
        crawl.buy_first()
    earlier = SavedPlan.read(stage.out / SPARSE_PLAN_FILE)
    key = problem_key(over_known_legs(*crawl.current()), places, settings) if earlier else ""
    if earlier and earlier.problem == key:
        return
    allowance = sparse_budget(len(survey.sites), daily_quota) - whole.stored_drives() - crawler.needed("walk")
    if earlier and (is_same_problem(earlier.problem, key) or (not crawler.sender.fetched and _only_upgraded(stage))):
        allowance = 0  # an upgrade plans again over the pairs that were bought
    elif earlier:
        new = len(set(places) - earlier.places())
        allowance = allowance_after_change(
            allowance, pylon_count=len(places), new_pylons=new, fetched=crawler.sender.fetched
        )
    if earlier and crawl is whole and (published := next(published_plans(stage.out), None)):
        kept = Baseline(published, survey.pylons).earlier_plan(Nodes(range(len(places) + 1))).routes
        allowance -= crawl.buy_for_routes(kept, allowance=allowance)  # first, so that the plan can hold still
    start = earlier.routes_among(places) if earlier else ()
    plan = crawl.buy_for_plan(start, allowance=allowance, seed=settings.seed, seconds=settings.seconds)
    key = problem_key(over_known_legs(*crawl.current()), places, settings)
    # Bounds over the crawled legs alone prove nothing. The plan stage finds true ones.
    SavedPlan.of(replace(plan, bounds=Bounds(0, 0.0)), key, places).write(stage.out / SPARSE_PLAN_FILE)


def _only_upgraded(stage: Stage) -> bool:
    """Whether other code made the last crawl, from the same list and settings."""
    if (crawl := read_record(stage.out, "crawl")) is None or crawl.code == code_digest():
        return False
    # Version 0.1.0 has the planning settings only in the records of the later stages.
    records = filter(None, (read_record(stage.out, name) for name in STAGES))
    earlier = {name: digest for record in records for name, digest in record.fingerprint.items()}
    shaping = {*STAGES["crawl"], *PLANNING_SETTINGS} - {"url", "foot_url"}
    return not changed_fields(stage.settings, earlier | crawl.further_fingerprint, shaping)
