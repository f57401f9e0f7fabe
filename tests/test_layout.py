"""Imports point one way, and the three folders at the top install under one name."""

import ast
import importlib.util
import shutil
import subprocess
import sys

import pytest

from tests.shared_data import ROOT

# What each room of the planner may import. Every room may use `messages` and the modules directly in planner/.
ROOMS = {
    "messages": "",
    "geo": "",
    "routing": "",
    "tables": "geo",
    "sites": "geo tables",
    "project": "geo sites",
    "travel": "geo tables sites project routing",
    "access": "geo tables sites project routing travel",
    "calibration": "geo tables sites project travel access",
    "plans": "geo sites project calibration",
    "planning": "geo sites project routing travel access calibration plans",
    "reports": "geo sites project access calibration plans",
    "stages": "geo tables sites project routing travel access calibration plans planning reports",
    "commands": "geo tables sites project routing travel access calibration plans planning reports stages",
    "editing": "geo tables sites project routing access plans planning reports stages commands",
}
RANKING = "pylonplan.planner.planning.ranking."  # the searches below planning/ rank plans too


def imports_under(folder):
    """Each file's name with the full name of something that it imports."""
    for path in (ROOT / folder).rglob("*.py"):
        package = ".".join(["pylonplan", *path.parent.relative_to(ROOT).parts])
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, each.name) for each in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                yield from ((path.name, f"{module}.{each.name}") for each in node.names)


def test_every_room_has_a_rule():
    assert {path.parent.name for path in ROOT.glob("planner/*/__init__.py")} == set(ROOMS)


@pytest.mark.parametrize("room", ROOMS)
def test_a_room_imports_only_the_rooms_below_it(room):
    barred = tuple(f"pylonplan.planner.{other}." for other in set(ROOMS) - {room, "messages", *ROOMS[room].split()})
    found = list(imports_under(f"planner/{room}"))
    assert found
    assert [each for each in found if each[1].startswith(barred) and not each[1].startswith(RANKING)] == []


def test_the_ranking_imports_nothing_of_ours():
    assert [
        name for file, name in imports_under("planner/planning") if file == "ranking.py" and "pylonplan" in name
    ] == []


@pytest.mark.parametrize(
    ("folder", "barred"),
    [
        ("flows", ("pylonplan.cli", "pylonplan.server", "pylonplan.app")),
        ("tasks", ("pylonplan.flows", "pylonplan.cli", "pylonplan.server", "pylonplan.app")),
        (
            "planner",
            ("prefect", "pylonplan.flows", "pylonplan.tasks", "pylonplan.cli", "pylonplan.server", "pylonplan.app"),
        ),
        ("benchmarks", ("scripts",)),
        ("scripts", ("benchmarks",)),
    ],
)
def test_a_layer_imports_nothing_above_or_beside_it(folder, barred):
    found = list(imports_under(folder))
    assert found
    assert [each for each in found if each[1].startswith(barred)] == []


def test_tasks_are_made_in_tasks_and_flows_in_flows():
    assert [each for each in imports_under("flows") if each[1] == "prefect.task"] == []
    assert [each for each in imports_under("tasks") if each[1] == "prefect.flow"] == []


def test_a_clone_without_links_can_be_imported(tmp_path):
    linked = ("flows", "tasks", "planner")
    shutil.copytree(ROOT / "src", tmp_path / "src", ignore=shutil.ignore_patterns(*linked))
    for folder in linked:  # git on Windows writes a link as a file that holds its target
        shutil.copytree(ROOT / folder, tmp_path / folder)
        (tmp_path / "src/pylonplan" / folder).write_text(f"../../{folder}")
    script = "import pylonplan.planner.errors as errors; print(errors.__file__)"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path / "src", capture_output=True, text=True)
    assert done.stdout.strip() == str(tmp_path / "planner/errors.py")
