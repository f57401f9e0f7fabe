"""The one cache, for whatever can be worked out again at no price.

An entry is a folder that is named by its key. Making a new one prunes the others of its kind. A process lists the
entries that it uses beside a lock that it holds until it ends, and no listed entry is pruned.
"""

import os
import shutil
import time
import uuid
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs
from filelock import BaseFileLock, FileLock, Timeout

from .code_version import imported_digest
from .errors import InputError
from .files import content_digest, patiently, value_digest
from .messages import Message

KEY_LENGTH = 20
# An entry stays this many days after its last use. It goes sooner once the idle ones of its kind are too large.
KEPT_DAYS, IDLE_DAYS, MOST_IDLE_BYTES = 30, 3, 10**9
_ANY_ENTRY = "[0-9a-f]" * KEY_LENGTH + "*"  # so a user's own files are safe, whatever folder is named as the cache


def cache_folder() -> Path:
    return Path(os.environ.get("PYLONPLAN_CACHE") or platformdirs.user_cache_dir("pylonplan")).absolute()


def key(source: str, *inputs: object) -> str:
    """Names what the code in the file `source` makes of `inputs`. A Path among them counts by its content."""
    values = [content_digest(each) if isinstance(each, Path) else each for each in inputs]
    return value_digest([imported_digest(source), values])[:KEY_LENGTH]


def entry(kind: str, source: str, *inputs: object) -> Path:
    return use(cache_folder() / kind / key(source, *inputs))


def use(folder: Path, others: str = _ANY_ENTRY) -> Path:
    """Keep this entry for as long as the process runs. If it is new, make it and prune the `others` beside it.

    Where the cache cannot be written, the folder may not exist afterwards.
    """
    leases = cache_folder() / "in-use"
    with suppress(OSError):
        leases.mkdir(parents=True, exist_ok=True)
        with FileLock(leases / "all.lock"):
            listing = Path(_lease(leases, os.getpid()).lock_file).with_suffix(".txt")
            if str(folder.resolve()) not in _listed(listing):
                with listing.open("a", encoding="utf-8", errors="surrogatepass") as file:
                    file.write(f"{folder.resolve()}\n")
            if folder.exists():
                os.utime(folder)
            else:
                folder.mkdir(parents=True)
                _prune(set(folder.parent.resolve().glob(others)) - _in_use(leases))
    return folder


def built(folder: Path, build: Callable[[Path], None]) -> Path:
    """A folder within an entry. If it is not there, one process fills it with `build`, whole or not at all."""
    if folder.exists():
        return folder
    draft = folder.with_suffix(".draft")
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(Message("providers.cache_unwritable", error=error)) from None
    with FileLock(folder.with_suffix(".lock")):
        if not folder.exists():
            shutil.rmtree(draft, ignore_errors=True)
            draft.mkdir()
            try:
                build(draft)
                patiently(draft.rename, folder)
            finally:
                shutil.rmtree(draft, ignore_errors=True)
    return folder


@cache
def _lease(leases: Path, process: int) -> BaseFileLock:
    _in_use(leases)  # clears away those of earlier runs
    lock = FileLock(leases / f"{process}-{uuid.uuid4().hex[:8]}.lock", thread_local=False)
    lock.acquire()  # the system releases it, however the process ends
    return lock


def _listed(listing: Path) -> list[str]:
    return listing.read_text(encoding="utf-8", errors="surrogatepass").splitlines() if listing.exists() else []


def _in_use(leases: Path) -> set[Path]:
    used: set[Path] = set()
    for listing in leases.glob("*.txt"):
        try:
            with FileLock(listing.with_suffix(".lock"), timeout=0):
                listing.unlink()
            listing.with_suffix(".lock").unlink(missing_ok=True)
        except (Timeout, PermissionError):
            used.update(map(Path, _listed(listing)))
    return used


def _prune(entries: Iterable[Path]) -> None:
    idle_bytes = 0
    for days, old in sorted(((time.time() - each.stat().st_mtime) / 86400, each) for each in entries):
        if days > IDLE_DAYS:
            idle_bytes += sum(file.stat().st_size for file in (old, *old.rglob("*")))
            if days > KEPT_DAYS or idle_bytes > MOST_IDLE_BYTES:
                with suppress(OSError):
                    # Renamed first, so that a kill, or a file that Windows keeps open, leaves no half entry.
                    gone = old.replace(old.with_name(f"{old.name}.gone"))
                    shutil.rmtree(gone) if gone.is_dir() else gone.unlink()
