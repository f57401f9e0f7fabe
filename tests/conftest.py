import gc
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import certifi
import httpx
import pytest
from filelock import FileLock
from playwright.sync_api import sync_playwright

from pylonplan.planner.progress import SILENT
from pylonplan.planner.routing.search.chain import compile_search
from tests.processes import QUIET, free_port

# Started in the background, the tests would ignore Ctrl-C, and so would the commands that they start.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Before Prefect is imported: the tests keep out of the user's Prefect home, server and keys.
_HOME = tempfile.TemporaryDirectory(prefix="pylonplan-tests-", ignore_cleanup_errors=True)
_PORT = free_port()
for _name in [name for name in os.environ if name.startswith(("PREFECT_", "BAIDU_", "AMAP_"))]:
    del os.environ[_name]
# Prefect's client loads these anew for every subflow, and uses none on loopback.
_ONE_CERTIFICATE = Path(_HOME.name, "one.pem")
_ONE_CERTIFICATE.write_text("".join(certifi.contents().partition("-----END CERTIFICATE-----")[:2]))
os.environ |= {
    "PREFECT_API_SSL_CERT_FILE": str(_ONE_CERTIFICATE),
    "PREFECT_HOME": _HOME.name,
    "PREFECT_API_URL": f"http://127.0.0.1:{_PORT}/api",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_UI_STATIC_DIRECTORY": f"{_HOME.name}/ui",
    "DO_NOT_TRACK": "1",
    "no_proxy": "127.0.0.1",
}
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each command that a test starts would compile all the source
FIRST = ("app", "flows", "access")  # the slowest folders, so that no process is left alone with one of them


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: FIRST.index(name) if (name := item.path.parent.name) in FIRST else len(FIRST))
    gc.freeze()  # or each full collection goes through all that the tests have imported
    gc.set_threshold(50_000)


class _Patient(httpx.HTTPTransport):
    """Retries while SQLite is busy, as Prefect's own client does."""

    def handle_request(self, request):
        for _ in range(20):
            if (response := super().handle_request(request)).status_code != 503:
                break
            response.close()
            time.sleep(0.5)
        return response


@pytest.fixture(scope="session")
def prefect_api(tmp_path_factory, worker_id):
    """A real Prefect server for all tests of this process, and a client of its API."""
    # Making a database takes most of a server's start, so the other processes copy the first one.
    base, database = tmp_path_factory.getbasetemp(), Path(_HOME.name, "prefect.db")
    first = (base if worker_id == "master" else base.parent) / "prefect.db"
    with httpx.Client(base_url=os.environ["PREFECT_API_URL"], timeout=60, transport=_Patient()) as api:
        with FileLock(first.with_suffix(".lock")):
            if is_first := not first.exists():
                server = _started(api)
                with closing(sqlite3.connect(database)) as made, closing(sqlite3.connect(first)) as copy:
                    made.backup(copy)
        if not is_first:
            shutil.copy(first, database)
            server = _started(api)
        yield api
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all()
    EventsWorker.drain_all()
    server.communicate()


def _started(api):
    command = [sys.executable, "-m", "pylonplan.server.process", str(_PORT), "full"]
    server = subprocess.Popen(command, stdin=subprocess.PIPE)
    compile_search(SILENT)  # or each short command would begin to, and end before that is done
    while not _is_up(api):
        assert server.poll() is None, "Prefect's server did not start"
        time.sleep(0.3)
    return server


def _is_up(api):
    try:
        return api.get("/health").is_success
    except httpx.TransportError:
        return False


@pytest.fixture(scope="module")
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()
