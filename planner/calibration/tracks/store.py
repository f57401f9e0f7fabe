"""Keeps what was read from each track file, so that none is read twice.

The thinned points and the findings go to this machine's cache, never to the output folder, which people pass on.
Both are deleted at the first run after their file has gone.
"""

import zipfile
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

import numpy as np
from pydantic import TypeAdapter

from ...cache import KEY_LENGTH, cache_folder, key, use
from ...files import value_digest, whole_file, write_text
from ...geo.points import Datum, Point
from ...messages import Message, message_of
from ...progress import Progress
from ...tables.formats.table import UnreadableError
from . import reading
from .days import days_in
from .files import track_digests
from .ground import Landmarks
from .joining import chains
from .model import PhoneDay, TrackFile
from .reading import Recording, Track, by_phone

_NOT_ITS_CONTENT = ("formats.cannot_open", "formats.no_file")  # such a fault may be gone at the next run
_FLAWS = TypeAdapter(list[Message])


@dataclass
class Tracks:
    """What all the files hold."""

    days: list[PhoneDay] = field(default_factory=list)
    starts: dict[str, Point] = field(default_factory=dict)  # of the files that could be judged, by their names
    warnings: list[Message] = field(default_factory=list)

    def add_flaws(self, name: str, found: TrackFile) -> None:
        self.warnings += [Message("tracks.doubt", file=name, cause=flaw) for flaw in found.flaws]
        if found.fault and not found.ends:
            self.warnings.append(Message("tracks.skipped", file=name, cause=found.fault))

    def add_days(self, name: str, found: TrackFile) -> None:
        self.days += [day.model_copy(update={"file": name}) for day in found.days]
        self.warnings += [Message("tracks.doubt", file=name, cause=doubt) for doubt in dict.fromkeys(found.doubts)]
        if found.fault:
            self.warnings.append(Message("tracks.skipped", file=name, cause=found.fault))
        elif found.ends:
            self.starts[name] = found.ends[0].place


class TrackStore:
    def __init__(self, project: Path, office_name: str | None) -> None:
        """The offices of one project share the points, and each has its own findings."""
        # Named by the project alone, so that new code finds and deletes the copies that older code made.
        self._points = cache_folder() / "tracks" / value_digest(str(project))[:KEY_LENGTH]
        self._findings = self._points / value_digest(office_name)[:KEY_LENGTH]

    def read(
        self, paths: Sequence[Path], office: Point, pylons: Sequence[Point], datum: Datum, progress: Progress
    ) -> Tracks:
        """A file that is given twice counts once."""
        tracks = Tracks()
        if not paths and not self._points.exists():
            return tracks
        use(self._points)
        files = defaultdict(list)
        for file, digest in track_digests(paths).items():
            files[digest[:32]].append(file)
        ground = cache(partial(Landmarks, office, pylons))
        places, reader = key(__file__, office, pylons, datum), key(reading.__file__)
        kept: set[Path] = set()

        def found_in(*digests: str) -> TrackFile:
            points = {self._points / f"{digest}-{reader}.npz": files[digest][0] for digest in digests}
            findings = self._findings / f"{value_digest(digests)[:32]}-{places}.json"
            kept.update([*points, findings])
            return _found(points, findings, ground, datum)

        alone = {}
        for done, digest in enumerate(sorted(files), 1):
            alone[digest] = found = found_in(digest)
            for name in (_name(file, paths) for file in files[digest]):
                tracks.add_flaws(name, found)
            progress.step(Message("tracks.reading"), done, len(files))
        for chain in chains({digest: found.ends for digest, found in alone.items() if found.ends}):
            name = " + ".join(_name(files[digest][0], paths) for digest in chain)
            tracks.add_days(name, found_in(*chain) if chain[1:] else alone[chain[0]])
        for path in {*self._points.glob("*.npz"), *self._findings.glob("*.json")} - kept:
            path.unlink(missing_ok=True)
        tracks.warnings.sort()
        return tracks


def _name(file: Path, paths: Sequence[Path]) -> str:
    """With its subfolder, since every crew may call its file the same."""
    return next((file.relative_to(path).as_posix() for path in paths if path in file.parents), file.name)


def _found(points: Mapping[Path, Path], findings: Path, ground: Callable[[], Landmarks], datum: Datum) -> TrackFile:
    """In one file, or in the parts of a day. `points` has each file under the path of its stored points."""
    with suppress(OSError, ValueError):
        return TrackFile.model_validate_json(findings.read_bytes())
    try:
        parts = [_track(file, stored) for stored, file in points.items()]
        found = days_in(by_phone(each for part in parts for each in part.recordings), ground(), datum)
        found.flaws = [flaw for part in parts for flaw in part.flaws]
    except UnreadableError as error:
        found = TrackFile(fault=message_of(error))
    if not (found.fault and found.fault.code in _NOT_ITS_CONTENT):
        with suppress(OSError):  # without a cache it only takes longer
            write_text(findings, found.model_dump_json())
    return found


def _track(file: Path, points: Path) -> Track:
    with suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile), np.load(points) as stored:
        kinds = enumerate(zip(stored["is_utc"].tolist(), stored["datum"].tolist(), strict=True))
        recordings = [Recording(*stored[f"arr_{place}"], *kind) for place, kind in kinds]  # type: ignore[call-arg]
        return Track(recordings, _FLAWS.validate_json(stored["flaws"].item()))
    track = reading.read_track(file)
    with suppress(OSError), whole_file(points) as draft, draft.open("wb") as out:
        arrays = [np.array([each.seconds, each.lon, each.lat]) for each in track.recordings]
        is_utc, datums = zip(*((each.is_utc, each.datum) for each in track.recordings), strict=True)
        np.savez(out, *arrays, is_utc=is_utc, datum=datums, flaws=_FLAWS.dump_json(track.flaws))
    return track
