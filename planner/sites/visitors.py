"""Which crews may visit each pylon: its owners, if it has any, and of those the ones with the skills it needs."""

import re
from collections.abc import Mapping, Sequence

from ..messages import Message
from ..tables.findings import quote
from .crew_model import Crew, CrewList
from .crew_names import crew_called
from .crew_table import CrewRow
from .model import Duty, Pylon, PylonId, PylonIndex
from .names import loose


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
    names = [text] if crew_called(text, crews) else filter(None, map(str.strip, re.split(r"[,，;；、/]", text)))
    return {name: crew_called(name, crews) for name in names}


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
