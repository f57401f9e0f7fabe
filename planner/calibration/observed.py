"""Real driving times from the office to the drop-offs: reading them, and putting each beside its crawled time."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..messages import Message, message_of, some_of
from ..progress import SILENT, Progress
from ..sites.lookup import PylonLookup, SideTable, side_table
from ..sites.model import Pylon, PylonId
from ..sites.vocabulary import LINE, OBSERVED, PYLON, TIME
from ..tables.columns import Field, Schema
from ..tables.findings import Findings
from ..tables.sheets import open_sheets
from ..tables.values import is_blank
from ..travel.matrix import GIVEN, Matrix
from ..travel.survey import Survey
from .fit import fit_calibration
from .model import Calibration, Observation

_VOCABULARY = {
    "line": LINE,
    "pylon": PYLON,
    "observed": Field((*OBSERVED.patterns, rf"({TIME.patterns[0]})\d*"), is_time=True, is_repeatable=True),
}


def read_observed(
    path: Path, pylons: Sequence[Pylon], elsewhere: Sequence[PylonId] = (), *, columns: Mapping[str, str] | None = None
) -> SideTable[dict[int, tuple[float, ...]]]:
    """By 0-based position. A pylon may have several rows, columns or times in a cell. `columns` is the pylon list's."""
    chosen = {field: title for field, title in (columns or {}).items() if field in _VOCABULARY and title}
    needs = Message("calibration.needed_columns")
    schema = Schema(_VOCABULARY, lambda fields: "pylon" in fields and "observed" in fields, needs, chosen)
    findings, lookup = Findings(), PylonLookup(pylons, elsewhere)
    seconds: dict[int, tuple[float, ...]] = {}
    for sheet in open_sheets(path, schema, findings):
        untimed = []
        for row, line in lookup.with_lines(sheet):
            times_s = sheet.times_s(row, "observed")
            if not times_s and is_blank(sheet.text(row, "observed")):
                untimed.append(row.number)
            elif (position := lookup.find(sheet, row, line, "pylon")) is not None:
                seconds[position] = (*seconds.get(position, ()), *times_s)
        if untimed:
            sheet.warn(Message("calibration.no_time"), untimed)
    findings.raise_faults(Message("calibration.table"))
    return side_table(path, seconds, lookup, findings)


def calibrate_survey(
    survey: Survey,
    matrix: Matrix,
    more_observed_s: Mapping[int, tuple[float, ...]] | None = None,
    *,
    recorded: Sequence[Observation] = (),
    unknown_ids: Sequence[str] = (),
    progress: Progress = SILENT,
) -> Calibration:
    """Fit to the list's observed times, to `more_observed_s` (by 0-based position in the list) and to the tracks'."""
    observed_s = [pylon.observed_s + (more_observed_s or {}).get(at, ()) for at, pylon in enumerate(survey.pylons)]
    observations = _observations(survey, matrix, observed_s, progress) if any(observed_s) else []
    typed = fit_calibration(observations, unknown_ids=unknown_ids)  # tracks must not hide a wrong unit in these
    try:
        return fit_calibration([*observations, *recorded], unknown_ids=unknown_ids) if recorded else typed
    except InputError as error:  # nobody can correct a track, so it never stops a run
        progress.warn(Message("tracks.drives_unused", cause=message_of(error)))
        return typed


def _observations(
    survey: Survey, matrix: Matrix, observed_s: Sequence[tuple[float, ...]], progress: Progress
) -> list[Observation]:
    import pandas as pd  # slow to import, and many projects have no observed drives

    ids = [pylon.id for pylon in survey.pylons]
    pylons = pd.DataFrame(ids, columns=["line", "pylon"]).assign(
        crawled_seconds=np.where(matrix.source[0, 1:] == GIVEN, np.nan, matrix.drive_s[0, 1:]),
        observed_seconds=pd.Series(observed_s),
    )
    drives = pylons.explode("observed_seconds").dropna(subset="observed_seconds")
    is_crawled = np.isfinite(drives["crawled_seconds"])
    if unmatched := [ids[position] for position in drives.index[~is_crawled].unique()]:
        progress.warn(Message("calibration.no_crawled_drive", names=some_of(unmatched)))
    return [Observation.model_validate(row) for row in drives[is_crawled].to_dict("records")]
