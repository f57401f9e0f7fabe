"""Several offices, in threads and on a real Dask cluster."""

import json
import sys

import pytest
from distributed import LocalCluster

import pylonplan
from pylonplan import InputError, Settings
from tests import processes
from tests.projects import KEYS, VALLEY, Folder, pylon_rows, valley_rows
from tests.stand_ins import BaiduStandIn

WEST = {"name": "West", "lon": 119.601, "lat": 29.2005}
EAST = {"name": "东站/2", "lon": 119.8, "lat": 29.2025}
LOST = {"name": "Lost", "lon": 119.7, "lat": 29.5}


def planned(folder):
    """Each office's pylons, by the summary's links."""
    summary = json.loads((folder.out / "summary.json").read_text(encoding="utf-8"))
    plans = {
        office["name"]: json.loads((folder.out / office["folder"] / "plan/plan.json").read_text(encoding="utf-8"))
        for office in summary["offices"]
        if office["status"] == "planned"
    }
    return {
        name: sorted(stop["pylon"] for team in plan["teams"] for stop in team["stops"]) for name, plan in plans.items()
    }


@pytest.fixture
def folder(prefect_api, tmp_path):
    rows = valley_rows("South", 72)
    rows = [row | {"office": "west" if row["pylon"] == "070" else ""} for row in rows[:3] + rows[-3:]]
    folder = Folder(tmp_path, rows, osm=VALLEY, office=None, offices="offices.csv")
    folder.write([WEST, EAST], "offices.csv")
    return folder


SHARED_OUT = {"West": ["001", "002", "003", "070"], "东站/2": ["071", "072"]}


def test_a_pylon_goes_to_its_named_or_quickest_office_and_one_failure_spares_the_rest(folder):
    folder.write([WEST, LOST, EAST], "offices.csv")
    with pytest.raises(InputError, match=r"(?s)1 of 3 offices failed.*Lost: The office at 119.7,29.5 is off the map"):
        pylonplan.run(str(folder.path))
    assert planned(folder) == SHARED_OUT
    assert "off the map" in (folder.out / "summary.html").read_text(encoding="utf-8")


def test_stages_run_alone_for_every_office(folder):
    pylonplan.crawl(str(folder.path))
    folder.write([{"line": "South 110kV", "pylon": "001"}], "done.csv")
    outcome = pylonplan.replan(str(folder.path), Settings(done="done.csv"))
    assert (outcome.shortfall, planned(folder)["West"]) == (None, ["002", "003", "070"])
    assert not any(json.loads(path.read_text())["warnings"] for path in folder.out.glob("offices/*/plan/plan.json"))
    folder.write([WEST], "offices.csv")
    with pytest.raises(InputError, match="--offices changed"):
        pylonplan.plan(str(folder.path))


def test_an_office_that_the_list_alone_knows_is_an_error(folder):
    folder.write([EAST], "offices.csv")
    with pytest.raises(InputError, match="offices that --offices lacks: west"):
        pylonplan.crawl(str(folder.path))


def test_a_dry_run_covers_every_office_and_writes_nothing(folder):
    done = processes.pylonplan("crawl", "--dry-run", cwd=folder.path)
    assert "West: A full crawl of 4 pylons" in done.stdout
    assert not folder.out.exists()


def test_the_same_flow_runs_on_two_dask_worker_processes(folder):
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address=None)
    with cluster, cluster.get_client() as client:
        done = processes.pylonplan("run", "--dask", cluster.scheduler_address, cwd=folder.path)
        assert done.returncode == 0, done.stderr
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) == 2
    assert planned(folder) == SHARED_OUT


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM that a process can catch")
def test_sigterm_stops_every_offices_crawl(folder):
    with BaiduStandIn() as service:
        folder.write([row | {"office": "West"} for row in pylon_rows(30)])
        folder.set(osm=None, provider="baidu", url=service.url, rate=20)
        with processes.running("pylonplan", "run", cwd=folder.path, env=KEYS) as command:
            processes.eventually(lambda: service.pairs, "the crawl to be under way")
            command.terminate()
            assert command.wait(200) == 130
    assert len(service.pairs) < 30 * 31
    assert not (folder.out / "offices/West/plan").exists()
