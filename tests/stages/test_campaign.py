"""What the plan stage adds to the search: own inspection times, the margin, crews, dates and pylons already done."""

import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.plans.shortfall import shortfall
from pylonplan.planner.reports.summary import sentences
from tests.projects import Folder, pylon_rows
from tests.stand_ins import BaiduStandIn


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path, pylon_rows(14), provider="estimate", workday="2h")


def test_a_days_parts_add_up_and_an_estimate_says_so(folder):
    plan = folder.plan()
    for team in plan.teams:
        assert team.drive_seconds == sum(stop.drive_seconds for stop in team.stops) + team.return_seconds
        assert team.walk_seconds == sum(stop.up_seconds + stop.down_seconds for stop in team.stops)
    assert set(plan.times.legs) == set(folder.matrix().source) == {"estimated"}
    assert sentences(plan)[0].startswith("ESTIMATE")


def test_a_pylon_whose_own_inspection_exceeds_the_day_is_left_out(folder):
    folder.write([row | {"inspect_s": {0: 7200, 1: 60}.get(number, "")} for number, row in enumerate(pylon_rows(4))])
    plan = folder.plan()
    assert [(site.index, site.cause) for site in plan.unplanned] == [(1, "too_long")]
    assert {stop.index: stop.inspect_seconds for stop in plan.teams[0].stops} == {2: 60, 3: 600, 4: 600}
    assert shortfall(plan) == "The plan leaves 1 pylon out."


def test_the_margin_keeps_part_of_the_day_free(folder):
    assert max(team.seconds for team in folder.plan().teams) > 5040
    plan = folder.plan(margin="30%")
    assert (plan.workday_seconds, plan.reserve_seconds) == (7200, 2160)
    assert max(team.seconds for team in plan.teams) <= 5040


def test_too_few_teams_state_their_overtime(folder):
    plan = folder.plan(teams=1)
    assert plan.overtime_seconds == plan.teams[0].seconds - 7200 > 0
    assert "overtime" in shortfall(plan)


def test_crews_get_days_and_dates(folder):
    plan = folder.plan(workday="1h", crews=2, first_day="2027-03-05", days_off="2027-03-08")
    days = -(-len(plan.teams) // 2)
    assert len({(team.crew, team.day) for team in plan.teams}) == len(plan.teams)
    assert sorted({team.date.day for team in plan.teams}) == [5, 9, 10, 11, 12][:days]


def test_a_bare_number_of_hours_is_questioned(folder):
    assert "Did you mean 8h?" in folder.plan(workday=8).warnings[-1]


def test_dates_need_crews(folder):
    with pytest.raises(InputError, match="needs --crews"):
        folder.plan(first_day="2027-03-05")


def test_done_pylons_are_dropped_without_a_new_crawl(tmp_path):
    rows = pylon_rows(10)
    with BaiduStandIn() as service:
        folder = Folder(tmp_path, rows, provider="baidu", url=service.url, rate=1e6, workday="2h")
        folder.plan()
        service.requests.clear()
        folder.write([*rows[:6], {"line": "A", "pylon": "999"}], "done.csv")
        plan = folder.plan(done="done.csv")
    assert not service.requests
    assert [site.index for site in plan.done] == [1, 2, 3, 4, 5, 6]
    assert sorted(stop.index for team in plan.teams for stop in team.stops) == [7, 8, 9, 10]
    assert any("A 999" in warning for warning in plan.warnings)


def test_a_finished_campaign_has_no_teams(folder):
    folder.write(pylon_rows(14), "done.csv")
    plan = folder.plan(done="done.csv", crews=2, teams=2)
    assert (plan.teams, len(plan.done), shortfall(plan)) == ([], 14, None)
