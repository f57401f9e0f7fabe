"""The crew list and the list's owners and needs, as the plan stage gets them."""

import datetime as dt

import pytest

from pylonplan.planner.commands.check import check_files
from pylonplan.planner.errors import InputError
from pylonplan.planner.plans.document import ListedCrew
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.sites.crew_model import Crew
from pylonplan.planner.stages.calibrate import calibrated_survey
from pylonplan.planner.stages.inputs.crews import crew_list, own_routes, unread_duties
from pylonplan.planner.stages.plan import PlanStage
from pylonplan.planner.tables import working_times
from tests.projects import Folder, pylon_rows

# By index. Line A has the odd ones.
DUTIES = {
    2: ("south", ""),
    3: ("", "climb"),
    4: ("", "Climb"),
    6: ("West", ""),
    8: ("", "boat"),
    10: ("", "climb; uav"),
}


def listed(duties):
    blank = ("", "")
    return [
        row | dict(zip(("责任班组", "needs"), duties.get(index, blank), strict=True))
        for index, row in enumerate(pylon_rows(12), 1)
    ]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("crews"), listed(DUTIES), provider="estimate")
    folder.plan()
    return folder


def read(folder, text, numbers=(), encoding="utf-8"):
    (folder.path / "crews.csv").write_text(text, encoding=encoding)
    stage = folder.stage(PlanStage, {"crew_list": folder.path / "crews.csv"})
    published = [ListedCrew(name=name, number=number) for name, number in dict(numbers).items()]
    return crew_list(stage, calibrated_survey(stage), published), stage.warnings


def test_owners_and_skills_decide_who_may_visit(folder):
    crews, warnings = read(folder, "crew,lines,skills\nNorth,A 001-002; C,uav\nSouth,,climb\n")
    assert crews.visitors == {1: {1}, 2: {2}, 3: set(), 4: {2}, 6: set(), 8: set(), 10: set()}
    assert crews.why_none == {
        3: 'only its owner North may visit it, and that crew lacks "climb"',
        6: 'its owner "West" is not in the crew list',
        8: 'it needs "boat", which no crew has',
        10: 'it needs "climb", "uav", and no crew has all of these',
    }
    assert [warning.code for warning in warnings] == ["crews.unknown_lines", "crews.unknown_owners"]


def test_a_chinese_crew_list(folder):
    text = "班组,每日工时,出发时间,工作日,休息日,负责线路,班长\n"
    text += "一班,7.5,7点半,周一至周三、周六,2027-3-1至2027-3-2,A,甲\n一班,,,,,B,\n二班,,,,,,\n"
    crews, warnings = read(folder, text, encoding="gbk")
    off = {dt.date(2027, 3, 1), dt.date(2027, 3, 2)}
    assert crews.crews == (Crew(1, "一班", 27000, dt.time(7, 30), "mon,tue,wed,sat", off), Crew(2, "二班"))
    assert crews.visitors[11] == crews.visitors[12] == {1}
    assert [warning.code for warning in warnings] == ["crews.unknown_owners"]


def test_a_crew_keeps_its_number_wherever_its_row_goes(folder):
    crews, _ = read(folder, "crew\nNew\nsouth  side\nNorth\n", {"North": 1, "South side": 2, "Gone": 3})
    assert [(crew.number, crew.name) for crew in crews.crews] == [(1, "North"), (2, "south side"), (4, "New")]


def test_every_fault_of_a_crew_list_is_named(folder):
    with pytest.raises(InputError) as refusal:
        read(folder, "crew,workday,start,weekdays\nA,8h,,\na,5h,,\nB,480,,\nC,,25:00,\n,8h,,\nD,,,often\n")
    for fault in ("rows 2-3", "row 4, column workday", "row 5, column start", "row 6, column crew", "row 7"):
        assert fault in str(refusal.value)


def test_without_a_crew_list_owners_and_needs_are_warned_of(folder):
    stage = folder.stage(PlanStage, {"crews": 2})
    survey = calibrated_survey(stage)
    assert crew_list(stage, survey, []).crews == (Crew(1), Crew(2))
    assert "only with --crew-list" in unread_duties(stage, survey)[0]


def test_a_date_is_fixed_from_today_or_the_first_day_on(folder):
    path = folder.write([{"pylon": f"A 00{day}", "date": f"2027-03-0{day}"} for day in (1, 2, 3)], "routes.csv")
    for today, first_day in (("2027-03-02", "2027-03-01"), ("2027-02-01", "2027-03-02")):
        stage = folder.stage(PlanStage, {"routes": path, "crews": 1, "today": today, "first_day": first_day})
        survey = calibrated_survey(stage)
        assert set(own_routes(stage, survey, crew_list(stage, survey, []), ()).pins) == {3, 5}


def test_a_horizon_counts_only_the_days_on_which_each_crew_works(folder):
    path = folder.write([{"crew": "North"}, {"crew": "South", "weekdays": "mon,tue"}], "part-time.csv")
    plan = folder.replan(crew_list=path, horizon=7, cycle=30, today="2027-03-01")
    assert plan.horizon.crew_days == 5 + 2


def test_check_shows_owners_and_needs(folder):
    checked = check_files([folder.path / "pylons.csv"], Settings(), checks_count=True)
    assert checked.notes[0] == "Owners, with their numbers of pylons: south (1), West (1)."
    assert checked.pylon_rows()[9]["needs"] == ("climb", "uav")


def test_another_owner_leaves_the_crawls_files_as_they_are(tmp_path):
    folder = Folder(tmp_path, listed(DUTIES), provider="estimate")
    folder.crawl()
    before = (folder.out / "sites.parquet").read_bytes()
    folder.write(listed({1: ("East", "boat")}))
    assert folder.crawl().fetched == 0
    assert (folder.out / "sites.parquet").read_bytes() == before


def test_working_times_as_people_type_them():
    workdays = ("7.5", "7,5", "7:30", "07:30:00", "7h30m", "7.5小时", "450 min", "27000")
    assert {working_times.parse_workday_s(text, unit_s=None, decimal_mark=None) for text in workdays} == {27000}
    starts = ("13:30", "13:30:00", "1:30 PM", "下午一点半", "13：30", "0.5625", "1899-12-30 13:30:00", "13时30分")
    assert set(map(working_times.parse_time_of_day, starts)) == {dt.time(13, 30)}
    around_noon = ("12:30 am", "中午11点", "12:30 pm", "中午1点")
    assert [working_times.parse_time_of_day(text).hour for text in around_noon] == [0, 11, 12, 13]
    weeks = (
        "fri-sun",
        "Friday to Sunday",
        "Fri, Sat and Sun",
        "5-7",
        "周五至周日",
        "周五、六、日",
        "星期五 星期六 星期天",
    )
    assert set(map(working_times.parse_weekday_names, weeks)) == {"fri,sat,sun"}
    leaves = (
        "2027-03-13, 2027-03-14",
        "2027-03-13 2027-03-14",
        "13.3.2027 - 14.3.2027",
        "2027年3月13日、2027年3月14日",
    )
    assert set(map(working_times.parse_dates, leaves)) == {frozenset({dt.date(2027, 3, 13), dt.date(2027, 3, 14)})}
