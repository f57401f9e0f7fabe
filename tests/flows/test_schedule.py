"""What `serve` finds on a real server after it was stopped or killed. benchmarks/kills.py does the killing."""

import datetime as dt
import os

import pytest
from filelock import FileLock
from prefect.client.orchestration import SyncPrefectClient, get_client
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

import pylonplan
from pylonplan.planner.errors import InputError, PylonplanError
from pylonplan.planner.project.folder import Project
from pylonplan.planner.reports.status import Status, read_status, write_status
from pylonplan.server.pruning import prune_old_runs
from pylonplan.server.recovery import Recovery
from pylonplan.server.serving import serve
from tests.flows.api import deploy, killed_run, of_run, runs_in, runs_of
from tests.processes import free_port
from tests.projects import Folder, pylon_rows

NOW, YEAR = dt.datetime.now(dt.UTC), dt.timedelta(366)
RARELY = "0 0 29 2 *"


@pytest.fixture
def client(prefect_api):
    with get_client(sync_client=True) as opened:
        yield opened


def project_in(path, *, renewed=NOW):
    path.mkdir(parents=True, exist_ok=True)
    folder = Folder(path, pylon_rows(2), provider="estimate", schedule=RARELY)
    write_status(folder.out, Status(schedule=RARELY, timezone="UTC", renewed=renewed, last_run=renewed))
    return folder


def resumed(client, folder, ids):
    recovery = Recovery(client, Project(folder.path), ids, folder.heard)
    recovery.resume()
    return recovery


def state_of(api, run_id):
    return api.get(f"/flow_runs/{run_id}").json()["state_type"]


def test_a_killed_run_is_marked_with_its_subflow_and_the_served_page_is_told(prefect_api, client, tmp_path):
    api, folder = prefect_api, project_in(tmp_path)
    run = killed_run(api, (ids := deploy(folder))[0])
    running = {"state": {"type": "RUNNING"}}
    task = api.post("/task_runs/", json={"flow_run_id": run, "task_key": "k", "dynamic_key": "0", **running}).json()
    flow = api.post("/flows/", json={"name": "pylonplan-crawl"}).json()
    subflow = api.post("/flow_runs/", json={"flow_id": flow["id"], "parent_task_run_id": task["id"], **running}).json()
    resumed(client, folder, ids)
    assert (state_of(api, run), state_of(api, subflow["id"])) == ("CRASHED", "CRASHED")
    assert "it was killed" in read_status(folder.out).failure
    killed_run(api, ids[0])  # the slot is free


def test_a_slot_that_no_run_holds_is_freed(prefect_api, client, tmp_path):
    ids = deploy(folder := project_in(tmp_path))
    limit = prefect_api.get(f"/deployments/{ids[2]}").json()["global_concurrency_limit"]
    prefect_api.patch(f"/v2/concurrency_limits/{limit['id']}", json={"active_slots": 1}).raise_for_status()
    resumed(client, folder, ids)
    killed_run(prefect_api, ids[2])
    assert "runs once now" not in folder.heard


def test_a_run_that_outlived_its_serve_is_left_alone_until_it_dies(prefect_api, client, tmp_path):
    ids = deploy(folder := project_in(tmp_path))
    run = killed_run(prefect_api, ids[0])
    with FileLock(folder.out / f".runs/{run}.lock"):
        (marker := folder.out / f".runs/{run}.run").write_text(str(folder.out.resolve()), encoding="utf-8")
        recovery = resumed(client, folder, ids)
        assert state_of(prefect_api, run) == "RUNNING"
        marker.unlink()  # it gave up, since no server answered
    recovery.look_at_runs()
    assert state_of(prefect_api, run) == "CRASHED"


def test_a_run_that_loses_its_server_says_so_to_prefect_and_the_served_page(prefect_api, tmp_path, monkeypatch):
    folder, gone = project_in(tmp_path), SyncPrefectClient(f"http://127.0.0.1:{free_port()}/api")
    monkeypatch.setattr("pylonplan.flows.pipeline.crawl", lambda *_, **__: gone.create_flow_from_name("crawl"))
    with pytest.raises(PylonplanError, match="server stopped during the run"):
        pylonplan.run(str(tmp_path), pylonplan.Settings(lang="zh"))
    assert read_status(folder.out).failure.code == "runs.server_lost"
    assert runs_of(prefect_api, tmp_path)[0]["state"]["message"].startswith("Prefect 服务器在运行期间停止了")


def test_missed_runs_become_one_however_often_serve_starts(prefect_api, client, tmp_path):
    ids = deploy(folder := project_in(tmp_path, renewed=NOW - 9 * YEAR))
    asked_for = prefect_api.post(f"/deployments/{ids[0]}/create_flow_run", json={}).json()
    for _ in range(2):
        resumed(client, folder, ids)
    waiting = runs_in(prefect_api, ids[0], "SCHEDULED")
    assert sorted(run["tags"] for run in waiting) == [[], ["catch-up"]]
    assert state_of(prefect_api, asked_for["id"]) == "SCHEDULED"


def test_two_folders_of_one_name_keep_their_own_deployments(prefect_api, tmp_path):
    north, south = (project_in(tmp_path / side / "lines") for side in ("north", "south"))
    first, second = deploy(north), deploy(south)
    assert not set(first) & set(second)
    assert deploy(north) == first
    assert prefect_api.get(f"/deployments/{first[0]}").json()["name"] == "pipeline-lines"
    (tmp_path / "north").rename(tmp_path / "moved")
    assert (deploy(south), deploy(Folder.existing(tmp_path / "moved/lines"))) == (second, first)


def test_a_second_serve_and_a_day_that_never_comes_are_refused(tmp_path):
    folder = project_in(tmp_path)
    with FileLock(folder.out / ".serve.lock"), pytest.raises(InputError, match="already running"):
        serve(Project(tmp_path), folder.heard)
    folder.set(schedule="0 0 30 2 *")
    with pytest.raises(InputError, match="must be a cron line"):
        serve(Project(tmp_path), folder.heard)


def test_only_our_own_old_runs_are_pruned(prefect_api):
    def run_of(flow, began):
        flow_id = prefect_api.post("/flows/", json={"name": flow}).json()["id"]
        state = {"type": "SCHEDULED", "state_details": {"scheduled_time": began.isoformat()}}
        run = prefect_api.post("/flow_runs/", json={"flow_id": flow_id, "state": state}).json()
        prefect_api.post("/artifacts/", json={"flow_run_id": run["id"], "data": "x"}).raise_for_status()
        return run

    runs = [run_of("pylonplan-run", NOW - YEAR), run_of("pylonplan-run", NOW - YEAR / 12), run_of("other", NOW - YEAR)]
    (artifact,) = of_run(prefect_api, "artifacts", runs[0])
    prune_old_runs()
    assert [prefect_api.get(f"/flow_runs/{run['id']}").status_code for run in runs] == [404, 200, 200]
    assert prefect_api.get(f"/artifacts/{artifact['id']}").status_code == 404


def test_prefects_api_answers_scripts_and_its_own_pages_only(prefect_api):
    own = os.environ["PREFECT_API_URL"].removesuffix("/api")
    welcome = [{}, {"Origin": own}, {"Host": "localhost:8000", "Origin": "http://localhost:8000"}]
    foreign = [{"Host": name} for name in ("elsewhere.invalid", "localhost.elsewhere.invalid")]
    foreign += [{"Origin": origin} for origin in ("http://elsewhere.invalid", "null", "http://127.0.0.1")]
    answers = [prefect_api.post("/flows/count", headers=headers).status_code for headers in welcome + foreign]
    assert answers == [200] * len(welcome) + [403] * len(foreign)
    stream = f"{own.replace('http', 'ws')}/api/events/out"
    with pytest.raises(InvalidStatus, match="403"), connect(stream, origin="http://elsewhere.invalid"):
        pass
    with connect(stream, origin=own) as events:
        assert events.response.status_code == 101
