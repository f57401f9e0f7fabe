"""Gathers what `report.html` shows."""

from functools import partial
from pathlib import Path

from ...messages import Message
from ...plans.calendar import crew_calendar
from ...plans.timetable import workday_s, workdays_s
from ...project.settings_file import SETTINGS_FILE
from ..costly_walks import costly_walks
from ..day_sheets import name_seen_from
from ..due import due_overview, names_by_line
from ..key_figures import key_figures
from ..provenance import describe_calibration, describe_times, describe_totals
from ..publication import Publication
from ..sections import sections_by_line
from ..ways import walked_spans
from .map_shapes import MapShapes
from .overview import overview
from .plot import SIDE, calibration_plot
from .sheets import DrawnSheet
from .templating import render_template


def write_report(publication: Publication, geometry: MapShapes | None, sheets: list[DrawnSheet], path: Path) -> None:
    document, words = publication.document, publication.words
    page = render_template(
        "report.html",
        words,
        title=publication.title,
        estimate=document.estimate,
        published=publication.published,
        is_scheduled=publication.is_scheduled,
        notices=_notices(publication),
        plan=document,
        key_figures=key_figures(document, words),
        left_out=[(site, words.sentence(site.reason)) for site in document.unplanned],
        done=[(site.line, site.pylon) for site in document.done],
        map=overview(publication, geometry) if geometry else None,
        unread_extract=geometry.unread_extract if geometry else None,
        credit=publication.road_credit,
        due=due_overview(document),
        names_by_line=names_by_line,
        calendar=crew_calendar(document),
        costly_walks=costly_walks(document),
        spans=walked_spans(document.teams),
        changes=publication.changes,
        provenance=[*describe_times(document.times, words), describe_totals(document, words), _flags(publication)],
        calibration_sentence=describe_calibration(document.calibration, words),
        plot=calibration_plot(document.calibration),
        plot_side=SIDE,
        sheets=sheets,
        crew_title=publication.crew_title,
        workday_s=partial(workday_s, document),
        workdays_s=workdays_s(document),
        sections_by_line=sections_by_line,
        name_seen_from=name_seen_from,
    )
    path.write_text(page, encoding="utf-8")


def _notices(publication: Publication) -> dict[str, list[dict[str, str]]]:
    """For assets/status.js."""
    words, horizon, ended = publication.words, publication.document.horizon, []
    if horizon:
        text = words.text(Message("schedule.plan_ended", day=words.date(horizon.until)))
        ended = [{"from": f"{horizon.until}T23:59:59", "text": text}]
    return {"everywhere": ended, "inPlace": [{"text": words.text(each)} for each in publication.open_file_warnings]}


def _flags(publication: Publication) -> str:
    sentence = Message("schedule.in_report", flags=publication.flags, file=SETTINGS_FILE)
    return publication.words.text(sentence) if publication.flags else ""
