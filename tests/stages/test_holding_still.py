"""A changed list, or work that is done, changes the published plan only where it must."""

import json
import shutil

import pandas as pd
import pytest

from pylonplan.planner.planning import route_finder
from pylonplan.planner.reports.manifest import read_manifest, read_plan
from pylonplan.planner.stages.publish import PublishStage
from tests.projects import Folder, pylon_rows
from tests.shared_data import ROOT
from tests.stand_ins import BaiduStandIn

ROWS = pylon_rows(30)
CAMPAIGN = {"provider": "estimate", "workday": "2h", "crews": 2, "from": "2027-03-01"}


def run(folder, **flags):
    plan = folder.plan(**flags)
    if not (stage := folder.stage(PublishStage, flags)).skipped():
        stage.publish()
    return plan


def handed_out(plan):
    """Each route as its crew has it."""
    return {(team.number, team.crew, team.date, tuple((s.line, s.pylon) for s in team.stops)) for team in plan.teams}


def names(stops):
    return [{"line": stop.line, "pylon": stop.pylon} for stop in stops]


def moved(rows, place):
    return [
        row | {"lat": row["lat"] + 1e-4 * (number == place)} | {"drop_lon": row["drop_lon"] + 1e-4 * (number == place)}
        for number, row in enumerate(rows)
    ]


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("published"), ROWS, **CAMPAIGN)
    run(folder)
    return folder


@pytest.fixture
def folder(first_run, tmp_path):
    shutil.copytree(first_run.path, tmp_path, dirs_exist_ok=True)
    return Folder(tmp_path, ROWS, **CAMPAIGN)


def test_moving_a_pylon_in_a_reordered_list_changes_at_most_two_routes(folder):
    before = read_plan(folder.out / "plan")
    folder.write(moved(ROWS, 7)[::-1])
    after = run(folder)
    assert len(handed_out(after) - handed_out(before)) <= 2
    assert {each[:3] for each in handed_out(after)} == {each[:3] for each in handed_out(before)}
    folder.heard.lines.clear()
    run(folder)
    assert sum("skipped" in line for line in folder.heard.lines) == 5


def test_a_new_pylon_that_is_left_out_does_not_have_a_large_plan_searched(folder, monkeypatch):
    before = read_plan(folder.out / "plan")
    monkeypatch.setattr("pylonplan.planner.routing.repair.LARGE_PLAN_ROUTES", 1)
    monkeypatch.delattr(route_finder, "solve")
    folder.write([*ROWS, {"line": "C", "pylon": "001", "lon": 121, "lat": 29.2}])
    after = run(folder)
    assert (handed_out(after), [site.line for site in after.unplanned]) == (handed_out(before), ["C"])


def test_finishing_a_route_changes_no_other_and_cancels_only_a_day_that_was_not_worked(folder):
    before = read_plan(folder.out / "plan")
    on_time, early = min(before.teams, key=lambda team: team.day), max(before.teams, key=lambda team: team.day)
    folder.write([row | {"date": "2027-03-01"} for row in names([*on_time.stops, *early.stops])], "seen.csv")
    after = run(folder, inspections="seen.csv", today="2027-03-01")
    assert handed_out(after) == {each for each in handed_out(before) if each[0] not in (on_time.number, early.number)}
    assert {str(site.date) for site in after.done} == {"2027-03-01"}
    changes = read_manifest(folder.out / "plan").changes
    assert ([(each.crew, each.date) for each in changes.cancelled], changes.reasons) == ([(early.crew, early.date)], [])


def test_regrouping_to_save_a_team_gives_its_reason(folder):
    before = read_plan(folder.out / "plan")
    folder.write(names(stop for team in before.teams for stop in team.stops[::2]), "done.csv")
    after = run(folder, done="done.csv")
    assert len(after.teams) < len(before.teams)
    assert {each[:3] for each in handed_out(after)} < {each[:3] for each in handed_out(before)}
    assert read_manifest(folder.out / "plan").changes.reasons == ["team"]


def test_new_routes_take_new_numbers_and_free_days(folder):
    before = read_plan(folder.out / "plan")
    folder.write(pylon_rows(40))
    after = run(folder)
    assert (after.overtime_seconds, after.regrouped_for) == (0, ["overtime"])
    assert {each[:3] for each in handed_out(after)} > {each[:3] for each in handed_out(before)}
    assert (
        len({(team.crew, team.date) for team in after.teams})
        == len({team.number for team in after.teams})
        == len(after.teams)
    )


def test_fresh_and_other_settings_plan_from_nothing(folder, tmp_path_factory):
    first = read_plan(folder.out / "plan").teams[0]
    folder.write(names(first.stops), "done.csv")
    assert run(folder, done="done.csv").teams[0].number == 2
    fresh = run(folder, done="done.csv", fresh=True)
    other = Folder(tmp_path_factory.mktemp("other"), ROWS, **CAMPAIGN)
    assert (fresh.teams, fresh.regrouped_for) == (other.plan(done=folder.path / "done.csv").teams, ["fresh"])
    assert run(folder, done="done.csv", inspect="5m").regrouped_for == ["settings"]


def test_an_upgrade_keeps_the_plan_without_a_search(folder, monkeypatch):
    for name in ("stages/routes.json", "stages/plan.json"):
        stored = json.loads((folder.out / name).read_text())
        older = {"key": "older"} if "key" in stored else {"problem": stored["problem"].partition("/")[0]}
        (folder.out / name).write_text(json.dumps(stored | older))
    monkeypatch.setattr(route_finder, "solve", None)
    assert run(folder).teams == read_plan(folder.out / "plan").teams
    assert len(list((folder.out / "history").iterdir())) == 1


def test_walked_spans_hold_still_too(tmp_path):
    folder = Folder(tmp_path, ROWS[:20], **CAMPAIGN, walk_spans=True)
    before = run(folder)
    folder.write(names(before.teams[0].stops), "done.csv")
    after = run(folder, done="done.csv")
    assert after.teams == before.teams[1:]
    assert after.span_saving.plain_total_seconds < before.span_saving.plain_total_seconds


def test_a_sparse_plan_of_format_1_is_kept_when_a_pylon_moves(tmp_path):
    folder = Folder.existing(shutil.copytree(ROOT / "tests/released/format-1", tmp_path / "project"))
    before = read_plan(folder.out / "plan")
    rows = pd.read_csv(folder.path / "pylons.csv", dtype={"pylon": str}).to_dict("records")
    folder.write(moved(rows, 3))
    with BaiduStandIn() as service:
        after = run(folder, url=service.url)
    assert handed_out(after) == handed_out(before)
    assert "estimated" not in after.times.legs


def test_a_new_split_cost_regroups_only_with_fresh(tmp_path):
    side_by_side = [row | {"lat": 29.211 + 2e-4 * (row["line"] == "B"), "drop_lat": 29.21} for row in ROWS]
    folder = Folder(tmp_path, side_by_side, **CAMPAIGN | {"workday": "4h"})
    torn = run(folder, split_cost=0)
    kept = run(folder, split_cost="30m")
    assert (handed_out(kept), kept.regrouped_for) == (handed_out(torn), [])
    assert "add --fresh" in folder.heard
    whole = run(folder, split_cost="30m", fresh=True)
    assert sum(len(team.sections) for team in whole.teams) < sum(len(team.sections) for team in torn.teams)
