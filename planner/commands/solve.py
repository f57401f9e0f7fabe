"""Planning from a matrix alone, outside any project."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..messages import Message
from ..planning.jobs import Jobs
from ..planning.problem import PlanningProblem, routing_problem, unit_warnings
from ..planning.score import score
from ..planning.shifts import campaign_shifts, check_calendar, numbered
from ..plans.document import PlanDocument, Site
from ..progress import SILENT, Progress
from ..project.settings import Settings
from ..routing.bounds.prove import with_bounds_over
from ..routing.solve import solve
from ..sites.model import PylonId
from ..tables.formats.encoding import text_encoding
from ..travel.matrix_table import read_matrix_table


def solve_file(path: Path, settings: Settings, progress: Progress = SILENT) -> PlanDocument:
    if not path.is_file():
        raise InputError(Message("files.not_a_file" if path.exists() else "files.missing", path=path))
    if path.suffix.lower() == ".parquet":
        return _solve_parquet(path, settings, progress)
    with text_encoding(settings.encoding):
        matrix = read_matrix_table(path)
    document = solve_matrix(matrix.seconds, settings, progress, names=[PylonId("", each) for each in matrix.labels[1:]])
    document.warnings[:0] = matrix.warnings
    return document


def solve_matrix(
    travel_s: NDArray[np.float64],
    settings: Settings,
    progress: Progress = SILENT,
    *,
    floors_s: NDArray[np.float64] | None = None,
    names: Sequence[PylonId] = (),
) -> PlanDocument:
    """`travel_s` is a square of whole seconds, with the office first. `floors_s` is the least that each can be."""
    if settings.halt_time:  # a bare matrix does not show which pylons share a halt
        halts_s = np.where(np.eye(len(travel_s)), 0, [0, *[round(settings.halt_time)] * (len(travel_s) - 1)])
        travel_s, floors_s = travel_s + halts_s, None if floors_s is None else floors_s + halts_s
    check_calendar(settings)
    jobs = Jobs.of_pylons([None] * (len(travel_s) - 1), settings.inspect)
    problem = routing_problem(travel_s, jobs, settings)
    seconds, exact = settings.seconds, floors_s is None
    plan = solve(problem, method=settings.method, seconds=seconds, seed=settings.seed, prove=exact, progress=progress)
    if floors_s is not None:
        plan = with_bounds_over(replace(problem, travel_s=floors_s), plan, seconds=seconds, progress=progress)
    names = names or [PylonId("", str(node)) for node in jobs.nodes]
    sites = [Site(index=index, line=line, pylon=name) for index, (line, name) in enumerate(names, 1)]
    routes = numbered(plan.routes, campaign_shifts(problem, plan.routes, settings))
    whole = PlanningProblem(settings, {site.index: site for site in sites}, jobs, problem)
    document = score(whole, routes, plan).verified()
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
