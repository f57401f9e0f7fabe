import json

import pylonplan
from pylonplan import Settings
from tests.projects import Folder, pylon_rows


def test_replan_keeps_the_last_runs_flags_and_run_does_not(prefect_api, tmp_path):
    folder = Folder(tmp_path, pylon_rows(6), provider="estimate")
    folder.write(pylon_rows(2), "done.csv")

    def published(outcome):
        plan = json.loads((outcome.out / "plan/plan.json").read_text(encoding="utf-8"))
        chinese = 'lang="zh' in (outcome.out / "plan/report.html").read_text(encoding="utf-8")
        return plan["workday_seconds"], bool(plan["span_saving"]), len(plan["done"]), chinese

    pylonplan.run(str(tmp_path), Settings(workday="3h", walk_spans=True, lang="zh"))
    assert published(pylonplan.replan(str(tmp_path), Settings(done="done.csv"))) == (10800, True, 2, True)
    assert published(pylonplan.run(str(tmp_path))) == (28800, False, 0, False)
