"""Wherever a proof is stated, its conditions are stated with it."""

import json
import re

import openpyxl
import pytest

from pylonplan.planner.commands.solve import solve_file
from pylonplan.planner.messages import translated
from pylonplan.planner.plans.document import Times
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.reports.province import OfficeOutcome, publish_summary
from pylonplan.planner.reports.publish import publish
from pylonplan.planner.reports.summary import headline, office_rows, sentences
from tests.projects import Folder, pylon_rows
from tests.reports.plans import make_plan


def everything_said(plan, out, lang):
    """By the place where it is read."""
    folder, outcomes = publish(plan, out, lang=lang).folder, [OfficeOutcome("North", "north", plan)]
    cells = [cell for sheet in openpyxl.load_workbook(folder / "plan.xlsx") for row in sheet.values for cell in row]
    return {
        "terminal": [translated(sentence, lang) for sentence in sentences(plan)],
        "offices' table": [translated(cell, lang) for cell in office_rows(outcomes)[0].values()],
        "workbook": [str(cell) for cell in cells],
        "report": re.split("<[^>]*>", (folder / "report.html").read_text("utf-8")),
        "offices' page": re.split("<[^>]*>", publish_summary(outcomes, out, lang=lang).read_text("utf-8")),
    }


@pytest.mark.parametrize(
    ("lang", "claim", "condition"),
    [("en", r"(?i)\bproven\b", "on estimated times"), ("zh", "已证明", "仅就估算时间而言")],
)
def test_nothing_is_called_proven_on_an_estimate_without_saying_so(tmp_path, lang, claim, condition):
    for place, texts in everything_said(make_plan(estimate=True), tmp_path, lang).items():
        claims = [text for text in texts if re.search(claim, text)]
        assert claims, place
        assert [text for text in claims if condition not in text] == []


def test_the_condition_is_in_plan_json_and_survives_solve(tmp_path):
    folder = Folder(tmp_path, pylon_rows(3), provider="estimate")
    assert json.loads(folder.plan().as_json("en"))["proof_conditions"] == ["estimated_times"]
    solved = solve_file(folder.out / "matrix.parquet", Settings())
    assert headline(solved) == "1 team, proven minimal on estimated times."


def test_a_sparse_plan_of_the_first_release_is_not_called_proven_outright():
    old, floored = (make_plan(times=Times(provider="baidu", sparse=True, floor_kmh=kmh)) for kmh in (None, 180))
    assert headline(old) == "2 teams, proven minimal on upper estimates of the drives that were not bought."
    assert headline(floored) == "2 teams, proven minimal."


def test_theorem_1_is_shown_for_the_papers_methods_also_when_the_routes_are_reused(tmp_path):
    folder = Folder(tmp_path, pylon_rows(6), provider="estimate", workday="1h")
    assert not folder.plan().theorem_teams
    plan = folder.replan(method="greedy")
    assert len(plan.teams) in plan.theorem_teams
    assert folder.replan(method="greedy", crews=1).theorem_teams == plan.theorem_teams
    said = everything_said(plan, tmp_path / "published", "en")
    assert all("Theorem 1" in "".join(said[place]) for place in ("terminal", "workbook", "report"))
