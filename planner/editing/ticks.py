"""Ticking off pylons: a small table of records for each day, and what the records say of a published plan."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from ..geo.points import Point
from ..messages import LANGUAGES, Message, translated
from ..plans.document import PlanDocument
from ..plans.due_status import teams_by_pylon
from ..plans.terms import crew_label
from ..project.clock import date_today
from ..project.folder import Project
from ..reports.manifest import read_manifest
from ..sites.inspections import inspection_files, read_inspections, until
from ..sites.lookup import PylonLookup
from ..sites.model import Pylon, PylonIndex
from ..tables.formats.encoding import text_encoding
from ..tables.formats.load import load_tables
from .locks import release
from .own_files import FieldError, changed_at, column_titles, csv_bytes, folder_for, write_bytes

Mark = Literal["inspected", "not_reached", "open"]
TICKED_PREFIX = "ticked-"
_COLUMNS = ("line", "pylon", "inspected_on", "status", "crew", "note")


@dataclass
class Recorded:
    """By the pylon's index in the plan."""

    inspected: dict[PylonIndex, dt.date] = field(default_factory=dict)  # the latest date
    not_reached: dict[PylonIndex, str] = field(default_factory=dict)  # with the note
    warnings: list[Message] = field(default_factory=list)
    ticked: set[PylonIndex] = field(default_factory=set)  # on the day that was asked for, so it can be taken back


def tick(
    project: Project, plan: PlanDocument, pylons: Iterable[PylonIndex], mark: Mark, date: dt.date, note: str = ""
) -> Message | None:
    """Replaces what the day's table said of these pylons. `open` takes it back. Returns what else to tell."""

    def text(name: str, **arguments: object) -> str:
        return translated(Message(f"editing.{name}", **arguments), project.settings.lang)

    path, chosen = folder_for(project, "inspections") / _file_name(date), set(pylons)
    header, rows = column_titles(_COLUMNS, project.settings.lang), []
    if path.exists():
        with text_encoding(project.settings.encoding):
            header, *rows = [row.cells for row in load_tables(path, len)[0].rows] or [header]
        if header not in (column_titles(_COLUMNS, lang) for lang in LANGUAGES):
            raise FieldError(Message("editing.not_our_columns", file=path.name), field="date")
    lookup, teams = PylonLookup(pylons_of(plan)), teams_by_pylon(plan)
    rows = [row for row in rows if not any(at + 1 in chosen for at in lookup.matches(*(*row, "")[:2]))]
    for site in (site for site in plan.sites() if site.index in chosen and mark != "open"):
        team = teams.get(site.index)
        crew = translated(crew_label(team.crew, team.crew_name), project.settings.lang) if team and team.crew else ""
        said = note if mark == "inspected" else text("not_reached_because", note=note).strip()
        rows.append([*site.id, str(date), text(mark), crew, said])
    if rows:
        write_bytes(path, csv_bytes([header, *rows]))
    else:
        path.unlink(missing_ok=True)
    missed = {site.id for site in plan.sites() if site.index in chosen and mark == "not_reached"}
    return release(project, date, missed, whole=True) if missed else None


def recorded(project: Project, plan: PlanDocument, pylons: Sequence[Pylon], day: dt.date) -> Recorded:
    """What the tables say that were saved since the plan was published, and this day's. `pylons` are the list's."""
    found, manifest = Recorded(), read_manifest(project.out / "plan")
    since = manifest.published.timestamp() if manifest else 0
    by_id = {site.id: site.index for site in plan.sites()}
    indices = {at: by_id[pylon.id] for at, pylon in enumerate(pylons) if pylon.id in by_id}
    known = {site.index: site.last for site in plan.sites()} | {site.index: site.date for site in plan.done}
    for path in inspection_files(project.settings.inspections):
        if not (is_of_day := path.name == _file_name(day)) and changed_at(path) < since:
            continue
        with text_encoding(project.settings.encoding):
            table, warnings, _ = read_inspections(path, pylons)
        records, ahead = until(date_today(project.settings), table.records, pylons)
        found.warnings += [*warnings, *ahead]
        dates = {indices[at]: date for at, date in sorted(records) if at in indices}
        # A table that is kept all year also has the earlier rounds, which the plan has taken in.
        news = {index: date for index, date in dates.items() if is_of_day or date > (known[index] or dt.date.min)}
        found.inspected |= {index: max(date, found.inspected.get(index, date)) for index, date in news.items()}
        if path.name.startswith(TICKED_PREFIX):
            notes = {indices[at]: text for at, _, text in table.notes if at in indices}
            found.not_reached |= {index: text for index, text in notes.items() if index not in dates}
            found.ticked |= dates.keys() | notes.keys() if is_of_day else set()
    return found


def pylons_of(plan: PlanDocument) -> list[Pylon]:
    return [Pylon(site.id, Point(site.lon or 0, site.lat or 0)) for site in plan.sites()]


def _file_name(day: dt.date) -> str:
    return f"{TICKED_PREFIX}{day}.csv"
