"""Planning from a matrix alone, outside any project."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..messages import Message
from ..plans.assemble import plan_document
from ..plans.calendar import with_calendar
from ..plans.document import PlanDocument
from ..plans.lunch import with_lunch
from ..plans.workday import problem_for, unit_warnings
from ..progress import SILENT, Progress
from ..project.settings import Settings
from ..routing.bounds.prove import with_bounds_over
from ..routing.solve import solve
from ..travel.matrix_table import read_matrix_table


def solve_file(path: Path, settings: Settings, progress: Progress = SILENT) -> PlanDocument:
    if not path.is_file():
        raise InputError(Message("files.not_a_file" if path.exists() else "files.missing", path=path))
    if path.suffix.lower() == ".parquet":
        return _solve_parquet(path, settings, progress)
    matrix = read_matrix_table(path)
    document = solve_matrix(matrix.seconds, settings, progress)
    document.warnings[:0] = matrix.warnings
    for site in document.sites() if matrix.labels else ():
        site.pylon = matrix.labels[site.index]
    return document


def solve_matrix(
    travel_s: NDArray[np.float64],
    settings: Settings,
    progress: Progress = SILENT,
    *,
    floors_s: NDArray[np.float64] | None = None,
) -> PlanDocument:
    """`travel_s` is a square of whole seconds, with the office first. `floors_s` is the least that each can be."""
    if settings.halt_time:  # a bare matrix does not show which pylons share a halt
        halts_s = np.where(np.eye(len(travel_s)), 0, [0, *[round(settings.halt_time)] * (len(travel_s) - 1)])
        travel_s, floors_s = travel_s + halts_s, None if floors_s is None else floors_s + halts_s
    problem = problem_for(travel_s, [None] * (len(travel_s) - 1), settings)
    seconds, exact = settings.seconds, floors_s is None
    plan = solve(problem, method=settings.method, seconds=seconds, seed=settings.seed, prove=exact, progress=progress)
    if floors_s is not None:
        plan = with_bounds_over(replace(problem, travel_s=floors_s), plan, seconds=seconds, progress=progress)
    document = with_lunch(with_calendar(plan_document(problem, plan, settings), problem, plan, settings), settings)
    document.warnings += unit_warnings(settings)
    return document


def _solve_parquet(path: Path, settings: Settings, progress: Progress) -> PlanDocument:
    from ..travel.matrix_file import read_floors, read_travel  # pyarrow is slow to import

    travel_s, estimated = read_travel(path)
    is_estimate = bool(estimated[0].any())  # a sparse crawl buys every leg of the office
    if is_estimate or not estimated.any():
        return solve_matrix(travel_s, settings, progress).model_copy(update={"estimate": is_estimate})
    floors_s = np.where(estimated, read_floors(path, len(travel_s)), travel_s)
    document = solve_matrix(travel_s, settings, progress, floors_s=floors_s)
    document.warnings.append(Message("solving.estimated_legs"))
    return document
