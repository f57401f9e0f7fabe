"""Reading only a part of a large OpenStreetMap extract.

An extract is indexed once, into the cache: each object as a line of osmium's text format (OPL), with its bounding box.
Writing that text and cutting it up both run in compiled code, where a Python loop over a province would take minutes.
"""

import re
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import shapely
from numpy.typing import NDArray

from .. import cache
from ..errors import InputError
from ..messages import Message
from ..progress import SILENT, Progress
from .osm_file import copy_objects, osm_file
from .points import Point

type Boxes = NDArray[np.float64]  # rows of west, south, east and north, in degrees
type Ids = NDArray[np.int64]

SMALL_EXTRACT_BYTES = 1_000_000  # read whole, which is quicker than indexing it
MOST_SHARE = 0.6  # a larger part of an extract is not worth cutting out
METRES_PER_DEGREE = 111_000
BATCH_BYTES = 4_000_000
_INDEX_STEPS = 5  # writing each of the three kinds as text, and then cutting up the nodes and the ways
SIDES = ("west", "south", "east", "north")
SCHEMA = pa.schema([("id", pa.int64()), *((side, pa.float64()) for side in SIDES), ("line", pa.string())])


def boxes_around(points: Sequence[Point] | NDArray[np.float64], radius_m: float) -> Boxes:
    centres = np.asarray(points, dtype=np.float64).reshape(-1, 2)
    shrink = np.maximum(np.cos(np.radians(centres[:, 1])), 0.01)
    half = radius_m / METRES_PER_DEGREE * np.column_stack([1 / shrink, np.ones(len(centres))])
    return np.hstack([centres - half, centres + half])


def touching(boxes: Boxes, areas: Boxes) -> NDArray[np.bool_]:
    """Which of `boxes` touch any of `areas`."""
    found = np.zeros(len(boxes), dtype=bool)
    if len(areas):
        low, high = areas[:, :2].min(axis=0), areas[:, 2:].max(axis=0)
        near = np.flatnonzero((boxes[:, :2] <= high).all(axis=1) & (boxes[:, 2:] >= low).all(axis=1))
        tree = shapely.STRtree(np.asarray(shapely.box(*areas.T)))
        for some in np.array_split(near, 1 + len(near) // 5000):  # the areas overlap, so there are many pairs
            found[some[tree.query(shapely.box(*boxes[some].T))[0]]] = True
    return found


def is_small(extract: Path) -> bool:
    return extract.stat().st_size < SMALL_EXTRACT_BYTES


@contextmanager
def part_of_extract(
    extract: Path, boxes: Boxes | Sequence[Sequence[float]], progress: Progress = SILENT
) -> Iterator[Path]:
    """A file for osmium with at least all that touches these boxes, buildings aside. Ways and areas are whole."""
    if is_small(extract):
        yield extract
        return
    index, areas = ExtractIndex(extract, progress), np.asarray(boxes, dtype=np.float64).reshape(-1, 4)
    ways = index.ids_in("ways", areas)
    if len(ways) > MOST_SHARE * index.count("ways"):
        yield extract
        return
    nodes, relations = index.ids_in("nodes", areas), index.ids_in("relations", areas)
    with tempfile.TemporaryDirectory(prefix="pylonplan-") as folder:
        yield index.write(Path(folder) / "part.osm.pbf", ways=ways, relations=relations, nodes=nodes)


class ExtractIndex:
    """An extract's tagged nodes, its ways and its multipolygons and turn restrictions, each in a file of that kind."""

    def __init__(self, extract: Path, progress: Progress = SILENT) -> None:
        entry = cache.entry("extracts", __file__, extract)
        self.folder = cache.built(entry / "index", lambda draft: _build_index(extract, draft, progress))

    def batches(self, kind: str) -> Iterator[pa.RecordBatch]:
        with pq.ParquetFile(self.folder / f"{kind}.parquet") as file:
            yield from file.iter_batches(20_000)

    def count(self, kind: str) -> int:
        return int(pq.read_metadata(self.folder / f"{kind}.parquet").num_rows)

    def ids_in(self, kind: str, areas: Boxes) -> Ids:
        table = pq.read_table(self.folder / f"{kind}.parquet", columns=["id", *SIDES])
        return np.asarray(table["id"].to_numpy()[touching(boxes_of(table), areas)])

    def relations_among(self, ways: Ids) -> Ids:
        """Those that have no other ways than these."""
        known, table = set(ways.tolist()), pq.read_table(self.folder / "relations.parquet", columns=["id", "line"])
        inside = [known.issuperset(_member_ways(line)) for line in table["line"].to_pylist()]
        return np.asarray(table["id"].to_numpy()[inside])

    def write(self, path: Path, *, ways: Ids, relations: Ids, nodes: Ids | None = None) -> Path:
        """Write these objects as an extract, with the ways of the relations and the nodes of all ways."""
        relation_lines = self._lines("relations", relations)
        members = [way for line in relation_lines.to_pylist() for way in _member_ways(line)]
        way_lines = self._lines("ways", np.append(ways, np.array(members, dtype=np.int64)))
        text = path.with_name("part.opl")
        with text.open("wb") as file:
            for lines in (self._node_lines(way_lines, nodes), without_places(way_lines), relation_lines):
                for start in range(0, len(lines), 100_000):
                    file.write("\n".join([*lines[start : start + 100_000].to_pylist(), ""]).encode())
        copy_objects(osm_file(text), osm_file(path, "pbf,add_metadata=false,pbf_compression=none"))
        text.unlink()
        return path

    def _lines(self, kind: str, ids: Ids) -> Any:
        """In the order of their ids. Only the row groups that hold one are unpacked."""
        found = [SCHEMA.empty_table().select(["id", "line"])]
        with pq.ParquetFile(self.folder / f"{kind}.parquet") as file:
            wanted = np.isin(file.read(["id"])["id"].to_numpy(), ids)
            for group in range(file.num_row_groups):
                here, wanted = np.split(wanted, [file.metadata.row_group(group).num_rows])
                if here.any():
                    found.append(file.read_row_group(group, ["id", "line"]).filter(here))
        return each_once(pa.concat_tables(found))

    def _node_lines(self, way_lines: Any, further: Ids | None) -> Any:
        corners = pa.concat_tables(way_corners(lines) for lines in way_lines.chunks or [pa.array([], pa.string())])
        plain = pc.binary_join_element_wise("n", corners["node"], " x", corners["x"], " y", corners["y"], "")
        ids = pc.cast(corners["node"], pa.int64()).to_numpy()
        tagged = self._lines("nodes", ids if further is None else np.append(ids, further))
        parts = [pa.table({"id": ids_of(tagged), "line": tagged}), pa.table({"id": ids, "line": plain})]
        return each_once(pa.concat_tables(parts))


def boxes_of(table: Any) -> Boxes:
    return np.column_stack([table[side].to_numpy() for side in SIDES])


def way_corners(lines: Any) -> pa.Table:
    """For each node of these ways that the extract has: the way's position in `lines`, and the node as text."""
    nodes = pc.split_pattern(pc.list_element(pc.split_pattern(lines, " N"), 1), ",")
    id_and_place = pc.split_pattern(pc.utf8_ltrim(pc.list_flatten(nodes), "n"), "x")
    known = pc.equal(pc.list_value_length(id_and_place), 2)
    ways, id_and_place = pc.list_parent_indices(nodes).filter(known), id_and_place.filter(known)
    place = pc.split_pattern(pc.list_element(id_and_place, 1), "y")
    columns = {"node": pc.list_element(id_and_place, 0), "x": pc.list_element(place, 0), "y": pc.list_element(place, 1)}
    # An extract that was cut along a border lacks the nodes beyond it.
    return pa.table({"way": ways, **columns}).filter(pc.not_equal(columns["x"], ""))


def without_places(way_lines: Any) -> Any:
    """With only the ids of their nodes. osmium cannot read back what it writes for a node that the extract lacks."""
    start, nodes = (pc.list_element(pc.split_pattern(way_lines, " N"), half) for half in (0, 1))
    return pc.binary_join_element_wise(start, pc.replace_substring_regex(nodes, "x[^,]*", ""), " N")


def each_once(table: pa.Table) -> Any:
    """The first line of each id, in the order of the ids."""
    return table["line"].take(np.unique(table["id"].to_numpy(), return_index=True)[1])


def ids_of(lines: Any) -> Any:
    return pc.cast(pc.struct_field(pc.extract_regex(lines, r"^.(?P<id>-?\d+)"), 0), pa.int64())


def _member_ways(line: str) -> list[int]:
    return [int(way) for way in re.findall(r"[M,]w(-?\d+)@", line.rpartition(" ")[2])]


def _build_index(extract: Path, folder: Path, progress: Progress) -> None:
    step = partial(progress.step, Message("roads.indexing", name=extract.name))

    def batches(kind: str, *, done: int) -> Iterator[Any]:
        read, size = 0, (text := folder / f"{kind}.opl").stat().st_size
        for lines in line_batches(text):
            step(done + read / size, _INDEX_STEPS)
            read += pc.sum(pc.binary_length(lines)).as_py()
            yield lines

    try:
        _write_as_text(extract, folder, lambda done: step(done, _INDEX_STEPS))
    except (RuntimeError, osmium.InvalidLocationError) as error:
        raise InputError(Message("roads.extract_unreadable", path=extract, error=error)) from None
    relations = [
        line
        for lines in line_batches(folder / "relations.opl")
        for line in lines.filter(
            pc.match_substring_regex(lines, "[T,]type=(multipolygon|restriction|boundary)")
        ).to_pylist()
        if not re.search("[T,](building=|boundary=administrative)", line)
    ]
    members = pa.array([way for line in relations for way in _member_ways(line)], pa.int64())
    _store(folder / "nodes.parquet", map(_node_rows, batches("nodes", done=3)))
    _store(folder / "ways.parquet", (_way_rows(lines, members) for lines in batches("ways", done=4)))
    _store(folder / "relations.parquet", [_relation_rows(relations, folder / "ways.parquet")])
    for text in folder.glob("*.opl"):
        text.unlink()
    step(_INDEX_STEPS, _INDEX_STEPS)


def _write_as_text(extract: Path, folder: Path, step: Callable[[int], None]) -> None:
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    # One pass for each kind, since some sources put the ways before their nodes.
    passes: dict[str, tuple[Any, list[Any]]] = {
        "nodes": (osmium.osm.NODE, [locations, osmium.filter.EmptyTagFilter()]),
        "ways": (osmium.osm.WAY, [locations]),
        "relations": (osmium.osm.RELATION, []),
    }
    for done, (kind, (entities, handlers)) in enumerate(passes.items()):
        text = osm_file(folder / f"{kind}.opl", "opl,add_metadata=false,locations_on_ways=true")
        copy_objects(osm_file(extract), text, *handlers, kinds=entities, beat=partial(step, done))


def line_batches(path: Path) -> Iterator[Any]:
    with path.open(encoding="utf-8", newline="\n") as file:
        while lines := file.readlines(BATCH_BYTES):
            yield pc.utf8_rtrim(pa.array(lines, pa.string()), "\r\n")


def _store(path: Path, tables: Iterable[pa.Table]) -> None:
    with pq.ParquetWriter(path, SCHEMA, compression="zstd", use_dictionary=False) as writer:
        for table in tables:
            writer.write_table(table)


def _rows(lines: Any, owners: Ids, corners: Boxes) -> pa.Table:
    """The lines, each with the box around its own `corners`. `owners` ascend. A line without any is dropped."""
    if not len(owners):
        return SCHEMA.empty_table()
    kept, starts = np.unique(owners, return_index=True)
    low, high = np.fmin.reduceat(corners[:, :2], starts), np.fmax.reduceat(corners[:, -2:], starts)
    lines = lines.take(kept)
    return pa.table([ids_of(lines), *low.T, *high.T, lines], schema=SCHEMA)


def _places(*texts: Any) -> NDArray[np.float64]:
    return np.column_stack([pc.cast(text, pa.float64()).to_numpy() for text in texts])


def _node_rows(lines: Any) -> pa.Table:
    lines = lines.filter(pc.invert(pc.ends_with(lines, " y")))
    fields = pc.split_pattern(lines, " ")
    place = _places(*(pc.utf8_ltrim(pc.list_element(fields, column), "xy") for column in (2, 3)))
    return _rows(lines, np.arange(len(lines)), place)


def _way_rows(lines: Any, members: Any) -> pa.Table:
    building = pc.and_not(pc.match_substring_regex(lines, "[T,]building="), pc.match_substring(lines, "highway="))
    lines = lines.filter(pc.or_(pc.invert(building), pc.is_in(ids_of(lines), members)))
    corners = way_corners(lines)
    return _rows(lines, corners["way"].to_numpy(), _places(corners["x"], corners["y"]))


def _relation_rows(lines: list[str], ways_file: Path) -> pa.Table:
    ways = pq.read_table(ways_file, columns=["id", *SIDES])
    members = [(owner, way) for owner, line in enumerate(lines) for way in _member_ways(line)]
    owners, ids = np.array(members, dtype=np.int64).reshape(-1, 2).T
    rows = pc.index_in(pa.array(ids), ways["id"]).fill_null(-1).to_numpy()
    return _rows(pa.array(lines, pa.string()), owners[rows >= 0], boxes_of(ways)[rows[rows >= 0]])
