from dataclasses import dataclass, field

import pytest
from playwright.sync_api import Page

from pylonplan.planner.reports.publish import publish

DESKTOP = {"width": 1280, "height": 900}


@dataclass
class Reader:
    """A browser tab with no network. Every request but the page's own file is recorded and blocked."""

    page: Page
    requests: list[str] = field(default_factory=list)
    errors: list[Exception] = field(default_factory=list)

    def block(self, route):
        if route.request.is_navigation_request() and route.request.url.startswith("file:"):
            route.continue_()
        else:
            self.requests.append(route.request.url)
            route.abort()


@pytest.fixture
def open_page(chromium):
    """Opens a file. The test fails if the page asked for anything or its script threw."""
    readers = []

    def open_file(path, **context):
        reader = Reader(chromium.new_page(**{"viewport": DESKTOP, "offline": True} | context))
        readers.append(reader)
        reader.page.set_default_timeout(20_000)
        reader.page.context.route("**/*", reader.block)
        reader.page.on("pageerror", lambda error: reader.errors.append(error))
        reader.page.goto(path.as_uri())
        return reader.page

    yield open_file
    for reader in readers:
        reader.page.close()
        assert (reader.requests, reader.errors) == ([], [])


@pytest.fixture
def open_report(open_page, tmp_path):
    def publish_and_open(plan, *, lang="en", **context):
        return open_page(publish(plan, tmp_path, lang=lang).folder / "report.html", **context)

    return publish_and_open
