from itertools import pairwise
from types import SimpleNamespace

import pytest

from pylonplan.planner.planning.ranking import Rank, rank

LIMITS = SimpleNamespace(workday_s=1000, balance_s=100)


def test_a_rank_adds_up_each_goal():
    assert rank(LIMITS, [1100, 1030, 900], days_late=[1, 3], splits_s=7) == Rank(130, 10, 3, 100, 3037)
    assert rank(LIMITS, []) == Rank(0, 0, 0, 0, 0)


def test_each_goal_outweighs_all_that_follow_it():
    best_first = [
        rank(LIMITS, [900, 900]),
        rank(LIMITS, [880, 880], splits_s=50),
        rank(LIMITS, [100, 300]),
        rank(LIMITS, [50, 50, 50]),
        rank(LIMITS, [50], days_late=[1]),
        rank(LIMITS, [1001]),
    ]
    assert all(better < worse for better, worse in pairwise(best_first))


@pytest.mark.parametrize(
    ("new_s", "old_s", "goal"),
    [
        ([1000], [1001], "overtime"),  # any gain counts if it ends the fault
        ([1010], [1015], None),
        ([1010], [1030], "overtime"),
        ([1001], [500, 500], None),
        ([1000], [400, 400], "team"),
        ([500, 600], [400, 600], "balance"),
        ([500, 500], [504, 504], None),
        ([500, 500], [510, 510], "time"),
    ],
)
def test_a_gain_is_named_by_the_first_goal_that_is_clearly_better(new_s, old_s, goal):
    assert rank(LIMITS, new_s).gain_over(rank(LIMITS, old_s), least_s=10, least_share=0.01) == goal
