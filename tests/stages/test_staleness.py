"""Skipping by content, and naming the command to run."""

import json
import os
import shutil

import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.planning import route_finder
from pylonplan.planner.stages.matrix import MatrixStage
from pylonplan.planner.stages.plan import PlanStage
from pylonplan.planner.stages.publish import PublishStage
from tests.projects import Folder, pylon_rows


@pytest.fixture
def folder(tmp_path):
    folder = Folder(tmp_path, pylon_rows(6), provider="estimate")
    folder.plan()
    folder.heard.lines.clear()
    return folder


def skipped(folder):
    return [line.split(":")[0] for line in folder.heard.lines if "skipped" in line]


def test_a_new_date_or_name_changes_nothing(folder):
    os.utime((folder.path / "pylons.csv").rename(folder.path / "other.csv"), (0, 0))
    folder.plan(pylons="other.csv")
    assert skipped(folder) == ["crawl", "matrix", "calibrate", "plan"]


def test_new_content_under_the_old_date_is_noticed(folder):
    before = (folder.path / "pylons.csv").stat()
    os.utime(folder.write(pylon_rows(6, seed=2)), ns=(before.st_atime_ns, before.st_mtime_ns))
    folder.plan()
    assert skipped(folder) == []


def test_a_planning_setting_redoes_the_plan_alone(folder):
    assert folder.plan(workday="1h").workday_seconds == 3600
    assert skipped(folder) == ["crawl", "matrix", "calibrate"]


def test_renaming_and_reordering_pylons_solves_nothing_again(folder, monkeypatch):
    before = folder.replan()
    monkeypatch.setattr(route_finder, "solve", None)
    folder.write([row | {"pylon": f"T{row['pylon']}"} for row in pylon_rows(6)[::-1]])
    assert [f"T{stop.pylon}" for stop in before.teams[0].stops] == [stop.pylon for stop in folder.plan().teams[0].stops]


def test_two_pylons_on_one_spot_stay_two_in_a_reused_plan(folder):
    folder.write([*pylon_rows(6), pylon_rows(1)[0] | {"pylon": "twin"}])
    assert folder.plan().teams[0].stops == folder.plan(crews=1).teams[0].stops


def test_a_moved_project_is_still_current(folder, tmp_path_factory):
    folder.path = shutil.copytree(folder.path, tmp_path_factory.mktemp("moved") / "project")
    folder.plan()
    assert len(skipped(folder)) == 4


def test_a_missing_stage_is_named(tmp_path):
    folder = Folder(tmp_path, pylon_rows(3), provider="estimate")
    with pytest.raises(InputError, match="Run `pylonplan crawl` first"):
        folder.stage(PlanStage)
    folder.crawl()
    with pytest.raises(InputError, match="Run `pylonplan matrix` first"):
        folder.stage(PlanStage)


def test_a_changed_list_makes_every_later_stage_stale(folder):
    folder.write(pylon_rows(7))
    with pytest.raises(InputError, match=r"--pylons changed.*`pylonplan crawl`"):
        folder.stage(PublishStage)
    folder.crawl()
    with pytest.raises(InputError, match=r"an earlier stage has run since.*`pylonplan matrix`"):
        folder.stage(PlanStage)


def test_a_setting_changed_in_the_file_makes_its_stage_stale(folder):
    folder.set(workday="7h")
    with pytest.raises(InputError, match=r"--workday changed.*`pylonplan plan`"):
        folder.stage(PublishStage)


def test_later_stages_go_on_with_the_flags_of_earlier_ones(folder):
    folder.crawl(detour=2)
    folder.replan(workday="7h")
    assert folder.stage(PublishStage).settings.workday == 7 * 3600


def test_a_deleted_output_is_named_and_made_again(folder):
    (folder.out / "matrix.parquet").unlink()
    with pytest.raises(InputError, match=r"matrix\.parquet is missing"):
        folder.stage(PlanStage)
    folder.plan()
    assert skipped(folder) == ["crawl", "calibrate", "plan"]


def test_deleted_times_are_fetched_again(folder):
    shutil.rmtree(folder.out / "times")
    with pytest.raises(InputError, match="times are missing"):
        folder.stage(MatrixStage).assemble()
    assert folder.crawl().fetched == 42


def test_a_record_from_a_newer_release_is_refused(folder):
    record = folder.out / "stages/crawl.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"format": 99}))
    with pytest.raises(InputError, match="newer pylonplan"):
        folder.crawl()


def test_a_record_of_format_1_keeps_its_warnings_and_is_written_in_todays(folder):
    record = folder.out / "stages/crawl.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"format": 1, "warnings": ["Old words."]}))
    assert folder.crawl() is None
    assert "Old words." in folder.heard
    assert json.loads(record.read_text())["format"] == 3


def test_a_damaged_file_of_saved_routes_is_named(folder):
    (folder.out / "stages/routes.json").write_text('{"format": 1}')
    with pytest.raises(InputError, match=r"routes\.json is damaged"):
        folder.plan(seed=1)


def test_a_bad_list_overwrites_nothing(folder):
    before = {path: path.read_bytes() for path in folder.out.rglob("*") if path.is_file()}
    folder.write([*pylon_rows(6), {"line": "A", "pylon": "099", "lon": 119.7}])
    with pytest.raises(InputError, match="row 8"):
        folder.crawl()
    assert {path: path.read_bytes() for path in folder.out.rglob("*") if path.is_file()} == before
