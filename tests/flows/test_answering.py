"""A run by hand: its flags, its answer without Prefect when nothing has changed, and its own server."""

import sqlite3
from contextlib import closing
from contextvars import copy_context

import httpx
import pytest
from prefect.settings import PREFECT_API_URL, temporary_settings

from pylonplan import crawl
from pylonplan.planner.progress import Progress
from pylonplan.tasks.progress import listener
from tests.flows.api import runs_of
from tests.processes import free_port, pylonplan
from tests.projects import Folder, pylon_rows

WEST, EAST = {"name": "West", "lon": 119.601, "lat": 29.2005}, {"name": "East", "lon": 119.63, "lat": 29.2005}


def without_prefect(*arguments, cwd):
    """The server that is named is down, so a flow would fail."""
    env = {"PREFECT_API_URL": f"http://127.0.0.1:{free_port()}/api", "PYTHONPROFILEIMPORTTIME": 1}
    done = pylonplan(*arguments, cwd=cwd, env=env)
    done.imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    return done


def test_saved_flags_make_a_bare_run_of_several_offices_an_unchanged_one(prefect_api, tmp_path):
    rows = [row | {"inspect": "9h" if row["pylon"] == "002" else "10m"} for row in pylon_rows(4)]
    folder = Folder(tmp_path, rows, provider="estimate")
    folder.write([WEST, EAST], "offices.csv")
    first = pylonplan("run", "--offices", "offices.csv", "--crews", 2, "--save", cwd=tmp_path)
    assert first.returncode == 4, first.stderr
    (folder.out / "summary.html").unlink()
    again = without_prefect("run", cwd=tmp_path)
    assert (again.returncode, again.stdout) == (4, first.stdout)
    assert again.stderr.count("skipped, its inputs have not changed") == 1 + 2 * 5
    assert again.stderr.splitlines()[-1] == first.stderr.splitlines()[-1]
    assert not again.imported & {"prefect", "numba", "pandas"}
    assert (folder.out / "summary.html").exists()
    assert without_prefect("replan", cwd=tmp_path).returncode == 4

    (folder.out / "offices/West/plan/plan.csv").unlink()
    assert "unset PREFECT_API_URL" in without_prefect("run", cwd=tmp_path).stderr


def test_a_database_of_a_newer_prefect_is_left_alone(tmp_path):
    Folder(tmp_path, pylon_rows(2), provider="estimate")
    (home := tmp_path / "home").mkdir()
    with closing(sqlite3.connect(home / "prefect.db")) as database:
        database.executescript("create table alembic_version (version_num); insert into alembic_version values ('new')")
    done = pylonplan("crawl", cwd=tmp_path, env={"PREFECT_API_URL": None, "PREFECT_HOME": home})
    assert done.returncode == 0, done.stderr
    assert "A newer Prefect has migrated" in done.stderr
    with closing(sqlite3.connect(home / "prefect.db")) as database:
        assert database.execute("select name from sqlite_master").fetchall() == [("alembic_version",)]


def test_a_program_without_a_server_gets_a_guarded_one_for_its_call(prefect_api, tmp_path, monkeypatch):
    Folder(tmp_path, pylon_rows(2), provider="estimate")
    answers = {}

    class Visitor(Progress):
        def say(self, message):
            url = f"{PREFECT_API_URL.value()}/health"
            answers[url] = [httpx.get(url, headers=headers).status_code for headers in ({}, {"Origin": "null"})]

    monkeypatch.delenv("PREFECT_API_URL")
    with temporary_settings(restore_defaults={PREFECT_API_URL}):
        (program := copy_context()).run(listener.set, Visitor())
        program.run(crawl.with_options(retries=0), str(tmp_path))
    ((url, statuses),) = answers.items()
    assert statuses == [200, 403]
    with pytest.raises(httpx.ConnectError):
        httpx.get(url)
    assert [run["state_name"] for run in runs_of(prefect_api, tmp_path)] == ["Completed"]  # in the same database
