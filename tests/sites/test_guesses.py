"""Lists whose headers are unknown or missing. All are invented."""

import re
import shlex

import pytest

from pylonplan.planner.messages.brief import kind_of
from pylonplan.planner.sites.pylons import read_pylons
from tests.sites.lists import INPUTS, ROWS, as_text, assert_clean, read, refusal, warned

FAULTS = INPUTS / "faults"


def ids(result):
    return [str(pylon.id) for pylon in result.pylons]


def kinds(result):
    return {kind_of(warning).partition(".")[2] for warning in result.warnings}


def pasted(message):
    """The `columns` setting that a message's flag gives."""
    return dict(each.split("=", 1) for each in shlex.split(re.search("--columns (.*)", message)[1]))


def chain(*columns):
    """Pylons 300 m apart in a row, with these further columns. Each is a header and its cells."""
    rows = zip(*(cells for _, cells in columns), strict=True)
    header = ("lon", "lat", *(title for title, _ in columns))
    return as_text(header, [(f"{119.6001 + 0.003 * at:.4f}", 29.2001, *row) for at, row in enumerate(rows)])


@pytest.mark.parametrize(
    ("name", "names", "first", "warnings"),
    [
        ("01", "#1 #2 #3", ("青石线", 118.510432, 28.717504), ""),
        ("02a", "1 2", ("Ipe", -45.512345, -18.412345), "line pylon"),
        ("02b", "青石1 青石2", (None, 118.515345, 28.714345), "pylon"),
        ("02c", "T1 T2", (None, 135.000001, -1.000001), ""),
        ("03a", "T1 T2 T3 T4", ("Narra", 121.512345, 14.412345), "line"),
        ("03b", "17 18", ("Alder", -88.512345, 41.412345), "pylon"),
        ("04", "T1 T2 T3", ("Alder", 18.512345, 41.412345), ""),
        ("05a", "P1 P2 P3", (None, 118.515345, 28.714345), "resurveyed"),
        ("07a", "1 2", (None, -43.512345, -19.412345), ""),
        ("07b", "1 2", (None, -70.512345, -33.412345), ""),
        ("08", "T1 T2", (None, 39.412345, -84.512345), "polar"),
        ("11", "T1 T2 T3", ("Alder", 118.515345, 28.714345), "line_spellings"),
        ("12", "T1 T2", (None, 118.515345, 28.714345), "no_header position pylon"),
    ],
)
def test_each_kind_of_awkward_list(name, names, first, warnings):
    (path,) = FAULTS.glob(f"{name}-*")
    result = read_pylons([path])
    assert [pylon.id.name for pylon in result.pylons] == names.split()
    assert result.pylons[0].id.line == (first[0] or path.stem)
    assert result.pylons[0].position == pytest.approx(first[1:], abs=1e-6)
    assert kinds(result) == set(warnings.split())


@pytest.mark.parametrize(
    "header",
    [
        ("XLMC", "GTBH", "JD", "WD"),
        ("Hat", "Direk", "Boylam", "Enlem"),
        ("FDR_ID", "TWR_NBR", "GPS_Longitde", "GPS_Lattitude"),
        ("所属馈线段", "物理杆塔编号", "杆塔所在经度值", "杆塔所在纬度值"),
        ("", "", "", ""),
    ],
)
def test_unknown_headers_are_found_by_their_values(tmp_path, header):
    result = read(tmp_path, as_text(header))
    assert_clean(result)
    assert {"line", "pylon"} <= kinds(result)
    assert result.notes[0].count("guessed") == 4


def test_a_list_without_a_header_may_be_separated_by_spaces_and_name_its_hemispheres(tmp_path):
    result = read(tmp_path, "T1 33.4123 S 70.5123 W\nT2 33.4143 S 70.5153 W\n")
    assert [pylon.position for pylon in result.pylons] == [(-70.5123, -33.4123), (-70.5153, -33.4143)]


def test_a_first_row_without_a_position_is_not_taken_for_a_header(tmp_path):
    assert "row 1, column column2" in refusal(tmp_path, "T1,lost,lost\nT2,118.5153,28.7143\nT3,118.5183,28.7163\n")


def test_an_order_that_the_values_leave_open_is_warned_of_with_the_flag_for_the_other(tmp_path):
    text = "T1,48.1123,11.5123\nT2,48.1143,11.5153\n"
    (warning,) = (each for each in read(tmp_path, text).warnings if "Both orders" in each)
    assert [pylon.position.lat for pylon in read(tmp_path, text, columns=pasted(warning)).pylons] == [11.5123, 11.5153]


@pytest.mark.parametrize("header", [("line", "pylon", "from A", "from $B", "C", "D"), ("line", "pylon", "lat", "lon")])
def test_a_refusal_has_a_flag_that_can_be_pasted(tmp_path, header):
    text = as_text(header, [(*row, row[2] + 0.0001, row[3] + 0.0001)[: len(header)] for row in ROWS])
    assert_clean(read(tmp_path, text, columns=pasted(refusal(tmp_path, text))))


@pytest.mark.parametrize(
    "column",
    [
        ("Tower Type", ["ZM1", "ZM2", "JG1", "ZM3"]),
        ("Tower built", ["2019-03-01", "2019-03-02", "2019-03-03", "2019-03-04"]),
        ("Pole set", [20190301, 20190302, 20190303, 20190304]),
        ("Seen", ["1-Mar-24", "2-Mar-24", "3-Mar-24", "4-Mar-24"]),
        ("Tower top", [31, 27, 44, 38]),
        ("OBJECTID", [1, 2, 3, 4]),
        ("Bauart", ["Trag", "Abspann", "Trag", "Abspann"]),
        ("Town", ["Ash", "Ash", "Elm", "Elm"]),
        ("Circuits", [1, 1, 2, 2]),
    ],
    ids=lambda column: column[0],
)
def test_dates_types_and_measurements_are_neither_ids_nor_lines(tmp_path, column):
    result = read(tmp_path, chain(column))
    assert (ids(result), result.warnings) == ([f"list auto-{number}" for number in (1, 2, 3, 4)], ())


def test_dates_are_no_position(tmp_path):
    assert "needs a header" in refusal(tmp_path, "name,a,b\nT1,03.2024,04.2025\nT2,03.2024,05.2025\n")


def test_a_type_column_is_not_the_id_because_of_its_name(tmp_path):
    result = read(tmp_path, chain(("Structure", ["ZM1", "ZM1", "JG2", "ZM1"]), ("Tag", ["K7", "K8", "K9", "K10"])))
    assert (ids(result), kinds(result)) == (["list K7", "list K8", "list K9", "list K10"], {"type_not_id", "pylon"})


def test_a_column_that_groups_pylons_into_chains_is_the_line_unless_the_user_objects(tmp_path):
    rows = [
        (f"T{at}", group, 119.6 + 0.003 * at, lat) for at, (group, lat) in enumerate([("P", 29.2), ("Q", 29.3)] * 3)
    ]
    text = as_text(("name", "Hat", "lon", "lat"), rows)
    result = read(tmp_path, text)
    assert [pylon.id.line for pylon in result.pylons] == ["P", "Q"] * 3
    assert {pylon.id.line for pylon in read(tmp_path, text, columns=pasted(result.warnings[0])).pylons} == {"list"}


def test_misspelt_times_and_drop_offs_are_read_with_a_warning(tmp_path):
    text = "lon,lat,Inspecton time (min),Parking longtitude,Parking lattitude\n119.6511,29.2071,12,119.6512,29.2072\n"
    result = read(tmp_path, text)
    assert (result.pylons[0].inspect_s, result.pylons[0].drop) == (720, (119.6512, 29.2072))
    assert len(result.warnings) == 3


@pytest.mark.parametrize(
    ("lon", "lat", "signs"),
    [
        ("西经", "南纬", (-1, -1)),
        ("Long_W", "Lat_S", (-1, -1)),
        ("Longitude Ouest", "Latitude Nord", (-1, 1)),
        ("westliche Länge", "südliche Breite", (-1, -1)),
        ("Länge (O)", "Breite (N)", (1, 1)),
        ("Longitude (E/W)", "Latitude (N/S)", (1, 1)),
        ("Longitude (west negative)", "Latitude (south negative)", (1, 1)),
    ],
)
def test_a_hemisphere_in_the_header_is_obeyed(tmp_path, lon, lat, signs):
    result = read(tmp_path, f"{lon},{lat}\n43.5123,19.4123\n")
    assert (result.pylons[0].position, result.warnings) == ((43.5123 * signs[0], 19.4123 * signs[1]), ())


def test_hemispheres_over_one_cell_also_give_its_order(tmp_path):
    result = read(tmp_path, 'Torre,Coordenadas (S / O)\n1,"33.4123, 70.5123"\n')
    assert (result.pylons[0].position, result.warnings) == ((-70.5123, -33.4123), ())


def test_an_o_that_may_be_east_or_west_is_warned_of(tmp_path):
    assert "was read as west" in warned(read(tmp_path, "Longitude (O),Latitude (N)\n1.5123,47.4123\n"))


def test_bad_rows_are_skipped_only_on_request(tmp_path):
    text = "name,lon,lat,up\nT1,79.51,16.41,\nT2,,,\nT3,79.53,16.43,long\nT1,79.6,16.5,\nT4,79.54,16.44,\n"
    assert "--skip-bad-rows" not in refusal(tmp_path, text)  # T3 and the second T1 are real pylons
    assert "--skip-bad-rows" in refusal(tmp_path, text.partition("T3")[0])
    result = read(tmp_path, text, skip_bad_rows=True)
    assert (ids(result), result.skipped_rows) == (["list T1", "list T4"], 3)
    assert re.findall(r"row (\d): .* left out", warned(result)) == ["3", "4", "5"]


@pytest.mark.parametrize(
    "text", ["lon,lat\n119.6,\n", "lon,lat,datum\n119.6,29.2,WGS84\n119.7,29.2,GCJ02\n119.8,29.2,GCJ02\n"]
)
def test_a_fault_that_skipping_would_hide_still_stops(tmp_path, text):
    assert "--skip-bad-rows" not in refusal(tmp_path, text, skip_bad_rows=True)
