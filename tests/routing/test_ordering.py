import itertools

import numpy as np
import pytest

from pylonplan.planner.routing.ordering import best_order, best_single_tour, merged_tour
from tests.routing.exact import awkward_problem, best_plans, make_problem, plane_problem


def circle(pylons):
    """Pylons in order round a circle through the office, which is their best order."""
    angle = np.linspace(0, 2 * np.pi, pylons + 2)[1:-1]
    return plane_problem(5000 * np.column_stack([np.cos(angle) - 1, np.sin(angle)]))


@pytest.mark.parametrize("seed", range(30))
def test_no_order_is_quicker(seed):
    problem = awkward_problem(seed, pylons=2 + seed % 5)
    route = tuple(range(problem.pylon_count, 0, -1))
    best = best_order(problem.travel_s, route)
    assert sorted(best) == sorted(route)
    assert problem.travel_of(best) == pytest.approx(min(map(problem.travel_of, itertools.permutations(route))))


def test_a_fractional_relaxation_is_branched_to_the_optimum():
    # Two triangles joined by three paths: the classic case in which subtour cuts alone leave a gap.
    travel_s = np.full((9, 9), 1000.0)
    for here, there in [(0, 1), (1, 2), (0, 2), (6, 7), (7, 8), (6, 8)]:
        travel_s[here, there] = travel_s[there, here] = 200
    for here in range(6):
        travel_s[here, here + 3] = travel_s[here + 3, here] = 100
    problem = make_problem(travel_s, inspect_s=0)
    least_s, _ = best_plans(problem)[1]
    assert problem.travel_of(best_order(travel_s, tuple(range(1, 9)))) == least_s


def test_sixty_shuffled_stops_are_put_right():
    shuffled = tuple(np.random.default_rng(0).permutation(range(1, 61)).tolist())
    assert best_order(circle(60).travel_s, shuffled) in (tuple(range(1, 61)), tuple(range(60, 0, -1)))


def test_a_longer_route_is_put_right_stretch_by_stretch():
    route = list(range(1, 101))
    for first in (0, 37, 95):
        route[first : first + 5] = reversed(route[first : first + 5])
    assert best_order(circle(100).travel_s, tuple(route)) == tuple(range(1, 101))


def test_a_route_within_the_tolerance_is_kept():
    travel_s = np.array([[0, 10, 30], [10, 0, 10], [10, 10, 0]], dtype=float)
    assert best_order(travel_s, (2, 1), tolerance_s=20) == (2, 1)
    assert best_order(travel_s, (2, 1), tolerance_s=19) == (1, 2)


def test_a_route_with_no_finite_order_is_kept():
    assert best_order(np.full((4, 4), np.inf), (3, 1, 2)) == (3, 1, 2)


def test_a_single_tour_is_solved_unless_there_is_no_time():
    route = (40, *range(1, 40), *range(41, 81))
    assert best_single_tour(circle(80).travel_s, route, seconds=None) in (tuple(range(1, 81)), tuple(range(80, 0, -1)))
    assert best_single_tour(circle(80).travel_s, route, seconds=0) == route


def test_merging_takes_the_good_half_of_each_tour():
    along_a_road = np.abs(np.arange(9.0)[:, None] - np.arange(9)) + 10 * np.tri(9, k=-1)  # going back costs more
    tours = [(1, 3, 2, 4, 5, 6, 7, 8), (1, 2, 3, 4, 5, 7, 6, 8)]
    assert merged_tour(along_a_road, tours, seconds=None) == (1, 2, 3, 4, 5, 6, 7, 8)
