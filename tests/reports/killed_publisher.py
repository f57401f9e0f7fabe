"""Publishes into copies of a folder, killing each run one change to the disk later than the last."""

import itertools
import json
import os
import shutil
import signal
import sys
from pathlib import Path

from pylonplan.planner.reports import folders
from pylonplan.planner.reports.publish import publish
from tests.reports.plans import make_plan

CHANGES = {"os.mkdir", "os.rename", "os.link", "os.rmdir", "shutil.copytree"}


def publish_and_die(plan, out, step):
    steps = itertools.count()

    def die_in_time(event, arguments):
        halfway = event in ("open", "os.remove") and str(arguments[0]).endswith("plan.csv")
        if (event in CHANGES or halfway) and next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(die_in_time)
    publish(plan, out)
    os._exit(0)


def main(start, swap):
    plan = make_plan([["1", "2", "3", "4", "5"]])
    publish(plan, start.with_name("warm-up"))
    if swap == "two-steps":
        folders._exchange = lambda *_: False
    endings = {}
    for step in itertools.count():
        out = shutil.copytree(start, start.with_name(f"killed-{step}"))
        if not (child := os.fork()):
            publish_and_die(plan, out, step)
        endings[str(out)] = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if endings[str(out)] != -signal.SIGKILL:
            break
    return endings


if __name__ == "__main__":
    print(json.dumps(main(Path(sys.argv[1]), sys.argv[2])))
