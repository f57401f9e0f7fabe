"""Campaigns with crews that differ, or with something fixed, on a region's reference matrix.

    python -m benchmarks.own_crews [--region bayreuth-poles] [--seeds 0 1 2]

The crews, their lines and the skill are invented.
"""

import argparse
import tempfile
import time
from pathlib import Path

from benchmarks.tables import print_head, print_row
from benchmarks.workloads import ground, workload
from pylonplan.planner.planning.campaign import plan_campaign
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.sites.crew_model import Crew, CrewList, OwnRoute, OwnRoutes, Pin

HOUR_S = 3600
SKILL_EVERY = 23


def cases(pylons):
    """What is given to `Workload` in each case."""
    lines = {index: pylon.id.line for index, pylon in enumerate(pylons, 1)}
    longest = max(set(lines.values()), key=list(lines.values()).count)
    owned = [index for index, line in lines.items() if line == longest]
    visitors = dict.fromkeys(owned, frozenset({1})) | {
        index: frozenset({1} if index in owned else {1, 2}) for index in lines if index % SKILL_EVERY == 0
    }
    alike = CrewList(tuple(map(Crew, (1, 2, 3))))
    differing = tuple(
        Crew(number, name, hours * HOUR_S) for number, name, hours in ((1, "A", 8), (2, "B", 5), (3, "C", 8))
    )
    together = OwnRoute("1", (owned[0], owned[len(owned) // 2], owned[-1]), 1, is_open=True)
    return {
        "Three crews of 8 h": {"crews": alike},
        "Three pylons of a line kept together": {"crews": alike, "own": OwnRoutes((together,))},
        "The longest line fixed to one crew": {"crews": alike, "own": OwnRoutes((), dict.fromkeys(owned, Pin(crew=2)))},
        "Crews of 8, 5 and 8 h": {"crews": CrewList(differing)},
        "Those, with an owned line and a skill": {"crews": CrewList(differing, visitors)},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--region", default="bayreuth-poles")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    arguments = parser.parse_args()
    print_head("Case", "Seed", "Working days", "Routes", "Hours", "Range, min", "Sections", "CPU s")
    for seed in arguments.seeds:
        with tempfile.TemporaryDirectory() as out:
            for name, given in cases(ground(arguments.region).survey.pylons).items():
                work, started = workload(arguments.region, Settings(crews=3, seed=seed), **given), time.process_time()
                plan = plan_campaign(work, None, Path(out))
                days, sections = max(team.day for team in plan.teams), sum(len(team.sections) for team in plan.teams)
                times = f"{plan.total_seconds / HOUR_S:.1f}", round(plan.range_seconds / 60)
                print_row(name, seed, days, len(plan.teams), *times, sections, round(time.process_time() - started))


if __name__ == "__main__":
    main()
