"""What `init` writes, filled in as a planner would."""

import datetime as dt
import re

import openpyxl
import pytest

from pylonplan.cli.new_project import make_project
from pylonplan.planner.project.settings_file import read_settings
from tests.projects import Folder, pylon_rows

DAY = dt.date(2026, 3, 2)


def fill(path, rows):
    book = openpyxl.load_workbook(path)
    for row in rows:
        book.active.append(row)
    book.save(path)


@pytest.mark.parametrize(
    ("lang", "pylons", "record", "whole"),
    [
        ("en", "templates/pylons.xlsx", "templates/inspections.xlsx", "whole line"),
        ("zh", "模板/杆塔台账.xlsx", "模板/巡视记录.xlsx", "全线"),
    ],
)
def test_the_filled_templates_are_read_without_a_warning(tmp_path, lang, pylons, record, whole):
    make_project(tmp_path, lang)
    assert read_settings(tmp_path).lang == lang
    rows = [list(row.values()) for row in pylon_rows(8, drops=False)]
    fill(tmp_path / pylons, [[*rows[0], 60, DAY - dt.timedelta(9)], *rows[1:]])
    folder = Folder(tmp_path, [{}], pylons=pylons, inspections=record, provider="estimate")
    (of_the_provider,) = folder.plan().warnings
    assert "the estimate cannot choose any" in of_the_provider
    fill(tmp_path / record, [["A", "002-003", DAY, "Wang", "Nest"], ["B", whole, DAY]])
    plan = folder.plan(horizon=10, crews=1, cycle=30, today=DAY)
    assert [site.last for site in plan.sites()] == [DAY - dt.timedelta(9), DAY, DAY, DAY, DAY, DAY, None, DAY]
    assert plan.warnings == [of_the_provider]


def test_the_settings_comments_are_chinese(tmp_path):
    make_project(tmp_path, "zh")
    comments = re.findall(r"#([^#=\n]*)$", (tmp_path / "pylonplan.toml").read_text(encoding="utf-8"), re.MULTILINE)
    assert len(comments) > 10
    assert [comment for comment in comments if comment.isascii()] == []
