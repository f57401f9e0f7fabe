"""The small values that tasks take and return. The data itself stays in files."""

from dataclasses import dataclass
from pathlib import Path

from ..planner.messages import Language
from ..planner.project.folder import Project
from ..planner.project.settings import Settings


@dataclass(frozen=True)
class Job:
    """A flow's parameters, and the language that its run speaks."""

    project: str
    settings: Settings | None
    office: str | None
    lang: Language = "en"

    def open(self) -> Project:
        return Project(Path(self.project), self.settings, self.office)


@dataclass(frozen=True)
class Files:
    """What a task made, or found already made."""

    folder: Path
    cached: bool = False
