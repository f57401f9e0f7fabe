"""The process of a run that the page has started. It reads its order as a line of JSON, and answers in such lines."""

import json
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pylonplan.cli.launch import prefect_ready
from pylonplan.planner.errors import PylonplanError
from pylonplan.planner.files import explained
from pylonplan.planner.messages import Message, verbatim
from pylonplan.planner.other_process import wait_for_parent_to_end
from pylonplan.planner.progress import Progress
from pylonplan.planner.project.folder import Project
from pylonplan.planner.project.settings import Settings

STOPPING_S = 20  # every file is written whole or not at all, so a run that does not stop by then is simply ended
STEP_EVERY_S = 0.2
# The command that begins as each flow does.
_BEGINS_AS = {"draft": "run", "publish_draft": "plan", "compare": "run"}


class _Told(Progress):
    def __init__(self) -> None:
        self._page = os.fdopen(os.dup(sys.stdout.fileno()), "w", encoding="ascii")
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a library's own output must not get among the lines
        self._lock, self._stepped_at = threading.Lock(), 0.0

    def send(self, **event: Any) -> None:
        with self._lock, suppress(OSError):  # the page may be gone
            print(json.dumps(event), file=self._page, flush=True)

    def begin(self, stage: str) -> None:
        self.send(stage=stage)

    def say(self, message: Message) -> None:
        self.send(said=verbatim(message).stored())

    def step(self, label: Message, done: float, total: float) -> None:
        if done >= total or time.monotonic() - self._stepped_at > STEP_EVERY_S:
            self._stepped_at = time.monotonic()
            self.send(step=verbatim(label).stored(), share=done / total if total else 1)


def _run(root: str, kind: str, *, fresh: bool, keys: dict[str, str], told: _Told) -> dict[str, Any]:
    os.environ |= keys
    project = Project(Path(root), Settings(fresh=True) if fresh else None)
    with prefect_ready(_BEGINS_AS[kind], project, told):
        from prefect.blocks.system import Secret

        from pylonplan.flows import drafts
        from pylonplan.planner.travel.providers.choice import block_name

        for name, key in keys.items():  # for the command line and the schedule
            Secret(value=key).save(block_name(name), overwrite=True)
        found = getattr(drafts, kind)(root, project.flags)
    if kind != "compare":
        return {}
    figures = {way: asdict(each) for way, each in found.figures.items()}
    return {"figures": figures, "notes": [verbatim(note).stored() for note in found.notes]}


def _stop_when_told() -> None:
    wait_for_parent_to_end()
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGINT)
    else:
        os.kill(os.getpid(), signal.SIGINT)
    time.sleep(STOPPING_S)
    os._exit(1)


def main() -> None:
    order, told = json.loads(sys.stdin.buffer.readline()), _Told()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a program that was started in the background ignores it
    threading.Thread(target=_stop_when_told, daemon=True).start()
    try:
        told.send(result=_run(**order, told=told))
    except (PylonplanError, OSError) as error:
        told.send(said=explained(error).stored(), failed=True)
    except KeyboardInterrupt:
        pass


if __name__ == "__main__":
    main()
