"""The plan stage: from the calibrated matrix to a verified plan."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pylonplan.planner.errors import InputError
from pylonplan.planner.files import read_model, write_text
from pylonplan.planner.reports.assemble import plan_document
from pylonplan.planner.reports.calendar_days import with_calendar
from pylonplan.planner.reports.document import PLAN_FORMAT, PlanDocument, SpanSaving
from pylonplan.planner.reports.places import with_places
from pylonplan.planner.routing.problem import Plan, Problem
from pylonplan.planner.routing.solve import solve
from pylonplan.planner.routing.verify import verify
from pylonplan.planner.stages.calibrate import CALIBRATED_FILE, read_calibration
from pylonplan.planner.stages.crawl import SITES_FILE
from pylonplan.planner.stages.saved_plan import Place, SavedPlan, places_of, problem_key
from pylonplan.planner.stages.side_files import done_nodes
from pylonplan.planner.stages.sparse_plan import SPARSE_PLAN_FILE, with_bounds_over
from pylonplan.planner.stages.stage import Stage
from pylonplan.planner.travel.matrix import ESTIMATED, Matrix
from pylonplan.planner.travel.matrix_file import read_matrix
from pylonplan.planner.travel.sparse import over_known_legs
from pylonplan.planner.travel.survey import Survey, read_survey
from pylonplan.planner.workday import problem_for

VERIFIED_FILE = "verified-plan.json"


def read_verified(folder: Path) -> PlanDocument:
    return read_model(folder / VERIFIED_FILE, PlanDocument, supported=PLAN_FORMAT)


class PlanStage(Stage):
    name = "plan"

    def further_inputs(self) -> Any:
        return self.earlier_warnings()

    def plan(self) -> None:
        settings = self.settings
        survey, matrix = read_survey(self.out / SITES_FILE), read_matrix(self.out / CALIBRATED_FILE)
        done = done_nodes(self, survey)
        nodes = [node for node in range(len(matrix)) if node not in done]
        problem, plan = self._solved(survey, matrix, nodes, "routes.json")
        document = plan_document(problem, plan, settings, parts=matrix, nodes=nodes)
        document = with_calendar(with_places(document, survey, done, settings), problem, plan, settings)
        if settings.walk_spans:
            _, plain = self._solved(survey, replace(matrix, span_walk_s={}), nodes, "routes-without-spans.json")
            document.span_saving = SpanSaving(
                plain_teams=len(plain.routes), plain_total_seconds=round(sum(plain.days_s))
            )
        document.calibration = read_calibration(self.out)
        document.warnings = list(dict.fromkeys(self.earlier_warnings() + self.warnings))
        write_text(self.out / VERIFIED_FILE, document.model_dump_json())
        self.finish([self.out / VERIFIED_FILE])
        self.say("plan: verified.")

    def _solved(self, survey: Survey, matrix: Matrix, nodes: list[int], file: str) -> tuple[Problem, Plan]:
        """The problem on these nodes and its verified plan, which is searched for unless it was before."""
        whole = problem_for(matrix.travel_s(), [pylon.inspect_s for pylon in survey.pylons], self.settings)
        whole = whole.restricted(nodes)
        unknown: NDArray[np.bool_] | None = (
            (matrix.source == ESTIMATED)[np.ix_(nodes, nodes)] if survey.sparse else None
        )
        problem = whole if unknown is None else over_known_legs(whole, unknown)
        every_place = places_of(survey.pylons)
        places = [every_place[node - 1] for node in nodes[1:]]
        key = problem_key(problem, places, self.settings)
        path = self.out / "stages" / file
        crawled = SavedPlan.read(self.out / SPARSE_PLAN_FILE) if survey.sparse else None
        if saved := next((each for each in (crawled, SavedPlan.read(path)) if each and each.problem == key), None):
            plan = saved.plan_for(problem, places)
        else:
            plan = self._search_known(problem, whole, crawled, places) if survey.sparse else self._search(problem)
            SavedPlan.of(plan, key, places).write(path)
        verify(problem, plan)
        return whole, plan

    def _search(self, problem: Problem) -> Plan:
        settings = self.settings
        return solve(problem, method=settings.method, seconds=settings.seconds, seed=settings.seed, progress=self)

    def _search_known(self, known: Problem, whole: Problem, crawled: SavedPlan | None, places: list[Place]) -> Plan:
        settings = self.settings
        if settings.method != "search":
            raise InputError(f"--method {settings.method} needs every pair. Run `pylonplan run --crawl full`.")
        start = crawled.routes_among(places) if crawled else None
        plan = solve(known, start=start, seconds=settings.seconds, seed=settings.seed, prove=False, progress=self)
        return with_bounds_over(whole, plan, settings.seconds)
