"""Reads the table of crews, and finds which may visit each pylon: its owners, if any, with the skills it needs."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from ..messages import Message
from ..tables.columns import Field, Schema, cell, field_name
from ..tables.findings import Fault, Findings, name_place, quote
from ..tables.formats.table import Row
from ..tables.sheets import Sheet, open_sheets
from ..tables.values import is_blank, listed_words
from ..tables.working_times import parse_dates, parse_time_of_day, parse_weekday_names, parse_workday_s
from .crew_model import Crew, CrewList, crew_named
from .lookup import NAMING, PylonLookup, SideTable, side_table, warn_of_unread_columns
from .model import Duty, Pylon, PylonId, PylonIndex
from .names import loose
from .vocabulary import CREW, LINE, OFFICE

_OWNS = "(所辖|管辖|负责|责任|包干|运维|巡视|巡检)"
CREW_LIST = Schema(
    {
        "crew": Field((*CREW.patterns, "team(name)?|(巡[检视]|小)组(名称)?", "name|名称")),
        "workday": Field(
            (
                "workday(length)?|(daily|work|working|shift)(time|length)?|daylength|lengthofday|time(per)?(day)?"
                "|hours(per|a)day|(每[日天]|日)?(可用)?(工时|(工作|作业)?时长|工作)",
                "(每[日天]|日)?(工作|作业)时间",
            )
        ),
        "start": Field(("(starts?|departure|leaves?)(time|at)?|(出发|开始|上班|开工|出工)(时间|时刻)?",)),
        "weekdays": Field(("weekdays?|work(ing)?days|(每周)?(工作|上班|出勤)日|星期",)),
        "days_off": Field(("days?off|offdays|leave|holidays?|vacation|(休息|休假|请假|放假)(日期?)?",)),
        "lines": Field((f"(own|owned|its)?lines(owned)?|owns|{_OWNS}线路([及和与或]?区段|名称)?", *LINE.patterns)),
        **{name: NAMING[name] for name in ("section", "from_pylon", "to_pylon")},
        "skills": Field(
            ("skills?|qualifications?|(具备|专业|作业)?(技能|资质|资格|能力)|特长|专长",), is_repeatable=True
        ),
        "office": OFFICE,
    },
    lambda fields: "crew" in fields,
    Message("crews.needs_crew"),
)

_SINGLE = {"workday": "workday_s", "start": "start", "weekdays": "weekdays"}  # a crew has one of each


@dataclass(frozen=True)
class CrewRow:
    crew: Crew  # its number is its place in the table
    office: str = ""
    positions: frozenset[int] = frozenset()  # what it owns; 0-based, in the pylons
    skills: frozenset[str] = frozenset()  # in their loose spelling


def read_crews(path: Path, pylons: Sequence[Pylon], elsewhere: Sequence[PylonId] = ()) -> SideTable[list[CrewRow]]:
    """A crew may have several rows, such as one for each of its lines. Raises one InputError with every fault."""
    findings = Findings()
    lookup, trial = (PylonLookup(pylons, elsewhere, may_lack_ends=True) for _ in range(2))

    def owned(text: str) -> list[int]:
        """One unknown line makes the whole text unknown, but must not cost the crew its other lines."""
        parts = [text] if trial.in_text(text) else re.split("[;；]" if re.search("[;；]", text) else "[,，、]", text)
        return [position for part in filter(None, map(str.strip, parts)) for position in lookup.in_text(part)]

    crews: dict[tuple[str, str], list[tuple[int, CrewRow]]] = {}
    sheets = list(open_sheets(path, CREW_LIST, findings))
    for sheet in sheets[1:]:
        sheet.warn(Message("crews.only_first_sheet"))
    for sheet in sheets[:1]:
        for row in sheet.rows:
            if read := _read_row(sheet, row, owned):
                crews.setdefault((loose(read.office), loose(read.crew.name or "")), []).append((row.number, read))
        warn_of_unread_columns(sheet, Message("crews.known_headers"))
        if not sheet.rows:
            sheet.fault(Message("crews.no_crews"))
    rows = [_as_one(number, dict(own), sheets[0]) for number, own in enumerate(crews.values(), 1)]
    findings.raise_faults(Message("crews.crew_list"))
    return side_table(path, rows, lookup, findings, "crews.unknown_lines")


def _read_row(sheet: Sheet, row: Row, owned: Callable[[str], list[int]]) -> CrewRow | None:
    unit_s = next((column.header.unit_s for column in sheet.use("workday")), None)
    first, last = sheet.value(row, "from_pylon", str), sheet.value(row, "to_pylon", str)
    section = sheet.value(row, "section", str) or "~".join(filter(None, [first, last]))
    crew = Crew(
        0,
        sheet.value(row, "crew", str),
        sheet.value(row, "workday", partial(parse_workday_s, unit_s=unit_s, decimal_mark=sheet.decimal_mark)),
        sheet.value(row, "start", parse_time_of_day),
        sheet.value(row, "weekdays", parse_weekday_names),
        sheet.value(row, "days_off", parse_dates) or frozenset(),
    )
    if is_blank(sheet.text(row, "lines")) and section:
        positions = sheet.value(row, "section" if sheet.has("section") else "from_pylon", lambda _: owned(section))
    else:
        positions = sheet.value(row, "lines", lambda lines: owned(f"{lines} {section}".strip()))
    skills = frozenset(loose(word) for column in sheet.use("skills") for word in listed_words(cell(row, column)))
    office = sheet.value(row, "office", str) or ""
    if crew.name is None:
        sheet.fault(Message("crews.no_name"), row, "crew")
        return None
    return CrewRow(crew, office, frozenset(positions or ()), skills)


def _as_one(number: int, rows: dict[int, CrewRow], sheet: Sheet) -> CrewRow:
    """`rows` are one crew's, by their numbers."""
    first = next(iter(rows.values()))
    single: dict[str, Any] = {}
    for name, attribute in _SINGLE.items():
        given = {at: value for at, row in rows.items() if (value := getattr(row.crew, attribute)) is not None}
        single[attribute] = next(iter(given.values()), None)
        if len(set(given.values())) > 1:
            cause = Message("crews.two_values", crew=quote(first.crew.name or ""), field=field_name(name))
            sheet.findings.faults.append(Fault(name_place(sheet.source, list(given), sheet.table.row_kind), cause))
    if len(rows) > 1 and not all(row.positions for row in rows.values()):
        sheet.warn(Message("crews.one_crew", crew=quote(first.crew.name or "")), list(rows))
    days_off = frozenset(day for row in rows.values() for day in row.crew.days_off)
    return CrewRow(
        replace(first.crew, number=number, days_off=days_off, **single),
        first.office,
        frozenset(position for row in rows.values() for position in row.positions),
        frozenset(skill for row in rows.values() for skill in row.skills),
    )


def works_at(own_office: str, office: str | None) -> bool:
    """A crew whose row names no office works at each. None is a project's only office."""
    return office is None or loose(own_office) in ("", loose(office))


def with_visitors(
    rows: Sequence[CrewRow], pylons: Sequence[Pylon], duties: Mapping[PylonId, Duty]
) -> tuple[CrewList, list[str]]:
    """Also the owners in the pylon list that are none of these crews."""
    crews = tuple(sorted((row.crew for row in rows), key=lambda crew: crew.number))
    named = {owner: _owners_in(owner, crews) for duty in duties.values() for owner in duty.owners}
    visitors, why_none, strangers = {}, {}, dict[str, None]()
    for position, pylon in enumerate(pylons):
        index, duty = PylonIndex(position + 1), duties.get(pylon.id, Duty())
        listed = {name: crew for owner in duty.owners for name, crew in named[owner].items()}
        strangers |= dict.fromkeys(name for name, crew in listed.items() if crew is None)
        owners = [row for row in rows if position in row.positions or row.crew in listed.values()]
        needs = {loose(need) for need in duty.needs}
        able = [row for row in (owners if owners or listed else rows) if needs <= row.skills]
        if len(able) < len(rows):
            visitors[index] = frozenset(row.crew.number for row in able)
        if not able:
            why_none[index] = _why_none(duty, owners, rows)
    return CrewList(crews, visitors, why_none), list(strangers)


def _owners_in(text: str, crews: Sequence[Crew]) -> dict[str, Crew | None]:
    """A cell may name several."""
    names = [text] if crew_named(text, crews) else filter(None, map(str.strip, re.split(r"[,，;；、/]", text)))
    return {name: crew_named(name, crews) for name in names}


def _why_none(duty: Duty, owners: Sequence[CrewRow], rows: Sequence[CrewRow]) -> Message:
    if duty.owners and not owners:
        return Message("crews.unknown_owner", owner=[quote(owner) for owner in duty.owners])
    if lacking := [need for need in duty.needs if not any(loose(need) in row.skills for row in rows)]:
        return Message("crews.no_such_skill", skills=[quote(need) for need in lacking])
    if not owners:
        return Message("crews.no_crew_has_all", skills=[quote(need) for need in duty.needs])
    lacking = [need for need in duty.needs if not all(loose(need) in row.skills for row in owners)]
    names = sorted(row.crew.name or "" for row in owners)
    return Message("crews.owner_lacks_skill", owners=names, n=len(names), skills=[quote(need) for need in lacking])
