import datetime as dt
import errno
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.plans.document import PlanDocument
from pylonplan.planner.reports import data_files, folders
from pylonplan.planner.reports.publish import publish
from tests.reports.plans import full_plan, make_plan
from tests.shared_data import ROOT

COMMON_FILES = {"plan.json", "report.html", "plan.xlsx", "plan.csv", "routes.geojson"}
ONE_TEAM = [["1", "2", "3", "4", "5"]]


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def visible(folder):
    return {path.name for path in folder.iterdir() if not path.name.startswith(".")}


def history(out):
    return sorted((out / "history").iterdir())


def test_a_first_plan_is_published_with_its_history_entry(tmp_path):
    published = publish(full_plan(), tmp_path)

    assert (published.folder, published.changed, [published.history]) == (tmp_path / "plan", True, history(tmp_path))
    own = {f"team-0{n}.{kind}" for n in (1, 2, 3) for kind in ("gpx", "html")} | {"crew-1.ics", "crew-2.ics"}
    assert visible(published.folder) == COMMON_FILES | own
    assert contents(published.history) == contents(published.folder)
    assert PlanDocument.model_validate_json((published.folder / "plan.json").read_bytes()) == full_plan()


def test_a_new_plan_leaves_no_stale_files_and_keeps_the_old_one_in_history(tmp_path):
    old = contents(publish(full_plan(), tmp_path).folder)
    publish(make_plan(ONE_TEAM), tmp_path)

    calendars = {"crew-1.ics", "crew-2.ics"}  # they cancel the old plan's days
    assert visible(tmp_path / "plan") == COMMON_FILES | {"team-01.gpx", "team-01.html"} | calendars
    assert all("STATUS:CANCELLED" in (tmp_path / "plan" / name).read_text("utf-8") for name in calendars)
    assert [contents(entry) for entry in history(tmp_path)] == [old, contents(tmp_path / "plan")]
    assert {path.name for path in tmp_path.iterdir()} == {"plan", "history"}


def test_an_unchanged_plan_touches_nothing(tmp_path):
    page = publish(make_plan(), tmp_path).folder / "report.html"
    written = page.stat().st_mtime_ns
    again = publish(make_plan(), tmp_path)

    assert (again.changed, again.history, len(history(tmp_path))) == (False, None, 1)
    assert page.stat().st_mtime_ns == written


@pytest.mark.parametrize(
    ("options", "fields", "expected"),
    [({"lang": "zh"}, {}, "任务单"), ({"start": dt.time(6, 30)}, {}, "06:30"), ({}, {"warnings": ["Odd."]}, "Odd.")],
)
def test_new_options_render_again_and_still_show_the_last_change(tmp_path, options, fields, expected):
    publish(make_plan([["1", "2", "gone"]]), tmp_path)
    publish(make_plan(), tmp_path)
    again = publish(make_plan(**fields), tmp_path, **options)

    page = (again.folder / "report.html").read_text(encoding="utf-8")
    assert expected in page
    assert "gone" in page
    assert (again.changed, len(history(tmp_path))) == (False, 2)


@pytest.mark.parametrize("deleted", ["plan/report.html", "plan/plan.json", "plan/.published.json", "plan"])
def test_what_was_deleted_comes_back_without_a_history_entry(tmp_path, deleted):
    publish(make_plan([["1", "2", "gone"]]), tmp_path)
    names = set(contents(publish(make_plan(), tmp_path).folder))
    (shutil.rmtree if deleted == "plan" else Path.unlink)(tmp_path / deleted)
    again = publish(make_plan(), tmp_path)

    assert set(contents(again.folder)) == names
    assert "gone" in (again.folder / "report.html").read_text(encoding="utf-8")
    assert (again.changed, again.set_aside, len(history(tmp_path))) == (False, (), 2)


def test_the_users_files_stay_in_the_folder_and_out_of_history(tmp_path):
    folder = publish(make_plan(), tmp_path).folder
    (folder / "photos").mkdir()
    own = {"notes.txt": b"call first", "photos/17.jpg": b"jpeg", "team-77.gpx": b"mine"}
    for name, content in own.items():
        (folder / name).write_bytes(content)
    published = publish(make_plan(ONE_TEAM), tmp_path)

    assert own.items() <= contents(folder).items()
    assert not own.keys() & contents(published.history).keys()


def test_an_edited_workbook_stays_until_the_plan_changes_and_is_then_set_aside(tmp_path):
    workbook = publish(make_plan(), tmp_path).folder / "plan.xlsx"
    workbook.write_bytes(b"with my notes")
    publish(make_plan(), tmp_path)
    assert workbook.read_bytes() == b"with my notes"

    (kept,) = publish(make_plan(ONE_TEAM), tmp_path).set_aside
    assert kept.read_bytes() == b"with my notes"
    assert workbook.read_bytes().startswith(b"PK")
    assert (history(tmp_path)[0] / "plan.xlsx").read_bytes().startswith(b"PK")


def test_a_damaged_last_plan_is_compared_from_history(tmp_path):
    (publish(make_plan([["1", "gone"]]), tmp_path).folder / "plan.json").write_text("{")
    assert "gone" in (publish(make_plan(), tmp_path).folder / "report.html").read_text(encoding="utf-8")


def test_a_plan_from_a_newer_release_is_not_overwritten(tmp_path):
    (publish(make_plan(), tmp_path).folder / "plan.json").write_text('{"format": 99}')
    before = contents(tmp_path)
    with pytest.raises(InputError, match="format 99, from a newer pylonplan"):
        publish(make_plan(ONE_TEAM), tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.skipif(sys.platform == "win32", reason="making a link needs a privilege there")
def test_a_linked_plan_folder_stays_a_link(tmp_path):
    (tmp_path / "drive").mkdir()
    (tmp_path / "out").mkdir()
    (tmp_path / "out/plan").symlink_to(tmp_path / "drive")
    publish(make_plan(), tmp_path / "out")

    assert (tmp_path / "out/plan").is_symlink()
    assert visible(tmp_path / "drive") >= COMMON_FILES


def test_a_full_disk_leaves_everything_as_it_was(tmp_path, monkeypatch):
    def fill_the_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    publish(make_plan(), tmp_path)
    before = contents(tmp_path)
    monkeypatch.setattr(data_files, "write_geojson", fill_the_disk)
    with pytest.raises(InputError, match="No space left"):
        publish(make_plan(ONE_TEAM), tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("held", [("plan", "plan.json"), (".plan.draft",)])
def test_a_file_that_cannot_be_done_without_gives_advice_and_changes_nothing(tmp_path, monkeypatch, held):
    def rename(source, target):
        if source.name in held:
            raise PermissionError(errno.EACCES, "Access is denied")
        os.rename(source, target)  # noqa: PTH104

    publish(make_plan(), tmp_path)
    before = contents(tmp_path)
    monkeypatch.setattr(folders, "_exchange", lambda *_: False)
    monkeypatch.setattr(Path, "rename", rename)
    with pytest.raises(InputError, match="open in Excel"):
        publish(make_plan(ONE_TEAM), tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.skipif(sys.platform != "linux", reason="forks, and expects the atomic exchange")
@pytest.mark.parametrize("swap", ["exchange", "two-steps"])
def test_a_kill_at_any_step_leaves_a_whole_plan_and_the_next_run_finishes(tmp_path, swap):
    start = tmp_path / "start"
    (publish(make_plan(), start).folder / "notes.txt").write_text("mine")
    old = contents(start / "plan")
    command = [sys.executable, "-m", "tests.reports.killed_publisher", str(start), swap]
    endings = json.loads(subprocess.run(command, cwd=ROOT, check=True, capture_output=True).stdout)

    assert set(endings.values()) == {-signal.SIGKILL, 0}
    seen = set()
    for out in map(Path, endings):
        if not (out / "plan").exists():
            seen.add("parked")
        elif contents(out / "plan") == old:
            seen.add("old")
        else:
            seen.add("new")
            assert not publish(make_plan(ONE_TEAM), out).changed
        publish(make_plan(ONE_TEAM), out)
        assert contents(out / "plan") == contents(history(out)[1]) | {"notes.txt": b"mine"}
        assert len(history(out)) == 2
        assert {path.name for path in out.iterdir()} == {"plan", "history"}
    assert seen == ({"old", "new"} if swap == "exchange" else {"old", "parked", "new"})


def test_a_plan_that_the_first_release_published_is_not_new_to_this_one(tmp_path):
    out = shutil.copytree(ROOT / "tests/released/format-1/out", tmp_path / "out")
    plan = PlanDocument.model_validate_json((out / "plan/plan.json").read_bytes())
    assert publish(plan, out).history is None
