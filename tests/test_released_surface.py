"""A program written against a release keeps working: nothing that it could use is gone or changed."""

import pandas as pd

from pylonplan.cli.commands import build_app
from pylonplan.planner.plans.document import PlanDocument, read_verified
from pylonplan.planner.reports.publish import publish
from tests.shared_data import ROOT
from tests.surface import entry_point, surface


def todays_surface(released, scratch):
    columns, files = set(), set()
    for project in (ROOT / "tests/released").glob("format-*"):  # each has columns and files that the others lack
        folder = publish(read_verified(project / "out"), scratch / project.name).folder
        columns.update(pd.read_csv(folder / "plan.csv").columns)
        files.update(path.name for path in folder.glob("[!.]*"))
    today = set(surface(build_app("en"), PlanDocument, columns, files))
    for dotted in {line.split()[2] for line in released if line.startswith("entry point ")}:
        today.update(entry_point(dotted))
    return today


def test_todays_surface_holds_all_of_the_releases(tmp_path):
    released = set((ROOT / "tests/release-surface.txt").read_text(encoding="utf-8").splitlines())
    assert len(released) > 1200
    assert sorted(released - todays_surface(released, tmp_path)) == []
