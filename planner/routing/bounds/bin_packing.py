"""How many days a group of pylons needs because long jobs cannot be split.

Each pylon takes a *share* of a day, and the shares in one route add up to at most 1. A dual feasible function (Fekete
and Schepers 2001) rounds shares up and down so that this stays true: two jobs of 0.6 become two of 1. The sum of a
group's rounded shares is therefore a least number of visits.
"""

import numpy as np

from ..arrays import Floats

_SMALL_SHARES = np.linspace(0, 0.5, 26)
_MOST_PARTS = 8
_MARGIN = 1e-9  # taken off each share, so that floating point never lifts it over a step


def rounded_shares(alone_s: Floats, best_saving_s: Floats, workday_s: float) -> Floats:
    """[pylon, way of rounding], from each pylon's round trip and the most that any leg of its saves.

    Walk along a route away from its pylon with the largest saving: each other pylon adds its round trip less at most
    its own best saving. So the route takes at least the sum of those works, plus that largest saving.
    """
    saving_s = np.maximum(best_saving_s, 0)
    work_s, room_s = alone_s - saving_s, workday_s - saving_s
    shares = np.clip(np.divide(work_s, room_s, out=np.zeros_like(work_s), where=room_s > 0) - _MARGIN, 0, 1)[:, None]
    # Small shares count for nothing, and those that leave room only for small ones count for a whole day.
    shares = np.where(shares > 1 - _SMALL_SHARES, 1, np.where(shares < _SMALL_SHARES, 0, shares))
    # A day holds at most `parts` pieces that are each longer than 1 / (parts + 1).
    pieces = [np.maximum(np.ceil(shares * (parts + 1)) - 1, 0) / parts for parts in range(1, _MOST_PARTS + 1)]
    return np.hstack([shares, *pieces])
