"""A plan's lines, and the sections of them that each route holds."""

from collections.abc import Sequence
from itertools import groupby

from ..plans.document import Line, PlanDocument, Section
from ..plans.name_ranges import as_range, as_ranges, skips_a_number
from ..sites.model import Pylon, Run
from ..sites.names import names_of
from ..sites.sections import SectionReader


def add_sections(document: PlanDocument, pylons: Sequence[Pylon], runs: Sequence[Run], *, is_part: bool) -> None:
    """Every stop lies in a section of its own line. One of a second circuit counts if it has a pylon of its own.

    If `pylons` may be only a part of the list, a missing number may be a real pylon, which no label must take in.
    """
    document.lines = [
        Line(name=run.line, indices=[at + 1 for at in run.order], taps=[(a + 1, b + 1) for a, b in run.taps])
        for run in runs
    ]
    team_of = {stop.index - 1: place for place, team in enumerate(document.teams) for stop in team.stops}
    on_lines = {(run.line, at) for run in runs for at in run.order}
    alone = [Run(pylons[at].id.line, [at], []) for at in team_of if (pylons[at].id.line, at) not in on_lines]
    reader = SectionReader(names_of(tuple(pylons), ()), may_lack_ends=False, runs=runs)
    for run in (*runs, *alone):
        for place, members in ((place, list(own)) for place, own in groupby(run.order, key=team_of.get)):
            if place is not None and any(pylons[at].id.line == run.line for at in members):
                document.teams[place].sections.append(_section(run.line, members, pylons, reader, is_part))
    for team in document.teams:
        turns = {stop.index: turn for turn, stop in enumerate(team.stops)}
        team.sections.sort(key=lambda section: min(map(turns.__getitem__, section.indices)))


def _section(line: str, members: list[int], pylons: Sequence[Pylon], reader: SectionReader, is_part: bool) -> Section:
    names = [next(name.name for name in (pylons[at].id, *pylons[at].also) if name.line == line) for at in members]
    # Where the numbers do not follow the line, its two ends would name other pylons.
    is_plain = reader.along(line, members[0], members[-1]) == members and not (is_part and skips_a_number(names))
    label = as_range(names[0], names[-1]) if is_plain else as_ranges(names)
    return Section(line=line, first=names[0], last=names[-1], label=label, indices=[at + 1 for at in members])
