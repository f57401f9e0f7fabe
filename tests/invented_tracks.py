"""Invented GPS tracks: a script of where somebody went, a phone that records it badly, and the files that it writes.

A place is a complex number: metres east of the office, plus metres north times i.
"""

import datetime as dt
import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pyproj import Proj
from scipy.signal import lfilter

from pylonplan.planner.geo.datums import from_wgs84
from pylonplan.planner.geo.points import Point

LABEL = "Invented: nobody drove or walked this track."
CHINA = dt.timezone(dt.timedelta(hours=8))


class Plane:
    def __init__(self, office):
        self._proj = Proj(proj="aeqd", lon_0=office[0], lat_0=office[1], ellps="WGS84")

    def place(self, point):
        return complex(*self._proj(*point))

    def degrees(self, places):
        return self._proj(np.real(places), np.imag(places), inverse=True)


class Script:
    def __init__(self, chance, start=0j):
        self.chance, self.seconds, self.places = chance, [0.0], [start]

    def go(self, places, seconds):
        """Along these places, at a speed that varies."""
        corners = np.array([self.places[-1], *places])
        along_m = np.concatenate([[0], abs(np.diff(corners)).cumsum()])
        steps_m = np.union1d(along_m, np.arange(0, along_m[-1], 30))
        if len(steps_m) > 1:
            shares = np.diff(steps_m) * self.chance.uniform(0.7, 1.3, len(steps_m) - 1)
            self.seconds += list(self.seconds[-1] + seconds * shares.cumsum() / shares.sum())
            self.places += list(np.interp(steps_m[1:], along_m, corners))

    def go_at(self, places, mps):
        self.go(places, length_m([self.places[-1], *places]) / mps)

    def stay(self, seconds, *, roam_m=0.0):
        centre, end_s = self.places[-1], self.seconds[-1] + seconds
        for moment in np.arange(self.seconds[-1] + 40, end_s - 20, 40) if roam_m else ():
            self.seconds.append(moment)
            self.places.append(centre + roam_m * self.chance.random() * np.exp(2j * np.pi * self.chance.random()))
        self.seconds.append(end_s)
        self.places.append(centre)


def length_m(places):
    return float(abs(np.diff(places)).sum())


@dataclass(frozen=True)
class Phone:
    every_s: int = 5
    noise_m: float = 3  # the standard deviation on each axis; the error drifts over a minute or so
    spikes_per_hour: float = 0  # single fixes 50 to 400 m off
    jumps_per_hour: float = 0  # 30 to 90 m off for up to three minutes
    gaps_per_hour: float = 0  # of up to six minutes
    every_m: float = 0  # it writes a point only after moving this far

    def record(self, script, chance):
        """Seconds from the script's start, and places."""
        seconds = np.arange(0, script.seconds[-1], self.every_s)
        count, hours, memory = len(seconds), script.seconds[-1] / 3600, np.exp(-self.every_s / 45)
        drift, jitter = chance.normal(0, self.noise_m, (2, count, 2)) @ np.array([1, 1j])
        places = np.interp(seconds, script.seconds, script.places)
        places += 0.92 * lfilter([np.sqrt(1 - memory**2)], [1, -memory], drift) + 0.4 * jitter

        def spells(per_hour, longest_s):
            for first in chance.integers(count, size=chance.poisson(per_hour * hours)):
                yield slice(first, first + 1 + int(chance.uniform(0.15, 1) * longest_s / self.every_s))

        for per_hour, longest_s, reach_m in (
            (self.spikes_per_hour, 0, (50, 400)),
            (self.jumps_per_hour, 180, (30, 90)),
        ):
            for spell in spells(per_hour, longest_s):
                places[spell] += chance.uniform(*reach_m) * np.exp(2j * np.pi * chance.random())
        kept = np.ones(count, bool)
        for spell in spells(self.gaps_per_hour, 360):
            kept[spell] = False
        last = np.inf
        for step in np.flatnonzero(kept) if self.every_m else ():
            kept[step] = abs(places[step] - last) >= self.every_m
            last = places[step] if kept[step] else last
        return seconds[kept], places[kept]


def write_track(path: Path, plane, start: dt.datetime, seconds, places, *, datum="wgs84", states_datum=False):
    """The suffix chooses GPX, KML or KMZ. A `start` without a zone gives local times without one."""
    first = start.astimezone(dt.UTC).replace(tzinfo=None) if start.tzinfo else start
    moments = np.datetime64(first, "s") + np.asarray(seconds).astype("timedelta64[s]")
    times = [f"{moment}{'Z' if start.tzinfo else ''}" for moment in np.datetime_as_string(moments)]
    points = zip(*(axis.tolist() for axis in plane.degrees(places)), strict=True)
    points = points if datum == "wgs84" else (from_wgs84(Point(*point), datum) for point in points)
    if path.suffix == ".gpx":
        rows = (
            f'<trkpt lat="{lat:.6f}" lon="{lon:.6f}"><time>{time}</time></trkpt>\n'
            for time, (lon, lat) in zip(times, points, strict=True)
        )
        head = '<gpx version="1.1" creator="pylonplan" xmlns="http://www.topografix.com/GPX/1/1">'
        text = f"{head}\n<trk><name>{LABEL}</name><trkseg>\n{''.join(rows)}</trkseg></trk></gpx>\n"
    else:
        rows = [f"<when>{time}</when>\n" for time in times]
        rows += [f"<gx:coord>{lon:.6f} {lat:.6f} 0</gx:coord>\n" for lon, lat in points]
        head = '<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2">'
        stated = f"<OvCoordType>{datum}</OvCoordType>" if states_datum else ""
        text = (
            f"{head}<Placemark><name>{LABEL}</name>{stated}<gx:Track>\n{''.join(rows)}</gx:Track></Placemark></kml>\n"
        )
    text = f'<?xml version="1.0" encoding="UTF-8"?>\n{text}'
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".kmz":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(zipfile.ZipInfo("doc.kml"), text, zipfile.ZIP_DEFLATED)  # undated, so that it repeats
    else:
        path.write_text(text, encoding="utf-8")
    return path
