"""The workbooks in an output folder that are not as we published them: crews may have filled them in."""

from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from ..files import content_digest
from ..reports.manifest import MANIFEST_NAME, read_manifest

_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".et", ".ods")


def filled_workbooks(out: Path) -> dict[Path, str]:
    """Each with its digest, which is empty while it cannot be read. Those in `plan/` come last.

    Publishing moves an edited workbook from `plan/` to `edited/`, where it stays.
    """
    earlier = sorted([*out.glob("history/*/"), *out.glob("edited/*/")], key=lambda folder: folder.name)
    found = {}
    for folder in (*earlier, out / "plan"):
        for path in sorted(folder.glob("[!.~]*")):
            if path.suffix.lower() in _SUFFIXES and (digest := _digest_if_changed(path)) is not None:
                found[path] = digest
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
