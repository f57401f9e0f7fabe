"""Invented working days with planted faults, and the truth about each: which pylons were inspected."""

import datetime as dt
import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pylonplan.planner.geo.points import Point
from pylonplan.planner.sites.model import Pylon, PylonId
from pylonplan.planner.travel.survey import SurveyedPylon
from tests.invented_tracks import Phone, Plane, Script, length_m, write_track

FIRST_DAY = dt.date(2026, 3, 2)
PHONES = {
    "trees": {"noise_m": 10, "spikes_per_hour": 20},
    "gaps": {"gaps_per_hour": 1},
    "dense forest": {"noise_m": 15, "jumps_per_hour": 3},
    "a point in 30 s": {"every_s": 30},
    "a point in 10 m": {"every_m": 10},
}
FAULTS = (
    *("trees", "gaps", "overnight", "two phones", "file twice", "local times"),
    *("lunch on the hill", "walking past", "driver's phone", "drone halt"),
)
# These were first run after the detector's limits had been set.
LATER_FAULTS = (
    *("dense forest", "a point in 30 s", "a point in 10 m", "list 10 m off", "wrong datum", "traffic queue"),
    *("home by a pylon", "turning back", "rest at a bend", "walking spans", "lunch in the vehicle"),
)


@dataclass(frozen=True)
class Region:
    office: Point
    sites: list[SurveyedPylon]


def invented_region(seed, count=60):
    """A line on a hillside, with each pylon 40 to 600 m above its drop-off. It turns back after every 60."""
    chance, office = np.random.default_rng(seed), Point(119.601, 29.2005)
    plane, sites = Plane(office), []
    for number in range(count):
        row, along = divmod(number, 60)
        drop = 3000 + 350 * (59 - along if row % 2 else along) + 300j * np.sin(number / 5) + 1500j * row
        top = drop + chance.uniform(-40, 40) + 1j * np.exp(chance.uniform(np.log(40), np.log(600)))
        walk_s, stop = abs(top - drop) / chance.uniform(0.4, 0.9), Point(*plane.degrees(drop))
        pylon = Pylon(PylonId("A", f"{number + 1:03}"), Point(*plane.degrees(top)))
        sites.append(SurveyedPylon(stop, stop, "chosen", round(1.15 * walk_s), round(0.85 * walk_s), pylon=pylon))
    return Region(office, sites)


class InventedDay:
    """A crew inspects every other pylon of a stretch, so that each fault has pylons at hand that were not inspected."""

    def __init__(self, region, chance, faults, *, pace=1.0, visits=8):
        self.region, self.chance, self.faults, self.pace = region, chance, faults, pace
        self.plane, self.inspected = Plane(region.office), set()
        self.tops = np.array([self.plane.place(site.pylon.position) for site in region.sites])
        self.drops = [self.plane.place(site.drop) for site in region.sites]
        first = int(chance.integers(max(1, len(self.tops) - 2 * visits)))
        self.home = self.tops[first + 1] + 70 if "home by a pylon" in faults else -2500 + 900j
        self.scripts = self.crew, self.driver = [Script(chance, self.home if self._is_left_on else 0j) for _ in "ab"]
        self._leave()
        for order, number in enumerate(range(first, min(first + 2 * visits, len(self.tops) - 1), 2)):
            self._halt(number, number + 1, order)
        self._come_back(self.tops[first + 1])

    @property
    def _is_left_on(self):
        return bool({"overnight", "home by a pylon"} & set(self.faults))

    def write(self, folder: Path, date):
        phone = Phone(every_s=int(self.chance.choice([5, 10] if self._is_left_on else [1, 5, 5, 10])))
        for fault in self.faults:
            phone = replace(phone, **PHONES.get(fault, {}))
        start = dt.datetime.combine(date, dt.time(1 if self._is_left_on else 7, 30))
        sun = dt.timezone(dt.timedelta(hours=round(self.region.office.lon / 15)))
        start = start if "local times" in self.faults else start.replace(tzinfo=sun)
        scripts = [self.crew] * (1 + ("two phones" in self.faults)) + [self.driver] * ("driver's phone" in self.faults)
        for number, script in enumerate(scripts):
            path = folder / f"{date}-{number}{self.chance.choice(['.gpx', '.kml', '.kmz'])}"
            datum = "gcj02" if "wrong datum" in self.faults else "wgs84"
            write_track(path, self.plane, start, *phone.record(script, self.chance), datum=datum)
            if "file twice" in self.faults:
                shutil.copy(path, path.with_stem(f"{path.stem} (1)"))

    def _leave(self):
        if self._is_left_on:
            self._wait(6 * 3600)
            self._drive(0j)
        self._wait(self.chance.uniform(200, 900))

    def _come_back(self, beside_home):
        self._drive(0j)
        self._wait(600)
        if self._is_left_on:
            self._drive(self.home)
            self._wait(1800)
            if "home by a pylon" in self.faults:  # an evening stroll, with a seat at the pylon
                self._there_and_back([beside_home], 600)
            self._wait(5 * 3600)

    def _wait(self, seconds):
        until_s = max(script.seconds[-1] for script in self.scripts) + seconds
        for script in self.scripts:
            script.stay(until_s - script.seconds[-1])

    def _drive(self, *places, mps=None):
        self._wait(self.chance.uniform(20, 90))
        mps = mps or self.chance.uniform(5, 12)
        for script in self.scripts:
            script.go_at(places, mps)

    def _path(self, start, end):
        shares = np.linspace(0, 1, max(2, round(abs(end - start) / 40) + 1))[1:]
        sway = 0.08j * np.sin(np.pi * shares) * np.sin(9 * shares + self.chance.uniform(0, 6))
        return list(start + (end - start) * (shares + sway))

    def _there_and_back(self, path, seconds):
        start = self.crew.places[-1]
        self.crew.go_at(path, 0.7)
        self.crew.stay(seconds, roam_m=3)
        self.crew.go_at([*path[-2::-1], start], 0.8)

    def _top(self, number):
        off_m = 10 if "list 10 m off" in self.faults else self.chance.uniform(0, 4)
        return self.tops[number] + off_m * np.exp(2j * np.pi * self.chance.random())

    def _inspect(self, number):
        self.crew.stay(self.chance.uniform(360, 900), roam_m=10)
        self.inspected.add(number)

    def _halt(self, number, other, order):
        """`other` is the next pylon, which is not inspected unless the crew walks the span."""
        chance, crew, site, drop = self.chance, self.crew, self.region.sites[number], self.drops[number]
        now = {fault for place, fault in enumerate(self.faults) if (order + place) % 4 == 0}
        self._drive(drop)
        self._wait(chance.uniform(20, 120))
        path = self._path(drop, self._top(number))
        pace = self.pace * chance.lognormal(0, 0.12)
        if now & {"walking past", "rest at a bend"}:
            self._by_way_of(other, path[-1], now)
        else:
            half = len(path) // 2
            up_s = site.up_s * pace / max(1e-9, length_m([drop, *path]))
            crew.go(path[:half], up_s * length_m([drop, *path[:half]]))
            if "lunch on the hill" in now and order >= 4 and half > 2:
                crew.stay(chance.uniform(1500, 3600), roam_m=3)
            crew.go(path[half:], up_s * length_m([crew.places[-1], *path[half:]]))
        self._inspect(number)
        if "lunch on the hill" in now and order < 4:
            crew.stay(chance.uniform(1500, 3600), roam_m=3)
        if "walking spans" in now:
            self._walk_the_span(other)
        else:
            crew.go([*path[-2::-1], drop], site.down_s * pace * chance.lognormal(0, 0.08))
        self._after_halt(other, now)

    def _by_way_of(self, other, top, now):
        """Right past the foot of another pylon: slowly, with a breather, or with lunch there."""
        crew, chance, start = self.crew, self.chance, self.crew.places[-1]
        crew.go_at(self._path(start, self._top(other)), chance.uniform(0.25, 1))
        if "rest at a bend" in now:
            crew.stay(chance.uniform(120, 300), roam_m=2)
        else:
            crew.stay(chance.choice([1, 60, 2400 if "lunch on the hill" in self.faults else 100]), roam_m=2)
        crew.go_at(self._path(crew.places[-1], top), chance.uniform(0.25, 1))

    def _walk_the_span(self, other):
        self.driver.go_at([self.drops[other]], 8)
        self.crew.go_at(self._path(self.crew.places[-1], self._top(other)), 0.6)
        self._inspect(other)
        self.crew.go_at(self._path(self.crew.places[-1], self.drops[other]), 0.7)

    def _after_halt(self, other, now):
        chance, top, drop = self.chance, self.tops[other], self.drops[other]
        beside = top + chance.uniform(5, 60) * np.exp(2j * np.pi * chance.random())
        if "drone halt" in now:
            self._drive(drop)
            self._wait(chance.uniform(400, 1500))
        if "lunch in the vehicle" in now:
            self._drive(beside)
            self._wait(chance.uniform(600, 3000))
        if "traffic queue" in now:
            self._drive(top - 250 + 8j)
            for step in range(-200, 251, 50):
                self._drive(top + step + 8j, mps=1.5)
                self._wait(420 if step == 0 else 5)
        if "turning back" in now and abs(top - drop) > 150:  # a stream or a dog, 50 to 90 m short of the pylon
            self._drive(drop)
            short = top + (drop - top) / abs(drop - top) * chance.uniform(50, 90)
            self._there_and_back(self._path(drop, short), chance.uniform(200, 700))


def write_days(folder, region, faults, *, seed, days, pace=1.0):
    """Returns every visit that was made, as the pylon's position in the list and the date."""
    chance, visits = np.random.default_rng(seed), set()
    paces = chance.lognormal(0, 0.08, days)
    for number, own in enumerate(pace * paces / np.median(paces)):  # the days differ, and their median is `pace`
        date = FIRST_DAY + dt.timedelta(2 * number)
        day = InventedDay(region, chance, faults, pace=own)
        day.write(folder, date)
        visits |= {(pylon, date) for pylon in day.inspected}
    return visits
