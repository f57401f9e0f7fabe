"""`plan.xlsx`: a summary, a sheet for each team, and the lists that apply."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from ..plans.calendar import CrewCalendar, crew_calendar
from ..plans.document import Horizon, Team
from ..plans.due_status import status_of, teams_by_pylon
from ..plans.fixing import fixed_mark
from ..plans.timetable import back_at_office_s, label, time_of_day, totals, workday_s, workdays_s
from .all_stops import add_all_stops
from .day_sheets import DaySheet, SheetRow
from .key_figures import key_figures
from .navigation import Link
from .provenance import describe_calibration, describe_times, describe_totals
from .publication import Publication
from .sections import sections_text
from .ways import WalkedSpan, walked_spans
from .worksheet import Blank, Hyperlink, Rows, Value, Workbook

# Each table's columns: the heading's name in the catalogue, and the width in characters.
type Columns = Sequence[tuple[str, int]]
_TIMES = {  # columns of the summary, by a team's fields
    **{"seconds": "day_length", "drive_seconds": "driving", "walk_seconds": "walking", "inspect_seconds": "inspection"},
    **{"halt_seconds": "halting", "flight_seconds": "flying", "overtime_seconds": "overtime"},
}
_SUMMARY_WIDTHS = {"team": 24, "pylons": 22, "day_length": 13, "back_at_office": 12, "sections": 70}
_SUMMARY_WIDTHS |= dict.fromkeys(("crew", "workday", "fixed_by_you"), 16)
_TEAM = (
    *(("stop", 6), ("line", 22), ("pylon", 12), ("drive_minutes", 9), ("drop_off_at", 10), ("walk_minutes", 9)),
    *(("at_pylon", 10), ("finish_at", 8), ("then", 48), ("navigate", 9), ("navigate", 9)),
    *(("drop_longitude", 13), ("drop_latitude", 13), ("longitude", 13), ("latitude", 13), ("also", 16)),
)
_TO_FILL_IN = (("inspected_on", 14), ("notes", 36))  # last, so that the released columns keep their places
_SITE = (("line", 24), ("pylon", 14), ("longitude", 13), ("latitude", 13))
_INSPECTIONS = (
    *(("line", 24), ("pylon", 14), ("cycle_days", 10), ("last_inspection", 16), ("due_date", 13)),
    *(("next_inspection", 16), ("crew", 8), ("team", 12), ("days_late", 10), ("due_status", 22), ("also", 16)),
)
_SPANS = (("team", 12), ("span_from", 28), ("span_to", 28), ("span_length", 13), ("walk_minutes", 13), ("checked", 12))


def workbook_bytes(publication: Publication, sheets: list[DaySheet]) -> bytes:
    document, book = publication.document, Workbook()
    _add_summary(book, publication)
    if document.teams:
        add_all_stops(book, publication)
    if calendar := crew_calendar(document):
        _add_calendar(book, publication, calendar)
    if document.horizon:
        _add_inspections(book, publication, document.horizon)
    if document.unplanned:
        rows = _start_table(book, publication, publication.words("left_out"), [*_SITE, ("reason", 80)])
        for site in document.unplanned:
            rows.add([site.line, site.pylon, site.lon, site.lat, publication.words.sentence(site.reason)])
    if spans := walked_spans(document.teams):
        _add_spans(book, publication, spans)
    for sheet in sheets:
        _add_team(book, publication, sheet)
    if document.done:
        rows = _start_table(book, publication, publication.words("done"), _SITE)
        for done in document.done:
            rows.add([done.line, done.pylon, done.lon, done.lat])
    return book.content()


def _start_table(
    book: Workbook, publication: Publication, name: str, columns: Columns, note: str = "", *, route: str = ""
) -> Rows:
    """A `route` has its title on top, and keeps the pylons' names in view."""
    rows = Rows(book, name, [width for _, width in columns])
    rows.title(publication.marked(route or name))
    rows.paragraph(note)
    rows.header([publication.words(key) for key, _ in columns], frozen_columns=3 if route else 0)
    return rows


def _add_summary(book: Workbook, publication: Publication) -> None:
    document, words = publication.document, publication.words
    table = _team_table(publication)
    rows = Rows(book, words("summary"), [_SUMMARY_WIDTHS.get(key, 11) for key in table])
    rows.title(publication.title)
    rows.paragraph(words("estimate_notice") if document.estimate else "")
    rows.paragraph(words("published", when=f"{publication.published:%Y-%m-%d %H:%M}"))
    rows.add()
    for key_figure in key_figures(document, words):
        rows.paragraph(
            key_figure.label, int(key_figure.value) if key_figure.value.isdigit() else key_figure.value, key_figure.note
        )
    if document.teams:
        rows.paragraph(words("all_stops_link"), Hyperlink(words("all_stops_hint"), f"#{words('all_stops')}"))
    rows.add()
    rows.header(list(map(words, table)), frozen_columns=None)
    for values in zip_longest(*table.values()):
        rows.add(values)
    rows.add()
    rows.paragraph(words("total_time"), describe_totals(document, words))
    rows.paragraph(words("times"), words.sentences(describe_times(document.times, words)))
    rows.paragraph(words("calibration"), describe_calibration(document.calibration, words))
    for warning in document.warnings:
        rows.paragraph(words("warnings"), words.text(warning))


def _team_table(publication: Publication) -> dict[str, Sequence[Value]]:
    """The summary's columns, by the names of their headings, with a value for each team and perhaps a total."""
    document, words = publication.document, publication.words
    teams, total, has_one_workday = document.teams, totals(document.teams), len(workdays_s(document)) <= 1
    times = [name for name in _TIMES if getattr(total, name) or name not in ("halt_seconds", "flight_seconds")]
    own: dict[str, Sequence[Value]] = {
        "crew": [team.crew_name for team in teams],
        "workday": [] if has_one_workday else [_duration(workday_s(document, team)) for team in teams],
        "fixed_by_you": [words.text(fixed_mark(team)) for team in teams],
    }
    return {
        "team": [*(_to_sheet(publication, team) for team in teams), words("total")],
        "pylons": [*(len(team.stops) for team in teams), total.pylons],
        **{_TIMES[name]: [_duration(getattr(each, name)) for each in (*teams, total)] for name in times},
        "back_at_office": [time_of_day(publication.start_of(team), back_at_office_s(team)) for team in teams],
        "sections": list(map(sections_text, teams)),
        **{key: values for key, values in own.items() if any(values)},
    }


def _add_calendar(book: Workbook, publication: Publication, calendar: CrewCalendar) -> None:
    words, crews = publication.words, calendar.crew_seconds
    rows = Rows(book, words("calendar"), [10, 22, *[38] * len(crews)])
    rows.title(publication.marked(words("calendar")))
    rows.paragraph(words("calendar_note"))
    rows.header([words("day"), words("date_heading"), *map(publication.crew_title, crews)])
    for day in calendar.days:
        rows.add([day.number, day.date, *(_crew_day(publication, day.teams.get(crew)) for crew in crews)])
    rows.add([words("total"), None, *map(_duration, crews.values())])


def _crew_day(publication: Publication, team: Team | None) -> Value:
    if team is None:
        return None
    words = publication.words
    return _to_sheet(
        publication, team, sections_text(team), words("pylons_n", n=len(team.stops)), words.duration(team.seconds)
    )


def _add_inspections(book: Workbook, publication: Publication, horizon: Horizon) -> None:
    document, words = publication.document, publication.words
    note = words("inspections_note", date=words.date(horizon.today))
    rows = _start_table(book, publication, words("inspections_sheet"), _INSPECTIONS, note)
    teams, days_late = teams_by_pylon(document), {site.index: site.days_late for site in document.late}
    for site in document.sites():
        team = teams.get(site.index)
        visit: list[Value] = (
            [team.date, team.crew_name or team.crew, _to_sheet(publication, team)] if team else [None] * 3
        )
        status = words(f"status_{status_of(site, horizon)}")
        dates = [site.cycle_days, site.last, site.due]
        rows.add([site.line, site.pylon, *dates, *visit, days_late.get(site.index), status, words.listed(site.also)])


def _add_spans(book: Workbook, publication: Publication, spans: list[WalkedSpan]) -> None:
    rows = _start_table(book, publication, publication.words("spans"), _SPANS, publication.words("spans_note"))
    for span in spans:
        ends = [label(span.start), label(span.end)]
        rows.add([_to_sheet(publication, span.team), *ends, span.metres, _minutes(span.end.leg_seconds), None])


def _add_team(book: Workbook, publication: Publication, sheet: DaySheet) -> None:
    words, team = publication.words, sheet.team
    publication = replace(publication, start=publication.start_of(team))
    length = words.duration(team.seconds), words.text(fixed_mark(team))
    note = " · ".join(filter(None, [sheet.sections, sheet.assignment, *length, sheet.notes]))
    name = words("team_n", n=team.number)
    rows = _start_table(book, publication, name, [*_TEAM, *_TO_FILL_IN], note, route=sheet.title)
    rows.add([None, words("leave_office"), None, None, time_of_day(publication.start, 0)])
    for row in sheet.rows:
        if row.heading:
            rows.paragraph(row.heading)
        rows.add([*_stop_cells(publication, row), Blank("date"), Blank("text")])
        if row.lunch:
            rows.paragraph(row.lunch)
    back: list[Value] = [
        _minutes(team.return_seconds),
        time_of_day(publication.start, back_at_office_s(team)),
        *[None] * 4,
    ]
    rows.add([None, words("back_at_office"), None, *back, *_link_cells(publication, sheet.office_links)])


def _stop_cells(publication: Publication, row: SheetRow) -> list[Value]:
    visit, stop, start = row.visit, row.visit.stop, publication.start
    drive: list[Value] = [_minutes(stop.drive_seconds), time_of_day(start, visit.drop_off_s)]
    if stop.continues:
        drive = [publication.words("by_drone" if stop.flight else "in_loop"), None]
    return [
        *(visit.order, stop.line, stop.pylon),
        *([publication.words("on_foot"), None] if visit.on_foot else drive),
        *(_minutes(visit.walk_in_s), time_of_day(start, stop.arrive_seconds), time_of_day(start, visit.finish_s)),
        "\n".join(filter(None, [row.note, row.flight, row.then, row.driver])),
        *_link_cells(publication, row.links),
        *(row.halt or (None, None)),
        *(stop.lon, stop.lat, publication.words.listed(stop.also)),
    ]


def _link_cells(publication: Publication, links: list[Link]) -> list[Value]:
    return [Hyperlink(publication.words(link.app), link.url) for link in links] or [None, None]


def _to_sheet(publication: Publication, team: Team, *details: str) -> Hyperlink:
    sheet = publication.words("team_n", n=team.number)
    return Hyperlink(" · ".join([publication.route_title(team), *details]), f"#{sheet}")


def _minutes(seconds: int) -> float:
    return round(seconds / 60, 1)


def _duration(seconds: int) -> dt.timedelta:
    """To the nearest minute, as on the page: Excel would cut the seconds off."""
    return dt.timedelta(minutes=(seconds + 30) // 60)
