"""Building OSRM's graph of the roads that a project needs, once, into the cache.

The cache has a folder for each extract and vehicle. In it is the graph of the whole extract, or graphs of parts of it.
Beside a part lie the ids of its ways, and the areas that it is known to serve.
"""

import hashlib
import importlib.metadata
import importlib.util
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import shapely

from ... import cache
from ...errors import InputError
from ...files import whole_file
from ...geo.extracts import MOST_SHARE, Boxes, ExtractIndex, Ids, boxes_around, is_small
from ...geo.map_rules import Rule
from ...geo.points import Point
from ...messages import Message
from ...progress import SILENT, Progress
from .vehicle import CAR, Vehicle

PROFILE = Path(__file__).parents[1] / "profiles" / "crew_car.lua"
SMALL_ISLAND = 200  # a point near a piece of road with fewer nodes is moved to the main network
ROOM_TO_GROW_M = 4000  # a pylon that is added this near to another needs no new graph
GRAPH_FILE, WAYS_FILE, WHOLE = "map.osrm", "ways.npy", "whole"

# OSRM's two algorithms give the same drives. CH is slow to prepare and quick with large tables; MLD is the opposite.
type Algorithm = Literal["CH", "MLD"]
PREPARATION = {"CH": ("osrm-contract",), "MLD": ("osrm-partition", "osrm-customize")}
HEARTBEAT_S = 0.5


class _Recipe(NamedTuple):
    extract: Path
    vehicle: Vehicle
    algorithm: Algorithm
    progress: Progress

    def step(self, done: int) -> None:
        self.progress.step(Message("providers.building_roads", name=self.extract.name), done, 3)


def osrm_folder() -> Path:
    found = importlib.util.find_spec("osrm")
    if found is None or found.origin is None:
        raise InputError(Message("roads.no_engine"))
    return Path(found.origin).parent


def graph_key(extract: Path, vehicle: Vehicle) -> str:
    """Changes with whatever changes the times. Any part of the extract gives the same ones."""
    osrm_folder()
    return cache.key(__file__, extract, PROFILE, vehicle, importlib.metadata.version("osrm-bindings"))


def graph(
    extract: Path,
    vehicle: Vehicle = CAR,
    *,
    places: Sequence[Point] = (),
    reach_m: float = 0,
    algorithm: Algorithm = "CH",
    progress: Progress = SILENT,
) -> Path:
    """The path of a graph for drives within `reach_m` of `places`, the office first; without any, for all drives."""
    family = cache.entry("graphs", __file__, graph_key(extract, vehicle), algorithm)
    recipe = _Recipe(extract, vehicle, algorithm, progress)
    if places and not is_small(extract) and not (family / WHOLE).exists():
        part = _part_serving(family, boxes_around(places, reach_m)) or _new_part(
            family, recipe, boxes_around(places, reach_m + ROOM_TO_GROW_M)
        )
        if part:
            return part / GRAPH_FILE
    whole = cache.built(family / WHOLE, lambda draft: _build(extract, recipe, draft))
    return whole / GRAPH_FILE


def _parts(family: Path) -> list[Path]:
    return sorted(ways.parent for ways in family.glob(f"*/{WAYS_FILE}") if not ways.parent.suffix)


def _part_serving(family: Path, areas: Boxes) -> Path | None:
    for served in (file for part in _parts(family) for file in sorted(part.glob("serves-*.npy"))):
        tree = shapely.STRtree(shapely.box(*np.load(served).T))
        if len(np.unique(tree.query(shapely.box(*areas.T), predicate="covered_by")[0])) == len(areas):
            return served.parent
    return None


def _new_part(family: Path, recipe: _Recipe, areas: Boxes) -> Path | None:
    """None where the areas need most of the extract."""
    from .needed_roads import needed_roads

    index = ExtractIndex(recipe.extract, recipe.progress)
    recipe.step(0)
    ways, of_roads = needed_roads(index, areas, recipe.vehicle)
    if len(ways) >= MOST_SHARE * of_roads:
        return None

    def build(draft: Path) -> None:
        roads = index.write(draft / "roads.osm.pbf", ways=ways, relations=index.relations_among(ways))
        _build(roads, recipe, draft)
        roads.unlink()
        np.save(draft / WAYS_FILE, ways)

    enough = (part for part in _parts(family) if np.isin(ways, np.load(part / WAYS_FILE)).all())
    part = next(enough, None) or cache.built(family / _name(ways), build)
    with whole_file(part / f"serves-{_name(areas)}.npy") as draft, draft.open("wb") as file:
        np.save(file, areas)
    recipe.step(3)
    return part


def _name(values: Ids | Boxes) -> str:
    return hashlib.sha256(values.tobytes()).hexdigest()[:12]


def _build(roads: Path, recipe: _Recipe, folder: Path) -> None:
    extract, vehicle = recipe.extract, recipe.vehicle
    choices = {"CREW_VEHICLE": vehicle.kind, "CREW_PRIVATE_ROADS": "yes" if vehicle.private_roads else "no"}
    choices |= {f"CREW_{rule.name}": " ".join(map("=".join, rule.tags)) for rule in Rule}
    recipe.step(1)
    with _inside(folder, PROFILE, "profile") as profile, _inside(folder, roads, "input") as source:
        options = "-p", profile, "--small-component-size", str(SMALL_ISLAND), "-o", GRAPH_FILE
        run_tool(extract, folder, "osrm-extract", *options, source, environment=choices, beat=lambda: recipe.step(1))
    recipe.step(2)
    for tool in PREPARATION[recipe.algorithm]:
        run_tool(extract, folder, tool, GRAPH_FILE, beat=lambda: recipe.step(2))
    recipe.step(3)


@contextmanager
def _inside(folder: Path, file: Path, stem: str) -> Iterator[str]:
    """The file under a plain name in the tools' working folder. They refuse a path that holds a space."""
    name = stem + "".join(suffix for suffix in file.suffixes[-2:] if suffix.isascii() and suffix[1:].isalnum())
    shutil.copyfile(file, folder / name)  # Windows would not delete a link to a file that is read-only or open
    try:
        yield name
    finally:
        (folder / name).unlink()


def tool_command(tool: str, platform: str = sys.platform) -> tuple[Path, dict[str, str]]:
    """One of the wheel's programs, and what it needs in its environment."""
    osrm = osrm_folder()
    environment = {"LUA_PATH": str(osrm / "share" / "profiles" / "?.lua")}
    if platform != "win32":
        return osrm / "bin" / tool, environment
    # The wheel keeps its DLLs beside the package, where only the Python module looks for them.
    search_path = f"{osrm.with_name('osrm_bindings.libs')};{os.environ.get('PATH', '')}"
    return osrm / "bin" / f"{tool}.exe", environment | {"PATH": search_path}


def run_tool(
    extract: Path,
    folder: Path,
    tool: str,
    *arguments: str,
    environment: dict[str, str] | None = None,
    beat: Callable[[], None] = lambda: None,
) -> None:
    """`beat` is called again and again while the tool runs. Any exception ends the tool, Ctrl-C included."""
    program, needed = tool_command(tool)
    with subprocess.Popen(
        [program, "--verbosity", "ERROR", *arguments],
        cwd=folder,
        env=os.environ | needed | (environment or {}),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    ) as process:
        try:
            output = None
            while output is None:
                with suppress(subprocess.TimeoutExpired):
                    output = process.communicate(timeout=HEARTBEAT_S)[0]
                beat()
        finally:
            process.kill()
    if process.returncode:
        said = " ".join(output.split())[-300:] or Message("providers.exit_code", number=process.returncode)
        raise InputError(Message("providers.build_failed", path=extract, tool=tool, said=said))
