"""Seeded mutations of our fixtures give a result or a refusal. `FUZZ_ROUNDS=500` makes a longer run."""

import os
import random
import re
import shutil

import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.sites.pylons import read_pylons
from pylonplan.planner.travel.matrix_table import read_matrix_table
from tests.sites.lists import INPUTS, write
from tests.tables.test_gis import arcgis_json, write_layer

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "8"))
FIXTURES = sorted(path for path in INPUTS.rglob("*.*") if path.is_file() and path.parent.name != "dates")
ODD_WORDS = [
    "",
    " ",
    ",",
    ";",
    "\t",
    "\n",
    '"',
    "0",
    "-1",
    "1e999",
    "nan",
    "null",
    "[]",
    "{}",
    "N",
    "²",
    "经度",
    "9" * 400,
]


def mutated(content, chance):
    """Whole words or lines are changed more often than bytes, since that gets past the first checks."""
    for _ in range(chance.randint(1, 3)):
        way = chance.choice(["byte", "byte", "cut", "word", "word", "word", "word", "line"])
        parts = content.splitlines(keepends=True) if way == "line" else re.findall(rb"(?s)[\w.\x80-\xff]+|.", content)
        if not parts:
            break
        at = chance.randrange(len(content))
        if way == "byte":
            content = content[:at] + bytes([chance.randrange(256)]) + content[at + 1 :]
        elif way == "cut":
            content = content[:at]
        else:
            parts[chance.randrange(len(parts))] = chance.choice(
                [chance.choice(ODD_WORDS).encode(), chance.choice(parts)]
            )
            content = b"".join(parts)
    return content


def fuzz(path):
    chance, content, refused = random.Random(path.name), path.read_bytes(), 0
    for number in range(ROUNDS):
        path.write_bytes(mutated(content, chance))
        try:
            if "matrix" in path.name:
                seconds = read_matrix_table(path).seconds
                assert seconds.shape[0] == seconds.shape[1]
                assert (seconds >= 0).all()
            else:
                pylons = read_pylons([path], skip_bad_rows=bool(number % 2)).pylons
                assert all(abs(pylon.position.lon) <= 180 and abs(pylon.position.lat) <= 90 for pylon in pylons)
        except InputError as error:
            refused += 1
            assert len(str(error)) < 5000  # noqa: PT017
    return refused


@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.name)
def test_a_mutated_fixture_never_gives_a_traceback(tmp_path, fixture):
    for part in fixture.parent.glob(f"{fixture.stem}.*"):
        shutil.copyfile(part, tmp_path / part.name)
    fuzz(tmp_path / fixture.name)


def test_mutated_gis_files_never_give_a_traceback(tmp_path):
    for path in (write_layer(tmp_path / "list.gpkg"), write_layer(tmp_path / "list.shp.zip")):
        assert fuzz(path)
    assert fuzz(write(tmp_path, arcgis_json(), "list.json"))
