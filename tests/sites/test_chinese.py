"""What the readers say is Chinese throughout, and keeps its code and arguments."""

import re
from typing import get_args

import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.messages import message_of, translated
from pylonplan.planner.sites.vocabulary import PYLON_LIST, end_fields
from pylonplan.planner.tables.columns import field_name
from pylonplan.planner.tables.findings import RowKind, name_rows
from tests.sites.lists import ROWS, as_text, read

HEADER = "线路,杆塔,经度,纬度"


def refusal_in_chinese(folder, text, **options):
    with pytest.raises(InputError) as caught:
        read(folder, text, **options)
    return translated(message_of(caught.value), "zh").replace(str(folder / "list.csv"), "清单")


def test_faults_name_their_place_and_cause(tmp_path):
    assert refusal_in_chinese(tmp_path, f"{HEADER}\n甲,1,119.6,\n甲,2,东边,29.2\n").splitlines() == [
        "杆塔台账有 2 处错误：",
        "  清单，第 2 行，“纬度”列：缺少纬度。",
        "  清单，第 3 行，“经度”列：“东边”不是坐标。",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "",
        "甲,乙\n丙,丁\n",
        f"{HEADER}\n甲,1,29.2,119.6\n甲,2,0,0\n甲,3,119°61′,29\n甲,4,119E,29E\n甲,5,1,2,3\n",
        f"{HEADER},上山,驻地\n甲,1,119.6,29.2,5,东\n甲,1,119.6,29.2,6,西\n甲,1,119.7,29.2,很久,东\n",
        f"{HEADER}\n" + "甲,1,,29.2\n" * 60,
    ],
    ids=["empty", "no header", "coordinates", "repeats", "many"],
)
def test_no_english_is_left_in_a_refusal(tmp_path, text):
    words = set(re.findall("[a-z]{2,}", refusal_in_chinese(tmp_path, text)))
    assert words <= {"lon", "lat", "columns", "pylon"}  # the user types these


def test_the_note_names_fields_and_units(tmp_path):
    (note,) = read(tmp_path, "经度,纬度,上山(分钟),备注\n119.651,29.207,5,陡\n").notes
    assert translated(note, "zh").endswith(
        "：1 行；wgs84 经纬度；以逗号分隔的 UTF-8 文本；经度（lon）取自“经度”列、纬度（lat）取自“纬度”列、"
        "上山时间（up）取自“上山(分钟)”列（单位：分钟）；未读取的列：“备注”；"
        "没有线路列，全部视为同一条线路；没有杆塔编号列，已从 auto-1 起自动编号。"
    )


def test_every_field_and_kind_of_row_has_a_chinese_name():
    fields = [*PYLON_LIST, *end_fields("from"), *end_fields("to"), "drop_lon_minutes", "lat_seconds"]
    assert [field_name(field) for field in fields] == fields
    names = [*map(field_name, fields), *(name_rows([1], kind) for kind in get_args(RowKind))]
    assert [name for name in names if translated(name, "zh").isascii()] == []


def test_a_shortened_warning_keeps_every_case(tmp_path):
    (warning,) = read(tmp_path, as_text(rows=ROWS * 3)).warnings
    assert (warning.code, warning.arguments["n"]) == ("sites.repeats_dropped", 12)
    assert warning.endswith("and 9 more.")
    assert [case.arguments["pylon"] for case in warning.arguments["cases"].arguments["rest"][-2:]] == [
        "5803 002",
        "5803 003",
    ]
