"""What the page keeps between requests. It all follows from the project's files, but for the run, undo and keys."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from pylonplan.app.run import WatchedRun
from pylonplan.planner.editing.drafts import current_draft
from pylonplan.planner.editing.hand_plan import HandPlan
from pylonplan.planner.errors import InputError
from pylonplan.planner.files import content_digest
from pylonplan.planner.geo.points import Point
from pylonplan.planner.messages import Message, message_of
from pylonplan.planner.plans.document import PlanDocument
from pylonplan.planner.project.clock import date_today
from pylonplan.planner.project.folder import Project
from pylonplan.planner.project.records import STAGES
from pylonplan.planner.project.settings import CampaignSettings
from pylonplan.planner.project.settings_file import SETTINGS_FILE
from pylonplan.planner.reports.history import published_plans
from pylonplan.planner.reports.page.plane import Frame, Plane
from pylonplan.planner.sites.model import PylonList
from pylonplan.planner.stages.draft import DRAFT_FILE, DRAFT_TABLE, Draft, DraftStage, read_draft
from pylonplan.planner.stages.inputs.fingerprint import fingerprint
from pylonplan.planner.stages.inputs.listing import whole_list

_PUBLISHED_FILE = "plan/plan.json"


class Shown(NamedTuple):
    """The draft if there is one, or else the published plan."""

    plan: PlanDocument
    is_draft: bool
    current: Draft | None  # None if something that the plan rests on has changed


class Workspace:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.lock = threading.RLock()  # one request at a time reads or changes the project
        self.run: WatchedRun | None = None
        self.keys: dict[str, str] = {}  # of map services, until a run has stored them in Prefect
        self.comparison: tuple[object, WatchedRun] | None = None  # with the settings that it was made for
        self.ground: tuple[Plane, Frame, list[Point]] | None = None  # of the map that was shown last
        self.reading_roads = threading.Lock()
        self._kept: dict[str, tuple[object, Any]] = {}

    def remembered[T](self, name: str, key: object, make: Callable[[], T]) -> T:
        """The last value of this name, for as long as its key stays the same."""
        if name not in self._kept or self._kept[name][0] != key:
            self._kept.pop(name, None)  # first, since a county's matrix is large
            self._kept[name] = key, make()
        value: T = self._kept[name][1]
        return value

    def listed(self, project: Project) -> PylonList | Message:
        """The pylon list, or why it cannot be read."""
        try:
            return whole_list(project.settings)
        except InputError as error:
            return message_of(error)

    def published(self, project: Project) -> PlanDocument | None:
        key = project.out, _digest(project.out / _PUBLISHED_FILE)
        return self.remembered("published", key, lambda: next(published_plans(project.out), None))

    def shown(self, project: Project) -> Shown | None:
        if draft := self.remembered("draft", _draft_key(project), lambda: read_draft(project.out)):
            return Shown(draft.plan, True, current_draft(project, draft))
        plan = self.published(project)
        return Shown(plan, False, current_draft(project, plan)) if plan else None

    @contextmanager
    def by_hand(self, project: Project) -> Iterator[HandPlan]:
        """What it writes is remembered, so that the next change need not read the plan or the matrix again."""
        if not ((shown := self.shown(project)) and (draft := shown.current)):
            raise InputError(Message("editing.outdated"))
        hand = self.remembered("hand", _hand_key(project, draft), lambda: HandPlan(DraftStage(project), draft))
        try:
            yield hand
        finally:
            self._kept["hand"] = _hand_key(project, draft), hand
            self._kept["draft"] = _draft_key(project), hand.draft if (project.out / DRAFT_FILE).exists() else None

    def can_undo(self, project: Project, draft: Draft) -> bool:
        key, hand = self._kept.get("hand", (None, None))
        return bool(hand and key == _hand_key(project, draft) and hand.can_undo)

    def start(self, kind: str, *, fresh: bool = False) -> WatchedRun:
        self._kept.pop("hand", None)  # the run needs the memory
        self.run = WatchedRun(self.root, kind, fresh=fresh, keys=self.keys)
        return self.run


def stamps(project: Project) -> dict[str, str]:
    """The digests of the files that a page shows and may change, by their names."""
    own = project.root / SETTINGS_FILE, project.settings.crew_list, project.settings.routes
    paths = [*filter(None, own), project.out / DRAFT_FILE, project.out / _PUBLISHED_FILE]
    return {project.shown(path).as_posix(): _digest(path) for path in paths}


def comparison_key(project: Project) -> object:
    """Choosing a way of working or the crews leaves a comparison as true as it was."""
    ignored = {"walk_spans", "walk_loops", "drone", "vehicle", *CampaignSettings.model_fields, *STAGES["publish"]}
    with suppress(InputError):
        return fingerprint(project.settings, {name for names in STAGES.values() for name in names} - ignored)
    return None


def _draft_key(project: Project) -> object:
    return project.out, _digest(project.out / DRAFT_FILE)


def _hand_key(project: Project, draft: Draft) -> object:
    files = _draft_key(project), _digest(project.top / DRAFT_TABLE), _digest(project.out / _PUBLISHED_FILE)
    return files, draft.key, date_today(project.settings)


def _digest(path: Path) -> str:
    with suppress(OSError):
        return content_digest(path)
    return ""
