"""Running the product as a user does."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

SCRIPTS = Path(sys.executable).parent
# Chromium itself must reach no server either.
QUIET = [
    *("--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"),
    *("--no-first-run", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def environment(changes):
    """The tests' environment with these changes; None removes a variable."""
    return {name: str(value) for name, value in (os.environ | (changes or {})).items() if value is not None}


def call(program, *arguments, cwd, env=None):
    command = [SCRIPTS / program, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, env=environment(env), capture_output=True, text=True, timeout=500)


def pylonplan(*arguments, cwd, env=None):
    return call("pylonplan", *arguments, cwd=cwd, env=env)


@contextmanager
def running(program, *arguments, cwd, env=None, log=None):
    """A program in the background, which is killed with its children at the end."""
    with Path(log or os.devnull).open("w") as output:
        command = [SCRIPTS / program, *map(str, arguments)]
        process = psutil.Popen(command, cwd=cwd, env=environment(env), stdout=output, stderr=output)
    try:
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            for each in [*process.children(recursive=True), process]:
                with suppress(psutil.NoSuchProcess):
                    each.kill()
        process.wait()


def eventually(condition, what, limit_s=240):
    """The condition's first true value. The limit only ends a hung test."""
    deadline = time.monotonic() + limit_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.3)  # most conditions ask the server, which shares the cores
    return value
