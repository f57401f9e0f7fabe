"""The search on Imperial County: 3,967 real pylons, with long drives and long walks.

python -m benchmarks.county search [--seconds 10 60 300] [--seeds 5] [--office NODE] [--nearest N --centre NODE]
python -m benchmarks.county peers [--seconds 60] [--solvers search pyvrp ...]

Without --seconds, `search` does the default amount of work.
"""

import argparse
import resource
import time
from collections.abc import Sequence

from benchmarks.instances import county
from benchmarks.peer_solvers import SOLVERS
from benchmarks.peers import on_two_cores
from benchmarks.tables import print_head, print_row
from pylonplan.planner.planning.ranking import rank
from pylonplan.planner.progress import SILENT
from pylonplan.planner.routing.problem import Problem
from pylonplan.planner.routing.search.chain import compile_search
from pylonplan.planner.routing.solve import solve


def search(problem: Problem, options: argparse.Namespace) -> None:
    print_head(
        "Pylons", "Limit s", "Seed", "Teams (at least)", "Gap", "Range s", "Total h", "Search s", "In all s", "Peak MB"
    )
    for seconds in options.seconds or [None]:
        for seed in range(options.first_seed, options.first_seed + options.seeds):
            started = time.perf_counter()
            plan = solve(problem, seconds=seconds, seed=seed)
            print_row(
                f"{sum(map(len, plan.routes)):,}",
                "default work" if seconds is None else f"{seconds:g}",
                seed,
                f"{len(plan.routes)} ({plan.bounds.teams})",
                f"{len(plan.routes) / plan.bounds.teams - 1:.1%}",
                *_range_and_total(plan.days_s),
                f"{plan.search_s:.1f}",
                f"{time.perf_counter() - started:.1f}",
                f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f}",
            )


def peers(problem: Problem, options: argparse.Namespace) -> None:
    print_head("Solver", "Teams", "Range s", "Total h", "Overtime s", "Time s")
    for seconds in options.seconds or [60]:
        for solver in options.solvers:
            routes, took_s = on_two_cores(problem, solver, seconds)
            days_s = list(map(problem.day_of, routes))
            overtime_s = rank(problem, days_s).overtime_s
            print_row(solver, len(days_s), *_range_and_total(days_s), f"{overtime_s:,.0f}", f"{took_s:.1f}")


def _range_and_total(days_s: Sequence[float]) -> tuple[str, str]:
    return f"{max(days_s) - min(days_s):,.0f}", f"{sum(days_s) / 3600:,.1f}"


def main() -> None:
    tables = {table.__name__: table for table in (search, peers)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", choices=tables)
    parser.add_argument("--seconds", type=float, nargs="+")
    parser.add_argument("--seeds", type=int, default=1, help="how many")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--office", type=int, default=0, help="the node of the matrix that is the office")
    parser.add_argument("--nearest", type=int, help="plan only so many pylons, those nearest to --centre")
    parser.add_argument("--centre", type=int, default=1)
    parser.add_argument("--solvers", nargs="+", choices=["search", *SOLVERS], default=["search", "pyvrp-plain"])
    options = parser.parse_args()
    compile_search(SILENT)
    tables[options.table](county(options.office, options.nearest, options.centre), options)


if __name__ == "__main__":
    main()
