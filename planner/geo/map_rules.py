"""The one table of what OpenStreetMap's tags mean to a crew. docs/reference/maps.md shows it, with each effect."""

from collections.abc import Iterable
from enum import Enum
from functools import cache


class Rule(Enum):
    """Each holds the tags that it applies to. A `*` stands for any value but `no`."""

    CLOSED_LAND = (
        "landuse=military military=airfield,barracks,base,danger_area,naval_base,nuclear_explosion_site,range,"
        "training_area aeroway=aerodrome amenity=prison hazard=minefield,shooting_range,unexploded_ordnance"
    )
    WATER = "natural=water waterway=dock,riverbank landuse=aquaculture,reservoir,salt_pond"
    ICE = "natural=glacier"
    RIVER = "waterway=river,tidal_channel"
    CANAL = "waterway=canal water=canal"
    STREAM = "water=ditch,drain,stream"
    DRY_AT_TIMES = "intermittent=* seasonal=*"
    EDGE = "natural=cliff,coastline,crevasse"
    TRAFFIC = (
        "highway=motorway,motorway_link,raceway motorroad=yes "
        "railway=funicular,light_rail,narrow_gauge,preserved,rail,subway aeroway=runway,taxiway"
    )
    FAST_ROAD = "highway=trunk,trunk_link expressway=yes"
    FENCE = "barrier=city_wall,fence,hedge,retaining_wall,wall"
    LOW_FENCE = "wall=dry_stone fence_type=pole,split_rail"
    ABOVE_GROUND = "bridge=* location=overhead"
    BELOW_GROUND = "tunnel=* location=underground"
    FOREST = "landuse=forest natural=wood"
    SCRUB = "natural=scree,scrub"
    WETLAND = "natural=wetland"
    ROAD = (
        "highway=living_street,primary,primary_link,residential,road,secondary,secondary_link,service,tertiary,"
        "tertiary_link,track,trunk,trunk_link,unclassified"
    )
    PATH = "highway=bridleway,cycleway,footway,path,pedestrian,steps"
    CLIMB = "via_ferrata_scale=* sac_scale=demanding_alpine_hiking,difficult_alpine_hiking"
    CLOSED = "access=military,no,restricted"
    PRIVATE = "access=customers,delivery,destination,permit,private,residents,unknown"
    GATE = (
        "barrier=bar,bump_gate,chain,gate,hampshire_gate,lift_gate,rope,sliding_beam,sliding_gate,swing_gate "
        "bollard=foldable,removable,rising"
    )
    LOCKED = "locked=yes bollard=foldable,removable"
    OPENING = "barrier=arch,cattle_grid,entrance,no,sally_port,toll_booth"
    BORDER = "barrier=border_control"
    FOOT_GATE = "barrier=cycle_barrier,full-height_turnstile,horse_stile,kissing_gate,stile,turnstile,wicket_gate"
    BLOCK = "barrier=block,bollard,bus_trap,debris,jersey_barrier,log,planter,rock,tank_trap"
    ROUGH = "4wd_only=yes smoothness=horrible,very_bad"
    IMPASSABLE = "smoothness=impassable,very_horrible"
    FORD = "ford=* flood_prone=yes bridge=low_water_crossing"
    SEASONAL = "seasonal=* ice_road=yes winter_road=yes winter_service=no snowplowing=no"

    @property
    def tags(self) -> list[tuple[str, str]]:
        groups = (group.split("=") for group in self.value.split())
        return [(key, value) for key, values in groups for value in values.split(",")]


def rules_of(tags: Iterable[tuple[str, str]]) -> set[Rule]:
    by_tag, found = _rules_by_tag(), set[Rule]()
    for key, value in tags:
        found.update(by_tag.get((key, value), ()), () if value == "no" else by_tag.get((key, "*"), ()))
    return found


def keys_of(*rules: Rule) -> list[str]:
    return sorted({key for rule in rules for key, _ in rule.tags})


@cache
def _rules_by_tag() -> dict[tuple[str, str], list[Rule]]:
    by_tag: dict[tuple[str, str], list[Rule]] = {}
    for rule in Rule:
        for tag in rule.tags:
            by_tag.setdefault(tag, []).append(rule)
    return by_tag
