import json

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.travel import matrix_file
from pylonplan.planner.travel.matrix import Matrix
from pylonplan.planner.travel.matrix_file import read_matrix, read_travel, write_matrix

MATRIX = Matrix(
    drive_s=np.array([[0, 100, 200], [110, 0, 30], [np.inf, 40, 0]], np.float32),
    up_s=np.array([0, 50, 70], np.float32),
    down_s=np.array([0, 20, 25], np.float32),
    source=np.array([[0, 0, 1], [0, 0, 2], [0, 0, 0]], np.uint8),
    span_walk_s={(1, 2): 90.0, (2, 1): 500.0},
)
TRAVEL_S = [[0, 150, 270], [130, 0, 90], [np.inf, 115, 0]]
LEGS = [(0, 1, 5.0), (1, 0, 6.0)]


def test_a_matrix_comes_back_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(matrix_file, "ROWS_AT_ONCE", 4)
    write_matrix(path := tmp_path / "matrix.parquet", MATRIX)
    again = read_matrix(path)
    assert again.travel_s().tolist() == read_travel(path)[0].tolist() == TRAVEL_S
    assert (again.source.tolist(), again.span_walk_s) == (MATRIX.source.tolist(), MATRIX.span_walk_s)
    assert (again.up_s.tolist(), again.down_s.tolist()) == (MATRIX.up_s.tolist(), MATRIX.down_s.tolist())
    rows = pd.read_parquet(path).set_index(["origin", "destination"])
    assert (rows.by[1, 2], rows.by[2, 1], rows.source[0, 2], pd.isna(rows.seconds[2, 0])) == (
        "span",
        "road",
        "given",
        True,
    )


def test_other_programs_read_the_documented_types(tmp_path):
    write_matrix(path := tmp_path / "matrix.parquet", MATRIX)
    rows = pq.read_table(path)
    assert rows.schema.equals(matrix_file.SCHEMA)
    assert json.loads(rows.schema.metadata[b"pylonplan"]) == {"format": 1, "nodes": 3}
    assert rows["down_s"].to_pylist() == [0, 0, 0, 20, 0, 20, 25, 25, 0]
    assert rows["up_s"].to_pylist() == [0, 50, 70, 0, 0, 70, 0, 50, 0]


def test_the_offices_row_can_be_read_alone(tmp_path):
    write_matrix(path := tmp_path / "matrix.parquet", MATRIX)
    row = read_matrix(path, office_only=True)
    assert (row.drive_s.tolist(), row.source.tolist()) == ([[0, 100, 200]], [[0, 0, 1]])


def foreign(tmp_path, legs):
    pd.DataFrame(legs, columns=["origin", "destination", "seconds"]).to_parquet(tmp_path / "other.parquet")
    return tmp_path / "other.parquet"


def test_another_programs_matrix_needs_no_diagonal(tmp_path):
    assert read_travel(foreign(tmp_path, LEGS))[0].tolist() == [[0, 5], [6, 0]]


@pytest.mark.parametrize(
    ("legs", "message"),
    [
        ([(0, 1, 5.0), (1, 0, -6.0)], "from 1 to 0 holds -6"),
        ([(0, 1, "five"), (1, 0, "6")], "from 0 to 1 holds"),
        ([(0, 0, 0.0), (0, 1, 5.0), (1, 1, 0.0)], "no row from 1 to 0"),
        ([*LEGS, (0, 2, 7.0)], "not square"),
    ],
)
def test_a_faulty_cell_is_named(legs, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_travel(foreign(tmp_path, legs))


def test_a_newer_format_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as newer:
        newer.setattr(matrix_file, "MATRIX_FORMAT", 2)
        write_matrix(tmp_path / "matrix.parquet", MATRIX)
    with pytest.raises(InputError, match="newer pylonplan"):
        read_travel(tmp_path / "matrix.parquet")
