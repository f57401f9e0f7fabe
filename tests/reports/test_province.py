import json

import pytest
from playwright.sync_api import expect

from pylonplan.planner.errors import InputError
from pylonplan.planner.files import safe_file_name
from pylonplan.planner.reports.province import OfficeOutcome, publish_summary
from pylonplan.planner.reports.publish import publish
from tests.reports.plans import full_plan, make_plan

NORTH = "城北 #1 <b>100%"
OUTCOMES = [
    OfficeOutcome(NORTH, f"offices/{safe_file_name(NORTH)}", full_plan(), None),
    OfficeOutcome("South", "offices/South", make_plan(estimate=True, proven_minimal=False, min_teams_bound=1), None),
    OfficeOutcome("West", "offices/West", None, "The quota ran out <today>."),
]


def test_the_totals_leave_a_failed_office_out(tmp_path):
    publish_summary(OUTCOMES, tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_bytes())
    expected = {"format": 1, "teams": 5, "min_teams_bound": 4, "pylons": 12, "unplanned": 1, "failed": 1}
    assert expected.items() <= summary.items()
    assert [office["status"] for office in summary["offices"]] == ["planned", "planned", "failed"]


def test_a_newer_summary_is_not_overwritten(tmp_path):
    (tmp_path / "summary.json").write_text('{"format": 2}')
    with pytest.raises(InputError, match="newer pylonplan"):
        publish_summary(OUTCOMES, tmp_path)


def test_the_page_shows_failures_and_leads_to_each_report(tmp_path, open_page):
    publish(OUTCOMES[0].document, tmp_path / OUTCOMES[0].folder)
    page = open_page(publish_summary(OUTCOMES, tmp_path, lang="zh"))
    expect(page.locator("#offices")).to_contain_text("失败 The quota ran out <today>.")
    expect(page.locator("#estimate")).to_be_visible()
    page.get_by_role("link", name=NORTH).click()
    expect(page.locator("h1")).to_have_text("Inspection plan · North depot")
