import csv

import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.messages import message_of
from pylonplan.planner.messages.brief import in_full
from pylonplan.planner.project.pylon_list import read_list
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.sites.model import MAX_PYLONS_PER_OFFICE
from pylonplan.planner.sites.pylons import read_pylons
from tests.shared_data import shared
from tests.sites.lists import HEADER, INPUTS, ROWS, as_text, assert_clean, read, refusal, warned, write


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("bad-no-latitude.csv", "row 5, column lat: the latitude is missing"),
        ("bad-same-id.csv", "row 8, column pylon: 5876 002 is also at row 3, 972 m away"),
    ],
)
def test_bad_samples(name, fault):
    with pytest.raises(InputError, match=f"{name}, {fault}"):
        read_pylons([INPUTS / name])


def test_one_message_holds_every_fault_of_every_file(tmp_path):
    first = write(tmp_path, "pylon,lon,lat\n\n1,0,0\n2,east,\n3,219.6,29.2\n4,,\n", "a.csv")
    second = write(tmp_path, "pylon,lon,lat\n1,119.6,92.9\n", "b.csv")
    with pytest.raises(InputError, match="7 faults") as caught:
        read_pylons([first, second])
    places = [line.strip().removeprefix(str(tmp_path))[1:].partition(":")[0] for line in str(caught.value).splitlines()]
    cells = [("a", 3, "lon"), ("a", 4, "lon"), ("a", 4, "lat"), ("a", 5, "lon"), ("a", 6, "lon"), ("a", 6, "lat")]
    assert places[1:] == [f"{file}.csv, row {row}, column {title}" for file, row, title in (*cells, ("b", 2, "lat"))]


def test_a_flood_of_faults_is_short_but_keeps_every_row(tmp_path):
    message = refusal(tmp_path, "lon,lat\n" + "119.6,\n" * 500)
    assert len(message.splitlines()) == 2
    assert message.endswith("row 2, column lat: the latitude is missing. (499 more like this)")
    with pytest.raises(InputError) as caught:
        read_pylons([tmp_path / "list.csv"])
    assert in_full(message_of(caught.value)).count("the latitude is missing") == 500


@pytest.mark.parametrize(("text", "cause"), [("", "empty"), ("lon,lat\n", "no pylons")])
def test_nothing_to_plan(tmp_path, text, cause):
    assert cause in refusal(tmp_path, text)


def test_ids_stay_text(tmp_path):
    names = ["001", "1", "1.0", "1e3", "NA", "#1"]
    rows = [("A", name, *row[2:]) for name, row in zip(names, ROWS, strict=True)]
    assert [pylon.id.name for pylon in read(tmp_path, as_text(rows=rows)).pylons] == names


@pytest.mark.parametrize("line", ["Total", "Source A", "Stand", "Page Hill", "# 4"])
def test_a_line_may_be_named_like_a_footer(tmp_path, line):
    assert len(read(tmp_path, as_text(rows=[(line, *row[1:]) for row in ROWS[:3]])).pylons) == 3


def test_an_exact_repeat_is_dropped_with_a_warning(tmp_path):
    result = read(tmp_path, as_text(rows=[*ROWS, ROWS[1]]))
    assert_clean(result)
    assert "row 8 (5876 002, as in row 3)" in warned(result)


def test_an_unnamed_repeat_is_dropped_too(tmp_path):
    assert len(read(tmp_path, "lon,lat\n119.6,29.2\n119.6,29.2\n").pylons) == 1


def test_repeats_pool_their_observations_but_may_not_disagree(tmp_path):
    text = "pylon,lon,lat,up,observed\n1,119.6,29.2,60,900\n1,119.6,29.2,,960\n1,119.6,29.2,,960\n"
    (pylon,) = read(tmp_path, text).pylons
    assert (pylon.up_s, pylon.observed_s) == (60, (900, 960))
    assert "another walk up" in refusal(tmp_path, text + "1,119.6,29.2,70,\n")


def test_two_circuits_on_one_tower_are_visited_once(tmp_path):
    rows = [(*ROWS[0], 600), (*ROWS[1], ""), ("5877", "044", 119.651004, 29.207, 900)]
    result = read(tmp_path, as_text((*HEADER, "inspect"), rows))
    assert [pylon.also for pylon in result.pylons] == [(("5877", "044"),), ()]
    assert result.pylons[0].inspect_s == 900
    assert "5876 001 = 5877 044" in warned(result)


def test_two_pylons_of_one_line_at_one_place_are_kept_and_doubted(tmp_path):
    result = read(tmp_path, as_text(rows=[ROWS[0], ("5876", "002", *ROWS[0][2:])]))
    assert len(result.pylons) == 2
    assert "copied cell" in warned(result)


def test_a_line_named_once_holds_for_the_rows_below(tmp_path):
    result = read(tmp_path, as_text(rows=[(row[0] if row[1] == "001" else "", *row[1:]) for row in ROWS]))
    assert_clean(result)
    assert "rows 3-4, 6-7: the line is blank" in warned(result)


def test_headings_name_the_lines(tmp_path):
    text = "双龙线\n塔号,经度,纬度\n1,119.60,29.2\n兰溪线\n塔号,经度,纬度\n1,119.61,29.2\n"
    assert [str(pylon.id) for pylon in read(tmp_path, text).pylons] == ["双龙线 1", "兰溪线 1"]


def test_a_pylon_with_only_its_name_is_a_fault_not_a_heading(tmp_path):
    assert "row 3, column lon" in refusal(tmp_path, "pylon,lon,lat\n1,119.6,29.2\nN2\n")


def test_invented_ids_never_clash(tmp_path):
    (tmp_path / "other").mkdir()
    paths = [write(tmp_path, "lon,lat\n119.6,29.2\n"), write(tmp_path / "other", "lon,lat\n119.7,29.2\n")]
    assert [str(pylon.id) for pylon in read_pylons(paths).pylons] == ["list auto-1", "list-2 auto-1"]


def test_chosen_lines_ignore_the_faults_of_others(tmp_path):
    text = as_text(rows=[*ROWS, ("5900", "001", "", "")])
    assert [pylon.id for pylon in read(tmp_path, text, lines=["5803"]).pylons] == [row[:2] for row in ROWS[3:]]
    assert 'no line "5830". Its lines: 5803' in refusal(tmp_path, text, lines=["5830"])


@pytest.mark.parametrize("strays", [[0], [4], [4, 5]])
def test_pylons_far_from_their_line(tmp_path, strays):
    rows = [("A", n, 119.6 + 0.003 * n, 29.2 + 0.1 * (n in strays)) for n in range(10)]
    warnings = read(tmp_path, as_text(rows=rows)).warnings
    assert len(warnings) == len(strays)
    assert f"row {strays[0] + 2}: A {strays[0]} is 11.1 km from" in warnings[0]


def test_a_drop_off_far_from_its_pylon(tmp_path):
    result = read(tmp_path, "pylon,lon,lat,drop_lon,drop_lat\n7,119.6,29.2,119.6,29.3\n")
    assert "row 2: the drop-off of list 7 is 11.1 km" in warned(result)


def test_the_limit_is_per_office(tmp_path):
    rows = [(n // 50, n, 119 + n % 50 / 500, 29 + n // 50 / 500, n % 2) for n in range(MAX_PYLONS_PER_OFFICE + 1)]
    assert "the limit is 10,000" in refusal(tmp_path, as_text((*HEADER, "height"), rows))
    assert len(read_list([tmp_path / "list.csv"], Settings(offices="offices.csv"), needs_dates=False).pylons) > 10_000
    assert len(read(tmp_path, as_text((*HEADER, "office"), rows)).pylons) == len(rows)


@pytest.mark.parametrize("region", ["andorra", "bayreuth", "bayreuth-poles", "harrisburg"])
def test_regions_read_row_for_row(region):
    path = shared(f"data/regions/{region}/pylons.csv")
    rows = list(csv.reader(path.read_text().splitlines()))[1:]
    result = read_pylons([path])
    assert [(*p.id, *p.position, *p.drop) for p in result.pylons] == [(*row[:2], *map(float, row[2:])) for row in rows]
    assert not result.warnings


def test_a_second_file_with_other_columns():
    folder = shared("data/regions/andorra")
    assert len(read_pylons([folder / "pylons.csv", folder / "beyond-the-roads.csv"]).pylons) == 314 + 145
