"""A plan on the paper's model says when another way of working is worth comparing."""

import pytest

from pylonplan.planner.reports.summary import sentences
from tests.projects import Folder, pylon_rows


def project(path, from_road):
    rows = [row | {"drop_lat": row["lat"] - from_road} for row in pylon_rows(16)]
    return Folder(path, rows, provider="estimate", workday="5h", balance="off")


def test_far_from_the_road_it_names_compare_and_a_driver_saves_as_much(tmp_path):
    folder = project(tmp_path, 0.008)
    plain, driven = folder.plan(), folder.plan(walk_spans=True)
    assert "`pylonplan compare`" in sentences(plain)[-1]
    assert plain.likely_teams_saved == pytest.approx(len(plain.teams) - len(driven.teams), abs=1)
    assert driven.likely_teams_saved is None


def test_by_the_road_it_says_nothing(tmp_path):
    plan = project(tmp_path, 0.001).plan()
    assert len(plan.teams) > 1
    assert "compare" not in " ".join(sentences(plan))
