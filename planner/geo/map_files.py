"""One map from any OSM files: in order, with positive ids, and without what was deleted.

That is the form of a published extract, and the only one that the router and the other readers know. Other files are
rewritten into the cache, as lines of osmium's text format (OPL).
"""

import bz2
import gzip
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import pyarrow as pa
import pyarrow.compute as pc

from .. import cache
from ..errors import InputError
from ..files import unreadable
from ..messages import Message
from ..progress import SILENT, Progress
from .drawn_roads import junctions, with_junctions
from .extracts import BATCH_BYTES, each_once, ids_of, line_batches, way_corners, without_places
from .osm_file import Beat, copy_objects, osm_file

FIRST_DRAWN_ID = 2**35  # above any id in OpenStreetMap. Each file's negative ids move to a range of their own
_IDS_PER_FILE = 2**32
_KINDS = {"node": osmium.osm.NODE, "way": osmium.osm.WAY, "relation": osmium.osm.RELATION}
_MARKS = {"pbf": rb".*OSMHeader", "osm": rb"(\xef\xbb\xbf)?\s*<", "osm.gz": rb"\x1f\x8b", "osm.bz2": rb"BZh"}
_DELETED = re.compile(rb"""<(node|way|relation)(?=[^>]*\s(?:action=.delete|visible=.false))[^>]*\sid=.(-?\d+)""")


def one_map(files: Sequence[Path], progress: Progress = SILENT) -> Path:
    """A later file adds to the earlier ones. Its objects replace those that have the same positive id."""
    *earlier, last = files
    base = one_map(earlier, progress) if earlier else None

    def build(folder: Path) -> None:
        step = partial(progress.step, Message("roads.preparing", name=last.name))
        _rewrite(base, last, len(earlier), folder / f"{files[0].name.split('.')[0]}.osm.pbf", partial(step, 0, 1))
        step(1, 1)

    try:
        entry = cache.entry("maps", __file__, base, last, len(earlier), _is_named_well(last))
        folder = cache.built(entry / "map", build)
    except OSError as error:
        raise InputError(unreadable(last, error)) from None
    except (RuntimeError, ValueError, EOFError, osmium.InvalidLocationError) as error:
        raise InputError(Message("roads.extract_unreadable", path=last, error=error)) from None
    return next(folder.glob("*.osm.pbf"), last)


def deleted_objects(file: Path) -> set[tuple[str, int]]:
    """An editor keeps what was deleted in its XML file, with a mark that osmium does not read."""
    opener: Any = {"osm": open, "osm.gz": gzip.open, "osm.bz2": bz2.open}.get(_format_of(file))
    if opener is None:
        return set()
    with opener(file, "rb") as xml:
        texts = iter(lambda: b"".join(xml.readlines(BATCH_BYTES)), b"")
        marked = (text for text in texts if b"action=" in text or b"false" in text)
        return {(kind.decode(), int(number)) for text in marked for kind, number in _DELETED.findall(text)}


def _format_of(file: Path) -> str:
    """By its first bytes, since Overpass names its files without an ending. Empty leaves it to the name."""
    with file.open("rb") as content:
        head = content.read(32)
    return next((name for name, mark in _MARKS.items() if re.match(mark, head, re.DOTALL)), "")


def _is_named_well(file: Path) -> bool:
    return file.name.endswith(f".{_format_of(file)}")


def _rewrite(base: Path | None, file: Path, place: int, target: Path, beat: Beat) -> None:
    """Writes nothing for a single file that is in form already."""
    deleted = deleted_objects(file)
    if base is None and not deleted and _is_named_well(file) and _is_in_form(file, beat):
        return
    first_id = FIRST_DRAWN_ID + place * _IDS_PER_FILE
    added = _objects(file, first_id, beat)
    joins = junctions(base, added["node"], added["way"], first_id) if base else {}
    text = target.with_name("map.opl")
    with text.open("wb") as output:
        for kind in _KINDS:
            gone = [number if number > 0 else first_id - number for of, number in deleted if of == kind]
            for lines in _merged(_lines(base, kind, beat=beat, places=False) if base else (), added[kind]):
                lines = with_junctions(lines, joins) if kind == "way" else lines
                lines = lines.filter(pc.invert(pc.is_in(ids_of(lines), pa.array(gone, pa.int64()))))
                output.write("\n".join([*lines.to_pylist(), ""]).encode())
    copy_objects(osm_file(text), osm_file(target, "pbf,add_metadata=false"), beat=beat)
    text.unlink()


def _objects(file: Path, first_id: int, beat: Beat) -> dict[str, Any]:
    """The lines of each kind. Of those that share an id, the first counts."""
    found = {}
    for kind in _KINDS:
        lines = pa.chunked_array([_renumbered(some, first_id) for some in _lines(file, kind, beat=beat)], pa.string())
        # Overpass may repeat an object without its tags.
        found[kind] = lines.take(pc.array_sort_indices(pc.binary_length(lines), "descending")).combine_chunks()
    corners = way_corners(found["way"])  # it may also give a node only as a corner of a way
    plain = pc.binary_join_element_wise("n", corners["node"], " x", corners["x"], " y", corners["y"], "")
    return found | {"node": pa.concat_arrays([found["node"], *plain.chunks]), "way": without_places(found["way"])}


def _is_in_form(file: Path, beat: Beat) -> bool:
    with osmium.io.Reader(osm_file(file), osmium.osm.NOTHING) as reader:
        is_sorted = reader.header().get("sorting") == "Type_then_ID"
    if is_sorted:  # this spares a province the pass below. Negative ids would come first
        firsts = (next((each.id for each in osmium.FileProcessor(osm_file(file), kind)), 1) for kind in _KINDS.values())
        return min(firsts) > 0
    last = 0
    for lines in _lines(file, *_KINDS, beat=beat):
        kinds = pc.index_in(pc.utf8_slice_codeunits(lines, 0, 1), pa.array(list("nwr"))).to_numpy().astype(np.int64)
        order = np.append(last, (kinds << 48) + (ids := ids_of(lines).to_numpy()))
        has_places = pc.any(pc.match_substring_regex(lines, r" Nn\d+x[-\d]")).as_py()
        if (ids <= 0).any() or (np.diff(order) <= 0).any() or has_places:
            return False
        last = order[-1]
    return True


def _lines(file: Path, *kinds: str, beat: Beat, places: bool = True) -> Iterator[Any]:
    entities: Any = osmium.osm.NOTHING
    for kind in kinds:
        entities |= _KINDS[kind]
    with tempfile.TemporaryDirectory(prefix="pylonplan-") as folder:
        text, options = Path(folder, "map.opl"), f"opl,add_metadata=false,locations_on_ways={str(places).lower()}"
        copy_objects(osm_file(file, _format_of(file)), osm_file(text, options), kinds=entities, beat=beat)
        for lines in line_batches(text):
            beat()
            yield lines


def _renumbered(lines: Any, first_id: int) -> Any:
    def renumber(line: str) -> str:
        fields = line.split(" ")
        for at in {0, len(fields) - 1}:  # its id, and its nodes or members
            fields[at] = re.sub(
                r"((?:^|^[NM]|,)[nwr])(-\d+|0\b)", lambda id_: f"{id_[1]}{first_id - int(id_[2])}", fields[at]
            )
        return " ".join(fields)

    drawn = pc.match_substring_regex(lines, r"[nwr](-\d|0)")
    return pc.replace_with_mask(lines, drawn, pa.array(map(renumber, lines.filter(drawn).to_pylist()), pa.string()))


def _merged(batches: Iterable[Any], added: Any) -> Iterator[Any]:
    """`batches` are in order, and pass through without ever being in memory together."""
    added = each_once(pa.table({"id": ids_of(added), "line": added})).combine_chunks()
    ids, done = ids_of(added).to_numpy(), 0
    for lines in batches:
        until = int(np.searchsorted(ids, ids_of(lines[-1:])[0].as_py(), "right"))
        if until > done:
            both = pa.concat_arrays([added[done:until], lines])
            lines = each_once(pa.table({"id": ids_of(both), "line": both})).combine_chunks()
        yield lines
        done = until
    yield from (added[start : start + 100_000] for start in range(done, len(added), 100_000))
