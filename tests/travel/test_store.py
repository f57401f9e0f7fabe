import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.geo.points import Point
from pylonplan.planner.travel import rate_limit, store
from pylonplan.planner.travel.covering import cover_pairs, cover_table
from pylonplan.planner.travel.providers.base import Answer, Limits, Request
from pylonplan.planner.travel.providers.estimate import Estimate
from pylonplan.planner.travel.store import TimeStore

POINTS = [Point(round(-76.8 + n / 1000, 6), round(40.2 - n / 700, 6)) for n in range(60)]
LIMITS = [Limits(50, 50, 50), Limits(100, 1, 100), Limits(7, 7, 49), Limits(50, 50, 3), Limits(1, 1, 1)]


def opened(folder, detour=1.4, mode="drive"):
    return TimeStore(folder, Estimate(speed_kmh=40, detour=detour), mode)


def add(times, origin, destination, seconds):
    request = Request("drive", (POINTS[origin],), (POINTS[destination],))
    times.add(request, Answer(np.array([seconds]), np.array([seconds * 10])))


def test_a_time_a_missing_route_and_an_unknown_pair_stay_apart(tmp_path):
    times = opened(tmp_path)
    add(times, 0, 1, 42.0)
    add(times, 1, 2, np.inf)
    seconds = times.table(POINTS[:3]).seconds
    assert (seconds[0, 1], seconds[1, 2]) == (42, np.inf)
    assert np.isnan(seconds[1, 0])


def test_a_table_is_found_in_parts_and_under_newer_single_pairs(tmp_path):
    times, seconds = opened(tmp_path), np.arange(6.0)
    times.add(Request("drive", tuple(POINTS[:2]), tuple(POINTS[2:5])), Answer(seconds, seconds))
    times.add(Request("drive", (POINTS[1],), (POINTS[4],), paired=True), Answer(np.array([50.0]), np.array([0.0])))
    assert times.table([POINTS[n] for n in (4, 1, 9, 2)]).seconds[1].tolist()[::3] == [50, 3]
    legs = times.legs([(POINTS[i], POINTS[j]) for i, j in ((0, 3), (3, 0), (1, 4), (0, 9))])
    assert [leg.seconds for leg in legs.values()] == [1, 50]


def test_other_options_and_modes_share_nothing(tmp_path):
    add(opened(tmp_path), 0, 1, 42.0)
    pair = [(POINTS[0], POINTS[1])]
    assert opened(tmp_path).legs(pair)
    assert not opened(tmp_path, detour=2).legs(pair)
    assert not opened(tmp_path, mode="walk").legs(pair)


def test_compacting_keeps_the_newest_of_each_pair(tmp_path):
    times = opened(tmp_path)
    for seconds in (1.0, 2.0):
        for destination in range(1, 15):
            add(times, 0, destination, seconds)
        time.sleep(0.002)
    times.compact()
    assert len(times.blocks()) == 1
    assert times.pair_count() == 14
    assert times.table(POINTS[:15]).seconds[0, 1:].tolist() == [2] * 14


def test_writers_that_compact_and_read_at_once_lose_nothing(tmp_path):
    def crawl(origin):
        times = opened(tmp_path)
        for destination in range(4, 40):
            add(times, origin, destination, float(destination))
            times.compact()
            if destination % 6 == 0:
                assert times.table(POINTS).seconds[origin, 4 : destination + 1].tolist() == [*range(4, destination + 1)]

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(crawl, range(4)))
    assert np.isfinite(opened(tmp_path).table(POINTS).seconds[:4, 4:40]).all()


def test_a_block_from_a_newer_release_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as newer:
        newer.setattr(store, "STORE_FORMAT", 2)
        add(opened(tmp_path), 0, 1, 42.0)
    with pytest.raises(InputError, match="newer pylonplan"):
        opened(tmp_path).table(POINTS)


def test_a_damaged_block_is_named(tmp_path):
    add(times := opened(tmp_path), 0, 1, 42.0)
    (block,) = times.blocks()
    block.write_bytes(block.read_bytes()[:100])
    with pytest.raises(InputError, match=f"{block.name} is damaged"):
        times.table(POINTS)


@pytest.mark.parametrize("limits", LIMITS)
@pytest.mark.parametrize("share", [0.05, 0.6, 1])
def test_requests_cover_the_missing_pairs_exactly_and_keep_to_the_limits(limits, share):
    chance = random.Random(7)
    missing = np.array([[chance.random() < share for _ in POINTS] for _ in POINTS])
    pairs = [(POINTS[i], POINTS[j]) for i, j in np.argwhere(missing) if i != j]
    for requests in (cover_pairs("drive", pairs, limits), cover_table(POINTS, missing, limits, metered=True)):
        requests = list(requests)
        assert sorted(pair for request in requests for pair in request.pairs()) == sorted(pairs)
        assert all(len(r.origins) <= limits.origins and len(r.destinations) <= limits.destinations for r in requests)
        assert max(request.size for request in requests) <= limits.pairs


def test_a_free_table_is_asked_in_whole_tiles():
    assert len(list(cover_table(POINTS, np.ones((60, 60), bool), Limits(30, 30, 900), metered=False))) == 4


class Clock:
    """Stands in for time and for the stop signal: waiting moves it on."""

    now = 1000.0

    def time(self):
        return self.now

    def wait(self, seconds):
        self.now += seconds

    def is_set(self):
        return False


def test_pacers_on_one_store_share_one_rate_counted_in_pairs(tmp_path, monkeypatch):
    monkeypatch.setattr(rate_limit, "time", clock := Clock())
    first, second = (rate_limit.Pacer(tmp_path / "pace", rate=10) for _ in range(2))
    turns = []
    for pacer, pairs in ((first, 10), (second, 5), (first, 1), (second, 1)):
        pacer.wait_turn(pairs, clock)
        turns.append(clock.now - 1000)
    assert turns == pytest.approx([0, 1, 1.5, 1.6])


def test_being_told_to_slow_down_holds_everybody_and_halves_the_rate(tmp_path, monkeypatch):
    monkeypatch.setattr(rate_limit, "time", clock := Clock())
    pacer = rate_limit.Pacer(tmp_path / "pace", rate=10)
    pacer.hold(30, slow_down=True)
    pacer.wait_turn(10, clock)
    pacer.wait_turn(10, clock)
    assert clock.now - 1000 == pytest.approx(32)


def test_a_stop_ends_the_wait(tmp_path):
    pacer, stop = rate_limit.Pacer(tmp_path / "pace", rate=1), threading.Event()
    pacer.hold(500, slow_down=False)
    waiter = threading.Thread(target=pacer.wait_turn, args=(1, stop))
    waiter.start()
    stop.set()
    waiter.join(60)
    assert not waiter.is_alive()
