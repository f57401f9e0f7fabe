import pytest

from pylonplan.planner.project.save_flags import save_flags
from pylonplan.planner.project.settings_file import read_settings, validated

FILE = """# Ours.
osm = "a.pbf"  # the county
road-limit = 500
inspect = "10m"   # a pylon

[columns]
lon = "东经"
"""


def save(folder, **typed):
    save_flags(folder, validated(typed), typed)
    return (folder / "pylonplan.toml").read_bytes()


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n")])
def test_comments_spelling_and_line_ends_stay(tmp_path, encoding, newline):
    (tmp_path / "pylonplan.toml").write_text(FILE, encoding=encoding, newline=newline)
    expected = FILE.replace("osm =", "# osm =").replace("500", "800").replace('"10m"', '"5m"')
    expected = expected.replace("pylon\n", 'pylon\nprovider = "amap"\n').replace("\n", newline)
    assert save(tmp_path, provider="amap", road_limit="800", inspect="5m") == expected.encode(encoding)


def test_every_kind_of_value_reads_back(tmp_path):
    typed = {"pylons": [str(tmp_path / "my list.csv")], "office": "-76.8,40.2", "columns": ["lon=东经"], "crews": "3"}
    typed |= {"first_day": "2027-03-01", "days_off": ["2027-03-02"], "balance": "off", "margin": "5%", "start": "7:30"}
    typed |= {"walk_spans": True, "lines": ["110"], "detour": "1.5"}
    save(tmp_path, **typed)
    assert read_settings(tmp_path) == validated(typed | {"pylons": ["my list.csv"]})


def test_a_table_of_the_file_is_replaced(tmp_path):
    (tmp_path / "pylonplan.toml").write_text(FILE, encoding="utf-8")
    save(tmp_path, columns=["lat=北纬"], crews="2")
    assert (read_settings(tmp_path).columns, read_settings(tmp_path).crews) == ({"lat": "北纬"}, 2)
