"""What differs between platforms, as far as Linux can show it."""

import os
import re
import subprocess
import sys
import time
import tomllib
from functools import partial
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from pylonplan.planner import files
from pylonplan.planner.errors import InputError
from pylonplan.planner.other_process import in_other_process
from tests.projects import VALLEY, Folder, pylon_rows
from tests.shared_data import ROOT


@pytest.mark.parametrize(
    ("platform", "machine", "version", "has_wheel"),
    [
        ("linux", "x86_64", "#1 SMP", True),
        ("linux", "aarch64", "#1 SMP", True),
        ("linux", "loongarch64", "#1 SMP", False),
        ("win32", "AMD64", "10.0.22631", True),
        ("darwin", "arm64", "Darwin Kernel Version 24.1.0: Thu Oct 10", True),
        ("darwin", "arm64", "Darwin Kernel Version 25.0.0: Wed Sep 17", True),
        ("darwin", "arm64", "Darwin Kernel Version 23.6.0: Mon Jul 29", False),
        ("darwin", "x86_64", "Darwin Kernel Version 24.1.0: Thu Oct 10", False),
    ],
)
def test_the_engine_is_required_only_where_it_has_a_wheel(platform, machine, version, has_wheel):
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    system = {"sys_platform": platform, "platform_machine": machine, "platform_version": version}
    names = [each.name for each in map(Requirement, listed) if not each.marker or each.marker.evaluate(system)]
    assert (names.count("osrm-bindings"), names.count("numba")) == (has_wheel, 1)


def test_without_the_engine_an_extract_is_refused_with_the_way_out(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "osrm", None)
    folder = Folder(tmp_path, pylon_rows(2), osm=VALLEY)
    with pytest.raises(InputError, match=r"not installed.*plan with --provider"):
        folder.crawl()
    assert folder.crawl(provider="estimate").pylons == 2


def test_every_path_reaches_osmium_through_the_one_function():
    """Any other way works here, and fails on Windows in a folder with Chinese letters."""
    opening = re.compile(r"osmium\.(?:io\.File|io\.Reader|FileProcessor)\(\s*(\w+)")
    sources = (path.read_text("utf-8") for path in ROOT.glob("planner/**/*.py") if path.name != "osm_file.py")
    assert {name for source in sources for name in opening.findall(source)} == {"osm_file"}


def test_a_file_that_is_denied_for_a_moment_is_written_and_one_that_stays_so_is_reported(tmp_path, monkeypatch):
    def replace(draft, path):
        if denials and denials.pop():
            raise PermissionError
        os.replace(draft, path)  # noqa: PTH105

    monkeypatch.setattr(files, "PAUSES_S", (0, 0))
    monkeypatch.setattr(Path, "replace", replace)
    denials = [True] * 5
    with pytest.raises(PermissionError):
        files.write_text(tmp_path / "file", "first")
    files.write_text(tmp_path / "file", "second")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["second"]


def test_a_helper_waits_for_its_parent_without_blocking_the_pipe():
    script = (
        "import os, threading, time; from pylonplan.planner.other_process import wait_for_parent_to_end as wait\n"
        "(waiting := threading.Thread(target=wait)).start(); time.sleep(0.3)\n"
        "print(waiting.is_alive(), os.get_blocking(0), flush=True)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as helper:
        assert helper.stdout.readline().split() == [b"True", b"False"]
        helper.stdin.close()
        assert helper.wait(30) == 0


def test_another_process_gives_its_result_or_none_and_ends_with_its_block(monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    with (
        in_other_process(os.getpid, worth_it=True) as number,
        in_other_process(partial(int, "no number"), worth_it=True) as failed,
        in_other_process(partial(time.sleep, 1e6), worth_it=True) as endless,
    ):
        assert number() not in (None, os.getpid())
        assert failed() is None
    assert endless() is None
