"""Plans pylon inspections: the fewest teams, balanced days and short routes.

The names in `__all__` are the public API, and stay as they are in later releases. Everything else is internal.
"""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pylonplan.dataframes import read_pylons, solve
    from pylonplan.flows.outcome import Outcome
    from pylonplan.flows.pipeline import replan, run
    from pylonplan.flows.stages import calibrate, crawl, matrix, plan, publish
    from pylonplan.planner.errors import CrawlStoppedError, InputError, PylonplanError
    from pylonplan.planner.project.settings import Settings

__all__ = [
    "CrawlStoppedError",
    "InputError",
    "Outcome",
    "PylonplanError",
    "Settings",
    "calibrate",
    "crawl",
    "matrix",
    "plan",
    "publish",
    "read_pylons",
    "replan",
    "run",
    "solve",
]
# In a checkout, links lead to flows/, tasks/ and planner/ at its top. A clone on Windows has no links.
if not (Path(__file__).parent / "planner").is_dir():
    __path__.append(str(Path(__file__).parents[2]))

# Imported on first use, since the flows bring Prefect.
_HOMES = {
    "dataframes": ("read_pylons", "solve"),
    "flows.outcome": ("Outcome",),
    "planner.errors": ("CrawlStoppedError", "InputError", "PylonplanError"),
    "planner.project.settings": ("Settings",),
    "server.public_flows": ("calibrate", "crawl", "matrix", "plan", "publish", "replan", "run"),
}


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"pylonplan.{home}"), name)
    raise AttributeError(f"module 'pylonplan' has no attribute {name!r}")
