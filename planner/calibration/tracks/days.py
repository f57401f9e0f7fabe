"""From a recording to its days. What lies before leaving the office, or after coming back, is dropped here."""

import datetime as dt
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...geo.datums import in_china
from ...geo.points import Datum, Point
from ...messages import Message
from .ground import Landmarks, middle
from .model import End, PhoneDay, RecordedDrive, TrackFile
from .motion import Timeline, runs, timelines
from .reading import STEP_S, Recording
from .stopovers import BREAK_S, OFFICE_M, Stopover

LONGEST_DRIVE_GAP_S = 120
FITS_PYLON_M = 30
CLEAR_LEAD = 2  # a track that is moved along its line by a span misses only one pylon
WAKING_HOURS = range(4, 22)  # in which a crew may set out
_DATUMS: tuple[Datum, ...] = ("wgs84", "gcj02", "bd09")


def days_in(recordings: Sequence[Recording], ground: Landmarks, datum: Datum) -> TrackFile:
    """`datum` is the list's. A recording whose file states none has that too, unless it clearly fits another."""
    found = TrackFile(ends=_ends(recordings, ground))
    for recording in recordings:
        own: Datum = next((each for each in _DATUMS if each == (recording.datum or datum)), "wgs84")
        lines = _timelines(recording, ground, own)
        if not recording.datum and (fits := _better_datum(recording, lines, ground, own)):
            better, lead = fits
            if lead < CLEAR_LEAD:
                return TrackFile(ends=found.ends, fault=Message("tracks.other_datum", found=better, datum=datum))
            lines = _timelines(recording, ground, better)
            if better != "wgs84":  # which is what a receiver writes, whatever the list has
                found.doubts.append(Message("tracks.read_in_datum", found=better, datum=datum))
        found.days += [day for line in lines for day in _days(line, ground, recording.is_utc, found.doubts)]
    return found


def _timelines(recording: Recording, ground: Landmarks, datum: Datum) -> list[Timeline]:
    return list(timelines(recording.seconds, ground.places(recording.lon, recording.lat, datum)))


def _ends(recordings: Sequence[Recording], ground: Landmarks) -> tuple[End, End]:
    fixes = [(each.seconds[at], each.lon[at], each.lat[at]) for each in recordings for at in (0, -1)]
    seconds, lon, lat = np.array([min(fixes), max(fixes)]).T
    gaps_m = np.min([abs(ground.places(lon, lat, datum)) for datum in _DATUMS], axis=0)
    first, last = (
        End(seconds=seconds[at], place=Point(lon[at], lat[at]), is_at_office=gaps_m[at] < OFFICE_M) for at in (0, 1)
    )
    return first, last


def _better_datum(
    recording: Recording, lines: Sequence[Timeline], ground: Landmarks, own: Datum
) -> tuple[Datum, int] | None:
    """A datum that puts more pauses at pylons and at the office, and how many more.

    A wrong datum moves a track by about a span, which could put its stays at the wrong pylons.
    """
    if not in_china(ground.office):
        return None
    pauses = [middle(line.places[run]) for line in lines for run in runs(line.is_paused)]
    times = [line.start_s + run[len(run) // 2] * STEP_S for line in lines for run in runs(line.is_paused)]
    if not pauses:
        return None
    lon, lat = (np.interp(times, recording.seconds, axis) for axis in (recording.lon, recording.lat))
    hits = {}
    for datum in _DATUMS:
        moved = pauses + ground.places(lon, lat, datum) - ground.places(lon, lat, own)
        ends = ground.places(recording.lon[[0, -1]], recording.lat[[0, -1]], datum)
        hits[datum] = (ground.gaps_m(moved) < FITS_PYLON_M).sum() + (abs(ends) < OFFICE_M).any()
    best = max(_DATUMS, key=hits.__getitem__)
    return (best, hits[best] - hits[own]) if hits[best] > max(hits[own], 1) else None


def _days(line: Timeline, ground: Landmarks, is_utc: bool, doubts: list[Message]) -> list[PhoneDay]:
    """One day, or none if the phone came near no pylon."""
    edges = [0, *(edge for drive in line.drives for edge in (drive.start, drive.stop)), len(line)]
    # A recording that begins or ends on the move has a stopover of one step there.
    spans = (
        range(min(first, len(line) - 1), max(last, 1)) for first, last in zip(edges[::2], edges[1::2], strict=True)
    )
    stopovers = [Stopover(line, steps, ground) for steps in spans]
    duty = _without_commute(_on_duty(stopovers))
    working = [each for each in duty if not each.is_at_office and not each.is_beside_rest]
    # A walk from home to a pylon is nobody's business. One from the office, or from a vehicle, may have been work.
    outings = [each for each in stopovers if each in working or each.is_at_office or each.parking is not None]
    stays = [each.stay(dwell, on_duty=each in working) for each in outings for dwell in each.dwells]
    stays = [stay for stay in stays if stay.on_duty or stay.on_foot]
    waits = [wait for each in working for wait in each.waits()]
    hidden = [pylon for each in working for pylon in each.hidden_pylons()]
    if not (stays or waits or hidden):
        return []
    first = duty[0].steps.start if duty[0] in working else duty[0].steps.stop
    last = duty[-1].steps.stop if duty[-1] in working else duty[-1].steps.start
    walk_s, break_s = _walking_and_breaks_s(line, [each for each in duty if each.steps.start in range(first, last)])
    start_s = line.start_s + (first if working else len(line) / 2) * STEP_S
    day = PhoneDay(
        date=_date(start_s, ground.office.lon if is_utc else 0, doubts),
        is_whole=len(duty) > 1 and duty[0].is_at_office and duty[-1].is_at_office,
        seconds=max(0, last - first) * STEP_S - break_s,
        drive_s=sum(after.steps.start - before.steps.stop for before, after in pairwise(duty)) * STEP_S,
        walk_s=walk_s,
        stays=stays,
        walks=[walk for each in working for walk in each.walks()],
        drives=[drive for before, after in pairwise(duty) if (drive := _drive(line, before, after, ground))],
        waits=waits,
        hidden=hidden,
    )
    return [day]


def _date(start_s: float, lon: float, doubts: list[Message]) -> dt.date:
    """By the sun's time, which needs no time zone. Some apps write local time and call it UTC."""
    written = dt.datetime.fromtimestamp(start_s, dt.UTC)
    by_sun = written + dt.timedelta(hours=lon / 15)
    if written.date() != by_sun.date() and written.hour in WAKING_HOURS and by_sun.hour not in WAKING_HOURS:
        doubts.append(Message("tracks.local_time", date=str(written.date()), clock=f"{by_sun:%H:%M}"))
        return written.date()
    return by_sun.date()


def _on_duty(stopovers: Sequence[Stopover]) -> Sequence[Stopover]:
    """From the office to the office. Where no pylon lies between, the side of the office that has the most."""
    offices = [place for place, each in enumerate(stopovers) if each.is_at_office]
    if not offices:
        return stopovers
    between = stopovers[offices[0] : offices[-1] + 1]
    before, after = stopovers[: offices[0] + 1], stopovers[offices[-1] :]

    def stays(part: Sequence[Stopover]) -> int:
        return sum(len(each.dwells) for each in part if not each.is_at_office and not each.is_beside_rest)

    if stays(between) or (len(offices) > 1 and not stays(before) + stays(after)):
        return between
    return max(after, before, key=lambda part: (stays(part), len(part)))


def _without_commute(stopovers: Sequence[Stopover]) -> Sequence[Stopover]:
    """A recording that does not begin at the office may begin at somebody's home, and end there."""

    def is_private(end: Stopover) -> bool:
        is_work = bool(end.dwells) or end.waited_at is None
        return not end.is_at_office and (end.is_beside_rest or not is_work)

    first = int(not stopovers[0].after_drive and is_private(stopovers[0]))
    last = len(stopovers) - (not stopovers[-1].before_drive and is_private(stopovers[-1]))
    return stopovers[first:last] or stopovers[:1]


def _walking_and_breaks_s(line: Timeline, stopovers: Sequence[Stopover]) -> tuple[int, int]:
    on_foot = [each for each in stopovers if each.waited_at is None and not each.is_at_office]
    walking = sum(int((~line.is_paused[each.steps] & each.is_free).sum()) for each in on_foot)
    pauses_s = (len(pause) * STEP_S for each in stopovers for pause in each.pauses)
    return walking * STEP_S, sum(seconds for seconds in pauses_s if seconds >= BREAK_S)


def _drive(line: Timeline, before: Stopover, after: Stopover, ground: Landmarks) -> RecordedDrive | None:
    """None unless both of its ends were seen: the rest of a gap does not change its time."""
    first, last, edge = before.steps.stop, after.steps.start, LONGEST_DRIVE_GAP_S // STEP_S
    if min(len(before.steps), len(after.steps)) < 2 or last <= first:
        return None
    for step in (first, last):
        if (~line.is_known[max(0, step - edge) : step + edge]).sum() >= edge:
            return None
    return RecordedDrive(
        origin=None if abs(before.end) < OFFICE_M else ground.point(before.end),
        destination=None if abs(after.start) < OFFICE_M else ground.point(after.start),
        seconds=(last - first) * STEP_S,
    )
