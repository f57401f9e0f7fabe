import itertools
import math

import numpy as np
import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.routing.roster import EQUAL_WITHIN_S, RosterDay, area_gaps, assign_crews
from tests.routing.exact import make_problem, plane_problem


def one_pylon_routes(problem):
    return [(pylon,) for pylon in range(1, problem.pylon_count + 1)]


def random_days(count, seed, spread_s):
    random = np.random.default_rng(seed)
    points = random.uniform(-2000, 2000, (count, 2))
    days_s = 28_000 - random.integers(0, spread_s, count)
    return plane_problem(points, inspect_s=days_s - 2 * np.linalg.norm(points, axis=1))


def crew_rows(shifts, crews):
    """Each crew's routes, after checking that it works days 1, 2, ... of the fewest there can be."""
    rows = [sorted((day, route) for route, (crew, day) in enumerate(shifts) if crew == c + 1) for c in range(crews)]
    assert all([day for day, _ in row] == list(range(1, len(row) + 1)) for row in rows)
    assert sum(map(len, rows)) == len(shifts)
    assert max(map(len, rows)) == math.ceil(len(shifts) / crews)
    return [[route for _, route in row] for row in rows]


def totals(problem, rows):
    return [sum(problem.day_of((route + 1,)) for route in row) for row in rows]


def every_split(count, crews):
    for owners in itertools.product(range(crews), repeat=count - 1):
        rows = [[route for route, owner in enumerate((0, *owners)) if owner == crew] for crew in range(crews)]
        if max(map(len, rows)) <= math.ceil(count / crews):
            yield rows


@pytest.mark.parametrize("seed", range(24))
def test_hours_and_areas_match_brute_force(seed):
    count, crews = 5 + seed % 4, 2 + seed % 3
    problem = random_days(count, seed, spread_s=[40, 900, 20_000][seed // 8])
    routes = one_pylon_routes(problem)
    gaps_s = area_gaps(problem, routes)

    def moving_s(row):
        return sum(gaps_s[pair] for pair in itertools.pairwise(row))

    splits = [(totals(problem, rows), rows) for rows in every_split(count, crews)]
    least_s, scatter_s = min((round(np.ptp(hours), 3), np.std(hours)) for hours, _ in splits)
    allowed_s = max(least_s, EQUAL_WITHIN_S) + 1e-3
    even = [rows for hours, rows in splits if np.ptp(hours) <= allowed_s and np.std(hours) <= scatter_s + 29.9]
    best_moving_s = min(sum(min(map(moving_s, itertools.permutations(row))) for row in rows) for rows in even)

    rows = crew_rows(assign_crews(problem, routes, crews), crews)
    assert np.ptp(totals(problem, rows)) <= allowed_s
    assert sum(map(moving_s, rows)) <= best_moving_s + 1e-6


def test_each_crew_keeps_to_one_valley_when_hours_allow():
    valleys = [[3000, 0], [0, 3000], [-3000, 0]]
    problem = plane_problem(valleys * 6)
    shifts = assign_crews(problem, one_pylon_routes(problem), 3)
    assert [shift.crew for shift in shifts] == [1, 2, 3] * 6


def test_even_hours_come_before_areas():
    problem = plane_problem([[3000, 0], [3000, 0], [-3000, 0], [-3000, 0]], inspect_s=[9000, 9000, 8900, 8900])
    east, other_east, *_ = assign_crews(problem, one_pylon_routes(problem), 2)
    assert east.crew != other_east.crew


def test_one_crew_works_along_the_line():
    places = [3, 0, 4, 1, 5, 2]
    problem = plane_problem([[500 * place, 4000] for place in places])
    days = [shift.day - 1 for shift in assign_crews(problem, one_pylon_routes(problem), 1)]
    assert days in (places, [5 - place for place in places])


def test_areas_without_a_road_between_them_are_as_far_apart_as_through_the_office():
    problem = make_problem([[0, 100, 200, 230], [100, 0, np.inf, np.inf], [200, np.inf, 0, 30], [230, np.inf, 30, 0]])
    assert area_gaps(problem, [(1,), (2, 3)])[0, 1] == (300 + (300 + 330) / 2) / 2
    assert assign_crews(problem, [(1,), (2, 3)], 1) == (RosterDay(1, 1), RosterDay(1, 2))


def test_the_gaps_of_some_routes_are_those_that_all_give():
    travel_s = np.random.default_rng(0).uniform(1, 100, (7, 7)) * (1 - np.eye(7))
    problem, routes = make_problem(travel_s), [(1, 2), (3,), (4, 5, 6)]
    assert area_gaps(problem, routes, [2, 0]) == pytest.approx(area_gaps(problem, routes)[[2, 0]])


def test_more_crews_than_routes_and_no_routes():
    problem = plane_problem([[1, 0], [2, 0]])
    assert assign_crews(problem, [(1,), (2,)], 5) == (RosterDay(1, 1), RosterDay(2, 1))
    assert assign_crews(problem, [], 5) == ()


def test_no_crews_is_refused():
    with pytest.raises(InputError, match="at least 1, not 0"):
        assign_crews(plane_problem([[1, 0]]), [(1,)], 0)


def test_a_long_campaign_is_even_and_repeatable():
    problem = random_days(210, seed=0, spread_s=900)
    shifts = assign_crews(problem, one_pylon_routes(problem), 7)
    assert np.ptp(totals(problem, crew_rows(shifts, 7))) <= EQUAL_WITHIN_S + 1e-3
    assert shifts == assign_crews(problem, one_pylon_routes(problem), 7)
