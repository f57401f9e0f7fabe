"""`pylonplan check` on lists and records as they are met."""

import json

import pytest

import pylonplan
from pylonplan.cli import commands
from pylonplan.planner.errors import InputError
from tests.projects import Folder
from tests.sites.lists import INPUTS, as_text, warned, write

DATES, LISTS = INPUTS / "faults/dates", INPUTS / "faults/lists"


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*paths, **flags):
        assert commands.check(*paths, **flags) == 0
        said = capsys.readouterr()
        return json.loads(said.out) if flags.get("as_json") else " ".join("".join(said).split())

    return run


@pytest.mark.parametrize(
    ("name", "cycle_days", "lasts"),
    [
        ("per-year.csv", 91, ["2026-08-03"] * 3),
        ("per-month.csv", 15, ["2026-08-03"] * 3),
        ("quarter.csv", 90, ["2026-08-03"] * 3),
        ("twice.csv", 15, ["2026-08-03"] * 3),
        ("cut-header.shp", 30, ["2026-11-05"] * 4),
        ("utc-midnight.csv", 30, ["2026-11-03"] * 3),
        ("mac1904.xlsx", 90, ["2026-11-05"] * 4),
        ("half-swapped-dates.xlsx", 30, [f"2026-11-{day}" for day in (10, 11, 12, 13, 14, 16)]),
    ],
)
def test_cycles_and_dates(check, name, cycle_days, lasts):
    found = check(DATES / name, as_json=True)
    assert [(each["cycle_days"], each["last"]) for each in found["pylons"]] == [(cycle_days, last) for last in lasts]
    assert bool(found["warnings"]) == ("swapped" in name)


@pytest.mark.parametrize(
    ("name", "count", "lines", "first", "warning"),
    [
        ("parallel-lines.csv", 18, 3, ("Middle", "T9", 146.2), '"LineRoute" was taken for the line'),
        ("ko-949.csv", 10, 2, ("가람선", "1", 127.2), ""),
        ("ja-sjis.csv", 10, 2, ("青葉線", "1", 138.2), ""),
        ("ru-lonfirst.csv", 10, 2, ("Лесная", "1", 38.2), ""),
        ("cost-class.csv", 20, 1, ("cost-class", "T1", 120.2), ""),
        ("empty-id.geojson", 8, 1, ("empty-id", "70410", -78.5), ""),
        ("pair-two-decimals.xlsx", 4, 1, ("pair-two-decimals", "塔1", 118.3), "was taken for the pylon"),
        ("survey-form.csv", 5, 1, ("survey-form", "P1", 36.8), ""),
        ("unbound-xsi.kml", 4, 1, ("Ridge", "T1", 119.6), ""),
        ("branch-template.xlsx", 8, 1, ("10kV青山线", "青山线#1", 119.6), "row 7: not a pylon"),
        ("struck-row.xlsx", 4, 1, ("Ridge", "T1", 119.6), "struck through was left out: row 4"),
        ("deleted-in-josm.osm", 3, 1, ("Ridge", "1", 119.6), "deleted were left out: node 33"),
        ("arcgis-cut-off.geojson", 4, 1, ("Ridge", "T1", 119.6), "only a part of the layer"),
        ("cpg-latin1-really-utf8.shp", 4, 2, ("青山线", "1号", 119.6), ""),
        ("beijing54.csv", 2, 1, ("L", "1", 119.6), "no shift from EPSG:2437"),
    ],
)
def test_lists(check, name, count, lines, first, warning):
    found = check(LISTS / name, as_json=True, epsg=2437 if "54" in name else None)
    pylons = [(each["line"], each["pylon"], round(each["lon"], 1)) for each in found["pylons"]]
    assert (len(pylons), len({line for line, *_ in pylons}), pylons[0]) == (count, lines, first)
    assert warning in found["warnings"][0] if warning else not found["warnings"]


def test_repeated_numbers_are_refused_with_the_guess_and_a_way_that_keeps_every_pole(check):
    with pytest.raises(InputError, match=r'(?s)add --columns pylon= .*"district" was taken for the line') as caught:
        check(LISTS / "numbers-restart.csv")
    assert "--skip-bad-rows" not in str(caught.value)
    assert len(check(LISTS / "numbers-restart.csv", as_json=True, columns=["pylon="])["pylons"]) == 18


def test_ovitals_own_format_is_to_be_exported(check):
    with pytest.raises(InputError, match="as KML"):
        check(LISTS / "marks.ovobj")


@pytest.mark.parametrize("name", ["gone/list.shp", "gone/list.csv", "gone", "list.csv/list.dbf"])
@pytest.mark.parametrize("flag", ["", "inspections", "done"])
def test_a_missing_file_or_folder(check, tmp_path, name, flag):
    listed, missing = write(tmp_path, as_text()), tmp_path / name
    with pytest.raises(InputError, match="no such file"):
        check(listed, **{flag: missing}) if flag else check(missing)


def test_a_guessed_encoding_is_told_and_can_be_named(check):
    path = LISTS / "ko-english-headers.csv"
    line = path.read_text(encoding="cp949").splitlines()[1].partition(",")[0]
    assert "--encoding cp949" in check(path)
    found = check(path, as_json=True, encoding="cp949")
    assert (found["pylons"][0]["line"], found["pylons"][0]["due"], found["warnings"]) == (line, "2027-01-05", [])
    assert pylonplan.read_pylons(path, pylonplan.Settings(encoding="cp949"))["line"][0] == line
    with pytest.raises(InputError, match="not an encoding"):
        check(path, encoding="rot13")


def test_the_encoding_holds_for_records_unless_they_are_in_unicode(tmp_path):
    folder = Folder(
        tmp_path, [], office="118.5,28.5", provider="estimate", encoding="cp1250", inspections=["1.csv", "2.csv"]
    )
    write(
        tmp_path,
        as_text(rows=[("Plzeň", name, 118.51 + name / 100, 28.5) for name in (1, 2, 3)]),
        "pylons.csv",
        "cp1250",
    )
    for name, encoding in ((1, "cp1250"), (2, "utf-8")):
        write(tmp_path, f"line,pylon,date\nPlzeň,{name},2020-01-02\n", f"{name}.csv", encoding)
    plan = folder.plan()
    assert [(site.line, site.pylon) for site in plan.done] == [("Plzeň", "1"), ("Plzeň", "2")]
    assert "encoding" not in warned(plan)


def test_records_are_checked_with_the_list(check, tmp_path):
    said = check(DATES / "list.csv", inspections=[DATES / "task-status.csv"], today="2026-12-21")
    assert "青山线 30 2026-11-03 to 2026-12-18 2026-12-03 to 2027-01-17" in said
    assert "task-status.csv: 1 pylon inspected, 2026-12-18" in said
    assert 'rows 3-4: not counted as inspected, because column "任务状态" says "已取消", "未开始"' in said
    assert check(DATES / "list.csv", DATES / "task-status.csv", today="2026-12-21") == said
    assert "no row counts" in check(DATES / "list.csv", DATES / "range.csv", today="2026-12-17")
    with pytest.raises(InputError, match="name its pylon list too"):
        check(DATES / "range.csv")
