"""Publishing around a workbook that was left open. On Windows it really is open; elsewhere its rules are imitated."""

import errno
import os
import sys
from contextlib import contextmanager, nullcontext
from pathlib import Path

import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.reports import folders
from pylonplan.planner.reports.manifest import read_plan
from pylonplan.planner.reports.publish import publish
from pylonplan.planner.stages.publish import PublishStage
from tests.projects import Folder, keeping_read_only_files, pylon_rows
from tests.reports.plans import make_plan

ONE_TEAM = [["1", "2", "3", "4", "5"]]


@contextmanager
def held_open(path):
    """Neither the file nor its folder can be moved, replaced or deleted."""

    def unless_held(change):
        def guarded(*paths, **options):
            if {path, path.parent} & set(map(Path, paths)):
                raise PermissionError(errno.EACCES, "The file is being used by another process")
            return change(*paths, **options)

        return guarded

    with path.open("rb"), pytest.MonkeyPatch.context() as patch:
        if sys.platform != "win32":
            patch.setattr(folders, "_exchange", lambda *_: False)
            for name in ("rename", "replace", "unlink"):
                patch.setattr(os, name, unless_held(getattr(os, name)))
        yield


def workbooks(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.xlsx")}


def test_the_new_workbook_waits_beside_the_open_one_until_that_is_closed(tmp_path):
    folder = Folder(tmp_path, pylon_rows(2), provider="estimate")
    folder.plan()
    folder.stage(PublishStage).publish()
    old = workbooks(plan := folder.out / "plan")
    folder.plan(inspect="7m")
    with held_open(plan / "plan.xlsx"):
        folder.stage(PublishStage).publish()
    assert "still holds the old plan. The new one is plan-new.xlsx" in folder.heard
    assert "The new one is plan-new.xlsx" in (plan / "report.html").read_text(encoding="utf-8")
    assert read_plan(plan).teams[0].stops[0].inspect_seconds == 420
    assert workbooks(plan) == old | {"plan-new.xlsx": workbooks(max(folder.out.glob("history/*")))["plan.xlsx"]}

    assert not folder.stage(PublishStage).skipped()
    folder.stage(PublishStage).publish()
    assert workbooks(plan).keys() == old.keys()
    assert workbooks(plan) != old
    assert (len(list(folder.out.glob("history/*"))), (folder.out / "edited").exists()) == (2, False)
    assert folder.stage(PublishStage).skipped()


def test_nothing_of_the_users_is_lost_and_nothing_stale_stays(tmp_path):
    plan = publish(make_plan(), tmp_path).folder
    (plan / "photos").mkdir()
    for name in ("notes.txt", "photos/1.jpg", "plan.csv"):
        (plan / name).write_text("mine")
    with held_open(plan / "plan.csv"):
        publish(make_plan(ONE_TEAM), tmp_path)
        with held_open(plan / "plan-new.csv"):
            told = publish(make_plan(ONE_TEAM, line="West"), tmp_path).warnings
    assert [warning.arguments for warning in told] == [
        {"file": "plan-new.csv"},
        {"file": "plan.csv", "new": "plan-new-2.csv"},
    ]
    assert [path.name for path in plan.glob("*.gpx")] == ["team-01.gpx"]
    (edit,) = publish(make_plan(ONE_TEAM, line="West"), tmp_path).set_aside
    assert [path.read_text() for path in (edit, plan / "notes.txt", plan / "photos/1.jpg")] == ["mine"] * 3
    assert [path.name for path in plan.glob("*.csv")] == ["plan.csv"]


@pytest.mark.parametrize("is_open", [False, True], ids=["as a whole", "file by file"])
def test_read_only_files_stop_nothing_and_the_users_stay_read_only(tmp_path, is_open):
    plan = publish(make_plan(), tmp_path).folder
    (plan / "permit.pdf").write_text("mine")
    for name in ("permit.pdf", "team-01.html", "team-02.html"):
        (plan / name).chmod(0o444)
    with keeping_read_only_files(), held_open(plan / "plan.xlsx") if is_open else nullcontext():
        publish(make_plan(ONE_TEAM), tmp_path)
    assert [path.name for path in plan.glob("team-*.html")] == ["team-01.html"]
    assert ((plan / "permit.pdf").read_text(), (plan / "permit.pdf").stat().st_mode & 0o777) == ("mine", 0o444)
    assert {path.name for path in tmp_path.iterdir()} == {"plan", "history"}


def test_a_replacement_that_was_cut_short_is_finished_by_the_next_run(tmp_path, monkeypatch):
    def replace(source, target):
        if source.name == "plan.json":
            raise OSError(errno.EIO, "The power failed")
        os.replace(source, target)  # noqa: PTH105

    plan = publish(make_plan(), tmp_path).folder
    with held_open(plan / "plan.xlsx"):
        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", replace)
            with pytest.raises(InputError):
                publish(make_plan(ONE_TEAM), tmp_path)
        assert publish(make_plan(ONE_TEAM), tmp_path).set_aside == ()
    assert (len(read_plan(plan).teams), len(list(tmp_path.glob("history/*")))) == (1, 2)
    assert [path.name for path in plan.glob("*.gpx")] == ["team-01.gpx"]
