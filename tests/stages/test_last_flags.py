"""Which flags a scheduled run goes on with, and which a run by hand says that it drops."""

import json

import pytest

from pylonplan.planner.project.folder import Project
from pylonplan.planner.project.last_flags import (
    PUBLISHED_FILE,
    adopt_released_flags,
    warn_of_dropped_flags,
    with_published_flags,
)
from pylonplan.planner.project.records import STAGES
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.project.settings_file import spelled
from pylonplan.planner.stages.publish import PublishStage
from tests.projects import Folder, pylon_rows

FLAGS = {"pylons": "mine.csv", "quota": 900, "done": "done.csv", "crews": 3, "first_day": "2027-03-01"}
CAMPAIGN = "--pylons mine.csv --quota 900 --done done.csv --crews 3 --from 2027-03-01"


@pytest.fixture
def folder(tmp_path):
    folder = Folder(tmp_path, pylon_rows(3), provider="estimate", crews=1)
    folder.write(pylon_rows(4), "mine.csv")
    folder.write(pylon_rows(1), "done.csv")
    folder.plan(**FLAGS, today="2027-02-20", fresh=True)
    folder.stage(PublishStage).publish()
    return folder


def scheduled(folder, **parameters):
    return spelled(with_published_flags(Project(folder.path, Settings(**parameters)), folder.heard), folder.path)


def test_all_flags_but_those_for_one_run_carry_over_and_are_named(folder):
    assert scheduled(folder) == CAMPAIGN
    assert f"last published run: {CAMPAIGN}" in folder.heard
    assert CAMPAIGN in (folder.out / "plan/report.html").read_text(encoding="utf-8")


def test_a_run_that_is_not_published_changes_nothing(folder):
    folder.plan(workday="6h")
    assert scheduled(folder) == CAMPAIGN


@pytest.mark.parametrize("crews", [2, None])
def test_an_edit_of_the_file_ends_that_flag_alone(folder, crews):
    folder.set(crews=crews, lang="zh")
    assert scheduled(folder) == CAMPAIGN.replace(" --crews 3", "")
    assert "No longer using --crews 3" in folder.heard


def test_an_edit_of_a_rival_setting_ends_a_flag(folder):
    folder.set(office="119.6,29.2")
    folder.plan(office="119.602,29.2")
    folder.stage(PublishStage).publish()
    assert scheduled(folder) == "--office 119.602,29.2"
    folder.set(offices="offices.csv")
    assert scheduled(folder) == ""


def test_the_deployments_own_settings_come_first(folder):
    assert scheduled(folder, crews=5) == CAMPAIGN.replace("--crews 3", "--crews 5")


@pytest.mark.parametrize("place", ["", "offices/West"])
def test_the_flags_of_the_release_carry_over_even_after_another_crawl(folder, place):
    (folder.out / PUBLISHED_FILE).unlink()
    for path in [folder.out / f"stages/{stage}.json" for stage in STAGES]:
        record = json.loads(path.read_text())
        if "done" in record["flags"]:
            record["flags"]["done"] = str(folder.path / "done.csv")
        path.unlink()
        (folder.out / place / "stages").mkdir(parents=True, exist_ok=True)
        (folder.out / place / "stages" / path.name).write_text(json.dumps(record | {"format": 1}))
    adopt_released_flags(Project(folder.path))
    folder.crawl()
    assert scheduled(folder) == CAMPAIGN


def test_a_run_by_hand_names_what_it_drops(folder):
    warn_of_dropped_flags(Project(folder.path, Settings(crews=2)), STAGES, folder.heard)
    assert f"drops the last run's {CAMPAIGN.replace(' --crews 3', '')} and" in folder.heard
    folder.heard.lines.clear()
    warn_of_dropped_flags(Project(folder.path, Settings(**FLAGS)), STAGES, folder.heard)
    assert not folder.heard.lines
