"""The table of routes, a row for each pylon. A draft changes a copy, which replaces the user's when it is published."""

import datetime as dt
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from ..errors import InputError
from ..files import value_digest, write_text
from ..messages import Message, translated
from ..project.folder import Project
from ..sites.crew_model import route_key
from ..sites.lookup import PylonLookup
from ..sites.model import Pylon, PylonId
from ..sites.route_rows import read_route_rows
from ..stages.draft import DRAFT_TABLE
from ..stages.inputs.fingerprint import fingerprint
from ..stages.inputs.listing import whole_list
from ..tables.findings import Findings
from ..tables.formats.encoding import text_encoding
from .own_files import csv_bytes, save_table, write_bytes

_WITHIN_A_STOP = 1e-4  # a section has one number, and its pylons follow each other after it


class Lock(NamedTuple):
    pylon: PylonId
    route: str
    stop: float | None = None
    crew: str = ""
    date: dt.date | None = None
    is_open: bool = False

    @property
    def key(self) -> int | str:
        return route_key(self.route)


class RoutesTable:
    def __init__(self, project: Project) -> None:
        self._project = project
        self._copy = project.top / DRAFT_TABLE
        self._origin = self._copy.with_suffix(".origin")  # the digest of the user's table when the copy was made

    @property
    def is_changed(self) -> bool:
        return self._copy.exists()

    def read(self, pylons: Sequence[Pylon]) -> list[Lock]:
        """`pylons` are those of all offices."""
        settings, findings = self._project.settings, Findings()
        if (path := self._copy if self.is_changed else settings.routes) is None:
            return []
        with text_encoding(settings.encoding):
            rows = read_route_rows(path, PylonLookup(pylons, may_lack_ends=True), findings)
        findings.raise_faults(Message("routes.table"))
        return [
            Lock(pylons[index - 1].id, row.route, stop, row.crew, row.date, row.is_open)
            for row in rows
            for at, index in enumerate(row.pylons)
            for stop in [None if row.stop is None else row.stop + at * _WITHIN_A_STOP]
        ]

    def write_copy(self, locks: Iterable[Lock]) -> None:
        def text(name: str) -> str:
            return translated(Message(f"editing.column_{name}"), self._project.settings.lang)

        header = map(text, ("line", "pylon", "route", "stop", "crew", "date", "open"))
        rows = (
            [*pylon, route, "" if stop is None else f"{stop:.10g}", crew, str(date or ""), "yes" * is_open]
            for pylon, route, stop, crew, date, is_open in locks
        )
        if not self.is_changed:
            write_text(self._origin, self._users_digest())
        write_bytes(self._copy, csv_bytes([list(header), *rows]))

    def check_origin(self) -> None:
        """Raises InputError if the copy would undo a change to the user's table."""
        if self.is_changed and self._origin.read_text(encoding="utf-8") != self._users_digest():
            raise InputError(Message("editing.table_changed"))

    def keep_copy(self) -> Message | None:
        """Make the copy the user's table."""
        self.check_origin()
        told = save_table(self._project, "routes", self._copy.read_bytes())
        self.discard_copy()
        return told

    def discard_copy(self) -> None:
        self._copy.unlink(missing_ok=True)
        self._origin.unlink(missing_ok=True)

    def _users_digest(self) -> str:
        return value_digest(fingerprint(self._project.settings, ["routes"]))


def release(project: Project, date: dt.date, pylons: Collection[PylonId] | None, *, whole: bool) -> Message | None:
    """End the locks on this date, of these pylons or of all: `whole`, or only their date."""

    def released(lock: Lock) -> Lock | None:
        if lock.date != date or (pylons is not None and lock.pylon not in pylons):
            return lock
        return None if whole else lock._replace(date=None)

    return change_locks(project, released)


def change_locks(project: Project, change: Callable[[Lock], Lock | None]) -> Message | None:
    """It reaches the user's table at once, unless a draft has changed that table. Returns what to tell."""
    table = RoutesTable(Project(project.root, project.flags))
    if not (table.is_changed or project.settings.routes):
        return None
    has_draft, locks = table.is_changed, table.read(whole_list(project.settings).pylons)
    if (changed := list(filter(None, map(change, locks)))) == locks:
        return None
    table.write_copy(lock for lock in changed if lock.route or lock.crew or lock.date)
    return None if has_draft else table.keep_copy()
