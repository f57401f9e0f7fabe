"""`crew-1.ics` or `crew-North.ics`: one crew's days as an iCalendar file."""

import datetime as dt
from pathlib import Path

from icalendar import Calendar, Event

from ..files import value_digest
from ..plans.changes import Cancelled, crew_key
from ..plans.document import OfficeSite
from ..plans.terms import crew_label
from ..plans.timetable import back_at_office_s, clock_time, label
from .day_sheets import DaySheet
from .names import xml_text
from .publication import Publication
from .route_files import calendar_name

ICS_FORMAT = 1


def write_calendars(publication: Publication, sheets: list[DaySheet], folder: Path) -> None:
    """Also for a crew that has only cancelled days."""
    days: list[tuple[int, str | None, Event]] = []
    for sheet in sorted(sheets, key=lambda each: each.team.day or 0):
        if (team := sheet.team).crew and team.date:
            days.append((team.crew, team.crew_name, _event(publication, sheet, team.crew, team.date)))
    days += [(each.crew, each.crew_name, _cancellation(publication, each)) for each in publication.cancelled]
    for key in dict.fromkeys(crew_key(number, name) for number, name, _ in days):
        own = [day for day in days if crew_key(*day[:2]) == key]
        number, name, _ = own[0]
        path = folder / calendar_name(number, name)
        _write(publication, crew_label(number, name), [event for *_, event in own], path)


def _write(publication: Publication, crew: str, events: list[Event], path: Path) -> None:
    calendar, words = Calendar(), publication.words
    calendar.add("prodid", "-//pylonplan//crew calendar//EN")
    calendar.add("version", "2.0")
    calendar.add("x-pylonplan-format", str(ICS_FORMAT))
    calendar.add("x-wr-calname", xml_text(publication.marked(f"{words('title')} · {words.text(crew)}")))
    for event in events:
        calendar.add_component(event)
    if days := [event.start.date() for event in calendar.events]:  # type: ignore[attr-defined]
        calendar.add_missing_timezones(min(days) - dt.timedelta(1), max(days) + dt.timedelta(2))
    path.write_bytes(calendar.to_ical())


def _crew_day(publication: Publication, key: str, date: dt.date, office: OfficeSite | None, start: dt.time) -> Event:
    event, crew = Event(), key if key.isdecimal() else value_digest(key)[:12]
    # The same UID with a higher SEQUENCE makes a new plan's event replace the old one for that crew and date.
    event.add("uid", f"{date:%Y%m%d}-{crew}-{value_digest(office and office.model_dump())[:12]}@pylonplan")
    event.add("sequence", publication.sequence)
    event.add("dtstamp", publication.published.astimezone(dt.UTC))
    event.add("dtstart", dt.datetime.combine(date, start, publication.zone))
    return event


def _cancellation(publication: Publication, cancelled: Cancelled) -> Event:
    """A calendar that imports the file keeps an event that is merely left out."""
    event = _crew_day(publication, *cancelled.key, cancelled.start or publication.start)
    event.add("status", "CANCELLED")
    event.add("summary", publication.words("cancelled_event"))
    return event


def _event(publication: Publication, sheet: DaySheet, crew: int, date: dt.date) -> Event:
    team, words, office = sheet.team, publication.words, publication.document.office
    summary = [sheet.title, sheet.sections, words("pylons_n", n=len(team.stops))]
    event = _crew_day(publication, crew_key(crew, team.crew_name), date, office, publication.start_of(team))
    event.add("dtend", event.start + dt.timedelta(seconds=back_at_office_s(team)))
    event.add("summary", xml_text(publication.marked(" · ".join(filter(None, summary)))))
    event.add("description", xml_text(_agenda(publication, sheet)))
    if office and office.name:
        event.add("location", xml_text(publication.office_name or words("office")))
    return event


def _agenda(publication: Publication, sheet: DaySheet) -> str:
    start = publication.start_of(sheet.team)
    lines: list[str | None] = [f"{clock_time(start, 0)} {publication.words('leave_office')}"]
    for row in sheet.rows:
        stop = row.visit.stop
        turn = f"{clock_time(start, stop.arrive_seconds)} {label(stop)}"
        lines += [row.heading, " · ".join(filter(None, [turn, row.flight, row.then])), row.driver, row.lunch]
    lines += [
        f"{clock_time(start, back_at_office_s(sheet.team))} {publication.words('back_at_office')}",
        sheet.notes,
    ]
    return "\n".join(filter(None, lines))
