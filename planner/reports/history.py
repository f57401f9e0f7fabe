"""The plans that an output folder has published, and keeping their history small."""

import datetime as dt
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError
from ..files import file_digest, whole_file
from ..plans.document import PlanDocument
from .manifest import Manifest, read_manifest, read_plan

MOST_WHOLE_BYTES = 500 * 10**6  # of the newest entries, which keep all their files
ARCHIVE, ARCHIVED = "plan.zip", ("plan.json", "plan.csv")  # of an older one; Windows opens a zip file by itself
_DAMAGE = zipfile.BadZipFile, zlib.error, KeyError, EOFError


def published_plans(out: Path) -> Iterator[PlanDocument]:
    """The newest first. A plan.json that was edited or damaged is passed over, since the history has it too."""
    return (plan for _, plan in dated_plans(out))


def dated_plans(out: Path) -> Iterator[tuple[dt.date, PlanDocument]]:
    """Each with the day of its publication. One whose manifest is lost counts as the latest."""
    for folder in (out / "plan", *sorted(out.glob("history/*/"), reverse=True)):
        with _unpacked(folder) as files:
            plan, manifest = read_plan(files), read_manifest(folder)
            is_ours = manifest is None or _is_as_published(files / "plan.json", manifest)
        if plan and is_ours:
            yield manifest.published.date() if manifest else dt.date.max, plan


def shrink_history(out: Path) -> None:
    """Pack the older plans, and delete what was drawn from them. A file that anybody has changed or added stays."""
    whole_bytes = 0
    for age, plan in enumerate(sorted(out.glob("history/*/plan.json"), reverse=True)):
        # plan.json goes last, so an entry with a file that is open, or one cut short by a kill, is tried again.
        with suppress(OSError, InputError, *_DAMAGE):
            whole_bytes += sum(file.stat().st_size for file in plan.parent.iterdir())
            manifest = read_manifest(plan.parent) if age and whole_bytes > MOST_WHOLE_BYTES else None
            if manifest and _is_as_published(plan, manifest):
                _shrink(plan.parent, manifest)


def _shrink(entry: Path, manifest: Manifest) -> None:
    ours = [file for file in entry.iterdir() if _is_as_published(file, manifest)]
    if not (entry / ARCHIVE).exists():
        with whole_file(entry / ARCHIVE) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in (file for file in ours if file.name in ARCHIVED):
                archive.write(file, file.name)
    with zipfile.ZipFile(entry / ARCHIVE) as archive:  # it may be the user's own
        if archive.read("plan.json") != (entry / "plan.json").read_bytes():
            return
    for file in sorted(ours, key=lambda file: file.name == "plan.json"):
        file.unlink()


def _is_as_published(file: Path, manifest: Manifest) -> bool:
    return file.is_file() and file_digest(file) == manifest.files.get(file.name)


@contextmanager
def _unpacked(folder: Path) -> Iterator[Path]:
    if (folder / "plan.json").exists() or not (folder / ARCHIVE).exists():
        yield folder
        return
    with tempfile.TemporaryDirectory(prefix="pylonplan-") as scratch:
        with suppress(*_DAMAGE), zipfile.ZipFile(folder / ARCHIVE) as archive:
            archive.extract("plan.json", scratch)
        yield Path(scratch)
