"""One request: its project, office and language, and the page that it gets."""

import datetime as dt
import os
import re
from collections.abc import Callable
from functools import cached_property, partial
from urllib.parse import quote, urlencode

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse
from jinja2 import ChoiceLoader, PackageLoader

from pylonplan.app.workspace import Workspace, stamps
from pylonplan.cli.language import language_in_file
from pylonplan.planner.editing.own_files import PASSING_PREFIX
from pylonplan.planner.errors import PylonplanError
from pylonplan.planner.files import explained
from pylonplan.planner.messages import LANGUAGES, Language, Message, translated
from pylonplan.planner.messages.message import topic_entries
from pylonplan.planner.plans.document import PlanDocument
from pylonplan.planner.plans.terms import Terms, crew_label
from pylonplan.planner.progress import SILENT
from pylonplan.planner.project.clock import date_today
from pylonplan.planner.project.districts import offices_of
from pylonplan.planner.project.folder import Project
from pylonplan.planner.project.last_flags import with_published_flags
from pylonplan.planner.project.settings import Settings, flag, public_name
from pylonplan.planner.reports.page.templating import report_environment
from pylonplan.planner.reports.sections import sections_by_line
from pylonplan.planner.reports.words import Words
from pylonplan.planner.stages.draft import DRAFT_FILE

TEMPLATES = report_environment().overlay(
    loader=ChoiceLoader([PackageLoader(name, "") for name in ("pylonplan.app", "pylonplan.planner.reports.page")])
)
LANGUAGE_COOKIE = "pylonplan-lang"
# Only a base map, which the planner has to choose, comes from anywhere else.
_POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: http: https:; base-uri 'none'"
_FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*", re.ASCII)
_FLAGS_IN_BRACKETS = re.compile(r" ?[(（]--[a-z0-9 -]+[)）]")
_COLUMN = r"""["'][a-z_]+=[^"']*["']|[a-z_]+=\S*"""
_COLUMNS = re.compile(f"--columns(?: (?:{_COLUMN}))+")
_FLAGS = {flag(name): name for name in Settings.model_fields}


class PageWords(Words):
    """The catalogue names a setting by its flag. Here it is named by its field."""

    def text(self, message: str) -> str:
        if not isinstance(message, Message):
            return message
        text = _COLUMNS.sub(self._columns, _FLAGS_IN_BRACKETS.sub("", super().text(message)))
        return _FLAG.sub(self._field, text)

    def _field(self, flag: re.Match[str]) -> str:
        name = _FLAGS.get(flag[0])
        return translated(Message("app.field", label=label_of(name)), self.lang) if name else flag[0]

    def _columns(self, flag: re.Match[str]) -> str:
        choices = []
        for field, title in (word.strip("\"'").partition("=")[::2] for word in re.findall(_COLUMN, flag[0])):
            name = Message(f"app_setup.column_{field}") if f"column_{field}" in topic_entries("app_setup") else field
            chosen = "…" if title == "HEADER" else title or Message("app_setup.not_read")
            choices.append(f"{translated(name, self.lang)} → {translated(chosen, self.lang)}")
        return translated(Message("app.column_choice", choices=choices), self.lang)


def label_of(setting: str) -> str:
    """A rare setting has only the name that it has in pylonplan.toml."""
    has_label = f"label_{setting}" in topic_entries("app_setup")
    return Message(f"app_setup.label_{setting}") if has_label else public_name(setting)


class PageVisit:
    def __init__(self, request: Request) -> None:
        self.workspace: Workspace = request.app.state.workspace
        self.query, self._path = request.query_params, request.url.path
        by_browser = "zh" if request.headers.get("accept-language", "").startswith("zh") else "en"
        chosen = request.cookies.get(LANGUAGE_COOKIE) or language_in_file(self.workspace.root) or by_browser
        self.lang: Language = next((lang for lang in LANGUAGES if lang == chosen), "en")

    @cached_property
    def offices(self) -> list[Project]:
        """With the flags of the last published run, as a scheduled run would have them."""
        root = self.workspace.root
        whole = Project(root, with_published_flags(Project(root), SILENT))
        return offices_of(whole, "plan") or [whole]

    @cached_property
    def project(self) -> Project:
        return next((each for each in self.offices if each.office == self.query.get("office")), self.offices[0])

    @property
    def settings(self) -> Settings:
        return self.project.settings

    @property
    def today(self) -> dt.date:
        return date_today(self.settings)

    def text(self, message: str) -> str:
        """With files named as within the project."""
        inside = re.escape(f"{self.workspace.root}{os.sep}") + rf"({re.escape(PASSING_PREFIX)}\w+.)?"
        return re.sub(inside, "", PageWords(self.lang).text(message))

    def link(self, path: str, **query: object) -> str:
        """To the same office."""
        given = {name: value for name, value in {"office": self.query.get("office"), **query}.items() if value}
        return f"{path}?{urlencode(given)}" if given else path

    def published(self, name: str) -> str | None:
        """The address of a file of the published plan, if it has that file."""
        path = self.project.out / "plan" / name
        return f"/published/{quote(path.relative_to(self.project.top).as_posix())}" if path.is_file() else None

    def html(self, template: str, plan: PlanDocument | None = None, **values: object) -> str:
        words = PageWords(self.lang, Terms.of(plan) if plan else Terms())
        return TEMPLATES.get_template(f"templates/{template}").render(
            visit=self,
            plan=plan,
            words=words,
            t=lambda code, **arguments: self.text(words.terms(code, **arguments)),
            label=lambda setting: self.text(label_of(setting)),
            crew_title=lambda number, name: self.text(crew_label(number, name)),
            sections_by_line=sections_by_line,
            **values,
        )

    def page(self, template: str, plan: PlanDocument | None = None, **values: object) -> Response:
        is_readable = "trouble" not in values
        run = self.workspace.run
        content = self.html(
            template,
            plan,
            path=self._path,
            stamps=stamps(self.project) if is_readable else {},
            offices=[each.office for each in self.offices if each.office] if is_readable else [],
            has_draft=is_readable and (self.project.out / DRAFT_FILE).exists(),
            is_running=bool(run and run.is_active),
            **values,
        )
        return HTMLResponse(content, headers={"Content-Security-Policy": _POLICY})


View = Callable[[PageVisit], Response]


def view(router: APIRouter, path: str) -> Callable[[View], View]:
    """A page. If the project cannot be read, it says why."""

    def answer(show: View, request: Request) -> Response:
        visit = PageVisit(request)
        with visit.workspace.lock:
            try:
                return show(visit)
            except (PylonplanError, OSError) as error:
                return visit.page("trouble.html", trouble=explained(error))

    def register(show: View) -> View:
        router.add_route(path, partial(answer, show), ["GET"], name=show.__name__)
        return show

    return register
