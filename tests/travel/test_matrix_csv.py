import gzip
import math

import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.travel.matrix_csv import read_matrix_csv

PLAIN = "0,12.6\ninf,0\n"


def read(tmp_path, content):
    path = tmp_path / "matrix.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_matrix_csv(path).tolist()


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        gzip.compress(PLAIN.encode(), mtime=0),
        PLAIN.encode("utf-8-sig"),
        "0\t12.6\r\nInf\t0\r\n\r\n".encode("utf-16"),
        "0;12,6\nINF;0",
        '"0", 1.26e1,\n"inf", 0,\n',
        "0 12.6\ninf 0\n",
    ],
    ids=["plain", "gzip", "bom", "utf-16-tabs", "decimal-commas", "quoted-trailing-commas", "spaces"],
)
def test_a_matrix_is_read_however_it_was_saved(tmp_path, content):
    assert read(tmp_path, content) == [[0, 13], [math.inf, 0]]


def test_the_office_alone_is_a_matrix(tmp_path):
    assert read(tmp_path, "0\n") == [[0]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,1\n-5,0", r"row 2, column 1 is negative \(-5\)"),
        ("0,-inf\n5,0", "row 1, column 2 is negative"),
        ("0,1\n1,nan", "row 2, column 2 is not a number"),
        ("0,1,2\n1,0,far\n1,2,0", r"row 2, column 3 is not a number \('far'\)"),
        ("office,a\n0,1\n1,0", "row 1, column 1 .* no headings"),
        ("0,1,2\n1,,2\n1,2,0", "row 2, column 2 is empty"),
        ("0,1,2\n1,0\n1,2,0", "row 2, column 3 is missing"),
        ("0,1\n1,0,2", "row 2, column 3 is one too many"),
        ("0,1\n\n1,0", "row 2, column 1 is missing"),
        ("0,1,2\n1,0,2", "2 rows and 3 columns, so row 3, column 1 is missing"),
        ("0,1\n1,0\n2,2", "3 rows and 2 columns, so row 1, column 3 is missing"),
        (" \n", "is empty"),
        (b"PK\x03\x04\x00\x00", "not a text file"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-9], "cannot be read"),
    ],
)
def test_a_bad_matrix_is_refused_with_the_cell_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv cannot be read"):
        read_matrix_csv(tmp_path / "absent.csv")
