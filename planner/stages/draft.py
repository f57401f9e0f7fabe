"""A draft: a plan that the planner looks at and changes before it is published. No other run reads it."""

import datetime as dt
from pathlib import Path

from pydantic import BaseModel

from ..files import read_model, write_text
from ..messages import Message
from ..plans.document import VERIFIED_FILE, PlanDocument
from ..progress import SILENT, Progress
from ..project.folder import Project
from ..project.records import STAGES, read_record
from ..project.settings_file import without
from .inputs.fingerprint import changed_fields
from .plan import PlanStage

DRAFT_FILE = "draft/plan.json"  # each office has its own
DRAFT_TABLE = "draft/routes.csv"  # the table of routes as it will be once the draft is published; all offices share it
DRAFT_FORMAT = 1


class Draft(BaseModel):
    format: int = DRAFT_FORMAT
    key: str  # the plan stage's, for the user's own files
    day: dt.date | None = None  # set if it holds for this date only
    is_by_hand: bool = False  # changed since it was searched
    violations: list[Message] = []
    warnings: list[Message] = []  # the plan stage's own, in full
    plan: PlanDocument

    def write(self, out: Path) -> None:
        write_text(out / DRAFT_FILE, self.model_dump_json())


def read_draft(out: Path) -> Draft | None:
    return read_model(out / DRAFT_FILE, Draft, supported=DRAFT_FORMAT) if (out / DRAFT_FILE).exists() else None


class DraftStage(PlanStage):
    """The plan stage, with the draft's table of routes. That table and `fresh` are no part of its key."""

    def __init__(self, project: Project, progress: Progress = SILENT) -> None:
        super().__init__(Project(project.root, without(project.flags, ["fresh"]), project.office), progress)
        self.settings = self.settings.model_copy(update={"fresh": project.settings.fresh})
        self.use_draft_table()

    def use_draft_table(self) -> None:
        table = self.project.top / DRAFT_TABLE
        self.settings = self.settings.model_copy(
            update={"routes": table if table.exists() else self.project.settings.routes}
        )

    def plan_draft(self) -> None:
        self.as_draft(self.planned()).write(self.out)

    def as_draft(self, plan: PlanDocument) -> Draft:
        return Draft(key=self._key(), day=self._day, warnings=self.warnings, plan=plan)

    def holds(self, draft: Draft) -> bool:
        """Whether nothing that the draft rests on has changed."""
        return draft.key == self._key() and draft.day in (None, self.date)

    def published_as_draft(self, plan: PlanDocument) -> Draft | None:
        """None if the published files are not what the plan stage last verified, or not as the settings now ask."""
        planned, published = read_record(self.out, "plan"), read_record(self.out, "publish")
        if not (planned and published) or published.inputs.get(VERIFIED_FILE) != planned.outputs[VERIFIED_FILE]:
            return None
        if changed_fields(self.settings, published.fingerprint, STAGES["publish"]):
            return None
        return Draft(key=planned.key, day=planned.day, warnings=planned.warnings, plan=plan)

    def accept(self, draft: Draft) -> None:
        """Make the draft's plan the verified one, as if this stage had just found it."""
        self._day, self.warnings = draft.day, draft.warnings
        self.save(draft.plan)
