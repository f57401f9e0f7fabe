"""Files that are written whole or not at all, carry a format version, and have a name that every system takes."""

import errno
import hashlib
import json
import os
import re
import shutil
import stat
import sys
import time
import unicodedata
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from .errors import InputError
from .messages import Message, message_of, verbatim

PAUSES_S = (0.05, 0.1, 0.25, 0.5, 1) if sys.platform == "win32" else ()
# The failures of a file that its user can fix. The system names them in English only.
FILE_FAULTS = {
    errno.EACCES: "files.denied",
    errno.EPERM: "files.denied",
    errno.EROFS: "files.read_only",
    errno.ENOSPC: "files.disk_full",
    errno.EISDIR: "files.is_a_folder",
    errno.ENOTDIR: "files.not_a_folder",
    errno.EEXIST: "files.exists",
}
_LONGEST_FILE_NAME_BYTES = 120
_NOT_IN_FILE_NAMES = re.compile(r'[<>:"/\\|?*~\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|com[0-9¹²³]|lpt[0-9¹²³]) *(\..*)?", re.IGNORECASE)


def reason_of(error: BaseException) -> Message:
    """Why a file could not be used, without its name."""
    if not isinstance(error, OSError) or not error.strerror:
        return message_of(error)
    if error.errno == errno.ENOENT:
        return Message("files.no_such_file")
    return Message(FILE_FAULTS[error.errno]) if error.errno in FILE_FAULTS else verbatim(error.strerror)


def unreadable(path: Path, error: BaseException) -> Message:
    return Message("files.unreadable", path=path, reason=reason_of(error))


def explained(error: BaseException) -> Message:
    """What to tell the user of a failure of ours, or of a file."""
    if not isinstance(error, OSError):
        return message_of(error)
    return Message("terminal.file_fault", path=error.filename or Message("terminal.a_file"), reason=reason_of(error))


def patiently[*Arguments, Result](action: Callable[[*Arguments], Result], *arguments: *Arguments) -> Result:
    """Windows denies the use of a file while another thread or a virus scanner has it, which is seldom for long."""
    for pause_s in PAUSES_S:
        with suppress(PermissionError):
            return action(*arguments)
        time.sleep(pause_s)
    return action(*arguments)


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yield a draft to write, which replaces `path` durably if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        patiently(draft.replace, path)
        flush_entries(path.parent)
    finally:
        draft.unlink(missing_ok=True)


def link_or_copy(file: Path | str, twin: Path | str) -> None:
    """For a file that is never changed in place. A read-only one is copied, since deleting it makes it writable."""
    with suppress(OSError):
        if not is_read_only(source := Path(file).resolve()):
            os.link(source, twin)
            return
    shutil.copy2(file, twin)


def is_read_only(path: Path) -> bool:
    return not path.lstat().st_mode & stat.S_IWUSR


def flush_entries(folder: Path) -> None:
    """Have a rename in this folder on the disk, in case the power fails."""
    if sys.platform == "win32":
        return
    handle = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(handle)
    except OSError:
        pass  # Some network file systems cannot flush a folder.
    finally:
        os.close(handle)


def write_text(path: Path, text: str) -> None:
    with whole_file(path) as draft:
        draft.write_text(text, encoding="utf-8")


def check_format(path: Path, found: object, supported: int) -> None:
    """Refuse a file that is not ours, or that a newer release wrote."""
    if not isinstance(found, int):
        raise InputError(Message("files.no_format", path=path))
    if found > supported:
        raise InputError(Message("files.newer_format", path=path, found=found, supported=supported))


def read_json(path: Path, *, supported: int) -> dict[str, Any]:
    """Read one of our JSON files, checking its format version."""
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
    except OSError as error:
        raise InputError(unreadable(path, error)) from None
    except ValueError:
        raise InputError(Message("files.not_json", path=path)) from None
    check_format(path, content.get("format") if isinstance(content, dict) else None, supported)
    return dict(content)


def read_model[Model: BaseModel](path: Path, model: type[Model], *, supported: int) -> Model:
    """Read one of the JSON files that a run can write again."""
    try:
        return model.model_validate(read_json(path, supported=supported))
    except ValidationError:
        raise InputError(Message("files.damaged", path=path)) from None


def file_digest(path: Path) -> str:
    """A digest of a file's content, whatever its name and date."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def content_digest(path: Path) -> str:
    """`file_digest`, remembered for as long as the file stays untouched."""
    status = path.stat()
    return _remembered_digest(path, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@lru_cache(maxsize=4096)
def _remembered_digest(path: Path, *_: int) -> str:
    # Each stage checks the files of all before it, and an extract can be gigabytes.
    return file_digest(path)


def keeping_the_last[Content](read: Callable[[Path], Content]) -> Callable[[Path], Content]:
    """For a file that each step of a run reads. While its bytes stay they share one copy, which none may change."""
    last = lru_cache(maxsize=1)(lambda path, _digest: read(path))
    return lambda path: last(path, path.is_file() and file_digest(path))


def value_digest(value: object) -> str:
    """A digest of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def safe_file_name(name: str) -> str:
    """One path component that is valid on Windows, macOS and Linux.

    A plain name stays as it is. Any other gets `~` and a digest of itself, so distinct names stay distinct
    (but for names that differ only in case, on a file system that ignores it).
    """
    safe = _NOT_IN_FILE_NAMES.sub("_", unicodedata.normalize("NFC", name))
    safe = safe.encode()[:_LONGEST_FILE_NAME_BYTES].decode(errors="ignore").strip(". ")
    if _WINDOWS_DEVICE.fullmatch(safe):
        safe = f"_{safe}"
    if safe and safe == name:
        return name
    return f"{safe or '_'}~{hashlib.sha256(name.encode(errors='surrogatepass')).hexdigest()[:8]}"
