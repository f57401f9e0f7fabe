"""A simulated year in Andorra, replanned each night, beside the usual practice of whole lines in order of due date.

    python -m benchmarks.year [--crews 3] [--seeds 0 1 2]

The cycles and the lost days are invented. A lost day is lost for every crew, and nobody knows of it beforehand.
"""

import argparse
import datetime as dt
import math
import time
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import groupby

import numpy as np

from benchmarks.instances import region
from benchmarks.workloads import ground, workload
from pylonplan.planner.planning.baseline import Baseline
from pylonplan.planner.planning.horizon import ComingDays
from pylonplan.planner.plans.document import PlanDocument
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.routing.problem import Problem, Route
from pylonplan.planner.routing.shifts.demand import SPARE_DAYS
from pylonplan.planner.routing.solve import solve
from pylonplan.planner.sites.inspections import Inspection
from pylonplan.planner.sites.model import ListedDates, Pylon

YEAR = [dt.date(2027, 1, 4) + dt.timedelta(days) for days in range(365)]
CYCLES_DAYS = (30, 60, 90)
SECTION_PYLONS = 20  # at most
LOST_SHARE = 0.1
CAMPAIGN_S = 493_107  # the reference plan for all of Andorra


@dataclass
class Scenario:
    problem: Problem
    pylons: list[Pylon]
    sections: list[Route]
    cycles: dict[int, int]  # by node
    lost: set[dt.date]

    @property
    def ideal_visits(self) -> float:
        return sum(len(YEAR) / cycle for cycle in self.cycles.values())

    @property
    def ideal_crew_days(self) -> float:
        return self.ideal_visits * CAMPAIGN_S / len(self.pylons) / self.problem.workday_s


@dataclass
class Year:
    """What the crews did. Lateness is judged from this alone, and not by what a planner says of itself."""

    crew_days: int = 0
    visits: dict[int, list[dt.date]] = field(default_factory=lambda: defaultdict(list))

    def work(self, date: dt.date, route: Route) -> None:
        self.crew_days += 1
        for node in route:
            self.visits[node].append(date)

    def late_visits(self, cycles: dict[int, int]) -> int:
        ends = {node: [YEAR[0], *self.visits[node], YEAR[-1]] for node in cycles}
        return sum(gap.days > cycles[node] for node, dates in ends.items() for gap in np.diff(dates))


def scenario(seed: int) -> Scenario:
    random, pylons = np.random.default_rng(seed), ground("andorra").survey.pylons
    parts = (np.array_split(line, math.ceil(len(line) / SECTION_PYLONS)) for line in lines_of(pylons))
    sections = [tuple(section.tolist()) for line in parts for section in line]
    cycles = random.permutation(np.resize(CYCLES_DAYS, len(sections))).tolist()
    working = [date for date in YEAR if date.weekday() < 5]
    lost = set(random.choice(working, round(LOST_SHARE * len(working)), replace=False))
    by_node = {node: cycle for section, cycle in zip(sections, cycles, strict=True) for node in section}
    return Scenario(andorra(), pylons, sections, by_node, lost)


@cache
def andorra() -> Problem:
    return region("andorra").problem


def lines_of(pylons: list[Pylon]) -> list[Route]:
    nodes = range(1, len(pylons) + 1)
    return [tuple(line) for _, line in groupby(nodes, key=lambda node: pylons[node - 1].id.line)]


def nightly_plan(
    case: Scenario, records: set[Inspection], last: PlanDocument | None, settings: Settings
) -> PlanDocument:
    work = workload("andorra", settings)
    listed = {case.pylons[node - 1].id: ListedDates(cycle) for node, cycle in case.cycles.items()}
    return ComingDays(work, listed, records, last and Baseline(last, case.pylons), settings.today).plan()


def handed_out(plan: PlanDocument, first: dt.date, last: dt.date) -> set[tuple]:
    teams = (team for team in plan.teams if first <= team.date <= last)
    return {(team.number, team.crew, team.date, tuple(stop.index for stop in team.stops)) for team in teams}


def replanned_year(case: Scenario, crews: int) -> tuple[Year, dict[str, object]]:
    year, records, last = Year(), set(), None
    fixed_changed, others_changed, others, nights_s = 0, 0, 0, []
    for today in YEAR:
        started = time.process_time()
        plan = nightly_plan(case, records, last, Settings(horizon=14, crews=crews, today=today))
        nights_s.append(time.process_time() - started)
        if last:
            now, fixed_until = handed_out(plan, today, dt.date.max), plan.horizon.next_working_day
            later = handed_out(last, fixed_until + dt.timedelta(1), dt.date.max)
            fixed_changed += len(handed_out(last, today, fixed_until) - now)
            others_changed, others = others_changed + len(later - now), others + len(later)
        for *_, route in handed_out(plan, today, today) if today not in case.lost else ():
            year.work(today, route)
            records |= {Inspection(node - 1, today) for node in route}
        last = plan
    return year, {
        "Fixed routes changed": fixed_changed,
        "Later routes changed in a night": f"{others_changed / others:.1%}",
        "CPU s a night: mean, most": f"{np.mean(nights_s):.2f}, {max(nights_s[1:]):.2f}",
    }


@cache
def campaign(nodes: Route) -> list[Route]:
    problem = replace(andorra().restricted([0, *nodes]), balance_s=None)
    return [tuple(nodes[stop - 1] for stop in route) for route in solve(problem, effort=0.1, prove=False).routes]


def year_of_wholes(case: Scenario, wholes: list[Route], crews: int) -> Year:
    """Each whole is a campaign of its own. It starts as late as leaves the same days in hand, the earliest due first.

    As in the replanned year, the first dates are spread over the first cycle.
    """
    cycles = {whole: min(case.cycles[node] for node in whole) for whole in wholes}
    due = {}
    for cycle in CYCLES_DAYS:
        own = [whole for whole in wholes if cycles[whole] == cycle]
        due |= {whole: YEAR[cycle * place // len(own)] for place, whole in enumerate(own, 1)}
    year, begun = Year(), {}  # the routes left of each whole that was begun, and its first day
    for today in (date for date in YEAR if date.weekday() < 5 and date not in case.lost):
        for _ in range(crews):
            waiting = sorted(wholes, key=due.get)
            routes = np.cumsum([len(begun[whole][0] if whole in begun else campaign(whole)) for whole in waiting])
            days_left = np.busday_count(today, [due[whole] for whole in waiting]) + 1
            if not begun and all(np.ceil(routes / crews) < days_left - SPARE_DAYS):
                break
            left, first_day = begun.setdefault(waiting[0], (list(campaign(waiting[0])), today))
            year.work(today, left.pop())
            if not left:
                del begun[waiting[0]]
                due[waiting[0]] = first_day + dt.timedelta(cycles[waiting[0]])
    return year


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--crews", type=int, default=3)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(6))
    arguments = parser.parse_args()
    for seed in arguments.seeds:
        case = scenario(seed)
        years = {
            "pylonplan": replanned_year(case, arguments.crews),
            "whole lines": (year_of_wholes(case, lines_of(case.pylons), arguments.crews), {}),
            "whole sections": (year_of_wholes(case, case.sections, arguments.crews), {}),
        }
        for name, (year, more) in years.items():
            ratio, late = year.crew_days / case.ideal_crew_days, year.late_visits(case.cycles)
            visits = sum(map(len, year.visits.values())) / case.ideal_visits
            figures = {"Crew-days": year.crew_days, "Over the ideal": f"{ratio:.2f}", "Late visits": late}
            figures |= {"Visits over the ideal": f"{visits:.2f}"} | more
            print(f"seed {seed}, {name}:", "; ".join(f"{key} {value}" for key, value in figures.items()), flush=True)


if __name__ == "__main__":
    main()
