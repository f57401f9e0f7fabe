"""What happens between two drives: the stays at pylons, and the walks between them and the vehicle."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely

from .dwells import FASTEST_MPS, RIVAL_M, SHORTEST_STAY_S, USUAL_MPS, Dwell, dwells_in
from .ground import Landmarks, Places, middle
from .model import RecordedWalk, Stay, Wait
from .motion import Mask, Timeline, runs
from .reading import STEP_S

FROM_VEHICLE_M, FROM_VEHICLE_SPREADS = (15, 50), 2.5  # to have left the vehicle: the more noise, the further
AT_VEHICLE_M = 25
SAME_PARKING_M = 50
OFFICE_M = 200
TURN_M = 90  # the way in and the way out are compared at this distance from the pylon
SHORTEST_WAIT_S = 240
BREAK_S = 1200  # a pause this long, away from any pylon, is no part of the workday
LONGEST_GAP_S = 300  # a longer gap in a walk could hide a rest
WAY_TOLERANCE_M = 8


class Stopover:
    """A crew with a driver may be picked up elsewhere, so a stopover has a place for each of its ends."""

    def __init__(self, line: Timeline, steps: range, ground: Landmarks) -> None:
        self.steps, self._line, self._ground = steps, line, ground
        self.after_drive, self.before_drive = steps.start > 0, steps.stop < len(line)
        wait_s = max(STEP_S, round(0.7 * line.every_s))  # between two points, the end of a drive looks like a walk
        self.start = line.around(wait_s, wait_s + 20, steps.start)
        self.end = line.around(-wait_s - 20, -wait_s, steps.stop - 1)

    @property
    def is_at_office(self) -> bool:
        return min(abs(self.start), abs(self.end)) < OFFICE_M

    @property
    def is_beside_rest(self) -> bool:
        """Where a phone was left on overnight, which may be somebody's home."""
        line = self._line
        return (line.after_rest and not self.after_drive) or (line.before_rest and not self.before_drive)

    @property
    def parking(self) -> complex | None:
        """Where the vehicle stood, if a drive ends there and the next begins there."""
        is_parked = self.after_drive and self.before_drive and abs(self.start - self.end) < SAME_PARKING_M
        return (self.start + self.end) / 2 if is_parked else None

    @cached_property
    def waited_at(self) -> complex | None:
        """The vehicle's place, if the phone stayed there."""
        places = self._line.smooth[self.steps]
        centre = middle(places)
        return centre if np.percentile(abs(places - centre), 90) < SAME_PARKING_M else None

    @cached_property
    def dwells(self) -> list[Dwell]:
        return dwells_in(self._line, self.steps, self._ground)

    @cached_property
    def is_free(self) -> Mask:
        """For each of its steps, whether the phone was at no pylon."""
        is_free = np.ones(len(self._line), bool)
        for dwell in self.dwells:
            is_free[dwell.steps] = False
        return is_free[self.steps]

    @cached_property
    def pauses(self) -> list[range]:
        """Those away from the pylons."""
        is_pause = self._line.is_paused[self.steps] & self.is_free
        return [self.steps[run.start : run.stop] for run in runs(is_pause, bridged_s=60)]

    def waits(self) -> Iterator[Wait]:
        """Wherever a drone could have been launched."""
        is_at_vehicle = self.waited_at is not None
        if is_at_vehicle and not (self.after_drive and self.before_drive):
            return
        for steps in [self.steps] if is_at_vehicle else self.pauses:
            if len(steps) * STEP_S >= SHORTEST_WAIT_S:
                pauses_s = [len(pause) * STEP_S for pause in self.pauses if pause.start in steps]
                yield Wait(
                    place=self._ground.point(middle(self._line.smooth[steps])),
                    at_vehicle=is_at_vehicle,
                    seconds=int(self.is_free[np.subtract(steps, self.steps.start)].sum()) * STEP_S,
                    break_s=sum(seconds for seconds in pauses_s if seconds >= BREAK_S),
                )

    def hidden_pylons(self) -> Iterator[int]:
        """For each long gap on foot, the pylon nearest to its ends, if there was time to go there and stay."""
        line, ground = self._line, self._ground
        for gap in runs(~line.is_known[self.steps]):
            ends = line.places[[self.steps[gap[0]], self.steps[gap[-1]]]]
            spare_m = (len(gap) * STEP_S - SHORTEST_WAIT_S) * USUAL_MPS
            ways_m = {at: abs(ends - ground.pylons[at]).sum() for at in ground.pylons_near(ends, max(0, spare_m))}
            if ways_m and ways_m[pylon := min(ways_m, key=ways_m.__getitem__)] < spare_m:
                yield pylon

    def stay(self, dwell: Dwell, *, on_duty: bool) -> Stay:
        line, pylon = self._line, self._ground.pylons[dwell.pylon]
        gap_m = abs(dwell.middle - pylon)
        turns_round = self._turns_round(dwell)
        return Stay(
            pylon=dwell.pylon,
            seconds=len(dwell.steps) * STEP_S,
            unsure_s=dwell.unsure_s,
            unseen_s=int((~line.is_known[dwell.steps]).sum()) * STEP_S,
            place=self._ground.point(dwell.middle),
            gap_m=round(gap_m),
            spread_m=round(dwell.spread_m),
            has_rival=len(self._ground.pylons_near(dwell.middle, gap_m + RIVAL_M)) > 1,
            on_foot=self._left_vehicle(dwell) and (turns_round or self._is_no_queue(dwell)),
            is_goal=turns_round and self._is_alone(dwell),
            on_duty=on_duty,
            parking=None if self.parking is None else self._ground.point(self.parking),
        )

    def walks(self) -> Iterator[RecordedWalk]:
        """From the vehicle to the first stay, from each stay to the next, and back. It may be by way of the vehicle."""
        for before, after in pairwise([None, *self.dwells, None] if self.dwells else []):
            first = before.steps.stop if before else self.steps.start
            last = after.steps.start if after else self.steps.stop
            parking = self.start if after else self.end
            back = first + np.flatnonzero(abs(self._line.smooth[first:last] - parking) < AT_VEHICLE_M)
            if before and after and not len(back):
                yield from self._walk(before, after, range(first, last), None)
            if before and len(back):
                yield from self._walk(before, None, range(first, back[0]), parking)
            if after and len(back):
                yield from self._walk(None, after, range(back[-1] + 1, last), parking)

    def _left_vehicle(self, dwell: Dwell) -> bool:
        vehicle = np.array([self.start, self.end] if self.parking is None else [self.parking])
        moved_m = min(abs(dwell.middle - vehicle).min(), abs(self._ground.pylons[dwell.pylon] - vehicle).min())
        return bool(moved_m >= np.clip(FROM_VEHICLE_SPREADS * dwell.spread_m, *FROM_VEHICLE_M))

    def _turns_round(self, dwell: Dwell) -> bool:
        """Whether the crew left by the way it came, with the vehicle or another stay not simply further on."""
        smooth = self._line.smooth
        come = smooth[self.steps.start : dwell.steps.start][::-1] - dwell.middle
        go = smooth[dwell.steps.stop : self.steps.stop] - dwell.middle
        way_in, way_out = _first_far(come, self.start - dwell.middle), _first_far(go, self.end - dwell.middle)
        if abs(np.angle(way_in * way_out.conjugate())) > np.pi / 3:
            return False
        # A path may have a hairpin bend at a pylon. At a goal the crew also keeps retracing its steps.
        come, go = come[abs(come) < 3 * TURN_M][:200:2], go[abs(go) < 3 * TURN_M][:200:2]
        come, go = sorted((come, go), key=lambda places: float(abs(places).max(initial=0)))
        return not len(come) or bool(np.median(abs(come[:, None] - go).min(axis=1)) < AT_VEHICLE_M)

    def _others(self, dwell: Dwell) -> list[Dwell]:
        """The stays at other pylons that are long enough to be why the crew came."""
        long_enough = (each for each in self.dwells if len(each.steps) * STEP_S >= 2 * SHORTEST_STAY_S)
        return [each for each in long_enough if each.pylon != dwell.pylon]

    def _shares_walk(self, dwell: Dwell, other: Dwell) -> bool:
        """Whether the crew went from one to the other without going back to the vehicle."""
        between = self._line.smooth[min(dwell.steps.stop, other.steps.stop) : max(dwell.steps.start, other.steps.start)]
        return not (abs(between[:, None] - [self.start, self.end]) < AT_VEHICLE_M).any()

    def _is_alone(self, dwell: Dwell) -> bool:
        """The way to a pylon that stands by the vehicle cannot be told from going back to the vehicle."""
        return not any(
            self._shares_walk(dwell, other) or abs(other.middle - self.start) < SAME_PARKING_M + AT_VEHICLE_M
            for other in self._others(dwell)
        )

    def _is_no_queue(self, dwell: Dwell) -> bool:
        """Unlike traffic that creeps past a pylon, a walk comes back, leaves the straight way or has more stays."""
        detour_m = abs(dwell.middle - self.start) + abs(dwell.middle - self.end) - abs(self.start - self.end)
        is_detour = detour_m > min(2 * SAME_PARKING_M, 3 * abs(self.start - self.end))
        return is_detour or any(self._shares_walk(dwell, other) for other in self._others(dwell))

    def _walk(
        self, before: Dwell | None, after: Dwell | None, steps: range, parking: complex | None
    ) -> Iterator[RecordedWalk]:
        """Nothing where a gap or its speed makes the time unsafe. `steps` end at `AT_VEHICLE_M` from `parking`."""
        line = self._line
        if any(len(gap) * STEP_S > LONGEST_GAP_S for gap in runs(~line.is_known[steps])):
            return
        moving = ~line.is_paused[steps] | _beside_stays(line.is_paused[steps], bool(before), bool(after))
        start, end = (self._ground.pylons[dwell.pylon] if dwell else parking for dwell in (before, after))
        way = _simplified(np.array([start, *line.smooth[steps][moving], end]))
        length_m, seconds = abs(np.diff(way)).sum(), float(moving.sum() * STEP_S)
        if parking is not None:  # the metres beside the vehicle cannot be told from packing the gear
            is_long = length_m > 2 * AT_VEHICLE_M
            seconds = seconds * length_m / (length_m - AT_VEHICLE_M) if is_long else length_m / USUAL_MPS
        if length_m > FASTEST_MPS * seconds:
            return
        upwards = way[:0] if parking is None else way if after else way[::-1]
        yield RecordedWalk(
            origin=before.pylon if before else None,
            destination=after.pylon if after else None,
            seconds=round(seconds),
            metres=round(length_m),
            parking=None if parking is None else self._ground.point(parking),
            is_parked=parking is not None and (self.after_drive if after else self.before_drive),
            way=[degrees for place in upwards for degrees in self._ground.point(place)],
        )


def _first_far(offsets: Places, otherwise: complex) -> complex:
    far = offsets[abs(offsets) > TURN_M]
    return complex(far[0]) if len(far) else otherwise


def _beside_stays(is_paused: np.ndarray, at_start: bool, at_end: bool) -> np.ndarray:
    """The edges of a stay's own pause, which reach a little into the walks beside it."""
    edges = np.zeros(len(is_paused), bool)
    for run in runs(is_paused):
        touches = (at_start and run.start == 0) or (at_end and run.stop == len(is_paused))
        edges[run] = touches and len(run) * STEP_S < 120
    return edges


def _simplified(places: Places) -> Places:
    line = shapely.simplify(shapely.linestrings(places.real, places.imag), WAY_TOLERANCE_M, preserve_topology=False)
    east, north = shapely.get_coordinates(line).T
    return np.asarray(east + 1j * north)
