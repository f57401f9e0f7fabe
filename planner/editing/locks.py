"""The table of routes, a row for each pylon. A draft changes a copy, which replaces the user's when it is published."""

import datetime as dt
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..files import value_digest, write_text
from ..messages import Message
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
from .own_files import column_titles, csv_bytes, save_table, write_bytes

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


type Change = Callable[[Lock], Lock | None]  # None ends the lock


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
        path = self._copy if self.is_changed else self._project.settings.routes
        return self._locks_in(path, pylons) if path else []

    def write_copy(self, locks: Iterable[Lock]) -> None:
        if not self.is_changed:
            write_text(self._origin, _users_digest(self._project))
        write_bytes(self._copy, self._as_csv(locks))

    def check_origin(self) -> None:
        """Raises InputError if the copy would undo a change to the user's table."""
        if self.is_changed and not self._is_origin_intact():
            raise InputError(Message("editing.table_changed"))

    def keep_copy(self) -> Message | None:
        """Make the copy the user's table. `check_origin` must have passed."""
        told = self._save(self._copy.read_bytes())
        self.discard_copy()
        return told

    def discard_copy(self) -> None:
        self._copy.unlink(missing_ok=True)
        self._origin.unlink(missing_ok=True)

    def change(self, change: Change) -> Message | None:
        """In the copy and the user's table alike, so that it holds whatever becomes of the draft."""
        if self.is_changed and (content := self._changed(self._copy, change)):
            write_bytes(self._copy, content)
        if not ((path := self._project.settings.routes) and (content := self._changed(path, change))):
            return None
        was_origin = self.is_changed and self._is_origin_intact()
        told = self._save(content)
        if was_origin:
            write_text(self._origin, _users_digest(Project(self._project.root)))
        return told

    def _changed(self, path: Path, change: Change) -> bytes | None:
        """None if no lock changes."""
        locks = self._locks_in(path, whole_list(self._project.settings).pylons)
        if (changed := list(filter(None, map(change, locks)))) == locks:
            return None
        return self._as_csv(lock for lock in changed if lock.route or lock.crew or lock.date)

    def _save(self, content: bytes) -> Message | None:
        """Locks are only of the list's pylons, so a table that names others is kept beside the new one."""
        settings = self._project.settings
        lookup = PylonLookup(whole_list(settings).pylons, may_lack_ends=True)
        if settings.routes:
            with text_encoding(settings.encoding):
                read_route_rows(settings.routes, lookup, Findings())
        return save_table(self._project, "routes", content, loses_rows=bool(lookup.unknown_ids))

    def _locks_in(self, path: Path, pylons: Sequence[Pylon]) -> list[Lock]:
        findings = Findings()
        with text_encoding(self._project.settings.encoding):
            rows = read_route_rows(path, PylonLookup(pylons, may_lack_ends=True), findings)
        findings.raise_faults(Message("routes.table"))
        return [
            Lock(pylons[index - 1].id, row.route, stop, row.crew, row.date, row.is_open)
            for row in rows
            for at, index in enumerate(row.pylons)
            for stop in [None if row.stop is None else row.stop + at * _WITHIN_A_STOP]
        ]

    def _as_csv(self, locks: Iterable[Lock]) -> bytes:
        header = column_titles(("line", "pylon", "route", "stop", "crew", "date", "open"), self._project.settings.lang)
        rows = (
            [*pylon, route, "" if stop is None else f"{stop:.10g}", crew, str(date or ""), "yes" * is_open]
            for pylon, route, stop, crew, date, is_open in locks
        )
        return csv_bytes([header, *rows])

    def _is_origin_intact(self) -> bool:
        return self._origin.read_text(encoding="utf-8") == _users_digest(self._project)


def _users_digest(project: Project) -> str:
    return value_digest(fingerprint(project.settings, ["routes"]))


def release(project: Project, date: dt.date, pylons: Collection[PylonId] | None, *, whole: bool) -> Message | None:
    """End the locks on this date, of these pylons or of all: `whole`, or only their date."""

    def released(lock: Lock) -> Lock | None:
        if lock.date != date or (pylons is not None and lock.pylon not in pylons):
            return lock
        return None if whole else lock._replace(date=None)

    return RoutesTable(project).change(released)
