"""Whatever the planner fixes, and however that changes from run to run, the plan passes its own check."""

import datetime as dt
import random

import pytest

from pylonplan.planner.planning.baseline import Baseline
from pylonplan.planner.planning.campaign import plan_campaign
from pylonplan.planner.planning.horizon import plan_coming_days
from pylonplan.planner.planning.workload import Workload
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.sites.crew_model import Crew, CrewList, OwnRoute, OwnRoutes, Pin
from pylonplan.planner.stages.plan import PlanStage
from tests.planning.test_own_routes import MONDAY
from tests.projects import Folder, pylon_rows
from tests.stages.test_holding_still import handed_out

PYLONS = range(1, 21)


@pytest.fixture(scope="module")
def ground(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("tables"), pylon_rows(len(PYLONS)), provider="estimate", seconds=0.05)
    folder.plan()
    return folder.stage(PlanStage).workload().ground


def drawn_crews(chance, count, *, are_named):
    if not are_named:
        return CrewList(tuple(map(Crew, range(1, count + 1))))
    days = [(None, None), (5400, None), (14_400, "mon-wed"), (None, "mon-sat")]
    numbers = sorted(chance.sample(range(1, 5), count))
    crews = tuple(Crew(number, f"Crew {number}", days[number - 1][0], None, days[number - 1][1]) for number in numbers)
    return CrewList(crews, {pylon: frozenset([chance.choice(numbers)]) for pylon in chance.sample(PYLONS, 5)})


def drawn_routes(chance, crews):
    pylons, offsets = chance.sample(PYLONS, len(PYLONS)), chance.sample(range(7), 7)

    def some():
        return tuple(pylons.pop() for _ in range(min(len(pylons), chance.choice([1, 2, 7]))))

    def pin():
        crew, date = chance.choice(crews.crews).number, MONDAY + dt.timedelta(offsets.pop())
        return Pin(chance.choice([None, crew]), chance.choice([None, date]))

    routes = [
        OwnRoute(str(number), some(), number, chance.random() < 0.4, chance.random() < 0.5, pin()) for number in (1, 4)
    ]
    return OwnRoutes(tuple(routes), {pylon: own for own in [pin()] if own != Pin() for pylon in some()})


@pytest.mark.parametrize("seed", range(10))
def test_every_fixed_date_is_kept_and_a_second_run_changes_nothing(seed, ground, tmp_path):
    chance, has_horizon, are_named, count = random.Random(seed), seed % 2, seed % 4 < 2, 1 + seed % 3
    when = {"horizon": 7, "cycle": 8} if has_horizon else {"from": MONDAY}
    settings = Settings(workday="2h", seconds=0.03, crews=None if are_named else count, **when)

    def planned(work, last):
        baseline = last and Baseline(last, ground.survey.pylons)
        return (
            plan_coming_days(work, {}, (), baseline, MONDAY) if has_horizon else plan_campaign(work, baseline, tmp_path)
        )

    plan = None
    for _ in range(2):
        crews = drawn_crews(chance, count, are_named=are_named)
        work = Workload(settings, ground, crews=crews, own=(own := drawn_routes(chance, crews)))
        plan = planned(work, plan)
        dates = {stop.index: team.date for team in plan.teams for stop in team.stops}
        pins = {**own.pins, **{pylon: route.pin for route in own.routes for pylon in route.pylons}}
        assert all(dates[pylon] == pin.date for pylon, pin in pins.items() if pin.date)
        assert [site.index for site in plan.sites()] == list(PYLONS)
    assert handed_out(planned(work, plan)) == handed_out(plan)
