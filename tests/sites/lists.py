"""Six invented pylons, and short ways to write and read lists of them."""

from pathlib import Path

import openpyxl
import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.geo.distance import distance_m
from pylonplan.planner.geo.points import Point
from pylonplan.planner.sites.pylons import read_pylons

INPUTS = Path(__file__).parent / "inputs"
ROWS = [
    ("5876", "001", 119.651, 29.207),
    ("5876", "002", 119.6541, 29.208889),
    ("5876", "010", 119.6572, 29.2104),
    ("5803", "001", 119.6603, 29.212667),
    ("5803", "002", 119.6634, 29.2138),
    ("5803", "003", 119.6665, 29.216444),
]
HEADER = ("line", "pylon", "lon", "lat")


def as_text(header=HEADER, rows=ROWS, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in (header, *rows))


def write(folder, text, name="list.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
    return path


def read(folder, text, name="list.csv", encoding="utf-8", **options):
    return read_pylons([write(folder, text, name, encoding)], **options)


def refusal(folder, text, name="list.csv", **options):
    with pytest.raises(InputError) as caught:
        read(folder, text, name, **options)
    return str(caught.value)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def read_workbook(folder, book, **options):
    book.save(folder / "list.xlsx")
    return read_pylons([folder / "list.xlsx"], **options)


def assert_clean(result):
    assert [pylon.id for pylon in result.pylons] == [row[:2] for row in ROWS]
    for pylon, row in zip(result.pylons, ROWS, strict=True):
        assert distance_m(pylon.position, Point(*row[2:])) < 1


def warned(result):
    return "\n".join(result.warnings)


def positions(done):
    return {record.position for record in done.content.records}
