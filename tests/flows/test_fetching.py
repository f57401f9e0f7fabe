"""The crawl flow against misbehaving services, under a real Prefect server."""

import json
from itertools import pairwise

import pytest
from prefect.blocks.system import Secret

from pylonplan import Settings, crawl
from pylonplan.planner.errors import CrawlStoppedError
from tests.flows.api import artifacts, logs_of, of_run, runs_of
from tests.processes import eventually, pylonplan, running
from tests.projects import KEYS, Folder, pylon_rows
from tests.stand_ins import KEY, SECRET, BaiduStandIn, Reply

PAIRS = 6 * 7 + 12


@pytest.fixture
def service(prefect_api, monkeypatch):
    monkeypatch.setenv("BAIDU_AK", KEY)
    with BaiduStandIn() as service:
        yield service


@pytest.fixture
def folder(service, tmp_path):
    return Folder(tmp_path, pylon_rows(6), provider="baidu", url=service.url, rate=1e6, retry_delay=0.01)


def test_passing_faults_are_retried_by_prefect_and_cost_no_pair_twice(service, folder, prefect_api):
    service.faults += [Reply("", 502), Reply("<html>"), "short", Reply({"status": 401}), "drop"]
    service.faults += [None, Reply({"status": 1})] * 8  # more than the retries, but never in a row
    crawl(str(folder.path))
    assert len(set(service.pairs)) == len(service.pairs) == PAIRS
    (run,) = runs_of(prefect_api, folder.path)
    eventually(lambda: any(task["run_count"] == 6 for task in of_run(prefect_api, "task_runs", run)), "the retries")


def test_retry_after_is_honoured(service, folder):
    service.faults.append(Reply("", 429, {"Retry-After": "1"}))
    crawl(str(folder.path))
    assert service.requests[1][0] - service.requests[0][0] >= 1


def test_an_outage_stops_the_crawl_once_the_retries_are_spent(service, folder):
    service.faults += [None] + [Reply("", 503)] * 50
    with pytest.raises(CrawlStoppedError, match=r"(?s)HTTP 503, 3 times in a row.*6 pairs are stored"):
        crawl(str(folder.path), Settings(retries=2))


def test_all_threads_keep_to_one_rate(service, folder):
    folder.write(pylon_rows(16))
    crawl(str(folder.path), Settings(rate=150))
    moments = sorted(moment for moment, _ in service.requests)
    assert len(service.pairs) == 304
    assert sum(later - earlier for earlier, later in pairwise(moments)) > 0.8 * (304 - 16) / 150


def test_a_bad_key_is_not_retried_and_is_shown_nowhere(service, folder, prefect_api):
    wrong = "the-wrong-k3y"
    done = pylonplan("crawl", "--verbose", cwd=folder.path, env={"BAIDU_AK": wrong, "BAIDU_SK": SECRET})
    assert (done.returncode, len(service.requests)) == (3, 1)
    assert "Check BAIDU_AK" in done.stderr
    (run,) = runs_of(prefect_api, folder.path)
    assert "Check BAIDU_AK" in run["state"]["message"]
    recorded = json.dumps([run, of_run(prefect_api, "artifacts", run), of_run(prefect_api, "task_runs", run)])
    everything = done.stdout + done.stderr + recorded + logs_of(prefect_api, run)
    assert wrong not in everything
    assert SECRET not in everything


def test_keys_may_come_from_secret_blocks(service, folder, monkeypatch, prefect_api):
    monkeypatch.delenv("BAIDU_AK")
    service.secret = SECRET
    blocks = {"baidu-ak": KEY, "baidu-sk": SECRET}
    for name, value in blocks.items():
        Secret(value=value).save(name)
    try:
        crawl(str(folder.path))
    finally:
        for name in blocks:
            Secret.delete(name)
    assert len(service.pairs) == PAIRS
    (run,) = runs_of(prefect_api, folder.path)
    eventually(lambda: "54 fetched" in logs_of(prefect_api, run), "the log")
    assert KEY not in logs_of(prefect_api, run)


def test_after_a_kill_only_the_missing_pairs_are_asked_for_and_the_run_is_marked_crashed(service, folder, prefect_api):
    service.faults += [None] * 5 + ["hang"]
    with running("pylonplan", "crawl", cwd=folder.path, env=KEYS):
        eventually(lambda: len(service.requests) == 6, "the crawl to be under way")
        (killed,) = runs_of(prefect_api, folder.path)

        def task_states():
            return {task["state_type"] for task in of_run(prefect_api, "task_runs", killed)}

        eventually(lambda: "RUNNING" in task_states(), "the tasks to be recorded")
    assert 0 < len(service.pairs) < PAIRS
    crawl(str(folder.path))
    assert len(set(service.pairs)) == len(service.pairs) == PAIRS
    assert [run["state_name"] for run in runs_of(prefect_api, folder.path)] == ["Crashed", "Completed"]
    assert "CRASHED" in task_states()
    assert not list((folder.out / ".runs").iterdir())


def test_two_runs_on_one_project_take_turns(service, folder, prefect_api):
    service.faults += [None, "hang"]
    folder.set(timeout=300)
    log = folder.path / "second.log"
    with running("pylonplan", "crawl", cwd=folder.path, env=KEYS) as first:
        eventually(lambda: len(service.requests) == 2, "the first run to be under way")
        with running("pylonplan", "crawl", cwd=folder.path, env=KEYS, log=log) as second:
            eventually(lambda: "waiting for it" in log.read_text(), "the second run to wait")
            assert len(service.requests) == 2
            service.release()
            assert (first.wait(200), second.wait(200)) == (0, 0)
    assert "crawl: skipped" in log.read_text()
    assert [run["state_name"] for run in runs_of(prefect_api, folder.path)] == ["Completed", "Cached"]
    assert "Crashed" not in log.read_text()
    assert len(service.pairs) == PAIRS


def test_a_crawls_artifact_says_what_has_moved_and_what_was_bought_for_it(service, folder, prefect_api):
    rows = pylon_rows(6)
    for listed in (rows, [*rows[:-1], pylon_rows(6, seed=2)[-1]]):
        folder.write(listed)
        crawl(str(folder.path))
    told = artifacts(prefect_api, runs_of(prefect_api, folder.path)[-1])["crawl"]["data"].replace("\\", "")
    assert "0 added, 1 moved, 0 removed. Pairs: 40 reused, 14 fetched" in told
    assert "Moved: B 003" in told
