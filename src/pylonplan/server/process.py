"""A Prefect server on loopback that lives only as long as the command that started it.

Run as `python -m pylonplan.server.process PORT full|temporary`. It stops when its standard input closes,
which also happens when the command is killed outright.

Without arguments it imports Prefect and then waits for a line with its port and its log, as JSON. A command starts it
so before it has imported Prefect itself, and thus before it knows whether it needs a server.
"""

import gc
import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from pylonplan.planner.other_process import wait_for_parent_to_end

STOPPING_S = 60  # a first start must finish creating the database before it stops


def start_process(*arguments: str, output: IO[str] | int, environment: dict[str, str]) -> subprocess.Popen[bytes]:
    """Out of reach of Ctrl-C, so that it is still there to record how the run ended."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, *arguments],
        stdin=subprocess.PIPE,
        stdout=output,
        stderr=output,
        env=environment,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # Windows has no sessions
    )


@contextmanager
def waiting_server() -> Iterator[subprocess.Popen[bytes] | None]:
    """A temporary server that gets ready on another core, unless the environment names a server."""
    if os.environ.get("PREFECT_API_URL"):
        yield None
        return
    # The types of blocks are registered ahead only for the forms of the UI.
    unused = "UI_ENABLED", "REGISTER_BLOCKS_ON_START", "MEMOIZE_BLOCK_AUTO_REGISTRATION"
    environment = os.environ | {f"PREFECT_SERVER_{name}": "False" for name in unused}
    with start_process(output=subprocess.DEVNULL, environment=environment) as server:
        try:
            yield server
        finally:
            if server.stdin and not server.stdin.closed:  # it was never told to start
                server.kill()


def tell_to_start(server: subprocess.Popen[bytes], port: int, log: Path) -> None:
    assert server.stdin is not None
    os.write(server.stdin.fileno(), json.dumps([port, str(log)]).encode() + b"\n")


def main(port: int | None, *, temporary: bool) -> None:
    gc.disable()  # the imports make millions of objects and little garbage
    import uvicorn
    from prefect.server.api.server import create_app

    from pylonplan.server.guard import OwnPagesOnly

    app = OwnPagesOnly(create_app(ephemeral=temporary, final=True))  # its API can run code
    gc.freeze()
    gc.enable()
    config = uvicorn.Config(
        app, "127.0.0.1", port or _port_when_told(), log_level="error", lifespan="on", timeout_graceful_shutdown=3
    )
    server = uvicorn.Server(config)

    def stop_with_parent() -> None:
        wait_for_parent_to_end()
        server.should_exit = True
        time.sleep(STOPPING_S)
        os._exit(0)

    threading.Thread(target=stop_with_parent, daemon=True).start()
    server.run()


def _port_when_told() -> int:
    if not (line := sys.stdin.buffer.readline()):
        sys.exit()
    port, log = json.loads(line)
    with Path(log).open("a") as output:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(output.fileno(), stream.fileno())
    return int(port)


if __name__ == "__main__":
    try:
        main(int(sys.argv[1]) if sys.argv[1:] else None, temporary="full" not in sys.argv)
    except SystemExit:
        os._exit(1)  # after a failed start, the database's threads would keep the process alive
    os._exit(0)  # the command waits for this, and Python takes a second to free Prefect's objects
