"""The plan stage: from the calibrated matrix to a verified plan."""

from functools import cached_property
from itertools import chain, islice
from typing import Any

import numpy as np

from ..access.halts.chooser import HaltChooser
from ..access.spans import read_span_ways
from ..calibration.fit import calibrated_drive
from ..calibration.model import Calibration
from ..files import write_text
from ..messages import Message, counted
from ..planning.baseline import Baseline
from ..planning.campaign import plan_campaign
from ..planning.due_dates import last_inspections
from ..planning.halt_choice import check_ways_of_working, halt_chooser, unchecked, unused_flags, uses_halts
from ..planning.horizon import plan_coming_days
from ..planning.problem import Ground, unit_warnings
from ..planning.rules import doubts
from ..planning.shifts import check_calendar
from ..planning.workload import Workload
from ..plans.calendar import holiday_warnings
from ..plans.document import VERIFIED_FILE, PlanDocument, PylonNote
from ..plans.fixing import fixing_warnings
from ..plans.walking_on import teams_saved_by_walking_on
from ..project.records import for_the_plan
from ..project.settings import MapSettings
from ..reports.history import published_plans
from ..sites.crew_model import CrewList
from ..sites.inspections import Inspections
from ..sites.marks import denies_visit
from ..sites.model import PylonIndex
from ..travel.matrix import GIVEN, Matrix, assemble_matrix
from ..travel.matrix_file import read_matrix
from ..travel.survey import Survey
from .calibrate import CALIBRATED_FILE, calibrated_survey, read_calibration
from .inputs.crews import crew_list, own_routes, unread_duties
from .inputs.listing import whole_list
from .inputs.records import done_pylons, read_records
from .inputs.side_files import loop_rules
from .inputs.tracks import drop_settled_doubts
from .matrix import SPAN_WAYS_FILE, stored_drives
from .stage import Stage


class PlanStage(Stage):
    """The published plan is its starting point, but not an input: a plan that starts from itself stays as it is."""

    name = "plan"

    def further_settings(self) -> tuple[str, ...]:
        # The list's dates are not among the crawl's files, so that editing one leaves the matrix as it is.
        names = ("pylons", "columns") if self.settings.horizon or self.settings.crew_list else ()
        ground = (*MapSettings.model_fields, "datum", "epsg", "span_limit", "span_slope")
        return (
            *names,
            "spans",
            *(ground if uses_halts(self.settings) else ()),
            *(["start"] * bool(self.settings.lunch)),
        )

    def further_inputs(self) -> Any:
        return self.earlier_warnings()

    def plan(self, *, every_pylon: bool = False) -> None:
        """With `every_pylon`, a campaign also has the pylons that have a record of inspection."""
        self.save(self.planned(every_pylon=every_pylon))

    def planned(self, *, every_pylon: bool = False) -> PlanDocument:
        document = self.document(self.workload(every_pylon=every_pylon))
        document.notes = [] if every_pylon else self._notes(document)
        return document

    def save(self, verified: PlanDocument) -> None:
        write_text(self.out / VERIFIED_FILE, verified.model_dump_json())
        self.finish([self.out / VERIFIED_FILE])
        self.say(Message("stages.plan_done"))

    def document(self, work: Workload) -> PlanDocument:
        settings, survey = self.settings, work.ground.survey
        if settings.horizon:
            document = self._coming_days(work)
        else:
            document = plan_campaign(work, self._baseline(self._published) if self._published else None, self.out)
        if settings.crew_list and self._published:
            listed = {crew.number for crew in document.crew_list}
            gone = (crew for crew in self._published.crew_list if crew.number not in listed)
            document.crew_list += [crew.model_copy(update={"is_gone": True}) for crew in gone]
        document.likely_teams_saved = teams_saved_by_walking_on(document, settings)
        self.warn_of_all(
            [*holiday_warnings(settings, filter(None, (team.date for team in document.teams))), *doubts(document, work)]
        )
        self.warn_of_all(fixing_warnings(document))
        self._add_warnings(document, survey)
        return document

    def workload(self, *, every_pylon: bool = False) -> Workload:
        settings = self.settings
        check_calendar(settings)
        check_ways_of_working(settings)
        survey, calibration = self._survey, read_calibration(self.out)
        span_ways = read_span_ways(self.out / SPAN_WAYS_FILE) if settings.walk_spans else {}
        ground = Ground(survey, read_matrix(self.out / CALIBRATED_FILE), calibration, span_ways)
        self.warn_of_all([*unit_warnings(settings), *unused_flags(settings)])
        if settings.cycle and not settings.horizon:
            self.say(Message("horizon.unused"))
        done = dict.fromkeys(done_pylons(self, survey))
        if not (settings.horizon or every_pylon):
            done |= dict.fromkeys(PylonIndex(position + 1) for position in self._inspected.undated)
            done |= last_inspections(self._inspected.records)
        if settings.horizon and done:
            self.warn(Message("horizon.done_has_no_date", pylons=counted(len(done), "pylon")))
        crews = crew_list(self, survey, self._published.crew_list if self._published else [])
        own = own_routes(self, survey, crews, done)
        self.warn_of_all(unread_duties(self, survey))
        chooser = self._halt_chooser(survey, ground.matrix, calibration, crews) if uses_halts(settings) else None
        work = Workload(settings, ground, done, chooser, self.project.office is not None, self, crews, own)
        self.warn_of_all(unchecked(chooser, work.sites.keys() - done.keys(), settings) if chooser else ())
        return work

    @cached_property
    def _published(self) -> PlanDocument | None:
        return next(published_plans(self.out), None)

    @cached_property
    def _survey(self) -> Survey:
        return calibrated_survey(self)

    @cached_property
    def _inspected(self) -> Inspections:
        return read_records(self, self._survey)

    def _baseline(self, plan: PlanDocument) -> Baseline:
        missed = {(at + 1, date) for at, date, text in self._inspected.notes if date and denies_visit(text)}
        return Baseline(plan, self._survey.pylons, missed)

    def _notes(self, document: PlanDocument) -> list[PylonNote]:
        notes = {note.position + 1: note for note in self._inspected.notes}  # the newest of each pylon
        noted = sorted(stop.index for team in document.teams for stop in team.stops if stop.index in notes)
        return [PylonNote(index=index, text=notes[index].text, date=notes[index].date) for index in noted]

    def _coming_days(self, work: Workload) -> PlanDocument:
        """A plan for a later date was a rehearsal, and is passed over."""
        plans = filter(None, chain([self._published], islice(published_plans(self.out), 1, None)))
        earlier = (plan for plan in plans if plan.horizon and plan.horizon.today <= self.today)
        baseline = next(map(self._baseline, earlier), None)
        listed = whole_list(self.settings).dates
        return plan_coming_days(work, listed, self._inspected.records, baseline, self.today)

    def _halt_chooser(self, survey: Survey, own: Matrix, calibration: Calibration, crews: CrewList) -> HaltChooser:
        """The matrix's file has no rows for a drone's launch places, so their drives come from the store."""
        places, matrix = survey, own
        if self.settings.drone and survey.launch_places:
            places = survey.with_launch_nodes()
            matrix, pylons = assemble_matrix(places, *stored_drives(self, places)), slice(len(own))
            drive_s = calibrated_drive(matrix.drive_s, matrix.source == GIVEN, calibration)
            drive_s[pylons, pylons], matrix.source[pylons, pylons] = own.drive_s, own.source
            more = 0, len(matrix) - len(own)
            matrix = Matrix(drive_s, np.pad(own.up_s, more), np.pad(own.down_s, more), matrix.source)
        rules = loop_rules(self, survey)
        return halt_chooser(self.settings, places, matrix, rules, self, calibration.walk_factor, crews)

    def _add_warnings(self, document: PlanDocument, survey: Survey) -> None:
        if survey.sparse and (chained := document.times.legs.get("estimated")):
            self.warn(Message("stages.chained_legs", legs=counted(chained, "leg")))
        if found := document.calibration and document.calibration.tracks:
            drop_settled_doubts(found, self._inspected.records, done_pylons(self, survey))
            self.warn_of_all([Message("tracks.to_confirm", n=len(found.doubtful))] if found.doubtful else [])
        document.warnings = for_the_plan(self.earlier_warnings() + self.warnings)
