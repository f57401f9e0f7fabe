"""`status.js`: whether the schedule is keeping the plans up to date. Only a project that has been served has one.

A run that fails, or never starts, publishes nothing. So the reports read this file when they are opened, and it is a
script because a page on the disk can load nothing else.
"""

import datetime as dt
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from zoneinfo import ZoneInfo

from croniter import croniter
from pydantic import AwareDatetime, BaseModel

from ..files import check_format, file_digest, whole_file, write_text
from ..messages import Message, message_of, translated
from ..messages.message import LANGUAGES
from ..project.records import read_record, write_record
from .manifest import MANIFEST_NAME, read_manifest

STATUS_FILE = "status.js"
STATUS_FORMAT = 1
TIME_TO_RUN = dt.timedelta(hours=1)
_OPENING, _CLOSING = "showStatus(", ");\n"
_UNSCHEDULED, _SCHEDULED = b'data-scheduled="false"', b'data-scheduled="true"'


class Status(BaseModel):
    format: int = STATUS_FORMAT
    schedule: str
    timezone: str
    renewed: AwareDatetime  # when the whole pipeline last completed, or else when the schedule began
    last_run: AwareDatetime
    failure: Message | None = None  # of the last run

    def run_after(self, moment: dt.datetime) -> dt.datetime:
        return croniter(self.schedule, moment.astimezone(ZoneInfo(self.timezone))).get_next(dt.datetime)

    @property
    def renewal_due(self) -> dt.datetime:
        return self.run_after(self.renewed)

    @property
    def failure_notice(self) -> Message | None:
        return self.failure and Message("schedule.last_run_failed", when=_shown(self.last_run), cause=self.failure)

    def notices(self) -> Iterator[tuple[dt.datetime, Message]]:
        """Each with the moment from which it holds."""
        if self.failure_notice:
            yield self.last_run, self.failure_notice
        due = self.renewal_due
        yield min(due + TIME_TO_RUN, self.run_after(due)), Message("schedule.not_renewed", when=_shown(due))


def read_status(top: Path) -> Status | None:
    """None if it is missing or damaged. The next `serve` writes it again."""
    with suppress(OSError, ValueError):
        text = (top / STATUS_FILE).read_text(encoding="utf-8").removeprefix(_OPENING).removesuffix(_CLOSING)
        if isinstance(content := json.loads(text), dict):
            check_format(top / STATUS_FILE, content.get("format", STATUS_FORMAT), STATUS_FORMAT)
        return Status.model_validate(content)
    return None


def write_status(top: Path, status: Status) -> None:
    notices = [
        {"from": moment.isoformat(), **{lang: translated(text, lang) for lang in LANGUAGES}}
        for moment, text in status.notices()
    ]
    content = json.dumps(status.model_dump(mode="json") | {"notices": notices}, indent=1)
    write_text(top / STATUS_FILE, _OPENING + content + _CLOSING)


def note_run(top: Path, when: dt.datetime, *, failure: Message | None = None, renews: bool = False) -> None:
    """Does nothing in a project without a schedule, or if a later run has been noted."""
    if (status := read_status(top)) and when > status.last_run:
        status.last_run, status.failure = when, failure
        status.renewed = when if renews else status.renewed
        with suppress(OSError):  # it must not hide how the run itself ended
            write_status(top, status)


@contextmanager
def noting_run(top: Path, command: str) -> Iterator[None]:
    """Note how the block ends, if the command is meant to give a new plan."""
    if command not in ("run", "replan"):
        yield
        return
    try:
        yield
    except Exception as error:
        note_run(top, dt.datetime.now(dt.UTC), failure=message_of(error))
        raise
    note_run(top, dt.datetime.now(dt.UTC), renews=command == "run")


def mark_as_scheduled(out: Path) -> None:
    """Have a report from before the first `serve` read the status too. It may be long until it is written again."""
    report, manifest, record = out / "plan/report.html", read_manifest(out / "plan"), read_record(out, "publish")
    if not (manifest and record and report.is_file() and manifest.files.get(report.name) == file_digest(report)):
        return
    if _UNSCHEDULED in (page := report.read_bytes()):
        with whole_file(report) as draft:
            draft.write_bytes(page.replace(_UNSCHEDULED, _SCHEDULED, 1))
        manifest.files[report.name] = file_digest(report)
        write_text(out / "plan" / MANIFEST_NAME, manifest.model_dump_json())
        record.outputs |= {f"plan/{name}": file_digest(out / "plan" / name) for name in (report.name, MANIFEST_NAME)}
        write_record(out, "publish", record)


def _shown(moment: dt.datetime) -> str:
    return f"{moment.astimezone():%Y-%m-%d %H:%M}"
