import html
import re
from pathlib import PureWindowsPath

import pytest
from markdown_it import MarkdownIt

from pylonplan.planner.files import safe_file_name
from pylonplan.planner.reports.names import markdown_text

AWKWARD = ["", ".", "..", "../x", "a/b", "a\\b", "a:b", "CON", "nul.txt", "x.", "x ", "a\nb", "线" * 200, "线" * 201]


@pytest.mark.parametrize("name", ["North", "North depot 2", "城北运检站（一）", "ETR d'Escaldes", "v1.2_a-b"])
def test_a_plain_file_name_stays(name):
    assert safe_file_name(name) == name


@pytest.mark.parametrize("name", AWKWARD)
def test_any_name_becomes_one_valid_component(name):
    safe = safe_file_name(name)
    assert re.fullmatch(r'[^<>:"/\\|?*\n.][^<>:"/\\|?*\n]*[^. ]', safe)
    assert PureWindowsPath(safe).name.split(".")[0].upper() not in ("CON", "NUL")
    assert len(safe.encode()) < 255


def test_distinct_names_stay_distinct_even_from_each_others_file_names():
    names = [*AWKWARD, "a_b", *map(safe_file_name, AWKWARD)]
    assert len(set(map(safe_file_name, names))) == len(names)


@pytest.mark.parametrize(
    "name", ["a|b", "**x** _y_ `z` ~~s~~", "[a](http://x.test)", "![](x)", "<img src=x>&amp;", "# 1. - x\\", "1. x"]
)
def test_markdown_shows_a_name_as_it_is(name):
    markdown = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    escaped = html.escape(name, quote=False)
    assert markdown.render(markdown_text(name)) == f"<p>{escaped}</p>\n"
    assert f"<td>{escaped}</td>" in markdown.render(f"|a|\n|-|\n| {markdown_text(name)} |")


def test_markdown_leaves_ordinary_names_readable():
    assert markdown_text("220kV-东线 1.5\n017") == "220kV-东线 1.5 017"
    assert markdown_text("7 min apart (the limit is 15 min).") == "7 min apart (the limit is 15 min)."
