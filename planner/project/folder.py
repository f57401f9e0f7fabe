"""A project: its folder, its settings and its output folder, which one run at a time may use."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from filelock import FileLock, Timeout

from ..errors import InputError
from ..files import reason_of, safe_file_name
from ..messages import Message
from ..progress import SILENT, Progress
from .settings import Settings
from .settings_file import anchored, overlay, read_settings, without

_held: ContextVar[frozenset[Path]] = ContextVar("held_folders", default=frozenset())


class Project:
    def __init__(self, root: Path, flags: Settings | None = None, office: str | None = None) -> None:
        """`flags` override the folder's pylonplan.toml. `office` narrows a project of several offices to one."""
        self.root = root.expanduser().absolute()
        if not self.root.is_dir():
            raise InputError(Message("stages.no_project", folder=self.root))
        self.flags = anchored(flags or Settings(), self.root)
        self.office = office
        self.from_file = anchored(read_settings(self.root), self.root)
        self.settings = self.settings_with()
        self.top = self.root / self.settings.out
        self.out = self.top if office is None else self.top / office_folder(office)
        self.times = self.top / "times"

    def settings_with(self, *earlier_flags: Settings) -> Settings:
        """The file's settings, under the flags of earlier commands, under this command's."""
        settings = self.from_file
        for flags in (*earlier_flags, self.flags):
            settings = overlay(settings, flags)
        return settings

    def beyond_file(self, flags: Settings) -> Settings:
        """These flags without those that repeat pylonplan.toml, as saved ones do, and would hide a later edit of it."""
        file = self.from_file
        fewer = without(flags, (name for name in file.model_fields_set if getattr(file, name) == getattr(flags, name)))
        return fewer if overlay(file, fewer) == overlay(file, flags) else flags

    def shown(self, path: Path) -> Path:
        return path.relative_to(self.root) if path.is_relative_to(self.root) else path

    def is_busy(self) -> bool:
        if not (self.out / ".lock").exists():
            return False
        try:
            with FileLock(self.out / ".lock", timeout=0):
                return False
        except Timeout:
            return True

    @contextmanager
    def exclusive(self, progress: Progress = SILENT) -> Iterator[None]:
        """Wait until no other run uses the output folder, and keep others out. A run's own stages pass."""
        if self.out in _held.get():
            yield
            return
        lock = FileLock(self.out / ".lock")
        try:
            self.out.mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=0)
        except Timeout:
            progress.say(Message("stages.waiting", folder=self.shown(self.out)))
            lock.acquire()
        except OSError as error:
            raise InputError(Message("stages.unwritable_folder", folder=self.out, cause=reason_of(error))) from None
        token = _held.set(_held.get() | {self.out})
        try:
            yield
        finally:
            _held.reset(token)
            lock.release()


def office_folder(name: str) -> Path:
    """Where an office's files go, within the output folder."""
    return Path("offices") / safe_file_name(name)
