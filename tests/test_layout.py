"""Imports point one way: flows, then tasks, then planner."""

import ast

import pytest

from tests.shared_data import ROOT

PACKAGE = ROOT / "src/pylonplan"


def imports_under(folder):
    for path in (PACKAGE / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                for name in [node.module] if isinstance(node, ast.ImportFrom) else [each.name for each in node.names]:
                    yield path.name, name


@pytest.mark.parametrize(
    ("folder", "barred"),
    [
        ("tasks", ("pylonplan.flows",)),
        ("planner", ("prefect", "pylonplan.flows", "pylonplan.tasks")),
        ("planner/routing", tuple(f"pylonplan.planner.{part}" for part in ("sites", "travel", "reports", "stages"))),
        ("planner/sites", tuple(f"pylonplan.planner.{part}" for part in ("routing", "travel", "reports", "stages"))),
    ],
)
def test_a_layer_imports_nothing_above_it(folder, barred):
    found = list(imports_under(folder))
    assert found
    assert [each for each in found if each[1].startswith(barred)] == []
