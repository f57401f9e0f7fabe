"""The warnings at the top of a report that was not renewed, in Chromium with a clock that is set."""

import datetime as dt
import shutil

import pytest
from playwright.sync_api import expect

from pylonplan.cli.launch import launch
from pylonplan.cli.terminal import Terminal
from pylonplan.planner.errors import InputError
from pylonplan.planner.project.folder import Project
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.reports.status import Status, mark_as_scheduled, read_status, write_status
from pylonplan.planner.stages.publish import PublishStage
from pylonplan.server.published import plans_served
from tests.processes import free_port
from tests.projects import Folder, pylon_rows

EVENING = dt.datetime(2025, 3, 3, 18, tzinfo=dt.UTC)
DAILY = Status(schedule="0 5 * * *", timezone="Asia/Shanghai", renewed=EVENING, last_run=EVENING)  # 21:00 in UTC


def published(path, **settings):
    folder = Folder(path, pylon_rows(2), provider="estimate", port=free_port() - 1, **settings)
    folder.plan()
    folder.stage(PublishStage).publish()
    return folder


@pytest.fixture
def warnings_at(chromium):
    page = chromium.new_page()

    def opened(url, moment):
        page.clock.set_fixed_time(moment)
        page.goto(url)
        return page.get_by_role("alert")

    yield opened
    page.close()


def test_a_report_says_when_its_renewal_is_overdue_until_a_run_finds_it_current(warnings_at, tmp_path, monkeypatch):
    folder, hours = published(tmp_path / "巡 检"), dt.timedelta(hours=1)
    report = folder.out / "plan/report.html"
    write_status(folder.out, DAILY)
    mark_as_scheduled(folder.out)
    assert folder.stage(PublishStage).skipped()
    expect(warnings_at(report.as_uri(), EVENING + 3.5 * hours)).to_have_count(0)
    expect(overdue := warnings_at(report.as_uri(), EVENING + 4.5 * hours)).to_contain_text("should have been renewed")
    expect(overdue).to_be_in_viewport()
    expect(warnings_at(shutil.copy(report, tmp_path / "sent.html").as_uri(), EVENING + 99 * hours)).to_have_count(0)

    monkeypatch.chdir(folder.path)
    launch("run", Settings(), Terminal(), verbose=False)
    expect(warnings_at(report.as_uri(), dt.datetime.now(dt.UTC))).to_have_count(0)


def test_the_served_page_says_why_the_last_run_failed(warnings_at, tmp_path, monkeypatch):
    folder = published(tmp_path, lang="zh")
    write_status(folder.out, DAILY.model_copy(update={"renewed": dt.datetime.now(dt.UTC)}))
    monkeypatch.chdir(folder.path)
    with pytest.raises(InputError):
        launch("run", Settings(done="<b>missing.csv"), Terminal(), verbose=False)
    with plans_served(Project(tmp_path)) as url:
        expect(failed := warnings_at(url, dt.datetime.now(dt.UTC))).to_contain_text("最近一次运行")
        expect(failed).to_contain_text("<b>missing.csv")
        shutil.rmtree(folder.out / "plan")
        assert "最近一次运行" in warnings_at(url, dt.datetime.now(dt.UTC)).page.content()


def test_any_copy_of_a_plan_with_a_horizon_says_when_it_has_ended(warnings_at, tmp_path):
    folder = published(tmp_path, crews=1, cycle=30, horizon=7, today="2025-03-03")
    url = shutil.copy(folder.out / "plan/report.html", tmp_path / "sent.html").as_uri()
    expect(warnings_at(url, EVENING + dt.timedelta(4))).to_have_count(0)
    expect(warnings_at(url, EVENING + dt.timedelta(8))).to_contain_text("This plan ended on")


def test_a_damaged_status_is_passed_over_and_a_newer_one_refused(tmp_path):
    (tmp_path / "status.js").write_text('showStatus({"format": 1, "sched')
    assert read_status(tmp_path) is None
    (tmp_path / "status.js").write_text('showStatus({"format": 2});\n')
    with pytest.raises(InputError, match="newer pylonplan"):
        read_status(tmp_path)
