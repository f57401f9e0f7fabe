"""`crew-1.ics`: one crew's days as an iCalendar file."""

import datetime as dt
from pathlib import Path

from icalendar import Calendar, Event

from ..files import value_digest
from ..plans.changes import Cancelled
from ..plans.document import OfficeSite
from ..plans.timetable import back_at_office_s, clock_time, label
from .day_sheets import DaySheet
from .names import xml_text
from .publication import Publication

ICS_FORMAT = 1


def write_ics(publication: Publication, crew: int, sheets: list[DaySheet], path: Path) -> None:
    calendar = Calendar()
    calendar.add("prodid", "-//pylonplan//crew calendar//EN")
    calendar.add("version", "2.0")
    calendar.add("x-pylonplan-format", str(ICS_FORMAT))
    calendar.add(
        "x-wr-calname", publication.marked(f"{publication.words('title')} · {publication.words('crew_n', n=crew)}")
    )
    for sheet in sorted(sheets, key=lambda each: each.team.day or 0):
        if sheet.team.date:
            calendar.add_component(_event(publication, sheet, sheet.team.date))
    for cancelled in publication.cancelled:
        if cancelled.crew == crew:
            calendar.add_component(_cancellation(publication, cancelled))
    if days := [event.start.date() for event in calendar.events]:  # type: ignore[attr-defined]
        calendar.add_missing_timezones(min(days) - dt.timedelta(1), max(days) + dt.timedelta(2))
    path.write_bytes(calendar.to_ical())


def _crew_day(publication: Publication, crew: int | None, date: dt.date, office: OfficeSite | None) -> Event:
    event = Event()
    # The same UID with a higher SEQUENCE makes a new plan's event replace the old one for that crew and date.
    event.add("uid", f"{date:%Y%m%d}-{crew}-{value_digest(office and office.model_dump())[:12]}@pylonplan")
    event.add("sequence", publication.sequence)
    event.add("dtstamp", publication.published.astimezone(dt.UTC))
    event.add("dtstart", dt.datetime.combine(date, publication.start, publication.zone))
    return event


def _cancellation(publication: Publication, cancelled: Cancelled) -> Event:
    """A calendar that imports the file keeps an event that is merely left out."""
    event = _crew_day(publication, cancelled.crew, cancelled.date, cancelled.office)
    event.add("status", "CANCELLED")
    event.add("summary", publication.words("cancelled_event"))
    return event


def _event(publication: Publication, sheet: DaySheet, date: dt.date) -> Event:
    team, words, office = sheet.team, publication.words, publication.document.office
    summary = [sheet.title, sheet.sections, words("pylons_n", n=len(team.stops))]
    event = _crew_day(publication, team.crew, date, office)
    event.add("dtend", event.start + dt.timedelta(seconds=back_at_office_s(team)))
    event.add("summary", xml_text(publication.marked(" · ".join(filter(None, summary)))))
    event.add("description", xml_text(_agenda(publication, sheet)))
    if office and office.name:
        event.add("location", xml_text(publication.office_name or words("office")))
    return event


def _agenda(publication: Publication, sheet: DaySheet) -> str:
    lines: list[str | None] = [f"{clock_time(publication.start, 0)} {publication.words('leave_office')}"]
    for row in sheet.rows:
        stop = row.visit.stop
        turn = f"{clock_time(publication.start, stop.arrive_seconds)} {label(stop)}"
        lines += [row.heading, " · ".join(filter(None, [turn, row.flight, row.then])), row.driver, row.lunch]
    lines += [
        f"{clock_time(publication.start, back_at_office_s(sheet.team))} {publication.words('back_at_office')}",
        sheet.notes,
    ]
    return "\n".join(filter(None, lines))
