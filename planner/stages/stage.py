"""What every stage does alike: check the stages before it, skip unchanged work, and record what it did.

The one rule is that a result depends on:

- the code that made it (`code_version.py`);
- its stage's settings, where a file or a folder counts by its content (`inputs/fingerprint.py`);
- the files of the stages before it;
- for the plan, the published workbooks that were filled in (`reports/manifest.py`);
- the date, if the stage has read `today`;
- `further_settings` and `further_inputs`.
"""

import datetime as dt
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from ..code_version import code_digest
from ..errors import InputError
from ..files import content_digest, value_digest
from ..memory import return_free_memory
from ..messages import Message, verbatim
from ..messages.brief import FEW, briefly, is_shortened, kind_of
from ..progress import SILENT, Progress
from ..project.clock import date_today
from ..project.folder import Project
from ..project.last_flags import LASTING, remember_published
from ..project.records import KEPT_FLAGS, RECORD_FORMAT, STAGES, Record, read_record, write_record, write_warnings_file
from ..project.settings import Settings, flag
from ..project.settings_file import overlay, part_of, portable
from ..reports.manifest import filled_workbooks
from .inputs.fingerprint import changed_fields, fingerprint


class Stage(Progress):
    """One run of one stage. As a Progress it passes everything on and keeps the warnings for the report."""

    name: str

    def __init__(self, project: Project, progress: Progress = SILENT) -> None:
        """Raises InputError, naming the command to run, when an earlier stage's files are missing or stale."""
        self.project = project
        self.out = project.out
        self.warnings: list[Message] = []
        self._progress = progress
        self._day: dt.date | None = None
        self._earlier = {name: self._earlier_record(name) for name in list(STAGES)[: list(STAGES).index(self.name)]}
        self._earlier_flags = [record.flags_in(project) for record in self._earlier.values()]
        self.settings = project.settings_with(*self._earlier_flags)
        self._inputs = self._checked_inputs()
        filled = filled_workbooks(self.out) if self.name == "plan" else {}
        self._filled = {path.relative_to(self.out).as_posix(): digest for path, digest in filled.items()}
        self._fingerprint = fingerprint(self.settings, STAGES[self.name])
        self._context = self._context_digest()

    @property
    def title(self) -> Message:
        return Message(f"stages.{self.name}")

    @property
    def date(self) -> dt.date:
        """As `today`, but without making the result depend on it."""
        return date_today(self.settings)

    @property
    def today(self) -> dt.date:
        """`--today`, or else the date. A stage that reads it before it finishes runs again on another day."""
        self._day = self._day or self.date
        return self._day

    def is_future(self, day: dt.date) -> bool:
        """Only a yes makes the stage run again on another day."""
        return day > self.date and day > self.today

    @cached_property
    def lasting_flags(self) -> Settings:
        """The flags of this stage and of those before it, as far as a scheduled run would go on with them."""
        flags = Settings()
        for each in (*self._earlier_flags, self.project.flags):
            flags = overlay(flags, each)
        return self.project.beyond_file(part_of(flags, LASTING))

    def say(self, message: Message) -> None:
        self._progress.say(message)

    def warn(self, message: Message) -> None:
        self.warn_of_all([message])

    def warn_of_all(self, messages: Iterable[str]) -> None:
        """All are kept. Once there are many, only the first of each kind is passed on."""
        known, known_kinds = set(self.warnings), set(map(kind_of, self.warnings))
        fresh = [verbatim(message) for message in dict.fromkeys(messages) if message not in known]
        self.warnings += fresh
        for entry in briefly(fresh):
            if len(self.warnings) <= FEW or kind_of(entry) not in known_kinds:
                self._progress.warn(entry)

    def step(self, label: Message, done: float, total: float) -> None:
        self._progress.step(label, done, total)

    def earlier_warnings(self) -> list[Message]:
        return [warning for record in self._earlier.values() for warning in record.warnings]

    def skipped(self, *, by_context: bool = False) -> bool:
        """Whether the last run's files are still the answer. If so, says so and repeats its warnings.

        `by_context` needs none of the stage's own code. It may say no where the full test says yes, never the reverse.
        """
        for name, earlier in list(self._earlier.items())[-1:]:
            if earlier.code != code_digest():
                self.say(Message("schedule.other_code", stage=name))
        record = read_record(self.out, self.name)
        if record is None or not (record.context == self._context if by_context else record.key == self._key()):
            return False
        if record.workbooks != list(self._filled) or not self._is_intact(record):
            return False
        update = {"format": RECORD_FORMAT, "flags": self._own_flags(), "context": self._context}
        self._keep(record.model_copy(update=update))
        self.say(Message("stages.skipped", stage=self.title))
        self.warn_of_all(record.warnings)
        self._list_warnings()
        return True

    def finish(self, outputs: Iterable[Path], *, needs: Iterable[Path] = (), expires_at: float | None = None) -> None:
        record = Record(
            key=self._key(),
            context=self._context,
            code=code_digest(),
            flags=self._own_flags(),
            fingerprint=self._fingerprint,
            further_fingerprint=fingerprint(self.settings, self.further_settings()),
            inputs=self._inputs,
            outputs={path.relative_to(self.out).as_posix(): content_digest(path) for path in outputs},
            needs=[path.relative_to(self.project.top).as_posix() for path in needs],
            expires_at=expires_at,
            day=self._day,
            workbooks=list(self._filled),
            warnings=self.warnings,
        )
        self._keep(record)
        self._list_warnings()
        return_free_memory()

    def further_settings(self) -> tuple[str, ...]:
        """The settings of other stages that shape this one's result."""
        return ()

    def further_inputs(self) -> Any:
        """Whatever else decides whether the stage must run again.

        It must follow from the code, the settings and the earlier stages' records. `_context_digest` relies on that.
        """
        return None

    def _key(self) -> str:
        # Any stage may read a side table, in the encoding that is named.
        settings = self._fingerprint | fingerprint(self.settings, [*self.further_settings(), "encoding"])
        filled = sorted(self._filled.values())  # by content, since publishing moves them
        return value_digest([code_digest(), settings, self._inputs, filled, self.further_inputs()])

    def _context_digest(self) -> str:
        """Of everything that a key can follow from. While it stays the same, so does the key."""
        settings: dict[str, str] = {}
        for name in (name for names in KEPT_FLAGS.values() for name in names):
            with suppress(InputError):  # a later stage's file need not be there yet
                settings |= fingerprint(self.settings, [name])
        earlier = [(record.key, record.warnings) for record in self._earlier.values()]
        flags = portable(self.lasting_flags, self.project.root).model_dump(mode="json")
        shared_out = read_record(self.project.top, "crawl") if self.project.office else None
        inputs = [self._inputs, self._filled]
        return value_digest([code_digest(), settings, flags, inputs, earlier, shared_out and shared_out.outputs])

    def _is_intact(self, record: Record) -> bool:
        """Whether the result is whole, and time has not overtaken it."""
        expired = record.expires_at is not None and record.expires_at <= time.time()
        if expired or (record.day and record.day != self.date) or self._altered(record):
            return False
        return all((self.project.top / name).exists() for name in record.needs)

    def _own_flags(self) -> Settings:
        flags = part_of(self.project.beyond_file(self.project.flags), KEPT_FLAGS[self.name])
        return portable(flags, self.project.root)

    def _keep(self, record: Record) -> None:
        if self.name == "publish":
            remember_published(self.project, self.lasting_flags)
        if (last := read_record(self.out, self.name)) is None or last.model_dump() != record.model_dump():
            write_record(self.out, self.name, record)

    def _list_warnings(self) -> None:
        path = write_warnings_file(self.out, self.settings.lang)
        if is_shortened(self.warnings):
            self.say(Message("common.full_list_in", path=self.project.shown(path)))

    def _earlier_record(self, name: str) -> Record:
        if (record := read_record(self.out, name)) is None:
            raise InputError(Message("stages.no_result", folder=self.project.shown(self.out), stage=name))
        return record

    def _checked_inputs(self) -> dict[str, str]:
        """What other code made is still used, so that `replan` works after an upgrade without any provider."""
        files: dict[str, str] = {}
        for name, record in self._earlier.items():
            if changed := changed_fields(self.settings, record.fingerprint, STAGES[name]):
                cause = Message("stages.flags_changed", flags=[flag(field) for field in changed])
            elif record.inputs != files:
                cause = Message("stages.earlier_stage_ran")
            elif altered := self._altered(record):
                cause = Message("stages.file_altered", file=altered)
            else:
                files |= record.outputs
                continue
            if self.project.flags.model_fields_set & set(changed):
                raise InputError(Message("stages.stale_for_flags", stage=name, cause=cause))
            raise InputError(Message("stages.stale", stage=name, cause=cause))
        return files

    def _altered(self, record: Record) -> str | None:
        for name, digest in record.outputs.items():
            with suppress(OSError):  # it is gone, or another program has it open and lets nobody read it
                if content_digest(self.out / name) == digest:
                    continue
            return name
        return None
