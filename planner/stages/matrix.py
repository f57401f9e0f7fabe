"""The matrix stage: from the sites and the stored times to `matrix.parquet`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..access.spans import write_span_ways
from ..errors import InputError
from ..messages import Message, counted, joined
from ..project.records import read_record
from ..travel.matrix import ESTIMATED, GIVEN, Matrix, assemble_matrix
from ..travel.matrix_file import write_matrix
from ..travel.sparse.unknown_drives import mark_refused, upper_bounds
from ..travel.survey import Survey, read_survey
from .crawl.stage import SITES_FILE
from .inputs.crawled_times import crawled_store
from .inputs.side_files import checked_spans, given_legs
from .stage import Stage

MATRIX_FILE = "matrix.parquet"
SPAN_WAYS_FILE = "span-ways.json"


class MatrixStage(Stage):
    name = "matrix"

    def further_inputs(self) -> Any:
        # The checks on spans read the crawl's map and elevation.
        crawl = read_record(self.out, "crawl")
        return crawl.key if crawl and self.settings.walk_spans else None

    def assemble(self) -> None:
        survey = read_survey(self.out / SITES_FILE)
        spans = checked_spans(self, survey) if self.settings.walk_spans else None
        matrix = assemble_matrix(
            survey,
            *stored_drives(self, survey),
            given=given_legs(self, survey),
            span_walk_s=spans.walk_s if spans else None,
        )
        write_matrix(self.out / MATRIX_FILE, matrix, self)
        if spans:
            write_span_ways(self.out / SPAN_WAYS_FILE, spans.ways)
        self.finish([self.out / MATRIX_FILE, *([self.out / SPAN_WAYS_FILE] if spans else [])])
        self.say(joined([_summary(matrix), spans.summary() if spans else None]))


def stored_drives(stage: Stage, survey: Survey) -> tuple[NDArray[np.float32], NDArray[np.bool_]]:
    """The drives among the survey's points, and which of them are estimates."""
    points = survey.points
    table = crawled_store(stage, "drive").table(points)
    drives_s = table.seconds
    drives_s[table.fetched_at < survey.oldest] = np.nan
    mark_refused(drives_s, points, survey.refused)
    np.fill_diagonal(drives_s, 0)
    missing = np.isnan(drives_s)
    if missing[0].any() or missing[:, 0].any() or (missing.any() and not survey.sparse):
        raise InputError(Message("stages.times_missing", folder=stage.project.times))
    if not survey.sparse:
        return drives_s, np.full(drives_s.shape, survey.provider == "estimate")
    return upper_bounds(drives_s), missing


def _summary(matrix: Matrix) -> Message:
    kinds = {
        "stages.legs_estimated": matrix.source == ESTIMATED,
        "stages.legs_given": matrix.source == GIVEN,
        "stages.legs_without_route": np.isinf(matrix.drive_s),
    }
    counts = {code: int(np.count_nonzero(cells) - cells.trace()) for code, cells in kinds.items()}
    notes = [Message(code, n=count) for code, count in counts.items() if count]
    return Message("stages.matrix_done", counts=[counted(len(matrix) * (len(matrix) - 1), "leg"), *notes])
