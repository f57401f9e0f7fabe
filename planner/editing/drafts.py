"""The life of a project's draft: which plan the planner sees, and publishing or discarding it."""

from contextlib import suppress

from ..errors import InputError
from ..messages import Message, joined
from ..plans.document import PlanDocument
from ..progress import Progress
from ..project.districts import of_office, offices_of
from ..project.folder import Project
from ..stages.draft import DRAFT_FILE, Draft, DraftStage, read_draft
from .hand_plan import HandPlan
from .locks import RoutesTable


def current_draft(project: Project, shown: Draft | PlanDocument) -> Draft | None:
    """The draft, or the published plan as one. None if something that it rests on has changed."""
    with suppress(InputError):  # an earlier stage is stale
        stage = DraftStage(project)
        draft = shown if isinstance(shown, Draft) else stage.published_as_draft(shown)
        return draft if draft and stage.holds(draft) else None
    return None


def prepare_publishing(project: Project) -> Message | None:
    """Check every office's draft, and put what is locked into the user's table. Returns what to tell of that."""
    drafts = {office.office: draft for office in offices_of(project, "plan") if (draft := read_draft(office.out))}
    table = RoutesTable(project)
    table.check_origin()
    if not drafts:
        raise InputError(Message("editing.no_draft"))
    for name, draft in drafts.items():
        if fault := _why_not_publishable(Project(project.root, None, name), draft):
            raise InputError(of_office(name, fault))
    if not table.is_changed:
        return None
    told = table.keep_copy()
    for name, draft in drafts.items():
        stage = DraftStage(Project(project.root, None, name))
        draft.model_copy(update={"key": stage.as_draft(draft.plan).key}).write(stage.out)
    return told


def _why_not_publishable(project: Project, draft: Draft) -> Message | None:
    if current_draft(project, draft) is None:
        return Message("editing.outdated")
    return joined([Message("editing.breaks_rules"), *draft.violations], "line") if draft.violations else None


def verify_draft(project: Project, progress: Progress) -> DraftStage:
    """Make the draft the verified plan. An office that has none is planned as in any run."""
    stage = DraftStage(project, progress)
    if (draft := read_draft(project.out)) is None:
        if not stage.skipped():
            stage.plan()
    elif stage.holds(draft):
        stage.accept(HandPlan(DraftStage(project), draft).proven(progress) if draft.is_by_hand else draft)
    else:
        raise InputError(Message("editing.outdated"))
    return stage


def discard_drafts(project: Project) -> None:
    RoutesTable(project).discard_copy()
    for path in (project.top / DRAFT_FILE, *project.top.glob(f"offices/*/{DRAFT_FILE}")):
        path.unlink(missing_ok=True)
