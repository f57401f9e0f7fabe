"""What users stored with a release opens whole in this one."""

import json
import shutil

import pandas as pd
import pytest

from pylonplan.planner.commands.solve import solve_file
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.reports.manifest import read_plan
from pylonplan.planner.stages.draft import read_draft
from pylonplan.planner.stages.publish import PublishStage
from tests.editing.desks import Desk, routes
from tests.projects import Folder
from tests.shared_data import ROOT
from tests.stand_ins import BaiduStandIn

RELEASED = sorted((ROOT / "tests/released").glob("format-*"))


def without_new_fields(new, old):
    if isinstance(old, dict):
        return {name: without_new_fields(new[name], value) for name, value in old.items()}
    if isinstance(old, list):
        return [without_new_fields(*pair) for pair in zip(new, old, strict=True)]
    return new


@pytest.mark.parametrize("stored", RELEASED, ids=lambda path: path.name)
def test_a_stored_project_runs_on_without_fetching_and_keeps_its_plan(stored, tmp_path):
    folder = Folder.existing(shutil.copytree(stored, tmp_path / "project"))
    before, matrix = read_plan(folder.out / "plan"), folder.matrix_file("matrix.parquet")
    with BaiduStandIn() as service:
        after = folder.plan(url=service.url)
    assert not service.requests
    assert after.calibration.factor == pytest.approx(before.calibration.factor)
    pd.testing.assert_frame_equal(folder.matrix_file("matrix.parquet")[matrix.columns], matrix)
    folder.stage(PublishStage).publish()
    teams, new_teams = (
        json.loads((out / "plan/plan.json").read_bytes())["teams"] for out in (stored / "out", folder.out)
    )
    assert without_new_fields(new_teams, teams) == teams
    assert {path.name for path in (stored / "out/history").iterdir()} <= {
        path.name for path in (folder.out / "history").iterdir()
    }


@pytest.mark.parametrize("stored", RELEASED, ids=lambda path: path.name)
def test_a_stored_matrix_can_be_solved(stored):
    plan = solve_file(stored / "out/matrix.calibrated.parquet", Settings(workday="2h"))
    published = read_plan(stored / "out/plan")
    assert sum(len(team.stops) for team in plan.teams) == len(published.sites())
    if not (published.halts or published.horizon):
        assert len(plan.teams) == len(published.teams)


def test_a_stored_draft_opens_and_its_lock_outlives_planning_again(tmp_path):
    desk = Desk.existing(shutil.copytree(ROOT / "tests/released/format-3-draft", tmp_path / "project"))
    (locked,) = (team for team in read_draft(desk.out).plan.teams if team.fixed)
    assert not any(team.fixed for team in desk.published.teams)
    with BaiduStandIn() as service:
        desk.add_settings(f'url = "{service.url}"')
        assert routes(desk.draft())[locked.number] == [stop.index for stop in locked.stops]
        desk.publish()
    assert [team.number for team in desk.published.teams if team.fixed] == [locked.number]
