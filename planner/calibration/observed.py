"""Reads real driving times from the office to the pylons' drop-offs."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ..messages import Message
from ..sites.lookup import PylonLookup
from ..sites.model import Pylon, PylonId
from ..sites.side_tables import SideTable, side_table
from ..sites.vocabulary import LINE, OBSERVED, PYLON, TIME
from ..tables.columns import Schema
from ..tables.fields import Field
from ..tables.findings import Findings
from ..tables.sheets import open_sheets
from ..tables.values import is_blank

_VOCABULARY = {
    "line": LINE,
    "pylon": PYLON,
    "observed": Field((*OBSERVED.patterns, rf"({TIME.patterns[0]})\d*"), is_time=True, is_repeatable=True),
}


def read_observed(
    path: Path, pylons: Sequence[Pylon], elsewhere: Sequence[PylonId] = (), *, columns: Mapping[str, str] | None = None
) -> SideTable[dict[int, tuple[float, ...]]]:
    """By 0-based position. A pylon may have several rows, columns or times in a cell. `columns` is the pylon list's."""
    chosen = {field: title for field, title in (columns or {}).items() if field in _VOCABULARY and title}
    needs = Message("calibration.needed_columns")
    schema = Schema(_VOCABULARY, lambda fields: "pylon" in fields and "observed" in fields, needs, chosen)
    findings, lookup = Findings(), PylonLookup(pylons, elsewhere)
    seconds: dict[int, tuple[float, ...]] = {}
    for sheet in open_sheets(path, schema, findings):
        untimed = []
        for row, line in lookup.with_lines(sheet):
            times_s = sheet.times_s(row, "observed")
            if not times_s and is_blank(sheet.text(row, "observed")):
                untimed.append(row.number)
            elif (position := lookup.find(sheet, row, line, "pylon")) is not None:
                seconds[position] = (*seconds.get(position, ()), *times_s)
        if untimed:
            sheet.warn(Message("calibration.no_time"), untimed)
    findings.raise_faults(Message("calibration.table"))
    return side_table(path, seconds, lookup, findings)
