"""The one ranking of plans. It imports nothing of the planner, so that the searches can use it too."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, Protocol

Goal = Literal["overtime", "due_date", "team", "balance", "time"]
GOALS: tuple[Goal, ...] = ("overtime", "due_date", "team", "balance", "time")

_DECIMALS = 7  # the order in which fractions were added must not break a tie that a later goal should


class Limits(Protocol):
    @property
    def workday_s(self) -> float: ...

    @property
    def balance_s(self) -> float | None: ...


class Rank(NamedTuple):
    """The goals in their strict order. Less is better, so ranks compare as tuples do."""

    overtime_s: float  # summed over the days
    lateness: int  # the squares of the days that pylons are late, summed
    teams: int  # or crew-days
    imbalance_s: float  # by how much the longest day less the shortest exceeds the balance
    cost_s: float  # the total time, plus the price of the line neighbours that lie in different routes

    @property
    def keeps_limits(self) -> bool:
        return not (self.overtime_s or self.imbalance_s)

    def gain_over(self, old: "Rank", *, least_s: float = 0.0, least_share: float = math.inf) -> Goal | None:
        """The first goal in which this plan is clearly better, unless it is worse in one before that.

        Overtime and imbalance must end, or fall by more than `least_s`. The cost must fall by more than `least_share`.
        """
        margins = least_s, 0, 0, least_s, least_share * old.cost_s
        for goal, new_value, old_value, least in zip(GOALS, self, old, margins, strict=True):
            if new_value > old_value:
                return None
            if new_value < old_value and (new_value == 0 or math.isinf(old_value) or old_value - new_value > least):
                return goal
        return None


def rank(limits: Limits, days_s: Sequence[float], *, days_late: Iterable[int] = (), splits_s: float = 0.0) -> Rank:
    """Of a plan whose routes take `days_s`, with each late pylon's days and the price of its split sections."""
    overtime_s = sum(max(0.0, day_s - limits.workday_s) for day_s in days_s)
    range_s = max(days_s, default=0.0) - min(days_s, default=0.0)
    imbalance_s = 0.0 if limits.balance_s is None else max(0.0, range_s - limits.balance_s)
    lateness = sum(days**2 for days in days_late)
    return Rank(
        round(overtime_s, _DECIMALS), lateness, len(days_s), round(imbalance_s, _DECIMALS), sum(days_s) + splits_s
    )
