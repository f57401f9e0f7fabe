"""Connects the crews' tracks to a project: reading them, and the inspections that they leave for the plan stage."""

import datetime as dt
from collections.abc import Collection, Sequence
from pathlib import Path

from pydantic import BaseModel

from ...calibration.model import TrackFindings
from ...calibration.tracks.judging import CrewDay, crew_days
from ...calibration.tracks.store import TrackStore
from ...files import read_model, write_text
from ...geo.distance import distances_m
from ...geo.points import Point
from ...messages import Message
from ...planning.due_dates import last_inspections
from ...project.districts import read_districts
from ...sites.inspections import Inspection
from ...sites.model import Pylon, PylonIndex
from ...travel.survey import Survey
from ..stage import Stage

INSPECTIONS_FILE, INSPECTIONS_FORMAT = "track-inspections.json", 1
JUDGING_SETTINGS = ("datum", "inspect", "drone_range")


class FoundInspections(BaseModel):
    format: int = INSPECTIONS_FORMAT
    inspections: list[tuple[int, dt.date]]  # the pylon's index, and the day


def recorded_days(stage: Stage, office: Point, pylons: Sequence[Pylon]) -> tuple[list[CrewDay], list[Message]]:
    """The crews' days, and a warning for each file that is not used, or not as it stands."""
    settings, store = stage.settings, TrackStore(stage.project.top, stage.project.office)
    tracks = store.read(settings.tracks, office, [pylon.position for pylon in pylons], settings.datum, stage)
    days = crew_days(tracks.days, pylons, settings)
    used = {phone.file for day in days for phone in day.phones}
    idle = [name for name, start in tracks.starts.items() if name not in used and _is_nearest_office(stage, start)]
    cause = Message("tracks.no_stay")
    return days, [*tracks.warnings, *(Message("tracks.skipped", file=name, cause=cause) for name in sorted(idle))]


def _is_nearest_office(stage: Stage, place: Point) -> bool:
    """Several offices share one folder of tracks, and each answers for those that begin near it."""
    if stage.project.office is None:
        return True
    gaps_m = {each.name: distances_m(*each.position, *place) for each in read_districts(stage.project)}
    return gaps_m[stage.project.office] == min(gaps_m.values())


def write_inspections(folder: Path, found: Collection[Inspection]) -> Path:
    rows = [(position + 1, date) for position, date in sorted(found)]
    write_text(folder / INSPECTIONS_FILE, FoundInspections(inspections=rows).model_dump_json())
    return folder / INSPECTIONS_FILE


def inspections_from_tracks(stage: Stage, survey: Survey) -> set[Inspection]:
    if not stage.settings.tracks:
        return set()
    found = read_model(stage.out / INSPECTIONS_FILE, FoundInspections, supported=INSPECTIONS_FORMAT)
    ahead = {date for date in {date for _, date in found.inspections} if stage.is_future(date)}
    for day in recorded_days(stage, survey.office.position, survey.pylons)[0] if ahead else ():
        cause = Message("tracks.in_future", date=str(day.date))
        files = [phone.file for phone in day.phones if day.date in ahead]
        stage.warn_of_all(Message("tracks.doubt", file=file, cause=cause) for file in files)
    return {Inspection(index - 1, date) for index, date in found.inspections if date not in ahead}


def drop_settled_doubts(found: TrackFindings, records: Collection[Inspection], done: Collection[int]) -> None:
    """A doubt no longer matters once its pylon is done, or has a record of that day or of a later one."""
    lasts = last_inspections(records)
    found.doubtful = [
        visit
        for visit in found.doubtful
        if visit.index not in done and lasts.get(PylonIndex(visit.index), dt.date.min) < visit.date
    ]
