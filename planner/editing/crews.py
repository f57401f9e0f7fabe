"""Changing the crew list, and giving crews a day off."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..errors import InputError
from ..messages import Message, joined, translated
from ..plans.calendar import works_on
from ..plans.document import PlanDocument, Team
from ..plans.terms import crew_label, crew_name_in
from ..project.districts import has_several_offices, offices_of, read_districts
from ..project.folder import Project
from ..reports.history import published_plans
from ..sites.crew_model import Crew, crew_called, crew_named
from ..sites.crew_table import CREW_LIST, read_crews, works_at
from ..stages.inputs.crews import counted_crews, office_crews
from ..stages.inputs.listing import whole_list
from ..tables.findings import Findings
from ..tables.formats.encoding import text_encoding
from ..tables.sheets import open_sheets
from .locks import Lock, RoutesTable, release
from .own_files import change_settings, column_titles, csv_bytes, passing_folder, save_table

FIELDS = ("crew", "workday", "start", "weekdays", "days_off", "lines", "skills")


@dataclass
class CrewSheet:
    """The crew list's cells as they are written, with a column for each of `FIELDS` beside any others."""

    titles: list[str]
    rows: list[list[str]]
    places: dict[str, int]  # each field's column

    def text(self, row: Sequence[str], field: str) -> str:
        return row[self.places[field]] if field in self.places else ""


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
            sheet.titles += column_titles([field], settings.lang)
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
    project = Project(root)
    has_dates = project.settings.horizon or project.settings.first_day
    districts = read_districts(project) if has_several_offices(project, "plan") else []
    offices = {pylon: district.name for district in districts for pylon in district.pylons}

    @cache
    def crews_at(name: str | None) -> Sequence[Crew]:
        office = Project(root, None, name)
        return _crews(office, next(published_plans(office.out), None))

    def followed(lock: Lock) -> Lock:
        new_names = (new for old, new in renamed.items() if crew_named(lock.crew, [Crew(0, old)]))
        known = (name for name in (lock.crew, *new_names) if crew_called(name, crews_at(offices.get(lock.pylon))))
        return lock._replace(crew=next(known, ""), date=lock.date if has_dates else None)

    return RoutesTable(project).change(followed)


def give_day_off(project: Project, plan: PlanDocument, date: dt.date, crew: int | None) -> Message | None:
    """To all crews, if none is named. A lock must not call them out on that day."""
    told, teams = None, [team for team in plan.teams if team.date == date and crew in (None, team.crew)]
    if crew is None:
        change_settings(project.root, {"days_off": sorted({*project.settings.days_off, date})})
    else:
        sheet = crew_sheet(project)
        row = _row_of(sheet, crew_label(crew, crew_name_in(plan, crew)), project.office)
        days = sheet.text(row, "days_off")
        row[sheet.places["days_off"]] = days if str(date) in days else "; ".join(filter(None, [days, str(date)]))
        told = save_crews(project, sheet.titles, sheet.rows)
    pylons = {stop.id for team in teams for stop in team.stops} if crew else None
    return joined([told, release(project, date, pylons, whole=plan.horizon is not None)])


def routes_on_days_off(project: Project, plan: PlanDocument) -> set[int]:
    """The numbers of those whose crew has their day off by now."""
    crews = _crews(project, plan)

    def crew_of(team: Team) -> Crew | None:
        return crew_named(crew_label(team.crew or 0, team.crew_name), crews)

    return {
        team.number for team in plan.teams if team.date and not works_on(project.settings, team.date, crew_of(team))
    }


def _crews(project: Project, published: PlanDocument | None) -> Sequence[Crew]:
    """As the office's next run will have them."""
    if (path := project.settings.crew_list) is None:
        return counted_crews(project.settings)
    with text_encoding(project.settings.encoding):
        rows = read_crews(path, pylons=()).content  # which lines they own does not matter here
    return [row.crew for row in office_crews(rows, project.office, published.crew_list if published else [])]


def _row_of(sheet: CrewSheet, name: str, office: str | None) -> list[str]:
    rows = [row for row in sheet.rows if works_at(sheet.text(row, "office"), office)]
    names = [sheet.text(row, "crew") for row in rows]
    if crew := crew_named(name, [Crew(names.index(each), each) for each in set(names) - {""}]):
        return rows[crew.number]
    raise InputError(Message("editing.crew_is_gone", crew=name))
