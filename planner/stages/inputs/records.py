"""What has been inspected, from every source: tables, tracks, and the workbooks filled in where we published them."""

import datetime as dt
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from pydantic import TypeAdapter

from ... import cache
from ...files import value_digest, write_text
from ...messages import Message, message_of, some_of
from ...project.districts import pylons_of_other_offices
from ...reports.manifest import filled_workbooks
from ...sites.filled_sheets import Filled, filled_in
from ...sites.inspections import (
    Inspection,
    Inspections,
    from_route_sheets,
    inspection_files,
    read_done,
    read_inspections,
    until,
)
from ...sites.lookup import PylonLookup, side_table
from ...sites.model import PylonIndex
from ...sites.route_sheets import split_tables
from ...tables.findings import Findings
from ...tables.formats.load import load_tables
from ...tables.formats.table import UnreadableError
from ...travel.survey import Survey
from ..stage import Stage
from .side_files import read_side_table
from .tracks import inspections_from_tracks

_FILLED = TypeAdapter(Filled)


def done_pylons(stage: Stage, survey: Survey) -> set[PylonIndex]:
    if (path := stage.settings.done) is None:
        return set()
    records = read_side_table(stage, read_done, path, survey.pylons).content.records
    return {PylonIndex(position + 1) for position, _ in _having_come(stage, survey, records)}


def read_records(stage: Stage, survey: Survey) -> Inspections:
    """The list's `last` is not one. The notes come in the order of their dates."""
    every = Inspections(inspections_from_tracks(stage, survey))
    files = inspection_files(stage.settings.inspections)
    given = ((path, read_side_table(stage, read_inspections, path, survey.pylons).content) for path in files)
    for path, found in chain(given, _in_published_workbooks(stage, survey)):
        every.records |= found.records
        every.undated |= found.undated
        every.notes += found.notes
        if found.undated and stage.settings.horizon:
            names = some_of([survey.pylons[position].id for position in sorted(found.undated)])
            stage.warn(Message("filled.undated", file=stage.project.shown(path), names=names))
    every.notes.sort(key=lambda note: note.date or dt.date.min)
    return replace(every, records=_having_come(stage, survey, every.records))


def _having_come(stage: Stage, survey: Survey, records: Collection[Inspection]) -> set[Inspection]:
    if not records or not stage.is_future(max(record.date for record in records)):
        return set(records)
    past, warnings = until(stage.today, records, survey.pylons)
    stage.warn_of_all(warnings)
    return past


def _in_published_workbooks(stage: Stage, survey: Survey) -> Iterator[tuple[Path, Inspections]]:
    """Only the newest of those that were put away still gives warnings, or a year's would be repeated every night."""
    files = filled_workbooks(stage.out)
    put_away = [path for path in files if path.parent.parent.name == "edited"]
    older = {path for path in put_away if path.parent != put_away[-1].parent}
    new_lookup = partial(PylonLookup, survey.pylons, pylons_of_other_offices(stage.project))
    shared_lookup, count = new_lookup() if older else None, 0
    for path, digest in files.items():
        try:
            filled = _filled(stage, path, digest)
        except UnreadableError as error:
            stage.warn(Message("filled.unreadable", file=stage.project.shown(path), cause=message_of(error)))
            continue
        lookup, findings = shared_lookup if shared_lookup and path in older else new_lookup(), Findings()
        found = from_route_sheets(filled, lookup, findings)
        count += len(found.records) + len(found.undated)
        if path not in older:
            stage.warn_of_all(side_table(path, found, lookup, findings).warnings)
        elif stage.settings.horizon:
            found.undated.clear()
        yield path, found
    if count:
        stage.say(Message("filled.counted", n=count))


def _filled(stage: Stage, path: Path, digest: str) -> Filled:
    folder, shown = cache.entry("filled-sheets", __file__, str(stage.out)), stage.project.shown(path)
    stored = folder / f"{value_digest([digest, str(shown)])[:32]}.json"
    with suppress(OSError, ValueError):
        return _FILLED.validate_json(stored.read_bytes())
    filled = filled_in(shown, split_tables(load_tables(path, len))[0])
    with suppress(OSError):  # without a cache it only takes longer
        if digest:
            write_text(stored, _FILLED.dump_json(filled).decode())
    return filled
