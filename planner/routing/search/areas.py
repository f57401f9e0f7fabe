"""Choosing routes that lie near each other, so that they can be annealed apart from the rest of a plan."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from ..problem import Route
from .kernels.state import LegTables

_NEIGHBOUR_STRIDE = 5  # a sample of each pylon's neighbours is enough to tell which routes touch


def two_areas(tables: LegTables, routes: Sequence[Route], random: np.random.Generator) -> list[list[Route]]:
    """Half of the routes, grown outward from a random one by their pylons' neighbours; and the rest."""
    team_of = np.zeros(len(tables.near), dtype=np.intp)
    team_of[np.concatenate(routes)] = np.repeat(np.arange(len(routes)), [len(route) for route in routes])
    pairs = team_of[1:, None] * len(routes) + team_of[tables.near[1:, ::_NEIGHBOUR_STRIDE]]
    contacts = np.bincount(pairs.ravel(), minlength=len(routes) ** 2).reshape(len(routes), -1)
    closeness = random.random(len(routes))
    for _ in range(len(routes) // 2):
        team = closeness.argmax()
        closeness += contacts[team] + contacts[:, team]
        closeness[team] = -np.inf
    taken = np.isinf(closeness)
    return [list(compress(routes, taken)), list(compress(routes, ~taken))]


def area_around(
    tables: LegTables, centre: Route, routes: Sequence[Route], neighbours: int, random: np.random.Generator
) -> list[Route]:
    """The route and some near ones. They are drawn at random, so that a second attempt differs from the first."""
    reach_s = (tables.leg_s[list(centre)] - tables.arriving_s).min(axis=0)
    others = sorted((route for route in routes if route != centre), key=lambda route: reach_s[list(route)].min())
    chosen = np.argsort(np.arange(1, len(others) + 1) * random.random(len(others)))[:neighbours]
    return [centre, *(others[index] for index in chosen)]
