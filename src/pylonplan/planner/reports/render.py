"""Which files a plan is published as."""

import re
from pathlib import Path

from pylonplan.planner.reports.edition import Edition
from pylonplan.planner.reports.table import write_csv

_PUBLISHED_NAME = re.compile(r"plan\.(json|csv|xlsx)|report\.html|routes\.geojson|team-\d+\.gpx|crew-\d+\.ics")


def render(edition: Edition, folder: Path) -> None:
    (folder / "plan.json").write_text(edition.document.model_dump_json(indent=1) + "\n", encoding="utf-8")
    write_csv(edition, folder / "plan.csv")


def is_published_name(name: str) -> bool:
    return _PUBLISHED_NAME.fullmatch(name) is not None
