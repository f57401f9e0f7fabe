"""Changing the crew list, and giving crews a day off."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..messages import Message, translated
from ..plans.calendar import works_on
from ..plans.document import PlanDocument, Team
from ..plans.terms import crew_label
from ..project.districts import offices_of
from ..project.folder import Project
from ..sites.crew_model import Crew, crew_called
from ..sites.crew_table import CREW_LIST, read_crews
from ..sites.names import loose
from ..stages.inputs.listing import whole_list
from ..tables.findings import Findings
from ..tables.formats.encoding import text_encoding
from ..tables.sheets import open_sheets
from .locks import Lock, change_locks, release
from .own_files import change_settings, csv_bytes, passing_folder, save_table
from .ticks import pylons_of

FIELDS = ("crew", "workday", "start", "weekdays", "days_off", "lines", "skills")


@dataclass
class CrewSheet:
    """The crew list's cells as they are written, with a column for each of `FIELDS` beside any others."""

    titles: list[str]
    rows: list[list[str]]
    places: dict[str, int]  # each field's column


def crew_sheet(project: Project) -> CrewSheet:
    """Without a crew list, it has the crews that `crews` counts."""
    settings, sheet = project.settings, CrewSheet([], [], {})
    if settings.crew_list:
        findings = Findings()
        with text_encoding(settings.encoding):
            sheets = list(open_sheets(settings.crew_list, CREW_LIST, findings))
        findings.raise_faults(Message("crews.crew_list"))
        places = {field: columns[0].place for field in CREW_LIST.vocabulary if (columns := sheets[0].use(field))}
        sheet = CrewSheet(sheets[0].headers, [row.cells for row in sheets[0].rows], places)
    offices = (
        [] if settings.crew_list else [each.office for each in offices_of(Project(project.root, project.flags), "plan")]
    )
    for field in (*FIELDS, *(["office"] if any(offices) else [])):
        if sheet.places.setdefault(field, len(sheet.titles)) == len(sheet.titles):
            sheet.titles.append(translated(Message(f"editing.column_{field}"), settings.lang))
    for office in offices:
        names = (translated(crew_label(number + 1, None), settings.lang) for number in range(settings.crews or 1))
        sheet.rows += [[name, *[""] * (len(FIELDS) - 1), office or ""] for name in names]
    sheet.rows = [(row + [""] * len(sheet.titles))[: len(sheet.titles)] for row in sheet.rows]
    return sheet


def save_crews(project: Project, titles: Sequence[str], rows: Sequence[Sequence[str]]) -> Message | None:
    """Raises InputError, having changed nothing, if a run would refuse them."""
    content = csv_bytes([titles, *(row for row in rows if any(row))])
    old, lang = project.settings.crew_list, project.settings.lang
    name = f"{old.stem}.csv" if old else translated(Message("editing.file_crew_list"), lang)
    with passing_folder(project.root) as folder:
        (trial := folder / name).write_bytes(content)
        read_crews(trial, whole_list(project.settings).pylons)
    return save_table(project, "crew_list", content)


def follow_crews(root: Path, renamed: Mapping[str, str]) -> Message | None:
    """After a change of the crews or the calendar: a lock gives up a crew or a date that a run would now refuse."""
    settings = (project := Project(root)).settings
    crews = [Crew(number + 1) for number in range(settings.crews or 0)]
    if settings.crew_list:
        with text_encoding(settings.encoding):
            crews = [row.crew for row in read_crews(settings.crew_list, whole_list(settings).pylons).content]

    def followed(lock: Lock) -> Lock:
        name = lock.crew if crew_called(lock.crew, crews) else renamed.get(lock.crew, lock.crew)
        is_known = crew_called(name, crews) or name in [str(crew.number) for crew in crews]
        has_dates = settings.horizon or settings.first_day
        return lock._replace(crew=name if is_known else "", date=lock.date if has_dates else None)

    return change_locks(project, followed)


def give_day_off(project: Project, plan: PlanDocument, date: dt.date, crew: int | None) -> Message | None:
    """To all crews, if none is named. A lock must not call them out on that day."""
    told, teams = None, [team for team in plan.teams if team.date == date and crew in (None, team.crew)]
    if crew is None:
        change_settings(project.root, {"days_off": sorted({*project.settings.days_off, date})})
    else:
        sheet, name = crew_sheet(project), next((each.name for each in plan.crew_list if each.number == crew), None)
        row = _row_of(sheet, name or translated(crew_label(crew, None), project.settings.lang), project.office)
        days = row[sheet.places["days_off"]]
        row[sheet.places["days_off"]] = days if str(date) in days else "; ".join(filter(None, [days, str(date)]))
        told = save_crews(project, sheet.titles, sheet.rows)
    pylons = {stop.id for team in teams for stop in team.stops} if crew else None
    return release(project, date, pylons, whole=plan.horizon is not None) or told


def routes_on_days_off(project: Project, plan: PlanDocument) -> set[int]:
    """The numbers of those whose crew has their day off by now."""
    settings, crews = project.settings, {}
    if settings.crew_list:
        with text_encoding(settings.encoding):
            rows = read_crews(settings.crew_list, pylons_of(plan)).content
        here = (row for row in rows if not project.office or loose(row.office) in ("", loose(project.office)))
        crews = {loose(row.crew.name or ""): row.crew for row in here}

    def crew_of(team: Team) -> Crew | None:
        return crews.get(loose(translated(crew_label(team.crew or 0, team.crew_name), settings.lang)))

    return {team.number for team in plan.teams if team.date and not works_on(settings, team.date, crew_of(team))}


def _row_of(sheet: CrewSheet, name: str, office: str | None) -> list[str]:
    for row in sheet.rows:
        works_here = "office" not in sheet.places or loose(row[sheet.places["office"]]) in ("", loose(office or ""))
        if loose(row[sheet.places["crew"]]) == loose(name) and (works_here or office is None):
            return row
    raise InputError(Message("editing.crew_is_gone", crew=name))
