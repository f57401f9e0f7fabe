"""Making a large plan's workbook on another core, while the other files are drawn.

The process only turns a pickled publication into bytes, so it leaves no file behind if the run is killed.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from .day_sheets import day_sheet
from .publication import Publication
from .workbook import workbook_bytes

MANY_PYLONS = 2000  # with fewer, the workbook takes less time than starting a process


@contextmanager
def workbook_ahead(publication: Publication) -> Iterator[Callable[[], bytes | None]]:
    """Yields a function that waits for the workbook. After None the caller makes it, and meets any fault itself."""
    if len(publication.document.sites()) < MANY_PYLONS or os.cpu_count() == 1:
        yield lambda: None
        return
    with ThreadPoolExecutor(1) as thread:
        yield thread.submit(_from_another_process, pickle.dumps(publication)).result


def _from_another_process(publication: bytes) -> bytes | None:
    # Not with multiprocessing, which would import the user's script again.
    try:
        return subprocess.check_output(
            [sys.executable, "-P", "-m", __name__], input=publication, stderr=subprocess.DEVNULL
        )
    except (OSError, subprocess.CalledProcessError):
        return None


if __name__ == "__main__":
    gc.disable()  # it makes millions of objects and little garbage
    given: Publication = pickle.load(sys.stdin.buffer)
    sys.stdout.buffer.write(workbook_bytes(given, [day_sheet(given, team) for team in given.document.teams]))
    sys.stdout.flush()
    os._exit(0)  # freeing them takes long too
