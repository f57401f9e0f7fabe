"""Floods of warnings, faults and teams stay short on the screen, and nothing is lost."""

import re
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

from pylonplan.cli import commands
from pylonplan.planner.errors import InputError
from pylonplan.planner.plans.name_ranges import as_ranges
from pylonplan.planner.plans.shortfall import shortfall
from pylonplan.planner.sites import pylons
from pylonplan.planner.stages.publish import PublishStage
from tests.projects import Folder, pylon_rows
from tests.sites.lists import INPUTS, as_text, write


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs the command line, and gives its exit code, its text and the file of the full list that it names."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["pylonplan", *map(str, words)])
        with pytest.raises(SystemExit) as stopped:
            commands.main()
        text = "".join(capsys.readouterr())
        named = re.search("The full list is in (.*)", text)
        return stopped.value.code, text, named and Path(named[1]).read_text(encoding="utf-8")

    return run


def test_one_fault_in_many_files_is_one_entry(tmp_path, command):
    (folder := tmp_path / "lists").mkdir()
    for number in range(30):
        write(folder, f"name,lon,lat\nT1,119.6,29.{number + 10}\nT2,119.7,\n", f"{number}.csv")
    code, text, full = command("check", "lists")
    assert (code, len(text.splitlines()), full.count("latitude is missing")) == (2, 4, 30)
    assert "(29 more like this)" in text
    code, text, full = command("check", "lists", "--skip-bad-rows")
    assert (code, text.count("was left out"), text.count("UTF-8"), full.count("was left out")) == (4, 1, 1, 30)


def test_check_shows_the_lines_of_a_list_that_is_too_long(tmp_path, command, monkeypatch):
    monkeypatch.setattr(pylons, "MAX_PYLONS_PER_OFFICE", 5)
    code, text, _ = command("check", write(tmp_path, as_text()))
    assert (code, re.findall(r"(58\d\d) +3 ", text), "--lines" in text) == (2, ["5876", "5803"], True)


def test_a_large_plan_is_summarised_under_the_matrixs_labels(tmp_path, command):
    labels = ["office", *(f"T{number}" for number in range(1, 22))]
    times = 13_000 * (1 - np.eye(22, dtype=int))
    path = write(tmp_path, as_text(["", *labels], [[label, *row] for label, row in zip(labels, times, strict=True)]))
    code, text, full = command("solve", path, "--seconds", "0.1")
    assert (code, len(re.findall(r"T\d+", text)), sorted(re.findall(r"T\d+", full))) == (0, 3, sorted(labels[1:]))


def test_consecutive_names_are_a_range():
    assert as_ranges(["66", "67", "68", "70", "71", "#010", "#009", "#008", "A"]) == "66-68 70 71 #010-#008 A"
    assert as_ranges(["auto-1", "auto-2", "auto-3", "B4", "C5"]) == "auto-1..auto-3 B4 C5"


def test_a_run_shortens_its_warnings_and_lists_the_rows_that_it_skipped(tmp_path):
    rows = pylon_rows(14)
    for row in rows[:10]:
        row["drop_lat"] -= 0.04
    rows[-1]["lat"] = rows[-2]["lon"] = None
    folder = Folder(tmp_path, rows, provider="estimate", seconds=0.1, skip_bad_rows=True)
    plan = folder.plan()
    folder.stage(PublishStage).publish()
    assert sum("the drop-off of" in line for line in folder.heard.lines) == 1
    assert sum("the drop-off of" in warning for warning in plan.warnings) == 1
    assert (folder.out / "warnings.txt").read_text(encoding="utf-8").count("the drop-off of") == 10
    assert '"rest"' not in (folder.out / "plan/plan.json").read_text(encoding="utf-8")
    report = (folder.out / "plan/report.html").read_text(encoding="utf-8")
    assert re.findall(r"row (\d+): the \w+ is missing", report) == ["14", "15"]
    assert shortfall(plan) == "The plan is without 2 faulty rows of the list."


def test_a_swapped_list_is_blamed_and_not_the_office(tmp_path):
    list_path = INPUTS / "faults/08-swapped-antarctica.csv"
    folder = Folder(tmp_path, pylon_rows(2), provider="estimate", pylons=list_path, office="-84.5,39.4")
    with pytest.raises(InputError, match="--columns lon=Latitude lat=Longitude"):
        folder.plan()
