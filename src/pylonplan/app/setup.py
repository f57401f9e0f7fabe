"""Setting a project up: the list, the office, the travel times, the crews and the way of working."""

import os
from contextlib import suppress
from typing import Any

from fastapi import APIRouter, Response

from pylonplan.app.actions import Posted, Reply, action
from pylonplan.app.faults import missing, wrong
from pylonplan.app.fields import UNITS, changes_for, rare_fields, shown_value, way_of
from pylonplan.app.maps import list_map
from pylonplan.app.visit import PageVisit, view
from pylonplan.app.workspace import comparison_key
from pylonplan.cli.new_project import make_project, write_launcher
from pylonplan.planner.commands.compare import WAYS
from pylonplan.planner.editing.columns import list_columns
from pylonplan.planner.editing.crews import CrewSheet, crew_sheet, follow_crews, save_crews
from pylonplan.planner.editing.own_files import change_settings
from pylonplan.planner.editing.uploads import GATHERED, UPLOADED, take_in
from pylonplan.planner.errors import InputError
from pylonplan.planner.messages import Message, joined, message_of
from pylonplan.planner.messages.brief import briefly
from pylonplan.planner.project.folder import Project
from pylonplan.planner.project.settings import description
from pylonplan.planner.project.settings_file import SETTINGS_FILE
from pylonplan.planner.sites.model import PylonList
from pylonplan.planner.stages.inputs.fingerprint import fingerprint
from pylonplan.planner.travel.providers.choice import KEY_NAMES

router = APIRouter()


@view(router, "/setup")
def setup(visit: PageVisit) -> Response:
    project, settings, faults = visit.project, visit.settings, wrong(visit)
    listed = found if isinstance(found := visit.workspace.listed(project), PylonList) else None
    crews: CrewSheet | None = None
    try:
        crews = crew_sheet(project) if settings.crew_list else None
    except InputError as error:
        faults.setdefault("crew_list", message_of(error))
    key_name = KEY_NAMES.get(settings.provider or "", [""])[0]
    return visit.page(
        "setup.html",
        settings=settings,
        is_empty=not (project.root / SETTINGS_FILE).exists(),
        listed=listed,
        doubts=briefly(listed.warnings) if listed else [],
        line_count=len({pylon.id.line for pylon in listed.pylons}) if listed else 0,
        columns=_columns(visit),
        faults=faults,
        missing=missing(settings),
        value=lambda name: shown_value(settings, name),
        files=lambda name: [path.name for path in _paths(getattr(settings, name))],
        units=UNITS,
        has_key=bool(visit.workspace.keys.get(key_name) or os.environ.get(key_name)) if key_name else None,
        crews=crews,
        ways=WAYS,
        way=way_of(settings),
        compared=_compared(visit),
        rare=rare_fields(),
        description=description,
        chart=list_map(visit, listed) if listed else None,
    )


@action(router, "/settings")
def change(posted: Posted) -> Reply:
    for field in posted.form.fields:
        text, names = posted.form.text(field), KEY_NAMES.get(posted.settings.provider or "", ())
        if name := dict(zip(("key", "secret"), names, strict=False)).get(field):
            posted.workspace.keys |= {name: text} if text else {}
        else:
            changes = changes_for(field, text, posted.settings, posted.today)
            _begin_project(posted)
            change_settings(posted.workspace.root, changes)
    is_about_crews = posted.form.fields.keys() & {"crews", "crew_list", "first_day", "goal", "horizon"}
    return Reply(notice=follow_crews(posted.workspace.root, {}) if is_about_crews else None)


@action(router, "/upload")
def upload(posted: Posted) -> Reply:
    if (setting := posted.form.text("setting")) not in UPLOADED:
        raise InputError(Message("app.not_understood"))
    _begin_project(posted)
    kept = take_in(Project(posted.project.root, posted.project.flags), setting, posted.files)
    if setting == "crew_list":
        return Reply(notice=follow_crews(posted.workspace.root, {}))
    is_record = setting in GATHERED
    return Reply(notice=Message("app_today.added", n=len(kept), folder=kept[0].parent.name) if is_record else None)


@action(router, "/example")
def example(posted: Posted) -> None:
    make_project(posted.workspace.root, posted.lang)


@action(router, "/crews")
def change_crews(posted: Posted) -> Reply:
    """Without cells, the crews that were only counted get names."""
    sheet, cells = crew_sheet(posted.project), [text.strip() for text in posted.form.fields.get("cell", [])]
    rows = [cells[at : at + len(sheet.titles)] for at in range(0, len(cells), len(sheet.titles))] or sheet.rows
    name = sheet.places["crew"]
    renamed = {old[name]: new[name] for old, new in zip(sheet.rows, rows, strict=False) if old[name] != new[name]}
    rows = [row for at, row in enumerate(rows) if at != posted.form.number("remove")]
    told = save_crews(posted.project, sheet.titles, rows)
    return Reply(notice=joined([told, follow_crews(posted.workspace.root, renamed)]))


def _begin_project(posted: Posted) -> None:
    """Its files are in the language in which it was set up."""
    if not (posted.workspace.root / SETTINGS_FILE).exists():
        change_settings(posted.workspace.root, {"lang": posted.lang})
        write_launcher(posted.workspace.root, posted.lang)


def _columns(visit: PageVisit) -> dict[str, str]:
    with suppress(InputError):
        key = fingerprint(visit.settings, ["pylons", "encoding"])
        return visit.workspace.remembered("columns", key, lambda: list_columns(visit.settings))
    return {}


def _compared(visit: PageVisit) -> dict[str, Any]:
    key, run = visit.workspace.comparison or (None, None)
    if not (run and run.result and key == comparison_key(visit.project)):
        return {"figures": {}, "notes": []}
    return run.result | {"notes": [Message.restored(note) for note in run.result["notes"]]}


def _paths(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value] if value else []
