"""The calibrate stage: fitting the crawled drives to real ones."""

import shutil
from dataclasses import replace
from pathlib import Path

from pylonplan.planner.files import read_model, whole_file, write_text
from pylonplan.planner.stages.crawl import SITES_FILE
from pylonplan.planner.stages.matrix import MATRIX_FILE
from pylonplan.planner.stages.side_files import fitted_calibration
from pylonplan.planner.stages.stage import Stage
from pylonplan.planner.travel.calibration import calibrated_drive
from pylonplan.planner.travel.calibration_model import CALIBRATION_FORMAT, Calibration
from pylonplan.planner.travel.matrix import GIVEN
from pylonplan.planner.travel.matrix_file import read_matrix, write_matrix
from pylonplan.planner.travel.survey import read_survey

CALIBRATION_FILE = "calibration.json"
CALIBRATED_FILE = "matrix.calibrated.parquet"


def read_calibration(folder: Path) -> Calibration:
    return read_model(folder / CALIBRATION_FILE, Calibration, supported=CALIBRATION_FORMAT)


class CalibrateStage(Stage):
    name = "calibrate"

    def calibrate(self) -> None:
        matrix = read_matrix(self.out / MATRIX_FILE)
        calibration = fitted_calibration(self, read_survey(self.out / SITES_FILE), matrix)
        if calibration.correction == "none":
            with whole_file(self.out / CALIBRATED_FILE) as draft:
                shutil.copyfile(self.out / MATRIX_FILE, draft)
        else:
            drive_s = calibrated_drive(matrix.drive_s, matrix.source == GIVEN, calibration)
            write_matrix(self.out / CALIBRATED_FILE, replace(matrix, drive_s=drive_s))
        write_text(self.out / CALIBRATION_FILE, calibration.model_dump_json(indent=1))
        self.finish([self.out / CALIBRATION_FILE, self.out / CALIBRATED_FILE])
        self.say(f"calibrate: {calibration.summary}")
