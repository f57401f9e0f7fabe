"""Which files `--tracks` names, and their digests. A file is hashed once, however many runs ask."""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ... import cache
from ...files import file_digest, value_digest, write_text

# Windows puts these into folders. Any other file is tried, so that none is passed over in silence.
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")


def track_digests(paths: Sequence[Path]) -> dict[Path, str]:
    """Each file with the digest of its content. A folder may be empty: nothing has been recorded yet."""
    return {file: digest for path in paths for file, digest in _digests_at(path).items()}


def _digests_at(path: Path) -> dict[Path, str]:
    index = cache.entry("track-digests", __file__, str(path.absolute())) / "digests.json"
    known: dict[str, str] = {}
    with suppress(OSError, ValueError, TypeError):
        known = dict(json.loads(index.read_text(encoding="utf-8")))
    digests, kept = {}, {}
    for file in _files_in(path) if path.is_dir() else [path]:
        try:
            status = file.stat()
            state = value_digest([str(file), status.st_size, status.st_mtime_ns, status.st_ctime_ns])[:24]
            digests[file] = kept[state] = known.get(state) or file_digest(file)
        except OSError:  # whoever reads it next says why
            digests[file] = value_digest(str(file))
    if kept != known:
        with suppress(OSError):
            write_text(index, json.dumps(kept))
    return digests


def _files_in(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        for name in sorted(names):
            file = Path(parent, name)
            if not name.startswith((".", "~$")) and name.lower() not in _SYSTEM_FILES and file.is_file():
                yield file
