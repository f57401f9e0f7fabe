"""Whom the page answers, and what a request can do to the project's files."""

import html
import json
import re
from zoneinfo import ZoneInfo

import httpx
import pytest

from pylonplan.app.server import page_served
from pylonplan.planner.project import clock
from pylonplan.planner.project.settings_file import read_settings
from pylonplan.planner.tables.formats.table import MAX_FILE_BYTES
from tests.editing.desks import DATED, Desk
from tests.processes import eventually, pylonplan, running
from tests.projects import Folder, pylon_rows

LIST = b"line,pylon,lon,lat\nA,1,119.61,29.21\nA,2,119.62,29.21\n"


class Tab:
    """Sends what the page's script sends."""

    def __init__(self, client, root):
        self.client, self.root = client, root
        self.show("/setup")

    def show(self, path):
        page = self.client.get(path).text
        self.stamps = json.loads(html.unescape(re.search("data-stamps='(.*?)'", page)[1]))
        return page

    def post(self, path, files=(), headers=None, **fields):
        sizes = [[name, len(content)] for name, content in files]
        form = {
            "fields": {name: text if isinstance(text, list) else [text] for name, text in fields.items()},
            "stamps": self.stamps,
            "files": sizes,
        }
        body = json.dumps(form).encode() + b"\n" + b"".join(content for _, content in files)
        if (reply := self.client.post(path, content=body, headers=headers)).is_success:
            self.show("/setup")
        return reply


@pytest.fixture
def tab(tmp_path):
    (root := tmp_path / "project").mkdir()
    with page_served(root) as address, httpx.Client(base_url=address.split("/?")[0], follow_redirects=True) as client:
        assert "token" not in str(client.get(address).url)
        yield Tab(client, root)


def files_in(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


@pytest.mark.parametrize("path", ["/", "/setup", "/app.js", "/run", "/roads", "/published/plan/plan.json"])
def test_nothing_is_had_without_the_token(tab, path):
    for query in ("", "?token=guess", "?token=猜"):
        assert httpx.get(f"{tab.client.base_url}{path}{query}").status_code == 403


def test_another_host_or_origin_is_refused_even_with_the_token(tab):
    for headers in ({"Host": "rebound.example"}, {"Origin": "http://127.0.0.1:1"}, {"Origin": "null"}):
        assert tab.post("/example", headers=headers).status_code == 403
    assert (tab.client.base_url.host, files_in(tab.root)) == ("127.0.0.1", [])


@pytest.mark.parametrize("name", ["../../out.csv", "..\\..\\out.csv", "/tmp/out.csv", "C:out.csv", "..", "nul.csv"])
def test_an_upload_stays_in_the_project_whatever_its_name(tab, name):
    assert tab.post("/upload", [(name, LIST)], setting="pylons").is_success
    (kept,) = read_settings(tab.root).pylons
    assert (kept.parent.as_posix(), (tab.root / kept).read_bytes()) == ("data/raw", LIST)
    assert all(path.startswith("project/") for path in files_in(tab.root.parent))


def test_an_upload_follows_no_link_out_of_the_project(tab):
    (outside := tab.root.parent / "outside").mkdir()
    (tab.root / "data").symlink_to(outside)
    assert "leads out of the project" in tab.post("/upload", [("list.csv", LIST)], setting="pylons").json()["error"]
    assert files_in(outside) == []


def test_an_upload_replaces_no_file_and_one_that_is_too_large_or_unusable_leaves_nothing(tab):
    tab.post("/upload", [("list.csv", LIST)], setting="pylons")
    tab.post("/upload", [("list.csv", LIST + b"A,3,119.63,29.21\n")], setting="pylons")
    assert ((tab.root / "data/raw/list.csv").read_bytes(), "3 pylons on 1 line" in tab.show("/setup")) == (LIST, True)
    before = files_in(tab.root)
    for setting, name, content, fault in [
        ("pylons", "huge.csv", bytes(MAX_FILE_BYTES + 1), "huge.csv is larger than the limit of 50 MB."),
        ("osm", "map.osm.pbf", b"no map", "map.osm.pbf"),
        ("inspections", "may.csv", b"line,pylon,date\nA,1,soon\n", "  may.csv, row 2"),
        ("inspections", "may.bak", b"line,pylon,date\nA,1,2026-05-01\n", "is not a table of records"),
        ("pylons", "may.csv", b"line,pylon,date\nA,1,2026-05-01\n", "looks like a record"),
        ("out", "list.csv", LIST, "incomplete"),
    ]:
        assert fault in tab.post("/upload", [(name, content)], setting=setting).json()["error"]
    assert files_in(tab.root) == before


def test_a_file_that_has_changed_since_it_was_shown_is_not_overwritten(tab):
    tab.post("/example")
    settings = tab.root / "pylonplan.toml"
    settings.write_text(theirs := settings.read_text().replace('"8h"', '"6h"'))
    assert (tab.post("/settings", workday="7").status_code, settings.read_text()) == (409, theirs)
    tab.show("/setup")
    tab.post("/settings", workday="7.5")
    assert settings.read_text() == theirs.replace('"6h"', '"7.5h"')


def test_a_key_is_in_no_file_and_no_answer_and_an_address_ends_with_its_provider(tab):
    tab.post("/example")
    tab.post("/settings", provider="osrm")
    tab.post("/settings", url="http://127.0.0.1:1")
    tab.post("/settings", provider="")
    tab.post("/settings", provider="amap")
    answers = [tab.post("/settings", key="the-k3y", secret="the-k3y").text, tab.show("/setup")]
    assert ("A key is set" in answers[1], read_settings(tab.root).url) == (True, None)
    assert not any("the-k3y" in answer for answer in answers)
    assert not any(b"the-k3y" in (tab.root / name).read_bytes() for name in files_in(tab.root))


def test_a_wrong_entry_names_its_field_and_a_fault_names_fields_instead_of_flags(tab):
    tab.post("/example")
    assert tab.post("/settings", crews="0").json() == {"field": "crews", "error": "Must be at least 1"}
    assert tab.post("/settings", out="/").json()["error"] == "There is no such setting"
    tab.post("/settings", goal="cycles")
    fault = tab.post("/run/draft").json()
    assert (fault["field"], "“Number of crews”" in fault["error"], "--" in fault["error"]) == ("crews", True, False)


def test_advice_on_a_column_names_the_choice_on_the_page(tab):
    tab.post("/upload", [("list.csv", LIST.replace(b"line", "所属馈线段".encode()))], setting="pylons")
    assert "this choice under “Columns”: Line → None" in tab.show("/setup")


def test_a_lock_follows_its_crews_new_name_and_outlives_the_crew_and_the_calendar(tab):
    (tab.root / "crews.csv").write_text("crew\nNorth\n")
    desk = Desk(tab.root, **DATED | {"crews": None}, crew_list="crews.csv")
    desk.by_hand().lock(1)
    desk.publish()
    tab.show("/setup")
    tab.post("/crews", cell=["Ridge", *[""] * 6])
    assert [team.crew_name for team in desk.draft().teams if team.fixed] == ["Ridge"]
    tab.show("/setup")
    tab.post("/settings", crew_list="", first_day="")
    assert [(team.number, team.crew, team.date) for team in desk.draft().teams if team.fixed] == [(1, None, None)]


def test_a_dropped_record_that_is_removed_no_longer_counts_and_is_not_lost(tab):
    (desk := Desk(tab.root, **DATED)).publish()
    tab.show("/today")
    tab.post("/upload", [("may.csv", record := b"line,pylon,date\nA,1,2026-05-01\n")], setting="inspections")
    assert ('name="inspections" value="may.csv"' in tab.show("/today"), len(desk.plan().done)) == (True, 1)
    assert tab.post("/today/remove", inspections="../pylons.csv").status_code == 422
    assert tab.post("/today/remove", inspections="may.csv").is_success
    assert (desk.plan().done, (tab.root / "removed/may.csv").read_bytes()) == ([], record)


def test_a_page_that_was_left_open_overnight_changes_the_plan_as_of_the_new_day(tab, monkeypatch):
    Desk(tab.root, **DATED | {"today": None, "from": "2099-03-02"})
    monkeypatch.setattr(clock, "zone_of", lambda _: ZoneInfo("Etc/GMT+12"))
    tab.show("/plan")
    tab.post("/plan/route", lock="1")
    tab.post("/plan/undo")
    monkeypatch.setattr(clock, "zone_of", lambda _: ZoneInfo("Etc/GMT-14"))  # 26 hours ahead
    tab.post("/plan/route", lock="1")
    assert 'id="outdated"' not in tab.show("/plan")


def test_the_map_draws_the_lines_anew_when_another_column_is_chosen_for_them(tab):
    Folder(tab.root, [row | {"pylon": at, "feeder": "F"} for at, row in enumerate(pylon_rows(6), 1)])
    before = re.search(r'class="power"[^>]*', tab.show("/setup"))[0]
    tab.post("/settings", column_line="=feeder")
    assert re.search(r'class="power"[^>]*', tab.show("/setup"))[0] != before


def test_names_from_files_stay_text_on_every_view(tab):
    name = '</script><img src=x onerror="alert(1)">'
    desk = Desk(tab.root, [row | {"line": name, "pylon": name + row["pylon"]} for row in pylon_rows(2)[:1]], **DATED)
    desk.publish()
    for path in ("/setup", "/plan?route=1", "/today", "/handout"):
        page = tab.show(path)
        assert ("onerror" in page, "<img" in page) == (True, False)


def test_only_published_files_are_handed_out_and_a_broken_project_says_why(tab):
    Folder(tab.root, pylon_rows(2), workday="long")
    assert "pylonplan.toml: workday" in tab.show("/")
    Desk(tab.root).publish()
    names = ["plan/plan.xlsx", "sites.parquet", "plan/..%2F..%2Fpylonplan.toml"]
    assert [tab.client.get(f"/published/{name}").status_code for name in names] == [200, 404, 404]


def test_the_command_prints_its_address_first_and_init_leaves_a_launcher(tmp_path):
    pylonplan("init", "线路 一", "--lang", "zh", cwd=tmp_path)
    assert b'pylonplan open "%~dp0."\r\n' in (tmp_path / "线路 一/打开 pylonplan.bat").read_bytes()
    with running("pylonplan", "open", "线路 一", "--no-browser", cwd=tmp_path, log=(log := tmp_path / "log")):
        address = eventually(lambda: log.read_bytes().split(b"\n")[:-1], "the address")[0].decode().strip()
        with httpx.Client(follow_redirects=True) as client:
            assert "共 120 基杆塔" in client.get(address).text
