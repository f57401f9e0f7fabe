import math
import subprocess
import sys
from dataclasses import replace

import pytest

from pylonplan.planner.messages import message_of, translated
from pylonplan.planner.routing.problem import Bounds, Plan, Problem
from pylonplan.planner.routing.verify import InvalidPlanError, verify
from tests.routing.exact import plane_problem

# Four pylons along one road, and a fifth too far for a day.
PROBLEM = plane_problem([(100, 0), (200, 0), (300, 0), (400, 0), (20_000, 0)])
GOOD = Plan(((1, 2, 3, 4),), (3200,), Bounds(1, 3200), {5: "too_long"})


def faults(problem=PROBLEM, **changes):
    try:
        verify(problem, replace(GOOD, **changes))
    except InvalidPlanError as error:
        return [line.removeprefix("- ") for line in str(error).splitlines()[1:]]
    return []


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"unplanned": {}}, ["pylon 5 is neither planned nor listed as unplanned"]),
        ({"routes": ((1, 2, 3, 4), (1,)), "days_s": (3200, 800)}, ["pylon 1 appears 2 times"]),
        ({"routes": ((1, 2, 3, 4, 6),)}, ["there is no pylon 6"]),
        ({"routes": ((1, 2, 3, 4), ()), "days_s": (3200, 0)}, ["team 2 has no pylon"]),
        ({"days_s": (3100,)}, ["team 1 states 3100 s but takes 3200 s"]),
        ({"days_s": ()}, ["it states 0 days for 1 teams"]),
        ({"routes": ((2, 1, 3, 4),), "days_s": (3400,)}, ["team 1 is padded: another order saves 200 s"]),
        ({"unplanned": {5: "unreachable"}}, ["pylon 5 is unplanned for the wrong reason (unreachable)"]),
        ({"bounds": Bounds(2, 3200)}, ["the lower bound of 2 teams exceeds the 1 used"]),
    ],
)
def test_each_fault_is_named(changes, expected):
    assert faults(**changes) == expected


def test_every_fault_is_listed_at_once():
    assert faults(routes=((1, 2, 3),), unplanned={4: "too_long", 5: "too_long"}) == [
        "pylon 4 fits a day but is unplanned",
        "team 1 states 3200 s but takes 2400 s",
        "the lower bound of 3200 s exceeds the total of 2400 s",
    ]


def test_overtime_is_a_fault_unless_the_teams_were_set():
    short_day = replace(PROBLEM, workday_s=3000)
    assert faults(short_day) == ["team 1 works 200 s overtime"]
    assert faults(replace(short_day, teams=1), bounds=Bounds(2, 3200)) == []
    assert faults(replace(short_day, teams=2)) == ["it has 1 teams instead of 2"]


def test_a_leg_with_no_route_is_a_fault():
    travel_s = PROBLEM.travel_s.copy()
    travel_s[2, 3] = math.inf
    assert faults(replace(PROBLEM, travel_s=travel_s)) == ["team 1 takes a leg that has no route"]


def test_the_check_adds_up_the_day_by_itself(monkeypatch):
    monkeypatch.setattr(Problem, "day_of", Problem.travel_of)  # forgets the inspections
    assert faults(days_s=(800,)) == ["team 1 states 800 s but takes 3200 s"]


def test_the_faults_can_be_read_in_chinese():
    with pytest.raises(InvalidPlanError) as raised:
        verify(replace(PROBLEM, workday_s=3000), GOOD)
    assert translated(message_of(raised.value), "zh") == "方案未通过校验：\n- 第 1 组超时 200 秒"


def test_solving_a_bare_matrix_loads_no_library_for_maps_or_tables():
    code = "import sys, pylonplan.planner.commands.solve; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"requests", "pyarrow", "pandas", "pyproj"}.intersection(loaded)


def test_the_check_loads_nothing_of_the_search():
    code = "import sys, pylonplan.planner.routing.verify; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "pylonplan.planner.routing.verify" in loaded
    assert not [name for name in loaded if name == "numba" or "routing.search" in name]
