"""The small values that tasks take and return. The data itself stays in files."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from ..planner.files import content_digest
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
    digests: dict[str, str]  # by the file's name within the folder
    counts: dict[str, int] = field(default_factory=dict)
    cached: bool = False

    @classmethod
    def of(cls, folder: Path, names: Iterable[str], **counts: int) -> "Files":
        return cls(folder, {name: content_digest(folder / name) for name in names}, counts)

    @property
    def path(self) -> Path:
        """The file, where there is only one."""
        (name,) = self.digests
        return self.folder / name
