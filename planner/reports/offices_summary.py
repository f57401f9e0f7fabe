"""The summary over several offices, when each has been published or has failed."""

from collections.abc import Mapping
from pathlib import Path

from ..messages import Message
from ..plans.document import read_verified
from ..progress import Progress
from ..project.folder import Project, office_folder
from .province import OfficeOutcome, publish_summary
from .summary import office_rows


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
        progress.say(Message("runs.of_office", office=office, text=outcome))
    progress.say(Message("runs.all_offices", path=project.shown(page)))
    return outcomes, page
