"""Writing the user's own files: the settings, and tables as CSV that Excel opens."""

import csv
import io
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from ..errors import InputError
from ..files import whole_file
from ..messages import Language, Message, translated
from ..progress import SILENT
from ..project.folder import Project
from ..project.last_flags import remember_published, with_published_flags
from ..project.save_flags import save_flags
from ..project.settings import Settings, public_name
from ..project.settings_file import validated
from ..reports.names import csv_text

PASSING_PREFIX = ".passing-"


class FieldError(InputError):
    """A fault that belongs beside one field of a form."""

    def __init__(self, message: Message, *, field: str) -> None:
        super().__init__(message)
        self.field = field


def adopt_flags(root: Path) -> None:
    """Move the flags of the last published run into the file, where they can be seen and changed."""
    if (flags := with_published_flags(Project(root), SILENT)).model_fields_set:
        save_flags(root, flags, {})
        remember_published(Project(root), Settings())


def change_settings(root: Path, values: Mapping[str, object]) -> None:
    """Values are as people type them. None removes a setting."""
    given = {name: value for name, value in values.items() if value is not None}
    flags = validated({public_name(name): value for name, value in given.items()})
    adopt_flags(root)
    save_flags(root, flags, given, removed=values.keys() - given.keys())


def column_titles(fields: Iterable[str], lang: Language) -> list[str]:
    return [translated(Message(f"editing.column_{field}"), lang) for field in fields]


def csv_bytes(rows: Iterable[Sequence[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([csv_text(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel garbles Chinese


def write_bytes(path: Path, content: bytes) -> None:
    with whole_file(path) as draft:
        draft.write_bytes(content)


def save_table(project: Project, setting: str, content: bytes, *, loses_rows: bool = False) -> Message | None:
    """Write the CSV that a setting names. Returns what the user should be told, if more than its rows changed.

    A file in another format, or outside the project, stays as it is, and the setting then names a new one.
    """
    old: Path | None = getattr(project.settings, setting)
    if old is None or old.suffix.lower() != ".csv" or not is_inside(project, old):
        name = translated(Message(f"editing.file_{setting}"), project.settings.lang)
        write_bytes(path := unused(project.root / name), content)
        change_settings(project.root, {setting: path})
        return Message("editing.goes_on_with", old=old.name, new=path.name) if old else None
    adopt_flags(project.root)
    told = None
    if old.exists() and (loses_rows or old.read_bytes().splitlines()[:1] != content.splitlines()[:1]):
        copy = Path(shutil.copyfile(old, unused(old.with_suffix(".before.csv"))))
        told = Message("editing.kept_a_copy", file=old.name, copy=copy.name)
    write_bytes(old, content)
    return told


@contextmanager
def passing_folder(root: Path) -> Iterator[Path]:
    """For files that are checked before they are kept. Within the project, so that keeping one is a mere rename."""
    with tempfile.TemporaryDirectory(prefix=PASSING_PREFIX, dir=root, ignore_cleanup_errors=True) as folder:
        yield Path(folder)


def is_inside(project: Project, path: Path) -> bool:
    """Whether it really lies in the project's folder, after `..` and links, and not among the outputs."""
    real = path.resolve()
    return real.is_relative_to(project.root.resolve()) and not real.is_relative_to(project.top.resolve())


def unused(path: Path) -> Path:
    """`routes.csv`, or else `routes-2.csv`."""
    stem, dot, suffixes = path.name.partition(".")
    names = (path.with_name(f"{stem}-{number}{dot}{suffixes}") if number > 1 else path for number in count(1))
    return next(each for each in names if not each.exists(follow_symlinks=False))


def own_folder(project: Project, setting: str) -> Path | None:
    """The project's folder of records or of tracks."""
    paths: list[Path] = getattr(project.settings, setting)
    return next((path for path in paths if path.is_dir() and is_inside(project, path)), None)


def folder_for(project: Project, setting: str) -> Path:
    """As `own_folder`, but if the setting names none, it gets one."""
    if folder := own_folder(project, setting):
        return folder
    folder = unused(project.root / translated(Message(f"editing.folder_{setting}"), project.settings.lang))
    folder.mkdir()
    change_settings(project.root, {setting: [*getattr(project.settings, setting), folder]})
    return folder


def changed_at(path: Path) -> float:
    status = path.stat()
    return max(status.st_mtime, status.st_ctime)  # a file that is copied in keeps its old date
