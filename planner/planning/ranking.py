"""The one ranking of plans. It imports nothing of the planner, so that the searches can use it too."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, Protocol

Goal = Literal["overtime", "due_date", "team", "balance", "time"]
GOALS: tuple[Goal, ...] = ("overtime", "due_date", "team", "balance", "time")

_DECIMALS = 7  # the order in which fractions were added must not break a tie that a later goal should


class DayLimits(Protocol):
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


def rank(
    limits: DayLimits,
    days_s: Sequence[float],
    *,
    lengths_s: Sequence[float] = (),
    days_late: Iterable[int] = (),
    splits_s: float = 0.0,
) -> Rank:
    """Of a plan whose routes take `days_s`, with each late pylon's days and the price of its split sections.

    `lengths_s` has each route's own workday, where crews differ.
    """
    lengths_s = lengths_s or [limits.workday_s] * len(days_s)
    overtime_s = sum(max(0.0, day_s - length_s) for day_s, length_s in zip(days_s, lengths_s, strict=True))
    beyond_s = 0.0 if limits.balance_s is None else range_of(days_s, lengths_s, limits.workday_s) - limits.balance_s
    overtime_s, imbalance_s = round(overtime_s, _DECIMALS), round(max(0.0, beyond_s), _DECIMALS)
    return Rank(overtime_s, sum(days**2 for days in days_late), len(days_s), imbalance_s, sum(days_s) + splits_s)


def range_of(days_s: Sequence[float], lengths_s: Sequence[float], workday_s: float) -> float:
    """The longest day less the shortest. A day of another length counts as the same share of `workday_s`."""
    pairs = zip(days_s, lengths_s, strict=True)
    scaled_s = [day_s if length_s == workday_s else day_s * workday_s / length_s for day_s, length_s in pairs]
    return max(scaled_s, default=0.0) - min(scaled_s, default=0.0)
