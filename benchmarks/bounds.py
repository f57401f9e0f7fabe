"""How close the lower bounds come to the search's plans, and what they cost.

python -m benchmarks.bounds [CASE ...]

A case is a region's name, or scattered-N or province-N for N invented pylons.
"""

import argparse
import time

import numpy as np

from benchmarks.instances import REGIONS, invented_province, region, usual_problem
from pylonplan.planner.progress import SILENT
from pylonplan.planner.routing.bounds.prove import prove_bounds, quick_bounds
from pylonplan.planner.routing.bounds.tightening import load_kernels
from pylonplan.planner.routing.problem import Problem
from pylonplan.planner.routing.solve import solve

CASES = (*REGIONS, "scattered-72", "scattered-300", "province-1000", "province-3000")


def case_problem(name: str) -> Problem:
    if name in REGIONS:
        return region(name).problem
    kind, pylons = name.split("-")
    if kind == "province":
        return invented_province(int(pylons))[0]
    # Far from any line, and the hard case for bounds: uniform in a square of 100 minutes around the office.
    points = np.vstack([[0, 0], np.random.default_rng(0).uniform(-3000, 3000, (int(pylons), 2))])
    return usual_problem(np.linalg.norm(points[:, None] - points, axis=2).round())


def measure(name: str) -> str:
    problem = case_problem(name)
    plan = solve(problem, seconds=20 if problem.pylon_count > 500 else None, prove=False)
    total_s = sum(plan.days_s)
    cells = [name, problem.pylon_count, len(plan.routes)]
    for bound in (lambda: quick_bounds(problem, len(plan.routes)), lambda: prove_bounds(problem, plan.routes)):
        started = time.process_time()
        bounds = bound()
        cells += [bounds.teams, f"{1 - bounds.total_s / total_s:.2%}", f"{time.process_time() - started:.2f}"]
    return "| " + " | ".join(map(str, cells)) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", default=CASES)
    cases = parser.parse_args().cases
    load_kernels(SILENT)
    print("| Case | Pylons | Teams found | Counting: teams | gap | CPU, s | Linear program: teams | gap | CPU, s |")
    print("|---" * 9 + "|")
    for name in cases:
        print(measure(name), flush=True)


if __name__ == "__main__":
    main()
