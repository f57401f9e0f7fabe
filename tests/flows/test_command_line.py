"""The commands as a user types them."""

import json
import signal
import subprocess
import sys

import httpx
import pandas as pd
import psutil
import pytest

from tests.flows.api import runs_of
from tests.processes import eventually, free_port, pylonplan, running
from tests.projects import KEYS, VALLEY, Folder, judged, pylon_rows, valley_rows
from tests.shared_data import ROOT
from tests.stand_ins import BaiduStandIn

SQUARE = "0,100,200\n150,0,50\n250,70,0\n"


@pytest.fixture(scope="module")
def example(prefect_api, tmp_path_factory):
    folder = tmp_path_factory.mktemp("example") / "项目 one"
    assert pylonplan("init", folder, cwd=folder.parent).returncode == 0
    return folder, pylonplan("run", cwd=folder)


def test_the_example_runs_in_the_products_own_words(example, prefect_api):
    folder, done = example
    assert done.returncode == 0, done.stderr
    assert "9 teams, proven minimal." in done.stdout
    assert "Flow run" not in done.stdout + done.stderr
    published = {path.name for path in (folder / "data/processed/plan").iterdir()}
    assert {"plan.json", "plan.csv", "plan.xlsx", "report.html", "routes.geojson", "team-09.gpx"} <= published
    whole, *stages = runs_of(prefect_api, folder)[:6]
    assert [run["name"].split()[0] for run in stages] == ["crawl", "matrix", "calibrate", "plan", "publish"]
    assert all(run["parent_task_run_id"] and run["state_type"] == "COMPLETED" for run in stages)
    assert whole["name"] == "run 项目 one"


def test_the_examples_plan_passes_the_independent_check(example):
    assert judged(example[0] / "data/processed", "plan/plan.json").startswith("valid: 9 teams")


def test_a_second_run_skips_every_stage(example):
    folder, first = example
    again = pylonplan("run", cwd=folder)
    assert again.stderr.count("skipped, its inputs have not changed") == 5
    assert again.stdout == first.stdout
    assert len(list((folder / "data/processed/history").iterdir())) == 1


def test_init_overwrites_nothing(example):
    done = pylonplan("init", ".", cwd=example[0])
    assert done.returncode == 2
    assert "Nothing was written" in done.stderr


def test_the_committed_example_is_what_its_script_writes(tmp_path):
    subprocess.run([sys.executable, "-m", "scripts.make_example", tmp_path], cwd=ROOT, check=True)
    assert (tmp_path / VALLEY.name).read_text() == VALLEY.read_text()
    made, kept = (pd.read_csv(folder / "invented-pylons.csv") for folder in (tmp_path, VALLEY.parent))
    pd.testing.assert_frame_equal(made, kept)


def test_flags_suffice_and_a_pylon_left_out_is_exit_code_4(prefect_api, tmp_path):
    rows = [*valley_rows("South", 3), {"line": "[red]X", "pylon": "far", "lon": 119.7, "lat": 29.4}]
    pd.DataFrame(rows).to_csv(tmp_path / "list.csv", index=False)
    done = pylonplan(
        "run", "--pylons", "list.csv", "--office", "119.601,29.2005", "--osm", VALLEY, "--out", "o", cwd=tmp_path
    )
    assert done.returncode == 4
    assert "Left out: [red]X far: beyond the map's roads" in done.stdout
    assert json.loads((tmp_path / "o/plan/plan.json").read_text())["unplanned"][0]["index"] == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "--workday", "long"], "--workday: 'long' is not a duration"),
        (["run", "--colour"], "--colour"),
        (["run", "--pylons", "absent.csv"], "absent.csv does not exist"),
        (["run", "--office", "-76.82,40.22"], "off the map"),
        (["plan"], "Run `pylonplan crawl` first"),
        (["solve", "absent.csv"], "does not exist"),
        (["check", ROOT / "tests/sites/inputs/bad-no-latitude.csv"], "row 5"),
    ],
)
def test_bad_input_is_exit_code_2_with_a_short_message(arguments, message, tmp_path):
    Folder(tmp_path, pylon_rows(2), provider="estimate")
    done = pylonplan(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_configured_server_that_is_down_is_explained_even_without_a_prefect_home(tmp_path):
    Folder(tmp_path, pylon_rows(2), provider="estimate")
    env = {"PREFECT_API_URL": f"http://127.0.0.1:{free_port()}/api", "PREFECT_HOME": tmp_path / "new" / "home"}
    done = pylonplan("run", cwd=tmp_path, env=env)
    assert done.returncode == 2
    assert "unset PREFECT_API_URL" in done.stderr
    assert "Warning" not in done.stderr


@pytest.mark.parametrize("arguments", [["--help"], ["check", "pylons.csv", "--json"], ["solve", "T.csv", "--json"]])
def test_light_commands_never_import_prefect(arguments, tmp_path):
    Folder(tmp_path, pylon_rows(2))
    (tmp_path / "T.csv").write_text(SQUARE)
    done = pylonplan(*arguments, cwd=tmp_path, env={"PYTHONPROFILEIMPORTTIME": 1})
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "cyclopts" in imported
    assert "prefect" not in imported
    if arguments[0] == "check":
        assert json.loads(done.stdout)["pylons"][0] == pylon_rows(1, drops=False)[0]
    if arguments[0] == "solve":
        assert json.loads(done.stdout)["teams"][0]["seconds"] == 100 + 50 + 250 + 1200


def test_solve_states_overtime_with_exit_code_4(tmp_path):
    (tmp_path / "T.csv").write_text(SQUARE)
    done = pylonplan("solve", "T.csv", "--teams", 1, "--workday", "20m", cwd=tmp_path)
    assert done.returncode == 4
    assert "1 team as asked, with 7 min of overtime" in done.stdout


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C goes to a whole console there, the tests included")
def test_ctrl_c_leaves_no_process_behind(prefect_api, tmp_path):
    own_server = KEYS | {"PREFECT_API_URL": None}  # on the database that is there, as making one takes long
    log = tmp_path / "log"
    with BaiduStandIn() as service:
        service.faults += [None, "hang"]
        Folder(tmp_path, pylon_rows(4), provider="baidu", url=service.url, rate=1e6, timeout=5)
        with running("pylonplan", "run", cwd=tmp_path, env=own_server, log=log) as command:
            eventually(lambda: len(service.requests) > 1, "the crawl to be under way")
            children = command.children(recursive=True)
            (server,) = (child for child in children if "pylonplan.server.process" in child.cmdline())
            ((host, port),) = {each.laddr for each in server.net_connections() if each.status == psutil.CONN_LISTEN}
            assert host == "127.0.0.1"
            assert httpx.get(f"http://{host}:{port}/api/health", headers={"Origin": "null"}).status_code == 403
            command.send_signal(signal.SIGINT)
            assert command.wait(200) == 130
            assert not any(child.is_running() for child in children)
    assert log.read_text().splitlines()[-1].startswith("Stopped.")
    assert "Traceback" not in log.read_text()
    assert "Warning" not in log.read_text()
