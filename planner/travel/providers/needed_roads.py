"""Which roads of a large extract can matter to drives within some areas.

These are all roads in the areas and, outside them, every road on a route between two of their junctions that is not
much slower than the quickest. Distance from the areas plays no part, so a far bridge or pass is kept.

Times here are rough, by the class of road. The engine's profile alone decides what is really driven, so the search is
repeated without the roads that the profile may refuse: a near bridge that is closed must not hide the far one.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from scipy.sparse import block_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from ...geo.distance import earth_centred_m
from ...geo.extracts import SIDES, Boxes, ExtractIndex, Ids, boxes_of, touching, way_corners
from ...geo.map_rules import Rule
from .vehicle import Vehicle

type Mask = NDArray[np.bool_]

KMH = {
    **{"motorway": 90, "trunk": 85, "primary": 65, "secondary": 55, "tertiary": 40},
    **{"motorway_link": 45, "trunk_link": 40, "primary_link": 30, "secondary_link": 25, "tertiary_link": 20},
    **{"unclassified": 25, "residential": 25, "winter_road": 20, "ice_road": 15, "service": 15},
    **{"living_street": 10, "track": 10},
}
SPARE_S = 900  # a route this much slower by the rough times may be the engine's quickest
MOST_SAMPLES = 16  # of the junctions in the areas, from which routes are searched
NEAREST_ROADS = 20  # kept for an area without roads, so that its distance from them can be told
SURE, LIKELY, DOUBTFUL = 0, 1, 2  # that the vehicle drives a road


def _any_of(*rules: Rule) -> str:
    return "|".join(f"{key}={value}" for rule in rules for key, value in rule.tags)


_ACCESS = "(access|vehicle|motor_vehicle|motorcar)(:forward|:backward)?"
_PRIVATE = _any_of(Rule.PRIVATE).replace("access", _ACCESS)
_CLOSED = (
    f"{_ACCESS}=(no|emergency|psv|bus|taxi|foot|restricted|military|official)|area=yes|construction=[^, ]*"
    f"|oneway=reversible|{_any_of(Rule.IMPASSABLE)}|(impassable=yes|status=impassable)"
    r"|service=emergency_access|(est_|max)?width=[01]([.%][^, ]*)?|max(height|weight)=[01]([.%][^, ]*)?"
)
_GOOD_TRACK = f"tracktype=grade[12]|surface=(paved|asphalt|concrete[^, ]*)|{_ACCESS}=(yes|designated|permissive)"


@dataclass(frozen=True)
class RoadNetwork:
    """The extract's roads, and the stretches between their junctions, once for each direction that is open."""

    ids: Ids
    boxes: Boxes
    doubt: NDArray[np.int64]
    way: Ids  # of each stretch, as a position in `ids`
    start: Ids
    end: Ids
    seconds: NDArray[np.float64]

    @property
    def junction_count(self) -> int:
        return int(max(self.start.max(initial=0), self.end.max(initial=0))) + 1

    def graph(self, most_doubt: int) -> Any:
        open_ = np.flatnonzero(self.doubt[self.way] <= most_doubt)
        open_ = open_[np.argsort(self.seconds[open_], kind="stable")]
        # A sparse matrix would add up two roads between the same junctions.
        size = self.junction_count
        quickest = open_[np.unique(self.start[open_] * size + self.end[open_], return_index=True)[1]]
        return csr_array((self.seconds[quickest], (self.start[quickest], self.end[quickest])), shape=(size, size))


def needed_roads(index: ExtractIndex, areas: Boxes, vehicle: Vehicle) -> tuple[Ids, int]:
    """The ids of the ways, and how many roads the extract has. The first area is the office's."""
    network = _read_network(index, vehicle)
    if not len(network.way):
        return network.ids, len(network.ids)
    near = touching(network.boxes, areas) | _nearest(network, areas)
    in_areas = np.zeros(network.junction_count, dtype=bool)
    in_areas[network.start[near[network.way]]] = in_areas[network.end[near[network.way]]] = True
    at_office = network.start[touching(network.boxes, areas[:1])[network.way]]
    kept = in_areas.copy()
    for doubt in np.unique(network.doubt).tolist():
        graph = network.graph(doubt)
        for part in _main_parts(graph, in_areas, at_office):
            if not kept[part].all():
                kept[part[_on_good_routes(graph[part][:, part], in_areas[part])]] = True
    near[network.way[kept[network.start] | kept[network.end]]] = True
    return network.ids[near], len(network.ids)


def _nearest(network: RoadNetwork, areas: Boxes) -> Mask:
    from scipy.spatial import KDTree

    def centres(boxes: Boxes) -> NDArray[np.float64]:
        return earth_centred_m(*((boxes[:, :2] + boxes[:, 2:]) / 2).T)

    found = np.zeros(len(network.ids), dtype=bool)
    if len(sure := np.flatnonzero(network.doubt == SURE)):
        tree = KDTree(centres(network.boxes[sure]), balanced_tree=False)
        found[sure[tree.query(centres(areas), min(NEAREST_ROADS, len(sure)))[1]]] = True
    return found


def _main_parts(graph: Any, in_areas: Mask, at_office: Ids) -> list[Ids]:
    """The junctions of the largest connected network in the areas, and of the largest at the office."""
    labels = connected_components(graph, connection="strong")[1]
    largest = {int(np.bincount(found).argmax()) for found in (labels[in_areas], labels[at_office]) if len(found)}
    return [np.flatnonzero(labels == label) for label in largest]


def _on_good_routes(graph: Any, in_areas: Mask) -> Mask:
    """In a strongly connected graph, the junctions that a good route between two junctions in the areas passes."""
    targets, reverse = np.flatnonzero(in_areas), graph.T.tocsr()
    good = np.zeros(len(in_areas), dtype=bool)
    round_trips_s = np.full(len(targets), np.inf)  # from the nearest sample
    # Each sample is the junction that is furthest, by road, from those before: first of all, a river's other bank.
    for _ in range(MOST_SAMPLES):
        sample = targets[round_trips_s.argmax()]
        from_s, to_s = dijkstra(graph, indices=sample), dijkstra(reverse, indices=sample)
        good |= (_detours_s(reverse, from_s, targets) <= SPARE_S) | (_detours_s(graph, to_s, targets) <= SPARE_S)
        round_trips_s = np.minimum(round_trips_s, from_s[targets] + to_s[targets])
        if round_trips_s.max() < SPARE_S / 2:
            break
    return good


def _detours_s(backwards: Any, from_s: NDArray[np.float64], targets: Ids) -> NDArray[np.float64]:
    """For each junction, the least time lost by passing it on the way from the sample to any target.

    One search finds it: from an added node, which gives each target a head start of its own time from the sample.
    """
    size, lead_s = len(from_s), from_s[targets].max() + 1
    starts = csr_array((lead_s - from_s[targets], (np.zeros_like(targets), targets)), shape=(1, size))
    extended = block_array([[backwards, csr_array((size, 1))], [starts, csr_array((1, 1))]], format="csr")
    return np.asarray(from_s + dijkstra(extended, indices=size)[:size] - lead_s)


def _has(lines: Any, tags: str) -> Mask:
    found = pc.match_substring_regex(lines, f"( T|,)({tags})[, ]")
    return np.asarray(found.to_numpy(zero_copy_only=False))


def _read_network(index: ExtractIndex, vehicle: Vehicle) -> RoadNetwork:
    gates, obstacles = _barriers(index)
    roads, corners, count = [], [], 0
    for batch in index.batches("ways"):
        batch = batch.filter(_has(batch["line"], f"highway=({'|'.join(KMH)})"))
        roads.append(_road_columns(batch, vehicle))
        corners.append(_corner_columns(batch["line"], first_way=count))
        count += len(batch)
    if not count:
        nothing = np.zeros(0, dtype=np.int64)
        return RoadNetwork(nothing, np.zeros((0, 4)), nothing, nothing, nothing, nothing, np.zeros(0))
    table = pa.concat_tables(roads)
    way, node, along_m = (np.concatenate(column) for column in zip(*corners, strict=True))
    doubt = table["doubt"].to_numpy().copy()
    np.maximum.at(doubt, way[np.isin(node, gates)], LIKELY if vehicle.private_roads else DOUBTFUL)
    doubt[way[np.isin(node, obstacles)]] = DOUBTFUL
    way, start, end, metres = _stretches(way, node, along_m)
    seconds = 0.1 + metres / (table["kmh"].to_numpy()[way] / 3.6)
    ahead, back = (table[name].to_numpy()[way] for name in ("ahead", "back"))
    both_ways = [(way, way), (start, end), (end, start), (seconds, seconds)]
    stretches: list[Any] = [np.append(first[ahead], second[back]) for first, second in both_ways]
    return RoadNetwork(table["id"].to_numpy(), boxes_of(table), doubt, *stretches)


def _barriers(index: ExtractIndex) -> tuple[Ids, Ids]:
    """The nodes that are gates, and those that may stop any vehicle."""
    gates, obstacles = [], []
    for batch in index.batches("nodes"):
        lines, ids = batch["line"], batch["id"].to_numpy()
        gate = _has(lines, f"{_any_of(Rule.GATE)}|{_PRIVATE}") & ~_has(
            lines, _any_of(Rule.BLOCK, Rule.FOOT_GATE, Rule.FENCE)
        )
        other = _has(lines, "barrier=[^, ]*") & ~_has(lines, _any_of(Rule.OPENING, Rule.BORDER)) & ~gate
        gates += ids[gate].tolist()
        obstacles += ids[other | _has(lines, _CLOSED)].tolist()
    return np.array(gates, dtype=np.int64), np.array(obstacles, dtype=np.int64)


def _road_columns(batch: Any, vehicle: Vehicle) -> pa.Table:
    lines = batch["line"]
    kind = pc.struct_field(pc.extract_regex(lines, "(?: T|,)highway=(?P<kind>[a-z_]+)"), 0)
    track, private = _has(lines, "highway=track"), _has(lines, _PRIVATE)
    doubt = np.where(track | private, LIKELY, SURE)
    doubt[_has(lines, _CLOSED) | (private & (not vehicle.private_roads))] = DOUBTFUL
    is_rough = (track & ~_has(lines, _GOOD_TRACK)) | _has(lines, _any_of(Rule.ROUGH))
    doubt[is_rough & (vehicle.kind == "car")] = DOUBTFUL
    one_way = _has(lines, "oneway=(yes|true|1)|junction=(roundabout|circular)") & ~_has(lines, "oneway=(no|-1)")
    columns = {
        "kmh": pa.array(list(KMH.values())).take(pc.index_in(kind, pa.array(list(KMH)))),
        "doubt": doubt,
        "ahead": ~_has(lines, "oneway=-1"),
        "back": ~one_way,
    }
    return pa.table({name: batch[name] for name in ("id", *SIDES)} | columns)


def _corner_columns(lines: Any, *, first_way: int) -> tuple[Ids, Ids, NDArray[np.float64]]:
    """For each corner: its way, its node, and metres that grow along a way as its length does."""
    corners = way_corners(lines)
    way = corners["way"].to_numpy() + first_way
    places = earth_centred_m(*(pc.cast(corners[axis], pa.float64()).to_numpy() for axis in "xy"))
    steps_m = np.linalg.norm(np.diff(places, axis=0, prepend=places[:1]), axis=1)
    return way, pc.cast(corners["node"], pa.int64()).to_numpy(), np.cumsum(steps_m)


def _stretches(way: Ids, node: Ids, along_m: NDArray[np.float64]) -> tuple[Ids, Ids, Ids, NDArray[np.float64]]:
    """From junction to junction: the way, the two junctions' numbers, and the length."""
    _, number, uses = np.unique(node, return_inverse=True, return_counts=True)
    at_an_end = (np.diff(way, prepend=-1) != 0) | (np.diff(way, append=-1) != 0)
    kept = at_an_end | (uses[number] > 1)
    way, junction, along_m = way[kept], np.unique(number[kept], return_inverse=True)[1], along_m[kept]
    same = way[:-1] == way[1:]
    return way[:-1][same], junction[:-1][same], junction[1:][same], np.diff(along_m)[same]
