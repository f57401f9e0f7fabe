"""Publishing a plan, all or nothing, with its history."""

import datetime as dt
import hashlib
import itertools
import shutil
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from ..code_version import code_digest
from ..errors import InputError
from ..files import content_digest, file_digest, reason_of, value_digest
from ..messages import Language, Message, joined
from ..plans.changes import compare
from ..plans.document import PlanDocument
from ..plans.terms import Terms
from .folders import carry_over, delete_folder, files_in_use, flush_folder, recover_folder, replace_folder
from .manifest import MANIFEST_NAME, Manifest, read_manifest, read_plan, sequence_at
from .publication import Publication
from .render import is_published_name, render
from .roads import NO_ROADS, Roads
from .words import Words

_ENTRY_DRAFT = ".history.draft"


@dataclass(frozen=True)
class Published:
    folder: Path
    history: Path | None  # the new entry; None when the plan is unchanged
    changed: bool
    set_aside: tuple[Path, ...] = ()  # where the user's edits of published files now are
    in_use: Collection[str] = ()  # the files that another program has open
    warnings: Sequence[Message] = ()  # for each of them that is out of date


@dataclass(frozen=True)
class _Choices:
    """Whatever shapes the files besides the plan."""

    roads: Roads
    lang: Language
    start: dt.time
    zone: dt.tzinfo | None
    flags: str
    is_scheduled: bool


def publish(
    document: PlanDocument,
    out: Path,
    *,
    roads: Roads = NO_ROADS,
    lang: Language = "en",
    start: dt.time = dt.time(8, 0),
    zone: dt.tzinfo | None = None,
    flags: str = "",
    is_scheduled: bool = False,
) -> Published:
    """Write `out/plan/` and, if the plan has changed, an entry in `out/history/`.

    The caller holds the lock on `out`. After any failure `out/plan/` is the whole old or the whole new plan.
    """
    try:
        out.mkdir(parents=True, exist_ok=True)
        _recover(out)
        try:
            return _publish(document, out, _Choices(roads, lang, start, zone, flags, is_scheduled))
        finally:
            _recover(out)
    except OSError as error:
        fault = Message("files.not_published", folder=out / "plan", reason=reason_of(error))
        advice = Message("files.close_it") if isinstance(error, PermissionError) else None
        raise InputError(joined([fault, advice])) from error


def _publish(document: PlanDocument, out: Path, choices: _Choices) -> Published:
    folder, now = _plan_folder(out), dt.datetime.now().astimezone().replace(microsecond=0)
    current = read_manifest(folder)
    last, last_plan = _last_published(out, current)
    plan_digest, render_digest = _plan_digest(document), _render_digest(document, choices)
    in_use = files_in_use(folder) - {"plan.json", MANIFEST_NAME}  # the next run builds on these two
    is_current = current and current.edition_digest == render_digest and in_use.issuperset(current.beside)
    if current and is_current and _is_whole(folder, current):
        return Published(out / "plan", None, False, (), in_use, _open_file_warnings(current))

    # An earlier release had other fields, so its digest of the same plan differs.
    if last and plan_digest in (last.plan_digest, last_plan and _plan_digest(last_plan)):
        changed, manifest = False, last.model_copy(update={"plan_digest": plan_digest, "edition_digest": render_digest})
    else:
        changed = True
        manifest = Manifest(
            plan_digest=plan_digest,
            edition_digest=render_digest,
            published=now,
            entry=_unused_name(out / "history", now),
            changes=compare(last_plan, document, last.changes.cancelled if last and last.changes else ())
            if last_plan
            else None,
        )
    manifest.sequence = last.next_sequence(render_digest, now) if last else sequence_at(now)
    ours = [name for name in sorted(in_use) if is_published_name(name) or (last and name in last.files)]
    # Whether the new plan has the other files too is known only once the report, which warns of them, is written.
    manifest.beside = {name: _name_beside(name, in_use) if name.startswith("plan.") else None for name in ours}

    draft = _draft(folder)
    publication = Publication(
        document,
        choices.roads,
        Words(choices.lang, Terms.of(document)),
        choices.start,
        manifest.published,
        manifest.changes,
        flags=choices.flags,
        zone=choices.zone,
        sequence=manifest.sequence,
        is_scheduled=choices.is_scheduled,
        open_file_warnings=_open_file_warnings(manifest),
    )
    _write_draft(publication, manifest, draft)
    if changed:
        # The entry waits outside history/ until the plan is in place; `_recover` then moves it in.
        (out / "history").mkdir(exist_ok=True)
        flush_folder(shutil.copytree(draft, out / _ENTRY_DRAFT / manifest.entry))
    _make_room_for(in_use, manifest, last, draft)
    set_aside = _keep_users_files(folder, last, draft, out / "edited", in_use)
    replace_folder(folder, draft, in_use)
    entry = out / "history" / manifest.entry if changed else None
    return Published(out / "plan", entry, changed, set_aside, in_use, _open_file_warnings(manifest))


def _name_beside(name: str, in_use: Collection[str]) -> str:
    """`plan-new.xlsx`, or `plan-new-2.xlsx` if that is open too."""
    stem, suffix = Path(name).stem, Path(name).suffix
    names = (f"{stem}-new{f'-{number}' if number > 1 else ''}{suffix}" for number in itertools.count(1))
    return next(each for each in names if each not in in_use)


def _make_room_for(in_use: Collection[str], manifest: Manifest, last: Manifest | None, draft: Path) -> None:
    """An open file keeps its name and its old digest, by which a later run sees whether it was edited."""
    for name in manifest.beside.keys() & manifest.files.keys():
        manifest.beside[name] = new = _name_beside(name, in_use)
        (draft / name).rename(draft / new)
        manifest.files[new] = manifest.files.pop(name)
    manifest.files |= {name: last.files[name] for name in in_use if last and name in last.files}
    (draft / MANIFEST_NAME).write_text(manifest.model_dump_json(), encoding="utf-8")


def _open_file_warnings(manifest: Manifest) -> list[Message]:
    return [
        Message("schedule.workbook_open", file=name, new=new) if new else Message("schedule.old_file_open", file=name)
        for name, new in manifest.beside.items()
    ]


def _plan_folder(out: Path) -> Path:
    """`plan/` may be a link, to a shared drive for instance: then its target is replaced."""
    return (out / "plan").resolve()


def _draft(folder: Path) -> Path:
    return folder.with_name(f".{folder.name}.draft")


def _recover(out: Path) -> None:
    """Finish or undo whatever publication was under way."""
    folder = _plan_folder(out)
    recover_folder(folder)
    manifest = read_manifest(folder)
    if manifest and (waiting := out / _ENTRY_DRAFT / manifest.entry).is_dir():
        (out / "history").mkdir(exist_ok=True)
        shutil.move(waiting, out / "history" / manifest.entry)
    for leftover in (out / _ENTRY_DRAFT, _draft(folder)):
        delete_folder(leftover, ignore_errors=True)


def _last_published(out: Path, current: Manifest | None) -> tuple[Manifest | None, PlanDocument | None]:
    """The last plan and its manifest. What was deleted from `plan/` is read from the history."""
    manifest, plan = current, read_plan(_plan_folder(out))
    if manifest is None:
        manifests = filter(None, (read_manifest(path.parent) for path in out.glob(f"history/*/{MANIFEST_NAME}")))
        manifest = max(manifests, key=lambda each: (each.published, each.entry), default=None)
    if plan is None and manifest:
        plan = read_plan(out / "history" / manifest.entry)
    return manifest, plan


def _plan_digest(document: PlanDocument) -> str:
    """Of the plan alone: not of how it came about, nor of its warnings and wording."""
    sentences: dict[str, Any] = {
        "planned_with": True,
        "regrouped_for": True,
        "likely_teams_saved": True,
        "notes": True,
        "warnings": True,
        "warning_messages": True,
        "unplanned": {"__all__": {"reason", "reason_message"}},
        "calibration": {"summary", "summary_message"},
    }
    return _digest(document, sentences)


def _digest(document: PlanDocument, without: dict[str, Any]) -> str:
    """The teams are most of a plan, and have no keys to sort, so pydantic's quicker JSON serves for them."""
    rest = document.model_dump(mode="json", exclude=without | {"teams": True})
    return value_digest([rest, hashlib.sha256(to_json(document.teams)).hexdigest()])


def _render_digest(document: PlanDocument, choices: _Choices) -> str:
    roads, wording = choices.roads, [choices.lang, str(choices.start), str(choices.zone), choices.flags]
    extract = content_digest(roads.extract) if roads.extract and roads.extract.is_file() else None
    # The map and the plan fix the drives, so their sizes are enough to tell whether they are there.
    drives = {team: [len(leg) for leg in legs] for team, legs in roads.drives.items()}
    return value_digest([_digest(document, {}), extract, drives, wording, code_digest()])


def _is_whole(folder: Path, manifest: Manifest) -> bool:
    """Whether nothing is missing. A workbook with the user's notes may stay, but programs rely on plan.json."""
    present = all((folder / name).is_file() for name in manifest.files)
    return present and file_digest(folder / "plan.json") == manifest.files.get("plan.json")


def _unused_name(parent: Path, now: dt.datetime) -> str:
    """A folder name that sorts by time and is valid on Windows."""
    stamp = now.astimezone(dt.UTC).strftime("%Y-%m-%dT%H%M%SZ")
    name, count = stamp, 1
    while (parent / name).exists():
        count += 1
        name = f"{stamp}-{count:02}"
    return name


def _write_draft(publication: Publication, manifest: Manifest, draft: Path) -> None:
    draft.mkdir()
    render(publication, draft)
    manifest.files = {path.name: file_digest(path) for path in sorted(draft.iterdir())}
    (draft / MANIFEST_NAME).write_text(manifest.model_copy(update={"beside": {}}).model_dump_json(), encoding="utf-8")


def _keep_users_files(
    folder: Path, last: Manifest | None, draft: Path, edited: Path, in_use: Collection[str]
) -> tuple[Path, ...]:
    """Carry the user's own files into the draft, and copy their edits of ours to `edited/<time>/`."""
    if not folder.exists():
        return ()
    shutil.copymode(folder, draft)
    aside = edited / _unused_name(edited, dt.datetime.now(dt.UTC))
    set_aside = []
    for path in sorted(folder.iterdir()):
        if path.name in (MANIFEST_NAME, *in_use) or (last and _is_untouched(path, last)):
            continue
        was_ours = path.name in last.files if last else is_published_name(path.name)
        if was_ours or (draft / path.name).exists():
            aside.mkdir(parents=True, exist_ok=True)
            carry_over(path, aside / path.name)
            set_aside.append(aside / path.name)
        else:
            carry_over(path, draft / path.name)
    return tuple(set_aside)


def _is_untouched(path: Path, manifest: Manifest) -> bool:
    return path.name in manifest.files and path.is_file() and file_digest(path) == manifest.files[path.name]
