"""Which files a plan is published as."""

import re
from functools import partial
from pathlib import Path

from ..other_process import in_other_process
from .data_files import write_data_files
from .day_sheets import DaySheet, day_sheets
from .page.map_shapes import map_shapes
from .page.report import write_report
from .page.sheets import draw_sheets, write_day_page
from .plan_csv import TO_CONFIRM_FILE, write_csv, write_visits_to_confirm
from .publication import Publication
from .route_files import page_name

MANY_PYLONS = 2000  # with fewer, a second process does not repay its start
_PUBLISHED_NAME = re.compile(
    r"plan\.(json|csv|xlsx)|visits-to-confirm\.csv|report\.html|routes\.geojson|team-\d+\.(gpx|html)|crew-.+\.ics"
)


def render(publication: Publication, folder: Path) -> None:
    document = publication.document
    is_large = len(document.sites()) >= MANY_PYLONS
    with in_other_process(partial(write_data_files, publication, folder), worth_it=is_large) as are_written:
        sheets = day_sheets(publication)
        (folder / "plan.json").write_text(document.as_json(publication.words.lang) + "\n", encoding="utf-8")
        _write_pages(publication, sheets, folder)
        write_csv(publication, folder / "plan.csv")
        write_visits_to_confirm(publication, folder / TO_CONFIRM_FILE)
        if not are_written():
            write_data_files(publication, folder, sheets)


def _write_pages(publication: Publication, sheets: list[DaySheet], folder: Path) -> None:
    geometry = map_shapes(publication, sheets)
    drawn = draw_sheets(publication, geometry, sheets)
    write_report(publication, geometry, drawn, folder / "report.html")
    for sheet in drawn:
        write_day_page(publication, sheet, folder / page_name(sheet.team))


def is_published_name(name: str) -> bool:
    return _PUBLISHED_NAME.fullmatch(name) is not None
