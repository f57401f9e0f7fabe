"""Keeps what was read from each track file, so that none is read twice.

The thinned points and the findings go to this machine's cache, never to the output folder, which people pass on.
Both are deleted at the first run after their file has gone.
"""

import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path

import numpy as np

from ...cache import KEY_LENGTH, cache_folder, key, use
from ...files import value_digest, whole_file, write_text
from ...geo.points import Datum, Point
from ...messages import Message, message_of
from ...progress import Progress
from ...tables.formats.table import UnreadableError
from . import reading
from .days import days_in
from .files import track_digests
from .ground import Ground
from .model import Day, TrackFile
from .reading import Recording

_NOT_ITS_CONTENT = ("formats.cannot_open", "formats.no_file")  # such a fault may be gone at the next run


class TrackStore:
    def __init__(self, project: Path, office_name: str | None) -> None:
        """The offices of one project share the points, and each has its own findings."""
        # Named by the project alone, so that new code finds and deletes the copies that older code made.
        self._points = cache_folder() / "tracks" / value_digest(str(project))[:KEY_LENGTH]
        self._findings = self._points / value_digest(office_name)[:KEY_LENGTH]

    def days(
        self, paths: Sequence[Path], office: Point, pylons: Sequence[Point], datum: Datum, progress: Progress
    ) -> tuple[list[Day], list[Message]]:
        """Every recorded day, and a warning for each file that is skipped. A file that is given twice counts once."""
        if not paths and not self._points.exists():
            return [], []
        use(self._points)
        files = {digest[:32]: file for file, digest in reversed(track_digests(paths).items())}
        ground = cache(partial(Ground, office, pylons))
        places, reader = key(__file__, office, pylons, datum), key(reading.__file__)
        kept = {
            digest: (self._points / f"{digest}-{reader}.npz", self._findings / f"{digest}-{places}.json")
            for digest in sorted(files)
        }
        days, warnings = [], []
        for done, digest in enumerate(kept, 1):
            found = _found(files[digest], *kept[digest], ground, datum)
            days += found.days
            if found.fault:
                warnings.append(Message("tracks.skipped", file=files[digest].name, cause=found.fault))
            progress.step(Message("tracks.reading"), done, len(kept))
        stored = {*self._points.glob("*.npz"), *self._findings.glob("*.json")}
        for path in stored.difference(*kept.values()):
            path.unlink(missing_ok=True)
        return days, sorted(warnings)


def _found(file: Path, points: Path, findings: Path, ground: Callable[[], Ground], datum: Datum) -> TrackFile:
    with suppress(OSError, ValueError):
        return TrackFile.model_validate_json(findings.read_bytes())
    try:
        found = days_in(_recordings(file, points), ground(), datum)
    except UnreadableError as error:
        found = TrackFile(fault=message_of(error))
    if not (found.fault and found.fault.code in _NOT_ITS_CONTENT):
        with suppress(OSError):  # without a cache it only takes longer
            write_text(findings, found.model_dump_json())
    return found


def _recordings(file: Path, points: Path) -> list[Recording]:
    with suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile), np.load(points) as stored:
        kinds = enumerate(zip(stored["is_utc"].tolist(), stored["datum"].tolist(), strict=True))
        return [Recording(*stored[f"arr_{place}"], *kind) for place, kind in kinds]  # type: ignore[call-arg]
    found = reading.read_recordings(file)
    with suppress(OSError), whole_file(points) as draft, draft.open("wb") as out:
        arrays = [np.array([each.seconds, each.lon, each.lat]) for each in found]
        np.savez(out, *arrays, is_utc=[each.is_utc for each in found], datum=[each.datum for each in found])
    return found
