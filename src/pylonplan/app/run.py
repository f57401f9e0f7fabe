"""A flow run that the page has started. It has a process of its own, which ends when its input is closed."""

import json
import subprocess
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from pylonplan.planner.messages import Message

STAGES = {"draft": ("crawl", "matrix", "calibrate", "plan"), "publish_draft": ("plan", "publish"), "compare": ()}
State = Literal["running", "cancelling", "completed", "failed", "cancelled"]


class WatchedRun:
    def __init__(self, root: Path, kind: str, *, fresh: bool, keys: Mapping[str, str]) -> None:
        self.kind = kind
        self.state: State = "running"
        self.stage = ""
        self.said: Message = Message("app.starting")
        self.steps: dict[Message, float] = {}  # the long steps that are under way, each with its share done
        self.result: dict[str, Any] = {}
        command = [sys.executable, "-P", "-m", "pylonplan.app.worker"]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self._process.stdin
        # Keys go through the pipe: any user of the machine can read a command's arguments.
        order = {"root": str(root), "kind": kind, "fresh": fresh, "keys": dict(keys)}
        self._process.stdin.write(json.dumps(order).encode() + b"\n")
        self._process.stdin.flush()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def is_active(self) -> bool:
        return self.state in ("running", "cancelling")

    def cancel(self, *, waits: bool = False) -> None:
        if self.state == "running":
            self.state = "cancelling"
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()
        if waits:
            self._listener.join()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process:
            for event in map(json.loads, self._process.stdout):
                self._note(event)
            self._process.wait()  # before its input is closed, which it would take for a cancellation
        if self.state == "cancelling":
            self.state = "cancelled"
        elif self.state == "running":
            self.state, self.said = "failed", Message("app.run_died")

    def _note(self, event: dict[str, Any]) -> None:
        if "stage" in event:
            self.stage, self.steps = event["stage"], {}
        elif "step" in event:
            steps = self.steps | {Message.restored(event["step"]): event["share"]}
            self.steps = {label: share for label, share in steps.items() if share < 1}
        elif "result" in event:
            self.result, self.state = event["result"], "completed"
        else:
            self.said = Message.restored(event["said"])
            self.state = "failed" if event.get("failed") else self.state
