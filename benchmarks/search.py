"""Our search against reference plans, published results and size.

python -m benchmarks.search regions [--only andorra] [--seconds 10] [--seeds 5]
python -m benchmarks.search sections [--only andorra] [--seeds 5]
python -m benchmarks.search public [--only dcvrp]
python -m benchmarks.search scale [--pylons 3000] [--seconds S]
python -m benchmarks.search steps
"""

import argparse
import json
import re
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.instances import (
    REGIONS,
    SHARED,
    invented_province,
    public_problem,
    published_results,
    region,
    sections_and_lone,
)
from benchmarks.tables import print_head, print_row
from pylonplan.planner.progress import SILENT
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.routing.problem import Plan
from pylonplan.planner.routing.search.candidates import first_routes
from pylonplan.planner.routing.search.chain import Cooling, advance, compile_search, new_chain
from pylonplan.planner.routing.search.kernels.steps import STEPS_PER_ROUND
from pylonplan.planner.routing.search.leg_tables import build_leg_tables
from pylonplan.planner.routing.solve import solve


def passes_outside_check(matrix_path: Path, plan: Plan) -> bool:
    teams = [
        {"seconds": day_s, "stops": [{"index": pylon} for pylon in route]}
        for route, day_s in zip(plan.routes, plan.days_s, strict=True)
    ]
    unplanned = [{"index": pylon} for pylon in plan.unplanned]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plan.json"
        path.write_text(json.dumps({"min_teams_bound": plan.bounds.teams, "teams": teams, "unplanned": unplanned}))
        command = [sys.executable, SHARED / "tools/check_plan.py", matrix_path, path]
        return subprocess.run(command, capture_output=True, check=False).returncode == 0


def regions(options: argparse.Namespace) -> None:
    print_head(
        "Region", "Search s", "Teams (reference)", "Driving s", "Against the reference", "Price of balance s", "Checked"
    )
    for name in (name for name in REGIONS if re.search(options.only, name)):
        case = region(name)
        seeds = range(options.seeds)
        plans = [solve(case.problem, seconds=options.seconds or 10, seed=seed, prove=False) for seed in seeds]
        driving_s = sorted(sum(plan.days_s) - case.fixed_s for plan in plans)
        print_row(
            name,
            f"{max(plan.search_s for plan in plans):.1f}",
            f"{max(len(plan.routes) for plan in plans)} ({case.reference_teams})",
            f"{driving_s[0]:,.0f} to {driving_s[-1]:,.0f}",
            " to ".join(f"{driving_s[end] / case.reference_driving_s - 1:+.2%}" for end in (0, -1)),
            f"{statistics.median(plan.balance_price_s for plan in plans):,.0f}",
            f"{sum(passes_outside_check(case.matrix_path, plan) for plan in plans)} of {len(plans)}",
        )


def sections(options: argparse.Namespace) -> None:
    compile_search(SILENT)
    print_head(
        "Region", "split_cost s", "Teams", "Sections", "Lone pylons", "Total h", "Stated price min", "CPU s", "Checked"
    )
    for name in (name for name in REGIONS if re.search(options.only, name)):
        for split_s in (0, Settings().split_cost):
            case, started = region(name, split_s), time.process_time()
            plans = [
                solve(case.problem, seconds=options.seconds, seed=seed, prove=False) for seed in range(options.seeds)
            ]
            took_s = (time.process_time() - started) / len(plans)
            counts = zip(*(sections_and_lone(case.problem, plan.routes) for plan in plans), strict=True)
            print_row(
                name,
                f"{split_s:g}",
                max(len(plan.routes) for plan in plans),
                *(" to ".join(map(str, sorted({min(each), max(each)}))) for each in counts),
                f"{statistics.mean(sum(plan.days_s) for plan in plans) / 3600:.2f}",
                f"{statistics.mean(plan.sections_price_s or 0 for plan in plans) / 60:.0f}",
                f"{took_s:.1f}",
                f"{sum(passes_outside_check(case.matrix_path, plan) for plan in plans)} of {len(plans)}",
            )


def public(options: argparse.Namespace) -> None:
    print_head("Set", "Instance", "Teams (published)", "Ours", "Published", "Gap", "Search s")
    for published in published_results():
        if not re.search(options.only, f"{published.set} {published.instance}"):
            continue
        problem = public_problem(published)
        plan = solve(problem, seconds=options.seconds or (10 if problem.pylon_count <= 200 else 60), prove=False)
        value = max(plan.days_s) if "minmax" in published.set else sum(plan.days_s)
        print_row(
            published.set,
            published.instance,
            f"{len(plan.routes)} ({published.teams})",
            f"{value:,.1f}",
            f"{published.value:,.1f}",
            f"{value / published.value - 1:+z.2%}",
            f"{plan.search_s:.1f}",
        )


def scale(options: argparse.Namespace) -> None:
    problem, fixed_s = invented_province(options.pylons)
    started = time.perf_counter()
    plan = solve(problem, seconds=options.seconds)
    print_head("Pylons", "Teams (at least)", "Driving s", "Range s", "Search s", "With bounds and check s", "Peak MB")
    print_row(
        f"{problem.pylon_count:,}",
        f"{len(plan.routes)} ({plan.bounds.teams})",
        f"{sum(plan.days_s) - fixed_s:,.0f}",
        f"{max(plan.days_s) - min(plan.days_s):,.0f}",
        f"{plan.search_s:.1f}",
        f"{time.perf_counter() - started:.1f}",
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f}",
    )


def steps(_: argparse.Namespace) -> None:
    print_head("Pylons", "Microseconds a step")
    cooling, rounds = Cooling(hot_s=30, cold_s=30), 2000
    for pylons in (100, 300, 1000, 3000):
        problem, _ = invented_province(pylons)
        tables = build_leg_tables(problem)
        chain = new_chain(problem, first_routes(tables, problem.workday_s), seed=0)
        advance(tables, chain, cooling, 0.5, rounds)  # until the plan has settled
        started = time.process_time()
        advance(tables, chain, cooling, 0.5, rounds)
        print_row(f"{pylons:,}", f"{(time.process_time() - started) / (rounds * STEPS_PER_ROUND) * 1e6:.1f}")


def main() -> None:
    tables = {table.__name__: table for table in (regions, sections, public, scale, steps)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", choices=tables)
    parser.add_argument("--only", default="", help="a regular expression for the cases to run")
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--pylons", type=int, default=3000)
    options = parser.parse_args()
    tables[options.table](options)


if __name__ == "__main__":
    main()
