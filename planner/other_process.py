"""Work on another core. The process ends with the command that started it, even if that is killed."""

import gc
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from .memory import OBJECTS_PER_COLLECTION, use_one_heap

POLL_S = 0.1


@contextmanager
def in_other_process[Result](work: Callable[[], Result], *, worth_it: bool) -> Iterator[Callable[[], Result | None]]:
    """Run `work`, which must be picklable, during this block. Yields a function that waits for its result.

    That is None if the work failed or was not started. The caller then does it, and meets any fault itself.
    """
    process = None
    if worth_it and os.cpu_count() != 1:
        with suppress(OSError):  # not with multiprocessing, which would import the user's script again
            pipe, command = subprocess.PIPE, [sys.executable, "-P", "-m", __name__]
            process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    if process is None:
        yield lambda: None
        return

    def ask(question: bytes) -> Result | None:
        assert process.stdin
        assert process.stdout
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            process.stdin.write(question)
            process.stdin.flush()
            result: Result = pickle.load(process.stdout)
            return result
        return None

    with ThreadPoolExecutor(1) as thread:
        try:
            yield thread.submit(ask, pickle.dumps(work)).result
        finally:
            process.kill()
            thread.shutdown()
            process.communicate()  # closes its pipes


def wait_for_parent_to_end() -> None:
    """Returns when standard input, a pipe from the parent, closes.

    It polls. On Windows a read that blocks on the pipe also blocks every other use of it, and loading numpy's or
    scipy's libraries uses it, so that the import would hang (numpy issue 24290).
    """
    pipe = sys.stdin.fileno()
    os.set_blocking(pipe, False)
    while True:
        try:
            os.read(pipe, 1)
        except BlockingIOError:
            time.sleep(POLL_S)
        else:
            return


def _end_with_parent() -> None:
    wait_for_parent_to_end()
    os._exit(0)


if __name__ == "__main__":
    answer = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a library may print
    use_one_heap()
    gc.disable()  # the imports and the work's data are millions of objects, and no garbage
    given = pickle.load(sys.stdin.buffer)
    gc.freeze()
    gc.set_threshold(OBJECTS_PER_COLLECTION)
    gc.enable()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    pickle.dump(given(), answer)
    answer.flush()
    os._exit(0)  # freeing them takes long too
