"""Runs under --horizon, night after night, and what they publish."""

import datetime as dt

import openpyxl
import pandas as pd
import pytest
from icalendar import Calendar

from pylonplan.planner.errors import InputError
from pylonplan.planner.plans.shortfall import shortfall
from pylonplan.planner.reports.due import due_overview
from pylonplan.planner.reports.summary import sentences
from tests.projects import Folder, pylon_rows
from tests.stages.test_holding_still import handed_out, names, run
from tests.stand_ins import BaiduStandIn

MONDAY = dt.date(2027, 3, 1)
SETTINGS = {"provider": "estimate", "workday": "2h", "crews": 2, "horizon": "14d", "cycle": "30d"}


def day(offset):
    return MONDAY + dt.timedelta(offset)


def stops(plan):
    return {stop.index: (team.date, stop.due) for team in plan.teams for stop in team.stops}


def test_a_lost_day_is_named_planned_again_and_cancelled_while_fixed_routes_stay(tmp_path):
    rows = [row | {"last": day(-27 + number // 4)} for number, row in enumerate(pylon_rows(20))]
    folder = Folder(tmp_path, rows, **SETTINGS)
    monday = run(folder, today=MONDAY)
    lost = next(team for team in monday.teams if team.date == MONDAY)
    tuesday = run(folder, today=day(1))
    assert {each for each in handed_out(monday) if each[2] > MONDAY} <= handed_out(tuesday)
    assert len(stops(tuesday)) == 20
    assert all(day(1) <= date <= due for date, due in stops(tuesday).values())
    assert any(f"Route {lost.number} of 2027-03-01" in warning for warning in tuesday.warnings)
    events = Calendar.from_ical((folder.out / f"plan/crew-{lost.crew}.ics").read_bytes()).events
    assert [event.start.date() for event in events if event.get("status") == "CANCELLED"] == [MONDAY]
    sheet = openpyxl.load_workbook(folder.out / "plan/plan.xlsx")["Inspections"]
    assert [cell.value.date() for cell in sheet[4][3:6]] == [day(-27), day(3), stops(tuesday)[1][0]]
    folder.heard.lines.clear()
    run(folder, today=day(1))
    assert sum("skipped" in line for line in folder.heard.lines) == 5


def test_first_dates_are_spread_and_stay_and_a_listed_date_is_met_by_the_next_visit(tmp_path):
    rows = [row | {"due": day(2) if number == 11 else ""} for number, row in enumerate(pylon_rows(12))]
    (tmp_path / "seen").mkdir()
    folder = Folder(tmp_path, rows, **SETTINGS, inspections="seen")
    monday = run(folder, today=MONDAY)
    first = {site.index: site.due for site in monday.sites()}
    assert len(set(first.values())) == 12
    assert max(first.values()) <= day(30)
    worked = [stop for team in monday.teams if team.date == MONDAY for stop in team.stops]
    folder.write([row | {"date": "2027/3/1"} for row in names(worked)], "seen/monday.csv")
    later = {site.index: site.due for site in folder.plan(today=day(1)).sites()}
    assert later == first | {stop.index: day(30) for stop in worked} | {12: day(30)}
    assert len(pd.read_csv(folder.out / "plan/plan.csv")) == 12


def test_a_backlog_names_the_late_pylons_and_the_day_on_which_it_ends(tmp_path):
    folder = Folder(tmp_path, [row | {"due": day(1)} for row in pylon_rows(24)], **SETTINGS | {"crews": 1})
    plan = run(folder, today=MONDAY, horizon=3)
    assert {site.date for site in plan.late} == {day(2), None}
    assert (len(plan.sites()), plan.not_due, plan.horizon.crews_needed) == (24, [], 1)
    last_visit = max(site.date for site in folder.plan(today=MONDAY, fresh=True).late)
    assert f"will clear it by about {last_visit}" in shortfall(plan)
    assert f"the plan clears it on {last_visit}" in shortfall(folder.plan(today=MONDAY, fresh=True))
    assert "Overdue: 24." in " ".join(sentences(folder.plan(today=day(2), horizon=3)))


def test_more_crews_are_advised_for_cycles_that_these_can_never_keep(tmp_path):
    """24 pylons take over four days of one crew, and are due every second day of a week with five working days."""
    rows = [row | {"last": day(-1)} for row in pylon_rows(24)]
    plan = Folder(tmp_path, rows, **SETTINGS | {"crews": 1, "cycle": "2d"}).plan(today=MONDAY)
    assert (len(plan.teams), plan.horizon.cleared_on) == (5, None)
    assert "The shortage lasts: 4 crews would keep up" in shortfall(plan)


@pytest.mark.parametrize("night", [{"today": day(4), "days_off": [day(4)]}, {"today": day(5)}], ids=["off", "missed"])
def test_the_routes_of_a_rainy_friday_go_out_whole_on_monday_ahead_of_less_urgent_ones(tmp_path, night):
    dues = [day(4), day(7), day(9), day(10)]
    rows = [row | {"due": dues[number // 6]} for number, row in enumerate(pylon_rows(24))]
    rows = [row | {"inspect": "1h", "up": 0, "down": 0} for row in rows]  # six to a day
    folder = Folder(tmp_path, rows, **SETTINGS | {"crews": 1, "cycle": None, "workday": "410m"})
    before = {team.date: team for team in run(folder, today=day(4)).teams}
    assert list(before) == [day(4), day(7), day(8), day(9)]
    after = run(folder, **night)
    moved = {team.number: (team.date, [stop.index for stop in team.stops]) for team in after.teams}
    for old, new in zip(before.values(), (day(7), day(8), day(9), day(10)), strict=True):
        assert moved[old.number] == (new, [stop.index for stop in old.stops])
    assert (after.regrouped_for, after.horizon.crews_needed, after.horizon.cleared_on) == (["due_date"], 1, day(8))


def test_a_pylon_that_is_left_out_is_not_listed_as_planned_in_time(tmp_path):
    rows = [row | {"due": day(3), "inspect": "3h" if number else ""} for number, row in enumerate(pylon_rows(2))]
    overview = due_overview(Folder(tmp_path, rows, **SETTINGS).plan(today=MONDAY))
    assert [[site.index for row in rows for site in row.sites] for rows in (overview.due, overview.late)] == [[1], [2]]


def test_editing_a_date_buys_nothing_and_an_ambiguous_one_is_refused(tmp_path):
    with BaiduStandIn() as service:
        paid = {"provider": "baidu", "url": service.url, "rate": 1e6, "crawl": "sparse", "today": MONDAY}
        folder = Folder(tmp_path, [row | {"due": day(40)} for row in pylon_rows(8)], **SETTINGS | paid)
        folder.plan()
        service.requests.clear()
        folder.write([row | {"due": day(1)} for row in pylon_rows(8)])
        assert {due for _, due in stops(folder.plan()).values()} == {day(1)}
        assert not service.requests
        folder.write([row | {"due": "03/04/2027"} for row in pylon_rows(8)])
        with pytest.raises(InputError, match="ambiguous"):
            folder.plan()


def test_without_today_the_plan_moves_on_with_the_date_of_the_time_zone(tmp_path):
    folder = Folder(tmp_path, pylon_rows(2), **SETTINGS)
    west, east = (folder.plan(timezone=zone).horizon.today for zone in ("Etc/GMT+12", "Etc/GMT-14"))
    assert (east - west).days in (1, 2)


def test_a_horizon_needs_crews(tmp_path):
    with pytest.raises(InputError, match="--horizon needs --crews"):
        Folder(tmp_path, pylon_rows(2), provider="estimate", horizon=7).plan()
