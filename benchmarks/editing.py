"""How long the planner's page takes from a click until it shows the result, in headless Chromium.

python -m benchmarks.editing PROJECT

The project needs a current plan or draft. Every change is undone again.
"""

import argparse
import random
import shutil
import subprocess
import sys
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.panning import WINDOW
from benchmarks.tables import print_head, print_row
from tests.processes import QUIET

ROUNDS = 10
# Until the frame that shows the result is drawn. The best places that follow a move are no part of it.
TIMED = """async ([selector, isChange]) => {
  while (live.waiting) await live.queue;
  const began = performance.now(), shown = new Promise((end) => document.addEventListener("refreshed", end));
  document.querySelector(selector).click();
  if (isChange) await shown;
  else while (live.waiting) await live.queue;
  await new Promise(requestAnimationFrame);
  await new Promise((end) => setTimeout(end));
  return (performance.now() - began) / 1000;
}"""
STEPS = {
    "Select a pylon and see its best places": (".stops input", False),
    "Move it to the best": ("button.place", True),
    "Change the order": (".stops li:first-child button:last-child", True),
    "Undo": ("#undo", True),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("project", type=Path)
    chance, times_s = random.Random(0), defaultdict(list)
    command = [sys.executable, "-m", "pylonplan", "open", parser.parse_args().project, "--no-browser"]
    with ExitStack() as stack, sync_playwright() as playwright:
        server = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        stack.callback(server.terminate)
        address = server.stdout.readline().strip()
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport=WINDOW)
        page.goto(address.replace("/?", "/plan?"))
        page.wait_for_function("() => !live.waiting && chart.view && document.querySelector('.background .major')")
        numbers = page.eval_on_selector_all("[data-route]", "all => all.map((each) => each.dataset.route)")
        for number in chance.sample(numbers, min(ROUNDS, len(numbers))):
            page.evaluate("team => pickRoute(team)", number)
            for step, arguments in [*STEPS.items(), ("Undo", STEPS["Undo"])]:
                times_s[step].append(page.evaluate(TIMED, list(arguments)))
    print_head("Step", "Median s", "Longest s")
    for step, own in times_s.items():
        print_row(step, f"{np.median(own):.2f}", f"{max(own):.2f}")


if __name__ == "__main__":
    main()
