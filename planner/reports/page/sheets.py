"""A team's sheet as HTML. It stands in the report, and by itself in a file that is small enough for a phone."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

from ...plans.document import Team
from ...plans.timetable import back_at_office_s, clock_time, label
from ..day_sheets import DaySheet
from ..names import text_width
from ..publication import Publication
from ..sections import sections_by_line
from .map_shapes import MapShapes
from .sketch import HEIGHT, WIDTH, sketch
from .templating import render_template

_PRINTED_NAME_WIDTH = 28


class DrawnSheet(NamedTuple):
    team: Team
    title: str
    html: Markup
    notes: str
    rows: int  # roughly how high the printed table is, so that its type can be sized to fit one page


def draw_sheets(publication: Publication, geometry: MapShapes | None, sheets: list[DaySheet]) -> list[DrawnSheet]:
    mapped = {shapes.team.number: shapes for shapes in geometry.teams if len(shapes.pylons)} if geometry else {}

    def drawn(sheet: DaySheet) -> DrawnSheet:
        shapes = mapped.get(sheet.team.number)
        html = render_template(
            "sheet.html",
            publication.words,
            sheet=sheet,
            sketch=sketch(geometry, shapes) if geometry and shapes else None,
            sketch_size=(WIDTH, HEIGHT),
            credit=publication.road_credit,
            clock=partial(clock_time, publication.start_of(sheet.team)),
            back_at_office_s=back_at_office_s,
            sections_by_line=sections_by_line,
        )
        title = " · ".join(filter(None, [sheet.title, sheet.assignment]))
        return DrawnSheet(sheet.team, title, Markup(html), sheet.notes, _printed_rows(sheet))

    return list(map(drawn, sheets))


def write_day_page(publication: Publication, sheet: DrawnSheet, path: Path) -> None:
    page = render_template(
        "day.html",
        publication.words,
        title=publication.marked(sheet.title),
        plan_title=publication.title,
        estimate=publication.document.estimate,
        published=publication.published,
        sheet=sheet,
    )
    path.write_text(page, encoding="utf-8")


def _printed_rows(sheet: DaySheet) -> int:
    names = [" ".join([label(row.visit.stop), *row.visit.stop.also]) for row in sheet.rows]
    second_lines = (bool(row.walk_in or row.flight or row.visit.stop.cautions) for row in sheet.rows)
    wrapped = sum(map(max, (text_width(name) // _PRINTED_NAME_WIDTH for name in names), second_lines))
    drivers = sum(line is not None for row in sheet.rows for line in (row.driver, row.heading, row.lunch))
    drivers += sum(1 + text_width(row.note) // (5 * _PRINTED_NAME_WIDTH) for row in sheet.rows if row.note)
    sections = 1 + text_width(sheet.sections) // (6 * _PRINTED_NAME_WIDTH)
    return len(sheet.rows) + sections + drivers + wrapped * 2 // 3 + 3  # the headings, and the office at both ends
