"""Compiling the search on a spare core while Prefect starts and the crawl runs."""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from pylonplan.parent_process import wait_for_parent_to_end
from pylonplan.planner.messages import Message
from pylonplan.planner.progress import SILENT, Progress
from pylonplan.planner.routing.search.chain import compile_search, search_needs_compiling


@contextmanager
def compiling_ahead(progress: Progress) -> Iterator[None]:
    """Fill the cache of compiled code from another process. The search waits for it, or compiles if it fails."""
    if not search_needs_compiling():
        yield
        return
    progress.say(Message("runs.compiling"))
    command = [sys.executable, "-P", "-m", __name__]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL):
        yield


def _stop_with_parent() -> None:
    wait_for_parent_to_end()
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    compile_search(SILENT)
