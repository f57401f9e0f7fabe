"""One summary over the plans of several offices."""

import datetime as dt
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..files import write_text
from ..messages import Language, Message
from ..plans.document import PlanDocument, qualifier, read_verified
from ..plans.due_status import overdue_and_due
from ..plans.terms import Terms
from ..plans.timetable import totals
from ..progress import Progress
from ..project.districts import of_office
from ..project.folder import Project, office_folder
from .key_figures import KeyFigure
from .manifest import read_replaceable
from .page.templating import render_template
from .status import STATUS_FILE
from .summary import office_rows
from .words import Words

SUMMARY_FORMAT = 1
_SUMMED = ("teams", "min_teams_bound", "pylons", "unplanned", "done", "total_seconds", "overtime_seconds")


@dataclass(frozen=True)
class OfficeOutcome:
    """An office's plan, or the message of its failure."""

    name: str
    folder: str  # relative to the summary
    document: PlanDocument | None = None
    error: str | None = None


def publish_summary(outcomes: Sequence[OfficeOutcome], out: Path, *, lang: Language = "en") -> Path:
    """Write `out/summary.json` and `out/summary.html`, and return the page's path."""
    read_replaceable(out / "summary.json", SUMMARY_FORMAT)
    documents = [outcome.document for outcome in outcomes if outcome.document]
    words = Words(lang, Terms.of(documents[0]) if documents else Terms())  # all offices share their settings
    summary = _summary(outcomes, words)
    page = render_template(
        "summary.html",
        words,
        title=words("province_title"),
        estimate=summary["estimate"],
        published=dt.datetime.now().astimezone(),
        key_figures=_key_figures(summary, documents, words),
        is_scheduled=(out / STATUS_FILE).exists(),
        notices={"everywhere": [], "inPlace": []},
        summary=summary,
        qualifiers={each.name: qualifier(each.document.team_conditions) for each in outcomes if each.document},
    )
    write_text(out / "summary.json", json.dumps(summary, ensure_ascii=False, indent=1) + "\n")
    write_text(out / "summary.html", page)
    return out / "summary.html"


def _summary(outcomes: Sequence[OfficeOutcome], words: Words) -> dict[str, Any]:
    offices = [_office(outcome, words) for outcome in outcomes]
    planned = [office for office in offices if office["status"] == "planned"]
    return {
        "format": SUMMARY_FORMAT,
        "estimate": any(office["estimate"] for office in planned),
        "failed": len(offices) - len(planned),
        **{figure: sum(office[figure] for office in planned) for figure in _SUMMED},
        "offices": offices,
    }


def _office(outcome: OfficeOutcome, words: Words) -> dict[str, Any]:
    folder = Path(outcome.folder).as_posix()
    error, document = outcome.error and words.text(outcome.error), outcome.document
    office = {"name": outcome.name, "folder": folder, "error": error}
    if document is None:
        return office | {"status": "failed"}
    days = [team.seconds for team in document.teams]
    copied = {"min_teams_bound", "proven_minimal", "total_seconds", "balanced", "overtime_seconds", "estimate"}
    return office | {
        "status": "planned",
        "report": f"{folder}/plan/report.html",
        "teams": len(days),
        "pylons": totals(document.teams).pylons,
        "unplanned": len(document.unplanned),
        "done": len(document.done),
        **_due_counts(document),
        "longest_seconds": max(days, default=0),
        "shortest_seconds": min(days, default=0),
        **document.model_dump(include=copied | {"proof_conditions"}),
    }


def _due_counts(document: PlanDocument) -> dict[str, int]:
    if document.horizon is None:
        return {}
    return {"overdue": len(overdue_and_due(document, document.horizon)[0]), "late": len(document.late)}


def _key_figures(summary: dict[str, Any], documents: Sequence[PlanDocument], words: Words) -> list[KeyFigure]:
    offices, failed, left_out = summary["offices"], summary["failed"], summary["unplanned"]
    proven = [document for document in documents if document.proven_minimal]
    state = words("offices_failed", n=failed) if failed else words("offices_all_planned")
    only = qualifier(condition for document in proven for condition in document.team_conditions)
    proof = words("offices_proven", proven=len(proven), planned=len(documents), only=only)
    done = words("done_n", n=summary["done"]) if summary["done"] else ""
    overdue, late = (sum(office.get(name, 0) for office in offices) for name in ("overdue", "late"))
    due = KeyFigure(words("status_overdue"), f"{overdue:,}", words("late_n", n=late), "bad" if late else "plain")
    return [
        *([due] if any("late" in office for office in offices) else []),
        KeyFigure(words("offices"), str(len(offices)), state, "bad" if failed else "good"),
        KeyFigure(words("teams"), f"{summary['teams']:,}", proof),
        KeyFigure(words("pylons_planned"), f"{summary['pylons']:,}", done),
        KeyFigure(words("left_out"), f"{left_out:,}", "", "bad" if left_out else "plain"),
    ]


def write_summary(
    project: Project, errors: Mapping[str, str | None], progress: Progress
) -> tuple[list[OfficeOutcome], Path]:
    """`errors` has every office, with None for one that was published. Returns their outcomes, and the page."""
    outcomes = [
        OfficeOutcome(name, office_folder(name).as_posix(), error=error)
        if error
        else OfficeOutcome(name, office_folder(name).as_posix(), read_verified(project.top / office_folder(name)))
        for name, error in errors.items()
    ]
    page = publish_summary(outcomes, project.top, lang=project.settings.lang)
    for office, outcome in (row.values() for row in office_rows([each for each in outcomes if each.document])):
        progress.say(of_office(office, outcome))
    progress.say(Message("runs.all_offices", path=project.shown(page)))
    return outcomes, page
