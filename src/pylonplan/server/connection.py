"""Finding a Prefect server for a command: the one that is configured, the one being served, or one of its own."""

import os
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from functools import cache
from pathlib import Path

import httpx
import prefect
from filelock import FileLock
from prefect.client.orchestration import get_client
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

from pylonplan.planner.errors import InputError, PylonplanError
from pylonplan.planner.files import write_text
from pylonplan.planner.messages import Message
from pylonplan.planner.progress import Progress
from pylonplan.server.process import start_process, tell_to_start
from pylonplan.server.pruning import prune_old_runs
from pylonplan.tasks.order import explaining_lost_server

STARTUP_LIMIT_S = 300
USUAL_STARTUP_S = 12
UNKNOWN_MIGRATION = b"Can't locate revision"  # how a server fails on a database that a newer Prefect has migrated

Server = subprocess.Popen[bytes]
Errand = Callable[[Callable[[], bool]], None]  # it is given a function that tells whether the server has started


@contextmanager
def connected(
    progress: Progress, *, serve_port: int | None = None, waiting: Server | None = None, meanwhile: Errand | None = None
) -> Iterator[str]:
    """Yield the API's address. With `serve_port` a server of our own has the UI and the scheduler.

    `waiting` becomes the server of our own if one is needed. `meanwhile` runs while that one starts.
    """
    with explaining_lost_server(), ExitStack() as stack:
        configured = get_current_settings().api.url
        if (url := configured or _served_url()) and waiting:
            waiting.kill()
        url = url or stack.enter_context(_own_server(serve_port, waiting, progress, meanwhile))
        if configured:
            _check_configured(url)
        else:
            _bypass_proxies()
            stack.enter_context(temporary_settings({PREFECT_API_URL: url}))
            prune_old_runs()
        try:
            yield url
        finally:
            APILogWorker.drain_all(timeout=10)
            EventsWorker.drain_all(timeout=10)


def _check_configured(url: str) -> None:
    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise InputError(Message("runs.server_down", url=url, cause=type(error).__name__))


def prefect_home() -> Path:
    home = get_current_settings().home
    home.mkdir(parents=True, exist_ok=True)
    return home


def _served_url() -> str | None:
    """Where `pylonplan serve` is running, so that a command need not start a server too."""
    note = prefect_home() / "pylonplan-server.txt"
    return url if note.exists() and _answers(url := note.read_text().strip()) else None


def _answers(url: str) -> bool:
    try:
        return _local_client().get(f"{url}/health").is_success
    except (httpx.HTTPError, httpx.InvalidURL):
        return False


@cache
def _local_client() -> httpx.Client:
    """One for all tries, since making each would slow the server's start. It is plain HTTP on loopback."""
    return httpx.Client(timeout=5, trust_env=False, verify=False, headers={"Connection": "close"})


def _bypass_proxies() -> None:
    # A company proxy cannot reach this machine's loopback, and must not see the runs.
    listed = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    os.environ["no_proxy"] = os.environ["NO_PROXY"] = f"{listed},127.0.0.1" if listed else "127.0.0.1"


@contextmanager
def _own_server(
    serve_port: int | None, waiting: Server | None, progress: Progress, meanwhile: Errand | None
) -> Iterator[str]:
    home, port = prefect_home(), _free_port(serve_port or 0)
    url, log = f"http://127.0.0.1:{port}/api", home / "pylonplan-server.log"
    with ExitStack() as stack:

        def has_started(server: Server) -> bool:
            stack.callback(server.communicate)
            return _await_start(server, url, progress)

        def start() -> None:
            with FileLock(home / "pylonplan-server.lock"):  # two first starts at once would both create the database
                log.write_bytes(b"")
                started = False
                if waiting and waiting.poll() is None:
                    tell_to_start(waiting, port, log)
                    started = has_started(waiting)
                if not started and not log.stat().st_size:  # one that fails while it waits has no log to say why
                    started = has_started(_launched(port, log, full=bool(serve_port)))
                if not started and UNKNOWN_MIGRATION in log.read_bytes():
                    started = has_started(_launched(port, log, full=bool(serve_port), **_own_database(home, progress)))
                if not started:
                    raise PylonplanError(Message("runs.server_failed", log=log))

        with ThreadPoolExecutor(1) as thread:
            starting = thread.submit(copy_context().run, start)
            if meanwhile:
                meanwhile(starting.done)
            starting.result()
        if serve_port:
            write_text(home / "pylonplan-server.txt", url)
            stack.callback((home / "pylonplan-server.txt").unlink, missing_ok=True)
        yield url


def _launched(port: int, log: Path, *, full: bool, **variables: str) -> Server:
    environment = {"PREFECT_SERVER_UI_STATIC_DIRECTORY": str(prefect_home() / "ui"), **os.environ, **variables}
    environment |= {"PREFECT_SERVER_UI_ENABLED": str(full), "PREFECT_SERVER_UI_API_URL": "/api"}
    with log.open("a") as output:
        return start_process(str(port), "full" if full else "temporary", output=output, environment=environment)


def _own_database(home: Path, progress: Progress) -> dict[str, str]:
    """The server's variables for a database that only this version of Prefect ever opens."""
    path = home / f"pylonplan-prefect-{prefect.__version__}.db"
    progress.warn(Message("schedule.own_database", path=path))
    names = "PREFECT_SERVER_DATABASE_CONNECTION_URL", "PREFECT_API_DATABASE_CONNECTION_URL"
    memo = {"PREFECT_SERVER_MEMO_STORE_PATH": f"{path}.toml"}  # or Prefect takes its block types to be there already
    return dict.fromkeys(names, f"sqlite+aiosqlite:///{path}") | memo


def _free_port(wanted: int) -> int:
    try:
        with socket.create_server(("127.0.0.1", wanted)) as probe:
            return int(probe.getsockname()[1])
    except OSError:
        raise InputError(Message("runs.port_in_use", port=wanted)) from None


def _await_start(server: Server, url: str, progress: Progress) -> bool:
    began = time.monotonic()
    while not _answers(url):
        waited_s = time.monotonic() - began
        if server.poll() is not None or waited_s > STARTUP_LIMIT_S:
            return False
        progress.step(Message("runs.starting_prefect"), waited_s, waited_s + USUAL_STARTUP_S / 4)
        time.sleep(0.1)
    progress.step(Message("runs.starting_prefect"), 1, 1)
    return True
