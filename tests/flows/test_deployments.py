"""prefect.yaml and `pylonplan serve`, with a real server and worker."""

import datetime as dt
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

import pylonplan
from pylonplan.planner.reports.manifest import read_plan
from pylonplan.planner.reports.status import Status, read_status, write_status
from tests.flows.api import artifacts, deploy, killed_run, logs_of, run_deployment, runs_in, runs_of
from tests.processes import call, eventually, free_port, running
from tests.projects import KEYS, Folder, pylon_rows
from tests.shared_data import ROOT
from tests.stand_ins import BaiduStandIn


def deploy_all(api, folder):
    deployed = call("prefect", "--no-prompt", "deploy", "--all", cwd=folder.path)
    assert deployed.returncode == 0, deployed.stdout + deployed.stderr
    pipeline = api.get("/deployments/name/pylonplan-run/pipeline").json()
    assert pipeline["schedules"][0]["schedule"]["cron"] == "0 5 * * *"
    schema = pipeline["parameter_openapi_schema"]
    assert all(each["description"] for each in schema["properties"].values())
    assert all(each["description"] for each in schema["definitions"]["Settings"]["properties"].values())
    api.post(f"/deployments/{pipeline['id']}/pause_deployment")  # the test may run at five in the morning


def test_a_worker_runs_the_deployments_from_another_folder(prefect_api, tmp_path):
    api, rows, elsewhere = prefect_api, pylon_rows(6), tmp_path / "elsewhere"
    elsewhere.mkdir()
    with BaiduStandIn() as service:
        folder = Folder(tmp_path / "project", rows, provider="baidu", url=service.url, rate=1e6, workday="90m")
        shutil.copy(ROOT / "prefect.yaml", folder.path)
        worker = "prefect", "worker", "start", "--pool", "pylonplan", "--type", "process"
        with running(*worker, cwd=elsewhere, env=KEYS | {"PREFECT_WORKER_QUERY_SECONDS": 1}):
            eventually(lambda: api.get("/work_pools/pylonplan").json().get("base_job_template"), "the work pool")
            deploy_all(api, folder)

            assert run_deployment(api, "pylonplan-run/pipeline")["state_type"] == "COMPLETED"
            assert len(service.pairs) == 6 * 7 + 12
            crawl, _, calibrate, plan, _ = runs_of(api, folder.path)[-5:]
            assert artifacts(api, crawl)["crawl-progress"]["data"] == 100
            assert "No observed driving times" in artifacts(api, calibrate)["calibration"]["data"]
            assert "| Team | Sections |" in artifacts(api, plan)["plan"]["data"]

            service.requests.clear()
            replanned = run_deployment(api, "pylonplan-replan/replan", settings={"inspect": "5m"})
            assert (replanned["state_type"], service.requests) == ("COMPLETED", [])
            assert api.get("/deployments/name/pylonplan-crawl/crawl").is_success
    document = folder.replan(inspect="5m")
    assert "plan: skipped" in folder.heard
    assert (document.workday_seconds, document.teams[0].stops[0].inspect_seconds) == (5400, 300)
    assert not list(elsewhere.iterdir())


def test_serve_recovers_and_catches_up_with_the_last_flags_and_the_ui_leads_to_its_report(prefect_api, tmp_path):
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    folder, log = Folder(tmp_path / "served", pylon_rows(4), provider="estimate"), tmp_path / "log"
    pylonplan.run(str(folder.path), pylonplan.Settings(crews=2))
    killed = killed_run(prefect_api, deploy(folder)[0])
    long_ago = dt.datetime(2020, 1, 1, tzinfo=dt.UTC)
    write_status(folder.out, Status(schedule="0 5 * * *", timezone="UTC", renewed=long_ago, last_run=long_ago))
    arguments = "serve", "--schedule", "0 0 29 2 *", "--timezone", "Asia/Shanghai", "--inspect", "7m"
    arguments += "--port", free_port()
    with running("pylonplan", *arguments, cwd=folder.path, env={"PREFECT_RUNNER_POLL_FREQUENCY": 1}, log=log):
        eventually(lambda: "runs once now" in log.read_text(), "serve")
        assert prefect_api.get(f"/flow_runs/{killed}").json()["state_type"] == "CRASHED"
        pipeline = prefect_api.get("/deployments/name/pylonplan-run/pipeline-served").json()
        assert pipeline["schedules"][0]["schedule"]["timezone"] == "Asia/Shanghai"
        assert pipeline["parameters"]["settings"]["timezone"] == "Asia/Shanghai"
        (run,) = eventually(lambda: runs_in(prefect_api, pipeline["id"], "COMPLETED", "FAILED"), "the missed run")
        assert (run["state_type"], read_status(folder.out).failure) == ("COMPLETED", None)
        eventually(lambda: "Open http" in logs_of(prefect_api, run), "the run's log")
        assert "last published run: --crews 2" in logs_of(prefect_api, run)
        ui = log.read_text().partition("Prefect's UI: ")[2].split()[0] + "/v2"
        with browser_page(chromium) as page:
            page.goto(f"{ui}/runs/flow-run/{run['id']}")
            expect(page.get_by_text("plan: verified.")).to_be_visible(timeout=60_000)
            page.get_by_role("tab", name="Artifacts").click()
            page.get_by_role("link", name="summary").click()
            expect(page.get_by_role("columnheader", name="Pylons")).to_be_visible(timeout=60_000)
            report = page.goto(page.get_by_role("link", name="Open the report").get_attribute("href"))
            assert report.body() == (folder.out / "plan/report.html").read_bytes()
            page.goto(log.read_text().partition("The planner's page: ")[2].split()[0])
            expect(page.locator(".job h3")).to_contain_text("Crew 1")
    (team,) = read_plan(folder.out / "plan").teams
    assert (team.crew, team.stops[0].inspect_seconds) == (1, 420)
    assert "--crews 2" in (folder.out / "plan/report.html").read_text(encoding="utf-8")


@contextmanager
def browser_page(chromium):
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        page = browser.new_page(viewport={"width": 1280, "height": 1400})
        page.route(lambda url: not url.startswith("http://127.0.0.1:"), lambda route: route.abort())
        yield page
