import datetime as dt
import re
from collections import Counter
from typing import get_args
from urllib.parse import parse_qs, urlsplit

import pytest

from pylonplan.planner.geo.datums import from_wgs84
from pylonplan.planner.geo.points import Point
from pylonplan.planner.messages import translated
from pylonplan.planner.messages.message import CATALOGUE, topic_entries
from pylonplan.planner.plans.document import SpanSaving
from pylonplan.planner.plans.timetable import clock_time
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.reports.key_figures import key_figures
from pylonplan.planner.reports.navigation import navigation_links
from pylonplan.planner.reports.summary import sentences, summary_of, team_rows
from pylonplan.planner.reports.words import Words
from tests.reports.plans import IN_CHINA, IN_EUROPE, full_plan, make_plan
from tests.shared_data import ROOT

EN, ZH = Words("en"), Words("zh")


def key_figure(plan, label):
    return next(each for each in key_figures(plan, EN) if each.label == label)


def test_no_two_report_topics_share_a_name():
    names = Counter(name for path in CATALOGUE.glob("report_*.toml") for name in topic_entries(path.stem))
    assert max(names.values()) == 1


def test_every_name_that_the_code_or_a_template_asks_for_has_an_entry():
    sources = [path for kind in ("py", "html") for path in (ROOT / "planner/reports").rglob(f"*.{kind}")]
    asked = {name for path in sources for name in re.findall(r"words\(['\"](\w+)['\"][,)]", path.read_text("utf-8"))}
    asked |= {f"method_{method}" for method in get_args(Settings.model_fields["method"].annotation)}
    assert len(asked) > 100
    assert asked - {name for path in CATALOGUE.glob("report_*.toml") for name in topic_entries(path.stem)} == set()


def test_dates_are_written_as_each_language_writes_them():
    assert [words.date(dt.date(2027, 9, 1)) for words in (EN, ZH)] == ["Wed 1 Sep 2027", "2027年9月1日 周三"]


@pytest.mark.parametrize(("crews", "headline", "heading"), [(None, "3 teams", "Team"), (2, "3 routes", "Route")])
def test_the_summary_speaks_of_routes_only_with_crews(crews, headline, heading):
    plan = full_plan(crews=crews, estimate=True)
    assert summary_of(plan).headline == f"{headline}, proven minimal on estimated times."
    assert next(iter(team_rows(plan)[0])) == heading
    said = [*sentences(plan), *team_rows(plan)[0]]
    assert ("team" in " ".join(said).lower()) == (crews is None)
    assert [text for text in said if re.search("[A-Za-z]", translated(text, "zh"))] == []


@pytest.mark.parametrize(
    ("seconds", "text"), [(0, "0 min"), (29, "<1 min"), (90, "2 min"), (3590, "1 h"), (27_300, "7 h 35 min")]
)
def test_durations_go_to_the_nearest_minute(seconds, text):
    assert EN.duration(seconds) == text


def test_a_clock_time_past_midnight_says_so():
    assert [clock_time(dt.time(22, 0), seconds) for seconds in (89, 3 * 3600)] == ["22:01", "01:00 +1"]


def test_an_unproven_count_gives_the_bound():
    note = key_figure(make_plan(proven_minimal=False, min_teams_bound=1), "Teams").note
    assert note == "Not proven the fewest: the lower bound is 1"


def test_overtime_and_imbalance_stand_out():
    plan = make_plan(teams_asked=2, min_teams_bound=3, overtime_seconds=600, balanced=False, balance_seconds=900)
    plan.teams[0].overtime_seconds = 600
    teams, longest, shortest, _ = key_figures(plan, EN)
    assert teams.note == "2 asked for; without overtime it takes at least 3"
    assert (longest.tone, longest.note) == ("bad", "1 team runs over the workday of 8 h, by 10 min")
    assert (shortest.tone, shortest.note) == ("warn", "21 min shorter: the limit of 15 min was not met")


@pytest.mark.parametrize(
    ("plain_teams", "more_seconds", "saved"), [(4, 600, "2 teams"), (2, 600, "10 min"), (2, -60, "Nothing")]
)
def test_the_saving_by_walked_spans(plain_teams, more_seconds, saved):
    plan = make_plan()
    plan.span_saving = SpanSaving(plain_teams=plain_teams, plain_total_seconds=plan.total_seconds + more_seconds)
    assert key_figure(plan, "Saved by walking spans").value == saved


def queries(point, name):
    """Links are only ever taken apart here, never opened."""
    return {link.app: parse_qs(urlsplit(link.url).query) for link in navigation_links(Point(*point), name)}


def test_links_in_china_are_in_each_maps_own_datum():
    links = queries(IN_CHINA, "东线,17&x=#")
    gcj02, bd09 = from_wgs84(Point(*IN_CHINA), "gcj02"), from_wgs84(Point(*IN_CHINA), "bd09")
    assert links.keys() == {"amap", "baidu"}
    assert links["amap"]["to"] == [f"{gcj02.lon:.6f},{gcj02.lat:.6f},东线 17&x=#"]
    assert links["amap"]["coordinate"] == ["gaode"]
    assert links["baidu"]["location"] == [f"{bd09.lat:.6f},{bd09.lon:.6f}"]
    assert links["baidu"]["coord_type"] == ["bd09ll"]


def test_links_elsewhere_are_wgs84_with_latitude_first():
    links = queries(IN_EUROPE, "17")
    assert links["google"]["destination"] == links["apple"]["daddr"] == ["42.500000,1.550000"]
