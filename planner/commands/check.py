"""`pylonplan check`: what a pylon list and its records say, as we understand them."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import InputError
from ..messages import Message, counted, joined, message_of, some_of
from ..project.pylon_list import read_list
from ..project.settings import Settings
from ..sites.evidence import RECORD
from ..sites.inspections import Inspection, inspection_files, read_done, read_inspections, until
from ..sites.lookup import names_pylons
from ..sites.model import Duty, ListedDates, PylonList
from ..sites.route_sheets import split_tables
from ..sites.vocabulary import POSITION
from ..tables.columns import Schema, find_layout
from ..tables.findings import Findings
from ..tables.formats.encoding import text_encoding
from ..tables.sheets import load


@dataclass
class Checked:
    listed: PylonList
    settings: Settings
    lasts: dict[int, dt.date] = field(default_factory=dict)  # in the list or in a record, by 0-based position
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)

    def pylon_rows(self) -> list[dict[str, object]]:
        """For `--json`. The dates, owners and needs are the list's own, and only the kinds that it has."""
        dates = self.listed.dates
        given = [name for name in ListedDates._fields if any(getattr(each, name) for each in dates.values())]
        duties = {"owner": self._duties("owners"), "needs": self._duties("needs")}
        duties = {name: words for name, words in duties.items() if any(words)}
        return [
            {"line": pylon.id.line, "pylon": pylon.id.name, **pylon.position._asdict()}
            | {name: getattr(dates.get(pylon.id), name, None) for name in given}
            | {name: words[position] for name, words in duties.items()}
            for position, pylon in enumerate(self.listed.pylons)
        ]

    def duty_notes(self) -> list[Message]:
        """Each owner and each need, with its number of pylons."""
        notes = []
        for kind in Duty._fields:
            counts = Counter(word for words in self._duties(kind) for word in words)
            names = [Message("check.name_and_count", name=word, n=count) for word, count in counts.most_common()]
            notes += [Message(f"check.listed_{kind}", names=some_of(names, 20))] if names else []
        return notes

    def _duties(self, kind: str) -> list[tuple[str, ...]]:
        return [getattr(self.listed.duties.get(pylon.id), kind, ()) for pylon in self.listed.pylons]

    def date_rows(self) -> list[dict[str, str]]:
        """A row for each line, or none where nothing has a cycle or a date."""
        lines: dict[str, list[tuple[int | dt.date | None, ...]]] = defaultdict(list)
        for position, pylon in enumerate(self.listed.pylons):
            own = self.listed.dates.get(pylon.id, ListedDates())
            cycle_days, last = own.cycle_days or self.settings.cycle, self.lasts.get(position)
            by_cycle = last + dt.timedelta(cycle_days) if last and cycle_days else None
            lines[pylon.id.line].append((cycle_days, last, by_cycle, own.due))
        names = [Message(f"check.{name}") for name in ("cycle_days", "last", "due_by_cycle", "listed_due")]
        given = [at for at in range(len(names)) if any(row[at] for rows in lines.values() for row in rows)]
        return [
            {Message("terminal.line"): line} | {names[at]: _range([row[at] for row in rows]) for at in given}
            for line, rows in lines.items()
            if given
        ]


def check_files(paths: Sequence[Path], settings: Settings, *, checks_count: bool) -> Checked:
    """`paths` replace the project's list. Those of them that are records of inspection are checked as such."""
    with text_encoding(settings.encoding):
        try:
            listed, records = _read_list(paths or settings.pylons, settings, checks_count), []
        except InputError as error:
            if not (records := [path for path in paths if is_record(path)]):
                raise
            if not (lists := [path for path in paths if path not in records] or settings.pylons):
                raise InputError(joined([message_of(error), Message("check.record_needs_list")], "line")) from None
            listed = _read_list(lists, settings, checks_count)
        checked = Checked(listed, settings, warnings=list(listed.warnings))
        checked.notes += checked.duty_notes()
        _add_records(checked, records or settings.inspections)
    return checked


def _read_list(paths: Sequence[Path], settings: Settings, checks_count: bool) -> PylonList:
    if not paths:
        raise InputError(Message("terminal.name_the_list"))
    return read_list(paths, settings, needs_dates=settings.horizon is not None, checks_count=checks_count)


def is_record(path: Path) -> bool:
    """It is a sheet of our workbook, or has pylons and dates, and no part of a position."""
    schema = Schema({**RECORD, **POSITION}, names_pylons, Message("sites.needs_pylon"))
    tables = [table for file in inspection_files([path]) for table in load(file, schema, Findings())]
    if split_tables(tables)[0]:
        return True
    headers = [find_layout(table, schema).candidates.keys() for table in tables]
    has_position = any(fields & POSITION.keys() for fields in headers)
    return not has_position and any(names_pylons(fields) and fields & {"date", "planned"} for fields in headers)


def _add_records(checked: Checked, paths: Sequence[Path]) -> None:
    pylons, today = checked.listed.pylons, checked.settings.today or dt.date.today()

    def past(records: Collection[Inspection], warnings: Sequence[Message] = ()) -> set[Inspection]:
        records, ahead = until(today, records, pylons)
        checked.warnings += [*warnings, *ahead]
        return records

    lasts = (checked.listed.dates.get(pylon.id, ListedDates()).last for pylon in pylons)
    records = past([Inspection(position, last) for position, last in enumerate(lasts) if last])
    for path in inspection_files(paths):
        found, warnings, _ = read_inspections(path, pylons)
        own = past(found.records, warnings)
        if found.undated:
            names = some_of([pylons[position].id for position in sorted(found.undated)])
            checked.warnings.append(Message("filled.undated", file=str(path), names=names))
        days = _range([date for _, date in own])
        code = "check.record" if own else "check.empty_record"
        checked.notes.append(Message(code, path=path, pylons=_pylons_in(own), days=days))
        records |= own
    checked.lasts = dict(sorted(records))
    if done := checked.settings.done:
        table = read_done(done, pylons)
        own = past(table.content.records, table.warnings)
        checked.notes.append(Message("check.done", path=done, pylons=_pylons_in(own)))


def _pylons_in(records: Iterable[Inspection]) -> Message:
    return counted(len({position for position, _ in records}), "pylon")


def _range(values: Sequence[int | dt.date | None]) -> str:
    given = sorted({value for value in values if value})
    text = Message("check.range", first=given[0], last=given[-1]) if len(given) > 1 else "".join(map(str, given))
    return Message("check.some_without", range=text, n=values.count(None)) if given and None in values else text
