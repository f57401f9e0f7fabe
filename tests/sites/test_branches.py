import random
from dataclasses import replace

import pytest

from pylonplan.planner.geo.points import Point
from pylonplan.planner.sites.branches import line_runs
from pylonplan.planner.sites.model import Pylon, PylonId, line_neighbours
from pylonplan.planner.sites.pylons import read_pylons
from tests.shared_data import shared


def pylon(name, x, y=0, line="A"):
    """On the equator, where a unit is about 110 m."""
    return Pylon(PylonId(line, name), Point(10 + x / 1000, y / 1000))


def trunk(count=6, name="{}", first=10):
    return [pylon(name.format(first + x), x) for x in range(count)]


def shape(pylons):
    """Each run's names and then its taps, whatever the order of the list."""
    pylons = random.Random(1).sample(pylons, len(pylons))
    names = [each.id.name for each in pylons]
    runs = line_runs(pylons)
    taps = [f"{names[end]}>{names[other]}" for run in runs for end, other in run.taps]
    return sorted(" ".join(names[at] for at in run.order) for run in runs) + sorted(taps)


@pytest.mark.parametrize(
    "names",
    ["12-1 12-2 12-3", "12+1 12+2 12+3", "12A 12B 12C", "12支1 12支2", "12/1", "白水支线#1 白水支线#2", "T1 T2 T3"],
)
def test_a_t_off_branches_from_its_pylon_and_the_line_runs_on(names):
    branch = [pylon(name, 2, y) for y, name in enumerate(names.split(), 1)]
    assert shape(trunk() + branch) == ["10 11 12 13 14 15", names, f"{names.split()[0]}>12"]


def test_a_branch_may_go_on_with_the_lines_numbers_or_be_longer_than_it():
    assert shape(trunk() + [pylon(str(15 + y), 1, y) for y in (1, 2)]) == ["10 11 12 13 14 15", "16 17", "16>11"]
    long = [pylon(f"11-{y}", 1, y) for y in range(1, 6)]
    assert shape(trunk(3) + long) == ["10 11 12", "11-1 11-2 11-3 11-4 11-5", "11-1>11"]


def test_a_branch_of_a_branch_and_a_name_that_beats_the_nearest_pylon():
    branches = [pylon("12-1", 2.6, 1), pylon("12-2", 2.6, 2), pylon("12-1-1", 3.6, 1.2), pylon("12-1-2", 4.6, 1.4)]
    assert shape(trunk() + branches) == ["10 11 12 13 14 15", "12-1 12-2", "12-1-1 12-1-2", "12-1-1>12-1", "12-1>12"]


@pytest.mark.parametrize(("names", "y"), [("12+1", 0), ("12+1", 0.6), ("12-1", 0.1), ("12A 12B", 0), ("G1 G2", 0.1)])
def test_an_inserted_pylon_lies_in_the_line(names, y):
    inserted = [pylon(name, 2 + x / 3, y) for x, name in enumerate(names.split(), 1)]
    assert shape(trunk() + inserted) == [f"10 11 12 {names} 13 14 15"]


def test_a_line_goes_on_under_other_names():
    assert shape([*trunk(3, "A{}"), pylon("B1", 3), pylon("B2", 4), pylon("Gantry", -1)]) == [
        "Gantry A10 A11 A12 B1 B2"
    ]


def test_a_fork_is_found_without_any_numbers():
    pylons = trunk(9, "auto-{}") + [pylon(f"auto-{y}", 4, y) for y in (1, 2, 3, 4)]
    assert line_neighbours(line_runs(pylons)) == sorted([*((x, x + 1) for x in (*range(8), 9, 10, 11)), (4, 9)])


def test_a_gap_in_the_list_is_no_span_but_a_long_crossing_is():
    assert shape([*trunk(3), pylon("50", 40), pylon("51", 41)]) == ["10 11 12", "50 51"]
    assert shape([*trunk(3), pylon("13", 20), pylon("14", 21)]) == ["10 11 12 13 14"]


def test_a_branch_with_a_line_name_of_its_own_has_a_tap_but_a_passing_line_has_none():
    others = [pylon(str(y), x, y, line) for x, line in ((1, "白水支线"), (4, "B")) for y in (1, 2)]
    assert [run.taps for run in line_runs(trunk() + others)] == [[], [(6, 1)], []]


def test_lines_that_share_towers_count_each_span_once():
    pylons = [*trunk(4), pylon("9", 3, 1, "B")]
    pylons[1:3] = [replace(pylons[x], also=(PylonId("B", str(6 + x)),)) for x in (1, 2)]
    assert line_neighbours(line_runs(pylons)) == [(0, 1), (1, 2), (2, 3), (2, 4)]


@pytest.mark.parametrize("line", ["", "no-line"])
def test_pylons_without_a_line_have_no_neighbours(line):
    assert line_runs([pylon(str(x), x, line=line) for x in range(4)]) == []


@pytest.mark.parametrize("region", ["andorra", "bayreuth-poles"])
def test_real_lines_stay_whole(region):
    pylons = read_pylons([shared(f"data/regions/{region}/pylons.csv")]).pylons
    listed = [(at, at + 1) for at in range(len(pylons) - 1) if pylons[at].id.line == pylons[at + 1].id.line]
    assert line_neighbours(line_runs(pylons)) == listed
