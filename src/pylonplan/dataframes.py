"""The DataFrame API, for notebooks. It needs no project and never imports Prefect."""

import os
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pylonplan.planner.errors import InputError
from pylonplan.planner.messages import Message, translated
from pylonplan.planner.plans.frames import sites_frame, stops_frame, teams_frame
from pylonplan.planner.plans.shortfall import shortfall
from pylonplan.planner.project.pylon_list import read_list
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.sites.model import ListedDates, Pylon, PylonId

type PathName = str | os.PathLike[str]
_PYLON_TYPES = {
    **dict.fromkeys(("line", "pylon"), "str"),
    **dict.fromkeys(("lon", "lat", "drop_lon", "drop_lat", "up_seconds", "down_seconds", "inspect_seconds"), "float64"),
    "observed_seconds": "object",
    **dict.fromkeys(("office", "also"), "str"),
}


@dataclass(frozen=True, eq=False)
class Solution:
    """What `solve` returns."""

    teams: pd.DataFrame = field(repr=False)  # a row for each team
    stops: pd.DataFrame = field(repr=False)  # a row for each planned pylon, in the order of each day
    unplanned: pd.DataFrame = field(repr=False)  # the pylons that are left out, each with its reason
    min_teams_bound: int
    proven_minimal: bool
    balanced: bool
    shortfall: str | None  # set when the plan leaves pylons out or runs overtime
    warnings: list[str]


def read_pylons(path: PathName | Sequence[PathName], settings: Settings | None = None) -> pd.DataFrame:
    """A row for each pylon of a list, a folder or several of them, in WGS-84.

    A list with cycles or dates also gives the columns `cycle_days`, `last` and `due`.

    Of the settings, `datum`, `epsg`, `encoding`, `columns`, `lines`, `skip_bad_rows` and `lang` count. A bad list
    raises InputError. Warnings are issued as Python warnings, and kept in the result's `attrs["warnings"]`.
    """
    settings = _checked(settings)
    paths: Sequence[Any] = path if isinstance(path, list | tuple) else [path]
    if not paths or not all(isinstance(each, str | os.PathLike) for each in paths):
        raise InputError(Message("solving.not_paths"))
    listed = read_list([Path(each).expanduser() for each in paths], settings, needs_dates=False)
    frame = pd.DataFrame([_pylon_row(pylon) for pylon in listed.pylons], columns=list(_PYLON_TYPES))
    frame = frame.astype(_PYLON_TYPES)
    if listed.dates:
        dates = [listed.dates.get(pylon.id, ListedDates()) for pylon in listed.pylons]
        frame = frame.join(pd.DataFrame(dates).astype({"cycle_days": "Int64", "last": "M8[s]", "due": "M8[s]"}))
    frame.attrs["warnings"] = _issued(listed.warnings, settings)
    return frame


def solve(matrix: ArrayLike | pd.DataFrame, settings: Settings | None = None) -> Solution:
    """Plan from a square of travel seconds, row to column, with the office first and `inf` where there is no route.

    A DataFrame's labels name the pylons; a label may be a pair of line and pylon. A bad matrix raises InputError.
    Warnings and the shortfall are issued as Python warnings, and kept in the result.
    """
    from pylonplan.planner.commands.solve import solve_matrix  # numba is slow to import

    settings = _checked(settings)
    labels: list[object] = []
    if isinstance(matrix, pd.DataFrame):
        matrix, labels = _aligned(matrix)
    document = solve_matrix(_whole_seconds(matrix), settings, names=list(map(_pylon_id, labels[1:])))
    missing = _issued(filter(None, [shortfall(document)]), settings)
    reasons = [str(translated(site.reason, settings.lang)) for site in document.unplanned]
    return Solution(
        teams=teams_frame(document),
        stops=stops_frame(document),
        unplanned=sites_frame(document.unplanned).assign(reason=reasons),
        min_teams_bound=document.min_teams_bound,
        proven_minimal=document.proven_minimal,
        balanced=document.balanced,
        shortfall=missing[0] if missing else None,
        warnings=_issued(document.warnings, settings),
    )


def _checked(settings: object) -> Settings:
    if not isinstance(settings, Settings | None):
        raise InputError(Message("solving.not_settings", kind=type(settings).__name__))
    return settings or Settings()


def _issued(messages: Iterable[str], settings: Settings) -> list[str]:
    texts = [str(translated(message, settings.lang)) for message in messages]
    for text in texts:
        warnings.warn(text, stacklevel=3)
    return texts


def _pylon_row(pylon: Pylon) -> tuple[object, ...]:
    times_s = pylon.up_s, pylon.down_s, pylon.inspect_s, pylon.observed_s
    also = "; ".join(map(str, pylon.also))
    return *pylon.id, *pylon.position, *(pylon.drop or (None, None)), *times_s, pylon.office, also


def _aligned(matrix: pd.DataFrame) -> tuple[pd.DataFrame, list[object]]:
    """The matrix with its columns in the order of its rows, and the labels of both."""
    # As text, since read_csv gives numbers for the rows and text for the columns.
    rows, columns = list(map(str, matrix.index)), list(map(str, matrix.columns))
    if rows == columns or len(rows) != len(columns):
        return matrix, list(matrix.index)
    if set(rows) == set(columns) and len(set(rows)) == len(rows):
        return matrix.iloc[:, pd.Index(columns).get_indexer(pd.Index(rows))], list(matrix.index)
    unlabelled = list(map(str, range(len(rows))))
    if unlabelled not in (rows, columns):
        raise InputError(Message("solving.labels_differ"))
    return matrix, list(matrix.columns if rows == unlabelled else matrix.index)


def _whole_seconds(matrix: ArrayLike | pd.DataFrame) -> NDArray[np.float64]:
    try:
        cells = np.asarray(matrix)
        if cells.dtype.kind in "bcM":  # truth values, complex numbers and dates would be converted silently
            raise TypeError
        seconds = cells / np.timedelta64(1, "s") if cells.dtype.kind == "m" else cells.astype(np.float64)
    except (TypeError, ValueError):
        raise InputError(Message("solving.not_numbers")) from None
    if seconds.ndim != 2 or seconds.shape[0] != seconds.shape[1] or not seconds.size:
        raise InputError(Message("solving.not_square", shape=seconds.shape))
    if not (valid := seconds >= 0).all():
        row, column = np.argwhere(~valid)[0]
        raise InputError(Message("solving.bad_cell", value=f"{seconds[row, column]:g}", row=row, column=column))
    return np.ascontiguousarray(np.round(seconds))


def _pylon_id(label: object) -> PylonId:
    line, name = label if isinstance(label, tuple) and len(label) == 2 else ("", label)
    return PylonId(str(line), str(name))
