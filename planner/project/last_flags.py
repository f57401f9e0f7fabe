"""The flags of earlier runs: `replan` and scheduled runs go on with them, and other runs say what they drop."""

from collections.abc import Iterable
from pathlib import Path

from pydantic import BaseModel

from ..files import read_model, write_text
from ..messages import Message
from ..progress import Progress
from .folder import Project
from .records import KEPT_FLAGS, STAGES, read_record, stages_of
from .settings import Settings
from .settings_file import RIVALS, SETTINGS_FILE, anchored, overlay, part_of, portable, spelled, without

PUBLISHED_FILE = "stages/published-flags.json"
PUBLISHED_FORMAT = 3  # 1 knew fewer settings
ONE_RUN_ONLY = {"today", "fresh", "move_drop_offs"}
LASTING = {name for names in KEPT_FLAGS.values() for name in names} - ONE_RUN_ONLY
# A flag also ends when the file's choice of one of these is edited. An address belongs to its provider.
_ENDED_BY = RIVALS | dict.fromkeys(("url", "foot_url"), ("provider", "osm"))


class PublishedFlags(BaseModel):
    """The flags of the last published run, and what pylonplan.toml said then. All offices share it."""

    format: int = PUBLISHED_FORMAT
    flags: Settings
    file: Settings


def remember_published(project: Project, flags: Settings) -> None:
    published = PublishedFlags(flags=portable(flags, project.root), file=portable(project.from_file, project.root))
    path, text = project.top / PUBLISHED_FILE, published.model_dump_json(indent=1)
    if not path.exists() or path.read_text(encoding="utf-8", errors="replace") != text:
        write_text(path, text)


def adopt_released_flags(project: Project) -> None:
    """Version 0.1.0 had the flags only in the stages' records, which the next run overwrites."""
    if not (project.top / PUBLISHED_FILE).exists() and (published := _last_published(project)):
        remember_published(project, published.flags)


def with_last_flags(project: Project, progress: Progress) -> Settings:
    """For `replan`: the project's flags, over those that the stages after the crawl last ran with."""
    kept = _recorded(project, project.out, stages_of("replan"))
    if (not_given := without(kept, project.flags.model_fields_set)).model_fields_set:
        progress.say(Message("stages.keeping_flags", flags=spelled(not_given, project.root)))
    return overlay(kept, project.flags)


def with_published_flags(project: Project, progress: Progress) -> Settings:
    """For a deployment: its own flags, over those of the last published run whose setting was not edited since."""
    if (published := _last_published(project)) is None:
        return project.flags
    edited = {name for name in LASTING if _is_edited(name, published.file, project.from_file)}
    last = without(published.flags, project.flags.model_fields_set)
    ended = part_of(last, (name for name in LASTING if edited & {name, *_ENDED_BY.get(name, ())}))
    flags = overlay(without(published.flags, ended.model_fields_set), project.flags)
    if (kept := part_of(flags, last.model_fields_set)).model_fields_set:
        progress.say(Message("schedule.carried_over", flags=spelled(kept, project.root)))
    if ended.model_fields_set:
        progress.say(Message("schedule.edited_since", flags=spelled(ended, project.root), file=SETTINGS_FILE))
    return flags


def warn_of_dropped_flags(project: Project, stages: Iterable[str], progress: Progress) -> None:
    """For a run by hand of these stages, which goes by pylonplan.toml and its own flags alone."""
    published, stages = _last_published(project), list(stages)
    last = overlay(published.flags if published else Settings(), _recorded(project, project.out, stages))
    own = {name for stage in stages for name in KEPT_FLAGS[stage]} - project.flags.model_fields_set
    dropped = part_of(last, (name for name in own if getattr(last, name) != getattr(project.settings, name)))
    if dropped.model_fields_set:
        progress.warn(Message("schedule.dropped", flags=spelled(dropped, project.root), file=SETTINGS_FILE))


def _is_edited(name: str, then: Settings, now: Settings) -> bool:
    """Adding or removing a line is an edit, even if it only states the default."""
    return name in then.model_fields_set ^ now.model_fields_set or getattr(then, name) != getattr(now, name)


def _last_published(project: Project) -> PublishedFlags | None:
    if (path := project.top / PUBLISHED_FILE).exists():
        stored = read_model(path, PublishedFlags, supported=PUBLISHED_FORMAT)
        return PublishedFlags(flags=anchored(stored.flags, project.root), file=anchored(stored.file, project.root))
    records = [*project.top.glob("stages/publish.json"), *project.top.glob("offices/*/stages/publish.json")]
    if not records:
        return None
    folder = max(records, key=lambda record: record.stat().st_mtime).parents[1]
    # What the file said then is not known, so nothing counts as edited: losing a campaign would be the worse mistake.
    return PublishedFlags(flags=_recorded(project, folder, STAGES), file=project.from_file)


def _recorded(project: Project, folder: Path, stages: Iterable[str]) -> Settings:
    flags = Settings()
    for stage in stages:
        if record := read_record(folder, stage):
            flags = overlay(flags, record.flags_in(project))
    return part_of(flags, LASTING)
