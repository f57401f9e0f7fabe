import datetime as dt
from pathlib import Path

import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.project.folder import Project
from pylonplan.planner.project.settings import Settings, public_name
from pylonplan.planner.project.settings_file import overlay, read_settings, validated
from pylonplan.planner.units import parse_weekdays
from tests.shared_data import ROOT


@pytest.mark.parametrize(
    ("name", "typed", "value"),
    [
        ("workday", "7h30m", 27000),
        ("workday", "7.5h", 27000),
        ("inspect", "90", 90),
        ("inspect", "10 min", 600),
        ("balance", "off", None),
        ("balance", "0", 0),
        ("max_age", "2d", 172800),
        ("margin", "5%", 0.05),
        ("start", "7:30", dt.time(7, 30)),
        ("lines", ["5876,5803", 12], ["5876", "5803", "12"]),
        ("columns", ["lon=X=1"], {"lon": "X=1"}),
        ("office", [119.6, 29.2], "119.6,29.2"),
        ("pylons", "a.csv", [Path("a.csv")]),
        ("first_day", "2027-03-01", dt.date(2027, 3, 1)),
    ],
)
def test_values_as_people_type_them_survive_prefects_json(name, typed, value):
    settings = validated({public_name(name): typed})
    again = Settings.model_validate_json(settings.model_dump_json())
    assert getattr(settings, name) == getattr(again, name) == value
    assert again.model_fields_set == {name}


def test_every_fault_is_reported_by_its_flag():
    with pytest.raises(InputError) as error:
        validated({"workday": "0", "inspect": "-5", "margin": "5", "teams": "0", "road_limit": "nan", "weekdays": "x"})
    flags = {line.split(":")[0] for line in str(error.value).splitlines()}
    assert flags == {"--workday", "--inspect", "--margin", "--teams", "--road-limit", "--weekdays"}


def test_a_url_with_a_password_is_refused_without_repeating_it():
    with pytest.raises(InputError, match="no password") as error:
        validated({"url": "http://me:hunter2@127.0.0.1:5000"})
    assert "hunter2" not in str(error.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [("workdy = 5", "did you mean workday"), ("format = 2", "newer pylonplan"), ("workday = 8h", "line 1")],
)
def test_a_faulty_file_is_explained(text, message, tmp_path):
    (tmp_path / "pylonplan.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_settings(tmp_path)


def test_flags_override_the_file_and_its_rival_choices(tmp_path):
    saved = 'osm = "a.osm"\nbalance = "off"\nworkday = "7h"\npylons = "p.csv"'
    (tmp_path / "pylonplan.toml").write_text(saved, encoding="utf-8-sig")
    settings = Project(tmp_path, Settings(provider="estimate", balance="15m")).settings
    assert (settings.osm, settings.balance, settings.workday) == (None, 900, 25200)
    assert settings.pylons == [tmp_path / "p.csv"]


def test_the_files_url_is_dropped_only_where_it_is_another_providers():
    url, baidu = "http://127.0.0.1:5000", Settings(provider="baidu")
    assert overlay(Settings(osm="a.osm", url=url), baidu).url == url
    assert overlay(Settings(provider="osrm", url=url), baidu).url is None


def test_weekdays_may_wrap_around_the_weekend():
    assert parse_weekdays("Sat-Mon,wed") == {5, 6, 0, 2}


def test_every_setting_is_in_the_manual():
    manual = (ROOT / "docs/reference/settings.md").read_text(encoding="utf-8")
    assert not [name for name in Settings.model_fields if f"`{public_name(name)}`" not in manual]


def test_prefects_form_describes_every_setting_and_shows_no_default():
    fields = Settings.model_json_schema()["properties"]
    assert fields["from"]["description"].startswith("With crews: the first day")
    assert [name for name, field in fields.items() if "default" in field or not field["description"]] == []
