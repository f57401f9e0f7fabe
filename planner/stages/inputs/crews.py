"""The planner's own crews and routes, read against the pylons of one survey."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import count

from ...errors import InputError
from ...messages import Message, some_of
from ...plans.document import ListedCrew
from ...project.districts import read_districts
from ...project.records import read_record
from ...project.settings import Settings
from ...sites.crew_model import Crew, CrewList, OwnRoutes
from ...sites.crew_table import CrewRow, read_crews, with_visitors, works_at
from ...sites.model import PylonIndex
from ...sites.names import loose
from ...sites.own_routes import read_routes
from ...tables.findings import quote
from ...travel.survey import Survey
from ..stage import Stage
from .fingerprint import changed_fields
from .listing import whole_list
from .side_files import read_side_table


def crew_list(stage: Stage, survey: Survey, published: Sequence[ListedCrew]) -> CrewList:
    """The crews by their numbers."""
    settings = stage.settings
    if settings.crew_list is None:
        return CrewList(counted_crews(settings))
    if settings.crews:
        raise InputError(Message("crews.number_and_list"))
    listed = read_side_table(stage, read_crews, settings.crew_list, survey.pylons).content
    _check_offices(stage, listed)
    rows = office_crews(listed, stage.project.office, published)
    crews, strangers = with_visitors(rows, survey.pylons, whole_list(settings).duties if survey.has_duties else {})
    if strangers:
        stage.warn(Message("crews.unknown_owners", names=some_of(list(map(quote, strangers)))))
    return crews


def counted_crews(settings: Settings) -> tuple[Crew, ...]:
    return tuple(Crew(number) for number in range(1, (settings.crews or 0) + 1))


def office_crews(rows: Sequence[CrewRow], office: str | None, published: Sequence[ListedCrew]) -> list[CrewRow]:
    """Those that work at this office. Each keeps the number that it has in the published plan."""
    known = {loose(crew.name): crew.number for crew in published}
    unused = count(max((crew.number for crew in published), default=0) + 1)
    return [
        replace(row, crew=replace(row.crew, number=known.get(loose(row.crew.name or "")) or next(unused)))
        for row in rows
        if works_at(row.office, office)
    ]


def unread_duties(stage: Stage, survey: Survey) -> list[Message]:
    """A warning if the list names owners or needs, which count only with a crew list."""
    return [Message("crews.duties_unread")] if survey.has_duties and stage.settings.crew_list is None else []


def own_routes(stage: Stage, survey: Survey, crews: CrewList, done: Collection[PylonIndex]) -> OwnRoutes:
    settings = stage.settings
    if settings.routes is None:
        return OwnRoutes()

    def first_date() -> dt.date | None:
        return max(stage.today, settings.first_day or dt.date.min) if settings.horizon or settings.first_day else None

    if settings.routes.resolve().parent == (stage.out / "plan").resolve() and settings.routes.stem == "plan":
        stage.warn(Message("routes.is_published_file", file=settings.routes.name))
    options = {"crews": crews.crews, "done": done, "first_date": first_date, "warned_before": _warned_before(stage)}
    return read_side_table(stage, read_routes, settings.routes, survey.pylons, **options).content


def _warned_before(stage: Stage) -> dt.date:
    """The day of the last plan with this very table. What had lapsed by then is not repeated every night."""
    last = read_record(stage.out, "plan")
    if last is None or changed_fields(stage.settings, last.fingerprint, ["routes"]):
        return dt.date.min
    return min(last.day or stage.date, stage.date)


def _check_offices(stage: Stage, rows: list[CrewRow]) -> None:
    if (office := stage.project.office) is None:
        if len(offices := {loose(row.office): row.office for row in rows if row.office}) > 1:
            stage.warn(Message("crews.offices_unread", offices=some_of(list(offices.values()))))
        return
    known = {loose(district.name) for district in read_districts(stage.project)}
    if strangers := [quote(row.office) for row in rows if row.office and loose(row.office) not in known]:
        raise InputError(Message("crews.unknown_offices", names=some_of(list(dict.fromkeys(strangers)))))
    if shared := [row.crew.name for row in rows if not row.office]:
        stage.warn(Message("crews.in_every_office", crews=some_of(shared)))
    if not any(works_at(row.office, office) for row in rows):
        raise InputError(Message("crews.none_in_office", office=office))
