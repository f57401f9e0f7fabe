"""What the phases of one search share."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ..problem import Problem, Route
from .budget import Budget
from .candidates import Candidate, candidate_of
from .kernels.state import LegTables


@dataclass
class Context:
    problem: Problem
    tables: LegTables
    budget: Budget
    random: np.random.Generator
    split_s: float = 0.0  # the problem has this price only once it can cost no higher goal

    # What earlier annealings have shown.
    firm_workday: bool = False  # the plan is large and has no overtime, so no annealing may cause any
    packed_total_s: float = math.inf  # of such a plan, before its sections were joined
    reordered_routes: set[Route] = field(default_factory=set)  # best orders that the chains missed
    least_total_s: dict[int, float] = field(default_factory=dict)  # by number of teams, of any plan without overtime

    def price_splits(self, plan: Candidate) -> Candidate:
        """From now on, whole sections count. Returns the plan with its new rank."""
        self.problem = replace(self.problem, split_s=self.split_s)
        return candidate_of(self.problem, self.tables, plan.routes)
