"""The stages in order, the record that each keeps of how its files came about, and `warnings.txt`, drawn from those."""

import datetime as dt
from collections.abc import Iterable
from pathlib import Path

from pydantic import BaseModel

from ..files import read_model, write_text
from ..messages import Language, Message, translated
from ..messages.brief import briefly, full_list, is_shortened, without_rest
from ..sites.bad_rows import skipped_rows
from . import settings as groups
from .folder import Project
from .settings import Settings
from .settings_file import anchored, with_paths

RECORD_FORMAT = 3  # 1 stored warnings as English text, and absolute paths; 2 knew fewer settings
# Each stage with the settings that its result depends on.
STAGES: dict[str, tuple[str, ...]] = {
    "crawl": (*groups.ListSettings.model_fields, *groups.MapSettings.model_fields),
    "matrix": (*groups.MatrixSettings.model_fields,),
    "calibrate": (*groups.CalibrationSettings.model_fields,),
    "plan": (
        *groups.SearchSettings.model_fields,
        *groups.HaltSettings.model_fields,
        *groups.LunchSettings.model_fields,
        *groups.CampaignSettings.model_fields,
    ),
    "publish": (*groups.ReportSettings.model_fields,),
}
# The flags that each stage keeps. The crawl also keeps those that say how to work.
KEPT_FLAGS = STAGES | {"crawl": (*STAGES["crawl"], *groups.ServiceSettings.model_fields, "dask")}
WARNINGS_FILE = "warnings.txt"


def stages_of(command: str) -> list[str]:
    """The stages that a command, or the flow of that name, runs."""
    parts = {"run": slice(None), "replan": slice(1, None), "draft": slice(-1), "publish_draft": slice(-2, None)}
    return list(STAGES)[parts[command]] if command in parts else [command]


class Record(BaseModel):
    """`stages/<name>.json`."""

    format: int = RECORD_FORMAT
    key: str  # of all that the result depends on
    context: str = ""  # of all that it could depend on, which is known without reading any table
    code: str = ""
    flags: Settings  # later stages go on with them, so that they need not be typed again
    fingerprint: dict[str, str]
    further_fingerprint: dict[str, str] = {}  # of other stages' settings that shaped the result
    inputs: dict[str, str]
    outputs: dict[str, str]
    needs: list[str] = []  # files of the store that the result rests on
    expires_at: float | None = None
    day: dt.date | None = None  # set if the result holds for this date only
    workbooks: list[str] = []  # where the filled ones lay, as the warnings name them
    warnings: list[Message] = []

    def flags_in(self, project: Project) -> Settings:
        """The flags, with their paths starting at this project's folder even if the record was made in another."""
        flags = with_paths(self.flags, lambda path: _in_copy(path, project)) if self.format == 1 else self.flags
        return anchored(flags, project.root)


def _in_copy(path: Path, project: Project) -> Path:
    """The project's own file for an absolute path into the project that it was copied or moved from."""
    if path.is_relative_to(project.root):
        return path
    for old_root in reversed(path.parents):
        was_the_project = not path.exists() or (old_root / project.settings.out / "stages").is_dir()
        if was_the_project and (project.root / path.relative_to(old_root)).exists():
            return path.relative_to(old_root)
    return path


def read_record(folder: Path, stage: str) -> Record | None:
    path = folder / "stages" / f"{stage}.json"
    return read_model(path, Record, supported=RECORD_FORMAT) if path.exists() else None


def write_record(folder: Path, stage: str, record: Record) -> None:
    write_text(folder / "stages" / f"{stage}.json", record.model_dump_json(indent=1))


def recorded_warnings(folder: Path) -> list[Message]:
    """The warnings of every stage's last run, each once."""
    records = filter(None, (read_record(folder, name) for name in STAGES))
    return list(dict.fromkeys(warning for record in records for warning in record.warnings))


def write_warnings_file(folder: Path, lang: Language) -> Path:
    """The file is there only while it has more to say than the report."""
    path, warnings = folder / WARNINGS_FILE, recorded_warnings(folder)
    if not is_shortened(warnings):
        path.unlink(missing_ok=True)
        return path
    text = f"{translated(full_list(warnings), lang)}\n"
    if not path.is_file() or path.read_text(encoding="utf-8", errors="replace") != text:
        write_text(path, text)
    return path


def for_the_plan(warnings: Iterable[Message]) -> list[str]:
    """A plan is stored again with each change, so it keeps only what the report shows. That is every skipped row."""
    distinct = list(dict.fromkeys(warnings))
    skipped = dict.fromkeys(skipped_rows(distinct))
    others = [warning for warning in distinct if warning not in skipped]
    pointer = [Message("common.full_list_in_output", file=WARNINGS_FILE)] if is_shortened(others) else []
    return [*map(without_rest, briefly(others)), *pointer, *skipped]
