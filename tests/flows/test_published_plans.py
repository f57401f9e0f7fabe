"""The server for the published plans."""

from contextlib import suppress
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest

from pylonplan import Settings
from pylonplan.planner.project.folder import Project
from pylonplan.planner.project.plans_address import url_of
from pylonplan.server.published import plans_served
from tests.processes import free_port

PUBLISHED = ["plan/report.html", "history/2026/plan.json", "summary.html", "offices/东 站/plan/plan.csv"]
PRIVATE = ["sites.parquet", "stages/plan.json", "plan/.hidden", "offices/A/sites.parquet", "../pylons.csv"]


def project_in(folder):
    folder.mkdir(exist_ok=True)
    return Project(folder, Settings(out="out", port=free_port() - 1))


def get(url, **headers):
    """The path is sent as it is written."""
    connection = HTTPConnection(urlsplit(url).netloc)
    connection.request("GET", urlsplit(url).path, headers=headers)
    with connection.getresponse() as answer:
        return answer.status, answer.headers.get("Location") or answer.read().decode()


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    project = project_in(tmp_path_factory.mktemp("served"))
    for name in PUBLISHED + PRIVATE:
        (project.top / name).parent.mkdir(parents=True, exist_ok=True)
        (project.top / name).write_text(name, encoding="utf-8")
    with suppress(OSError):  # on Windows it needs a privilege
        (project.top / "plan/link.csv").symlink_to(project.root / "pylons.csv")
    with plans_served(project) as url:
        yield project, url


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_published_file_is_at_the_address_that_runs_link_to(served, name):
    out = served[0].top
    assert get(url_of(out, out / name)) == (200, name)


@pytest.mark.parametrize(
    "name", [*PRIVATE, "plan/", "plan/link.csv", "plan/../sites.parquet", "plan/%2e%2e/%2e%2e/pylons.csv", "plan/%00"]
)
def test_nothing_else_is_served(served, name):
    assert get(served[1] + name)[0] == 404


def test_it_listens_on_loopback_only(served):
    if not (sockets := psutil.Process().net_connections()):
        pytest.skip("psutil lists no socket at all, as under Wine")
    assert {each.laddr.ip for each in sockets if each.laddr.port == urlsplit(served[1]).port} == {"127.0.0.1"}


def test_it_answers_under_its_own_name_only(served):
    url = urlsplit(served[1])
    assert get(served[1]) == (302, f"{url.path}plan/report.html")
    assert get(f"{served[1]}plan/report.html", Host="elsewhere.invalid")[0] == 403


def test_a_second_project_takes_a_free_port_and_keeps_it(served, tmp_path):
    project = Project(tmp_path, served[0].flags)
    with plans_served(project) as first:
        assert urlsplit(first).port != urlsplit(served[1]).port
    with plans_served(project) as again:
        assert again == first
