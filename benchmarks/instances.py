"""The problems that the search is measured on: real regions, a county, public sets and an invented province."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra, minimum_spanning_tree
from scipy.spatial import Delaunay, KDTree

from pylonplan.planner.routing.problem import Problem, Route
from pylonplan.planner.sites.branches import line_runs
from pylonplan.planner.sites.model import line_neighbours
from pylonplan.planner.sites.pylons import read_pylons
from pylonplan.planner.travel.matrix_table import read_matrix_table

SHARED = Path(__file__).resolve().parents[2] / "shared"
REGIONS = ("harrisburg", "bayreuth", "bayreuth-poles", "andorra")


@dataclass(frozen=True)
class Region:
    problem: Problem
    matrix_path: Path
    fixed_s: float  # inspection and walking, which no plan can change
    reference_teams: int
    reference_driving_s: float


@dataclass(frozen=True)
class Published:
    set: str
    instance: str
    teams: int
    value: float


def usual_problem(travel_s: np.ndarray) -> Problem:
    """Ten minutes a pylon, an eight-hour day and a balance of a quarter of an hour."""
    return Problem(travel_s, np.r_[0.0, np.full(len(travel_s) - 1, 600.0)], 28_800, 900)


def region(name: str, split_s: float = 0) -> Region:
    path = SHARED / "data/regions" / name / "T.csv.gz"
    row = re.search(rf"^\| {name} \|(.*)", (SHARED / "data/README.md").read_text(encoding="utf-8"), re.MULTILINE)
    teams, total_s, driving_s = (int(cell.replace(",", "")) for cell in row[1].split("|")[1:4])
    runs = line_runs(read_pylons([path.with_name("pylons.csv")]).pylons)
    problem = replace(usual_problem(read_matrix_table(path).seconds), neighbours=np.array(line_neighbours(runs)) + 1)
    return Region(replace(problem, split_s=split_s), path, total_s - driving_s, teams, driving_s)


def sections_and_lone(problem: Problem, routes: Sequence[Route]) -> tuple[int, int]:
    """Of any solver's routes: the groups of line neighbours within a route, and those that are one pylon."""
    route_of = {pylon: number for number, route in enumerate(routes) for pylon in route}
    joined = np.array([pair for pair in problem.neighbours if route_of[pair[0]] == route_of[pair[1]]]).reshape(-1, 2)
    _, groups = connected_components(coo_array((np.ones(len(joined)), joined.T), shape=problem.travel_s.shape))
    sizes = np.unique(groups[1:], return_counts=True)[1]
    return len(sizes), int((sizes == 1).sum())


def county(office: int = 0, nearest: int | None = None, centre: int = 1) -> Problem:
    """Imperial County. Another node may be the office, and the pylons may be only those nearest to `centre`."""
    travel_s = np.load(SHARED / "data/regions/imperial/T-differences.npz")["differences"].cumsum(0).cumsum(1)
    pylons = np.setdiff1d(np.arange(1, len(travel_s)), [office])
    chosen = np.sort(pylons[np.argsort((travel_s[centre] + travel_s[:, centre])[pylons], kind="stable")[:nearest]])
    nodes = [office, *chosen]
    return usual_problem(travel_s[np.ix_(nodes, nodes)].astype(float))


def published_results() -> list[Published]:
    with (SHARED / "data/benchmarks/best-known.csv").open(encoding="utf-8") as file:
        return [
            Published(row["set"], row["instance"], int(row["teams"]), float(row["value"]))
            for row in csv.DictReader(file)
        ]


def public_problem(published: Published) -> Problem:
    """Balance off and no inspection. On the min-max sets the workday is 1% above the published longest route."""
    text = next((SHARED / "data/benchmarks").glob(f"{published.instance}.*")).read_text(encoding="utf-8")
    travel = _tsplib_matrix(text)
    none = np.zeros(len(travel))
    if published.set == "atsp":
        return Problem(travel, none, travel.max(axis=1).sum(), None, teams=1)
    if published.set == "dcvrp":
        return Problem(travel, none, float(_field(text, "DISTANCE")), None)
    return Problem(travel, none, published.value * 1.01, None)


def _field(text: str, name: str) -> str:
    return re.search(rf"^{name}\s*:\s*(\S+)", text, re.MULTILINE)[1]


def _tsplib_matrix(text: str) -> np.ndarray:
    size = int(_field(text, "DIMENSION"))
    numbers = np.array(re.search(r"(?:WEIGHT|COORD)_SECTION([-+\d\s.e]*)", text)[1].split(), dtype=float)
    if _field(text, "EDGE_WEIGHT_TYPE") == "EUC_2D":
        points = numbers.reshape(size, 3)[:, 1:]
        return np.linalg.norm(points[:, None] - points, axis=2)
    if _field(text, "EDGE_WEIGHT_FORMAT") == "FULL_MATRIX":
        return numbers.reshape(size, size) * (1 - np.eye(size))
    upper = np.zeros((size, size))
    upper[np.triu_indices(size, 1)] = numbers
    return upper + upper.T


def invented_province(pylons: int, seed: int = 0) -> tuple[Problem, float]:
    """Invented lines over invented roads in a square of 60 km, and the seconds of inspection and walking."""
    random = np.random.default_rng(seed)
    junctions = np.vstack([[30_000, 30_000], random.uniform(0, 60_000, (6_000, 2))])
    heading = random.uniform(0, 2 * np.pi, (pylons // 50 + 1, 1)) + random.normal(0, 0.15, (1, 50)).cumsum()
    spans = 350 * np.stack([np.cos(heading), np.sin(heading)], axis=2)
    sites = (random.uniform(12_000, 48_000, (len(spans), 1, 2)) + spans.cumsum(axis=1)).reshape(-1, 2)[:pylons]
    walk_m, drop_off = KDTree(junctions).query(sites)
    nodes = np.r_[0, drop_off]
    up_s, down_s = (np.r_[0, np.round(np.minimum(walk_m, 1_500) / speed)] for speed in (0.9, 1.3))
    travel_s = np.round(dijkstra(_roads(junctions, random), indices=nodes)[:, nodes]) + down_s[:, None] + up_s
    np.fill_diagonal(travel_s, 0)
    return usual_problem(travel_s), 600 * pylons + up_s.sum() + down_s.sum()


def _roads(junctions: np.ndarray, random: np.random.Generator) -> coo_array:
    """Seconds along a spanning tree and a fifth of the other links, with a speed of its own for each direction."""
    corners = Delaunay(junctions).simplices
    links = np.unique(np.sort(np.vstack([corners[:, :2], corners[:, 1:], corners[:, ::2]])), axis=0)
    length_m = np.linalg.norm(junctions[links[:, 0]] - junctions[links[:, 1]], axis=1)
    shape = (len(junctions),) * 2
    tree = minimum_spanning_tree(coo_array((length_m, links.T), shape=shape)).tocsr()
    built = (tree[links[:, 0], links[:, 1]] > 0) | (random.random(len(links)) < 0.2)
    both_ways = np.vstack([links[built], links[built, ::-1]])
    return coo_array((np.tile(length_m[built], 2) / random.uniform(9, 16, len(both_ways)), both_ways.T), shape=shape)
