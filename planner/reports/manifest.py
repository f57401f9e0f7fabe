"""The hidden file in `plan/` that lists what was published there, and so tells which workbooks crews have filled in."""

import datetime as dt
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from ..errors import InputError
from ..files import check_format, content_digest, keeping_the_last
from ..plans.changes import Changes
from ..plans.document import PLAN_FORMAT, PlanDocument

MANIFEST_NAME = ".published.json"
MANIFEST_FORMAT = 1
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".et", ".ods")


class Manifest(BaseModel):
    format: int = MANIFEST_FORMAT
    plan_digest: str
    edition_digest: str  # of everything that the files were rendered from
    published: dt.datetime
    entry: str  # this plan's folder under history/
    changes: Changes | None
    files: dict[str, str] = {}  # digests by name, which tell our files from the user's
    sequence: int | None = None  # of the calendars' events; until 0.2.0 it followed from `published`
    beside: dict[str, str | None] = {}  # each file that was open and so is still the old one, with the new one's name

    def next_sequence(self, edition_digest: str, now: dt.datetime) -> int:
        """Higher for each new edition, however soon it follows, so that a calendar takes it (RFC 5545, 3.8.7.4)."""
        last = self.sequence or sequence_at(self.published)
        return last if edition_digest == self.edition_digest else max(last + 1, sequence_at(now))


def sequence_at(moment: dt.datetime) -> int:
    """By the clock, so that it also rises where the output folder was deleted."""
    return int(moment.timestamp()) // 10


def read_manifest(folder: Path) -> Manifest | None:
    return _read(folder / MANIFEST_NAME, Manifest, MANIFEST_FORMAT)


def read_plan(folder: Path) -> PlanDocument | None:
    return _read_plan(folder.resolve() / "plan.json")


@keeping_the_last
def _read_plan(path: Path) -> PlanDocument | None:
    return _read(path, PlanDocument, PLAN_FORMAT)


def read_replaceable(path: Path, supported: int) -> dict[str, Any] | None:
    """The content of a file that we are about to replace, unless a newer release wrote it.

    None for a missing or damaged file, which must not block a new plan.
    """
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
    except (FileNotFoundError, IsADirectoryError, ValueError):
        return None
    if not isinstance(content, dict) or not isinstance(content.get("format"), int):
        return None
    check_format(path, content["format"], supported)
    return content


def _read[Model: BaseModel](path: Path, model: type[Model], supported: int) -> Model | None:
    try:
        return model.model_validate(read_replaceable(path, supported))
    except ValidationError:
        return None


def filled_workbooks(out: Path) -> dict[Path, str]:
    """Those that are not as we published them, each with its digest, which is empty while it cannot be read.

    Those in `plan/` come last. Publishing moves an edited workbook from there to `edited/`, where it stays.
    """
    earlier = sorted([*out.glob("history/*/"), *out.glob("edited/*/")], key=lambda folder: folder.name)
    found = {}
    for folder in (*earlier, out / "plan"):
        for name in sorted(next(folder.walk(), (folder, [], []))[2]):  # a county's has a thousand files
            is_workbook = name.lower().endswith(_WORKBOOK_SUFFIXES) and not name.startswith((".", "~"))
            if is_workbook and (digest := _digest_if_changed(folder / name)) is not None:
                found[folder / name] = digest
    return found


def _digest_if_changed(path: Path) -> str | None:
    folder = path.parent
    with suppress(OSError, InputError):
        # A year's history is too much to hash, and there the manifest was the last file to be written.
        if folder.parent.name == "history" and path.stat().st_mtime <= (folder / MANIFEST_NAME).stat().st_mtime:
            return None
        if (manifest := read_manifest(folder)) and manifest.files.get(path.name) == content_digest(path):
            return None
    with suppress(OSError):
        return content_digest(path)
    return ""
