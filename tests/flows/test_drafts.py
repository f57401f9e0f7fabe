"""The page's flows, for a project of several offices that share one table of routes."""

from pylonplan.flows import drafts
from pylonplan.planner.editing.crews import crew_sheet, give_day_off
from pylonplan.planner.editing.drafts import prepare_publishing
from pylonplan.planner.editing.hand_plan import HandPlan
from pylonplan.planner.project.districts import offices_of
from pylonplan.planner.project.folder import Project
from pylonplan.planner.reports.manifest import read_plan
from pylonplan.planner.stages.draft import DraftStage, read_draft
from tests.editing.desks import DATED, routes
from tests.projects import Folder, pylon_rows


def test_each_office_has_its_own_draft_its_own_locks_and_its_own_days_off(prefect_api, tmp_path):
    rows = [row | {"office": row["line"]} for row in pylon_rows(6)]
    folder = Folder(tmp_path, rows, provider="estimate", office=None, offices="offices.csv", **DATED)
    folder.write([{"name": "A", "lon": 119.6, "lat": 29.21}, {"name": "B", "lon": 119.6, "lat": 29.23}], "offices.csv")
    drafts.draft(str(tmp_path))
    shown = {}
    for office in offices_of(Project(tmp_path), "plan"):
        hand = HandPlan(DraftStage(office), read_draft(office.out))
        hand.reorder(1, 2)
        shown[office.out] = routes(hand.draft.plan)
    assert (len(shown), list(folder.out.rglob("report.html"))) == (2, [])
    prepare_publishing(Project(tmp_path))
    drafts.publish_draft(str(tmp_path))
    assert {out: routes(read_plan(out / "plan")) for out in shown} == shown
    assert len((tmp_path / "routes.csv").read_text(encoding="utf-8").splitlines()) == 1 + 6
    assert (list(folder.out.rglob("draft/*")), (folder.out / "summary.html").exists()) == ([], True)

    second = Project(tmp_path, None, "B")
    plan = read_plan(second.out / "plan")
    give_day_off(second, plan, plan.teams[0].date, 1)
    sheet = crew_sheet(Project(tmp_path))
    off = [(row[0], row[sheet.places["office"]]) for row in sheet.rows if row[sheet.places["days_off"]]]
    assert (len(sheet.rows), off) == (4, [("Crew 1", "B")])
