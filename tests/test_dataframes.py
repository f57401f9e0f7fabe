"""The DataFrame API, as a notebook uses it."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import pylonplan
from pylonplan.planner.commands.solve import solve_matrix
from pylonplan.planner.plans.document import VERIFIED_FILE
from pylonplan.planner.project.districts import OFFICES_FILE, District, Districts
from pylonplan.planner.project.folder import office_folder
from tests.shared_data import ROOT

# One way round takes 400 s and the other 3,600 s.
RING = [[0, 100, 900, 900], [900, 0, 100, 900], [900, 900, 0, 100], [100, 900, 900, 0]]
NAMES = ["office", "a", "b", "c"]


def test_the_manuals_example_runs_without_prefect():
    manual = (ROOT / "docs/reference/settings.md").read_text(encoding="utf-8")
    example = re.search(r"### In a notebook.*?```python\n(.*?)```", manual, re.DOTALL)[1]
    checks = "import sys; assert 'prefect' not in sys.modules; assert sorted(plan.stops.pylon) == list(pylons.pylon)"
    done = subprocess.run([sys.executable, "-c", example + checks], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    ("matrix", "pylons"),
    [
        (RING, "123"),
        (np.array(RING, dtype="timedelta64[s]").astype("timedelta64[ms]"), "123"),
        (pd.DataFrame(RING, NAMES, NAMES), "abc"),
        (pd.DataFrame(RING, NAMES, NAMES)[NAMES[::-1]], "abc"),
        (pd.DataFrame(RING, columns=NAMES), "abc"),
        (pd.DataFrame(RING, pd.MultiIndex.from_product([["East"], NAMES])), "abc"),
    ],
)
def test_a_matrix_is_solved_in_any_form_and_keeps_its_labels(matrix, pylons):
    plan = pylonplan.solve(matrix)
    assert (list(plan.stops.pylon), list(plan.teams.seconds)) == (list(pylons), [400 + 3 * 600])


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        ([[0, 1], [1]], "equal length"),
        ("matrix.csv", "must be an array"),
        ([[0, 1, 2], [1, 0, 2]], r"\(2, 3\)"),
        ([], "square"),
        ([[0, -5], [1, 0]], r"-5 at \[0, 1\]"),
        ([[0, 1], [None, 0]], r"nan at \[1, 0\]"),
        (pd.DataFrame(RING, NAMES, list("wxyz")), "same labels"),
    ],
)
def test_a_bad_matrix_is_an_input_error(matrix, words):
    with pytest.raises(pylonplan.InputError, match=words):
        pylonplan.solve(matrix)


def test_a_pylon_that_is_left_out_is_named_and_warned_of():
    matrix = pd.DataFrame(RING, NAMES, NAMES, dtype=float)
    matrix.loc[["office", "a", "c"], "b"] = np.inf
    with pytest.warns(UserWarning, match="1 基杆塔"):
        plan = pylonplan.solve(matrix, pylonplan.Settings(lang="zh"))
    assert (list(plan.unplanned.pylon), sorted(plan.stops.pylon)) == (["b"], ["a", "c"])


def test_a_list_is_read_with_its_warnings_or_refused(tmp_path):
    (tmp_path / "list.csv").write_text("line,pylon,lon,lat,inspect_s\nA,007,1.5,42.5,300\nA,008,1.501,42.5,\n")
    with pytest.warns(UserWarning, match="China"):
        pylons = pylonplan.read_pylons(tmp_path / "list.csv", pylonplan.Settings(datum="gcj02"))
    assert (list(pylons.pylon), list(pylons.inspect_seconds.fillna(-1))) == (["007", "008"], [300, -1])
    assert "China" in pylons.attrs["warnings"][0]
    for bad in (tmp_path / "none.csv", None):
        with pytest.raises(pylonplan.InputError):
            pylonplan.read_pylons(bad)


def test_an_outcome_has_the_tables_of_one_office_or_of_several(tmp_path):
    document = solve_matrix(np.array(RING, dtype=float), pylonplan.Settings())
    offices = [District(name=name, position=(0, 0), pylons=[]) for name in ("西", "East")]
    (tmp_path / OFFICES_FILE).write_text(Districts(offices=offices).model_dump_json(), encoding="utf-8")
    for office in offices:
        (folder := tmp_path / office_folder(office.name)).mkdir(parents=True)
        (folder / VERIFIED_FILE).write_text(document.model_dump_json(), encoding="utf-8")
    assert list(pylonplan.Outcome(folder).stops.pylon) == list("123")
    several = pylonplan.Outcome(tmp_path, several_offices=True)
    assert (list(several.teams.office), list(several.stops.index)) == (["西", "East"], list(range(6)))
    with pytest.raises(pylonplan.InputError, match="no plan yet"):
        _ = pylonplan.Outcome(tmp_path).teams
