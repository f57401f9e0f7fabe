"""Reads the timed points of GPX, TCX, KML and KMZ files, and thins them."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from ...messages import Message, message_of
from ...tables.formats.load import markup_texts
from ...tables.formats.markup import finished_elements
from ...tables.formats.table import UnreadableError
from ...tables.headers import datum_named

STEP_S = 5
OVERLAP_S = 30  # an app may begin its next file with the last points of the one before
_SPIKE_S = 15  # a median over this long removes a wild fix, and leaves steady motion as it is
_LOOSE_TIME = re.compile(r"(\d{4})\D(\d\d?)\D(\d\d?)\D{1,2}(\d\d?):(\d\d?):(\d\d?)")
_MARK_TIMES = ("TimeStamp/when", "TimeSpan/begin")
_TCX_AXES = ("Longitude", "Latitude")
_EPOCH = dt.datetime(1970, 1, 1)
_FEWEST_MARKS = 10  # fewer timed placemarks are a start, an end and some photographs
_MOST_UNPAIRED = 0.05  # of a KML track's times and places; beyond that, nothing tells which belong together
_MOST_UNREAD = 0.05  # of a track's fixes, before the user is told

# An old receiver's count of weeks has rolled over, so its dates are too early. Still earlier ones are an unset clock's.
_ROLLOVER_S = 1024 * 7 * 86400
_UNSET_S, _ROLLED_OVER_S, _LATEST_S = (
    dt.datetime(year, 1, 1, tzinfo=dt.UTC).timestamp() for year in (2005, 2015, 2100)
)

type _Fix = tuple[str, str, str]  # time, longitude and latitude, as written


@dataclass(frozen=True)
class Recording:
    """What one phone recorded, with at most one point in `STEP_S`."""

    seconds: NDArray[np.float64]  # since 1970, rising
    lon: NDArray[np.float64]
    lat: NDArray[np.float64]
    is_utc: bool  # False for local times without a zone
    datum: str  # empty unless the file states one


@dataclass
class Track:
    """What a file holds."""

    recordings: list[Recording] = field(default_factory=list)
    flaws: list[Message] = field(default_factory=list)  # what is lost or was corrected


def read_track(path: Path) -> Track:
    """Raises UnreadableError if nothing of it can be used."""
    if not (texts := markup_texts(path)):
        raise UnreadableError(Message("tracks.other_format"))
    flaws: list[Message] = []
    found = [_recording(fixes, datum, flaws) for text in texts for fixes, datum in _tracks_in(text, flaws)]
    if not any(found):
        causes = (flaw for flaw in flaws if flaw.code != "tracks.unread")
        raise UnreadableError(next(causes, Message("tracks.no_times")))
    return Track(by_phone(filter(None, found)), list(dict.fromkeys(flaws)))


def by_phone(recordings: Iterable[Recording]) -> list[Recording]:
    """Recordings that follow one another are joined. Those that overlap are from two phones."""
    joined: list[Recording] = []
    for each in sorted(recordings, key=lambda each: each.seconds[0]):
        before = next((place for place, other in enumerate(joined) if _goes_on(other, each)), None)
        if before is None:
            joined.append(each)
        else:
            both = np.hstack([(part.seconds, part.lon, part.lat) for part in (joined[before], each)])
            seconds, lon, lat = both[:, np.unique(both[0], return_index=True)[1]]
            joined[before] = Recording(seconds, lon, lat, each.is_utc, each.datum)
    return joined


def _goes_on(first: Recording, second: Recording) -> bool:
    is_alike = (first.is_utc, first.datum) == (second.is_utc, second.datum)
    return is_alike and first.seconds[-1] < second.seconds[0] + OVERLAP_S


def _tracks_in(text: str, flaws: list[Message]) -> Iterator[tuple[list[_Fix], str]]:
    """Each track's fixes, with the datum that Ovital states for it."""
    fixes: list[_Fix] = []
    marks: list[_Fix] = []  # some apps write a KML track as one placemark for each point
    whens: list[Element] = []  # of the open placemark or gx:Track
    coords: list[Element] = []
    has_track, datum = False, ""
    try:
        for element in finished_elements(text):
            match element.tag:
                case "trkpt":
                    fixes.append((element.findtext("time", ""), element.get("lon", ""), element.get("lat", "")))
                    element.clear()
                case "Trackpoint":
                    if element.find("Position") is not None:  # a watch also writes the pulse alone
                        lon, lat = (element.findtext(f"Position/{axis}Degrees", "") for axis in _TCX_AXES)
                        fixes.append((element.findtext("Time", ""), lon, lat))
                    element.clear()
                case "when":
                    whens.append(element)
                case "coord":
                    coords.append(element)
                case "TimeStamp":
                    whens = []
                case "Track":
                    fixes += _paired(whens, coords, flaws)
                    whens, coords = [], []
                case "Course":  # TCX: a planned route, whose times are made up
                    fixes = []
                case "OvCoordType":
                    datum = (element.text or "").strip()
                case "trk" | "Placemark" | "Activity":
                    time = next((each for name in _MARK_TIMES for each in element.iterfind(name)), None)
                    place = element.find("Point/coordinates")
                    if fixes:
                        yield fixes, datum
                        fixes, has_track = [], True
                    elif time is not None and place is not None:
                        marks.append(_kml_fix(time, place))
                    element.clear()
    except UnreadableError as error:
        fixes += map(_kml_fix, whens, coords)
        if not (fixes or marks or has_track):
            raise
        flaws.append(Message("tracks.damaged", cause=message_of(error)))
    if fixes:
        yield fixes, datum
    elif len(marks) >= _FEWEST_MARKS and not has_track:
        yield marks, datum


def _paired(whens: list[Element], coords: list[Element], flaws: list[Message]) -> list[_Fix]:
    is_usable = abs(len(whens) - len(coords)) <= max(1, _MOST_UNPAIRED * len(whens))
    if len(whens) != len(coords):
        flaws.append(Message("tracks.uneven" if is_usable else "tracks.unpaired", times=len(whens), n=len(coords)))
    return list(map(_kml_fix, whens, coords)) if is_usable else []


def _kml_fix(time: Element, place: Element) -> _Fix:
    lon, lat, *_ = *(place.text or "").replace(",", " ").split(), "", ""
    return time.text or "", lon, lat


def _recording(fixes: list[_Fix], stated: str, flaws: list[Message]) -> Recording | None:
    datum = datum_named(stated) if stated else ""
    if datum not in ("", "wgs84", "gcj02", "bd09"):
        raise UnreadableError(Message("tracks.unknown_datum", text=stated))
    rows = np.array([row for fix in fixes if (row := _numbers(*fix))]).reshape(-1, 4)
    rows = rows[(np.abs(rows[:, 1]) <= 180) & (np.abs(rows[:, 2]) <= 90) & rows[:, 1:3].any(axis=1)]
    is_utc = 2 * rows[:, 3].sum() > len(rows)
    rows = rows[rows[:, 3] == is_utc]
    if len(rows) < (1 - _MOST_UNREAD) * len(fixes):
        flaws.append(Message("tracks.unread", n=len(fixes) - len(rows), points=len(fixes)))
    rows = _with_real_dates(rows, flaws)
    seconds, first = np.unique(rows[:, 0], return_index=True)
    if len(seconds) < 2:
        return None
    seconds, lon, lat = _thinned(seconds, np.unwrap(rows[first, 1], period=360), rows[first, 2])
    return Recording(seconds, lon, lat, bool(is_utc), datum or "")


def _with_real_dates(rows: NDArray[np.float64], flaws: list[Message]) -> NDArray[np.float64]:
    """Without the fixes from before the clock was set."""
    seconds = rows[:, 0]
    is_unset = (seconds < _UNSET_S) | (seconds > _LATEST_S)
    if is_unset.sum() > _MOST_UNREAD * len(rows):
        flaws.append(Message("tracks.clock_unset", date=_date(seconds[is_unset][0]), n=int(is_unset.sum())))
    if (is_early := ~is_unset & (seconds < _ROLLED_OVER_S)).any():
        first_s = seconds[is_early][0]
        flaws.append(Message("tracks.rollover", written=_date(first_s), date=_date(first_s + _ROLLOVER_S)))
        seconds[is_early] += _ROLLOVER_S
    return rows[~is_unset]


def _date(seconds: float) -> str:
    return str(np.datetime64(int(seconds), "s"))[:10]


def _numbers(time: str, lon: str, lat: str) -> tuple[float, float, float, bool] | None:
    """None for a fix that cannot be read, which costs a track nothing."""
    try:
        moment = _moment(time.strip())
        seconds = moment.timestamp() if moment.tzinfo else (moment - _EPOCH).total_seconds()
        return seconds, float(lon.replace(",", ".")), float(lat.replace(",", ".")), bool(moment.tzinfo)
    except ValueError:
        return None


def _moment(text: str) -> dt.datetime:
    try:
        return dt.datetime.fromisoformat(text)
    except ValueError:
        if not (parts := _LOOSE_TIME.match(text)):
            raise
        year, month, day, hour, minute, second = map(int, parts.groups())
        return dt.datetime(year, month, day, hour, minute, second)


def _thinned(seconds: NDArray[np.float64], *axes: NDArray[np.float64]) -> list[NDArray[np.float64]]:
    size = int(np.clip(_SPIKE_S / np.median(np.diff(seconds)), 3, _SPIKE_S)) | 1
    _, step, counts = np.unique(seconds // STEP_S, return_inverse=True, return_counts=True)
    columns = [seconds, *(median_filter(axis, size, mode="nearest") for axis in axes)]
    return [np.bincount(step, column) / counts for column in columns]
