"""Reads real driving times from the office to the pylons' drop-offs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..messages import Message
from ..sites.lookup import PylonLookup
from ..sites.model import Pylon, PylonId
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


@dataclass(frozen=True)
class Observed:
    seconds: dict[int, tuple[float, ...]]  # by 0-based position in the pylons
    unknown_ids: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def read_observed(
    path: Path, pylons: Sequence[Pylon], elsewhere: Sequence[PylonId] = (), *, columns: Mapping[str, str] | None = None
) -> Observed:
    """A pylon may have several rows, columns or times in a cell. `columns` may be the pylon list's own mapping."""
    chosen = {field: title for field, title in (columns or {}).items() if field in _VOCABULARY and title}
    needs = Message("calibration.needed_columns")
    schema = Schema(_VOCABULARY, lambda fields: "pylon" in fields and "observed" in fields, needs, chosen)
    findings, lookup = Findings(), PylonLookup(pylons, elsewhere)
    seconds: dict[int, list[float]] = defaultdict(list)
    for sheet in open_sheets(path, schema, findings):
        untimed = []
        for row, line in lookup.with_lines(sheet):
            times_s = sheet.times_s(row, "observed")
            if not times_s and is_blank(sheet.text(row, "observed")):
                untimed.append(row.number)
            elif (position := lookup.find(sheet, row, line, "pylon")) is not None:
                seconds[position] += times_s
        if untimed:
            sheet.warn(Message("calibration.no_time"), untimed)
    findings.raise_faults(Message("calibration.table"))
    return Observed(
        {position: tuple(times_s) for position, times_s in seconds.items()},
        lookup.unknown_ids,
        tuple(findings.warnings),
    )
