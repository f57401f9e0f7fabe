"""Old entries of the history shrink, and lose neither their plan nor what anybody wrote there."""

import zipfile

from pylonplan.planner.reports import history
from pylonplan.planner.reports.manifest import filled_workbooks
from pylonplan.planner.stages.publish import PublishStage
from tests.projects import Folder, pylon_rows


def names(entry):
    return {path.name for path in entry.iterdir()}


def test_old_plans_are_packed_and_still_open(tmp_path, monkeypatch):
    folder = Folder(tmp_path, pylon_rows(4), provider="estimate")

    def publish(inspect):
        folder.plan(inspect=inspect)
        folder.stage(PublishStage).publish()

    for inspect in (300, 360, 420, 480):
        publish(inspect)
    plain, filled, edited, shadowed = sorted(folder.out.glob("history/*"))
    whole, plans, csv = names(plain), list(history.published_plans(folder.out)), (plain / "plan.csv").read_bytes()
    assert "report.html" in whole
    with zipfile.ZipFile(filled / "plan.xlsx", "a") as workbook:
        workbook.comment = b"filled in"
    (filled / "notes.txt").write_text("mine")
    (edited / "plan.json").write_text("{}")
    (shadowed / "plan.zip").write_text("mine")

    monkeypatch.setattr(history, "MOST_WHOLE_BYTES", 0)
    publish(540)
    assert names(plain) == {".published.json", "plan.zip"}
    assert names(filled) == names(plain) | {"plan.xlsx", "notes.txt"}
    assert names(edited) == names(shadowed) - {"plan.zip"} == names(max(folder.out.glob("history/*"))) == whole
    assert list(filled_workbooks(folder.out)) == [filled / "plan.xlsx"]
    assert zipfile.Path(plain / "plan.zip", "plan.csv").read_bytes() == csv
    assert list(history.published_plans(folder.out))[-2:] == plans[-2:]

    (plain / "plan.zip").write_bytes(b"damaged")
    assert list(history.published_plans(folder.out))[-1] == plans[-2]
