"""What each run shows in Prefect's UI, in its language. Names from the user's list are escaped, so they stay text."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from prefect.artifacts import create_markdown_artifact

from ..planner.calibration.model import Calibration
from ..planner.files import value_digest
from ..planner.messages import Message, some_of, translated
from ..planner.messages.brief import briefly
from ..planner.plans.document import PlanDocument
from ..planner.project.districts import of_office
from ..planner.project.plans_address import REPORT, url_of
from ..planner.reports.names import markdown_text
from ..planner.reports.province import OfficeOutcome
from ..planner.reports.summary import left_out_rows, office_rows, sentences, team_rows
from ..planner.stages.crawl.stage import CrawlReport
from .order import RunOrder

MOST_NAMES = 200


class _Page:
    """A Markdown artifact, put together part by part."""

    def __init__(self, order: RunOrder) -> None:
        self._order = order
        self._parts: list[str] = []

    def paragraphs(self, texts: Iterable[str]) -> None:
        self._parts.extend(map(self._text, texts))

    def warnings(self, warnings: Sequence[str]) -> None:
        if warnings:
            self._parts.append(f"### {self._text(Message('runs.warnings'))}")
            self._parts.append("\n".join(f"- {self._text(warning)}" for warning in briefly(warnings)))

    def table(self, rows: Sequence[Mapping[str, str]]) -> None:
        if rows:
            heading = [self._text(name) for name in rows[0]]
            lines = [heading, ["---"] * len(heading), *([self._text(cell) for cell in row.values()] for row in rows)]
            self._parts.append("\n".join(f"| {' | '.join(line)} |" for line in lines))

    def report(self, file: Path) -> None:
        """A browser opens no file from a web page, so there is a link only where `serve` gives the file an address."""
        project = self._order.open()
        if url := url_of(project.top, project.out / file):
            self._parts.append(f"**[{self._text(Message('runs.report_link'))}]({url})**")
        self.paragraphs([Message("runs.report_file", path=project.out / file)])

    def plan(self, document: PlanDocument, warnings: Sequence[str]) -> None:
        self.paragraphs(sentences(document))
        self.warnings(warnings)
        self.table(team_rows(document))
        self.table(left_out_rows(document)[:MOST_NAMES])

    def show(self, key: str, description: Message) -> None:
        if office := self._order.office:  # keys take lower-case ASCII only
            key = "-".join([key, *re.findall("[a-z0-9]+", office.lower()), value_digest(office)[:6]])
            description = of_office(office, description)
        create_markdown_artifact("\n\n".join(self._parts), key=key, description=self._text(description))

    def _text(self, text: str) -> str:
        return markdown_text(translated(text, self._order.lang))


def show_crawl(order: RunOrder, report: CrawlReport) -> None:
    changes = {"runs.added": report.added, "runs.moved": report.moved, "runs.removed": report.removed}
    page = _Page(order)
    page.paragraphs([report.summary()])
    page.paragraphs(Message(code, names=some_of(names, MOST_NAMES)) for code, names in changes.items() if names)
    page.show("crawl", Message("runs.crawl_artifact"))


def show_calibration(order: RunOrder, calibration: Calibration) -> None:
    lines: list[dict[str, str]] = [
        {
            Message("runs.line"): each.line,
            Message("runs.observations"): str(each.observations),
            Message("runs.difference"): f"{each.mean_difference_seconds:.1f}",
        }
        for each in calibration.lines
    ]
    page = _Page(order)
    page.paragraphs([calibration.summary_message])
    page.table(lines)
    page.show("calibration", Message("runs.calibration_artifact"))


def show_plan(order: RunOrder, document: PlanDocument) -> None:
    page = _Page(order)
    page.plan(document, document.warnings)
    page.show("plan", Message("runs.plan_artifact"))


def show_report(order: RunOrder) -> None:
    page = _Page(order)
    page.report(REPORT)
    page.show("report", Message("runs.report_artifact"))


def show_summary(order: RunOrder, document: PlanDocument, warnings: Sequence[str]) -> None:
    page = _Page(order)
    page.report(REPORT)
    page.plan(document, warnings)
    page.show("summary", Message("runs.summary_artifact"))


def show_offices(order: RunOrder, outcomes: Sequence[OfficeOutcome], summary: Path, warnings: Sequence[str]) -> None:
    page = _Page(order)
    page.report(summary)
    page.table(office_rows(outcomes))
    page.warnings(warnings)
    page.show("offices", Message("runs.offices_artifact"))
