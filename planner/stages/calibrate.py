"""The calibrate stage: fitting the crawled drives and the modelled walks to real ones."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..access.terrain import Terrain
from ..calibration.fit import calibrated_drive
from ..calibration.model import CALIBRATION_FORMAT, Calibration, Factor, RecordedDay, TrackFindings
from ..calibration.tracks.drives import recorded_drives
from ..calibration.tracks.judging import CrewDay, inspections_in
from ..calibration.tracks.parking import Parkings, parked_away_from_given, parked_elsewhere
from ..calibration.tracks.summary import describe_findings, doubtful_visits, fit_inspection, recorded_day
from ..calibration.tracks.walks import fit_pace, parking_places, with_real_walks
from ..errors import InputError
from ..files import link_or_copy, read_model, whole_file, write_text
from ..messages import Message, joined, some_of
from ..plans.recorded_days import Visited, add_plans, margin_needed
from ..reports.history import dated_plans
from ..travel.matrix import GIVEN, Matrix
from ..travel.matrix_file import read_matrix, write_matrix
from ..travel.survey import Survey, SurveyedPylon, read_survey, write_survey
from .crawl.stage import SITES_FILE
from .inputs.side_files import fitted_calibration, given_span_times
from .inputs.tracks import INSPECTIONS_FILE, JUDGING_SETTINGS, recorded_days, write_inspections
from .matrix import MATRIX_FILE
from .stage import Stage

CALIBRATION_FILE = "calibration.json"
CALIBRATED_FILE = "matrix.calibrated.parquet"
CALIBRATED_SITES_FILE = "sites.calibrated.parquet"


def read_calibration(folder: Path) -> Calibration:
    return read_model(folder / CALIBRATION_FILE, Calibration, supported=CALIBRATION_FORMAT)


def calibrated_survey(stage: Stage) -> Survey:
    """With the real walks, where there are tracks."""
    return read_survey(stage.out / (CALIBRATED_SITES_FILE if stage.settings.tracks else SITES_FILE))


class CalibrateStage(Stage):
    """The published plans, with which recorded days are compared, are not an input: a past day's plan never changes."""

    name = "calibrate"

    def further_settings(self) -> tuple[str, ...]:
        return (*JUDGING_SETTINGS, "dem") if self.settings.tracks else ()

    def calibrate(self) -> None:
        survey, tracks = read_survey(self.out / SITES_FILE), self.settings.tracks
        raw = read_matrix(self.out / MATRIX_FILE, office_only=not tracks)  # all other observed drives start there
        days, warnings = recorded_days(self, survey.office.position, survey.pylons)
        self.warn_of_all(warnings)
        calibration = fitted_calibration(self, survey, raw, recorded_drives(days, survey, raw) if days else ())
        matrix, from_tracks = raw, [self.out / CALIBRATED_SITES_FILE, self.out / INSPECTIONS_FILE]
        if tracks:
            matrix = self._learn_from(days, survey, raw, calibration)
        else:
            while from_tracks:
                from_tracks.pop().unlink(missing_ok=True)
        if calibration.correction != "none":
            matrix = matrix if tracks else read_matrix(self.out / MATRIX_FILE)
            matrix = replace(matrix, drive_s=calibrated_drive(matrix.drive_s, matrix.source == GIVEN, calibration))
        if matrix is raw:
            with whole_file(self.out / CALIBRATED_FILE) as draft:
                link_or_copy(self.out / MATRIX_FILE, draft)
        else:
            write_matrix(self.out / CALIBRATED_FILE, matrix, self)
        write_text(self.out / CALIBRATION_FILE, calibration.model_dump_json(indent=1))
        self.finish([self.out / CALIBRATION_FILE, self.out / CALIBRATED_FILE, *from_tracks])
        learned = calibration.tracks.summary_message if calibration.tracks else None
        summary = joined([calibration.summary_message, learned])
        self.say(Message("calibration.stage_done", summary=summary))

    def _learn_from(self, days: Sequence[CrewDay], survey: Survey, matrix: Matrix, calibration: Calibration) -> Matrix:
        """Adds to the calibration, writes the files that come from tracks, and returns the matrix with real walks."""
        timed = given_span_times(self, survey) if matrix.span_walk_s else set()
        modelled = {nodes: walk_s for nodes, walk_s in matrix.span_walk_s.items() if nodes not in timed}
        pace = fit_pace(days, survey.sites, modelled)
        sites = with_real_walks(survey.sites, days, pace.applied, Terrain(self.settings.dem))
        walked = replace(survey, sites=tuple(sites))
        write_survey(self.out / CALIBRATED_SITES_FILE, walked)
        write_inspections(self.out, inspections_in(days))
        calibration.walk_factor, calibration.tracks = pace.applied, self._findings(days, walked, pace)
        self._warn_of_parking(sites, parking_places(days))
        up_s, down_s = np.array([(0, 0), *((site.up_s, site.down_s) for site in sites)], np.float32).T
        spans = {**matrix.span_walk_s, **{nodes: round(walk_s * pace.applied) for nodes, walk_s in modelled.items()}}
        return replace(matrix, up_s=up_s, down_s=down_s, span_walk_s=spans)

    def _warn_of_parking(self, sites: Sequence[SurveyedPylon], parkings: Parkings) -> None:
        if elsewhere := [sites[pylon].pylon.id for pylon in parked_elsewhere(sites, parkings)]:
            self.warn(Message("tracks.parked_elsewhere", names=some_of(elsewhere)))
        if overruled := [sites[pylon].pylon.id for pylon in parked_away_from_given(sites, parkings)]:
            self.warn(Message("tracks.parked_away_from_given", names=some_of(overruled)))

    def _findings(self, days: Sequence[CrewDay], survey: Survey, pace: Factor) -> TrackFindings:
        inspection, compared = fit_inspection(days, survey.pylons, self.settings), self._beside_plans(days, survey)
        suggested_s = 60 * round(inspection.measured * self.settings.inspect / 60)
        found = TrackFindings(
            inspections=len(inspections_in(days)),
            doubtful=doubtful_visits(days, survey.pylons),
            recorded_walks=sum(site.walk_source == "recorded" for site in survey.sites),
            pace=pace,
            inspection=inspection,
            suggested_inspect_seconds=suggested_s if inspection.is_supported else None,
            suggested_margin=margin_needed(compared),
            days=compared,
        )
        found.summary_message = describe_findings(found)
        return found

    def _beside_plans(self, days: Sequence[CrewDay], survey: Survey) -> list[RecordedDay]:
        """A day that the last run compared keeps its plan, so that a year's history is not read every morning."""
        pylons, earlier = survey.pylons, None
        with suppress(InputError):
            earlier = read_calibration(self.out).tracks
        known = {day.identity: day for day in earlier.days} if earlier else {}
        compared, new = [], []
        for day in days:
            own = recorded_day(day, pylons)
            compared.append(known.get(own.identity, own))
            if own.identity not in known:
                new.append(Visited(own, {at + 1 for at in day.stays_s}, {at + 1 for at in day.doubts}))
        add_plans(new, dated_plans(self.out), pylons)
        return sorted(compared, key=lambda day: day.identity)
