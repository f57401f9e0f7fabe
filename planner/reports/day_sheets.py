"""The sheet for a team's day: its instructions, links and ways, prepared once for all the published files."""

from dataclasses import dataclass, replace

from ..geo.points import Point
from ..plans.document import Stop, Team
from ..plans.timetable import Visit, clock_time, drop_off, label, visits
from .halt_notes import caution_notes, drone_note, flight_note, halt_headings, lunch_note, next_in_halt
from .navigation import Link, navigation_links
from .publication import Publication
from .sections import sections_text
from .ways import TeamWays, office_position, team_ways


@dataclass(frozen=True)
class SheetRow:
    visit: Visit
    then: str  # what the crew does after the inspection
    driver: str | None  # tells the driver where to wait, when the crew starts to walk along the line
    driver_links: list[Link]
    halt: Point | None  # where the vehicle drops or collects the crew; None in the middle of a walk
    links: list[Link]  # to `halt`
    walk_in: str  # its length and climb, where they are known
    private: bool  # the drive to this stop uses a private road or gate
    heading: str | None  # stands before the stop; only on a day with a loop or flights
    flight: str
    lunch: str | None  # follows the stop
    note: str | None  # the newest on this pylon


@dataclass(frozen=True)
class DaySheet:
    team: Team
    title: str
    sections: str
    assignment: str  # crew and day; empty without --crews
    rows: list[SheetRow]
    office_links: list[Link]
    private_return: bool
    notes: str
    ways: TeamWays


def day_sheets(publication: Publication) -> list[DaySheet]:
    return [_day_sheet(publication, team) for team in publication.document.teams]


def _day_sheet(publication: Publication, team: Team) -> DaySheet:
    publication = replace(publication, start=publication.start_of(team))
    words, office = publication.words, office_position(publication.document)
    assignment = [
        publication.crew_title(team.crew) if team.crew else "",
        words("day_n", n=team.day) if team.day else "",
        words.date(team.date) if team.date else "",
    ]
    private = publication.roads.private_legs.get(team.number, ())
    day = visits(team)
    headings = halt_headings(publication, team, day)
    notes = _keys_note(publication, team), drone_note(publication, team), _notes(publication, team)
    return DaySheet(
        team=team,
        title=publication.route_title(team),
        sections=sections_text(team),
        assignment=" · ".join(filter(None, assignment)),
        rows=[
            _row(publication, visit, headings.get(visit.stop.index), private=visit.order - 1 in private)
            for visit in day
        ],
        office_links=navigation_links(office, publication.office_name or words("office")) if office else [],
        private_return=len(team.stops) in private,
        notes=words.sentences(filter(None, [*caution_notes(publication, team), *notes])),
        ways=team_ways(publication, team),
    )


def _row(publication: Publication, visit: Visit, heading: str | None, *, private: bool) -> SheetRow:
    halt = drop_off(visit.stop) if visit.meets_vehicle else None
    links, walk_in = _links_to(visit.stop) if halt else [], _walk_in(publication, visit.stop)
    driver, driver_links = _driver(publication, visit)
    return SheetRow(
        visit=visit,
        then=_then(publication, visit),
        driver=driver,
        driver_links=driver_links,
        halt=halt,
        links=links,
        walk_in=walk_in,
        private=private,
        heading=heading,
        flight=flight_note(publication, visit),
        lunch=lunch_note(publication, visit),
        note=_last_note(publication, visit.stop),
    )


def _last_note(publication: Publication, stop: Stop) -> str | None:
    if (note := next((each for each in publication.document.notes if each.index == stop.index), None)) is None:
        return None
    name = "dated_note" if note.date else "last_note"
    return publication.words(name, pylon=stop.pylon, text=note.text, date=str(note.date))


def _walk_in(publication: Publication, stop: Stop) -> str:
    walk = stop.span_walk if stop.by == "span" or stop.continues else stop.walk
    if walk is None or not walk.metres:
        return ""
    key = "walk_length_and_climb" if publication.document.times.elevation else "walk_length"
    text = publication.words(key, metres=walk.metres, up=walk.ascent_metres, down=walk.descent_metres)
    is_recorded = walk is stop.walk and stop.walk_source == "recorded"
    return publication.words("walk_recorded", walk=text) if is_recorded else text


def _links_to(stop: Stop) -> list[Link]:
    halt = drop_off(stop)
    return navigation_links(halt, label(stop)) if halt else []


def _then(publication: Publication, visit: Visit) -> str:
    words, stop = publication.words, visit.stop
    if visit.walks_on_to:
        return words("walk_on", pylon=name_seen_from(stop, visit.walks_on_to))
    if visit.goes_on_to:
        return next_in_halt(publication, stop, visit.goes_on_to, name_seen_from(stop, visit.goes_on_to))
    lunch_s = visit.lunch.seconds if visit.lunch and visit.lunch.at_vehicle else 0
    leave = clock_time(publication.start, visit.back_at_vehicle_s + lunch_s)
    then = words("walk_out" if stop.down_seconds else "drive_on", time=words.duration(stop.down_seconds), clock=leave)
    return words("land_then", then=then) if stop.flight else then


def _driver(publication: Publication, visit: Visit) -> tuple[str | None, list[Link]]:
    if visit.on_foot or not visit.walks_on_to:
        return None, []
    pylon, back = name_seen_from(visit.stop, visit.pick_up), clock_time(publication.start, visit.back_at_vehicle_s)
    if (here := drop_off(visit.stop)) and here == drop_off(visit.pick_up):
        return publication.words("driver_stays", pylon=pylon, clock=back), []
    return publication.words("driver_waits", pylon=pylon, clock=back), _links_to(visit.pick_up)


def name_seen_from(here: Stop, there: Stop) -> str:
    return there.pylon if there.line == here.line else label(there)


def _keys_note(publication: Publication, team: Team) -> str:
    words, ends = publication.words, [*map(label, team.stops), publication.office_name or publication.words("office")]
    places = [ends[leg] for leg in publication.roads.private_legs.get(team.number, ())]
    return words("sheet_private", places=words.listed(places)) if places else ""


def _notes(publication: Publication, team: Team) -> str:
    on_network = any(stop.walk for stop in team.stops)
    applies = {
        "estimate_notice": publication.document.estimate,
        "sheet_walks": on_network,
        "sheet_climbs": on_network and publication.document.times.elevation,
        "sheet_spans": not on_network and any(stop.by in ("span", "loop") for stop in team.stops),
        "sheet_datum": any(stop.lon is not None for stop in team.stops),
    }
    return publication.words.sentences(publication.words(key) for key, wanted in applies.items() if wanted)
