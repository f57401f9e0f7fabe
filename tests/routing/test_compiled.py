import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

CALLER = """
from pylonplan.planner.routing.compiled import kernel, needs_compiling
from .callee import amount

@kernel
def answer():
    return amount()

print(needs_compiling(answer), answer())
"""
CALLEE = """
from pylonplan.planner.routing.compiled import inner_kernel

@inner_kernel
def amount():
    return {}
"""


@pytest.fixture
def sources(tmp_path):
    folder = tmp_path / "sources"
    folder.mkdir()
    (folder / "caller.py").write_text(CALLER)
    (folder / "callee.py").write_text(CALLEE.format(1))
    return folder


def run(sources, cache, first="", then=""):
    environment = {**os.environ, "PYLONPLAN_CACHE": str(cache)}
    command = [sys.executable, "-B", "-c", f"{first}\nimport sources.caller\n{then}"]
    return subprocess.check_output(command, cwd=sources.parent, env=environment, text=True).strip()


def test_code_is_compiled_once_and_kept_outside_the_package_until_a_callee_changes(sources, tmp_path):
    def count_compilations(_):
        return run(sources, tmp_path / "cache", then="print(len(sources.caller.answer.stats.cache_misses))")[-1]

    with ThreadPoolExecutor(2) as at_once:
        assert sorted(at_once.map(count_compilations, range(2))) == ["0", "1"]
    assert run(sources, tmp_path / "cache") == "False 1"
    (sources / "callee.py").write_text(CALLEE.format(2))
    assert run(sources, tmp_path / "cache") == "True 2"
    assert sorted(path.name for path in sources.iterdir()) == ["callee.py", "caller.py"]


def test_a_cache_that_cannot_be_written_is_done_without(sources, tmp_path):
    (tmp_path / "a-file").touch()
    assert run(sources, tmp_path / "a-file") == "True 1"
    assert sorted(path.name for path in sources.iterdir()) == ["callee.py", "caller.py"]


def test_a_numba_without_its_private_parts_compiles_plainly(sources, tmp_path):
    changed = "from numba.core import caching, cpu\n"
    changed += "del caching.Cache._load_overload, cpu.CPUTargetOptions"
    assert run(sources, tmp_path / "cache", changed) == "True 1"
    assert not list((tmp_path / "cache").rglob("*.nb?"))


def test_a_damaged_cache_is_compiled_again(sources, tmp_path):
    run(sources, tmp_path / "cache")
    (index,) = (tmp_path / "cache").rglob("*.nbi")
    index.write_bytes(b"")
    assert run(sources, tmp_path / "cache").endswith(" 1")
    assert index.stat().st_size > 0
