from pylonplan.planner.reports.manifest import read_manifest
from pylonplan.planner.stages.publish import PublishStage
from tests.projects import Folder, pylon_rows


def test_a_renumbered_pylon_is_the_same_pylon_everywhere(tmp_path):
    rows = pylon_rows(8)
    folder = Folder(tmp_path, rows, provider="estimate", workday="100m")
    before = folder.plan()
    folder.stage(PublishStage).publish()
    rows[0]["pylon"], rows[2]["pylon"] = "000", "001"  # the second takes the first one's old name
    folder.write(rows[::-1])
    report, after = folder.crawl(), folder.replan()
    folder.stage(PublishStage).publish()
    changes = read_manifest(folder.out / "plan").changes
    assert (report.added, report.moved, report.removed) == ([], [], [])
    assert (changes.added, changes.moved, changes.removed, changes.regrouped) == ([], [], [], [])
    assert changes.same_routes == len(before.teams) == len(after.teams)
    assert {(str(was), str(now)) for was, now in changes.renamed} == {("A 001", "A 000"), ("A 002", "A 001")}
    assert "A 002 → A 001" in (folder.out / "plan/report.html").read_text(encoding="utf-8")
