"""Replacing a folder so that a reader, or the run after a kill, finds all of the old or all of the new."""

import ctypes
import errno
import json
import os
import shutil
import stat
import sys
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from ..files import flush_entries, is_read_only, link_or_copy, patiently, write_text

_TO_DELETE = ".to-delete.json"
_FLUSHED_AT_ONCE = 16  # a county has a thousand files, and each waits for the disk
_AT_FDCWD = -100
_EXCHANGE = 2  # RENAME_EXCHANGE on Linux and RENAME_SWAP on macOS


def files_in_use(folder: Path) -> set[str]:
    """The names of those that Windows lets nobody move or replace, because a program such as Excel has them open."""
    names = set()
    for path in folder.glob("*"):
        try:
            path.rename(path)
        except PermissionError:
            names.add(path.name)
    return names


def replace_folder(folder: Path, draft: Path, in_use: Collection[str] = ()) -> None:
    """Put `draft` in the place of `folder`, around the files that are `in_use`. On an error, `folder` is as it was."""
    flush_folder(draft)
    if not folder.exists():
        patiently(draft.rename, folder)
    elif in_use or not (_exchange(draft, folder) or _replace_in_two_steps(folder, draft)):
        _replace_file_by_file(folder, draft, in_use)
    flush_entries(folder.parent)
    for old in (draft, _parked(folder)):
        delete_folder(old, ignore_errors=True)


def recover_folder(folder: Path) -> None:
    """Finish or undo a replacement that was killed, or tidy up after a finished one."""
    if _ready(folder).exists():
        _move_in(folder)
    parked = _parked(folder)
    if not parked.exists():
        return
    if folder.exists():
        delete_folder(parked)
    else:
        parked.rename(folder)


def delete_folder(folder: Path, *, ignore_errors: bool = False) -> None:
    for path in folder.rglob("*"):
        _made_writable(path)
    shutil.rmtree(folder, ignore_errors=ignore_errors)


def _made_writable(path: Path) -> Path:
    """Windows neither deletes nor replaces a file that is read-only."""
    with suppress(OSError):
        if is_read_only(path):
            path.chmod(path.stat().st_mode | stat.S_IWUSR)
    return path


def flush_folder(folder: Path) -> None:
    """Have a folder's files on the disk before it is renamed, in case the power fails."""
    with ThreadPoolExecutor(_FLUSHED_AT_ONCE) as threads:
        list(threads.map(_flush_file, folder.iterdir()))
    flush_entries(folder)


def _flush_file(path: Path) -> None:
    if path.is_file() and not path.is_symlink() and os.access(path, os.W_OK):
        with path.open("rb+") as file:
            os.fsync(file.fileno())


def carry_over(source: Path, target: Path) -> None:
    """Make a file, link or folder appear at `target` too, without copying where the file system allows."""
    if source.is_symlink():
        target.symlink_to(source.readlink())
    elif source.is_dir():
        shutil.copytree(source, target, symlinks=True, copy_function=link_or_copy)
    else:
        link_or_copy(source, target)


def _parked(folder: Path) -> Path:
    return folder.with_name(f".{folder.name}.old")


def _ready(folder: Path) -> Path:
    return folder.with_name(f".{folder.name}.ready")


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step. False where the system or the file system (NFS, SMB) cannot."""
    if sys.platform == "win32":
        return False
    libc = ctypes.CDLL(None)
    first, second = os.fsencode(one), os.fsencode(other)
    if hasattr(libc, "renameat2"):
        return bool(libc.renameat2(_AT_FDCWD, first, _AT_FDCWD, second, _EXCHANGE) == 0)
    if hasattr(libc, "renamex_np"):
        return bool(libc.renamex_np(first, second, _EXCHANGE) == 0)
    return False


def _replace_in_two_steps(folder: Path, draft: Path) -> bool:
    """False where the folder cannot be moved, as on Windows while a terminal stands in it."""
    try:
        folder.rename(_parked(folder))
    except PermissionError:
        return False
    try:
        patiently(draft.rename, folder)
    finally:
        if not folder.exists():
            _parked(folder).rename(folder)
    return True


def _replace_file_by_file(folder: Path, draft: Path, in_use: Collection[str]) -> None:
    """Once the draft is named as ready, `recover_folder` finishes this after a kill."""
    for name in files_in_use(folder).difference(in_use):  # it was opened just now
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), name)
    gone = {path.name for path in folder.iterdir()} - {path.name for path in draft.iterdir()} - set(in_use)
    write_text(draft / _TO_DELETE, json.dumps(sorted(gone)))
    patiently(draft.rename, _ready(folder))
    _move_in(folder)


def _move_in(folder: Path) -> None:
    ready = _ready(folder)
    folder.mkdir(exist_ok=True)
    if (to_delete := ready / _TO_DELETE).exists():
        for path in ready.iterdir():
            if path != to_delete and not path.is_dir():  # a folder is the user's, and is still there
                patiently(path.replace, _made_writable(folder / path.name))
        for name in json.loads(to_delete.read_text(encoding="utf-8")):
            _made_writable(folder / name).unlink(missing_ok=True)
        to_delete.unlink()
    delete_folder(ready)
