"""What the map's rules mean to somebody on foot."""

from collections.abc import Mapping
from enum import IntEnum

from ...geo.map_rules import Rule, keys_of, rules_of

type Tags = Mapping[str, str]


class Kind(IntEnum):
    PATH = 0
    ROAD = 1  # a path on which a vehicle might stop; only the router knows for sure
    OFF_GROUND = 2  # a bridge or a tunnel, which is entered only at its ends
    BARRIER = 3
    FENCE = 4  # a barrier that is open at its gates
    GATE = 5
    SHUT = 6  # a point of a path that nobody may pass
    WATER = 7  # or ice: an area that is crossed only on a path
    CLOSED = 8  # land that is not entered at all, but by a walk that ends in it
    YARD = 9  # within a fence whose gate is not mapped; its fence is open to a walk that ends in it
    FOREST = 10
    SCRUB = 11
    WETLAND = 12


# How many times longer than open ground each cover takes. These are assumptions: no recorded walk was at hand.
COVER_FACTORS = {Kind.FOREST: 1.2, Kind.SCRUB: 1.5, Kind.WETLAND: 1.8}
_AREAS = {
    Rule.CLOSED_LAND: Kind.CLOSED,
    Rule.WATER: Kind.WATER,
    Rule.ICE: Kind.WATER,
    Rule.FOREST: Kind.FOREST,
    Rule.SCRUB: Kind.SCRUB,
    Rule.WETLAND: Kind.WETLAND,
}
_PASSAGES = {Rule.GATE, Rule.FOOT_GATE, Rule.OPENING, Rule.BORDER}
KEYS = keys_of(*_AREAS, Rule.RIVER, Rule.EDGE, Rule.TRAFFIC, Rule.FENCE, Rule.ROAD)
_MAIN_ROADS = {f"{name}{link}" for name in ("trunk", "primary", "secondary") for link in ("", "_link")}
_ALLOWED = {"yes", "designated", "permissive"}


def kinds_of(tags: Tags, *, is_node: bool, private: bool) -> tuple[list[Kind], list[Kind]]:
    """As a point or a line, and as an area. A way can be several, such as a path along the top of a cliff."""
    rules = rules_of(tags.items())
    access = rules_of([("access", tags["foot"])]) if "foot" in tags else rules
    is_open = Rule.CLOSED not in access and (private or Rule.PRIVATE not in access)
    # A wide gate is mapped as a line.
    if (is_node or "highway" not in tags) and rules & _PASSAGES and Rule.BLOCK not in rules:
        is_shut = not is_open or Rule.BORDER in rules or (Rule.LOCKED in rules and not private)
        return [Kind.SHUT if is_shut else Kind.GATE], []
    if is_node:
        return [], []
    kinds = [] if Rule.BELOW_GROUND in rules else _barriers(tags, rules)
    if is_open and _is_path(tags, rules):
        is_off_ground = rules & {Rule.ABOVE_GROUND, Rule.BELOW_GROUND}
        kinds.append(Kind.OFF_GROUND if is_off_ground else Kind.ROAD if Rule.ROAD in rules else Kind.PATH)
    if Rule.BELOW_GROUND in rules:
        return kinds, []
    if Rule.STREAM in rules or (Rule.DRY_AT_TIMES in rules and Rule.CANAL not in rules):
        rules.discard(Rule.WATER)
    areas = [kind for rule, kind in _AREAS.items() if rule in rules]
    is_runway_area = "aeroway" in tags and Rule.TRAFFIC in rules and tags.get("area") == "yes"
    return kinds, [*areas, Kind.WATER] if is_runway_area else areas


def _barriers(tags: Tags, rules: set[Rule]) -> list[Kind]:
    is_expressway = Rule.FAST_ROAD in rules and tags.get("foot") == "no"
    can_be_raised = is_expressway or Rule.TRAFFIC in rules or (Rule.CANAL in rules and "waterway" in tags)
    is_raised = Rule.ABOVE_GROUND in rules and Rule.FORD not in rules
    if (
        (can_be_raised and not is_raised)
        or Rule.EDGE in rules
        or (Rule.RIVER in rules and Rule.DRY_AT_TIMES not in rules)
    ):
        return [Kind.BARRIER]
    return [Kind.FENCE] if Rule.FENCE in rules and Rule.LOW_FENCE not in rules else []


def _is_path(tags: Tags, rules: set[Rule]) -> bool:
    if not rules & {Rule.ROAD, Rule.PATH} or Rule.CLIMB in rules or tags.get("motorroad") == "yes":
        return False
    if tags["highway"] in _MAIN_ROADS and tags.get("tunnel") == "yes":  # there is no verge to walk on
        return tags.get("foot") in _ALLOWED or tags.get("sidewalk") in ("both", "left", "right", "yes")
    return True
