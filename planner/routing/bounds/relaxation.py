"""The linear relaxation over legs, which HiGHS solves on a few legs and cuts at a time.

Its objective is never trusted. Only its prices are used, in a Lagrangian sum over all legs
that is a true floor for any prices. So it also holds after rounding errors, or when a solve is stopped early.
"""

from collections.abc import Sequence
from itertools import pairwise

import highspy
import numpy as np

from ..arrays import Floats, Integers, Mask
from ..compiled import kernel
from ..problem import Route
from .cuts import Cut, Flow
from .floors import UsableLegs

NEIGHBOURS = 4
LEGS_PER_PYLON = 8
MEMORY = 0.85  # of the running mean of the legs' shares
EXTRA_TEAM_WORKDAYS = 2  # the cost of a team beyond those asked, which keeps the program feasible
IDLE_SOLVES = 4  # a cut that has been slack for so long is dropped
WORTHWHILE_S = 1e-3


class Relaxation:
    """Rows: leave each node, enter each pylon, then the cuts. Columns: extra teams, then the legs."""

    def __init__(self, usable: UsableLegs, routes: Sequence[Route]) -> None:
        self.estimate_s = 0.0  # the last objective, which shows progress and proves nothing
        self._usable = usable
        self._nodes = nodes = len(usable.alone_s)
        self._degree_rows = 2 * nodes - 1
        self._tails = self._heads = self._visits = self._idle = np.empty(0, np.int64)
        self._shares = self._mean_shares = self._prices = self._reduced_costs_s = np.empty(0)
        self._groups = np.empty((0, nodes), np.bool_)
        self._highs = highspy.Highs()
        for option, value in {"output_flag": False, "presolve": "off", "solver": "simplex"}.items():
            self._highs.setOptionValue(option, value)
        ones = np.ones(self._degree_rows)
        self._highs.addRows(len(ones), ones, ones, *_packed(np.empty((len(ones), 0), np.bool_)))
        self._highs.addCol(EXTRA_TEAM_WORKDAYS * usable.workday_s, 0, np.inf, 1, [0], [-1.0])
        self.add_legs(*_first_legs(usable, routes))

    @property
    def size(self) -> int:
        """What the cost of one simplex iteration grows with."""
        return int(self._highs.getNumNz())

    def set_teams(self, teams: int) -> None:
        self._highs.changeRowBounds(0, teams, teams)

    def solve(self, iterations: int, seconds: float) -> int:
        """Returns the iterations spent."""
        self._highs.setOptionValue("simplex_iteration_limit", iterations)
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
        self._highs.run()
        self.estimate_s = self._usable.inspection_s + self._highs.getObjectiveValue()
        solution = self._highs.getSolution()
        self._shares = np.array(solution.col_value)[1:]
        self._mean_shares = MEMORY * self._mean_shares + (1 - MEMORY) * self._shares
        self._prices = np.array(solution.row_dual)
        self._reduced_costs_s = np.array(solution.col_dual)[1:]
        slack = np.array(solution.row_value)[self._degree_rows :] > self._visits + 1e-4
        self._idle = np.where(slack, self._idle + 1, 0)
        return max(0, int(self._highs.getInfo().simplex_iteration_count))

    def price(self) -> tuple[Floats, Integers, Integers]:
        """The floors that the last prices prove, and the tails and heads of legs worth adding."""
        nodes = self._nodes
        leave_s, enter_s = self._prices[:nodes], np.concatenate([[0.0], self._prices[nodes : self._degree_rows]])
        cut_s = self._prices[self._degree_rows :]
        binding = cut_s > 0
        heads, cheapest_s = cheapest_legs(self._usable.leg_s, enter_s, self._groups[binding], cut_s[binding])
        terms_s = np.concatenate([enter_s, cheapest_s[1:], (cut_s * self._visits)[binding]])
        first_legs_s = np.sort(self._usable.leg_s[0, 1:] - enter_s[1:])
        rounding_s = 1e-11 * np.abs(terms_s).sum()
        floors = self._usable.inspection_s + terms_s.sum() - rounding_s + np.cumsum(first_legs_s)
        tails = np.flatnonzero(cheapest_s[1:] < leave_s[1:] - WORTHWHILE_S) + 1
        return np.concatenate([[np.inf], floors]), tails, heads[tails]

    def flow(self) -> Flow:
        used = np.flatnonzero((self._shares > 1e-6) | (self._mean_shares > 0.01))
        ends = np.concatenate([self._tails[used], self._heads[used]])
        partners = np.concatenate([self._heads[used], self._tails[used]])
        order = np.argsort(ends, kind="stable")
        starts = np.searchsorted(ends[order], np.arange(self._nodes + 1))
        legs = np.tile(used, 2)[order]
        return Flow(starts, partners[order], self._shares[legs], self._mean_shares[legs])

    def add_legs(self, tails: Integers, heads: Integers) -> int:
        """Adds those that are new and usable, and returns how many."""
        codes = np.setdiff1d(tails * self._nodes + heads, self._tails * self._nodes + self._heads)
        tails, heads = np.divmod(codes[np.isfinite(self._usable.leg_s.ravel()[codes])], self._nodes)
        legs, entering = np.arange(len(tails)), heads > 0
        cuts, crossing = np.nonzero(self._groups[:, tails] & ~self._groups[:, heads])
        columns = np.concatenate([legs, legs[entering], crossing])
        rows = np.concatenate([tails, self._nodes - 1 + heads[entering], self._degree_rows + cuts])
        order = np.argsort(columns, kind="stable")
        entries = len(rows), np.searchsorted(columns[order], legs), rows[order], np.ones(len(rows))
        cost_s = self._usable.leg_s[tails, heads]
        self._highs.addCols(len(legs), cost_s, np.zeros(len(legs)), np.full(len(legs), np.inf), *entries)
        self._tails, self._heads = np.concatenate([self._tails, tails]), np.concatenate([self._heads, heads])
        self._mean_shares = np.concatenate([self._mean_shares, np.zeros(len(legs))])
        return len(legs)

    def add_cuts(self, cuts: Sequence[Cut]) -> None:
        groups = np.zeros((len(cuts), self._nodes), np.bool_)
        for row, cut in zip(groups, cuts, strict=True):
            row[cut.group] = True
        visits = np.array([cut.visits for cut in cuts], np.int64)
        count, starts, legs, ones = _packed(groups[:, self._tails] & ~groups[:, self._heads])
        self._highs.addRows(len(cuts), visits, np.full(len(cuts), np.inf), count, starts, legs + 1, ones)
        self._groups = np.concatenate([self._groups, groups])
        self._visits = np.concatenate([self._visits, visits])
        self._idle = np.concatenate([self._idle, np.zeros_like(visits)])

    def drop_costly_legs(self) -> None:
        """Pricing brings back any that are missed. The office's legs stay, to keep the program feasible."""
        inner = (self._tails > 0) & (self._heads > 0)
        if inner.sum() <= 1.2 * LEGS_PER_PYLON * self._nodes:
            return
        limit_s = np.sort(self._reduced_costs_s[inner])[LEGS_PER_PYLON * self._nodes]
        kept = ~inner | (self._reduced_costs_s <= max(limit_s, WORTHWHILE_S))
        columns = 1 + np.flatnonzero(~kept)
        self._highs.deleteCols(len(columns), columns)
        self._tails, self._heads, self._mean_shares = self._tails[kept], self._heads[kept], self._mean_shares[kept]

    def drop_idle_cuts(self) -> None:
        kept = self._idle < IDLE_SOLVES
        rows = self._degree_rows + np.flatnonzero(~kept)
        self._highs.deleteRows(len(rows), rows)
        self._groups, self._visits, self._idle = self._groups[kept], self._visits[kept], self._idle[kept]


def _packed(ones: Mask) -> tuple[int, Integers, Integers, Floats]:
    """Rows of zeros and ones, as HiGHS takes them."""
    rows, columns = np.nonzero(ones)
    return len(rows), np.searchsorted(rows, np.arange(len(ones))), columns, np.ones(len(rows))


def _first_legs(usable: UsableLegs, routes: Sequence[Route]) -> tuple[Integers, Integers]:
    """The office's legs, the plan's, and those between near pylons; each in both directions."""
    pairs = [pair for route in routes for pair in pairwise(route)]
    count = min(NEIGHBOURS, len(usable.alone_s) - 1)
    walk_up_s = usable.leg_s[:, 1:].min(axis=0)  # adds to all legs into a pylon alike, so says nothing of nearness
    for pylon in range(1, len(usable.alone_s)):
        apart_s = usable.leg_s[pylon, 1:] - walk_up_s
        pairs += [(pylon, near + 1) for near in np.argpartition(apart_s, count - 1)[:count]]
        pairs.append((pylon, 0))
    tails, heads = np.array(pairs, np.int64).T
    return np.concatenate([tails, heads]), np.concatenate([heads, tails])


def cheapest_legs(leg_s: Floats, enter_s: Floats, groups: Mask, cut_s: Floats) -> tuple[Integers, Floats]:
    """Each node's cheapest leg out, after the prices for entering its head and for leaving groups."""
    priced_s = leg_s - enter_s
    _apply_cut_prices(priced_s, groups, cut_s)
    return priced_s.argmin(axis=1), priced_s.min(axis=1)


@kernel
def _apply_cut_prices(priced_s: Floats, groups: Mask, cut_s: Floats) -> None:
    for tail in range(len(priced_s)):
        row = priced_s[tail]
        for cut in range(len(groups)):
            group, price_s = groups[cut], cut_s[cut]
            if group[tail]:
                for head in range(len(row)):
                    row[head] -= 0.0 if group[head] else price_s
