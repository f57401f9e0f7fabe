"""Kills `pylonplan serve` at random moments of its runs, and checks the plan and the run after each kill.

    python -m benchmarks.kills [KILLS] [SEED]

The project is invented and tiny. Every run gets another list, so that every stage works and a new plan is published.
Half of the kills hit all of serve's processes, as a power cut does, and half hit `serve` alone, whose run lives on.
"""

import json
import random
import sys
import tempfile
import time
from collections import Counter
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil

from pylonplan.planner.files import file_digest
from pylonplan.planner.reports.manifest import read_manifest, read_plan
from tests.processes import eventually, free_port, running
from tests.projects import Folder, pylon_rows

PYLONS, LIMIT_S = 6, 1200
STAGES = ("crawl", "matrix", "calibrate", "plan", "publish")
ENDED = ("COMPLETED", "FAILED", "CRASHED", "CANCELLED")


class Served:
    def __init__(self, scratch: Path) -> None:
        self.scratch, self.port, self.lists = scratch, free_port(), 0
        self.folder = Folder(scratch / "lines", [], provider="estimate", schedule="0 0 29 2 *", port=self.port)
        self.api = httpx.Client(base_url=f"http://127.0.0.1:{self.port}/api", timeout=120, trust_env=False)
        self.new_list()

    def new_list(self) -> None:
        self.lists += 1
        self.folder.write(pylon_rows(PYLONS, seed=self.lists))

    @contextmanager
    def started(self):
        own = {"PREFECT_HOME": self.scratch / "prefect", "PREFECT_API_URL": None, "PREFECT_RUNNER_POLL_FREQUENCY": 1}
        with running("pylonplan", "serve", cwd=self.folder.path, env=own, log=(log := self.scratch / "log")) as process:
            eventually(lambda: "The pipeline runs" in log.read_text() or process.poll() is not None, "serve", LIMIT_S)
            assert process.poll() is None, log.read_text()
            yield process

    def ask(self, method: str, path: str, **body):
        while (answer := self.api.request(method, path, json=body)).status_code == 503:  # SQLite is busy
            time.sleep(0.5)
        return answer.raise_for_status().json()

    def start_run(self) -> str:
        self.new_list()
        deployment = self.ask("GET", "/deployments/name/pylonplan-run/pipeline-lines")
        return self.ask("POST", f"/deployments/{deployment['id']}/create_flow_run")["id"]

    def reached(self, run: str, *states: str) -> str:
        def state() -> str | None:
            return found if (found := self.ask("GET", f"/flow_runs/{run}")["state_type"]) in states else None

        return eventually(state, f"a run to be one of {states}", LIMIT_S)

    def complete_a_run(self) -> float:
        """Returns how long it was running."""
        run = self.start_run()
        assert self.reached(run, *ENDED) == "COMPLETED", self.ask("GET", f"/flow_runs/{run}")
        stops = [stop for team in self.whole_plan().teams for stop in team.stops]
        assert {stop.lon for stop in stops} == {row["lon"] for row in pylon_rows(PYLONS, seed=self.lists)}
        return self.ask("GET", f"/flow_runs/{run}")["total_run_time"]

    def whole_plan(self):
        plan = self.folder.out / "plan"
        assert all(file_digest(plan / name) == digest for name, digest in read_manifest(plan).files.items())
        return read_plan(plan)

    def stage_at_work(self, since: float) -> str:
        records = [self.folder.out / f"stages/{stage}.json" for stage in STAGES]
        return next((record.stem for record in records if record.stat().st_mtime < since), "ending")


def main(scratch: Path, kills: int = 50, seed: int = 0) -> None:
    served, chance, moments, endings = Served(scratch), random.Random(seed), Counter(), Counter()
    killed, orphans = None, []
    try:
        for number in range(kills + 1):
            with served.started() as process:
                took_s = served.complete_a_run()
                if killed:
                    endings[ending := served.reached(killed, *ENDED)] += 1
                    if ending == "FAILED":
                        print(served.ask("GET", f"/flow_runs/{killed}")["state"]["message"], file=sys.stderr)
                if number == kills:
                    unfinished = {"state": {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}}
                    left = served.ask("POST", "/flow_runs/count", flow_runs=unfinished)
                    break
                began, killed, is_early = time.time(), served.start_run(), chance.random() < 0.1
                served.reached(killed, *(["PENDING"] if is_early else []), "RUNNING", *ENDED)
                time.sleep(chance.uniform(0, took_s))
                children = process.children(recursive=True)
                orphans += children
                for each in [process, *(children if number % 2 else [])]:
                    with suppress(psutil.NoSuchProcess):
                        each.kill()
                process.wait()
                moments[stage := served.stage_at_work(began)] += 1
                served.whole_plan()
                print(f"kill {number + 1} in {stage}: the plan is whole", file=sys.stderr, flush=True)
    finally:
        for each in orphans:
            with suppress(psutil.NoSuchProcess):
                each.kill()
    set_aside = len(list(served.folder.out.glob("edited/*/*")))
    found = {"killed in": moments, "killed runs ended as": endings, "left unfinished": left, "set aside": set_aside}
    print(f"After each of {kills} kills the plan was whole and the next run completed.\n{json.dumps(found)}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch_folder:
        main(Path(scratch_folder), *map(int, sys.argv[1:]))
