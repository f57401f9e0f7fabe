import os
import subprocess
import sys
import time

import numpy as np
import pytest

from pylonplan.planner import cache
from pylonplan.planner.geo.points import Point
from pylonplan.planner.travel.providers.base import Answer, Request
from pylonplan.planner.travel.providers.estimate import Estimate
from pylonplan.planner.travel.store import TimeStore


@pytest.fixture(autouse=True)
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("PYLONPLAN_CACHE", str(tmp_path))
    return tmp_path


def left_behind(folder, days, size=1):
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "content").open("wb") as file:
        file.truncate(size)
    os.utime(folder, (time.time() - days * 86400,) * 2)
    return folder


def test_a_year_of_nightly_extracts_keeps_the_last_few(root, monkeypatch):
    monkeypatch.setattr(cache, "MOST_IDLE_BYTES", 10**6)
    nights = [left_behind(root / "graphs" / f"{night:020x}", night + 0.5, 400_000) for night in range(365)]
    new = cache.entry("graphs", __file__)
    assert set((root / "graphs").iterdir()) == {new, *nights[:5]}  # three recent ones, and two that fit the limit


def test_small_entries_stay_a_month_and_other_files_for_ever(root):
    names = {"a" * 20: 29, "b" * 20: 31, "20260101120000": 400}
    folders = [left_behind(root / "tracks" / name, days) for name, days in names.items()]
    cache.entry("tracks", __file__)
    assert [folder.exists() for folder in folders] == [True, False, True]


def test_using_an_entry_makes_it_young(root):
    folder = left_behind(root / "walks" / cache.key(__file__), 400)
    assert cache.entry("walks", __file__) == folder
    assert time.time() - folder.stat().st_mtime < 86400


def test_an_entry_stays_until_the_process_that_uses_it_is_killed(root):
    script = "import sys; from pylonplan.planner import cache; print(cache.entry('graphs', sys.argv[1])); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-uc", script, __file__], **pipes) as other:
        used = left_behind(root / other.stdout.readline().strip(), 400)
        cache.entry("graphs", __file__, 1)
        assert used.exists()
        other.kill()
    cache.entry("graphs", __file__, 2)
    assert not used.exists()
    assert len(list(root.glob("in-use/*.txt"))) == 1


def test_a_file_counts_by_its_content(root):
    keys = []
    for name, text in (("a.lua", "1"), ("b.lua", "1"), ("a.lua", "22")):
        (root / name).write_text(text)
        keys.append(cache.key(__file__, root / name))
    assert keys[0] == keys[1] != keys[2]


@pytest.mark.parametrize("remote", [False, True])
def test_old_times_are_pruned_unless_a_service_gave_them(root, remote):
    provider = Estimate(speed_kmh=40, detour=1.3)
    provider.remote = remote
    own, paid = (left_behind(root / "times" / f"{name}-drive-{'0' * 12}", 400) for name in ("estimate", "baidu"))
    request = Request("drive", (Point(0, 0),), (Point(1, 1),))
    TimeStore(root / "times", provider, "drive").add(request, Answer(np.ones(1), np.ones(1)))
    assert (own.exists(), paid.exists()) == (remote, True)
