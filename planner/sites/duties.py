"""What a pylon list says of who may visit each pylon: its owner, and the skills that it needs."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping

from ..tables.columns import cell
from ..tables.sheets import Sheet
from ..tables.values import is_blank
from .model import Duty, Pylon, PylonId


def words_in(text: str) -> tuple[str, ...]:
    return tuple(word for word in re.split(r"[\s,，;；、/|+&]+", text) if not is_blank(word) and word != "and")


class DutyReader:
    """Reads sheet after sheet."""

    def __init__(self) -> None:
        self._rows: dict[PylonId, list[Duty]] = defaultdict(list)

    def read(self, sheet: Sheet, pylons: Mapping[int, Pylon]) -> None:
        """`pylons` has the rows to read, by their numbers."""
        owners, needs = sheet.use("owner"), sheet.use("needs")
        for row in sheet.rows if owners or needs else ():
            duty = Duty(
                tuple(text for column in owners if not is_blank(text := cell(row, column))),
                tuple(word for column in needs for word in words_in(cell(row, column))),
            )
            if any(duty) and row.number in pylons:
                self._rows[pylons[row.number].id].append(duty)

    def of_towers(self, pylons: Iterable[Pylon]) -> Mapping[PylonId, Duty]:
        """A tower of several rows or circuits has all their owners and all their needs."""
        towers = {}
        for pylon in pylons:
            if rows := [duty for name in (pylon.id, *pylon.also) for duty in self._rows.get(name, ())]:
                owners = dict.fromkeys(owner for row in rows for owner in row.owners)
                needs = dict.fromkeys(need for row in rows for need in row.needs)
                towers[pylon.id] = Duty(tuple(owners), tuple(needs))
        return towers
