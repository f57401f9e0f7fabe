"""The order of the pylons along each line: by their numbers if the positions agree, else by the positions alone."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from statistics import median

import numpy as np

from ..geo.distance import earth_centred_m
from .chain import Places, fix_u_turns, insert_cheapest, length_m, shortest_chain, u_turns
from .model import INVENTED_NAME_PREFIX, Pylon

# A real line may be longer than the shortest chain through its towers: it loops and branches.
_NUMBERED_SLACK = 1.5
_UNNUMBERED_SLACK = 1.2
_LARGEST_TOWER_NUMBER = 99_999  # above this, ids come from a database
_LARGEST_USUAL_STEP = 10

NameKey = tuple[tuple[int, int, str], ...]


def line_orders(pylons: Sequence[Pylon]) -> dict[str, list[int]]:
    """For each line, also those in `Pylon.also`, the 0-based positions of its pylons in one chain, branches and all."""
    places = earth_centred_m([pylon.position.lon for pylon in pylons], [pylon.position.lat for pylon in pylons])
    orders = {}
    for line, members in names_by_line(pylons).items():
        positions = list(members)
        orders[line] = [positions[member] for member in order_of(list(members.values()), places[positions])]
    return orders


def names_by_line(pylons: Sequence[Pylon]) -> dict[str, dict[int, str]]:
    """Each line's pylons by their 0-based positions, with the names that this line gives them, in one spelling."""
    names: dict[str, dict[int, str]] = defaultdict(dict)
    for position, pylon in enumerate(pylons):
        for circuit in (pylon.id, *pylon.also):
            names[circuit.line].setdefault(position, unicodedata.normalize("NFKC", circuit.name).casefold())
    return names


def order_of(names: list[str], places: Places) -> list[int]:
    return list(_order_of(tuple(names), places.tobytes()))


@lru_cache(maxsize=4096)  # a plan orders each line for its runs, and again whenever it is scored
def _order_of(all_names: tuple[str, ...], packed: bytes) -> list[int]:
    names, places = list(all_names), np.frombuffer(packed).reshape(-1, 3)
    by_name = _order_by_name(names, places)
    by_position = shortest_chain(places)
    shortest_m = length_m(by_position, places)
    if are_tower_numbers(names) and length_m(by_name, places) <= _NUMBERED_SLACK * shortest_m:
        return by_name
    # Database ids and row order often follow the line, but a tower added later sits out of place and shows as a U-turn.
    for order in (list(range(len(names))), by_name):
        is_short = length_m(order, places) <= _UNNUMBERED_SLACK * shortest_m
        if is_short and len(u_turns(order, places)) <= len(u_turns(by_position, places)):
            return order
    return by_position


def _is_numbered(name: str) -> bool:
    return not name.startswith(INVENTED_NAME_PREFIX) and re.search(r"\d", name) is not None


def are_tower_numbers(names: list[str]) -> bool:
    """Whether most names hold a small number that goes up in small steps."""
    numbers = [[int(digits) for digits in re.findall(r"\d{1,18}", name)] for name in names if _is_numbered(name)]
    if 2 * len(numbers) <= len(names) or median(map(max, numbers)) > _LARGEST_TOWER_NUMBER:
        return False
    steps = [
        next((b - a for a, b in zip(first, second, strict=False) if a != b), 0)
        for first, second in pairwise(sorted(numbers))
    ]
    return not steps or median(steps) <= _LARGEST_USUAL_STEP


def _order_by_name(names: list[str], places: Places) -> list[int]:
    """The shorter of two ways to read the names. Those without a number, such as a gantry, go where they fit."""
    numbered = [member for member, name in enumerate(names) if _is_numbered(name)]
    if 2 * len(numbered) <= len(names):
        return list(range(len(names)))
    plain, prefixed = (
        sorted(numbered, key=lambda member: name_key(names[member], prefix=prefix)) for prefix in (False, True)
    )
    order = fix_u_turns(prefixed if length_m(prefixed, places) < length_m(plain, places) else plain, places)
    for member in sorted(set(range(len(names))) - set(numbered)):
        order = insert_cheapest(order, member, places)
    return order


def name_key(name: str, *, prefix: bool) -> NameKey:
    """Sorts 2 < 10 < 12 < 12A < 12+1. With `prefix`, A9 comes before B1."""
    name = re.sub(r"[#号號杆塔\s]", "", name)
    if not prefix:
        name = re.sub(r"^\D+", "", name)
    parts = re.findall(r"(\d{1,18})|([^\W\d_]+)", name)
    return tuple((1, int(digits), "") if digits else (0, 0, letters) for digits, letters in parts)
