"""The plan stage: from the calibrated matrix to a verified plan."""

import datetime as dt
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from ..access.spans import read_span_ways
from ..files import write_text
from ..messages import Message, counted
from ..plans.assemble import plan_document
from ..plans.baseline import ROSTER_SETTINGS, ROUTE_SETTINGS, Baseline, keep_numbers, planning_settings
from ..plans.calendar import KeptRoster, check_calendar, with_calendar
from ..plans.document import PlanDocument, Site, SpanSaving
from ..plans.due_dates import last_inspections
from ..plans.halt_checks import verify_halts
from ..plans.halts import say_why_not_flown, with_halts
from ..plans.horizon import ComingDays
from ..plans.lunch import with_lunch
from ..plans.places import with_places, with_span_ways
from ..plans.verified import VERIFIED_FILE
from ..plans.workday import unit_warnings
from ..project.settings import MapSettings
from ..project.warnings_file import for_the_plan
from ..reports.history import published_plans
from ..routing.problem import Plan
from ..travel.matrix import Matrix
from ..travel.matrix_file import read_matrix
from ..travel.survey import Survey
from .calibrate import CALIBRATED_FILE, calibrated_survey, read_calibration
from .halts import check_ways_of_working, unused_flags, uses_halts
from .inputs.listing import whole_list
from .inputs.side_files import done_nodes, recorded_inspections
from .inputs.tracks import drop_settled_doubts
from .matrix import SPAN_WAYS_FILE
from .node_choice import NodeChoice
from .routes import RouteFinder
from .stage import Stage


class PlanStage(Stage):
    """The published plan is its starting point, but not an input: a plan that starts from itself stays as it is."""

    name = "plan"

    def further_settings(self) -> tuple[str, ...]:
        # The list's dates are not among the crawl's files, so that editing one leaves the matrix as it is.
        names = ("pylons", "columns") if self.settings.horizon else ()
        ground = (*MapSettings.model_fields, "datum", "epsg", "span_limit", "span_slope")
        return (
            *names,
            "spans",
            *(ground if uses_halts(self.settings) else ()),
            *(["start"] * bool(self.settings.lunch)),
        )

    def further_inputs(self) -> Any:
        return self.earlier_warnings()

    def plan(self) -> None:
        settings = self.settings
        check_calendar(settings)
        check_ways_of_working(settings)
        survey, matrix = calibrated_survey(self), read_matrix(self.out / CALIBRATED_FILE)
        self.warn_of_all([*unit_warnings(settings), *unused_flags(settings)])
        document = self._coming_days(survey, matrix) if settings.horizon else self._campaign(survey, matrix)
        if settings.walk_spans:
            document = with_span_ways(document, read_span_ways(self.out / SPAN_WAYS_FILE))
        document = with_lunch(document, settings)
        if survey.sparse and (chained := document.times.legs.get("estimated")):
            self.warn(Message("stages.chained_legs", legs=counted(chained, "leg")))
        document.format, document.calibration = document.lowest_format(), read_calibration(self.out)
        if found := document.calibration.tracks:
            drop_settled_doubts(found, recorded_inspections(self, survey), done_nodes(self, survey))
            self.warn_of_all([Message("tracks.to_confirm", n=len(found.doubtful))] if found.doubtful else [])
        document.warnings = for_the_plan(self.earlier_warnings() + self.warnings)
        write_text(self.out / VERIFIED_FILE, document.model_dump_json())
        self.finish([self.out / VERIFIED_FILE])
        self.say(Message("stages.plan_done"))

    def inspected(self, survey: Survey) -> dict[int, dt.date]:
        """The pylons that a campaign leaves out for their records, each with the latest date."""
        return last_inspections(recorded_inspections(self, survey))

    def _campaign(self, survey: Survey, matrix: Matrix) -> PlanDocument:
        """Every pylon that is not done, once."""
        settings = self.settings
        if settings.cycle or settings.today:
            self.say(Message("horizon.unused"))
        inspected = self.inspected(survey)
        choice = NodeChoice(self, survey, matrix, done_nodes(self, survey) | inspected.keys())
        published = next(published_plans(self.out), None)
        baseline = published and Baseline(published, survey.pylons)
        if (
            not baseline
            or settings.fresh
            or baseline.document.horizon
            or not baseline.has_same(ROUTE_SETTINGS, settings)
        ):
            finder, plan = choice.from_nothing()
            document = with_calendar(_document(finder, plan), finder.problem, plan, settings)
            document.regrouped_for = ["fresh" if settings.fresh else "settings"] if baseline else []
        else:
            finder = choice.finder(baseline)
            document = self._held_still(finder, baseline)
        for site in document.done:
            site.date = inspected.get(site.index)
        if settings.walk_spans:
            plain = finder.without_spans(replace(matrix, span_walk_s={}))
            document.span_saving = SpanSaving(
                plain_teams=len(plain.routes), plain_total_seconds=round(sum(plain.days_s))
            )
        return document

    def _held_still(self, finder: RouteFinder, baseline: Baseline) -> PlanDocument:
        settings, published = self.settings, baseline.document.teams
        plan, reason = finder.repaired(baseline.earlier_plan(finder.nodes))
        before = baseline.predecessors(plan.routes, finder.nodes)
        roster = KeptRoster(published, before) if baseline.has_same(ROSTER_SETTINGS, settings) else None
        document = with_calendar(_document(finder, plan), finder.problem, plan, settings, roster)
        keep_numbers(document, before, max((team.number for team in published), default=0))
        document.regrouped_for = [reason] if reason else []
        return document

    def _coming_days(self, survey: Survey, matrix: Matrix) -> PlanDocument:
        """The pylons that fall due within the horizon. A plan for a later date was a rehearsal, and is passed over."""
        if done := done_nodes(self, survey):
            self.warn(Message("horizon.done_has_no_date", pylons=counted(len(done), "pylon")))
        earlier = (plan for plan in published_plans(self.out) if plan.horizon and plan.horizon.today <= self.today)
        baseline = next((Baseline(plan, survey.pylons) for plan in earlier), None)
        listed, inspections = whole_list(self.settings).dates, recorded_inspections(self, survey)
        days = ComingDays(survey.pylons, listed, inspections, baseline, self.settings, self.today)
        finder = NodeChoice(self, survey, matrix, done).finder(baseline, days.staying(), days.due_together)
        document = days.plan(
            finder.problem, finder.nodes, lambda plan, waiting: _document(finder, finder.truly_bounded(plan), waiting)
        )
        for warning in days.warnings(document):
            self.warn(warning)
        return document


def _document(finder: RouteFinder, plan: Plan, not_due: Collection[int] = ()) -> PlanDocument:
    settings = finder.settings
    document = plan_document(finder.problem, plan, settings, parts=finder.matrix, nodes=finder.nodes.indices)
    if chosen := finder.chosen:
        document = with_halts(document, chosen.halts, chosen.chooser.parking, settings)
    document.not_due = [Site(index=index, line="", pylon="") for index in not_due]
    document.planned_with = planning_settings(settings)
    document = with_places(document, finder.survey, finder.done, settings)
    if chosen:
        say_why_not_flown(document, finder.survey.pylons, settings)
        verify_halts(document, plan.days_s, finder.survey.pylons, settings)
    return document
