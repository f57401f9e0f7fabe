"""Our search, the paper's three methods, PyVRP and OR-Tools side by side, on equal time and cores.

python -m benchmarks.peers [--regions andorra ...] [--solvers search pyvrp ...] [--seconds 10] [--split-cost 180]
"""

import argparse
import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.instances import REGIONS, region, sections_and_lone
from benchmarks.peer_solvers import SOLVERS
from benchmarks.tables import print_head, print_row
from pylonplan.planner.routing.ordering import best_order
from pylonplan.planner.routing.problem import Problem, Route
from pylonplan.planner.routing.solve import solve

PAPER_METHODS = ("greedy", "antcol", "sa")
Found = tuple[list[list[Route]], float]  # plans, and the seconds they took


def run_ours(problem: Problem, method: str, seconds: float, seed: int) -> Found:
    plan = solve(problem, method=method, seconds=seconds, seed=seed, prove=False)
    return [list(plan.routes)], plan.search_s


def run_peer(problem: Problem, solver: str, seconds: float, seed: int) -> Found:
    legs_s = (problem.travel_s + problem.inspect_s).astype(np.int64)
    np.fill_diagonal(legs_s, 0)
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder) / "legs.npy", legs_s)
        arguments = [solver, path, problem.workday_s, problem.balance_s, seconds, seed]
        answer = json.loads(
            subprocess.check_output([sys.executable, "-m", "benchmarks.peer_solvers", *map(str, arguments)])
        )
    # Padded routes would be refused, so a peer's are put in their best order, outside its time.
    plans = [[best_order(problem.travel_s, tuple(route)) for route in plan] for plan in answer["plans"]]
    return plans, answer["seconds"]


def on_two_cores(problem: Problem, solver: str, seconds: float) -> tuple[list[Route], float]:
    """The solver's best plan, and its time. A solver that uses one core runs twice at once."""
    run = run_peer if solver in SOLVERS else run_ours
    with ThreadPoolExecutor(2) as threads:
        runs = list(
            threads.map(lambda seed: run(problem, solver, seconds, seed), [0] if solver == "search" else [0, 1])
        )
    return min((plan for plans, _ in runs for plan in plans), key=problem.rank_of), max(took_s for _, took_s in runs)


def main() -> None:
    solvers = ["search", *PAPER_METHODS, *SOLVERS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--regions", nargs="+", choices=REGIONS, default=REGIONS)
    parser.add_argument("--solvers", nargs="+", choices=solvers, default=solvers)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--split-cost", type=float, default=0, help="seconds, for our search")
    options = parser.parse_args()
    print_head("Region", "Solver", "Teams", "Driving s", "Range s", "Balanced", "Sections", "Lone", "Time s")
    for name in options.regions:
        case = region(name, options.split_cost)
        for solver in options.solvers:
            routes, took_s = on_two_cores(case.problem, solver, options.seconds)
            found, days_s = case.problem.rank_of(routes), list(map(case.problem.day_of, routes))
            verdict = "overtime" if found.overtime_s else "no" if found.imbalance_s else "yes"
            driving_s, range_s = sum(days_s) - case.fixed_s, max(days_s) - min(days_s)
            figures = found.teams, f"{driving_s:,.0f}", f"{range_s:,.0f}", verdict
            print_row(name, solver, *figures, *sections_and_lone(case.problem, routes), f"{took_s:.1f}")


if __name__ == "__main__":
    main()
